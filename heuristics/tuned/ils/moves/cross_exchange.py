"""The cross-exchange (Taillard and others, 1997): two routes swap segments of any length.

Between full routes next to no 2-opt* fits, and strings are too short to reshape long ones. So
one end of the segments is drawn, and the other is looked for wherever the loads fit.
"""

from typing import NamedTuple

from .....runtime.kernels.compiled import as_bool, as_int, inline, kernel
from .....runtime.kernels.records import at
from ....random_numbers import below, uniform
from ..records import Search
from ..rich.edits import Edit, String, exchange_price, nothing, with_link
from ..rich.fleet import capacity_of
from ..rich.state import Rich
from ..solution import insert, moved_penalty, remove
from .route_moves import edge, step


class Stretch(NamedTuple):
    """A segment that begins at `first`, and leads away from `anchor`, which stays."""

    anchor: int
    first: int
    forward: bool


Ends = tuple[int, int, bool]  # the two segments' lengths, and whether the first is turned


@kernel
def cross_exchange(search: Search, customer: int, slack: float) -> bool:
    """Make a near customer of another route the next stop, if that costs at most `slack`."""
    other = as_int(search.near[customer, below(search.random, search.mix.partners)])
    if at(search.node, customer).route == at(search.node, other).route:
        return False
    forward, onward = uniform(search.random) < 0.5, uniform(search.random) < 0.5
    onward = forward if search.mix.keeps_order else onward
    one = Stretch(customer, step(search, customer, forward), forward)
    two = Stretch(step(search, other, not onward), other, onward)
    change = edge(search, customer, other) - _arc(search, customer, forward)
    change -= _arc(search, other, not onward)
    # One of the two ends of a good exchange is good by itself, and that one may be drawn.
    if change + edge(search, two.anchor, one.first) > slack:
        return False
    start, end = (customer, other) if forward else (other, customer)
    if (
        with_link(search.rich, search, change + edge(search, two.anchor, one.first), start, end)
        > slack
    ):
        return False
    ends = _best_ends(search, one, two, slack - change)
    _swap(search, one, two, ends)
    return ends[1] > 0


@inline
def _arc(search: Search, node: int, forward: bool) -> float:
    return float(at(search.node, node if forward else at(search.node, node).prev).arc)


@inline
def _best_ends(search: Search, one: Stretch, two: Stretch, most: float) -> Ends:
    """Both lengths are 0 if all ends cost over `most`.

    The segments grow in turns, so that the load which changes routes stays near one that fits.
    """
    n, best = len(search.near), (as_int(0), as_int(0), as_bool(False))
    head, other_head = at(search.node, one.anchor).route, at(search.node, two.first).route
    lowest = at(search.node, other_head).load - capacity_of(search.rich, search, other_head)
    highest = capacity_of(search.rich, search, head) - at(search.node, head).load
    aim = lowest + uniform(search.random) * (highest - lowest)
    end, other_end, given, taken = one.anchor, two.first, as_int(0), as_int(1)
    shift = at(search.node, two.first).load
    while True:
        after, other_after = step(search, end, one.forward), step(search, other_end, two.forward)
        price = moved_penalty(search, other_head, head, shift)
        price -= _arc(search, other_end, two.forward) + (given > 0) * _arc(search, end, one.forward)
        if price < most:  # the next arc is seldom in the processor's cache
            price += edge(search, other_end, after)
        if price < most:
            bridge, turned = _bridge(search, one, two, end, other_after)
            price = _with_rules(
                search.rich, search, price + bridge, most, one, two, end, other_end, turned
            )
            if price < most:
                most, best = price, (given, taken, turned)
        if after < n and (shift > aim or other_after >= n) and shift > lowest:
            end, given, shift = after, given + 1, shift - at(search.node, after).load
        elif other_after < n and (after < n or shift < highest):
            other_end, taken = other_after, taken + 1
            shift += at(search.node, other_after).load
        else:
            return best


@inline
def _bridge(search: Search, one: Stretch, two: Stretch, end: int, onto: int) -> tuple[float, bool]:
    """The arcs by which `one`, up to `end`, fills the gap from the anchor of `two` to `onto`."""
    if end == one.anchor:
        return edge(search, two.anchor, onto), as_bool(False)
    kept = edge(search, two.anchor, one.first) + edge(search, end, onto)
    if search.mix.keeps_order:
        return kept, as_bool(False)
    turned = edge(search, two.anchor, end) + edge(search, one.first, onto)
    return min(kept, turned), turned < kept


@inline
def _with_rules(
    rich: Rich | None,
    search: Search,
    price: float,
    most: float,
    one: Stretch,
    two: Stretch,
    end: int,
    other_end: int,
    turned: bool,
) -> float:
    if rich is None:
        return price
    if price < most and rich.rules.routes:
        first = _edit(search, one, end, two, other_end, as_bool(False))
        second = _edit(search, two, other_end, one, end, turned)
        price += exchange_price(rich, search, first, second, most - price)
    return price


@inline
def _edit(
    search: Search, own: Stretch, end: int, other: Stretch, other_end: int, turned: bool
) -> Edit:
    place = own.anchor if own.forward else at(search.node, end).prev
    return Edit(
        place, _string(own, end), _string(other, other_end), turned ^ own.forward ^ other.forward
    )


@inline
def _string(stretch: Stretch, end: int) -> String:
    if end == stretch.anchor:
        return nothing()
    return String(stretch.first, end) if stretch.forward else String(end, stretch.first)


@inline
def _swap(search: Search, one: Stretch, two: Stretch, ends: Ends) -> None:
    given, taken, turned = ends
    first, anchor = search.counters.removed, two.anchor
    for position in range(given + taken):
        source = one if position < given else two
        remove(search, step(search, source.anchor, source.forward))
    for position in range(given + taken):
        anchor = one.anchor if position == given else anchor
        target, moved = two if position < given else one, search.removed[first + position]
        insert(search, moved, anchor if target.forward else at(search.node, anchor).prev)
        anchor = anchor if turned and position < given else moved
