"""The shortest tour through some sites: a short one, and the bound of Held and Karp (1971).

`cost` is symmetric. A tour lists its depot first, and again at its end.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.compiled import inline, kernel
from ....runtime.kernels.records import Record

Sites = NDArray[np.uint32]  # unsigned, which spares Numba a test at each use as an index

_LEAST_GAIN = 1e-9  # of the length, so that rounding cannot make a move and its reverse both pay
_TREES = 20  # for one set of sites; its subsets have already brought the penalties near their best
_FIRST_STEP, _COOLING, _MOMENTUM = 1.5, 0.97, 0.4


class DepotTour(Record):
    sites: int
    load: int
    length: float
    bound: float
    trees: int  # that were spent on the bound


class SpanningArrays(NamedTuple):
    degrees: Ints  # by place in the tour
    slopes: Floats  # likewise
    places: Ints  # of the sites that the tree has not reached
    sites: Sites
    parents: Ints
    keys: Floats


@inline
def cheapest_insertion(cost: Floats, stops: Sites, sites: int, site: int) -> tuple[float, int]:
    """The detour, and the place after which it is made."""
    least, best, own = math.inf, 0, cost[site]
    for place in range(sites):
        before, after = stops[place], stops[place + 1]
        detour = own[before] + own[after] - cost[before, after]
        if detour < least:
            least, best = detour, place
    return least, best


@kernel
def shorten(cost: Floats, stops: Sites, tour: DepotTour) -> None:
    """By 2-opt, and by moving single stops, until neither helps."""
    before = math.inf
    while tour.length < before:
        before = tour.length
        for first in range(tour.sites - 1):
            tour.length -= _move_after(cost, stops, tour, first)


@inline
def _move_after(cost: Floats, stops: Sites, tour: DepotTour, first: int) -> float:
    """Make the first move that pays and drops the edge after `first`, and return its gain."""
    a, b, c = stops[first], stops[first + 1], stops[first + 2]
    from_a, from_b, least = cost[a], cost[b], _LEAST_GAIN * tour.length
    without_b = from_a[b] + from_b[c] - from_a[c]
    for second in range(tour.sites):
        u, v = stops[second], stops[second + 1]
        dropped = cost[u, v] - from_b[v]
        reversing, shifting = dropped + from_a[b] - from_a[u], dropped + without_b - from_b[u]
        if reversing > least and second > first + 1:
            _reverse(stops, first + 1, second)
            return float(reversing)
        if shifting > least and u != b and v != b:
            _shift(stops, first + 1, second + (second < first))
            return float(shifting)
    return 0.0


@inline
def _reverse(stops: Sites, low: int, high: int) -> None:
    for step in range((high - low + 1) // 2):
        stops[low + step], stops[high - step] = stops[high - step], stops[low + step]


@inline
def _shift(stops: Sites, source: int, target: int) -> None:
    step = 1 if target > source else -1
    for place in range(source, target, step):
        stops[place], stops[place + step] = stops[place + step], stops[place]


@inline
def can_rise(tour: DepotTour) -> bool:
    return tour.trees < _TREES and tour.bound < tour.length * (1 - _LEAST_GAIN)


@kernel
def raise_bound(
    cost: Floats,
    stops: Sites,
    tour: DepotTour,
    penalties: Floats,
    enough: float,
    scratch: SpanningArrays,
) -> None:
    """By subgradient steps on the sites' penalties. The bound holds whatever they are."""
    degrees, slopes, step = scratch.degrees, scratch.slopes, _FIRST_STEP
    if tour.sites <= 3:  # there is no other tour
        tour.bound = tour.length
    for place in range(tour.sites):
        slopes[place] = 0.0
    while can_rise(tour) and tour.bound < enough:
        value, norm = _one_tree(cost, stops, tour.sites, penalties, scratch), 0.0
        tour.bound, tour.trees = max(tour.bound, value), tour.trees + 1
        for place in range(tour.sites):
            slopes[place] = degrees[place] - 2 + _MOMENTUM * slopes[place]
            norm += slopes[place] * slopes[place]
        for place in range(tour.sites):
            penalties[stops[place]] += step * (tour.length - value) * slopes[place] / max(1, norm)
        step *= _COOLING


@inline
def _one_tree(
    cost: Floats, stops: Sites, sites: int, penalties: Floats, scratch: SpanningArrays
) -> float:
    """The depot's two cheapest edges, and a spanning tree of the others."""
    value, first, second, nearest, next_nearest = 0.0, math.inf, math.inf, 0, 0
    for place in range(1, sites):
        edge = cost[stops[0], stops[place]] + penalties[stops[place]]
        value, scratch.degrees[place] = value - 2 * penalties[stops[place]], 0
        if edge < first:
            first, second, nearest, next_nearest = edge, first, place, nearest
        elif edge < second:
            second, next_nearest = edge, place
    scratch.degrees[0], scratch.degrees[nearest], scratch.degrees[next_nearest] = 2, 1, 1
    return value + first + second + _spanning_tree(cost, stops, sites, penalties, scratch)


@inline
def _spanning_tree(
    cost: Floats, stops: Sites, count: int, penalties: Floats, scratch: SpanningArrays
) -> float:
    """Prim's, which adds to the degrees."""
    degrees, _, places, sites, parents, keys = scratch
    for left in range(count - 2):
        places[left], sites[left], keys[left] = left + 2, stops[left + 2], math.inf
    value, last = 0.0, 1
    for left in range(count - 2, 0, -1):
        edges, own, least, best = cost[stops[last]], penalties[stops[last]], math.inf, 0
        for other in range(left):
            edge = edges[sites[other]] + penalties[sites[other]] + own
            key, parent = keys[other], parents[other]
            parents[other] = last if edge < key else parent
            keys[other] = key = min(key, edge)
            best, least = other if key < least else best, min(key, least)
        value, last, end = value + least, places[best], left - 1
        degrees[last] += 1
        degrees[parents[best]] += 1
        places[best], sites[best] = places[end], sites[end]
        parents[best], keys[best] = parents[end], keys[end]
    return value
