"""Keeps each route's sums up to date, and with them what its vehicle type costs and breaks."""

import numpy as np

from .....runtime.kernels.compiled import inline, kernel
from .....runtime.kernels.records import at
from ... import tuning
from ..limits import adapt
from ..records import Search
from ..time_warp import limit_duration
from .state import MixedState


@inline
def capped_detour(search: Search, start: int, customer: int, end: int) -> float:
    """In the search's own costs. No type's rate applies to the penalty for a forbidden arc."""
    cap, via = search.penalties.lowest_ceiling, np.uint64(customer)
    there, onward = search.cost_to[via, np.uint64(start)], search.cost[via, np.uint64(end)]
    direct = search.cost[np.uint64(start), np.uint64(end)]
    return float(min(there, cap) + min(onward, cap) - min(direct, cap))


@inline
def drive_detour(mixed: MixedState, start: int, customer: int, end: int) -> float:
    drive = mixed.tables.drive
    if len(drive) == 0:
        return 0.0
    return float(drive[start, customer] + drive[customer, end] - drive[start, end])


@inline
def resource_detour(mixed: MixedState, resource: int, start: int, customer: int, end: int) -> int:
    arcs = mixed.tables.arcs[resource]
    return int(arcs[start, customer] + arcs[customer, end] - arcs[start, end])


@inline
def book_way(
    mixed: MixedState, search: Search, head: int, start: int, customer: int, end: int, sign: int
) -> None:
    route = at(mixed.route, head)
    route.travel += sign * capped_detour(search, start, customer, end)
    route.drive += sign * drive_detour(mixed, start, customer, end)
    for resource in range(len(mixed.tables.arcs)):
        mixed.used[head, resource] += sign * resource_detour(mixed, resource, start, customer, end)


@inline
def book_stop(
    mixed: MixedState | None,
    search: Search,
    head: int,
    start: int,
    customer: int,
    end: int,
    sign: int,
) -> None:
    """A customer has come between two sites of a route (sign 1), or has left (sign -1)."""
    if mixed is None:
        return
    _book_stop(mixed, search, head, start, customer, end, sign)


@kernel
def _book_stop(
    mixed: MixedState, search: Search, head: int, start: int, customer: int, end: int, sign: int
) -> None:
    route, node = at(mixed.route, head), at(search.node, head)
    book_way(mixed, search, head, start, customer, end, sign)
    _book_customer(mixed, head, node.site - len(search.near), customer, sign)
    if node.stops == (sign > 0):
        _count_route(mixed, route.kind, sign)
        limit_duration(search.timed, head, at(mixed.kind, route.kind).max_duration)
    if node.stops == 0:  # rounding errors end here
        route.travel = route.drive = route.service = route.handling = 0.0
    if route.touched_at != search.counters.clock:
        route.touched_at, mixed.touched[mixed.totals.touched] = search.counters.clock, head
        mixed.totals.touched += 1
    _revalue(mixed, search, head)


@inline
def _book_customer(mixed: MixedState, head: int, depot: int, customer: int, sign: int) -> None:
    route, tables = at(mixed.route, head), mixed.tables
    route.service += sign * tables.service[np.uint64(customer)]
    for load in range(len(tables.arcs), len(tables.weights)):
        mixed.used[head, load] += sign * tables.amounts[customer, load]
    for kind in range(tables.bars.shape[1]):
        mixed.barred[head, kind] += sign * tables.bars[customer, kind]
    if len(tables.handling):
        route.handling += sign * tables.handling[customer, depot]
        route.misplaced += sign * tables.off_limits[customer, depot]


@inline
def _count_route(mixed: MixedState, kind: int, sign: int) -> None:
    state, totals = at(mixed.kind, kind), mixed.totals
    surplus = max(0, state.routes + sign - state.most) - max(0, state.routes - state.most)
    totals.surplus, totals.spare = totals.surplus + surplus, totals.spare + surplus - sign
    state.routes += sign


@inline
def cost_as(mixed: MixedState, head: int, kind: int, service: float) -> float:
    """What a route that is not empty would add as this type, with so much more service."""
    route, state = at(mixed.route, head), at(mixed.kind, kind)
    time = state.drive_rate * route.drive + state.service_rate * (route.service + service)
    return state.fixed_cost + state.travel_rate * route.travel + time + route.handling


@inline
def overload_as(mixed: MixedState, search: Search, kind: int, load: int) -> int:
    """The search itself counts what even the largest vehicle could not carry."""
    return max(0, min(load, search.vehicle.capacity) - at(mixed.kind, kind).capacity)


@inline
def misfit_as(mixed: MixedState, search: Search, head: int, kind: int, customer: int) -> float:
    """With one more customer's loads and rules, or with none if that is n."""
    tables, depot = mixed.tables, at(search.node, head).site - len(search.near)
    refusals = at(mixed.route, head).misplaced + (
        not tables.based[np.uint64(depot), np.uint64(kind)]
    )
    if tables.bars.shape[1]:
        refusals += mixed.barred[head, kind] + tables.bars[customer, kind]
    misfit = tuning.REFUSAL_MISFIT * refusals
    for load in range(len(tables.weights)):
        over = mixed.used[head, load] + tables.amounts[customer, load] - tables.limits[kind, load]
        misfit += tables.weights[load] * max(0, over)
    return float(misfit)


@inline
def _revalue(mixed: MixedState, search: Search, head: int) -> None:
    route, node, totals = at(mixed.route, head), at(search.node, head), mixed.totals
    cost, overload, misfit = 0.0, 0, 0.0
    if node.stops:
        cost = cost_as(mixed, head, route.kind, 0.0)
        overload = overload_as(mixed, search, route.kind, node.load)
        misfit = misfit_as(mixed, search, head, route.kind, len(search.near))
    search.totals.cost += cost - route.cost
    search.totals.vehicle_excess += overload - route.overload
    totals.cost += cost - route.cost
    totals.misfit_routes += int(misfit > 0) - int(route.misfit > 0)
    totals.misfit = totals.misfit + misfit - route.misfit if totals.misfit_routes else 0.0
    route.cost, route.overload, route.misfit = cost, overload, misfit


@inline
def set_type(mixed: MixedState | None, search: Search, head: int, kind: int) -> None:
    """It is not logged."""
    if mixed is None:
        return
    _set_type(mixed, search, head, kind)


@kernel
def _set_type(mixed: MixedState, search: Search, head: int, kind: int) -> None:
    route, used = at(mixed.route, head), int(at(search.node, head).stops > 0)
    _count_route(mixed, route.kind, -used)
    _count_route(mixed, kind, used)
    route.kind = kind
    limit_duration(search.timed, head, at(mixed.kind, kind).max_duration)
    _revalue(mixed, search, head)


@inline
def type_of(mixed: MixedState | None, head: int) -> int:
    if mixed is None:
        return 0
    return int(at(mixed.route, head).kind)


@inline
def mixed_cost(mixed: MixedState | None) -> float:
    if mixed is None:
        return 0.0
    return float(mixed.totals.cost)


@inline
def forget_touched(mixed: MixedState | None) -> None:
    if mixed is None:
        return
    mixed.totals.touched = 0


@inline
def with_misfit_penalty(mixed: MixedState | None, cost: float, usual: bool) -> float:
    """At the current price, or at the `usual` one."""
    if mixed is None:
        return cost
    price, totals = mixed.penalty.usual if usual else mixed.penalty.price, mixed.totals
    return cost + price * totals.misfit + totals.surplus_price * totals.surplus


@inline
def fleet_fits(mixed: MixedState | None) -> bool:
    if mixed is None:
        return True
    return mixed.totals.misfit_routes == 0 and mixed.totals.surplus == 0


@inline
def adapt_misfit_penalty(mixed: MixedState | None, rise: float, fall: float) -> None:
    if mixed is None:
        return
    adapt(mixed.penalty, rise if mixed.totals.misfit_routes else fall)
