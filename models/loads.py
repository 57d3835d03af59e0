"""Loads and lengths in a form that floating-point solvers cannot misjudge."""

from typing import NamedTuple

import numpy as np

from ..instances.problem_data.data import Floats, Ints, ProblemData

BUDGET = 10_000
_MOST_UNITS = 20_000  # of one demand: a solver's tolerances then stay far below one unit


class Loads(NamedTuple):
    demand: Ints
    capacity: Ints
    vehicle_capacity: int
    budgets: dict[str, Floats]

    @classmethod
    def exact(cls, data: ProblemData) -> "Loads":
        return cls(data.demand, data.capacity, data.vehicle_capacity, route_budgets(data, False))

    @classmethod
    def coarse(cls, data: ProblemData) -> "Loads":
        """Rounded down to a few digits. `ProblemData.overloads` finds what fits only for that."""
        unit = 1 + int(data.demand.max()) // _MOST_UNITS
        return cls(
            data.demand // unit,
            data.capacity // unit,
            data.vehicle_capacity // unit,
            route_budgets(data, True),
        )


def route_budgets(data: ProblemData, coarse: bool) -> dict[str, Floats]:
    """For each limit on a route, what each arc uses of a `BUDGET` that stands for the limit.

    `coarse` rounds down, so what fits still fits; `ProblemData.too_long` finds what slips in.
    """
    budgets = {}
    for what, resource in data.resources.items():
        spent, limit = resource.on_arcs(), resource.limit
        shares = np.where(spent > limit, 2, np.minimum(spent, limit) / (limit or 1)) * BUDGET
        budgets[what] = np.floor(shares) if coarse else shares
    return budgets
