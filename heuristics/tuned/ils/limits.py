"""An instance's limits inside the local search, as penalties that adapt.

Without limits a search has None in their place. Numba then compiles each function here to nothing,
so such a search is as fast as if they did not exist.
"""

from typing import NamedTuple

import numpy as np

from ....instances.kernels.compiled import inline
from ....instances.kernels.records import Record, Records, at, column
from ....instances.problem_data.arrays import Arrays, Floats, Ints

_UNITS = 2**46  # of length in the longest day. Whole numbers keep running totals exact


class Trip(Record):
    """Of a route, or only the service of a customer."""

    length: int
    service: int


class Standing(Record):
    counted: int  # whether the depot counts towards the limits on depots
    barred: int  # whether it has no vehicle


class Bounds(Record):
    on_routes: bool
    longest: int
    longest_day: int
    routes: int
    least_depots: int
    most_depots: int


class Breaches(Record):
    overlength: int  # over all routes
    depots: int  # the counted ones that are open
    barred_stops: int


class Fine(Record):
    price: float
    least: float
    most: float
    usual: float  # by which a potential is judged


class Limited(NamedTuple):
    length: Ints
    trips: Records[Trip]
    standings: Records[Standing]
    bounds: Bounds
    breaches: Breaches
    length_fine: Fine  # for a unit of overlength
    count_fine: Fine  # for a route or a depot too many or too few


def units_per_length(arrays: Arrays) -> float:
    rules = arrays.rules
    return _UNITS / (min(rules.longest_day, rules.longest + rules.service.sum()) or 1.0)


def whole_lengths(arrays: Arrays) -> Ints:
    """Rounded up, so that what fits here keeps the limits. All searches can share them."""
    return (
        _in_units(arrays, arrays.length)
        if arrays.rules.limits_routes
        else np.zeros((1, 1), np.int64)
    )


def new_limited(arrays: Arrays, lengths: Ints, nodes: int) -> Limited | None:
    rules, bounds = arrays.rules, Bounds.zero()
    if not rules.limits_anything:
        return None
    trips, standings = Trip.zeros(nodes), Standing.zeros(arrays.m)
    column(standings, Standing.counted)[:] = rules.counted
    column(standings, Standing.barred)[:] = rules.vehicles == 0
    bounds.on_routes, bounds.routes = rules.limits_routes, rules.most_routes
    bounds.least_depots, bounds.most_depots = rules.least_depots, rules.most_depots
    if rules.limits_routes:
        scale = units_per_length(arrays)
        bounds.longest, bounds.longest_day = (
            int(min(limit * scale, 2 * _UNITS - 1)) for limit in (rules.longest, rules.longest_day)
        )
        column(trips, Trip.service)[: arrays.n] = _in_units(arrays, rules.service)
    return Limited(lengths, trips, standings, bounds, Breaches.zero(), Fine.zero(), Fine.zero())


def _in_units(arrays: Arrays, lengths: Floats) -> Ints:
    return np.ceil(np.minimum(lengths * units_per_length(arrays), 2 * _UNITS)).astype(np.int64)


@inline
def _overlength(bounds: Bounds, length: int, service: int) -> int:
    return max(0, length - min(bounds.longest, bounds.longest_day - service))


@inline
def _detour(limited: Limited, start: int, customer: int, end: int) -> int:
    start_, via, end_ = np.uint64(start), np.uint64(customer), np.uint64(end)
    return int(
        limited.length[start_, via] + limited.length[via, end_] - limited.length[start_, end_]
    )


@inline
def book_visit(
    limited: Limited | None, head: int, start: int, customer: int, end: int, sign: int
) -> None:
    """A customer comes between two sites of a route (sign 1), or leaves from there (sign -1)."""
    if limited is None:
        return
    if limited.bounds.on_routes:
        trip = at(limited.trips, head)
        limited.breaches.overlength -= _overlength(limited.bounds, trip.length, trip.service)
        trip.length += sign * _detour(limited, start, customer, end)
        trip.service += sign * at(limited.trips, customer).service
        limited.breaches.overlength += _overlength(limited.bounds, trip.length, trip.service)


@inline
def book_depot(limited: Limited | None, depot: int, stops: int, sign: int) -> None:
    """A depot that has `stops` gains or loses one."""
    if limited is None:
        return
    standing = at(limited.standings, depot)
    limited.breaches.barred_stops += sign * standing.barred
    if stops == 0 or stops + sign == 0:
        limited.breaches.depots += sign * standing.counted


@inline
def _miscount(limited: Limited, routes: int, depots: int) -> int:
    bounds = limited.bounds
    off = max(0, depots - bounds.most_depots, bounds.least_depots - depots)
    return off + max(0, routes - bounds.routes) + limited.breaches.barred_stops


@inline
def miscount(limited: Limited | None, routes: int) -> int:
    """By how many routes and depots the solution is outside the limits."""
    if limited is None:
        return 0
    return _miscount(limited, routes, limited.breaches.depots)


@inline
def is_within(limited: Limited | None, routes: int) -> bool:
    if limited is None:
        return True
    return limited.breaches.overlength == 0 and miscount(limited, routes) == 0


@inline
def fined(limited: Limited | None, cost: float, routes: int) -> float:
    if limited is None:
        return cost
    cost += limited.length_fine.price * limited.breaches.overlength
    return cost + limited.count_fine.price * miscount(limited, routes)


@inline
def usually_fined(limited: Limited | None, cost: float, routes: int) -> float:
    if limited is None:
        return cost
    cost += limited.length_fine.usual * limited.breaches.overlength
    return cost + limited.count_fine.usual * miscount(limited, routes)


@inline
def with_visit_fine(
    limited: Limited | None,
    price: float,
    rival: float,
    head: int,
    start: int,
    customer: int,
    end: int,
) -> float:
    """`price`, plus what this visit would add to the fine for its route's length."""
    if limited is None:
        return price
    if not limited.bounds.on_routes or price >= rival:
        return price
    trip, bounds = at(limited.trips, head), limited.bounds
    length = trip.length + _detour(limited, start, customer, end)
    after = _overlength(bounds, length, trip.service + at(limited.trips, customer).service)
    return price + limited.length_fine.price * (
        after - _overlength(bounds, trip.length, trip.service)
    )


@inline
def with_count_fine(
    limited: Limited | None,
    price: float,
    routes: int,
    depot: int,
    route_stops: int,
    depot_stops: int,
) -> float:
    """`price`, plus what one more stop at this route and depot would add to the fine for counts."""
    if limited is None:
        return price
    standing, depots = at(limited.standings, depot), limited.breaches.depots
    added = standing.barred
    if route_stops == 0:
        after = _miscount(limited, routes + 1, depots + standing.counted * (depot_stops == 0))
        added += after - _miscount(limited, routes, depots)
    return price + limited.count_fine.price * added


@inline
def adapt_fines(limited: Limited | None, routes: int, rise: float, fall: float) -> None:
    if limited is None:
        return
    _adapt(limited.length_fine, rise if limited.breaches.overlength else fall)
    _adapt(limited.count_fine, rise if miscount(limited, routes) else fall)


@inline
def _adapt(fine: Fine, factor: float) -> None:
    fine.price = min(max(fine.price * factor, fine.least), fine.most)
