"""The first stages of a run, which find the depot sets that deserve the rest of it."""

import math
from itertools import chain

from .. import giant_tour
from . import constants
from .budget import Effort
from .colonies.cycle_cover import routes_on_roads
from .hybrid import Hybrid
from .ils.local_search import Candidate, Cooling


def explore(hybrid: Hybrid) -> None:
    hybrid.local_search.soft = hybrid.parameters.soft_capacity and _overloads_pay(hybrid)
    if hybrid.data.m == 1 or hybrid.geometry.all_depots_pay:
        sample(hybrid, min(hybrid.parameters.scouting * hybrid.ease, constants.LONE_SAMPLING))
    else:
        sample(hybrid, hybrid.parameters.scouting * hybrid.ease)
        _halve(hybrid, hybrid.parameters.racing * hybrid.ease)
    if hybrid.geometry.roads.any_forbidden:
        _get_onto_roads(hybrid)


def _get_onto_roads(hybrid: Hybrid) -> None:
    data, roads, budget = hybrid.data, hybrid.geometry.roads, hybrid.budget
    if hybrid.dearest_arc(hybrid.best or hybrid.ranking(1)[0]) <= roads.longest:
        return

    def goes_on() -> bool:
        budget.spent += 1
        return budget.used < constants.COVER_END and not budget.over

    if tours := routes_on_roads(roads, int(hybrid.generator.integers(2**63)), goes_on):
        hybrid.improve([giant_tour.joined(tours, data.n)], Cooling(Effort(0)))


def _overloads_pay(hybrid: Hybrid) -> bool:
    """They lead to tight packings, but a low penalty also dissolves routes that are needed.

    That does the more harm the less often a search comes back to each place, so a large instance
    tries both ways. A lone depot with vehicles enough has nothing to pack.
    """
    data, budget = hybrid.data, hybrid.budget
    if data.m == 1 and not data.rules.limits_anything:
        return False
    if data.n < constants.LARGE or budget.over:
        return True
    iterations = min(
        constants.OVERLOAD_TRIAL * budget.planned_iterations, 5 * hybrid.ant_iterations
    )
    effort = Effort(math.ceil(iterations), budget.seconds(2 * constants.OVERLOAD_TRIAL))
    cooling, trials = Cooling(effort, hybrid.ease, depots_fixed_until=1), []
    ant, seed = hybrid.colonies.propose(), int(hybrid.generator.integers(2**63))
    for soft in (False, True):
        hybrid.local_search.soft = soft
        trials.append(hybrid.improver.improve(ant, cooling, seed))
    pays = trials[0].cost >= trials[1].cost * (1 + constants.OVERLOAD_MARGIN)
    budget.spent += trials[not pays].iterations
    hybrid.note(trials[pays])
    return pays


def sample(hybrid: Hybrid, share: float) -> None:
    """Ants propose solutions, a short search improves each, and the best lay pheromone."""
    budget, parameters = hybrid.budget, hybrid.parameters
    iterations = max(1.0, share * budget.planned_iterations)
    ants = int(max(budget.run.jobs, min(parameters.ants, iterations / hybrid.ant_iterations / 2)))
    each = min(hybrid.ant_iterations, math.ceil(iterations / ants)) * parameters.local_search
    cooling = Cooling(
        Effort(each), constants.SAMPLING_TEMPERATURE * hybrid.ease, depots_fixed_until=1
    )
    # With few depots, every set has soon been tried several times.
    for _ in range(math.ceil(constants.ANTS_PER_DEPOT_SET * 2 ** min(hybrid.data.m, 40) / ants)):
        hybrid.improve([hybrid.colonies.propose() for _ in range(ants)], cooling)
        budget.spent += 0 if each else ants
        hybrid.colonies.reinforce([leader.giant for leader in hybrid.ranking(constants.ELITE)])
        if budget.over or budget.used >= share or _is_exhausted(hybrid):
            return


def _trusts_estimate(hybrid: Hybrid) -> bool:
    """It knows no route limits, windows or vehicle types, which may favour quite other depots."""
    rules = hybrid.data.rules
    return hybrid.parameters.estimate and not (rules.limits_routes or rules.mixed)


def _is_exhausted(hybrid: Hybrid) -> bool:
    """The estimates only get worse, so once the leaders stay the same, the time is better saved."""
    if not (_trusts_estimate(hybrid) and hybrid.parameters.local_search):
        return False
    leaders, found = {one.depots for one in hybrid.ranking(constants.ELITE)}, hybrid.as_found
    last = max(place for place, one in enumerate(found) if one.depots in leaders)
    return len(found) >= constants.SAMPLED_PAST_LEADERS * max(last, constants.HALVING_WIDTHS[0])


def _halve(hybrid: Hybrid, share: float) -> None:
    """Ever fewer depot sets get ever longer searches."""
    share = min(share, 1 - hybrid.budget.used) / len(constants.HALVING_WIDTHS)
    least = constants.LEAST_HALVING_EFFORT * hybrid.ant_iterations
    width = share * hybrid.budget.planned_iterations / least
    for widest in constants.HALVING_WIDTHS:
        count = int(max(1, min(widest, width)))
        rivals = _rivals(hybrid, count, first_round=widest == constants.HALVING_WIDTHS[0])
        if len(rivals) < 2 or hybrid.budget.over:
            return
        hybrid.improve([r.giant for r in rivals], Cooling(hybrid.budget.effort(share, len(rivals))))
        width = len(rivals) / 2


def _rivals(hybrid: Hybrid, count: int, first_round: bool) -> list[Candidate]:
    if first_round and _trusts_estimate(hybrid):
        return entrants(hybrid)[:count]
    return hybrid.ranking(count, constants.HALVING_MARGIN)


def entrants(hybrid: Hybrid) -> list[Candidate]:
    """By turns the best after an ant's search and the best by the estimate.

    So short a search overrates the cost of depots that are nearly full by several percent.
    """
    searched = hybrid.ranking(len(hybrid.as_found), constants.HALVING_MARGIN)
    near = {one.depots for one in searched}
    estimated = [one for one in hybrid.as_found if one.depots in near]
    by_turns = chain.from_iterable(zip(searched, estimated, strict=True))
    return list({one.depots: one for one in by_turns}.values())
