"""Loads and lengths in a form that floating-point solvers cannot misjudge."""

from typing import NamedTuple

import numpy as np

from ..instances.problem_data.arrays import Arrays, Floats, Ints

BUDGET = 10_000
_MOST_UNITS = 20_000  # of one demand: a solver's tolerances then stay far below one unit


class Loads(NamedTuple):
    demand: Ints
    capacity: Ints
    vehicle_capacity: int
    budgets: dict[str, Floats]

    @classmethod
    def exact(cls, arrays: Arrays) -> "Loads":
        return cls(
            arrays.demand, arrays.capacity, arrays.vehicle_capacity, route_budgets(arrays, False)
        )

    @classmethod
    def coarse(cls, arrays: Arrays) -> "Loads":
        """Rounded down to a few digits. `Arrays.overloads` finds what fits only for that."""
        unit = 1 + int(arrays.demand.max()) // _MOST_UNITS
        return cls(
            arrays.demand // unit,
            arrays.capacity // unit,
            arrays.vehicle_capacity // unit,
            route_budgets(arrays, True),
        )


def route_budgets(arrays: Arrays, coarse: bool) -> dict[str, Floats]:
    """For each limit on a route, what each leg uses of a `BUDGET` that stands for the limit.

    `coarse` rounds down, so what fits still fits; `Arrays.too_long` finds what slips in.
    """
    budgets = {}
    for what, resource in arrays.resources.items():
        spent, limit = resource.on_legs(), resource.limit
        shares = np.where(spent > limit, 2, np.minimum(spent, limit) / (limit or 1)) * BUDGET
        budgets[what] = np.floor(shares) if coarse else shares
    return budgets
