"""Loads and lengths in a form that floating-point solvers cannot misjudge."""

from typing import NamedTuple

import numpy as np

from ..instances.problem_data.data import Floats, Ints, ProblemData

BUDGET = 10_000
_MOST_UNITS = 20_000  # of one demand: a solver's tolerances then stay far below one unit


def coarse_unit(demand: Ints) -> int:
    return 1 + int(demand.max()) // _MOST_UNITS


class Loads(NamedTuple):
    demand: Ints
    capacity: Ints
    vehicle_capacity: int
    budgets: dict[str, Floats]  # of each resource: what each arc uses of `BUDGET`, the limit

    @classmethod
    def exact(cls, data: ProblemData) -> "Loads":
        budgets = {what: resource.shares() * BUDGET for what, resource in data.resources.items()}
        return cls(data.demand, data.capacity, data.vehicle_capacity, budgets)

    @classmethod
    def coarse(cls, data: ProblemData) -> "Loads":
        """Rounded down to a few digits. `overloads` and `too_long` find what fits only for that."""
        unit = coarse_unit(data.demand)
        budgets = {what: np.floor(arcs) for what, arcs in cls.exact(data).budgets.items()}
        vehicle = data.vehicle_capacity // unit
        return cls(data.demand // unit, data.capacity // unit, vehicle, budgets)
