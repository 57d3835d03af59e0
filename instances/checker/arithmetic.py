"""Numbers as they are written, and the distance of one leg."""

import math
from decimal import MAX_PREC, Context, Decimal
from fractions import Fraction
from functools import lru_cache

from ..instance import Instance
from ..plants import Plant
from ..sites import Customer, Depot

_EARTH_RADIUS_KM = 6371.0088
_UNROUNDED = Context(MAX_PREC)  # sums and products are as exact as with fractions, and far quicker
_minus, _times = _UNROUNDED.subtract, _UNROUNDED.multiply


def exact(number: float) -> Fraction | int:
    return int(number) if number.is_integer() else Fraction(repr(number))


@lru_cache(8)  # a stop ends one leg and begins the next
def _written(number: float) -> Decimal:
    return Decimal(int(number) if number.is_integer() else repr(number))


def distance_between(instance: Instance, start: int, end: int) -> float:
    if instance.matrix is not None:
        return float(instance.matrix[start, end])
    return by_rule(instance, instance.sites[start], instance.sites[end])


def by_rule(instance: Instance, a: Depot | Customer | Plant, b: Depot | Customer | Plant) -> float:
    assert a.x is not None and a.y is not None and b.x is not None and b.y is not None
    if instance.distance == "great-circle":
        return _great_circle(*map(math.radians, (a.y, b.y, b.x - a.x)))
    across, up = _minus(_written(a.x), _written(b.x)), _minus(_written(a.y), _written(b.y))
    return _root(_UNROUNDED.fma(across, across, _times(up, up)), instance.distance)


def _root(square: Decimal, rule: str) -> float:
    if rule == "euclidean":
        return math.sqrt(square)
    if rule == "euclidean-round":
        return (math.isqrt(math.floor(_times(4, square))) + 1) // 2  # halves go up
    if rule == "euclidean-round1":
        return (math.isqrt(math.floor(_times(400, square))) + 1) // 2 / 10
    if rule == "euclidean-trunc1":
        return math.isqrt(math.floor(_times(100, square))) / 10
    factor = int(rule.removeprefix("euclidean-ceil") or 1)
    whole = math.ceil(_times(factor**2, square))
    return math.isqrt(whole - 1) + 1 if whole else 0


def _great_circle(lat_a: float, lat_b: float, lon_apart: float) -> float:
    """The spherical case of Vincenty's formula; the solvers use the haversine."""
    sin_a, cos_a, sin_b, cos_b = math.sin(lat_a), math.cos(lat_a), math.sin(lat_b), math.cos(lat_b)
    north = cos_a * sin_b - sin_a * cos_b * math.cos(lon_apart)
    across = math.hypot(cos_b * math.sin(lon_apart), north)
    along = sin_a * sin_b + cos_a * cos_b * math.cos(lon_apart)
    return _EARTH_RADIUS_KM * math.atan2(across, along)
