"""Nodes as plain records, and back.

A record is stated in the problem's own terms, and never in those of `constants.py`, so it holds
in any release. What is read is checked, since the kernels check no index.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..certifying.steps import Witness
from ..master.rows import EntryRow, KnapsackRow, Row, SubsetRow, entry_row
from ..node import Node
from ..pricing.neighbourhoods import MOST_NEIGHBOURS, Neighbourhoods
from ..problem import Problem
from ..routes import Routes
from .witnesses import take_witnesses, witnesses_record

Fields = Mapping[str, Any]


class Frontier(NamedTuple):
    """Every solution under the cutoff lies in one of `nodes`, or costs at least `closed_at`."""

    nodes: Sequence[Node]
    closed_at: float = math.inf
    closed: Sequence[Witness] = ()  # of the nodes that are ruled out, for a certificate


def record_of(frontier: Frontier, certifying: bool = False) -> Fields:
    """Nodes share most of their rows, so these stand apart and are given by their numbers."""
    rows = dict.fromkeys(row for node in frontier.nodes for row in (*node.rules, *node.cuts))
    numbers = {row: number for number, row in enumerate(rows)}
    return {
        "closed_at": _finite_or_none(frontier.closed_at),
        "rows": list(map(_row_record, rows)),
        "nodes": [_node_record(node, numbers) for node in frontier.nodes],
        **({"witnesses": witnesses_record(frontier.nodes, frontier.closed)} if certifying else {}),
    }


def frontier_from(record: Fields, problem: Problem) -> Frontier:
    """Raises `ValueError`, `TypeError` or `LookupError` if the record does not fit the problem."""
    rows = [_row_from(row, problem) for row in record["rows"]]
    nodes = [_node_from(node, rows, problem) for node in record["nodes"]]
    closed = take_witnesses(record["witnesses"], nodes) if problem.certifying else []
    return Frontier(nodes, _or_infinite(record["closed_at"]), closed)


def _node_record(node: Node, numbers: Mapping[Row, int]) -> Fields:
    return {
        "bound": node.bound,
        "opened": np.flatnonzero(node.opened).tolist(),
        "rules": [numbers[row] for row in node.rules],
        "cuts": [numbers[row] for row in node.cuts],
        "arcs": node.packed_arcs,
        "routes": [node.routes.homes, node.routes.stops],
        "neighbourhoods": node.neighbourhoods.members,
        "pool": None if node.pool is None else [node.pool.homes, node.pool.stops],
        "fixing_gap": _finite_or_none(node.fixing_gap),
        "failed_pool": _finite_or_none(node.failed_pool),
        "rounds": node.rounds,
        "idle_rounds": node.idle_rounds,
    }


def _node_from(record: Fields, rows: Sequence[Row], problem: Problem) -> Node:
    n, arcs = problem.n, np.asarray(record["arcs"], np.uint8)
    neighbours = _within(record["neighbourhoods"], -1, n)
    _require(arcs.shape == (problem.homes, n + 1, n // 8 + 1), "arcs")
    _require(len(neighbours) == n + 1 and neighbours.shape[-1] <= MOST_NEIGHBOURS, "neighbours")
    _require(neighbours[:n, 0].tolist() == list(range(n)), "neighbours")
    return Node(
        float(record["bound"]),
        np.isin(np.arange(problem.m), record["opened"]),
        [rows[number] for number in record["rules"]],
        [rows[number] for number in record["cuts"]],
        arcs,
        _routes_from(record["routes"], problem),
        Neighbourhoods(neighbours),
        None if record["pool"] is None else _routes_from(record["pool"], problem),
        _or_infinite(record["fixing_gap"]),
        _or_infinite(record["failed_pool"]),
        int(record["rounds"]),
        int(record["idle_rounds"]),
    )


def _routes_from(record: Sequence[Any], problem: Problem) -> Routes:
    homes, stops = _within(record[0], 0, problem.homes), np.asarray(record[1], np.int16)
    _within(stops, 0, problem.n + 1)
    _require(stops.shape[:-1] == homes.shape and bool((stops[:, -1] == problem.n).all()), "routes")
    return Routes(problem.n, homes, stops)


def _row_record(row: Row) -> Fields:
    record = {"family": row.family, "low": float(row.low), "openings": row.openings.tolist()}
    if isinstance(row, EntryRow):
        members = np.flatnonzero(row.members).tolist()
        counted = "visited" if row.every_visit else "entered"
        return record | {counted: members, "weights": row.weights.tolist()}
    if isinstance(row, KnapsackRow):
        return record | {"depot": row.depot, "rounding": row.rounding.tolist()}
    if isinstance(row, SubsetRow):
        return record | {"subset": row.members.tolist(), "memory": row.memory}
    return record


def _row_from(record: Fields, problem: Problem) -> Row:
    family, low, n = str(record["family"]), float(record["low"]), problem.n
    openings = np.array(record["openings"], float).reshape(problem.m)
    if (every_visit := "visited" in record) or "entered" in record:
        members = _within(record["visited" if every_visit else "entered"], 0, n).tolist()
        weights = np.array(record["weights"], float).reshape(problem.homes)
        row = entry_row(problem, family, low, members, weights, openings)
        return replace(row, every_visit=every_visit)
    if "rounding" in record:
        rounding = _within(record["rounding"], 0, 2**62).reshape(3)
        _require(rounding[2] < rounding[1], "rows")
        depot = int(_within(record["depot"], 0, problem.m))
        return KnapsackRow(family, low, openings, depot, rounding)
    if "subset" in record:
        edges = None if record["memory"] is None else _within(record["memory"], 0, n).reshape(-1, 2)
        return SubsetRow(family, low, openings, _within(record["subset"], 0, n), edges)
    return Row(family, low, openings)


def _within(values: Any, low: int, end: int) -> NDArray[np.int64]:
    array = np.asarray(values, np.int64)
    _require(bool(((low <= array) & (array < end)).all()), "indices")
    return array


def _require(holds: bool, what: str) -> None:
    if not holds:
        raise ValueError(f"its {what} do not fit the instance")


def _finite_or_none(value: float) -> float | None:
    return None if value == math.inf else float(value)


def _or_infinite(value: float | None) -> float:
    return math.inf if value is None else float(value)
