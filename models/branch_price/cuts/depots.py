"""Cuts on which depots are open."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.run import Run
from ...solvers.linear_program import LinearProgram
from .. import constants
from ..master.point import Point
from ..master.rows import Row, entry_row, only

_MOST_LISTED_DEPOTS = 12


def only_open_depots(point: Point) -> Iterator[Row]:
    """A depot serves a customer no more than it is open.

    Many such rows would slow the master, so near customers then share the sum of theirs.
    """
    problem, excess = point.problem, point.assigned - point.openings[:, None]
    size = math.ceil((excess > constants.LEAST_VIOLATION).sum() / constants.NEW_LINKS)
    for depot in range(problem.m):
        own = only(problem, depot)
        for group in _groups(problem.data.cost, excess[depot], size):
            row = entry_row(problem, "only_open_depots", 0, group, -own / len(group), own)
            yield replace(row, every_visit=True)


def _groups(cost: Floats, excess: Floats, size: int) -> Iterator[Ints]:
    """Of the customers with an excess: the one with the most, and those nearest to it."""
    left = np.argsort(-excess, kind="stable")[: (excess > constants.LEAST_VIOLATION).sum()]
    while len(left):
        nearest = np.argsort(np.r_[-1, cost[left[0], left[1:]]], kind="stable")[:size]
        yield left[nearest]
        left = np.delete(left, nearest)


def depot_cover(point: Point) -> Iterator[Row]:
    """Even if some depots are open, so many of the others are needed to hold the demand."""
    data, live = point.problem.data, np.flatnonzero(point.live)
    for order in (-data.capacity[live], -point.openings[live]):
        ranked = live[np.argsort(order, kind="stable")].tolist()
        for count in range(len(ranked)):
            short = data.total_demand - sum(data.capacity[ranked[:count]].tolist())
            others = ranked[count:]
            if count and short <= 0:
                break
            held = np.cumsum(sorted(data.capacity[others].tolist(), reverse=True), dtype=object)
            needed = int((held < short).sum()) + 1
            if point.openings[others].sum() < needed - constants.LEAST_VIOLATION:
                yield Row("depot_cover", needed, np.isin(np.arange(data.m), others).astype(float))


def depot_hull(point: Point) -> Iterator[Row]:
    """The most violated row that holds for every set of depots with room for the demand."""
    data, live = point.problem.data, np.flatnonzero(point.live)
    if len(live) > _MOST_LISTED_DEPOTS or np.allclose(point.openings, point.openings.round()):
        return
    sets = np.arange(1, 2 ** len(live))[:, None] >> np.arange(len(live)) & 1
    sets = sets[sets @ data.capacity[live] >= data.total_demand]
    if len(sets):
        weights = np.zeros(data.m)
        weights[live] = _lightest_weights(sets.astype(float), point.openings[live])
        low = (sets @ weights[live]).min()  # by our own sum, so the solver's error cannot matter
        if weights @ point.openings < low - constants.LEAST_VIOLATION / 10:
            yield Row("depot_hull", float(low), weights)


def _lightest_weights(sets: Floats, openings: Floats) -> Floats:
    program = LinearProgram(openings.clip(1e-6), np.zeros(len(openings)), np.ones(len(openings)))
    program.add_dense_rows(sets, np.ones(len(sets)), np.full(len(sets), math.inf))
    program.solve(Run())
    return program.optimum().values.clip(0)
