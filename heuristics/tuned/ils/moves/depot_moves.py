"""Opening, closing and swapping depots in one move, by relocating whole routes."""

import numpy as np

from .....runtime.kernels.compiled import as_bool, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ....random_numbers import below, uniform
from ... import constants
from ..penalties import DEPOT_LOAD
from ..records import Search
from ..rich.booking import settle
from ..rich.days import first_trip
from ..rich.edits import Edit, String, nothing, price_after
from ..rich.evaluator import depot_index, penalised, worth_of
from ..rich.state import Rich
from ..solution import arc_cost, arc_cost_to, depot_of, empty_route, moved_excess
from .route_moves import exchange_routes
from .trip_moves import move_day


@kernel
def change_depots(search: Search) -> None:
    depot = below(search.random, len(search.depot))
    if search.depot[depot].stops:
        _close(search, depot)
        return
    loser = _open(search, depot)
    if loser != NOWHERE and uniform(search.random) < constants.DEPOT_SWAPS:
        _close(search, loser)


@kernel
def _open(search: Search, depot: int) -> int:
    """Give it every route that gains by it. Returns a depot that lost one."""
    loser, moved = NOWHERE, 0
    for index in range(len(search.depot)):
        for head in range(search.depot[index].first, search.depot[index].top):
            gains = index != depot and search.node[head].stops and _change(search, head, depot) < 0
            if gains and empty_route(search, depot) != NOWHERE:
                _move(search.rich, search, head, depot)
                moved += 1
                loser = index if below(search.random, moved) == 0 else loser
    return loser


@kernel
def _close(search: Search, depot: int) -> None:
    """Give each of its routes to the open depot that suits it best."""
    for head in range(search.depot[depot].first, search.depot[depot].top):
        cheapest, target = np.inf, NOWHERE
        for other in range(len(search.depot) if search.node[head].stops else 0):
            if other != depot and search.depot[other].stops:
                change = _change(search, head, other)
                if change < cheapest and empty_route(search, other) != NOWHERE:
                    cheapest, target = change, other
        if target != NOWHERE:
            _move(search.rich, search, head, target)


@inline
def _move(rich: Rich | None, search: Search, head: int, depot: int) -> None:
    if rich is not None:  # noqa: SIM102  Numba drops a branch only on such a test alone
        if rich.rules.trips:
            move_day(rich, search, head, depot)
            return
    exchange_routes(search, head, empty_route(search, depot))


@kernel
def _change(search: Search, head: int, depot: int) -> float:
    """What moving a route to `depot` would add in travel and penalties."""
    return _with_rules(search.rich, search, _plain_change(search, head, depot), head, depot)


@kernel
def _plain_change(search: Search, head: int, depot: int) -> float:
    route, source, target = at(search.node, head), depot_of(search, head), search.depot[depot]
    site, previous, customer, cheapest = len(search.near) + depot, route.prev, route.next, np.inf
    now = _detour(search, route.prev, route.site, route.next)
    while customer != head and not (search.mix.keeps_order and cheapest < np.inf):
        cheapest = min(cheapest, _detour(search, previous, site, customer))
        previous, customer = customer, at(search.node, customer).next
    overload = search.penalty[DEPOT_LOAD].price * moved_excess(source, target, route.load)
    return cheapest - now + overload


@inline
def _with_rules(rich: Rich | None, search: Search, change: float, head: int, depot: int) -> float:
    """As if the route took the place of the depot's first, and began with the same stop."""
    if rich is None:
        return change
    if not rich.rules.routes:
        return change
    settle(rich, search)
    if rich.rules.trips:
        return _of_day(rich, search, first_trip(rich, head), depot)
    other = search.depot[depot].first
    route, moved, there = at(rich.route, head), at(search.node, head), at(search.node, other)
    gone = String(there.next, there.prev) if there.stops else nothing()
    edit = Edit(other, gone, String(moved.next, moved.prev), as_bool(False))
    return (
        change + price_after(rich, search, edit, route.vehicle) - penalised(search, worth_of(route))
    )


@kernel
def _of_day(rich: Rich, search: Search, head: int, depot: int) -> float:
    """All its trips move together. What that does to its times is left to the acceptance."""
    terms, change = rich.tables.depot, 0.0
    dearer = at(terms, depot).handling - at(terms, depot_index(search, head)).handling
    while head != NOWHERE:
        change += _plain_change(search, head, depot) + dearer * at(search.node, head).load
        head = at(rich.trip, head).later
    return change


@inline
def _detour(search: Search, before: int, site: int, after: int) -> float:
    by_site = arc_cost_to(search, site, before) + arc_cost(search, site, after)
    return by_site - arc_cost(search, before, after)
