"""A depot set by the greedy rule for set covering, where depots are too many to search among."""

import heapq

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.preparing import look_at_clock


def greedy_set(reach: Floats, demand: Ints, capacity: Floats, opening: Floats) -> Flags:
    """Again and again, the depot that serves some of the demand left at the least cost a unit.

    `reach` is customer × depot. A depot's price only rises as others take its customers, so it is
    worked out anew only when it comes first.
    """
    left, room, chosen = demand.astype(float), capacity.copy(), np.zeros(len(capacity), np.bool_)
    waiting = np.flatnonzero(left)
    prices = sorted((opening[j] / room[j], int(j)) for j in np.flatnonzero(room > 0))
    while prices and len(waiting):
        look_at_clock()
        depot = heapq.heappop(prices)[1]
        fixed = 0.0 if chosen[depot] else opening[depot]
        price, served, loads = _best_offer(reach[waiting, depot], left[waiting], room[depot], fixed)
        if not prices or price <= prices[0][0]:
            left[waiting[served]] -= loads
            chosen[depot], room[depot], price = True, room[depot] - loads.sum(), 0.0
            waiting = waiting[left[waiting] > 0.5]
        if room[depot] > 0.5:
            heapq.heappush(prices, (price, depot))
    return chosen


def _best_offer(
    reach: Floats, left: Floats, room: float, fixed: float
) -> tuple[float, Ints, Floats]:
    """The price of a unit, the nearest customers who get it, and how much each gets."""
    count = min(len(left), 1 + int(2 * room / left.mean()))
    nearest = np.flatnonzero(reach <= np.partition(reach, count - 1)[count - 1])
    nearest = nearest[np.argsort(reach[nearest], kind="stable")]
    held = np.minimum(np.cumsum(left[nearest]), room)
    loads = np.diff(held, prepend=0)
    prices = (fixed + np.cumsum(loads * reach[nearest])) / held
    last = int(prices.argmin())
    return float(prices[last]), nearest[: last + 1], loads[: last + 1]
