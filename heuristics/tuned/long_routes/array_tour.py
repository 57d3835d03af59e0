"""One route as a tour of sites in an array. Its only change is to reverse a stretch."""

from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.by_reference import by_reference
from ....runtime.kernels.compiled import as_bool, inline, kernel
from ....runtime.kernels.records import Record, Records, at
from ...random_numbers import Stream


class Flip(Record):
    """The arcs a-b and d-c, which run the same way round, give way to a-d and b-c."""

    a: int
    b: int
    c: int
    d: int


class Option(Record):
    """A site that is worth driving to from another."""

    site: int
    cost: float


class TourState(Record):
    flips: int  # in the log
    change: float  # of the cost, by those flips
    total: float  # of the changes that were kept
    first: int  # this field and the next say which part of the queue is in use
    waiting: int
    ceiling: float  # of an arc's cost
    noise: float  # a gain no larger than this is a rounding error


@by_reference
class ArrayTour(NamedTuple):
    order: Ints
    position: Ints  # of each site in `order`
    cost: Floats  # symmetric
    options: Records[Option]  # each site's are together, the cheapest first
    first_option: Ints  # of each site
    log: Records[Flip]
    queue: Ints  # the sites whose arcs have changed since they were last looked at
    queued: Flags
    state: TourState
    random: Stream


@inline
def arc(tour: ArrayTour, start: int, end: int) -> float:
    return float(min(tour.cost[np.uint64(start), np.uint64(end)], tour.state.ceiling))


@inline
def beside(tour: ArrayTour, site: int, forward: bool) -> int:
    place, size = tour.position[np.uint64(site)] + (1 if forward else -1), len(tour.order)
    return int(tour.order[np.uint64(0 if place == size else size - 1 if place < 0 else place)])


@inline
def lies_between(tour: ArrayTour, start: int, site: int, end: int, forward: bool) -> bool:
    """Whether the way from `start` to `end` has `site` on it, the two ends included."""
    low = tour.position[np.uint64(start if forward else end)]
    high = tour.position[np.uint64(end if forward else start)]
    place = tour.position[np.uint64(site)]
    return bool(low <= place <= high if low <= high else place >= low or place <= high)


@kernel
def flip(tour: ArrayTour, a: int, b: int, c: int, d: int) -> None:
    logged = at(tour.log, tour.state.flips)
    logged.a, logged.b, logged.c, logged.d = a, b, c, d
    tour.state.flips += 1
    _reverse(tour, a, b, d)


@kernel
def take_back(tour: ArrayTour, kept: int) -> None:
    """Undo all flips but the first `kept`."""
    while tour.state.flips > kept:
        tour.state.flips -= 1
        logged = at(tour.log, tour.state.flips)
        _reverse(tour, logged.a, logged.d, logged.b)


@kernel
def _reverse(tour: ArrayTour, before: int, first: int, last: int) -> None:
    """The stretch from `first` to `last`, or the rest of the tour if that is shorter."""
    order, position, size = tour.order, tour.position, len(tour.order)
    if beside(tour, before, as_bool(True)) != first:
        first, last = last, first
    left, right = position[first], position[last]
    count = (right - left) % size + 1
    if 2 * count > size:
        left, right, count = (right + 1) % size, (left - 1) % size, size - count
    for _ in range(count // 2):
        one, other = order[np.uint64(left)], order[np.uint64(right)]
        order[np.uint64(left)], position[np.uint64(other)] = other, left
        order[np.uint64(right)], position[np.uint64(one)] = one, right
        left = left + 1 if left + 1 < size else 0
        right = right - 1 if right else size - 1


@inline
def wake(tour: ArrayTour, site: int) -> None:
    if not tour.queued[site]:
        tour.queued[site] = True
        tour.queue[(tour.state.first + tour.state.waiting) % len(tour.queue)] = site
        tour.state.waiting += 1


@inline
def next_awake(tour: ArrayTour) -> int:
    site = tour.queue[tour.state.first]
    tour.queued[site], tour.state.first = False, (tour.state.first + 1) % len(tour.queue)
    tour.state.waiting -= 1
    return int(site)
