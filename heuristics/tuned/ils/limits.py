"""An instance's limits inside the local search, as penalties that adapt.

Without limits a search has None in their place. Numba then compiles each function here to nothing,
so such a search is as fast as if they did not exist.
"""

from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Ints
from ....runtime.kernels.by_reference import by_reference
from ....runtime.kernels.compiled import inline
from ....runtime.kernels.records import Record, Records, at, column
from ....runtime.problem_data.data import ProblemData
from ....runtime.problem_data.resources import Resource

UNITS = 2**46  # of a resource in a route's limit. Integers keep running totals exact


class Standing(Record):
    counted: int  # whether the depot counts towards the limits on depots
    barred: int  # whether it has no vehicle


class Bounds(Record):
    on_counts: bool
    routes: int
    least_depots: int
    most_depots: int


class Violations(Record):
    watched: bool  # whether routes' resources are kept up to date; if not, they are all 0
    excess: int  # over all routes and resources
    depots: int  # the counted ones that are open
    barred_stops: int


class Penalty(Record):
    price: float
    least: float
    most: float
    usual: float  # by which a penalised cost is judged


@by_reference
class LimitState(NamedTuple):
    arcs: Ints  # resource × site × site
    limits: Ints  # of each resource
    used: Ints  # route's head × resource
    standings: Records[Standing]
    bounds: Bounds
    violations: Violations
    excess_penalty: Penalty  # for a unit of excess
    count_penalty: Penalty  # for a route or a depot too many or too few


def summed_resources(data: ProblemData) -> list[Resource]:
    """With time windows, too long a duration is time warp."""
    return [r for name, r in data.resources.items() if name == "length" or not data.windows]


def integer_resources(data: ProblemData) -> tuple[Ints, Ints]:
    """The `arcs` and the `limits`, which all searches can share."""
    scaled = [resource.in_units(UNITS, 2 * UNITS) for resource in summed_resources(data)]
    arcs = np.array([own for own, _ in scaled]) if scaled else np.zeros((0, 1, 1), np.int64)
    return arcs, np.array([limit for _, limit in scaled], np.int64)


def new_limited(data: ProblemData, resources: tuple[Ints, Ints], nodes: int) -> LimitState | None:
    rules, bounds, standings = data.rules, Bounds.zero(), Standing.zeros(data.m)
    if not rules.limits_anything:
        return None
    column(standings, Standing.counted)[:] = rules.counted
    column(standings, Standing.barred)[:] = rules.vehicles == 0
    bounds.on_counts, bounds.routes = rules.limits_counts, rules.most_routes
    bounds.least_depots, bounds.most_depots = rules.least_depots, rules.most_depots
    used = np.zeros((nodes, len(resources[1])), np.int64)
    return LimitState(
        *resources, used, standings, bounds, Violations.zero(), Penalty.zero(), Penalty.zero()
    )


@inline
def _added_excess(limited: LimitState, head: int, resource: int, added: int) -> int:
    over = limited.used[np.uint64(head), np.uint64(resource)] - limited.limits[np.uint64(resource)]
    return int(max(0, over + added) - max(0, over))


@inline
def _detour(limited: LimitState, resource: int, start: int, customer: int, end: int) -> int:
    arcs, own = limited.arcs, np.uint64(resource)
    tail, via, head = np.uint64(start), np.uint64(customer), np.uint64(end)
    return int(arcs[own, tail, via] + arcs[own, via, head] - arcs[own, tail, head])


@inline
def book(limited: LimitState, head: int, resource: int, added: int) -> None:
    limited.violations.excess += _added_excess(limited, head, resource, added)
    limited.used[np.uint64(head), np.uint64(resource)] += added


@inline
def book_visit(
    limited: LimitState | None, head: int, start: int, customer: int, end: int, sign: int
) -> None:
    """A customer comes between two sites of a route (sign 1), or leaves from there (sign -1)."""
    if limited is None:
        return
    if limited.violations.watched:
        for resource in range(len(limited.limits)):
            book(limited, head, resource, sign * _detour(limited, resource, start, customer, end))


@inline
def book_depot(limited: LimitState | None, depot: int, stops: int, sign: int) -> None:
    """A depot that has `stops` gains or loses one."""
    if limited is None:
        return
    if limited.bounds.on_counts:
        standing = at(limited.standings, depot)
        limited.violations.barred_stops += sign * standing.barred
        limited.violations.depots += sign * standing.counted * (stops == 0 or stops + sign == 0)


@inline
def _miscount(limited: LimitState, routes: int, depots: int) -> int:
    bounds = limited.bounds
    off = max(0, depots - bounds.most_depots, bounds.least_depots - depots)
    return off + max(0, routes - bounds.routes) + limited.violations.barred_stops


@inline
def miscount(limited: LimitState | None, routes: int) -> int:
    """By how many routes and depots the solution is outside the limits."""
    if limited is None:
        return 0
    return _miscount(limited, routes, limited.violations.depots) if limited.bounds.on_counts else 0


@inline
def is_idle(limited: LimitState | None) -> bool:
    """Whether no insertion can cost a penalty at present."""
    if limited is None:
        return True
    return not (limited.violations.watched or limited.bounds.on_counts)


@inline
def is_within(limited: LimitState | None, routes: int) -> bool:
    if limited is None:
        return True
    return limited.violations.excess == 0 and miscount(limited, routes) == 0


@inline
def penalised(limited: LimitState | None, cost: float, routes: int, usual: bool) -> float:
    """At the current prices, or at the `usual` ones."""
    if limited is None:
        return cost
    length, count = limited.excess_penalty, limited.count_penalty
    cost += (length.usual if usual else length.price) * limited.violations.excess
    return cost + (count.usual if usual else count.price) * miscount(limited, routes)


@inline
def with_excess_penalty(
    limited: LimitState | None,
    price: float,
    rival: float,
    head: int,
    start: int,
    customer: int,
    end: int,
) -> float:
    """`price`, plus what this visit would add to the penalty for its route's length."""
    if limited is None:
        return price
    if limited.violations.watched and price < rival:
        for resource in range(len(limited.limits)):
            detour = _detour(limited, resource, start, customer, end)
            price += limited.excess_penalty.price * _added_excess(limited, head, resource, detour)
    return price


@inline
def with_count_penalty(
    limited: LimitState | None,
    price: float,
    routes: int,
    depot: int,
    route_stops: int,
    depot_stops: int,
) -> float:
    """`price`, plus what one more stop at this route and depot would add to the count penalty."""
    if limited is None:
        return price
    if not limited.bounds.on_counts:
        return price
    standing, depots = at(limited.standings, depot), limited.violations.depots
    added = standing.barred
    if route_stops == 0:
        after = _miscount(limited, routes + 1, depots + standing.counted * (depot_stops == 0))
        added += after - _miscount(limited, routes, depots)
    return price + limited.count_penalty.price * added


@inline
def adapt_limit_penalties(
    limited: LimitState | None, routes: int, rise: float, fall: float
) -> None:
    if limited is None:
        return
    adapt(limited.excess_penalty, rise if limited.violations.excess else fall)
    adapt(limited.count_penalty, rise if miscount(limited, routes) else fall)


@inline
def adapt(penalty: Penalty, factor: float) -> None:
    penalty.price = min(max(penalty.price * factor, penalty.least), penalty.most)
