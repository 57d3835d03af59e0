"""Loads as integers, so that 0.1 + 0.2 fits 0.3 in every method."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from .windows import Flags

_MOST_UNITS = 2**56  # of all demand, so that the sum of many capacities still fits 64 bits
_LOAD_ROOM = Fraction("1.000000000001")  # the same as the checker's


def integer_loads(
    amounts: list[float], up: bool
) -> tuple[NDArray[np.int64], Flags, Callable[[float], int]]:
    """Demands in their largest common unit, which of them are rounded, and a capacity's units."""
    exact = [Fraction(repr(amount)) for amount in amounts]
    scale, total = Fraction(math.lcm(*(amount.denominator for amount in exact))), sum(exact)
    scale /= math.gcd(*(int(amount * scale) for amount in exact)) or 1
    if total * scale > _MOST_UNITS:
        scale = _MOST_UNITS / Fraction(total)
    scaled = [amount * scale for amount in exact]
    demand = np.array(list(map(math.ceil if up else math.floor, scaled)), np.int64)
    everything = int(demand.sum())

    def units(capacity: float) -> int:
        room = Fraction(repr(capacity)) * _LOAD_ROOM
        return everything if room >= total else min(everything, math.floor(room * scale))

    return demand, np.array([amount.denominator > 1 for amount in scaled]), units
