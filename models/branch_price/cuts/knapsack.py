"""Route load knapsack cuts (Liguori, Mahjoub, Marques, Sadykov and Uchoa, 2023).

A depot's routes are items in a knapsack, so any rounding of that knapsack's row holds too.
"""

from collections.abc import Iterator

import numpy as np

from .. import constants
from ..master.point import Point
from ..master.rows import KnapsackRow, Row, only, rounded_loads

_MULTIPLIERS = np.arange(1, 7)
_MOST_CERTIFIED_LOAD = 2**24  # beyond, a checker's integers would lose too many of a price's digits


def route_load_knapsack(point: Point) -> Iterator[Row]:
    problem, loads = point.problem, point.routes.totals(point.problem.demand)
    if problem.certifying and problem.largest_load > _MOST_CERTIFIED_LOAD:
        return
    for depot in np.flatnonzero(point.route_counts).tolist():
        room, own = int(problem.data.capacity[depot]), point.depots == depot
        # A much smaller divisor would give weights that are too large for the solver.
        sizes = np.unique(loads[own & (loads >= problem.unit)])
        if room >= problem.data.total_demand or not len(sizes):
            continue
        times, divisors = np.reshape(np.meshgrid(_MULTIPLIERS, sizes), (2, -1, 1))
        allowed, spares = np.divmod(times * room, divisors)
        used = rounded_loads(loads[own], times, divisors, spares) @ point.shares[own]
        violations = (used - allowed.ravel() * point.openings[depot]) / times.ravel()
        best = violations.argmax()
        if violations[best] > constants.LEAST_VIOLATION:
            rounding = np.concatenate([times[best], divisors[best], spares[best]])
            openings = allowed[best] * only(problem, depot)
            yield KnapsackRow("route_load_knapsack", 0, openings, depot, rounding)
