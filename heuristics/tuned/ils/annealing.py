"""The iterated local search: perturb, repair, and accept as in simulated annealing."""

import math

from ....runtime.kernels.compiled import as_bool, as_int, entry, inline
from ...giant_tour import NOWHERE
from ...random_numbers import below, uniform
from .. import constants
from .forbidden_arcs import adapt_ceiling, true_cost
from .moves.cross_exchange import cross_exchange
from .moves.depot_moves import change_depots
from .moves.rebalance import rebalance
from .moves.route_moves import join_neighbour, relocate_route
from .moves.strings import recreate, ruin, ruin_more
from .moves.swap_star import swap_star
from .moves.trip_moves import change_trips
from .moves.type_moves import change_type
from .penalties import DEPOT_LOAD, LOAD, adapt
from .records import Search
from .rich.booking import settle
from .rich.counts import miscount
from .rich.fleet import retype_touched
from .rich.judging import adapt_rule_penalties, keeps_rules, review, with_breaches
from .rich.state import Rich
from .solution import mark, objective, undo, write_tour


@entry
def anneal(
    search: Search, iterations: int, hot: float, cold: float, adaptation_rate: float
) -> None:
    """Cool from `hot` to `cold`. The penalties' `adaptation_rate` is per perturbation."""
    steps = iterations * constants.PERTURBATIONS
    temperature, cooling = hot, (cold / hot) ** (1 / max(1, steps))
    rise = math.exp(adaptation_rate * (1 - search.mix.overloaded_share))
    fall = math.exp(-adaptation_rate * search.mix.overloaded_share)
    review(search.rich, search)
    _keep_if_best(search, as_int(0))
    for _ in range(iterations):
        for _ in range(constants.PERTURBATIONS):
            _try_perturbation(search, -temperature * math.log(1 - uniform(search.random)))
            _adapt_penalties(search, rise, fall)
            temperature *= cooling
        if search.penalties.ceiling < math.inf:
            times = float(constants.PERTURBATIONS)  # a power of integers is slow to compile
            adapt_ceiling(search, rise**times, fall**times)
    _keep_if_best(search, as_int(0))


@inline
def _try_perturbation(search: Search, slack: float) -> None:
    """Keep it if it makes the objective no more than `slack` worse."""
    totals = search.totals
    limit = objective(search) + slack
    mark(search)
    depots, excess = totals.depots_key, totals.depot_excess
    miscounted = miscount(search.rich, search)
    allowed = _perturb(search, slack, limit)
    if allowed:
        retype_touched(search.rich, search)
        settle(search.rich, search)
    mended = miscounted - miscount(search.rich, search)
    if totals.depots_key != depots and mended <= 0:
        # A passing low penalty must not buy the closing of a depot that is needed.
        allowed &= not search.mix.depots_fixed and totals.depot_excess <= excess and mended == 0
        allowed &= totals.room >= min(search.marked.room, 0)
    if allowed:
        # Copying a huge solution at each of its many small gains would take all the time.
        _keep_if_best(search, len(search.near) // constants.LARGE * constants.SAVE_PAUSE)
    if not allowed or objective(search) > limit:
        undo(search)


@inline
def _perturb(search: Search, slack: float, limit: float) -> bool:
    """Returns False if it gave up with customers still removed."""
    totals = search.totals
    seed, draw = _next_seed(search), uniform(search.random)
    if totals.depot_excess and draw > 1 - search.mix.rebalancing:
        to_best = constants.REBALANCING_BUDGET * (search.best.cost - totals.cost)
        rebalance(search, max(limit - totals.cost, to_best))
        return True
    if not search.mix.depots_fixed and uniform(search.random) < search.mix.depot_moves:
        change_depots(search)
        return True
    if search.mix.exchanges and uniform(search.random) < search.mix.exchanges:
        _try_exchanges(search, seed, slack)
        return True
    if search.mix.trip_moves and uniform(search.random) < search.mix.trip_moves:
        change_trips(search.rich, search, seed, _some_depot(search, seed))
        if uniform(search.random) < constants.BARE_TRIP_MOVES:
            return True
    elif draw < search.mix.route_moves:
        if draw < constants.JOIN_SHARE * search.mix.route_moves or len(search.depot) == 1:
            join_neighbour(
                search, seed, slack + constants.JOIN_SLACK * totals.cost / len(search.near)
            )
        else:
            relocate_route(search, seed, _some_depot(search, seed))
        if search.counters.logged == 0 or uniform(search.random) < constants.BARE_ROUTE_MOVES:
            return True
    _ruin(search.rich, search, seed)
    return recreate(search, limit)


@inline
def _try_exchanges(search: Search, seed: int, slack: float) -> None:
    """These moves are priced before they are made, and most end there."""
    swaps = uniform(search.random) < search.mix.swaps
    for tried in range(constants.EXCHANGE_TRIES):
        if tried:
            seed = _next_seed(search)
        if swap_star(search, seed, slack) if swaps else cross_exchange(search, seed, slack):
            return


@inline
def _ruin(rich: Rich | None, search: Search, seed: int) -> None:
    """With several vehicle types, some route may change its own before or after."""
    if rich is None:
        ruin(search, seed)
        return
    draw = uniform(search.random)
    other = change_type(rich, search, seed) if draw < search.mix.type_moves else NOWHERE
    ruin(search, seed)
    if other != NOWHERE:
        ruin_more(search, other)
    if draw > 1 - search.mix.downsizing:
        retype_touched(rich, search)


@inline
def _next_seed(search: Search) -> int:
    """In a large instance, stay in one place for a while: its costs are then in the cache."""
    if search.counters.focus:
        centre = search.focus[below(search.random, search.counters.focus)]
        rank = uniform(search.random) ** 2.0 * min(constants.FOCUS_REACH, search.near.shape[1])
        return as_int(search.near[centre, int(rank)])
    if len(search.near) < constants.LARGE:
        return below(search.random, len(search.near))
    if search.counters.clock % constants.STAY == 0:
        search.counters.centre = below(search.random, len(search.near))
    return as_int(search.near[search.counters.centre, below(search.random, search.near.shape[1])])


@inline
def _some_depot(search: Search, customer: int) -> int:
    if uniform(search.random) < constants.NEAR_RELOCATIONS:
        return int(search.nearest_depots[customer, below(search.random, as_int(2))])
    return int(search.depots_around[customer, below(search.random, search.depots_around.shape[1])])


@inline
def _keep_if_best(search: Search, pause: int) -> None:
    totals = search.totals
    cost, excess = totals.cost, totals.vehicle_excess + totals.depot_excess
    promising = cost < max(search.best.cost, search.best.penalised_cost)
    if search.penalties.ceiling < math.inf and promising:
        cost = true_cost(search)
    if totals.depots_key == search.best.first_depots_key:
        paid = cost + search.penalty[LOAD].usual * excess
        paid = with_breaches(search.rich, search, paid, as_bool(True))
        search.best.penalised_cost = min(search.best.penalised_cost, paid)
    rested = search.counters.clock >= search.best.saved_at + pause
    better = not excess and cost < search.best.cost * (1 - 1e-12)
    if better and rested and keeps_rules(search.rich, search):
        search.best.cost, search.best.saved_at = cost, search.counters.clock
        search.best.length = write_tour(search, search.best_tour)


@inline
def _adapt_penalties(search: Search, rise: float, fall: float) -> None:
    totals, penalty = search.totals, search.penalty
    adapt(penalty[LOAD], totals.vehicle_excess > 0, rise, fall)
    adapt(penalty[DEPOT_LOAD], totals.depot_excess > search.penalties.depot_grace, rise, fall)
    adapt_rule_penalties(search.rich, search, rise, fall)
