"""Route load knapsack cuts (Liguori, Mahjoub, Marques, Sadykov and Uchoa, 2023).

A depot's routes are items in a knapsack, so any rounding of that knapsack's row holds too.
"""

from collections.abc import Iterator

import numpy as np

from ....instances.problem_data.data import Floats, Ints
from .. import tuning
from ..master.point import Point
from ..master.rows import KnapsackRow, Row, only

_MULTIPLIERS = np.arange(1, 7)


def route_load_knapsack(point: Point) -> Iterator[Row]:
    problem, buckets = point.problem, point.routes.totals(point.problem.weight)
    for depot in np.flatnonzero(point.route_counts).tolist():
        if problem.data.capacity[depot] >= problem.data.total_demand:
            continue
        room = problem.last_bucket(problem.data.capacity[depot])
        own = point.depots == depot
        times, divisors = np.reshape(np.meshgrid(_MULTIPLIERS, np.unique(buckets[own])), (2, -1, 1))
        allowed = (times * room // divisors).ravel()
        used = _rounded(buckets[own], room, times, divisors) @ point.shares[own]
        violations = (used - allowed * point.openings[depot]) / times.ravel()
        best = violations.argmax()
        if violations[best] > tuning.LEAST_VIOLATION:
            shares = _rounded(np.arange(problem.top_bucket + 1), room, times[best], divisors[best])
            openings = allowed[best] * only(problem, depot)
            yield KnapsackRow("route_load_knapsack", 0, openings, depot, shares)


def _rounded(buckets: Ints, room: int, times: Ints, divisor: Ints) -> Floats:
    """Mixed-integer rounding of the row × `times` ÷ `divisor`. It rises with the bucket."""
    (integer, rest), spare = np.divmod(times * buckets, divisor), times * room % divisor
    return np.asarray(integer + (rest - spare).clip(0) / (divisor - spare))
