"""A certificate's steps, as docs/certificates.md has them. They are many, and so kept packed."""

import json
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....instances.values.arrays import Flags, Floats
from ..master.rows import EntryRow, KnapsackRow, Row, SubsetRow
from ..pricing.neighbourhoods import Neighbourhoods
from ..pricing.reduced_costs import RowPrices
from ..problem import Problem

_BRANCHES = {"depot_count", "depots", "route_count", "assignment", "no_edge", "edge"}
_FAMILIES = {
    "enough_routes": "capacity",
    "rounded_capacity": "capacity",
    "open_means_used": "used",
    "depot_vehicles": "single",
    "only_open_depots": "link",
    "beyond_depots": "beyond",
}
_DIGITS = 12  # of a price; the bound then moves by far less than a proof's precision


class Turn(NamedTuple):
    """A step on the way to a node. After a branch, `side` is 0 for at most, and 1 for above."""

    step: bytes
    side: int = 0


class Witness(NamedTuple):
    """The leaf that gives a node its bound. It may stand on the way to the node."""

    bound: float = 0.0
    trail: tuple[Turn, ...] = ()
    leaf: bytes = b""  # without prices, for a root that has not been priced


def packed(record: dict[str, Any]) -> bytes:
    return zlib.compress(json.dumps(record, separators=(",", ":")).encode(), 1)


def unpacked(step: bytes) -> Any:
    return json.loads(zlib.decompress(step))


def branch_turn(row: Row) -> Turn:
    weights = row.weights if isinstance(row, EntryRow) else row.openings
    above = bool(weights.max() > 0)
    counted = {"family": "open"}
    if isinstance(row, EntryRow):
        counted = {"family": "entries", "customers": _listed(row.members)}
    most = round(row.low - 1 if above else -row.low)
    return Turn(
        packed({"step": "branch", **counted, "depots": _listed(weights), "most": most}), above
    )


def priced_step(
    kind: str, problem: Problem, prices: RowPrices, neighbours: Neighbourhoods
) -> bytes:
    """`kind` is `leaf` or `fix`."""
    return packed(
        {
            "step": kind,
            "visits": list(map(_short, prices.visits)),
            "rooms": list(map(_short, prices.rooms / problem.largest_load)),
            "rows": list(_rows(prices)),
            "neighbours": [
                [i for i in own[1:] if i >= 0] for own in neighbours.members[:-1].tolist()
            ],
        }
    )


def _rows(prices: RowPrices) -> Iterator[dict[str, Any]]:
    depth = -1
    for row, price in zip(prices.rows, prices.prices.tolist(), strict=True):
        depth += row.family in _BRANCHES
        if price and row.family in _BRANCHES:
            yield {"family": "branch", "depth": depth, "price": _short(price)}
        elif price:
            # The search has a link as the mean over its customers, and the checker as their sum.
            each = row.members.sum() if isinstance(row, EntryRow) and row.every_visit else 1
            yield _cut(row) | {"price": _short(price / each)}


def _cut(row: Row) -> dict[str, Any]:
    if isinstance(row, SubsetRow):
        assert row.memory is not None
        return {
            "family": "subset",
            "customers": row.members.tolist(),
            "memory": row.memory.ravel().tolist(),
        }
    if isinstance(row, KnapsackRow):
        times, divisor, _ = row.rounding.tolist()
        return {"family": "knapsack", "depots": [row.depot], "times": times, "divisor": divisor}
    if not isinstance(row, EntryRow):
        return {"family": "cover", "weights": list(map(_short, row.openings))}
    record: dict[str, Any] = {"family": (family := _FAMILIES[row.family])}
    record |= {} if family in ("used", "single") else {"customers": _listed(row.members)}
    return record | ({} if family == "capacity" else {"depots": _listed(row.weights)})


def _listed(weights: Flags | Floats) -> Any:
    return np.flatnonzero(weights).tolist()


def _short(price: float) -> float:
    return float(f"{price:.{_DIGITS}g}")
