"""The windows' times on the solvers' own clock, which has no more digits than the problem needs.

It starts at the first time that matters, so that Unix seconds give the same numbers as seconds
since midnight. A stretch in which no window opens or closes is cut short if no route can fill it.
"""

import math
from decimal import Context, Decimal, localcontext
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...instances.instance import Instance
from ...instances.limits import TOLERANCE
from ...instances.values.arrays import Floats, Ints
from ...instances.values.times import clock_value
from ..preparing import by_rows


class StatedWindows(NamedTuple):
    """The windows as they are stated, with the customers first."""

    earliest: Floats  # of each site, and then of each type's shift
    latest: Floats  # infinite if there is none
    release: Floats  # of each site
    paces: tuple[float, float]  # the lowest and the highest speed factor
    longest_reload: float | None  # None without trips
    longest_limit: float  # on the duration of a route, of any vehicle type; 0 if there is none

    @classmethod
    def of(cls, instance: Instance) -> "StatedWindows":
        m = len(instance.depots)
        sites = instance.sites[m:] + instance.sites[:m]
        fleet, parts = instance.fleet, [*sites, *instance.fleet]
        factors = [vehicle.speed_factor for vehicle in fleet]
        limits = [
            instance.limits.max_route_duration,
            *(v.max_route_duration for v in instance.fleet),
        ]
        return cls(
            np.array([part.earliest or 0.0 for part in parts]),
            np.array([math.inf if part.latest is None else part.latest for part in parts]),
            np.array([customer.release_time for customer in instance.customers] + [0.0] * m),
            (min(factors), max(factors)),
            max((vehicle.reload_time for vehicle in fleet if vehicle.max_trips > 1), default=None),
            max(limit or 0 for limit in limits),
        )

    def in_order(self, sites: Ints) -> "StatedWindows":
        parts = np.r_[sites, len(self.release) : len(self.latest)]
        earliest, latest = self.earliest[parts], self.latest[parts]
        return self._replace(earliest=earliest, latest=latest, release=self.release[sites])


class Clock(NamedTuple):
    """It runs slow by the tolerance, so a route's own times need none."""

    earliest: Floats
    latest: Floats
    release: Floats

    @classmethod
    def of(cls, hours: StatedWindows, n: int, travel: Floats, service: Floats) -> "Clock":
        opens, ready = (
            [clock_value(t, -1) for t in own.tolist()] for own in (hours.earliest, hours.release)
        )
        first = min(opens[n : len(service)])
        opens, ready = ([max(first, time) for time in own] for own in (opens, ready))
        closes = [None if t == math.inf else clock_value(t, 1) for t in hours.latest.tolist()]
        stated = sorted({*opens, *ready, *(time for time in closes if time is not None)})
        with localcontext(Context(60)):
            gaps = [float(later - time) for time, later in pairwise(stated)]
            busy = _most_driving(hours, n, travel, float(stated[-1] - stated[0])) + sum(
                service.tolist()
            )
            # Beyond this, the length of a gap changes no route's feasibility.
            longest = 2 * max(busy, hours.longest_limit) or math.inf
            # In decimals, since thousands of gaps would add up their errors.
            times = accumulate((Decimal(min(gap, longest)) for gap in gaps), initial=Decimal(0))
            own: dict[Decimal | None, float] = dict(zip(stated, map(float, times), strict=True))
        ends = (
            np.array([own.get(time, math.inf) for time in end]) for end in (opens, closes, ready)
        )
        return cls(*(end * (1 + TOLERANCE) for end in ends))


def _most_driving(hours: StatedWindows, n: int, travel: Floats, span: float) -> float:
    """Of one route. A leg longer than the `span` of all the times fits between no two of them."""
    (slowest, fastest), reload = hours.paces, hours.longest_reload

    def longest_legs(rows: slice) -> Floats:
        return np.asarray(
            travel[rows].max(axis=1, where=travel[rows] <= 2 * span * fastest, initial=0)
        )

    legs = by_rows(longest_legs, travel.shape)
    trips = 1 if reload is None else n
    return float((legs[:n].sum() + trips * legs[n:].max()) / slowest + trips * (reload or 0))
