"""Where a trip fits best: on a vehicle of its own, or anywhere in the day of one at its depot."""

from typing import NamedTuple

import numpy as np

from .....runtime.kernels.compiled import as_int, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ..penalties import LOAD, SURPLUS
from ..records import Search
from .days import excess_trips, lasting, own_times, preceded, released, shift_end, shift_start, span
from .edits import leg
from .evaluator import Way, Worth, depot_index, nobody, penalised, worth_as
from .fleet import day_penalty, times_at_pace
from .segments import TimeSegment, merged, read
from .state import EARLIER, LATER, Rich

_LAST_RESORT = 0.5  # of the price of a vehicle too many, from which a trip too many is tried


class Opening(NamedTuple):
    """Its price is what the trip adds there, besides the search's own costs."""

    price: float
    vehicle: int
    earlier: int
    later: int


@kernel
def best_opening(
    rich: Rich, search: Search, head: int, way: Way, added: int, shunned: int
) -> Opening:
    """For a settled route that has a vehicle to itself, or for an empty one with `added` on it.

    It never goes right behind the trip `shunned`.
    """
    best, depot = (
        Opening(np.inf, as_int(0), as_int(NOWHERE), as_int(NOWHERE)),
        depot_index(search, head),
    )
    load = at(search.node, head).load + (at(search.node, added).load if added < head else 0)
    sums = Way(way.travel, 0.0, way.drive, way.service, 0.0, 0.0, 0.0)
    for index in range(len(rich.vehicle)):
        vehicle = at(rich.vehicle, index)
        price = penalised(search, worth_as(rich, depot, index, sums, load, head, added))
        price += search.penalty[LOAD].price * max(0, load - vehicle.capacity)
        further = price + vehicle.reload_cost - vehicle.fixed_cost
        if min(price, further if vehicle.max_trips > 1 else price) >= best.price:
            continue
        times = _times(rich, search, head, added, vehicle.pace)
        day = merged(merged(shift_start(vehicle), 0.0, times), 0.0, shift_end(vehicle))
        price += day_penalty(search, vehicle, day, way.length, 1)
        price += search.penalty[SURPLUS].price * _surplus(rich, head, depot, index)
        if price < best.price:
            best = Opening(price, as_int(index), as_int(NOWHERE), as_int(NOWHERE))
        if vehicle.max_trips > 1 and further < best.price:
            offer = Opening(further, as_int(index), head, shunned)
            best = _in_days(rich, search, offer, times, way.length, best)
    return best


@inline
def _times(rich: Rich, search: Search, head: int, added: int, pace: float) -> TimeSegment:
    if added == nobody(rich):
        return times_at_pace(rich, search, head, pace)
    tables, site = rich.tables, at(search.node, head).site
    depot, stop = read(at(tables.window, site)), read(at(tables.window, added))
    times = merged(depot, pace * leg(tables.time, site, added), stop)
    return released(
        merged(times, pace * leg(tables.time, added, site), depot), tables.release[added]
    )


@inline
def _surplus(rich: Rich, head: int, depot: int, index: int) -> int:
    """Of a vehicle for this route, if it had none."""
    counted, vehicle = at(rich.route, head).counted, at(rich.vehicle, index)
    over, own = int(vehicle.routes - (counted == 1 + index) >= vehicle.most), counted > 0
    if rich.rules.trips:
        over += rich.depot_days[depot] - own >= at(rich.tables.depot, depot).most_days
        over += rich.tally.days - own >= rich.rules.most_days
    return over


@inline
def _in_days(
    rich: Rich, search: Search, offer: Opening, times: TimeSegment, length: float, best: Opening
) -> Opening:
    """The offer has a price without a day's penalties, the type, and two trips to keep from."""
    vehicle = at(rich.vehicle, offer.vehicle)
    depot = at(search.depot, depot_index(search, offer.earlier))
    for other in range(depot.first, depot.top):
        route, trip = at(rich.route, other), at(rich.trip, other)
        if (
            route.vehicle != offer.vehicle
            or not at(search.node, other).stops
            or other == offer.earlier
        ):
            continue
        if (
            trip.trips >= vehicle.max_trips
            and best.price < _LAST_RESORT * search.penalty[SURPLUS].price
        ):
            continue
        now = Worth(0.0, route.warp, route.overlength, excess_trips(vehicle, trip.trips))
        price, whole = (
            offer.price - penalised(search, now),
            length + route.length + route.other_length,
        )
        own, rest = own_times(rich, other), read(span(rich, other, LATER))
        if offer.later != other:
            so_far = lasting(
                merged(read(span(rich, other, EARLIER)), 0.0, own), vehicle.reload_time
            )
            day = merged(merged(so_far, 0.0, times), 0.0, rest)
            after = price + day_penalty(search, vehicle, day, whole, trip.trips + 1)
            if after < best.price:
                best = Opening(after, offer.vehicle, as_int(other), as_int(trip.later))
        if not route.reloaded:
            rest = preceded(merged(own, 0.0, rest), vehicle.reload_time)
            day = merged(merged(shift_start(vehicle), 0.0, times), 0.0, rest)
            before = price + day_penalty(search, vehicle, day, whole, trip.trips + 1)
            if before < best.price:
                best = Opening(before, offer.vehicle, as_int(NOWHERE), as_int(other))
    return best
