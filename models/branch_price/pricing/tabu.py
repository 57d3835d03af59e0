"""Cheap routes near those of the master's basis, by tabu search (Desaulniers et al., 2008).

It is much quicker than a labelling, but knows no limit on a route except the capacity.
"""

from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.compiled import entry, inline, kernel
from .. import constants
from ..problem import Problem
from ..routes import Routes, Stops
from .graph import SubsetPrices, carry, visit_price
from .reduced_costs import ReducedCosts

_BARRED_STEPS, _KEPT_STEPS = 5, 2  # after a customer has left the route, and has joined it


class _Search(NamedTuple):
    """A route here has the depot at both ends."""

    onward: Floats  # home × tail × head
    inward: Floats  # home × head × tail
    buckets: Floats
    subsets: SubsetPrices
    demand: Ints
    weight: Ints
    capacity: Ints  # of each home
    route: Ints
    trial: Ints
    state: Ints
    free_from: Ints  # the step from which each customer may join or leave
    barred: Floats  # infinite for a customer that may not join now, and else 0
    insertion: Floats  # the least that each customer adds to the route
    after: Ints  # the place after which it does so


class _Exchange(NamedTuple):
    place: int  # whose customer leaves; 0 for none
    customer: int  # who joins; −1 for none
    after: int


def routes_near(problem: Problem, prices: ReducedCosts, seeds: Routes) -> tuple[Routes, Floats]:
    """For each seed, the cheapest route that was met, if its reduced cost is negative."""
    n, symmetric = problem.n, problem.data.reversible
    inward = prices.arcs if symmetric else prices.arcs.transpose(0, 2, 1).copy()
    search = _Search(
        prices.arcs,
        inward,
        prices.buckets,
        prices.subsets,
        problem.demand,
        problem.weight,
        problem.home_capacity,
        route=np.empty(n + 2, np.int64),
        trial=np.empty(n + 2, np.int64),
        state=np.empty(prices.subsets.members.shape[1], np.int64),
        free_from=np.empty(n + 1, np.int64),
        barred=np.empty(n),
        insertion=np.empty(n),
        after=np.empty(n, np.int64),
    )
    stops = np.pad(seeds.stops, ((0, 0), (0, constants.TABU_STEPS)), constant_values=n)
    _search_all(search, seeds.homes, stops, constants.TABU_STEPS, symmetric)
    routes = Routes(n, seeds.homes, stops)
    costs = prices.reduced_costs(routes, problem)
    return routes[costs < 0], costs[costs < 0]


@entry
def _search_all(search: _Search, homes: Ints, stops: Stops, steps: int, symmetric: bool) -> None:
    """Each row of `stops` is replaced by the best route that is met from it."""
    for seed, home in enumerate(homes):
        length = _begin(search, stops[seed])
        best = _cost(search, home, search.route, length)
        for step in range(steps if best < np.inf else 0):
            cost, exchange = _best_exchange(search, home, length, step)
            if cost == np.inf:
                break
            length = _make(search, exchange, length, step)
            if cost < best:
                best = cost
                _write(search.route, length, symmetric, stops[seed])


@inline
def _begin(search: _Search, stops: Stops) -> int:
    """From the seed without its second visits. Returns the number of customers."""
    depot, length = len(search.barred), 0
    for customer in range(depot + 1):
        search.free_from[customer] = -1
    for stop in stops:
        if stop < depot and search.free_from[stop] < 0:
            length += 1
            search.route[length], search.free_from[stop] = stop, 0
    search.route[0] = search.route[length + 1] = depot
    return length


@kernel
def _cost(search: _Search, home: int, route: Ints, length: int) -> float:
    cost, bucket = 0.0, 0
    for word in range(len(search.state)):
        search.state[word] = 0
    for place in range(length + 1):
        tail, head = route[place], route[place + 1]
        carry(search.subsets, search.state, tail, head, search.state)
        cost += search.onward[home, tail, head] + visit_price(search.subsets, head, search.state)
        bucket += search.weight[head]
    return float(cost + search.buckets[home, bucket])


@inline
def _best_exchange(search: _Search, home: int, length: int, step: int) -> tuple[float, _Exchange]:
    """The arcs alone choose one for each place, and those are compared at their whole cost."""
    room = search.capacity[home]
    for customer in range(len(search.barred)):
        search.barred[customer] = np.inf if search.free_from[customer] > step else 0.0
    for customer in search.route[1 : length + 1]:
        search.barred[customer], room = np.inf, room - search.demand[customer]
    _find_insertions(search, home, length)
    least, best = np.inf, _Exchange(0, -1, 0)
    for place in range(length + 1):
        if place == 0 or search.free_from[search.route[place]] <= step:
            exchange = _exchange_at(search, home, place, room + search.demand[search.route[place]])
            if place or exchange.customer >= 0:
                cost = _cost(search, home, search.trial, _tried(search, exchange, length))
                least, best = (cost, exchange) if cost < least else (least, best)
    return least, best


@inline
def _find_insertions(search: _Search, home: int, length: int) -> None:
    insertion, after = search.insertion, search.after
    for customer in range(len(insertion)):
        insertion[customer] = np.inf
    for place in range(length + 1):
        tail, head = search.route[place], search.route[place + 1]
        onward, inward = search.onward[home, tail], search.inward[home, head]
        arc = onward[head]
        for customer in range(len(insertion)):
            added = onward[customer] + inward[customer] - arc
            after[customer] = place if added < insertion[customer] else after[customer]
            insertion[customer] = added if added < insertion[customer] else insertion[customer]


@inline
def _exchange_at(search: _Search, home: int, place: int, room: int) -> _Exchange:
    """The customer there leaves. Another joins, there or elsewhere, or none, or itself again."""
    own, tail, head = search.route[place], search.route[max(0, place - 1)], search.route[place + 1]
    onward, inward = search.onward[home, tail], search.inward[home, head]
    shortcut, in_place = (onward[head], 0.0) if place else (0.0, np.inf)
    least, best = shortcut if place else np.inf, _Exchange(place, -1, 0)
    if place and search.insertion[own] < min(0.0, onward[own] + inward[own] - shortcut):
        least, best = shortcut + search.insertion[own], _Exchange(place, own, search.after[own])
    for customer in range(len(search.barred)):
        here = onward[customer] + inward[customer] + in_place
        elsewhere = shortcut + search.insertion[customer]
        if (min(here, elsewhere) + search.barred[customer] < least) & (
            search.demand[customer] <= room
        ):
            after = search.after[customer]
            if elsewhere < min(here, least) and not (place and place - 1 <= after <= place):
                least, best = elsewhere, _Exchange(place, customer, after)
            elif here < least:
                least, best = here, _Exchange(place, customer, place)
    return best


@kernel
def _tried(search: _Search, exchange: _Exchange, length: int) -> int:
    """Write the changed route into `trial`, and return its number of customers."""
    count = 0
    for place in range(length + 2):
        if place == 0 or place != exchange.place:
            search.trial[count], count = search.route[place], count + 1
        if place == exchange.after and exchange.customer >= 0:
            search.trial[count], count = exchange.customer, count + 1
    return count - 2


@inline
def _make(search: _Search, exchange: _Exchange, length: int, step: int) -> int:
    search.free_from[search.route[exchange.place]] = step + 1 + _BARRED_STEPS
    if exchange.customer >= 0:
        search.free_from[exchange.customer] = step + 1 + _KEPT_STEPS
    length = _tried(search, exchange, length)
    for place in range(length + 2):
        search.route[place] = search.trial[place]
    return length


@inline
def _write(route: Ints, length: int, symmetric: bool, stops: Stops) -> None:
    """With symmetric costs the lower end comes first, as it does from the labelling."""
    turned = symmetric and route[1] > route[length]
    for place in range(len(stops)):
        stops[place] = (
            route[0] if place >= length else route[length - place if turned else place + 1]
        )
