"""The order in which `exact` prefers the exact methods; docs/benchmarks.md has the measurements."""

import numpy as np

from ...models.counting import table_count
from ...runtime.problem_data.data import ProblemData

_DP_STEPS = 1.5e9  # about two seconds; beyond, a search is usually faster
# Customers on each of the fewest routes, with and without a fleet, beyond which cuts are faster.
_LONGEST_PRICED_ROUTE = {True: 20, False: 14}


def fastest_first(data: ProblemData) -> list[str]:
    small = data.n <= 20 and table_count(data) * 3**data.n <= _DP_STEPS and data.m <= 500
    # A limit on times that have their own matrix makes dp search each subset.
    small &= data.arcs.given_times is None or data.limits.duration == np.inf
    held = np.cumsum(np.sort(data.capacity)[::-1].astype(float))
    routes = max(data.fewest_vehicles, 1 + int(np.searchsorted(held, data.total_demand)))
    long = data.n > _LONGEST_PRICED_ROUTE[data.fleet] * routes
    suited = {"dp": small, "branch-cut": long, "branch-price": True, "trip-price": True}
    return [name for name, suits in suited.items() if suits]
