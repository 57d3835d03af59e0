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

    earliest: Floats
    latest: Floats  # infinite if there is none
    longest_limit: float  # on the duration of a route, of any vehicle type; 0 if there is none

    @classmethod
    def of(cls, instance: Instance) -> "StatedWindows":
        m = len(instance.depots)
        sites = instance.sites[m:] + instance.sites[:m]
        limits = [
            instance.limits.max_route_duration,
            *(v.max_route_duration for v in instance.fleet),
        ]
        return cls(
            np.array([site.earliest or 0.0 for site in sites]),
            np.array([math.inf if site.latest is None else site.latest for site in sites]),
            max(limit or 0 for limit in limits),
        )

    def in_order(self, sites: Ints) -> "StatedWindows":
        return self._replace(earliest=self.earliest[sites], latest=self.latest[sites])


class Clock(NamedTuple):
    """It runs slow by the tolerance, so a route's own times need none."""

    earliest: Floats
    latest: Floats

    @classmethod
    def of(cls, hours: StatedWindows, n: int, travel: Floats, service: Floats) -> "Clock":
        opens = [clock_value(time, -1) for time in hours.earliest.tolist()]
        first = min(opens[n:])
        opens = [max(first, time) for time in opens]
        closes = [None if t == math.inf else clock_value(t, 1) for t in hours.latest.tolist()]
        stated = sorted({*opens, *(time for time in closes if time is not None)})
        with localcontext(Context(60)):
            gaps = [float(later - time) for time, later in pairwise(stated)]
            busy = _most_driving(n, travel, float(stated[-1] - stated[0])) + sum(service.tolist())
            # Beyond this, the length of a gap changes no route's feasibility.
            longest = 2 * max(busy, hours.longest_limit) or math.inf
            # In decimals, since thousands of gaps would add up their errors.
            times = accumulate((Decimal(min(gap, longest)) for gap in gaps), initial=Decimal(0))
            own: dict[Decimal | None, float] = dict(zip(stated, map(float, times), strict=True))
        ends = np.array([[own.get(time, math.inf) for time in end] for end in (opens, closes)])
        return cls(*ends * (1 + TOLERANCE))


def _most_driving(n: int, travel: Floats, span: float) -> float:
    """Of one route. A leg longer than the `span` of all the times fits between no two of them."""

    def longest_legs(rows: slice) -> Floats:
        return np.asarray(travel[rows].max(axis=1, where=travel[rows] <= 2 * span, initial=0))

    legs = by_rows(longest_legs, travel.shape)
    return float(legs[:n].sum() + legs[n:].max())
