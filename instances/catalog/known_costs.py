"""The costs that ship with the package: optima of its own instances, and the literature's best."""

import csv
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, Literal

from ..errors import log
from ..instance import Instance

DATA = Path(__file__).parent.with_name("data")


@dataclass(frozen=True)
class Reference:
    """A known cost of an instance."""

    cost: float
    kind: Literal["optimum", "published", "best-found"]


def known_cost(instance: Instance) -> Reference | None:
    """The shipped optimum or best-known cost of exactly this data, whatever its name."""
    return _known()[0].get(instance.fingerprint)


def warn_of_borrowed_name(instance: Instance) -> None:
    if instance.name in _known()[1] and not known_cost(instance):
        log.warning(
            "%s has the name of an instance with a known cost, but its data are not on record as "
            "that instance's, so the cost is not used. --references gives costs by name.",
            instance.name,
        )


def rounding_of(printed: float) -> float:
    """How far a cost in print may be from the true one. Some are cut off, not rounded."""
    places = -int(Decimal(repr(float(printed))).normalize().as_tuple().exponent)
    return min(10.0**-places if places > 0 else 0.5, max(0.005, 1e-4 * printed))


def beats(cost: float, known: float) -> bool:
    return cost < known - rounding_of(known)


def reaches(cost: float, known: float) -> bool:
    # A zero at the end is often dropped in print, so no more than the second decimal is forgiven.
    return cost <= known * (1 + 1e-9) + min(0.01, rounding_of(known))


@cache
def public_records() -> dict[str, dict[str, str]]:
    """The literature's instances by fingerprint: set, name, best-known cost, path and hash."""
    return {row["fingerprint"]: row for row in shipped_rows("best-known")}


@cache
def shipped_rows(table: str) -> list[dict[str, str]]:
    with (DATA / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def _known() -> tuple[dict[str, Reference], set[str]]:
    rows: list[Any] = [r for t in ("best-known", "own") for r in shipped_rows(t) if r["cost"]]
    by_data = {
        r["fingerprint"]: Reference(float(r["cost"]), r.get("kind", "published")) for r in rows
    }
    return by_data, {row["instance"] for row in rows}
