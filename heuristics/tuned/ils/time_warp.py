"""Time windows inside the local search (Vidal, Crainic, Gendreau and Prins, 2013).

A vehicle that is late goes back in time, and pays for that time warp. So does one that takes too
long. Each node knows its route up to itself and from itself on, so an insertion is two merges.
Without windows a search has None in their place, and Numba compiles all this to nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.by_reference import by_reference
from ....runtime.kernels.compiled import inline, kernel
from ....runtime.kernels.records import Record, Records, at, column
from ....runtime.problem_data.data import ProblemData
from .limits import Penalty, adapt
from .nodes import ListNode

Span = tuple[float, float, float, float]  # a `Segment` as a value


class Segment(Record):
    """Stops in a row. It is shortest, and has the least warp, if it starts within its window."""

    duration: float
    warp: float
    earliest: float
    latest: float


class RouteTime(Record):
    warp: float
    lateness: float  # its warp by the windows alone
    duration: float
    max_duration: float  # of its vehicle type
    stale: bool
    changed: int  # the node from which its segments are stale; its head if all are


class Warp(Record):
    total: float
    late_routes: int
    stale_routes: int
    limited: bool  # whether any route has a `max_duration`


class Times(NamedTuple):
    """What all searches can share."""

    travel: Floats
    travel_to: Floats  # the transpose
    own: Records[Segment]  # of each site alone
    max_duration: float
    limited: bool


@by_reference
class TimeState(NamedTuple):
    travel: Floats
    travel_to: Floats
    own: Records[Segment]
    prefix: Records[Segment]  # of each node: from the depot through it
    suffix: Records[Segment]  # from it to the depot; a head's are the depot alone
    route: Records[RouteTime]  # by head
    stale: Ints  # the heads of the routes that have changed
    warp: Warp
    penalty: Penalty


def times_of(data: ProblemData) -> Times | None:
    """Infinite times become ones that no route could meet, so that no NaN arises."""
    if (windows := data.windows) is None:
        return None
    travel, latest = windows.travel, windows.latest
    if data.instance.lacks_roads:
        longest = travel.max(where=travel < math.inf, initial=0)
        travel = np.minimum(travel, longest)  # a missing road has its own penalty
    never = 2 * (windows.earliest.max() + (data.n + 1) * (travel.max() + windows.service.max()))
    own = Segment.zeros(len(travel))
    column(own, Segment.duration)[:] = windows.service
    column(own, Segment.earliest)[:] = windows.earliest
    column(own, Segment.latest)[:] = np.clip(latest, windows.earliest, max(never, 1.0))
    plain = data.instance.matrix is None and data.instance.time_matrix is None
    if plain and np.array_equal(travel, data.cost):
        travel = data.cost  # one matrix takes less of the processor's cache than two
    longest = windows.max_duration, "route duration" in data.instance.features
    return Times(travel, travel if plain else travel.T.copy(), own, *longest)


def new_timed(times: Times | None, nodes: Records[ListNode]) -> TimeState | None:
    if times is None:
        return None
    sites, warp = column(nodes, ListNode.site), Warp.zero()
    prefix, suffix = times.own[sites], times.own[sites]  # type: ignore[call-overload]
    warp.limited, stale = times.limited, np.zeros(len(nodes), np.int64)
    routes = RouteTime.zeros(len(nodes))
    column(routes, RouteTime.max_duration)[:] = times.max_duration
    return TimeState(*times[:3], prefix, suffix, routes, stale, warp, Penalty.zero())


@inline
def _span(segment: Segment) -> Span:
    return segment.duration, segment.warp, segment.earliest, segment.latest


@inline
def _store(segment: Segment, span: Span) -> None:
    segment.duration, segment.warp, segment.earliest, segment.latest = span


@inline
def _merged(first: Span, travel: float, second: Span) -> Span:
    delay = first[0] - first[1] + travel
    wait, warp = max(0.0, second[2] - delay - first[3]), max(0.0, first[2] + delay - second[3])
    return (
        first[0] + travel + wait + second[0],
        first[1] + warp + second[1],
        max(second[2] - delay, first[2]) - wait,
        min(second[3] - delay, first[3]) + warp,
    )


@inline
def _warp_of(route: RouteTime, span: Span) -> float:
    return max(span[1], span[0] - route.max_duration)


@inline
def limit_duration(timed: TimeState | None, head: int, longest: float) -> None:
    if timed is None:
        return
    route = at(timed.route, head)
    if route.max_duration != longest:
        route.max_duration = longest
        if not route.stale:
            _book_warp(timed.warp, route, max(route.lateness, route.duration - longest))


@inline
def overtime_penalty(timed: TimeState | None, head: int, longest: float) -> float:
    """What such a limit on its duration adds to the penalty of a route that is not stale."""
    if timed is None:
        return 0.0
    route = at(timed.route, head)
    return timed.penalty.price * max(0.0, route.duration - longest - route.lateness)


@inline
def _book_warp(warp: Warp, route: RouteTime, now: float) -> None:
    warp.total += now - route.warp
    warp.late_routes += int(now > 0) - int(route.warp > 0)
    route.warp = now


@inline
def touch(timed: TimeState | None, head: int, changed: int) -> None:
    """Note that a customer has joined a route; or, with its head, any other change."""
    if timed is None:
        return
    route = at(timed.route, head)
    route.changed = head if route.stale else changed
    if not route.stale:
        route.stale, timed.stale[timed.warp.stale_routes] = True, head
        timed.warp.stale_routes += 1


@inline
def refresh(timed: TimeState | None, nodes: Records[ListNode]) -> None:
    """Only when the segments are needed, so that moving many customers takes one pass."""
    if timed is None:
        return
    if timed.warp.stale_routes:
        _refresh(timed, nodes)


@kernel
def _refresh(timed: TimeState, nodes: Records[ListNode]) -> None:
    warp = timed.warp
    for head in timed.stale[: warp.stale_routes]:
        route, depot = at(timed.route, head), at(nodes, head)
        whole = route.changed == head
        _extend_prefixes(timed, nodes, depot.next if whole else route.changed, head)
        _extend_suffixes(timed, nodes, depot.prev if whole else route.changed, head)
        home = timed.travel_to[np.uint64(depot.site), np.uint64(at(nodes, depot.prev).site)]
        trip = _merged(_span(at(timed.prefix, depot.prev)), home, _span(at(timed.suffix, head)))
        _book_warp(warp, route, _warp_of(route, trip))
        route.duration, route.lateness, route.stale = trip[0], trip[1], False
    warp.stale_routes, warp.total = 0, warp.total if warp.late_routes else 0.0


@inline
def _extend_prefixes(timed: TimeState, nodes: Records[ListNode], node: int, head: int) -> None:
    before = at(nodes, node).prev
    span, site = _span(at(timed.prefix, before)), at(nodes, before).site
    while node != head:
        travel = timed.travel[np.uint64(site), np.uint64(node)]
        span = _merged(span, travel, _span(at(timed.own, node)))
        _store(at(timed.prefix, node), span)
        site, node = node, at(nodes, node).next


@inline
def _extend_suffixes(timed: TimeState, nodes: Records[ListNode], node: int, head: int) -> None:
    after = at(nodes, node).next
    span, site = _span(at(timed.suffix, after)), at(nodes, after).site
    while node != head:
        travel = timed.travel[np.uint64(node), np.uint64(site)]
        span = _merged(_span(at(timed.own, node)), travel, span)
        _store(at(timed.suffix, node), span)
        site, node = node, at(nodes, node).prev


@inline
def with_warp_penalty(
    timed: TimeState | None,
    price: float,
    rival: float,
    place: int,
    before: ListNode,
    customer: int,
    end: int,
) -> float:
    """`price`, plus what a visit after the node `place` would add to the penalty."""
    if timed is None:
        return price
    own, first = _span(at(timed.own, customer)), _span(at(timed.prefix, place))
    last, route = _span(at(timed.suffix, before.next)), at(timed.route, max(0, before.route))
    there = timed.travel_to[np.uint64(customer), np.uint64(before.site)]
    onward = timed.travel[np.uint64(customer), np.uint64(end)]
    # The windows' part of the two merges needs no branch, and rules out most places.
    arrival = first[2] + first[0] - first[1] + there
    leaving = min(max(arrival, own[2]), own[3]) + own[0]
    warp = first[1] + max(0.0, arrival - own[3]) + max(0.0, leaving + onward - last[3]) + last[1]
    paid = price + timed.penalty.price * (warp - route.warp)
    if timed.warp.limited and paid < rival:
        warp = _warp_of(route, _merged(_merged(first, there, own), onward, last))
        paid = price + timed.penalty.price * (warp - route.warp)
    return float(paid)


@inline
def warp_penalty(timed: TimeState | None, nodes: Records[ListNode], usual: bool) -> float:
    """At the current price, or at the `usual` one."""
    if timed is None:
        return 0.0
    refresh(timed, nodes)
    return (timed.penalty.usual if usual else timed.penalty.price) * timed.warp.total


@inline
def is_on_time(timed: TimeState | None, nodes: Records[ListNode]) -> bool:
    if timed is None:
        return True
    refresh(timed, nodes)
    return timed.warp.late_routes == 0


@inline
def adapt_warp_penalty(
    timed: TimeState | None, nodes: Records[ListNode], rise: float, fall: float
) -> None:
    if timed is None:
        return
    adapt(timed.penalty, fall if is_on_time(timed, nodes) else rise)


@inline
def by_window(timed: TimeState | None, customer: int, otherwise: float, rule: int) -> float:
    """How urgent a customer's reinsertion is: the narrowest first, the earliest, or the latest."""
    if timed is None:
        return otherwise
    own = at(timed.own, customer)
    if rule == 0:
        return otherwise
    return own.earliest - own.latest if rule == 1 else -own.earliest if rule == 2 else own.latest
