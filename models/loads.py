"""Loads and lengths in a form that floating-point solvers cannot misjudge."""

from typing import NamedTuple

import numpy as np

from ..instances.values.arrays import Floats, Ints
from ..runtime.problem_data.data import ProblemData

BUDGET = 10_000
_MOST_UNITS = 20_000  # of one demand: a solver's tolerances then stay far below one unit
_MOST_WRITTEN = 10**7


def coarse_unit(demand: Ints) -> int:
    return 1 + int(demand.max()) // _MOST_UNITS


def written_unit(demand: Ints) -> float:
    """Demands of many digits are huge integers, which solvers refuse to read from a file."""
    return 1.0 if demand.max() <= _MOST_WRITTEN else float(demand.max()) / _MOST_UNITS


class Loads(NamedTuple):
    demand: Ints | Floats
    capacity: Ints | Floats
    vehicle_capacity: float
    budgets: dict[str, Floats]  # of each resource: what each arc uses of `BUDGET`, the limit
    shared: list[float]

    @classmethod
    def exact(cls, data: ProblemData) -> "Loads":
        budgets = {what: resource.shares() * BUDGET for what, resource in data.resources.items()}
        unit = written_unit(data.demand)
        vehicle, shared = data.vehicle_capacity / unit, [own.capacity / unit for own in data.shared]
        return cls(data.demand / unit, data.capacity / unit, vehicle, budgets, shared)

    @classmethod
    def coarse(cls, data: ProblemData) -> "Loads":
        """Rounded down to a few digits. `overloads` and `too_long` find what fits only for that."""
        unit = coarse_unit(data.demand)
        budgets = {what: np.floor(arcs) for what, arcs in cls.exact(data).budgets.items()}
        vehicle = data.vehicle_capacity // unit
        shared = [float(own.capacity // unit) for own in data.shared]
        return cls(data.demand // unit, data.capacity // unit, vehicle, budgets, shared)
