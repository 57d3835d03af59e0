"""Which vehicle type suits a route, as it is or with one more customer."""

import numpy as np

from .....runtime.kernels.compiled import inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ..penalties import LOAD, SURPLUS
from ..records import Search
from .booking import link, settle, touch
from .days import excess_trips, first_trip, own_times, released, shift_end, shift_start
from .edits import leg
from .evaluator import Way, Worth, depot_index, evaluate, nobody, penalised, way_of, worth_as
from .segments import TimeSegment, merged, read
from .state import Rich
from .tables import VehicleTerms


@inline
def capacity_of(rich: Rich | None, search: Search, head: int) -> int:
    if rich is None:
        return search.vehicle.capacity
    return at(rich.route, head).capacity


@inline
def type_of(rich: Rich | None, head: int) -> int:
    if rich is None:
        return 0
    return at(rich.route, head).vehicle


@kernel
def price_as(rich: Rich, search: Search, head: int, vehicle: int, way: Way, added: int) -> float:
    """A settled route's cost and penalties as this type, with the customer `added` or nobody."""
    if rich.rules.days:
        return _day_as(rich, search, first_trip(rich, head), vehicle)
    load = at(search.node, head).load + (at(search.node, added).load if added < head else 0)
    worth = worth_as(rich, depot_index(search, head), vehicle, way, load, head, added)
    overload = max(0, load - at(rich.vehicle, vehicle).capacity)
    return penalised(search, worth) + search.penalty[LOAD].price * overload


@kernel
def _day_as(rich: Rich, search: Search, head: int, index: int) -> float:
    """The price of all its trips, to which nobody is added."""
    vehicle, depot, first = at(rich.vehicle, index), depot_index(search, head), at(rich.route, head)
    price, times, trips = 0.0, shift_start(vehicle), 0
    while head != NOWHERE:
        route, load = at(rich.route, head), at(search.node, head).load
        way = Way(route.travel, 0.0, route.drive, route.service, 0.0, 0.0, route.reloaded)
        price += penalised(search, worth_as(rich, depot, index, way, load, head, nobody(rich)))
        price += search.penalty[LOAD].price * max(0, load - vehicle.capacity)
        own = times_at_pace(rich, search, head, vehicle.pace)
        times, trips = merged(times, vehicle.reload_time * (trips > 0), own), trips + 1
        head = at(rich.trip, head).later
    times = merged(times, 0.0, shift_end(vehicle))
    return price + day_penalty(search, vehicle, times, first.length + first.other_length, trips)


@kernel
def times_at_pace(rich: Rich, search: Search, head: int, pace: float) -> TimeSegment:
    """Of a settled trip alone."""
    if pace == at(rich.route, head).pace:
        return own_times(rich, head)
    tables, node, site = rich.tables, head, at(search.node, head).site
    times = read(at(tables.window, site))
    for _ in range(at(search.node, head).stops + 1):
        node, start = at(search.node, node).next, site
        site = at(search.node, node).site
        times = merged(times, pace * leg(tables.time, start, site), read(at(tables.window, site)))
    return released(times, at(rich.trip, head).release)


@inline
def day_penalty(
    search: Search, vehicle: VehicleTerms, times: TimeSegment, length: float, trips: int
) -> float:
    way = Way(0.0, length, 0.0, 0.0, times.duration, times.warp, 0.0)
    worth = evaluate(vehicle, way, 0.0, excess_trips(vehicle, trips))
    return penalised(search, Worth(0.0, worth.warp, worth.overlength, worth.misfit))


@inline
def surplus_price(rich: Rich, search: Search, head: int, vehicle: int) -> float:
    """Of giving a route this type, over that of giving it none."""
    terms, route = at(rich.vehicle, vehicle), at(rich.route, head)
    own = route.counted == 1 + vehicle or (route.reloaded > 0 and route.vehicle == vehicle)
    return search.penalty[SURPLUS].price * (terms.routes - own >= terms.most)


@kernel
def best_type(rich: Rich, search: Search, head: int, way: Way, added: int) -> int:
    """It skips those without a vehicle left, and for a growing route the smaller ones."""
    route, node = at(rich.route, head), at(search.node, head)
    least = min(route.capacity, node.load) * (added < head)
    best, lowest = route.vehicle, np.inf
    for vehicle in range(len(rich.vehicle)):
        terms = at(rich.vehicle, vehicle)
        if (terms.routes < terms.most and terms.capacity >= least) or vehicle == route.vehicle:
            price = price_as(rich, search, head, vehicle, way, added)
            price += surplus_price(rich, search, head, vehicle)
            if price < lowest:
                best, lowest = vehicle, price
    return int(best)


@inline
def retype(rich: Rich | None, search: Search, head: int, vehicle: int) -> None:
    if rich is None:
        return
    if vehicle != at(rich.route, head).vehicle:
        _retype(rich, search, head, vehicle)


@kernel
def _retype(rich: Rich, search: Search, head: int, vehicle: int) -> None:
    """With all other trips of its day."""
    terms, head = at(rich.vehicle, vehicle), first_trip(rich, head) if rich.rules.trips else head
    while head != NOWHERE:
        route, load = touch(rich, search, head), at(search.node, head).load
        search.totals.vehicle_excess -= max(0, load - route.capacity)
        route.changed = route.changed if route.pace == terms.pace else head
        route.vehicle, route.capacity, route.pace = vehicle, terms.capacity, terms.pace
        search.totals.vehicle_excess += max(0, load - route.capacity)
        head = at(rich.trip, head).later if rich.rules.trips else NOWHERE


@kernel
def attach(rich: Rich, search: Search, head: int, earlier: int, later: int, vehicle: int) -> None:
    """Put a route that has a vehicle to itself between two trips, of a vehicle of this type."""
    retype(rich, search, head, vehicle)
    link(rich, search, earlier, head)
    link(rich, search, head, later)


@inline
def retype_touched(rich: Rich | None, search: Search) -> None:
    """Each route that the perturbation has changed gets the type that suits it best."""
    if rich is None:
        return
    if len(rich.vehicle) > 1 and rich.tally.touched:
        _retype_touched(rich, search)


@kernel
def _retype_touched(rich: Rich, search: Search) -> None:
    if rich.rules.trips:
        settle(rich, search)
    for head in rich.touched[: rich.tally.touched]:
        if at(search.node, head).stops:
            settle(rich, search)
            if not at(rich.route, head).reloaded:  # settling has touched its day's first trip
                way = way_of(at(rich.route, head))
                retype(rich, search, head, best_type(rich, search, head, way, nobody(rich)))


@inline
def shed_surplus(rich: Rich | None, search: Search) -> None:
    """Routes of a type that has too many change to others, the cheapest change first."""
    if rich is None:
        return
    settle(rich, search)
    while rich.breaches.surplus and _shed_one(rich, search):
        settle(rich, search)


@kernel
def _shed_one(rich: Rich, search: Search) -> bool:
    lowest, chosen, target = np.inf, NOWHERE, 0
    for depot in search.depot:
        for head in range(depot.first, depot.top):
            own, way = at(rich.route, head).vehicle, way_of(at(rich.route, head))
            if at(search.node, head).stops and surplus_price(rich, search, head, own):
                vehicle = best_type(rich, search, head, way, nobody(rich))
                change = price_as(rich, search, head, vehicle, way, nobody(rich))
                change -= price_as(rich, search, head, own, way, nobody(rich))
                if vehicle != own and change < lowest:
                    lowest, chosen, target = change, head, vehicle
    if chosen != NOWHERE:
        _retype(rich, search, chosen, target)
    return chosen != NOWHERE
