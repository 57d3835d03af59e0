"""The local search's solution: routes as circular linked lists, with running totals.

`remove` and `insert` are the only two changes. Both keep every total up to date and are logged,
so that a move's cost change is known once it is made, and any move can be undone.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances.runtime.arrays import Arrays, Floats, Ints
from ....instances.runtime.compiled import as_int, entry, inline, kernel
from ...chance import Stream

NOWHERE = -1
LARGE = 1000  # customers, from which a search can visit each only a few hundred times
_MOST_TRANSFERS = 32


def record_type(whole: str, real: str) -> np.dtype[np.void]:
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype(fields, align=True)


# A customer, or the head of a route. `site` is its row of the cost matrix, `leg` the cost of going
# on to `next`, `load` its demand or its route's, and `mark` the last perturbation that ruined it.
NODE = record_type("next prev route site load size mark", "leg")
# A depot owns the route heads from `first` to `end`, of which those before `top` have been used.
DEPOT = record_type("capacity load size first top end", "opening_cost")
# A customer who could change depot. `shift` is the change of the overloaded depot's load.
TRANSFER = record_type("customer shift target chosen trail", "cost")
TOTALS = record_type(
    "vehicle_capacity vehicle_excess depot_excess routes logged removed gaps clock neighbours "
    "best_length saved_at centre depots_key first_depots_key depots_fixed",
    "cost vehicle_cost vehicle_penalty depot_penalty least_penalty most_penalty overload_price "
    "mean_removed route_moves depot_moves rebalancing best_cost potential "
    "ceiling lowest_ceiling no_road",
)


class Search(NamedTuple):
    node: Any
    depot: Any
    totals: Any
    cost: Floats
    cost_to: Floats  # the transpose: all that an insertion reads lies in its customer's two rows
    near: NDArray[np.int32]  # each customer's nearest customers, itself first
    homes: NDArray[np.int32]  # each customer's nearest usable depots
    work: Ints  # rows: REMOVED, GAPS, LOG_CUSTOMER, LOG_PLACE, BEST
    transfers: Any
    random: Stream


REMOVED, GAPS, LOG_CUSTOMER, LOG_PLACE, BEST = range(5)


def new_search(arrays: Arrays, near: NDArray[np.int32], routes_per_depot: int = 0) -> Search:
    n, m = arrays.n, arrays.m
    # In a good solution no two routes of a depot are half empty, unless costs are not metric.
    ample = 2 * (arrays.capacity // max(1, arrays.vehicle_capacity)) + max(32, routes_per_depot)
    slots = np.minimum(n, ample) if arrays.fleet else np.ones(m, np.int64)
    depot = np.zeros(m, DEPOT)
    depot["capacity"], depot["opening_cost"] = arrays.capacity, arrays.opening_cost
    depot["end"] = n + np.cumsum(slots)
    depot["first"] = depot["top"] = depot["end"] - slots
    node = np.zeros(n + slots.sum(), NODE)
    node["next"] = node["prev"] = node["route"] = np.arange(len(node))
    node["site"] = np.r_[np.arange(n), n + np.repeat(np.arange(m), slots)]
    node["load"][:n], node["route"][:n] = arrays.demand, NOWHERE
    totals = np.zeros(1, TOTALS)[0]
    totals["vehicle_capacity"], totals["vehicle_cost"] = (
        arrays.vehicle_capacity,
        arrays.vehicle_cost,
    )
    homes, work = np.zeros((n, 2), np.int32), np.zeros((5, 6 * n + 4), np.int64)
    cost_to = arrays.cost if arrays.symmetric else arrays.cost.T.copy()
    return Search(
        node,
        depot,
        totals,
        arrays.cost,
        cost_to,
        near,
        homes,
        work,
        np.zeros(_MOST_TRANSFERS, TRANSFER),
        np.zeros(1, "u8"),
    )


@inline
def at(array: Any, index: int) -> Any:
    """An element, without Numba's test for a negative index."""
    return array[np.uint64(index)]


@inline
def depot_of(search: Search, head: int) -> Any:
    return at(search.depot, at(search.node, head).site - len(search.near))


@inline
def added_excess(load: int, added: int, capacity: int) -> int:
    return max(0, load + added - capacity) - max(0, load - capacity)


@inline
def objective(totals: Any) -> float:
    penalty = totals.vehicle_penalty * totals.vehicle_excess
    return float(totals.cost + penalty + totals.depot_penalty * totals.depot_excess)


@inline
def leg_cost(search: Search, start: int, end: int) -> float:
    """Between two sites. A closed leg costs only the ceiling, which is its penalty."""
    return float(min(search.cost[np.uint64(start), np.uint64(end)], search.totals.ceiling))


@inline
def leg_cost_to(search: Search, end: int, start: int) -> float:
    """The same, read from the row of `end`."""
    return float(min(search.cost_to[np.uint64(end), np.uint64(start)], search.totals.ceiling))


@inline
def _connect(search: Search, start: int, end: int) -> float:
    origin, target = at(search.node, start), at(search.node, end)
    origin.next, target.prev = end, start
    origin.leg = leg_cost(search, origin.site, target.site)
    return float(origin.leg)


@inline
def _account(search: Search, head: int, demand: int, sign: int) -> None:
    """Book a customer on a route (sign 1) or off it (sign -1)."""
    totals, route, depot = search.totals, at(search.node, head), depot_of(search, head)
    totals.vehicle_excess += added_excess(route.load, sign * demand, totals.vehicle_capacity)
    totals.depot_excess += added_excess(depot.load, sign * demand, depot.capacity)
    route.load += sign * demand
    depot.load += sign * demand
    if route.size == 0 or route.size + sign == 0:
        totals.routes += sign
        totals.cost += sign * totals.vehicle_cost
        depot.top = max(depot.top, head + 1)
        if depot.size == 0 or depot.size + sign == 0:
            totals.cost += sign * depot.opening_cost
            totals.depots_key += sign * depot.first**3  # tells depot sets apart
    route.size += sign
    depot.size += sign


@inline
def _unlink(search: Search, customer: int) -> None:
    node = at(search.node, customer)
    saved = at(search.node, node.prev).leg + node.leg
    search.totals.cost += _connect(search, node.prev, node.next) - saved
    _account(search, node.route, node.load, as_int(-1))
    node.route = NOWHERE


@inline
def _link(search: Search, customer: int, place: int) -> None:
    node, before = at(search.node, customer), at(search.node, place)
    after, saved = before.next, before.leg
    added = _connect(search, place, customer) + _connect(search, customer, after)
    search.totals.cost += added - saved
    node.route = before.route
    _account(search, node.route, node.load, as_int(1))


@inline
def _log(search: Search, customer: int, place: int) -> None:
    search.work[LOG_CUSTOMER, search.totals.logged] = customer
    search.work[LOG_PLACE, search.totals.logged] = place
    search.totals.logged += 1


@inline
def remove(search: Search, customer: int) -> None:
    """Take a customer off its route, and add it to the removed ones."""
    _log(search, customer, at(search.node, customer).prev)
    search.work[REMOVED, search.totals.removed] = customer
    search.totals.removed += 1
    _unlink(search, customer)


@inline
def insert(search: Search, customer: int, place: int) -> None:
    """Put a customer right after `place`."""
    _log(search, customer, as_int(NOWHERE))
    _link(search, customer, place)


@kernel
def undo(search: Search) -> None:
    for step in range(search.totals.logged - 1, -1, -1):
        customer, place = search.work[LOG_CUSTOMER, step], search.work[LOG_PLACE, step]
        if place == NOWHERE:
            _unlink(search, customer)
        else:
            _link(search, customer, place)
    search.totals.logged = 0


@inline
def empty_route(search: Search, depot: int) -> int:
    for head in range(search.depot[depot].first, search.depot[depot].end):
        if at(search.node, head).size == 0:
            return head
    return NOWHERE


@entry
def load_tour(search: Search, giant: Ints) -> None:
    """Replace the solution. Routes for which a depot has no vehicle left are appended to one."""
    n, place = len(search.near), 0
    for customer in range(n):
        if search.node[customer].route != NOWHERE:
            _unlink(search, customer)
    for depot in search.depot:
        depot.top = depot.first
    search.totals.cost = 0.0
    for node in giant:
        if node < n:
            _link(search, node, place)
            place = node
        else:
            place = empty_route(search, node - n)
            if place == NOWHERE:
                place = search.node[search.depot[node - n].first].prev
    search.totals.first_depots_key = search.totals.depots_key


@entry
def write_tour(search: Search, giant: Ints) -> int:
    """Write the solution as a giant tour, and return its length."""
    length = 0
    for depot in search.depot:
        for head in range(depot.first, depot.top):
            node, size = head, search.node[head].size
            for _ in range(size + 1 if size else 0):
                giant[length] = search.node[node].site
                node, length = search.node[node].next, length + 1
    return length
