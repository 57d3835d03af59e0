"""What a route would be worth after a change, which is priced before it is made."""

from typing import NamedTuple

import numpy as np

from .....instances.values.arrays import Floats
from .....runtime.kernels.compiled import as_bool, as_int, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ..penalties import TIME
from ..records import Search
from .days import in_day
from .evaluator import Way, carry, depot_index, nobody, penalised, worth_as, worth_of
from .segments import merged, read
from .state import Rich


class String(NamedTuple):
    """Stops in a row, in their route's order."""

    first: int
    last: int


class Edit(NamedTuple):
    """A route loses `gone`, and gains `come` from elsewhere after `place`. Either may be empty."""

    place: int
    gone: String
    come: String
    turned: bool


@inline
def nothing() -> String:
    return String(as_int(NOWHERE), as_int(NOWHERE))


@inline
def unchanged(head: int) -> Edit:
    return Edit(head, nothing(), nothing(), as_bool(False))


@inline
def leg(matrix: Floats, start: int, end: int) -> float:
    return float(matrix[np.uint64(start), np.uint64(end)])


@inline
def _arriving(search: Search, edit: Edit, node: int) -> int:
    """The stop of `come` that follows `place` or one of its own; NOWHERE after the last."""
    if node == edit.place:
        return edit.come.last if edit.turned else edit.come.first
    if node == (edit.come.first if edit.turned else edit.come.last):
        return as_int(NOWHERE)
    return int(at(search.node, node).prev if edit.turned else at(search.node, node).next)


@inline
def _following(search: Search, edit: Edit, head: int, node: int) -> int:
    if node == edit.place or at(search.node, node).route != head:
        arriving, node = _arriving(search, edit, node), edit.place
        if arriving != NOWHERE:
            return arriving
    node = at(search.node, node).next
    return int(at(search.node, edit.gone.last).next if node == edit.gone.first else node)


@kernel
def way_after(rich: Rich, search: Search, edit: Edit) -> tuple[Way, int]:
    """With the route's load. Its cargo is left in the row for trials."""
    head, rules, tables = at(search.node, edit.place).route, rich.rules, rich.tables
    node, site, row = head, at(search.node, head).site, nobody(rich) - 1
    travel, length, drive, service, load = 0.0, 0.0, 0.0, 0.0, 0
    times, route, release = read(at(tables.window, site)), at(rich.route, head), 0.0
    for place in range(rich.cargo.shape[1]):
        rich.cargo[row, place] = 0
    while True:
        node, start = _following(search, edit, head, node), site
        site = at(search.node, node).site
        travel += min(leg(search.cost, start, site), search.penalties.lowest_ceiling)
        length += leg(tables.length, start, site) if rules.lengths else 0.0
        drive += leg(tables.time, start, site) if rules.driving else 0.0
        if rules.windows:
            travel_time = route.pace * leg(tables.time, start, site)
            times = merged(times, travel_time, read(at(tables.window, site)))
        if node == head:
            times = in_day(rich, head, times, release) if rules.days else times
            duration = times.duration if rules.windows else drive + service
            sums = travel, length + route.other_length, drive, service
            return Way(*sums, duration, times.warp, route.reloaded), load
        release = max(release, tables.release[site]) if rules.days else 0.0
        load, service = (
            load + at(search.node, node).load,
            service + at(tables.window, site).duration,
        )
        carry(rich, row, depot_index(search, head), node, as_int(1))


@kernel
def price_after(rich: Rich, search: Search, edit: Edit, vehicle: int) -> float:
    """The route's penalised `Worth`, as this type."""
    way, load = way_after(rich, search, edit)
    depot = depot_index(search, at(search.node, edit.place).route)
    return penalised(
        search, worth_as(rich, depot, vehicle, way, load, nobody(rich) - 1, nobody(rich))
    )


@inline
def added_price(rich: Rich, search: Search, edit: Edit) -> float:
    """Besides the search's own costs and the overloads, which every move prices by itself."""
    route = at(rich.route, at(search.node, edit.place).route)
    return price_after(rich, search, edit, route.vehicle) - penalised(search, worth_of(route))


@kernel
def lateness_price(rich: Rich, search: Search, edit: Edit) -> float:
    """The windows' part of that, from the segments. It knows `gone` only right behind `place`."""
    tables, before = rich.tables, at(search.node, edit.place)
    times, site = read(at(rich.before, edit.place)), before.site
    node, route = _arriving(search, edit, edit.place), at(rich.route, before.route)
    release = at(rich.trip, before.route).release if rich.rules.days else 0.0
    while node != NOWHERE:
        times = merged(
            times, route.pace * leg(tables.time, site, node), read(at(tables.window, node))
        )
        release = max(release, tables.release[node]) if rich.rules.days else 0.0
        site, node = node, _arriving(search, edit, node)
    last = edit.gone.last if before.next == edit.gone.first else edit.place
    onward = leg(tables.time, site, at(search.node, at(search.node, last).next).site)
    times = merged(times, route.pace * onward, read(at(rich.after, last)))
    times = in_day(rich, before.route, times, release) if rich.rules.days else times
    return search.penalty[TIME].price * (times.warp - route.warp)


@kernel
def exchange_price(rich: Rich, search: Search, one: Edit, two: Edit, most: float) -> float:
    """What both add; or anything above `most`, if the windows alone cost that."""
    if rich.rules.windows:
        late = lateness_price(rich, search, one) + lateness_price(rich, search, two)
        if late > most or not (rich.rules.measured or rich.rules.quotes):
            return late
    return added_price(rich, search, one) + added_price(rich, search, two)


@inline
def with_link(rich: Rich | None, search: Search, price: float, start: int, end: int) -> float:
    """`price`, plus the penalty for being late at `end`, if that customer follows `start`."""
    if rich is None:
        return price
    if not rich.rules.windows:
        return price
    first, travel = read(at(rich.before, start)), leg(rich.tables.time, start, end)
    travel *= at(rich.route, at(search.node, start).route).pace if rich.rules.days else 1.0
    late = (
        first.earliest + first.duration - first.warp + travel - at(rich.tables.window, end).latest
    )
    return price + search.penalty[TIME].price * max(0.0, late)


@inline
def with_tails(rich: Rich | None, search: Search, price: float, one: int, two: int) -> float:
    """`price`, plus about what the warp adds if two routes swap all that follows these nodes."""
    if rich is None:
        return price
    if not rich.rules.windows:
        return price
    warp = _warp_onto(rich, search, one, two) + _warp_onto(rich, search, two, one)
    return price + search.penalty[TIME].price * warp


@kernel
def _warp_onto(rich: Rich, search: Search, own: int, other: int) -> float:
    start, end = at(search.node, own), at(search.node, at(search.node, other).next)
    travel = at(rich.route, start.route).pace * leg(rich.tables.time, start.site, end.site)
    times = merged(read(at(rich.before, own)), travel, read(at(rich.after, other)))
    if rich.rules.days:
        times = in_day(rich, start.route, times, at(rich.trip, start.route).release)
    return times.warp - at(rich.route, start.route).lateness
