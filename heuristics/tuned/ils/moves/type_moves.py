"""Moves that give a route a vehicle type which would suit it only after its customers change."""

import numpy as np

from .....runtime.kernels.compiled import as_bool, as_int, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ....random_numbers import below, uniform
from ... import constants
from ..records import Search
from ..rich.booking import settle
from ..rich.evaluator import nobody, way_of
from ..rich.fleet import price_as, retype, retype_touched
from ..rich.state import Rich
from ..solution import empty_route
from .route_moves import cut, paste


@kernel
def change_type(rich: Rich, search: Search, customer: int) -> int:
    """Of this customer's route, which may also split or merge.

    If it swaps with another route, a customer of that is returned.
    """
    settle(rich, search)
    head = at(search.node, customer).route
    own, count = at(rich.route, head).vehicle, len(rich.vehicle)
    vehicle = (own + 1 + below(search.random, count - 1)) % count
    draw = uniform(search.random)
    if draw < constants.SPLITS + constants.MERGES:
        if draw < constants.SPLITS:
            _split(search, head, at(rich.vehicle, below(search.random, count)).capacity)
        else:
            _merge(search, customer, head)
        retype_touched(rich, search)
        return NOWHERE
    if at(rich.vehicle, vehicle).routes < at(rich.vehicle, vehicle).most:
        retype(rich, search, head, vehicle)
        return NOWHERE
    other = _partner(rich, search, customer, head)
    if other != NOWHERE:
        retype(rich, search, head, at(rich.route, at(search.node, other).route).vehicle)
        retype(rich, search, at(search.node, other).route, own)
    return other


@inline
def _split(search: Search, head: int, capacity: int) -> None:
    """As many stops at one end as fit `capacity` stay, and the others get a route of their own."""
    forward, load = as_bool(search.mix.keeps_order or uniform(search.random) < 0.5), 0
    node = at(search.node, head).next if forward else at(search.node, head).prev
    while node != head and load + at(search.node, node).load <= capacity:
        load += at(search.node, node).load
        node = at(search.node, node).next if forward else at(search.node, node).prev
    target = empty_route(search, at(search.node, head).site - len(search.near))
    if target != NOWHERE:
        first = search.counters.removed
        paste(search, target, forward, first, cut(search, node, forward))


@inline
def _merge(search: Search, customer: int, head: int) -> None:
    """A near customer's route becomes a loop within this one, or under windows its end."""
    other = search.near[customer, below(search.random, search.near.shape[1])]
    route, forward = at(search.node, other).route, as_bool(True)
    load = at(search.node, head).load + at(search.node, route).load
    if route == head or load > search.vehicle.capacity:
        return
    first = search.counters.removed
    middle = cut(search, as_int(other), forward)
    last = cut(search, at(search.node, route).next, forward)
    if search.mix.keeps_order:
        paste(search, at(search.node, head).prev, forward, middle, last)
        paste(search, at(search.node, head).prev, forward, first, middle)
    else:
        paste(search, customer, forward, first, last)


@inline
def _partner(rich: Rich, search: Search, customer: int, head: int) -> int:
    """Of a few customers, near and anywhere, the one whose route gains most by a swap."""
    n, own, best, lowest = len(search.near), at(rich.route, head).vehicle, NOWHERE, np.inf
    for turn in range(constants.SWAP_PARTNERS):
        near = search.near[customer, below(search.random, search.near.shape[1])]
        other = below(search.random, n) if turn % 2 else near
        route = at(search.node, other).route
        vehicle = at(rich.route, route).vehicle
        change = _price(rich, search, head, vehicle) + _price(rich, search, route, own)
        change -= _price(rich, search, route, vehicle)
        if vehicle != own and change < lowest:
            best, lowest = other, change
    return int(best)


@inline
def _price(rich: Rich, search: Search, head: int, vehicle: int) -> float:
    return price_as(rich, search, head, vehicle, way_of(at(rich.route, head)), nobody(rich))
