"""Loads as integers, so that 0.1 + 0.2 fits 0.3 in every method."""

import math
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Instance
from ...instances.values.arrays import Flags

_MOST_UNITS = 2**56  # of all demand, so that the sum of many capacities still fits 64 bits
_LOAD_ROOM = Fraction("1.000000000001")  # the same as the checker's


class IntegerLoads(NamedTuple):
    demands: NDArray[np.int64]  # the demand and then the further loads × customer
    capacities: NDArray[np.int64]  # vehicle type × the same
    rounded: Flags
    units: Callable[[float], int]  # of a capacity for the demand

    @classmethod
    def of(cls, instance: Instance, up: bool) -> "IntegerLoads":
        customers, fleet = instance.customers, instance.fleet
        demand, rounded, units = _integer_loads([c.demand for c in customers], up)
        demands = [demand]
        rooms = [[units(v.capacity if instance.has_fleet else sys.float_info.max) for v in fleet]]
        for name in further_loads(instance):
            own, inexact, held = _integer_loads([c.demands.get(name, 0.0) for c in customers], up)
            demands.append(own)
            rooms.append([held(v.capacities.get(name, sys.float_info.max)) for v in fleet])
            rounded = rounded | inexact
        return cls(np.array(demands), np.array(rooms, np.int64).T.copy(), rounded, units)

    def depot_capacities(self, instance: Instance, vehicles: list[int]) -> NDArray[np.int64]:
        """None is more than a limited number of `vehicles` carry."""
        room, capacities = int(self.capacities[:, 0].max()), []
        for depot, count in zip(instance.depots, vehicles, strict=True):
            own = self.units(depot.capacity)
            capacities.append(min(own, count * room) if count < len(instance.customers) else own)
        return np.array(capacities, np.int64)


def further_loads(instance: Instance) -> list[str]:
    """The names of those that some vehicle type limits."""
    return sorted({name for vehicle in instance.fleet for name in vehicle.capacities})


def _integer_loads(
    amounts: list[float], up: bool
) -> tuple[NDArray[np.int64], Flags, Callable[[float], int]]:
    """Demands in their largest common unit, which of them are rounded, and a capacity's units."""
    # Fractions are slow, and most amounts repeat.
    distinct, which, counts = np.unique(amounts, return_inverse=True, return_counts=True)
    exact = [Fraction(repr(amount)) for amount in distinct.tolist()]
    scale = Fraction(math.lcm(*(amount.denominator for amount in exact)))
    total = sum(amount * count for amount, count in zip(exact, counts.tolist(), strict=True))
    scale /= math.gcd(*(int(amount * scale) for amount in exact)) or 1
    if total * scale > _MOST_UNITS:
        scale = _MOST_UNITS / Fraction(total)
    scaled = [amount * scale for amount in exact]
    demand = np.array(list(map(math.ceil if up else math.floor, scaled)), np.int64)[which]
    everything = int(demand.sum())

    def units(capacity: float) -> int:
        room = Fraction(repr(capacity)) * _LOAD_ROOM
        return everything if room >= total else min(everything, math.floor(room * scale))

    return demand, np.array([amount.denominator > 1 for amount in scaled])[which], units
