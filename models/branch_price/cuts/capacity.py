"""Cuts that say how often routes must enter a set of customers."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.compiled import entry
from ...depot_indexed.set_search import overfull_sets
from .. import constants
from ..master.point import Point
from ..master.rows import Row, entry_row


def rounded_capacity(point: Point) -> Iterator[Row]:
    """A set is entered by as many routes as its demand needs."""
    problem, data, n = point.problem, point.problem.data, point.problem.n
    routes = sorted(problem.route_capacity[point.live].tolist(), reverse=True)
    loads = accumulate(routes[:1] * n if data.fleet else routes)
    held = np.array([min(load, data.total_demand) for load in loads])
    count = min(3 * n, constants.CAPACITY_STARTS)
    # Other starts for each point, so that a set which is missed is found in a later round.
    starts = np.random.default_rng(int(point.routes.stops.sum())).permutation(3 * n)[:count]
    sets, violations = np.zeros((count, n), np.bool_), np.zeros(count)
    overfull_sets(point.flow(), data.demand, held, starts, np.empty((3, n)), sets, violations)
    chosen: list[Flags] = []
    for index in np.lexsort((sets.sum(axis=1), -violations.round(3))):
        members = sets[index]
        if (
            violations[index] < constants.LEAST_VIOLATION
            or len(chosen) == constants.NEW_CAPACITY_ROWS
        ):
            return
        if not any((members != other).sum() <= members.sum() // 10 for other in chosen):
            chosen.append(members)
            needed = np.searchsorted(held, data.demand[members].sum()) + 1
            yield entry_row(problem, "rounded_capacity", int(needed), members)


def beyond_depots(point: Point) -> Iterator[Row]:
    """What some depots cannot hold of a set's demand, the routes of the others must fetch."""
    problem, data = point.problem, point.problem.data
    for group in _groups(point):
        held, others = sum(data.capacity[group].tolist()), point.live & ~group
        if held >= data.total_demand or not others.any():
            continue
        loads = data.demand / problem.largest_load
        order, entries = least_entered_first(point.flow(others), loads)
        vehicle = max(1, problem.route_capacity[others].max())
        needed = -((held - np.cumsum(data.demand[order])) // vehicle)
        for last in {int((needed - entries).argmax()), problem.n - 1}:
            if needed[last] - entries[last] > constants.LEAST_VIOLATION:
                yield entry_row(problem, "beyond_depots", needed[last], order[: last + 1], others)


def _groups(point: Point) -> Iterator[Flags]:
    """Each depot in use, and all those in use but one."""
    used = point.route_counts > 0
    singles = np.eye(len(used), dtype=np.bool_)[used]
    yield from {g.tobytes(): g for g in (*singles, *(used & ~singles)) if g.any()}.values()


def least_entered_first(flow: Floats, loads: Floats) -> tuple[Ints, Floats]:
    """Customers in an order that adds much load for few entries, and the entries of each prefix."""
    order, entries = np.empty(len(loads), np.int64), np.empty(len(loads))
    _order_greedily(flow, loads, flow[:-1].sum(axis=1) / 2, order, entries)
    return order, np.cumsum(entries)


@entry
def _order_greedily(
    flow: Floats, loads: Floats, added: Floats, order: Ints, entries: Floats
) -> None:
    for place in range(len(loads)):
        best, least = 0, np.inf
        for customer in range(len(loads)):
            if added[customer] - 0.2 * loads[customer] < least:
                best, least = customer, added[customer] - 0.2 * loads[customer]
        order[place], entries[place], added[best] = best, added[best], np.inf
        for customer in range(len(loads)):
            added[customer] -= flow[best, customer]
