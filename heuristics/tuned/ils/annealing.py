"""The iterated local search: perturb, repair, and accept as in simulated annealing."""

import math
from typing import Any

from ....instances.runtime.compiled import as_int, entry, inline
from ...chance import below, uniform
from .closed_legs import adapt_ceiling, true_cost
from .depot_moves import change_depots
from .rebalance import rebalance
from .route_moves import join_neighbour, reroot
from .state import BEST, LARGE, Search, objective, undo, write_tour
from .strings import recreate, ruin

PERTURBATIONS = 100  # in one iteration
_OVERLOADED_SHARE = 0.6  # of the time; the penalties steer towards it


@entry
def anneal(search: Search, iterations: int, hot: float, cold: float, agility: float) -> None:
    """Cool from `hot` to `cold`. `agility` is how fast the penalties adapt, per perturbation."""
    totals, steps = search.totals, iterations * PERTURBATIONS
    temperature, cooling = hot, (cold / hot) ** (1 / max(1, steps))
    rise = math.exp(agility * (1 - _OVERLOADED_SHARE))
    fall = math.exp(-agility * _OVERLOADED_SHARE)
    _keep_if_best(search, as_int(0))
    for _ in range(iterations):
        for _ in range(PERTURBATIONS):
            _try_perturbation(search, -temperature * math.log(1 - uniform(search.random)))
            _adapt_penalties(totals, rise, fall)
            temperature *= cooling
        if totals.ceiling < math.inf:
            adapt_ceiling(search, rise**PERTURBATIONS, fall**PERTURBATIONS)
    _keep_if_best(search, as_int(0))


@inline
def _try_perturbation(search: Search, slack: float) -> None:
    """Keep it if it makes the objective no more than `slack` worse."""
    totals = search.totals
    cost, limit = totals.cost, objective(totals) + slack
    totals.clock += 1
    totals.logged = totals.removed = 0
    depots, excess = totals.depots_key, totals.depot_excess
    allowed = _perturb(search, slack, limit)
    if totals.depots_key != depots:
        # A passing low penalty must not buy the closing of a depot that is needed.
        allowed &= not totals.depots_fixed and totals.depot_excess <= excess
    if allowed:
        # Copying a huge solution at each of its many small gains would take all the time.
        _keep_if_best(search, len(search.near) // LARGE * 50)
    if not allowed or objective(totals) > limit:
        undo(search)
        totals.cost = cost  # so that rounding errors do not pile up


@inline
def _perturb(search: Search, slack: float, limit: float) -> bool:
    """Returns False if it gave up with customers still removed."""
    totals = search.totals
    seed, draw = _next_seed(search), uniform(search.random)
    if totals.depot_excess and draw > 1 - totals.rebalancing:
        rebalance(search, max(limit - totals.cost, 1.5 * (totals.best_cost - totals.cost)))
        return True
    if not totals.depots_fixed and uniform(search.random) < totals.depot_moves:
        change_depots(search)
        return True
    if draw < totals.route_moves:
        if draw < 0.75 * totals.route_moves:
            join_neighbour(search, seed, slack + 0.1 * totals.cost / len(search.near))
        else:
            reroot(search, seed, _some_depot(search, seed))
        # Half the time, reinsertion around the same place mends the loads.
        if totals.logged == 0 or uniform(search.random) < 0.5:
            return True
    ruin(search, seed)
    return recreate(search, limit)


@inline
def _next_seed(search: Search) -> int:
    """In a large instance, stay in one place for a while: its costs are then in the cache."""
    if len(search.near) < LARGE:
        return below(search.random, len(search.near))
    if search.totals.clock % 64 == 0:
        search.totals.centre = below(search.random, len(search.near))
    return as_int(search.near[search.totals.centre, below(search.random, search.near.shape[1])])


@inline
def _some_depot(search: Search, customer: int) -> int:
    if uniform(search.random) < 0.8:
        return int(search.homes[customer, below(search.random, search.homes.shape[1])])
    return below(search.random, len(search.depot))


@inline
def _keep_if_best(search: Search, pause: int) -> None:
    totals = search.totals
    cost, excess = totals.cost, totals.vehicle_excess + totals.depot_excess
    if totals.ceiling < math.inf and cost < max(totals.best_cost, totals.potential):
        cost = true_cost(search)
    if totals.depots_key == totals.first_depots_key:
        totals.potential = min(totals.potential, cost + totals.overload_price * excess)
    rested = totals.clock >= totals.saved_at + pause
    if excess == 0 and cost < totals.best_cost * (1 - 1e-12) and rested:
        totals.best_cost, totals.saved_at = cost, totals.clock
        totals.best_length = write_tour(search, search.work[BEST])


@inline
def _adapt_penalties(totals: Any, rise: float, fall: float) -> None:
    vehicle = totals.vehicle_penalty * (rise if totals.vehicle_excess else fall)
    depot = totals.depot_penalty * (rise if totals.depot_excess else fall)
    totals.vehicle_penalty = min(max(vehicle, totals.least_penalty), totals.most_penalty)
    totals.depot_penalty = min(max(depot, totals.least_penalty), totals.most_penalty)
