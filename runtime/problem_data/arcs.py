"""The sites, and each arc's length, time and cost. All vehicle types share these matrices."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...instances.instance import Instance
from ...instances.values.arrays import Floats, Ints
from ...instances.values.distances import distances
from ..preparing import by_rows, look_at_clock
from .clock import Clock, StatedWindows
from .resources import Drift, Pace, Resource, RouteLimits
from .windows import Windows


class Rates(NamedTuple):
    """What a unit of each costs in all periods."""

    distance: float
    time: float = 0.0  # of driving, as `ArcData.times` count it


@dataclass(frozen=True, eq=False)
class ArcData:
    """Customers come first. A matrix is made on first use, with 0 where no route drives."""

    n: int
    points: Floats  # NaN where a site has none
    distance: str
    given_lengths: Floats | None
    given_times: Floats | None
    rows: Ints  # of each site in those two
    lacks_roads: bool
    speed: float
    service: Floats
    hours: StatedWindows | None
    drift: Drift

    @classmethod
    def of(cls, instance: Instance, restricted: bool) -> "ArcData":
        n, m = len(instance.customers), len(instance.depots)
        return cls(
            n,
            np.roll(
                np.array([(site.x, site.y) for site in instance.sites], np.float64), -m, axis=0
            ),
            instance.distance,
            instance.matrix,
            instance.time_matrix,
            np.roll(np.arange(n + m), -m),
            instance.lacks_roads,
            instance.limits.speed,
            np.array([customer.service_time for customer in instance.customers] + [0.0] * m),
            StatedWindows.of(instance) if "time windows" in instance.features else None,
            Drift(
                2 * n if "trips" in instance.features else n + 1,
                instance.distance == "great-circle",
                restricted,
            ),
        )

    def in_order(self, sites: Ints) -> "ArcData":
        hours = self.hours and self.hours.in_order(sites)
        points, rows, service = self.points[sites], self.rows[sites], self.service[sites]
        return replace(self, points=points, rows=rows, service=service, hours=hours)

    @property
    def has_matrix(self) -> bool:
        return self.given_lengths is not None or self.given_times is not None

    @cached_property
    def lengths(self) -> Floats:
        return self._new_lengths()

    @cached_property
    def times(self) -> Floats:
        if self.given_times is None:
            return self.lengths if self.speed == 1 else self._new_lengths() / self.speed
        times = self._ordered(self.given_times)
        return np.where(self.lengths < math.inf, times, math.inf) if self.lacks_roads else times

    def cost_at(self, rates: Rates) -> Floats:
        if rates == (1, 0):
            return self.lengths
        cost = priced(self._new_lengths(), rates.distance)
        return cost + priced(self.times.copy(), rates.time) if rates.time else cost

    def cost_between(self, tails: Ints, heads: Ints, rates: Rates) -> Floats:
        """Some entries of `cost_at`."""
        cost = priced(self.lengths[tails, heads], rates.distance)
        return cost + priced(self.times[tails, heads], rates.time) if rates.time else cost

    def resources(self, limits: RouteLimits, pace: Pace) -> dict[str, Resource]:
        """With time windows, `duration` leaves out the waiting, and so is only a relaxation."""
        resources = {}
        if limits.length < math.inf:
            most = self.drift.limit(limits.length, 1.0)
            resources["length"] = Resource(self.lengths, np.zeros(len(self.service)), most)
        if limits.duration < math.inf:
            most = self.drift.limit(limits.duration, self.speed * pace.speed_factor)
            resources["duration"] = self.durations(most, pace)
        return resources

    def windows(self, limits: RouteLimits, pace: Pace) -> Windows | None:
        if self.hours is None:
            return None
        durations = self.durations(limits.duration, pace)
        return Windows.of(durations, self._clock, self.drift, self.n, pace.vehicle)

    def durations(self, limit: float, pace: Pace) -> Resource:
        if (factor := pace.speed_factor) not in self._paced_times:
            self._paced_times[factor] = self.times / factor
        times = self._paced_times[factor]
        return Resource(times, self.service, limit, self.speed * factor, pace.reload_time)

    @cached_property
    def _paced_times(self) -> dict[float, Floats]:
        """By the speed factor, so that like types share them."""
        return {1.0: self.times}

    @cached_property
    def _clock(self) -> Clock:
        assert self.hours
        return Clock.of(self.hours, self.n, self.times, self.service)

    def drivable(self, matrix: Floats) -> Floats:
        matrix[self.n :, self.n :] = 0
        np.fill_diagonal(matrix, 0)
        return matrix

    def _new_lengths(self) -> Floats:
        if self.given_lengths is not None:
            return self._ordered(self.given_lengths)
        return self.drivable(distances(self.points, self.distance, look_at_clock))

    def _ordered(self, given: Floats) -> Floats:
        shape = len(self.rows), len(given)
        return self.drivable(by_rows(lambda part: given[self.rows[part]].take(self.rows, 1), shape))


def priced(amounts: Floats, rate: float) -> Floats:
    """In place. No road stays no road even if it would cost nothing."""
    if rate == 1:
        return amounts
    return np.multiply(amounts, rate, out=amounts, where=rate > 0 or np.isfinite(amounts))
