"""Moves that add, remove and shift a vehicle's reloads, or hand its trips to another vehicle."""

from .....runtime.kernels.compiled import as_bool, as_int, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ....random_numbers import below, uniform
from ... import constants
from ..records import Search
from ..rich.booking import detach, link, settle
from ..rich.days import first_trip, own_times, span
from ..rich.evaluator import depot_index, nobody, way_of
from ..rich.fleet import attach, retype
from ..rich.openings import best_opening
from ..rich.segments import merged, read
from ..rich.state import EARLIER, Rich
from ..solution import empty_route
from .route_moves import cut, exchange_routes, paste


@inline
def change_trips(rich: Rich | None, search: Search, customer: int, depot: int) -> None:
    """Around this customer's trip. `depot` is one to which its whole day could go."""
    if rich is None:
        return
    _change_trips(rich, search, customer, depot)


@kernel
def _change_trips(rich: Rich, search: Search, customer: int, depot: int) -> None:
    head, draw = at(search.node, customer).route, uniform(search.random)
    if draw < constants.NEW_RELOADS:
        _reload_before(rich, search, customer)
    elif draw < constants.DROPPED_RELOADS:
        _drop_reload(rich, search, head)
    elif draw < constants.MOVED_TRIPS:
        _to_best_opening(rich, search, head)
    elif draw < constants.MOVED_DAYS and depot != depot_index(search, head):
        move_day(rich, search, head, depot)
    else:
        _trade(rich, search, head, _other_trip(search, head))


@inline
def _reload_before(rich: Rich, search: Search, customer: int) -> None:
    """The rest of its trip follows at once, or half the time wherever it fits best."""
    head, forward = at(search.node, customer).route, as_bool(True)
    target = empty_route(search, depot_index(search, head))
    if target != NOWHERE:
        first = search.counters.removed
        paste(search, target, forward, first, cut(search, customer, forward))
        attach(rich, search, target, head, at(rich.trip, head).later, at(rich.route, head).vehicle)
        if uniform(search.random) < 0.5:
            _to_best_opening(rich, search, target)


@inline
def _drop_reload(rich: Rich, search: Search, head: int) -> None:
    later, forward = at(rich.trip, head).later, as_bool(True)
    if later != NOWHERE:
        first = search.counters.removed
        last = cut(search, at(search.node, later).next, forward)
        paste(search, at(search.node, head).prev, forward, first, last)


@kernel
def _to_best_opening(rich: Rich, search: Search, head: int) -> None:
    earlier = at(rich.trip, head).earlier
    detach(rich, search, head)
    settle(rich, search)
    best = best_opening(rich, search, head, way_of(at(rich.route, head)), nobody(rich), earlier)
    attach(rich, search, head, best.earlier, best.later, best.vehicle)


@inline
def _other_trip(search: Search, head: int) -> int:
    depot = at(search.depot, depot_index(search, head))
    return depot.first + below(search.random, depot.top - depot.first)


@inline
def _trade(rich: Rich, search: Search, head: int, other: int) -> None:
    """Two vehicles swap the rest of their days, from trips that leave at about the same time."""
    if not at(search.node, other).stops or first_trip(rich, head) == first_trip(rich, other):
        exchange_routes(search, head, other)
        return
    own, its = at(rich.route, head).vehicle, at(rich.route, other).vehicle
    before, earlier = at(rich.trip, head).earlier, _last_before(rich, other, _leaving(rich, head))
    other = first_trip(rich, other) if earlier == NOWHERE else at(rich.trip, earlier).later
    link(rich, search, before, other)
    link(rich, search, earlier, head)
    if uniform(search.random) < constants.SINGLE_TRIPS and other != NOWHERE:
        after, later = at(rich.trip, head).later, at(rich.trip, other).later
        link(rich, search, other, after)
        link(rich, search, head, later)
    retype(rich, search, head, its)
    if other != NOWHERE:
        retype(rich, search, other, own)


@inline
def _leaving(rich: Rich, head: int) -> float:
    """When its vehicle is ready for it, at the earliest."""
    so_far = span(rich, head, EARLIER)
    return so_far.earliest + so_far.duration - so_far.warp


@inline
def _last_before(rich: Rich, head: int, time: float) -> int:
    """Of this day's trips, the one after which it is ready nearest to that time; or NOWHERE."""
    head, best = first_trip(rich, head), as_int(NOWHERE)
    nearest = abs(_leaving(rich, head) - time)
    while head != NOWHERE:
        done = merged(read(span(rich, head, EARLIER)), 0.0, own_times(rich, head))
        apart = abs(done.earliest + done.duration - done.warp - time)
        if apart < nearest:
            best, nearest = head, apart
        head = at(rich.trip, head).later
    return best


@kernel
def move_day(rich: Rich, search: Search, head: int, depot: int) -> None:
    """All its trips, as far as the depot has room for routes."""
    head, last = first_trip(rich, head), as_int(NOWHERE)
    while head != NOWHERE:
        target = empty_route(search, depot)
        if target != NOWHERE and at(search.node, head).stops:
            detach(rich, search, target)  # it may have been emptied just now
            exchange_routes(search, head, target)
            link(rich, search, last, target)
            last = target
        head = at(rich.trip, head).later
