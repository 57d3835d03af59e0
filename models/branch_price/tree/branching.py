"""Splits a node in two. Depots come first; then trials on the master choose among the rest."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ....instances.values.arrays import Flags, Floats
from .. import constants
from ..certifying.steps import branch_turn
from ..master.point import Point
from ..master.program import Master
from ..master.rows import EntryRow, Row, entry_row, of_type, only
from ..node import Node, live_depots
from ..problem import Problem
from ..simplex.program import Trial

_NEARLY_INTEGRAL = 0.1
_INTEGRAL = 1e-5  # a value this close to an integer counts as one
# Homes, or depots with all their homes; and perhaps an index into tail × head.
Arcs = tuple[Any, ...]


class Side(NamedTuple):
    """A branch's row, the arcs that it leaves no use for, and the depots that it opens."""

    row: Row
    dropped: Arcs | None = None
    opened: Flags | bool = False


Branch = tuple[Side, Side]


def children(problem: Problem, node: Node, branch: Branch) -> list[Node]:
    return [_child(problem, node, side) for side in branch]


def _child(problem: Problem, node: Node, side: Side) -> Node:
    opened, arcs = node.opened | side.opened, node.arcs()
    child = replace(node, opened=opened, rules=[*node.rules, side.row], rounds=0, idle_rounds=0)
    if problem.certifying:
        child.trail += (branch_turn(side.row),)
    if side.dropped is not None:
        homes, *ends = side.dropped
        for home in np.flatnonzero(np.resize(homes, problem.homes)):
            arcs[(home, *ends)] = False
        child.set_arcs(arcs := arcs & _reachable(arcs))
        child.pool = None if node.pool is None else node.pool[node.pool.keep_to(arcs)]
    # A link to a depot that is decided would stay binding, and so never be dropped.
    undecided = live_depots(problem, arcs) & ~opened
    child.cuts = [c for c in node.cuts if c.family != "only_open_depots" or c.openings @ undecided]
    return child


def _reachable(arcs: Flags) -> Flags:
    """No arc leaves a vertex that none enters."""
    return np.asarray(arcs.any(axis=1))[:, :, None]


def on_depots(point: Point) -> Branch | None:
    """On how many are open, on one that is in doubt, or on a group that is all but decided."""
    openings, undecided = point.openings, point.live & ~point.opened
    if _fractions(openings.sum()) > _NEARLY_INTEGRAL:
        count, live = math.floor(openings.sum()), point.live.astype(float)
        return Side(Row("depot_count", -count, -live)), Side(Row("depot_count", count + 1, live))
    if (doubtful := _fractions(openings) > _NEARLY_INTEGRAL).any():
        cost = point.problem.data.opening_cost
        scores = doubtful * np.minimum(openings, 1.5 - openings) * (cost + cost.mean() + 1)
        return _none_or_some(np.arange(len(openings)) == scores.argmax())
    idle = undecided & (openings < 0.5)
    if idle.any():
        # Their sum must be under 1, or the second side would not change the master.
        return _none_or_some(idle & (np.cumsum(idle * openings) < 1 - _NEARLY_INTEGRAL))
    return _all_or_fewer(undecided) if undecided.any() else None


def _none_or_some(depots: Flags) -> Branch:
    weights, lone = depots.astype(float), depots & (depots.sum() == 1)
    return Side(Row("depots", 0, -weights), (depots,)), Side(Row("depots", 1, weights), None, lone)


def _all_or_fewer(depots: Flags) -> Branch:
    weights, count = depots.astype(float), int(depots.sum())
    fewer = Side(Row("depots", 1 - count, -weights), (depots & (count == 1),))
    return Side(Row("depots", count, weights), None, depots), fewer


def on_route_counts(point: Point) -> Iterator[Branch]:
    """The routes of one depot, of all, of one vehicle type, and of one type at one depot."""
    problem, used = point.problem, np.flatnonzero(point.route_counts).tolist()
    groups = [problem.at_homes(only(problem, depot)) for depot in used]
    groups += [np.ones(problem.homes)] if len(used) > 1 else []
    if problem.homes > problem.m:
        groups += [of_type(problem, index) for index in range(len(problem.data.types))]
        groups += list(np.eye(problem.homes)[point.home_counts > 0]) * (len(used) > 1)
    for weights in groups:
        count = weights @ point.home_counts
        if _fractions(count) > _INTEGRAL:
            more = entry_row(problem, "route_count", math.ceil(count), weights=weights)
            yield Side(more.negated(-math.floor(count))), Side(more)


def on_assignments(point: Point) -> Iterator[Branch]:
    """Whether a depot serves a customer."""
    return _on_visits(point, "assignment", point.assigned, only)


def on_vehicle_types(point: Point) -> Iterator[Branch]:
    """Whether a vehicle type serves a customer."""
    if point.problem.homes > point.problem.m:
        yield from _on_visits(point, "vehicle_type", point.served.sum(axis=1), of_type)


def _on_visits(
    point: Point, family: str, visits: Floats, weights_of: Callable[[Problem, int], Floats]
) -> Iterator[Branch]:
    problem, fractions = point.problem, _fractions(visits)
    scores = fractions.max(axis=0) * (1 + problem.demand[:-1] / problem.largest_load)
    for customer in _best(scores, constants.ASSIGNMENT_CANDIDATES):
        own = weights_of(problem, int(fractions[:, customer].argmax()))
        served = entry_row(problem, family, 1, [customer], own)
        elsewhere = Side(served.negated(0), (own > 0, slice(None), customer))
        yield elsewhere, Side(served, (own == 0, slice(None), customer))


def on_edges(point: Point) -> Iterator[Branch]:
    """Whether two customers follow each other: a pair is entered once if they do, else twice."""
    n, cost = point.problem.n, point.problem.data.cost
    fractions = np.triu(_fractions(point.flow()[:n, :n]))
    doubtful = fractions > _INTEGRAL
    length = np.where(doubtful, np.minimum(cost[:n, :n], cost[:n, :n].T), 0)
    scores = fractions * (1 + length / (length[doubtful].sum() / max(1, doubtful.sum()) or 1))
    for place in _best(scores.ravel(), constants.EDGE_CANDIDATES):
        one, other = divmod(place, n)
        apart: EntryRow = entry_row(point.problem, "no_edge", 2, [one, other])
        joined = replace(apart.negated(-1), family="edge")
        yield Side(apart, (True, [one, other], [other, one])), Side(joined)


def splits(master: Master, branch: Branch) -> bool:
    """The stand-in keeps every row, so a side may leave the master as it is, again and again."""
    return not master.needs_stand_in or all(master.breaks(side.row) for side in branch)


def strongest(
    master: Master, branches: Iterable[Branch], gap: float
) -> tuple[Branch | None, float]:
    """The branch whose sides promise most together, and its weaker side's gain."""
    branches = [branch for branch in branches if splits(master, branch)]
    if not branches:
        return None, 0.0
    numbers = list(range(len(branches)))
    with master.trying([side.row for branch in branches for side in branch]) as gain_of:
        for iterations, kept in constants.TRIALS:
            gains = {k: _gains(gain_of, k, iterations, gap) for k in numbers}
            numbers = sorted(numbers, key=lambda k: -math.prod(gains[k]))[:kept]
    return branches[numbers[0]], min(gains[numbers[0]])


def _gains(gain_of: Trial, branch: int, iterations: int, gap: float) -> list[float]:
    gains = (gain_of(2 * branch + side, iterations, gap) for side in (0, 1))
    return [min(max(gain, 1e-4 * gap), gap) for gain in gains]


def _best(scores: Floats, count: int) -> list[int]:
    return [int(k) for k in np.argsort(-scores, kind="stable")[:count] if scores[k] > 2 * _INTEGRAL]


def _fractions(values: Floats) -> Floats:
    return np.asarray(np.abs(values - np.round(values)))
