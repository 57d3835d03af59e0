"""SWAP* (Vidal, 2022) on short strings: two routes swap them, and each goes where it is cheapest.

Full routes that overlap can trade only like loads, and those seldom lie side by side.
"""

import numpy as np

from .....runtime.kernels.compiled import as_bool, as_int, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ....random_numbers import below, uniform
from ... import constants
from ..records import Search
from ..rich.edits import Edit, String, exchange_price, lateness_price, nothing
from ..rich.state import Rich
from ..solution import arc_cost, arc_cost_to, moved_penalty, remove
from .route_moves import edge, paste, saving
from .strings import Choice


@kernel
def swap_star(search: Search, customer: int, slack: float) -> bool:
    """Make the best swap with the route of a near customer, if that costs at most `slack`."""
    head = at(search.node, search.near[customer, below(search.random, search.mix.partners)]).route
    if head == at(search.node, customer).route:
        return False
    own, load = _string_from(search, customer)
    most = slack + saving(search, customer, own.last)
    place = _cheapest_place(search, own, head, nothing())
    # One half of a good swap is good by itself, and that one may be drawn.
    if place[0] > most:
        return False
    partner = _best_partner(search, own, load, place, most)
    if partner.first != NOWHERE:
        _swap(search, own, partner)
    return partner.first != NOWHERE


@inline
def _string_from(search: Search, first: int) -> tuple[String, int]:
    """One of a random length, and its load."""
    last, load, n = first, at(search.node, first).load, len(search.near)
    while at(search.node, last).next < n and uniform(search.random) < constants.SWAP_GROWTH:
        last = at(search.node, last).next
        load += at(search.node, last).load
    return String(first, last), load


@inline
def _best_partner(search: Search, own: String, load: int, place: Choice, most: float) -> String:
    """On the route of `place`, where `own` is cheapest; nothing if all cost over `most`."""
    home, head = at(search.node, own.first).route, at(search.node, place[1]).route
    first, best = at(search.node, head).next, nothing()
    while first != head:
        last, shift, lost = first, -load, place[1] == at(search.node, first).prev
        for _ in range(constants.LONGEST_SWAPPED):
            other, shift = String(first, last), shift + at(search.node, last).load
            lost |= place[1] == last
            price = moved_penalty(search, head, home, shift) - saving(search, first, last)
            if price < most:
                price += min(_in_gap(search, own, other), np.inf if lost else place[0])
            if price < most:
                price += _cheapest_place(search, other, home, own)[0]
                price = _with_rules(search.rich, search, price, most, own, other)
                best, most = other if price < most else best, min(price, most)
            last = at(search.node, last).next
            if last == head or shift > 0:
                break
        first = at(search.node, first).next
    return best


@inline
def _with_rules(
    rich: Rich | None, search: Search, price: float, most: float, one: String, two: String
) -> float:
    """Lateness is in `price` already, but only roughly, and so counts twice."""
    if rich is None:
        return price
    if price < most and rich.rules.routes:
        price += exchange_price(
            rich, search, _edit(search, one, two), _edit(search, two, one), np.inf
        )
    return price


@kernel
def _edit(search: Search, gone: String, come: String) -> Edit:
    place = _cheapest_place(search, come, at(search.node, gone.first).route, gone)[1]
    after = at(search.node, gone.last if at(search.node, place).next == gone.first else place).next
    kept = edge(search, place, come.first) + edge(search, come.last, after)
    return Edit(place, gone, come, _through(search, come, place, after) < kept)


@inline
def _with_lateness(
    rich: Rich | None,
    search: Search,
    detour: float,
    rival: float,
    place: int,
    gone: String,
    come: String,
) -> float:
    if rich is None:
        return detour
    if rich.rules.windows and detour < rival:
        detour += lateness_price(rich, search, Edit(place, gone, come, as_bool(False)))
    return detour


@inline
def _through(search: Search, string: String, before: int, after: int) -> float:
    """The two arcs that would link it in, whichever way round is cheaper."""
    start, end = at(search.node, before).site, at(search.node, after).site
    kept = arc_cost_to(search, string.first, start) + arc_cost(search, string.last, end)
    if string.first == string.last or search.mix.keeps_order:
        return kept
    return min(kept, arc_cost_to(search, string.last, start) + arc_cost(search, string.first, end))


@inline
def _in_gap(search: Search, string: String, gone: String) -> float:
    before, after = at(search.node, gone.first).prev, at(search.node, gone.last).next
    detour = _through(search, string, before, after) - edge(search, before, after)
    return _with_lateness(search.rich, search, detour, np.inf, before, gone, string)


@inline
def _better(search: Search, string: String, place: int, best: Choice) -> Choice:
    before = at(search.node, place)
    detour = _through(search, string, place, before.next) - before.arc
    detour = _with_lateness(search.rich, search, detour, best[0], place, nothing(), string)
    return min(detour, best[0]), best[1] + (place - best[1]) * (detour < best[0])


@kernel
def _cheapest_place(search: Search, string: String, head: int, gone: String) -> Choice:
    """On the route of `head`, once that has lost `gone`."""
    if gone.first == NOWHERE:
        place, end = at(search.node, head).next, head
        best = _better(search, string, head, (np.inf, head))
    else:
        place, end = at(search.node, gone.last).next, at(search.node, gone.first).prev
        best = _in_gap(search, string, gone), end
    if at(search.node, head).stops > constants.SCANNED_STOPS:
        return _beside_neighbours(search, string, head, gone, best)
    while place != end:
        best, place = _better(search, string, place, best), at(search.node, place).next
    return best


@inline
def _beside_neighbours(
    search: Search, string: String, head: int, gone: String, best: Choice
) -> Choice:
    for rank in range(min(search.mix.partners, constants.SWAP_NEIGHBOURS)):
        node = as_int(search.near[string.first, rank]) if rank else head
        if at(search.node, node).route == head:
            for place in (node, at(search.node, node).prev):
                choice = _better(search, string, place, best)
                if choice[0] < best[0] and not _borders(search, place, gone):
                    best = choice
    return best


@inline
def _borders(search: Search, place: int, string: String) -> bool:
    """Whether the arc from `place` is lost with the string."""
    if string.first == NOWHERE:
        return False
    node = at(search.node, string.first).prev
    while node != string.last and node != place:
        node = at(search.node, node).next
    return node == place


@inline
def _swap(search: Search, one: String, two: String) -> None:
    place = _cheapest_place(search, one, at(search.node, two.first).route, two)[1]
    other_place = _cheapest_place(search, two, at(search.node, one.first).route, one)[1]
    first, middle, end = search.counters.removed, _take_out(search, one), _take_out(search, two)
    _put_in(search, place, first, middle)
    _put_in(search, other_place, middle, end)


@kernel
def _take_out(search: Search, string: String) -> int:
    """Returns how many customers are removed in all."""
    before = at(search.node, string.first).prev
    while at(search.node, string.last).route != NOWHERE:
        remove(search, at(search.node, before).next)
    return int(search.counters.removed)


@kernel
def _put_in(search: Search, place: int, first: int, end: int) -> None:
    """The removed customers from `first` to `end`, whichever way round is cheaper."""
    one, two, after = search.removed[first], search.removed[end - 1], at(search.node, place).next
    kept = edge(search, place, one) + edge(search, two, after)
    turned = edge(search, place, two) + edge(search, one, after) < kept
    turned &= not search.mix.keeps_order
    paste(search, after if turned else place, not turned, first, end)
