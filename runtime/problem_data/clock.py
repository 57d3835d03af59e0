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
from ...instances.values.arrays import Floats
from ...instances.values.times import clock_value
from ..preparing import by_rows


class Clock(NamedTuple):
    """Customers come first. It runs slow by the tolerance, so a route's own times need none."""

    earliest: Floats
    latest: Floats  # infinite if there is none

    @classmethod
    def of(cls, instance: Instance, travel: Floats) -> "Clock":
        m = len(instance.depots)
        sites = instance.sites[m:] + instance.sites[:m]
        first = min(clock_value(depot.earliest or 0.0, -1) for depot in instance.depots)
        opens = [max(first, clock_value(site.earliest or 0.0, -1)) for site in sites]
        closes = [None if site.latest is None else clock_value(site.latest, 1) for site in sites]
        stated = sorted({*opens, *(time for time in closes if time is not None)})
        with localcontext(Context(60)):
            gaps = [float(later - time) for time, later in pairwise(stated)]
            longest = _longest_gap(instance, travel, float(stated[-1] - stated[0]))
            # In decimals, since thousands of gaps would add up their errors.
            times = accumulate((Decimal(min(gap, longest)) for gap in gaps), initial=Decimal(0))
            own: dict[Decimal | None, float] = dict(zip(stated, map(float, times), strict=True))
        ends = np.array([[own.get(time, math.inf) for time in end] for end in (opens, closes)])
        return cls(*ends * (1 + TOLERANCE))


def _longest_gap(instance: Instance, travel: Floats, span: float) -> float:
    """Between two times, beyond which its length changes no route's feasibility.

    That is twice what a route can drive and serve, and twice any limit on its duration. A leg that
    is longer than the `span` of all the times fits between no two of them, whatever is cut.
    """

    def longest_legs(rows: slice) -> Floats:
        return np.asarray(travel[rows].max(axis=1, where=travel[rows] <= 2 * span, initial=0))

    legs, n = by_rows(longest_legs, travel.shape), len(instance.customers)
    busy = legs[:n].sum() + legs[n:].max() + sum(c.service_time for c in instance.customers)
    limits = [kind.max_route_duration or 0 for kind in instance.vehicle_types]
    limits.append(instance.limits.max_route_duration or 0)
    return 2 * max(float(busy), *limits) or math.inf
