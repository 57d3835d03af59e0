"""From the master's duals to the reduced costs of routes.

The bound that follows is Lagrangian. It holds for any duals of the right signs, so it does not
depend on how accurately the solver has found them.
"""

import numpy as np

from ....instances.values.arrays import Flags, Floats
from ....runtime.kernels.compiled import entry, inline
from ....runtime.problem_data.vehicle_types import Homes
from ..pricing.reduced_costs import ReducedCosts, RowPrices
from .formulation import depot_room
from .program import Master
from .rows import rounded_loads

_NOISE = 1e-9


def reduced_costs_of(master: Master, arcs: Flags, duals: Floats) -> ReducedCosts:
    """Arcs outside `arcs` get an infinite price."""
    problem, table, optional = master.problem, master.table, master.live & ~master.opened
    visits, signed = np.split(duals, [problem.n])
    room, rows = np.split(np.where(signed > _NOISE, signed, 0), [problem.m])
    openings = problem.data.opening_cost - room * depot_room(problem) - rows @ table.openings
    # A depot that is too dear to open can charge its routes the difference, at no loss of bound.
    raised = optional * openings.clip(0) / np.maximum(depot_room(problem), 1)
    room, openings = room + raised, openings - raised * depot_room(problem)
    base = visits.sum() + rows @ table.lows + openings @ master.opened
    base += openings.clip(max=0) @ optional
    buckets, loads = np.zeros((problem.m, problem.top_bucket + 1)), table.load_prices(rows)
    for depot, rounding, price in zip(*loads, strict=True):
        buckets[depot] += price * rounded_loads(problem.least_loads, *rounding)
    rewards = np.append(visits, 0) - problem.visit_costs
    per_load = room + sum(rows[place] * depots for place, depots in table.load_rows)
    rewards -= problem.at_homes(per_load)[:, None] * (problem.demand / problem.largest_load)
    buckets, live = problem.at_homes(buckets), problem.at_homes(master.live)
    entries = np.ascontiguousarray(rows[table.entry_places, None] * table.weights * live)
    reduced = np.empty(arcs.shape)
    homes = problem.data.homes
    _price_arcs(problem.costs, homes, rewards, table.members, table.within, entries, arcs, reduced)
    subsets = table.subset_prices(rows)
    used, openings = RowPrices(visits, room, rows, master.rows), openings.clip(0) * optional
    return ReducedCosts(float(base), openings, reduced, buckets, loads, subsets, used)


@entry
def _price_arcs(
    costs: Floats,
    homes: Homes,
    rewards: Floats,
    members: Flags,
    within: Flags,
    entries: Floats,
    arcs: Flags,
    reduced: Floats,
) -> None:
    """Each reward is split between the arcs in and out, which keeps symmetric costs symmetric.

    A route enters a set as often as it visits it, less the arcs that it drives within it.
    """
    n = arcs.shape[1] - 1
    for home in range(len(arcs)):
        own, reward = reduced[home], rewards[home]
        cost, depot = costs[homes.vehicle_type[home]], homes.depot[home]
        for tail in range(n + 1):
            for head in range(n + 1):
                arc = cost[tail + depot * (tail == n), head + depot * (head == n)]
                own[tail, head] = arc if arcs[home, tail, head] else np.inf
        for row in range(len(members)):
            if entries[row, home]:
                _reward_entries(members[row], within[row], entries[row, home], own, reward)
        for tail in range(n + 1):
            for head in range(n + 1):
                own[tail, head] -= (reward[tail] + reward[head]) / 2


@inline
def _reward_entries(
    members: Flags, within: Flags, price: float, arcs: Floats, rewards: Floats
) -> None:
    for tail in range(len(members)):
        rewards[tail] += price * members[tail]
        if within[tail]:
            for head in range(len(members)):
                arcs[tail, head] += price * members[head]
