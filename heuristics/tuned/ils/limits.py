"""An instance's limits inside the local search, as penalties that adapt.

Without limits a search has None in their place. Numba then compiles each function here to nothing,
so such a search is as fast as if they did not exist.
"""

from typing import NamedTuple

import numpy as np

from ....instances.kernels.compiled import inline
from ....instances.kernels.records import Record, Records, at, column
from ....instances.problem_data.data import Ints, ProblemData

UNITS = 2**46  # of a resource in a route's limit. Whole numbers keep running totals exact


class Standing(Record):
    counted: int  # whether the depot counts towards the limits on depots
    barred: int  # whether it has no vehicle


class Bounds(Record):
    on_counts: bool
    routes: int
    least_depots: int
    most_depots: int


class Breaches(Record):
    watched: bool  # whether routes' resources are kept up to date; if not, they are all 0
    overlength: int  # over all routes and resources
    depots: int  # the counted ones that are open
    barred_stops: int


class Fine(Record):
    price: float
    least: float
    most: float
    usual: float  # by which a potential is judged


class Limited(NamedTuple):
    legs: Ints  # resource × site × site
    limits: Ints  # of each resource
    used: Ints  # route's head × resource
    standings: Records[Standing]
    bounds: Bounds
    breaches: Breaches
    length_fine: Fine  # for a unit of overlength
    count_fine: Fine  # for a route or a depot too many or too few


def whole_resources(data: ProblemData) -> tuple[Ints, Ints]:
    """The `legs` and the `limits`, which all searches can share."""
    whole = [resource.in_units(UNITS, 2 * UNITS) for resource in data.resources.values()]
    legs = np.array([legs for legs, _ in whole]) if whole else np.zeros((0, 1, 1), np.int64)
    return legs, np.array([limit for _, limit in whole], np.int64)


def new_limited(data: ProblemData, resources: tuple[Ints, Ints], nodes: int) -> Limited | None:
    rules, bounds, standings = data.rules, Bounds.zero(), Standing.zeros(data.m)
    if not rules.limits_anything:
        return None
    column(standings, Standing.counted)[:] = rules.counted
    column(standings, Standing.barred)[:] = rules.vehicles == 0
    bounds.on_counts, bounds.routes = rules.limits_counts, rules.most_routes
    bounds.least_depots, bounds.most_depots = rules.least_depots, rules.most_depots
    used = np.zeros((nodes, len(data.resources)), np.int64)
    return Limited(*resources, used, standings, bounds, Breaches.zero(), Fine.zero(), Fine.zero())


@inline
def _added_overlength(limited: Limited, head: int, resource: int, added: int) -> int:
    over = limited.used[np.uint64(head), np.uint64(resource)] - limited.limits[np.uint64(resource)]
    return int(max(0, over + added) - max(0, over))


@inline
def _detour(limited: Limited, resource: int, start: int, customer: int, end: int) -> int:
    legs, own = limited.legs, np.uint64(resource)
    tail, via, head = np.uint64(start), np.uint64(customer), np.uint64(end)
    return int(legs[own, tail, via] + legs[own, via, head] - legs[own, tail, head])


@inline
def book(limited: Limited, head: int, resource: int, added: int) -> None:
    limited.breaches.overlength += _added_overlength(limited, head, resource, added)
    limited.used[np.uint64(head), np.uint64(resource)] += added


@inline
def book_visit(
    limited: Limited | None, head: int, start: int, customer: int, end: int, sign: int
) -> None:
    """A customer comes between two sites of a route (sign 1), or leaves from there (sign -1)."""
    if limited is None:
        return
    if limited.breaches.watched:
        for resource in range(len(limited.limits)):
            book(limited, head, resource, sign * _detour(limited, resource, start, customer, end))


@inline
def book_depot(limited: Limited | None, depot: int, stops: int, sign: int) -> None:
    """A depot that has `stops` gains or loses one."""
    if limited is None:
        return
    if limited.bounds.on_counts:
        standing = at(limited.standings, depot)
        limited.breaches.barred_stops += sign * standing.barred
        limited.breaches.depots += sign * standing.counted * (stops == 0 or stops + sign == 0)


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
    return _miscount(limited, routes, limited.breaches.depots) if limited.bounds.on_counts else 0


@inline
def is_idle(limited: Limited | None) -> bool:
    """Whether no insertion can cost a fine at present."""
    if limited is None:
        return True
    return not (limited.breaches.watched or limited.bounds.on_counts)


@inline
def is_within(limited: Limited | None, routes: int) -> bool:
    if limited is None:
        return True
    return limited.breaches.overlength == 0 and miscount(limited, routes) == 0


@inline
def fined(limited: Limited | None, cost: float, routes: int, usual: bool) -> float:
    """At the current prices, or at the `usual` ones."""
    if limited is None:
        return cost
    length, count = limited.length_fine, limited.count_fine
    cost += (length.usual if usual else length.price) * limited.breaches.overlength
    return cost + (count.usual if usual else count.price) * miscount(limited, routes)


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
    if limited.breaches.watched and price < rival:
        for resource in range(len(limited.limits)):
            detour = _detour(limited, resource, start, customer, end)
            price += limited.length_fine.price * _added_overlength(limited, head, resource, detour)
    return price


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
    if not limited.bounds.on_counts:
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
