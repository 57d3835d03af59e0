"""What the further rules add to the price of one visit: on a route, and at a place in it."""

from .....runtime.kernels.compiled import as_int, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ..penalties import LOAD, MISFIT, TIME
from ..records import Search
from .booking import capped_detour, detour
from .days import in_day
from .edits import leg
from .evaluator import Way, evaluate, misfit_of, nobody, penalised, way_of, worth_of
from .fleet import attach, best_type, price_as, retype, surplus_price
from .openings import best_opening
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
    if rich.rules.days:
        _quote_trip(rich, search, customer, head, overload)
        return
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


@kernel
def _quote_trip(rich: Rich, search: Search, customer: int, head: int, overload: float) -> None:
    """A trip keeps its vehicle. An empty one is quoted the whole price, at its best opening."""
    route, node, trip = at(rich.route, head), at(search.node, head), at(rich.trip, head)
    route.quoted_at, depot = rich.tally.quotes, node.site - len(search.near)
    if node.stops == 0:
        way = _round_trip(rich, search, customer, node.site)
        best = best_opening(rich, search, head, way, customer, as_int(NOWHERE))
        route.quoted_type, route.quoted_rate = best.vehicle, 0.0
        route.charge = best.price - overload
        trip.quoted_earlier, trip.quoted_later = best.earlier, best.later
        return
    terms, misfit = at(rich.vehicle, route.vehicle), 0.0
    if rich.rules.cargo:
        misfit = misfit_of(rich, depot, route.vehicle, head, customer)
        misfit -= misfit_of(rich, depot, route.vehicle, head, nobody(rich))
    route.quoted_type, route.quoted_rate = route.vehicle, terms.travel_rate
    route.charge = terms.service_rate * at(rich.tables.window, customer).duration
    route.charge += at(rich.tables.depot, depot).handling * at(search.node, customer).load
    route.charge += search.penalty[MISFIT].price * misfit


@inline
def _round_trip(rich: Rich, search: Search, customer: int, site: int) -> Way:
    rules, tables = rich.rules, rich.tables
    length = detour(tables.length, site, customer, site) if rules.lengths else 0.0
    drive = detour(tables.time, site, customer, site) if len(tables.time) else 0.0
    travel = capped_detour(search, site, customer, site)
    service = at(tables.window, customer).duration
    return Way(travel, length, drive, service, drive + service, 0.0, 0.0)


@inline
def take_quote(rich: Rich | None, search: Search, head: int) -> None:
    if rich is None:
        return
    vehicle = at(rich.route, head).quoted_type
    if rich.rules.trips and not at(search.node, head).stops:
        trip = at(rich.trip, head)
        attach(rich, search, head, trip.quoted_earlier, trip.quoted_later, vehicle)
    else:
        retype(rich, search, head, vehicle)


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
    if rich.rules.windows > rich.rules.days:
        there = leg(tables.time_to, customer, before.site)
        onward = leg(tables.time, customer, at(search.node, before.next).site)
        first, last = read(at(rich.before, place)), read(at(rich.after, place))
        warp = warp_via(first, there, read(at(tables.window, customer)), onward, last)
        least += search.penalty[TIME].price * (warp - route.warp)
    if rich.rules.measured and least < rival:
        return _measured_price(rich, search, price, rival, place, customer)
    return least


@kernel
def _in_trip(
    rich: Rich, search: Search, price: float, rival: float, place: int, customer: int
) -> float:
    """Most places are ruled out by the warp that they add within the trip alone."""
    before, tables = at(search.node, place), rich.tables
    if before.route == NOWHERE or not at(search.node, before.route).stops:
        return price
    route, end = at(rich.route, before.route), at(search.node, before.next).site
    first, last = read(at(rich.before, place)), read(at(rich.after, place))
    stop = read(at(tables.window, customer))
    there = route.pace * leg(tables.time_to, customer, before.site)
    onward = route.pace * leg(tables.time, customer, end)
    warp = warp_via(first, there, stop, onward, last)
    if price + search.penalty[TIME].price * (warp - route.warp) >= rival:
        return rival
    release = max(at(rich.trip, before.route).release, tables.release[customer])
    times = in_day(rich, before.route, merged(merged(first, there, stop), onward, last), release)
    return price + _added(rich, search, place, customer, times.duration, times.warp)


@kernel
def _measured_price(
    rich: Rich, search: Search, price: float, rival: float, place: int, customer: int
) -> float:
    """`price` has the travel and the service already."""
    if rich.rules.days:
        return _in_trip(rich, search, price, rival, place, customer)
    before, tables, duration, lateness = at(search.node, place), rich.tables, 0.0, 0.0
    if rich.rules.windows:
        there = leg(tables.time_to, customer, before.site)
        onward = leg(tables.time, customer, at(search.node, before.next).site)
        times = merged(read(at(rich.before, place)), there, read(at(tables.window, customer)))
        times = merged(times, onward, read(at(rich.after, place)))
        duration, lateness = times.duration, times.warp
    return price + _added(rich, search, place, customer, duration, lateness)


@inline
def _added(
    rich: Rich, search: Search, place: int, customer: int, duration: float, lateness: float
) -> float:
    """The route's new duration and lateness count only under windows."""
    before, rules, tables = at(search.node, place), rich.rules, rich.tables
    route, start = at(rich.route, max(before.route, len(search.near))), before.site
    end, now = at(search.node, before.next).site, way_of(route)
    length = detour(tables.length, start, customer, end) if rules.lengths else 0.0
    drive = detour(tables.time, start, customer, end) if rules.driving else 0.0
    if not rules.windows:
        duration = route.duration + drive + at(tables.window, customer).duration
    sums = now.travel, now.length + length, now.drive + drive, now.service
    vehicle, way = at(rich.vehicle, route.quoted_type), Way(*sums, duration, lateness, now.reloaded)
    price = penalised(search, evaluate(vehicle, now, 0.0, 0.0))
    return penalised(search, evaluate(vehicle, way, 0.0, 0.0)) - price
