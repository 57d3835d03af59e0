"""The distances between points, whose coordinates count as the decimals that they are written in.

A rule that rounds gives exactly the checker's value, since an error in the last digit could
otherwise change a cost by a whole unit.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from .arrays import Floats

_BLOCK = 2**15  # cells at a time, so that temporaries stay in cache
_MEAN_EARTH_DIAMETER_KM = 12742.0176
_ERROR = 1e-15  # the most of a computed distance, as a share of it
_MOST_DIGITS = 1e15  # up to which a double stands for only one decimal
# The root of an integer up to this size is whole, or further from that than twice the error.
_SAFE_ROOT = 1e7


class _Rounding(NamedTuple):
    """The distance times `factor` is rounded, with halves going up, and then divided."""

    factor: int
    way: Literal["up", "down", "nearest"]
    divisor: int = 1

    def of(self, distance: Floats, error: float) -> Floats:
        """It is right if the true distance is on a step, or further from one than the error."""
        if self.way == "up":
            return np.ceil(distance * (self.factor * (1 - error)))
        return np.floor(distance * (self.factor * (1 + error)) + 0.5 * (self.way == "nearest"))

    def of_root(self, square: Fraction) -> int:
        square *= self.factor**2
        root = math.isqrt(math.floor(square))
        if self.way == "nearest":
            return root + (4 * square >= (2 * root + 1) ** 2)
        return root + (self.way == "up" and square > root**2)


_ROUNDINGS = {
    "euclidean-round": _Rounding(1, "nearest"),
    "euclidean-ceil": _Rounding(1, "up"),
    "euclidean-ceil10": _Rounding(10, "up"),
    "euclidean-ceil100": _Rounding(100, "up"),
    "euclidean-round1": _Rounding(10, "nearest", 10),
    "euclidean-trunc1": _Rounding(10, "down", 10),
}


def distances(
    points: Floats, rule: str, between_blocks: Callable[[], None] = lambda: None
) -> Floats:
    matrix, between = np.empty((len(points), len(points))), between_rows(points, rule)
    for rows in blocks_of(points):
        between_blocks()
        matrix[rows] = between(rows)
    return matrix


def blocks_of(points: Floats) -> Iterator[slice]:
    rows = 1 + _BLOCK // len(points)
    return (slice(first, first + rows) for first in range(0, len(points), rows))


def between_rows(points: Floats, rule: str) -> Callable[[slice], Floats]:
    """Gives some rows of the matrix at a time."""
    return _on_sphere(points) if rule == "great-circle" else _Plane(points, rule).between


class _Plane:
    def __init__(self, points: Floats, rule: str) -> None:
        self._points, self._rounding = points, _ROUNDINGS.get(rule)
        self._written = cache(lambda value: Fraction(repr(value)))
        self._grid, self._per_unit, self._rests = points, 1.0, None
        if grid := _on_grid(points):
            self._grid, self._per_unit = grid
        else:
            rests = [float(self._written(v) - Fraction(v)) for v in points.ravel().tolist()]
            self._rests = np.reshape(rests, points.shape)
        self._span = math.hypot(*np.ptp(self._grid, axis=0))

    def between(self, rows: slice) -> Floats:
        across, up = (self._apart(rows, axis) for axis in (0, 1))
        distance, rounding = np.sqrt(across * across + up * up) / self._per_unit, self._rounding
        if rounding is None:
            return np.asarray(distance)
        whole = rounding.of(distance, _ERROR)
        if self._rests is not None or 2 * rounding.factor * self._span > _SAFE_ROOT:
            for row, column in np.argwhere(whole != rounding.of(distance, -_ERROR)).tolist():
                whole[row, column] = rounding.of_root(self._square(rows.start + row, column))
        return whole / rounding.divisor

    def _apart(self, rows: slice, axis: int) -> Floats:
        apart = self._grid[rows, axis, None] - self._grid[:, axis]
        if self._rests is not None:
            apart += self._rests[rows, axis, None] - self._rests[:, axis]
        return np.asarray(apart)

    def _square(self, one: int, other: int) -> Fraction:
        pairs = zip(self._points[one].tolist(), self._points[other].tolist(), strict=True)
        return Fraction(sum((self._written(a) - self._written(b)) ** 2 for a, b in pairs))


def _on_grid(points: Floats) -> tuple[Floats, float] | None:
    """Decimal coordinates as integers, so that their differences are exact."""
    for decimals in range(10):
        grid = np.round(points * 10.0**decimals)
        if (grid / 10.0**decimals == points).all() and np.abs(grid).max() <= _MOST_DIGITS:
            return grid, 10.0**decimals
    return None


def _on_sphere(points: Floats) -> Callable[[slice], Floats]:
    angles = np.radians(points)
    return lambda rows: _haversine(angles[rows], angles)


def _haversine(starts: Floats, ends: Floats) -> Floats:
    lon, lat = (np.sin((starts[:, axis, None] - ends[:, axis]) / 2) ** 2 for axis in (0, 1))
    share = lat + np.cos(starts[:, 1, None]) * np.cos(ends[:, 1]) * lon
    return np.asarray(_MEAN_EARTH_DIAMETER_KM * np.arcsin(np.sqrt(np.minimum(share, 1))))
