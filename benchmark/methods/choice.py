"""The order in which `exact` prefers the exact methods; docs/benchmarks.md has the measurements."""

import numpy as np

from ...instances.problem_data.arrays import Arrays
from ...models.counting import table_count

_DP_STEPS = 1.5e9  # about two seconds; beyond, a search is usually faster
# Customers on each of the fewest routes, with and without a fleet, beyond which cuts are faster.
_LONGEST_PRICED_ROUTE = {True: 20, False: 14}


def fastest_first(arrays: Arrays) -> list[str]:
    small = arrays.n <= 20 and table_count(arrays) * 3**arrays.n <= _DP_STEPS and arrays.m <= 500
    held = np.cumsum(np.sort(arrays.capacity)[::-1].astype(float))
    routes = max(arrays.fewest_vehicles, 1 + int(np.searchsorted(held, arrays.total_demand)))
    long = arrays.n > _LONGEST_PRICED_ROUTE[arrays.fleet] * routes
    return [*["dp"] * small, *["branch-cut"] * long, "branch-price"]
