"""Keeps each route's `Worth` in the totals.

A stop only changes its route's sums. The route is evaluated when the totals are next needed, so
that moving many customers takes one pass. An undo puts back a copy.
"""

from .....instances.values.arrays import Floats
from .....runtime.kernels.compiled import inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ..records import Search
from .days import (
    excess_trips,
    first_trip,
    lasting,
    own_times,
    preceded,
    shift_end,
    shift_start,
    span,
)
from .edits import leg
from .evaluator import Worth, carry, depot_index, nobody, way_of, worth_as
from .segments import TimeSegment, merged, read, store
from .state import EARLIER, LATER, OWN, Breaches, Rich, RouteState


@inline
def book_stop(
    rich: Rich | None, search: Search, place: int, customer: int, end: int, sign: int
) -> None:
    """A customer has come between two nodes (sign 1), or has left from there (sign -1)."""
    if rich is None:
        return
    if rich.rules.routes:
        _book_stop(rich, search, place, customer, at(search.node, end).site, sign)


@kernel
def _book_stop(rich: Rich, search: Search, place: int, customer: int, end: int, sign: int) -> None:
    head, start, tables = at(search.node, place).route, at(search.node, place).site, rich.tables
    route = touch(rich, search, head)
    route.changed = customer if sign > 0 and route.changed == NOWHERE else head
    route.service += sign * at(tables.window, customer).duration
    if rich.rules.lengths:
        route.length += sign * detour(tables.length, start, customer, end)
    if rich.rules.driving:
        route.drive += sign * detour(tables.time, start, customer, end)
    if rich.rules.quotes:
        route.travel += sign * capped_detour(search, start, customer, end)
        carry(rich, head, depot_index(search, head), customer, sign)


@inline
def detour(spent: Floats, start: int, customer: int, end: int) -> float:
    return leg(spent, start, customer) + leg(spent, customer, end) - leg(spent, start, end)


@inline
def capped_detour(search: Search, start: int, customer: int, end: int) -> float:
    """No type's rate applies to the penalty for a forbidden arc."""
    cap, direct = search.penalties.lowest_ceiling, leg(search.cost, start, end)
    there, onward = leg(search.cost_to, customer, start), leg(search.cost, customer, end)
    return min(there, cap) + min(onward, cap) - min(direct, cap)


@inline
def touch(rich: Rich, search: Search, head: int) -> RouteState:
    """Before any change to a route."""
    route, tally = _saved(rich, search, head), rich.tally
    if not route.stale:
        route.stale, route.changed, rich.stale[tally.stale] = True, NOWHERE, head
        tally.stale += 1
    return route


@inline
def _saved(rich: Rich, search: Search, head: int) -> RouteState:
    route, tally = at(rich.route, head), rich.tally
    if route.touched_at != search.counters.clock:
        rich.touched[tally.touched], rich.saved[tally.touched] = head, route
        for place in range(rich.cargo.shape[1] * rich.rules.cargo):
            rich.saved_cargo[tally.touched, place] = rich.cargo[head, place]
        if rich.rules.days:
            _save_trip(rich, head, tally.touched)
        route.touched_at, tally.touched = search.counters.clock, tally.touched + 1
    return route


@kernel
def _save_trip(rich: Rich, head: int, index: int) -> None:
    rich.saved_trip[index] = at(rich.trip, head)
    for which in range(3):
        rich.saved_span[3 * index + which] = span(rich, head, which)


@kernel
def link(rich: Rich, search: Search, earlier: int, later: int) -> None:
    """One trip follows the other. If either is NOWHERE, the other ends or begins a day."""
    if earlier != NOWHERE:
        touch(rich, search, earlier)
        at(rich.trip, earlier).later = later
    if later != NOWHERE:
        touch(rich, search, later)
        at(rich.trip, later).earlier = earlier


@inline
def detach(rich: Rich, search: Search, head: int) -> None:
    """The trip gets a vehicle of its own, and its day closes the gap."""
    trip = at(rich.trip, head)
    if trip.earlier != NOWHERE or trip.later != NOWHERE:
        link(rich, search, trip.earlier, trip.later)
        touch(rich, search, head)
        trip.earlier = trip.later = NOWHERE


@inline
def settle(rich: Rich | None, search: Search) -> None:
    if rich is None:
        return
    if rich.tally.stale:
        _settle(rich, search)


@kernel
def _settle(rich: Rich, search: Search) -> None:
    if rich.rules.days:
        _settle_days(rich, search)
    for head in rich.stale[: rich.tally.stale]:
        route, node, worth = at(rich.route, head), at(search.node, head), Worth(0.0, 0.0, 0.0, 0.0)
        if not rich.rules.windows:
            route.duration = route.drive + route.service
        elif route.changed != NOWHERE:
            times = _merge_segments(rich, search, head, route.changed)
            route.duration, route.lateness = times.duration, times.warp
        if node.stops:
            depot, way = depot_index(search, head), way_of(route)
            worth = worth_as(rich, depot, route.vehicle, way, node.load, head, nobody(rich))
        else:  # rounding errors end here
            route.travel = route.length = route.drive = route.service = 0.0
        _enter(rich, search, route, worth)
        _count_as(rich, route.counted, (1 + route.vehicle) * (node.stops > 0))
        route.counted, route.stale = (1 + route.vehicle) * (node.stops > 0), False
    rich.tally.stale = 0


@kernel
def _settle_days(rich: Rich, search: Search) -> None:
    """An empty trip leaves its day, which makes its neighbours stale too."""
    index = 0
    while index < rich.tally.stale:
        head, index = rich.stale[index], index + 1
        route, trip = at(rich.route, head), at(rich.trip, head)
        trip.booked = False
        if route.changed != NOWHERE:
            store(span(rich, head, OWN), _merge_segments(rich, search, head, route.changed))
            trip.release, trip.merged_at, node = 0.0, search.counters.clock, head
            for _ in range(at(search.node, head).stops):
                node = at(search.node, node).next
                trip.release = max(trip.release, rich.tables.release[node])
        if not at(search.node, head).stops:
            route.travel = route.length = route.drive = route.service = 0.0
            detach(rich, search, head)
    for head in rich.stale[: rich.tally.stale]:
        if not at(rich.trip, head).booked:
            _book_day(rich, search, first_trip(rich, head))
        at(rich.route, head).stale = False
    rich.tally.stale = 0


@kernel
def _book_day(rich: Rich, search: Search, first: int) -> None:
    """Only the first trip's warp and length enter the totals, since all have the day's."""
    index, depot = at(rich.route, first).vehicle, depot_index(search, first)
    vehicle, used = at(rich.vehicle, index), at(search.node, first).stops > 0
    so_far, length, trips, head, last = shift_start(vehicle), 0.0, 0, first, first
    while head != NOWHERE:
        length, trips, last = length + _saved(rich, search, head).length, trips + 1, head
        store(span(rich, head, EARLIER), lasting(so_far, vehicle.reload_time * (head != first)))
        so_far = merged(read(span(rich, head, EARLIER)), 0.0, own_times(rich, head))
        head = at(rich.trip, head).later
    rest, whole = shift_end(vehicle), merged(so_far, 0.0, shift_end(vehicle))
    while last != NOWHERE:
        route, trip, worth = at(rich.route, last), at(rich.trip, last), Worth(0.0, 0.0, 0.0, 0.0)
        store(span(rich, last, LATER), rest)
        rest = preceded(merged(own_times(rich, last), 0.0, rest), vehicle.reload_time)
        route.warp, route.overlength = (
            route.warp * (not route.reloaded),
            route.overlength * (not route.reloaded),
        )
        route.duration, route.lateness, route.other_length = (
            whole.duration,
            whole.warp,
            length - route.length,
        )
        route.reloaded, trip.trips, trip.booked = last != first, trips, True
        if used:
            load = at(search.node, last).load
            worth = worth_as(rich, depot, index, way_of(route), load, last, nobody(rich))
        if last == first:
            _enter(
                rich, search, route, Worth(*worth[:3], worth.misfit + excess_trips(vehicle, trips))
            )
        else:
            _enter(rich, search, route, Worth(worth.cost, 0.0, 0.0, worth.misfit))
            route.warp, route.overlength = worth.warp, worth.overlength
        counted = (1 + index) * (used and last == first)
        _count_day(rich, depot, route.counted, counted)
        route.counted, last = counted, trip.earlier


@kernel
def _count_day(rich: Rich, depot: int, old: int, new: int) -> None:
    """Where vehicles reload, a depot's slots for routes no longer limit its vehicles."""
    _count_as(rich, old, new)
    sign, days, most = int(new > 0) - int(old > 0), rich.depot_days[depot], rich.tally.days
    if sign and rich.rules.trips:
        rich.breaches.surplus += sign * (
            max(days, days + sign) > at(rich.tables.depot, depot).most_days
        )
        rich.breaches.surplus += sign * (max(most, most + sign) > rich.rules.most_days)
        rich.depot_days[depot], rich.tally.days = days + sign, most + sign


@inline
def _enter(rich: Rich, search: Search, route: RouteState, worth: Worth) -> None:
    total = rich.breaches
    search.totals.cost += worth.cost - route.cost
    total.warp, total.late_routes = _summed(total.warp, total.late_routes, route.warp, worth.warp)
    total.overlength, total.long_routes = _summed(
        total.overlength, total.long_routes, route.overlength, worth.overlength
    )
    total.misfit, total.misfit_routes = _summed(
        total.misfit, total.misfit_routes, route.misfit, worth.misfit
    )
    route.cost, route.warp, route.overlength, route.misfit = worth


@inline
def _summed(total: float, routes: int, old: float, new: float) -> tuple[float, int]:
    routes += int(new > 0) - int(old > 0)
    return total + (new - old) if routes else 0.0, routes


@inline
def _count_as(rich: Rich, old: int, new: int) -> None:
    """A route goes from one type to another, both as in `RouteState.counted`."""
    if old and old != new:
        vehicle = at(rich.vehicle, old - 1)
        vehicle.routes -= 1
        rich.breaches.surplus -= vehicle.routes >= vehicle.most
        rich.tally.spare += vehicle.routes < vehicle.most
    if new and old != new:
        vehicle = at(rich.vehicle, new - 1)
        rich.breaches.surplus += vehicle.routes >= vehicle.most
        rich.tally.spare -= vehicle.routes < vehicle.most
        vehicle.routes += 1


@kernel
def _merge_segments(rich: Rich, search: Search, head: int, changed: int) -> TimeSegment:
    """Those on either side of `changed`. It returns the whole route's."""
    nodes, window = search.node, rich.tables.window
    depot, whole = read(at(window, at(nodes, head).site)), changed == head
    pace = at(rich.route, head).pace
    last = head if whole else at(nodes, changed).prev
    rest, times = depot if whole else read(at(rich.after, last)), read(at(rich.before, last))
    while at(nodes, last).next != head:
        node = at(nodes, last).next
        times, last = (
            merged(times, pace * _time_from(rich, search, last), read(at(window, node))),
            node,
        )
        store(at(rich.before, node), times)
    node = last if whole else changed
    store(at(rich.after, node), rest)
    while node != head:
        rest = merged(read(at(window, node)), pace * _time_from(rich, search, node), rest)
        node = at(nodes, node).prev
        store(at(rich.after, node), rest)
    return merged(times, pace * _time_from(rich, search, last), depot)


@inline
def _time_from(rich: Rich, search: Search, node: int) -> float:
    """The node's own arc is in the processor's cache, and the matrix seldom is."""
    start = at(search.node, node)
    if rich.rules.time_is_cost:
        return float(start.arc)
    return leg(rich.tables.time, start.site, at(search.node, start.next).site)


@inline
def mark_routes(rich: Rich | None, search: Search) -> None:
    if rich is None:
        return
    settle(rich, search)
    rich.tally.touched = 0
    _copy(rich.breaches, rich.marked)


@inline
def restore_routes(rich: Rich | None, search: Search) -> None:
    """Once the stops are back in their places."""
    if rich is None:
        return
    for index in range(rich.tally.touched):
        head, saved, merges = rich.touched[index], at(rich.saved, index), rich.rules.windows
        if rich.rules.days:
            merges = _restore_trip(rich, search, head, index)
        else:
            _count_as(rich, at(rich.route, head).counted, saved.counted)
        rich.route[head] = saved
        for place in range(rich.cargo.shape[1] * rich.rules.cargo):
            rich.cargo[head, place] = rich.saved_cargo[index, place]
        if merges:
            _merge_segments(rich, search, head, head)
    rich.tally.touched = rich.tally.stale = 0
    _copy(rich.marked, rich.breaches)


@kernel
def _restore_trip(rich: Rich, search: Search, head: int, index: int) -> bool:
    """Whether its stops' segments have changed."""
    counted, merged_at = at(rich.route, head).counted, at(rich.trip, head).merged_at
    _count_day(rich, depot_index(search, head), counted, at(rich.saved, index).counted)
    rich.trip[head] = at(rich.saved_trip, index)
    for which in range(3):
        rich.span[3 * head + which] = at(rich.saved_span, 3 * index + which)
    return merged_at == search.counters.clock


@inline
def _copy(source: Breaches, target: Breaches) -> None:
    target.warp, target.late_routes = source.warp, source.late_routes
    target.overlength, target.long_routes = source.overlength, source.long_routes
    target.misfit, target.misfit_routes = source.misfit, source.misfit_routes
    target.surplus = source.surplus
