"""What the further rules add to the price of one visit: on a route, and at a place in it."""

from .....runtime.kernels.compiled import inline, kernel
from .....runtime.kernels.records import at
from ..penalties import LOAD, TIME
from ..records import Search
from .booking import capped_detour, detour
from .edits import leg
from .evaluator import Way, evaluate, misfit_of, penalised, way_of, worth_of
from .fleet import best_type, price_as, retype, surplus_price
from .segments import merged, read, warp_via
from .state import Rich


@inline
def with_quote(rich: Rich | None, search: Search, charge: float, customer: int, head: int) -> float:
    """`charge`, plus what joining this route adds besides the detour, perhaps as another type."""
    if rich is None:
        return charge
    if not rich.rules.quotes:
        return charge
    route = at(rich.route, head)
    if route.quoted_at != rich.tally.quotes:
        _quote(rich, search, customer, head)
    return charge + route.charge


@kernel
def _quote(rich: Rich, search: Search, customer: int, head: int) -> None:
    route, node = at(rich.route, head), at(search.node, head)
    vehicle, way, demand = route.vehicle, way_of(route), at(search.node, customer).load
    overload = search.penalty[LOAD].price * max(0, node.load + demand - route.capacity)
    now = penalised(search, worth_of(route))
    price = price_as(rich, search, head, vehicle, way, customer)
    if node.stops == 0:
        vehicle = best_type(
            rich, search, head, _round_trip(rich, search, customer, node.site), customer
        )
        now -= surplus_price(rich, search, head, vehicle)
    elif (
        rich.tally.spare
        and overload + misfit_of(rich, node.site - len(search.near), vehicle, head, customer) > 0
    ):
        vehicle = best_type(rich, search, head, way, customer)
    if vehicle != route.vehicle:
        price = price_as(rich, search, head, vehicle, way, customer)
    terms = at(rich.vehicle, vehicle)
    service = terms.service_rate * at(rich.tables.window, customer).duration
    route.quoted_at = rich.tally.quotes
    route.quoted_type = vehicle
    route.quoted_rate = terms.travel_rate
    route.charge = price - overload - now + service


@inline
def _round_trip(rich: Rich, search: Search, customer: int, site: int) -> Way:
    rules, tables = rich.rules, rich.tables
    length = detour(tables.length, site, customer, site) if rules.lengths else 0.0
    drive = detour(tables.time, site, customer, site) if len(tables.time) else 0.0
    travel = capped_detour(search, site, customer, site)
    service = at(tables.window, customer).duration
    return Way(travel, length, drive, service, drive + service, 0.0)


@inline
def take_quote(rich: Rich | None, search: Search, head: int) -> None:
    if rich is None:
        return
    retype(rich, search, head, at(rich.route, head).quoted_type)


@inline
def with_place(
    rich: Rich | None,
    search: Search,
    price: float,
    rival: float,
    travel: float,
    place: int,
    customer: int,
) -> float:
    """`price`, plus what a visit after `place` adds. It is exact only if under `rival`."""
    if rich is None:
        return price
    before, tables = at(search.node, place), rich.tables
    route = at(rich.route, max(before.route, len(search.near)))
    least = price = price + route.quoted_rate * travel
    if rich.rules.windows:
        there = leg(tables.time_to, customer, before.site)
        onward = leg(tables.time, customer, at(search.node, before.next).site)
        first, last = read(at(rich.before, place)), read(at(rich.after, place))
        warp = warp_via(first, there, read(at(tables.window, customer)), onward, last)
        least += search.penalty[TIME].price * (warp - route.warp)
    if rich.rules.measured and least < rival:
        return price + _measured_price(rich, search, place, customer)
    return least


@kernel
def _measured_price(rich: Rich, search: Search, place: int, customer: int) -> float:
    """The travel and the service are paid for already."""
    before, rules, tables = at(search.node, place), rich.rules, rich.tables
    route = at(rich.route, max(before.route, len(search.near)))
    start = before.site
    end = at(search.node, before.next).site
    stop = read(at(tables.window, customer))
    length = detour(tables.length, start, customer, end) if rules.lengths else 0.0
    drive = detour(tables.time, start, customer, end) if rules.driving else 0.0
    duration, lateness = route.duration + drive + stop.duration, 0.0
    if rules.windows:
        times = merged(read(at(rich.before, place)), leg(tables.time_to, customer, start), stop)
        times = merged(times, leg(tables.time, customer, end), read(at(rich.after, place)))
        duration, lateness = times.duration, times.warp
    way = Way(
        route.travel, route.length + length, route.drive + drive, route.service, duration, lateness
    )
    vehicle = at(rich.vehicle, route.quoted_type)
    now = penalised(search, evaluate(vehicle, way_of(route), 0.0, 0.0))
    return penalised(search, evaluate(vehicle, way, 0.0, 0.0)) - now
