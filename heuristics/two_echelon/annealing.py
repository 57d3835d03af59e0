"""Simulated annealing over supply plans: depots leave their trucks, close, open and come back."""

import math

import numpy as np

from ...runtime.kernels.compiled import as_int, entry, inline, kernel
from ...runtime.kernels.records import Records
from ..giant_tour import NOWHERE
from ..random_numbers import below, uniform
from ..tuned.colonies.depot_sets import is_among
from .estimate import Holder, PlanSearch, fixed_cost, keys_of, travel_cost

_PLANT_MOVES = 0.15  # their share of the steps
_MOST_MOVED = 4  # depots in one step
_CLOSING, _REPLACING, _OPENING = 0.3, 0.7, 0.1  # chances: for a moved depot, a closed one, a step
_BLINK = 0.15  # the chance that a depot overlooks a truck
_FORBIDDING = 1e30  # as the price of an overload


@entry
def anneal_plan(search: PlanSearch, steps: int, temperature: float) -> None:
    """It keeps the best plan whose key is not among the sorted `tried`."""
    terms = search.terms
    for _ in range(steps):
        cost, faults = _change(search)
        limit = terms.value - temperature * math.log(1 - uniform(search.random))
        value = np.inf
        if not faults:
            key = keys_of(search)[0 if terms.by_set else 1]
            best = -np.inf if is_among(key, search.tried) else terms.best
            if cost < max(limit, best):
                value = cost + travel_cost(search, max(limit, best) - cost)
            if value < best:
                terms.best = value
                _copy(search.holder, search.best)
        if faults <= terms.faults and value <= limit:
            terms.faults, terms.value = faults, value
            _copy(search.holder, search.kept)
        else:
            _copy(search.kept, search.holder)


@kernel
def _copy(source: Records[Holder], target: Records[Holder]) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def _change(search: PlanSearch) -> tuple[float, float]:
    """Returns the new plan's `fixed_cost`."""
    holder, m, random = search.holder, search.terms.depots, search.random
    free = not search.terms.keeps_depots
    if uniform(random) < _PLANT_MOVES and len(holder) > 2 * m + 1:
        _change_plant(search)
    else:
        for _ in range(1 + int(uniform(random) ** 2.0 * _MOST_MOVED)):
            _take_off(search, _some_depot(search, as_int(1)), free)
    if free and uniform(random) < _OPENING:
        holder[_some_depot(search, as_int(0))].wanted = True
    _put_on_trucks(search)
    cost, faults = fixed_cost(search)
    if free and faults and uniform(random) < _REPLACING:
        holder[_some_depot(search, as_int(0))].wanted = True
        _put_on_trucks(search)
        return fixed_cost(search)
    return cost, faults


@kernel
def _some_depot(search: PlanSearch, wanted: int) -> int:
    """One that is open, or closed, if a few draws find such a one."""
    depot = 0
    for _ in range(3 * search.terms.depots):
        depot = below(search.random, search.terms.depots)
        if search.holder[depot].wanted == wanted:
            break
    return depot


@inline
def _take_off(search: PlanSearch, depot: int, may_close: bool) -> None:
    holder, own = search.holder, search.holder[depot]
    if own.parent == NOWHERE:
        return
    _carry(search, own.parent, -own.load)
    holder[own.prev].next, holder[own.next].prev, own.parent = own.next, own.prev, NOWHERE
    if may_close and uniform(search.random) < _CLOSING:
        one, other = _some_depot(search, as_int(0)), _some_depot(search, as_int(0))
        rival = holder[one if search.leg[depot, one] < search.leg[depot, other] else other]
        own.wanted = False
        if uniform(search.random) < _REPLACING and not rival.wanted:
            rival.wanted, rival.price, rival.load = True, own.price, own.load


@inline
def _carry(search: PlanSearch, truck: int, load: float) -> None:
    search.holder[truck].load += load
    search.holder[search.holder[truck].parent].load += load


@inline
def _change_plant(search: PlanSearch) -> None:
    """One truck goes to another plant, or all of its plant do, or two trucks trade theirs."""
    holder, m, draw = search.holder, search.terms.depots, uniform(search.random)
    one = holder[_some_depot(search, as_int(1))].parent
    other = holder[_some_depot(search, as_int(1))].parent
    if NOWHERE in (one, other):
        return
    old, new = holder[one].parent, 2 * m + below(search.random, len(holder) - 2 * m)
    if draw < 0.25:
        new = holder[other].parent
        _move_truck(search, other, old)
    for truck in range(m, 2 * m):
        if truck == one or (draw > 0.5 and holder[truck].parent == old):
            _move_truck(search, truck, new)


@kernel
def _move_truck(search: PlanSearch, truck: int, plant: int) -> None:
    """The plant takes the cheapest place in the truck's round."""
    holder, own = search.holder, search.holder[truck]
    own.parent, own.site = plant, holder[plant].site
    if own.next != truck:
        holder[own.prev].next, holder[own.next].prev = own.next, own.prev
        _link(search, truck, _cheapest_place(search, own.site, own.next)[1])


@kernel
def _put_on_trucks(search: PlanSearch) -> None:
    """Every depot that is wanted and has none. How much an overload counts is drawn anew."""
    m, first = search.terms.depots, below(search.random, search.terms.depots)
    draw = uniform(search.random) + (search.terms.faults > 0) / 2
    crowding = search.terms.first_step * 1e4**draw / 10 if draw < 0.9 else _FORBIDDING
    for turn in range(m):
        depot = (first + turn) % m
        if search.holder[depot].wanted and search.holder[depot].parent == NOWHERE:
            _put_on_a_truck(search, depot, crowding)


@inline
def _put_on_a_truck(search: PlanSearch, depot: int, crowding: float) -> None:
    holder, m, own = search.holder, search.terms.depots, search.holder[depot]
    spare, best, place = m, np.inf, NOWHERE
    while holder[spare].next != spare:
        spare += 1
    new, plant = holder[spare], 2 * m + below(search.random, len(holder) - 2 * m)
    plant = plant if uniform(search.random) < 0.3 else _plant_in_use(search, plant)
    new.parent, new.site, new.load, new.price = plant, holder[plant].site, 0.0, 0.0
    for truck in range(m, 2 * m):
        if truck == spare or (holder[truck].next != truck and uniform(search.random) > _BLINK):
            price, after = _cheapest_place(search, depot, truck)
            price += holder[truck].cost * (truck == spare)
            for above in (holder[truck], holder[holder[truck].parent]):
                price += crowding * min(own.load, max(0.0, above.load + own.load - above.room))
            if price < best or place == NOWHERE:
                best, place, own.parent = price, after, truck
    _link(search, depot, place)
    _carry(search, own.parent, own.load)


@inline
def _plant_in_use(search: PlanSearch, otherwise: int) -> int:
    truck = search.holder[_some_depot(search, as_int(1))].parent
    return otherwise if truck == NOWHERE else search.holder[truck].parent


@kernel
def _cheapest_place(search: PlanSearch, site: int, first: int) -> tuple[float, int]:
    """The detour, and the node to follow, in the round of `first`."""
    holder, leg, node, best = search.holder, search.leg, first, (np.inf, first)
    while True:
        start, end = holder[node].site, holder[holder[node].next].site
        detour = leg[start, site] + leg[site, end] - leg[start, end]
        best, node = (detour, node) if detour < best[0] else best, holder[node].next
        if node == first:
            return best


@inline
def _link(search: PlanSearch, node: int, place: int) -> None:
    holder, own = search.holder, search.holder[node]
    own.prev, own.next = place, holder[place].next
    holder[own.next].prev = holder[place].next = node
