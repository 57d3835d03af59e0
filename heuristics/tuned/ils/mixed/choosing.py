"""Which vehicle type suits a route, as it is or with one more customer."""

import numpy as np

from .....runtime.kernels.compiled import as_int, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ... import tuning
from ..nodes import ListNode
from ..records import Search
from ..time_warp import limit_duration, overtime_penalty, refresh
from .booking import (
    book_way,
    capped_detour,
    cost_as,
    drive_detour,
    misfit_as,
    overload_as,
    resource_detour,
    set_type,
)
from .state import MixedState


@inline
def price_as(mixed: MixedState, search: Search, head: int, kind: int, customer: int) -> float:
    """A route's cost and penalties as this type, with one more customer unless that is n."""
    joins = customer < len(search.near)
    load = at(search.node, head).load + joins * at(search.node, customer).load
    price = cost_as(mixed, head, kind, mixed.tables.service[np.uint64(customer)])
    price += search.penalties.vehicle * overload_as(mixed, search, kind, load)
    price += mixed.penalty.price * misfit_as(mixed, search, head, kind, customer)
    return price + overtime_penalty(search.timed, head, at(mixed.kind, kind).max_duration)


@inline
def _surplus_price(mixed: MixedState, search: Search, head: int, kind: int) -> float:
    """Of giving a route this type, over that of giving it none."""
    state = at(mixed.kind, kind)
    own = kind == at(mixed.route, head).kind and at(search.node, head).stops > 0
    return mixed.totals.surplus_price * (state.routes - own >= state.most)


@kernel
def best_type(mixed: MixedState, search: Search, head: int, customer: int) -> int:
    """It skips those without a vehicle left, and for a growing route the smaller and the barred."""
    own, node = at(mixed.route, head).kind, at(search.node, head)
    grows = customer < len(search.near) and node.stops > 0
    least = min(at(mixed.kind, own).capacity, node.load) * grows
    best, lowest = own, np.inf
    for kind in range(len(mixed.kind)):
        state = at(mixed.kind, kind)
        useful = state.routes < state.most and state.capacity >= least
        if useful and grows and mixed.barred.shape[1]:
            useful = mixed.barred[head, kind] + mixed.tables.bars[customer, kind] == 0
        if useful or kind == own:
            price = price_as(mixed, search, head, kind, customer)
            price += _surplus_price(mixed, search, head, kind)
            if price < lowest:
                best, lowest = kind, price
    return int(best)


@inline
def _change(mixed: MixedState, search: Search, head: int, kind: int, customer: int) -> float:
    """What the route's cost and penalties would rise by."""
    own, price = at(mixed.route, head).kind, price_as(mixed, search, head, kind, customer)
    surplus = _surplus_price(mixed, search, head, kind)
    if at(search.node, head).stops:
        route, longest = at(mixed.route, head), at(mixed.kind, own).max_duration
        price -= route.cost + search.penalties.vehicle * route.overload
        price -= mixed.penalty.price * route.misfit + overtime_penalty(search.timed, head, longest)
        surplus -= _surplus_price(mixed, search, head, own)
    return price + surplus


@inline
def ask_anew(mixed: MixedState | None) -> None:
    """The next quotes are for another customer."""
    if mixed is None:
        return
    mixed.totals.quotes += 1


@inline
def with_type_charge(
    mixed: MixedState | None, search: Search, charge: float, customer: int, head: int
) -> float:
    """`charge`, plus what joining this route adds besides the detour, perhaps as another type."""
    if mixed is None:
        return charge
    route = at(mixed.route, head)
    if route.quoted_at != mixed.totals.quotes:
        _quote(mixed, search, customer, head)
    return charge + route.charge


@kernel
def _quote(mixed: MixedState, search: Search, customer: int, head: int) -> None:
    route, node, tables = at(mixed.route, head), at(search.node, head), mixed.tables
    kind, charge = route.kind, 0.0
    if node.stops:
        charge = _added_penalty(mixed, search, customer, head)
    if node.stops == 0:
        kind = _type_for_round_trip(mixed, search, customer, head)
    elif mixed.totals.spare and (charge > 0 or route.misfit > 0):
        kind = best_type(mixed, search, head, customer)
    charge += at(mixed.kind, kind).service_rate * tables.service[np.uint64(customer)]
    if node.stops == 0 or kind != route.kind:
        charge = _change(mixed, search, head, kind, customer)
    route.quoted_at, route.quoted_kind, route.charge = mixed.totals.quotes, kind, charge
    if len(tables.handling):
        depot = node.site - len(search.near)
        refusal = tuning.REFUSAL_MISFIT * mixed.penalty.price * tables.off_limits[customer, depot]
        route.charge += tables.handling[customer, depot] + refusal


@inline
def _added_penalty(mixed: MixedState, search: Search, customer: int, head: int) -> float:
    """If the route keeps its type."""
    route, load = at(mixed.route, head), at(search.node, head).load + at(search.node, customer).load
    overload = overload_as(mixed, search, route.kind, load) - route.overload
    misfit = misfit_as(mixed, search, head, route.kind, customer) - route.misfit
    return search.penalties.vehicle * overload + mixed.penalty.price * misfit


@inline
def is_hopeless(mixed: MixedState | None, surcharge: float, rival: float) -> bool:
    """A place takes long to price in a mixed fleet, so here a branch pays."""
    if mixed is None:
        return False
    return surcharge > rival


@inline
def _type_for_round_trip(mixed: MixedState, search: Search, customer: int, head: int) -> int:
    site = at(search.node, head).site
    book_way(mixed, search, head, site, customer, site, as_int(1))
    kind = best_type(mixed, search, head, customer)
    book_way(mixed, search, head, site, customer, site, as_int(-1))
    limit_duration(search.timed, head, at(mixed.kind, kind).max_duration)
    return kind


@inline
def with_type_rates(
    mixed: MixedState | None,
    search: Search,
    price: float,
    before: ListNode,
    customer: int,
    end: int,
) -> float:
    """`price`, plus what the detour adds at the rates and the limits of the quoted type."""
    if mixed is None:
        return price
    head, start = max(before.route, len(search.near)), before.site
    kind, tables = at(mixed.route, head).quoted_kind, mixed.tables
    state = at(mixed.kind, kind)
    price += state.travel_rate * capped_detour(search, start, customer, end)
    price += state.drive_rate * drive_detour(mixed, start, customer, end)
    for resource in range(len(tables.arcs)):
        over = mixed.used[head, resource] - tables.limits[kind, resource]
        added = max(0, over + resource_detour(mixed, resource, start, customer, end)) - max(0, over)
        price += mixed.penalty.price * tables.weights[resource] * added
    return price


@inline
def retype(mixed: MixedState | None, search: Search, head: int, kind: int) -> None:
    """Give a route another type, and log that."""
    if mixed is None:
        return
    if kind != at(mixed.route, head).kind:
        change = at(search.log, search.counters.logged)
        change.customer, change.place = head, at(mixed.route, head).kind
        search.counters.logged += 1
        set_type(mixed, search, head, kind)


@inline
def take_quoted_type(mixed: MixedState | None, search: Search, head: int) -> None:
    if mixed is None:
        return
    retype(mixed, search, head, at(mixed.route, head).quoted_kind)


@inline
def retype_touched(mixed: MixedState | None, search: Search) -> None:
    """Each route that the perturbation has changed gets the type that suits it best."""
    if mixed is None:
        return
    if len(mixed.kind) > 1:
        _retype_touched(mixed, search)


@kernel
def _retype_touched(mixed: MixedState, search: Search) -> None:
    for head in mixed.touched[: mixed.totals.touched]:
        if at(search.node, head).stops:
            refresh(search.timed, search.node)
            retype(mixed, search, head, best_type(mixed, search, head, len(search.near)))


@inline
def shed_surplus(mixed: MixedState | None, search: Search) -> None:
    """Routes of a type that has too many change to others, the cheapest change first."""
    if mixed is None:
        return
    while mixed.totals.surplus and _shed_one(mixed, search):
        pass


@kernel
def _shed_one(mixed: MixedState, search: Search) -> bool:
    refresh(search.timed, search.node)
    n, lowest, chosen, target = len(search.near), np.inf, NOWHERE, 0
    for depot in search.depot:
        for head in range(depot.first, depot.top):
            state = at(mixed.kind, at(mixed.route, head).kind)
            if at(search.node, head).stops and state.routes > state.most:
                kind = best_type(mixed, search, head, n)
                change = _change(mixed, search, head, kind, n)
                if at(mixed.kind, kind).routes < at(mixed.kind, kind).most and change < lowest:
                    lowest, chosen, target = change, head, kind
    if chosen != NOWHERE:
        set_type(mixed, search, chosen, target)
    return chosen != NOWHERE
