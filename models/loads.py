"""Loads and lengths in a form that floating-point solvers cannot misjudge."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..instances.runtime.arrays import Arrays, Floats, Ints, Tour
from ..instances.runtime.reach import spent_on_legs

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
        """Rounded down to a few digits. What fits still fits; `overloads` finds what slips in."""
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
    for what, (spent, limit) in spent_on_legs(arrays).items():
        shares = np.where(spent > limit, 2, np.minimum(spent, limit) / (limit or 1)) * BUDGET
        budgets[what] = np.floor(shares) if coarse else shares
    return budgets


def overloads(arrays: Arrays, tours: Sequence[Tour]) -> Iterator[tuple[int | None, list[int]]]:
    """The customers of each overloaded vehicle (with None) and depot (with its index)."""
    for _, stops in tours:
        if arrays.demand[list(stops)].sum() > arrays.vehicle_capacity:
            yield None, list(stops)
    for depot in dict(tours):
        served = [stop for home, stops in tours if home == depot for stop in stops]
        if arrays.demand[served].sum() > arrays.capacity[depot]:
            yield depot, served
