"""Each arc's length, time and cost, and what the limits on a route allow of them."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Instance
from ...instances.limits import Limits
from ...instances.values.arrays import Floats
from ...instances.values.distances import distances
from ..preparing import look_at_clock
from .clock import Clock
from .resources import Resource, resources_of, route_limits
from .windows import Windows


@dataclass(frozen=True)
class ArcData:
    """Its matrices have the customers first, and 0 where no route drives."""

    instance: Instance
    restricted: bool

    def lengths(self) -> Floats:
        """In a new matrix."""
        instance = self.instance
        if instance.matrix is not None:
            return self._in_order(instance.matrix)
        points = np.roll(
            [(site.x, site.y) for site in instance.sites], -len(instance.depots), axis=0
        )
        return self.drivable(distances(points, instance.distance, look_at_clock))

    @cached_property
    def _length(self) -> Floats:
        return self.lengths()

    @cached_property
    def times(self) -> Floats:
        matrix, speed = self.instance.time_matrix, self.instance.limits.speed
        if matrix is not None:
            return np.where(self.lengths() < math.inf, self._in_order(matrix), math.inf)
        return self._length if speed == 1 else self.lengths() / speed

    def cost_at(self, distance_rate: float, time_rate: float = 0.0) -> Floats:
        cost = _priced(self.lengths(), distance_rate)
        return cost + _priced(self.times.copy(), time_rate) if time_rate else cost

    def cost_among(self, nodes: NDArray[np.int64], *rates: float) -> Floats:
        """A part of `cost_at`."""
        among, (distance_rate, time_rate) = np.ix_(nodes, nodes), rates
        cost = _priced(self._length[among], distance_rate)
        return cost + _priced(self.times[among], time_rate) if time_rate else cost

    def resources(self, limits: Limits) -> dict[str, Resource]:
        if not route_limits(limits):
            return {}
        length = self._length if limits.max_route_length is not None else self.times
        time = self.times if limits.max_route_duration is not None else length
        return resources_of(self.instance, limits, length, time, self.restricted)

    def windows(self, limits: Limits) -> Windows | None:
        if not self.instance.has_windows:
            return None
        return Windows.of(self.instance, limits, self.times, self._clock, self.restricted)

    @cached_property
    def _clock(self) -> Clock:
        return Clock.of(self.instance, self.times)

    def drivable(self, matrix: Floats) -> Floats:
        n = len(self.instance.customers)
        matrix[n:, n:] = 0
        np.fill_diagonal(matrix, 0)
        return matrix

    def _in_order(self, matrix: Floats) -> Floats:
        order = np.roll(np.arange(len(matrix)), -len(self.instance.depots))
        return self.drivable(matrix[np.ix_(order, order)])


def _priced(amounts: Floats, rate: float) -> Floats:
    """In place. No road stays no road even if it would cost nothing."""
    if rate == 1:
        return amounts
    return np.multiply(amounts, rate, out=amounts, where=rate > 0 or np.isfinite(amounts))
