"""Moves that string removal cannot make, since they shift long stretches of a route at once."""

import numpy as np

from .....runtime.kernels.compiled import as_bool, as_int, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ....random_numbers import below, uniform
from ... import constants
from ..records import Search
from ..rich.edits import with_tails
from ..rich.fleet import retype, type_of
from ..solution import arc_cost, empty_route, insert, remove


@kernel
def join_neighbour(search: Search, customer: int, slack: float) -> None:
    """Make a near customer the next stop: 2-opt within a route, 2-opt* between two.

    Nothing is done if the two new edges alone cost over `slack` more than the old ones.
    """
    other = as_int(search.near[customer, below(search.random, search.mix.partners)])
    same_route = at(search.node, customer).route == at(search.node, other).route
    forward = uniform(search.random) < 0.5
    onward = not forward if same_route else uniform(search.random) < 0.5
    if search.mix.keeps_order:
        onward, slack = forward, -np.inf if same_route else slack
    tail, stump = step(search, customer, forward), step(search, other, not onward)
    change = edge(search, customer, other) + edge(search, stump, tail)
    change -= edge(search, customer, tail) + edge(search, stump, other)
    if other in (customer, tail) or change > slack:
        return
    ends = (customer, stump) if forward else (tail, other)
    if with_tails(search.rich, search, change, ends[0], ends[1]) > slack:
        return
    if same_route:
        _reverse_between(search, customer, other, forward)
    else:
        first, middle = search.counters.removed, cut(search, tail, forward)
        paste(search, customer, forward, middle, cut(search, other, onward))
        paste(search, stump, onward, first, middle)


@kernel
def relocate_route(search: Search, customer: int, depot: int) -> None:
    """Move a route to `depot`, half the time in exchange for one of that depot's routes."""
    head, owner = at(search.node, customer).route, search.depot[depot]
    target = empty_route(search, depot)
    if target == NOWHERE or (
        owner.stops > 0 and uniform(search.random) < constants.ROUTE_EXCHANGES
    ):
        target = owner.first + below(search.random, owner.top - owner.first)
    exchange_routes(search, head, target)


@kernel
def exchange_routes(search: Search, head: int, target: int) -> None:
    """Swap what two routes visit, and their vehicle types; either may be empty."""
    forward = as_bool(True)
    first, middle = search.counters.removed, cut(search, at(search.node, head).next, forward)
    last = cut(search, at(search.node, target).next, forward)
    if not search.mix.trip_moves or last == middle:  # else the days' other trips would change too
        vehicle = type_of(search.rich, head)
        retype(
            search.rich,
            search,
            head,
            vehicle if search.mix.trip_moves else type_of(search.rich, target),
        )
        retype(search.rich, search, target, vehicle)
    _paste_cycle(search, target, first, middle)
    _paste_cycle(search, head, middle, last)


@inline
def step(search: Search, node: int, forward: bool) -> int:
    return int(at(search.node, node).next if forward else at(search.node, node).prev)


@inline
def edge(search: Search, start: int, end: int) -> float:
    return arc_cost(search, at(search.node, start).site, at(search.node, end).site)


@inline
def saving(search: Search, first: int, last: int) -> float:
    """What a route saves in its links, if it goes past the stops from `first` to `last`."""
    before, end = at(search.node, first).prev, at(search.node, last)
    return float(at(search.node, before).arc + end.arc - edge(search, before, end.next))


@kernel
def cut(search: Search, node: int, forward: bool) -> int:
    """Remove the customers from `node` to the depot; return how many are removed in all."""
    while node < len(search.near):
        following = step(search, node, forward)
        remove(search, node)
        node = following
    return int(search.counters.removed)


@kernel
def paste(search: Search, anchor: int, forward: bool, first: int, last: int) -> None:
    for position in range(first, last):
        customer = search.removed[position]
        insert(search, customer, anchor if forward else at(search.node, anchor).prev)
        anchor = customer


@kernel
def _paste_cycle(search: Search, head: int, first: int, last: int) -> None:
    """Fill an empty route with a cycle of removed customers, opened at its cheapest edge."""
    cheapest, start = np.inf, first
    for position in range(first, first if search.mix.keeps_order else last):
        end = search.removed[position - 1 if position > first else last - 1]
        begin = search.removed[position]
        detour = edge(search, end, head) + edge(search, head, begin) - edge(search, end, begin)
        if detour < cheapest:
            cheapest, start = detour, position
    paste(search, head, as_bool(True), first, start)
    paste(search, head, as_bool(True), start, last)


@kernel
def _reverse_between(search: Search, customer: int, other: int, forward: bool) -> None:
    node = customer
    while node != other and node < len(search.near):
        node = step(search, node, forward)
    if node != other:  # the depot came first, so `other` lies behind
        customer, other = other, customer
    first = search.counters.removed
    while at(search.node, other).route != NOWHERE:
        remove(search, step(search, customer, forward))
    for position in range(first, search.counters.removed):
        paste(search, customer, forward, position, position + 1)
