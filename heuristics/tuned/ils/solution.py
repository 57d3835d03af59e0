"""The local search's solution: routes as circular linked lists, with running totals.

`remove` and `insert` are the only two changes. Both keep every total up to date and are logged,
so that a move's cost change is known once it is made, and any move can be undone.
"""

import numpy as np

from ....instances.values.arrays import Ints
from ....runtime.kernels.compiled import as_bool, as_int, entry, inline, kernel
from ....runtime.kernels.records import at
from ...giant_tour import NOWHERE
from .penalties import DEPOT_LOAD, LOAD
from .records import Change, DepotState, Search, Totals
from .rich.booking import book_stop, mark_routes, restore_routes, settle
from .rich.counts import count_stop
from .rich.fleet import attach, capacity_of, retype, shed_surplus
from .rich.judging import review, with_breaches
from .rich.sharing import count_load, moved_shared_excess, shared_excess
from .rich.state import Rich


@inline
def depot_of(search: Search, head: int) -> DepotState:
    return at(search.depot, at(search.node, head).site - len(search.near))


@inline
def added_excess(load: int, added: int, capacity: int) -> int:
    return max(0, load + added - capacity) - max(0, load - capacity)


@inline
def moved_excess(source: DepotState, target: DepotState, load: int) -> int:
    """What the two depots' overloads grow by, if `load` goes from one to the other."""
    relief = added_excess(source.load, -load, source.capacity)
    return relief + added_excess(target.load, load, target.capacity)


@inline
def moved_penalty(search: Search, source: int, target: int, load: int) -> float:
    """What the penalties for overloads grow by, if `load` goes between the routes of two heads."""
    giver, taker = at(search.node, source), at(search.node, target)
    excess = added_excess(taker.load, load, capacity_of(search.rich, search, target))
    excess += added_excess(giver.load, -load, capacity_of(search.rich, search, source))
    change = search.penalty[LOAD].price * excess
    if giver.site != taker.site:
        excess = moved_excess(depot_of(search, source), depot_of(search, target), load)
        n = len(search.near)
        excess += moved_shared_excess(search.rich, giver.site - n, taker.site - n, load)
        change += search.penalty[DEPOT_LOAD].price * excess
    return change


@inline
def added_spread(search: Search, load: int, added: int) -> float:
    """A route's spread grows with its load, from 0 to 1, and the more slowly the fuller it is."""
    before = max(0, search.vehicle.capacity - load) * search.vehicle.per_load
    after = max(0, search.vehicle.capacity - load - added) * search.vehicle.per_load
    return before * before - after * after


@inline
def objective(search: Search) -> float:
    settle(search.rich, search)
    totals, penalty = search.totals, search.penalty
    loads = penalty[LOAD].price * totals.vehicle_excess + search.penalties.spread * totals.spread
    cost = totals.cost + loads + penalty[DEPOT_LOAD].price * totals.depot_excess
    return with_breaches(search.rich, search, cost, as_bool(False))


@inline
def arc_cost(search: Search, start: int, end: int) -> float:
    """Between two sites. A forbidden arc costs only the ceiling, which is its penalty."""
    return float(min(search.cost[np.uint64(start), np.uint64(end)], search.penalties.ceiling))


@inline
def arc_cost_to(search: Search, end: int, start: int) -> float:
    """The same, read from the row of `end`."""
    return float(min(search.cost_to[np.uint64(end), np.uint64(start)], search.penalties.ceiling))


@inline
def _connect(search: Search, start: int, end: int) -> float:
    origin, target = at(search.node, start), at(search.node, end)
    origin.next, target.prev = end, start
    origin.arc = arc_cost(search, origin.site, target.site)
    return float(origin.arc)


@inline
def _account(search: Search, head: int, demand: int, sign: int) -> None:
    """Book a customer on a route (sign 1) or off it (sign -1)."""
    totals, route, depot = search.totals, at(search.node, head), depot_of(search, head)
    capacity = capacity_of(search.rich, search, head)
    totals.vehicle_excess += added_excess(route.load, sign * demand, capacity)
    totals.depot_excess += added_excess(depot.load, sign * demand, depot.capacity)
    totals.depot_excess += shared_excess(search.rich, route.site - len(search.near), sign * demand)
    totals.spread += added_spread(search, route.load, sign * demand)
    if route.stops == 0 or route.stops + sign == 0:
        totals.routes += sign
        totals.cost += sign * search.vehicle.cost
        depot.top = max(depot.top, head + 1)
        if depot.stops == 0 or depot.stops + sign == 0:
            totals.cost += sign * depot.opening_cost
            totals.room += sign * depot.capacity
            totals.depots_key ^= depot.key
    _count(search, head, demand, sign)


@inline
def _count(search: Search, head: int, demand: int, sign: int) -> None:
    route, depot = at(search.node, head), depot_of(search, head)
    count_stop(search.rich, route.site - len(search.near), depot.stops, sign)
    count_load(search.rich, route.site - len(search.near), sign * demand)
    route.load += sign * demand
    depot.load += sign * demand
    route.stops += sign
    depot.stops += sign


@inline
def _unlink(search: Search, customer: int) -> None:
    node = at(search.node, customer)
    saved = at(search.node, node.prev).arc + node.arc
    search.totals.cost += _connect(search, node.prev, node.next) - saved
    _account(search, node.route, node.load, as_int(-1))
    book_stop(search.rich, search, node.prev, customer, node.next, as_int(-1))
    node.route = NOWHERE


@inline
def _link(search: Search, customer: int, place: int) -> None:
    node, before = at(search.node, customer), at(search.node, place)
    after, saved = before.next, before.arc
    before.next, node.prev, before.arc = customer, place, arc_cost_to(search, customer, before.site)
    added = before.arc + _connect(search, customer, after)
    search.totals.cost += added - saved
    node.route = before.route
    _account(search, node.route, node.load, as_int(1))
    book_stop(search.rich, search, place, customer, after, as_int(1))


@inline
def _log(search: Search, customer: int, place: int, arc: float) -> None:
    change = at(search.log, search.counters.logged)
    change.arc, change.own_arc = arc, at(search.node, customer).arc
    change.customer, change.place = customer, place
    search.counters.logged += 1


@inline
def remove(search: Search, customer: int) -> None:
    """Take a customer off its route, and add it to the removed ones."""
    place = at(search.node, customer).prev
    _log(search, customer, place, at(search.node, place).arc)
    search.removed[search.counters.removed] = customer
    search.counters.removed += 1
    _unlink(search, customer)


@inline
def insert(search: Search, customer: int, place: int) -> None:
    """Put a customer right after `place`."""
    _log(search, customer, as_int(NOWHERE), at(search.node, place).arc)
    _link(search, customer, place)


@inline
def _copy(source: Totals, target: Totals) -> None:
    target.cost, target.routes, target.spread = source.cost, source.routes, source.spread
    target.vehicle_excess, target.depot_excess = source.vehicle_excess, source.depot_excess
    target.room, target.depots_key = source.room, source.depots_key


@inline
def mark(search: Search) -> None:
    """Begin a perturbation: this is the solution that `undo` goes back to."""
    search.counters.clock += 1
    search.counters.logged = search.counters.removed = 0
    mark_routes(search.rich, search)
    _copy(search.totals, search.marked)


@kernel
def undo(search: Search) -> None:
    """Most perturbations end here, so costs are restored from copies, and not worked out."""
    for step in range(search.counters.logged - 1, -1, -1):
        _take_back(search, at(search.log, step))
    restore_routes(search.rich, search)
    search.counters.logged = 0
    _copy(search.marked, search.totals)


@inline
def _take_back(search: Search, change: Change) -> None:
    customer, node = change.customer, at(search.node, change.customer)
    if change.place == NOWHERE:
        before, after, sign = at(search.node, node.prev), at(search.node, node.next), as_int(-1)
        before.next, after.prev, node.route = node.next, node.prev, NOWHERE
    else:
        before = at(search.node, change.place)
        after, sign = at(search.node, before.next), as_int(1)
        node.prev, node.next, node.route = change.place, before.next, before.route
        before.next = after.prev = customer
    before.arc, node.arc = change.arc, change.own_arc
    _count(search, before.route, node.load, sign)


@inline
def empty_route(search: Search, depot: int) -> int:
    for head in range(search.depot[depot].first, search.depot[depot].end):
        if at(search.node, head).stops == 0:
            return head
    return NOWHERE


@entry
def load_tour(search: Search, giant: Ints) -> None:
    """Replace the solution. Routes for which a depot has no vehicle left are appended to one."""
    n, place = len(search.near), 0
    for customer in range(n):
        if search.node[customer].route != NOWHERE:
            _unlink(search, customer)
    settle(search.rich, search)
    for depot in search.depot:
        depot.top = depot.first
    search.totals.cost = search.totals.spread = 0.0
    for node in giant:
        if node < n:
            _link(search, node, place)
            place = node
        else:
            place = _begin_route(search, node - n, place)
    shed_surplus(search.rich, search)
    review(search.rich, search)
    search.best.first_depots_key = search.totals.depots_key


@inline
def _begin_route(search: Search, home: int, place: int) -> int:
    """Returns the node that its first customer follows. `place` is the last so far."""
    depot = _depot_of_home(search.rich, home)
    head = empty_route(search, depot)
    if head == NOWHERE:
        return int(search.node[search.depot[depot].first].prev)
    _begin_trip(search.rich, search, head, home, at(search.node, place).route)
    return head


@inline
def _begin_trip(rich: Rich | None, search: Search, head: int, home: int, last: int) -> None:
    if rich is None:
        return
    vehicle = rich.tables.home_type[home]
    if (
        home >= rich.tables.home_number.size
        and _home_of(rich, search, last) == home - rich.tables.home_number.size
    ):
        attach(rich, search, head, last, as_int(NOWHERE), vehicle)
    else:
        retype(rich, search, head, vehicle)


@entry
def write_tour(search: Search, giant: Ints) -> int:
    """Write the solution as a giant tour, and return its length."""
    settle(search.rich, search)
    length = 0
    for depot in search.depot:
        for first in range(depot.first, depot.top):
            head = first if _next_trip(search.rich, first, as_bool(False)) == NOWHERE else NOWHERE
            while head != NOWHERE and search.node[head].stops:
                home = _home_of(search.rich, search, head) + _further_homes(search.rich) * (
                    head != first
                )
                giant[length], node = len(search.near) + home, head
                for _ in range(search.node[head].stops):
                    node, length = search.node[node].next, length + 1
                    giant[length] = node
                length, head = length + 1, _next_trip(search.rich, head, as_bool(True))
    return length


@inline
def _depot_of_home(rich: Rich | None, home: int) -> int:
    if rich is None:
        return home
    return int(rich.tables.home_depot[home])


@inline
def _next_trip(rich: Rich | None, head: int, onward: bool) -> int:
    if rich is None:
        return NOWHERE
    if not rich.rules.trips:
        return NOWHERE
    return at(rich.trip, head).later if onward else at(rich.trip, head).earlier


@inline
def _further_homes(rich: Rich | None) -> int:
    if rich is None:
        return 0
    return rich.tables.home_number.size


@inline
def _home_of(rich: Rich | None, search: Search, head: int) -> int:
    depot = at(search.node, head).site - len(search.near)
    if rich is None:
        return depot
    return int(rich.tables.home_number[at(rich.route, head).vehicle, depot])
