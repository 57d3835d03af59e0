"""Loads in a form that floating-point solvers cannot misjudge."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..instances.runtime.arrays import Arrays, Ints, Tour

_MOST_UNITS = 20_000  # of one demand: a solver's tolerances then stay far below one unit


class Loads(NamedTuple):
    demand: Ints
    capacity: Ints
    vehicle_capacity: int

    @classmethod
    def exact(cls, arrays: Arrays) -> "Loads":
        return cls(arrays.demand, arrays.capacity, arrays.vehicle_capacity)

    @classmethod
    def coarse(cls, arrays: Arrays) -> "Loads":
        """Rounded down to a few digits. What fits still fits; `overloads` finds what slips in."""
        unit = 1 + int(arrays.demand.max()) // _MOST_UNITS
        return cls(arrays.demand // unit, arrays.capacity // unit, arrays.vehicle_capacity // unit)


def overloads(arrays: Arrays, tours: Sequence[Tour]) -> Iterator[tuple[int | None, list[int]]]:
    """The customers of each overloaded vehicle (with None) and depot (with its index)."""
    for _, stops in tours:
        if arrays.demand[list(stops)].sum() > arrays.vehicle_capacity:
            yield None, list(stops)
    for depot in dict(tours):
        served = [stop for home, stops in tours if home == depot for stop in stops]
        if arrays.demand[served].sum() > arrays.capacity[depot]:
            yield depot, served
