"""The first stages of a run, which find the depot sets that deserve the rest of it."""

import math

from . import tuning
from .budget import Effort
from .hybrid import Hybrid
from .ils.local_search import Cooling


def explore(hybrid: Hybrid) -> None:
    if hybrid.data.m == 1:
        sample(hybrid, min(hybrid.parameters.scouting * hybrid.ease, tuning.LONE_SAMPLING))
    else:
        sample(hybrid, hybrid.parameters.scouting * hybrid.ease)
        _halve(hybrid, hybrid.parameters.racing * hybrid.ease)


def sample(hybrid: Hybrid, share: float) -> None:
    """Ants propose solutions, a short search improves each, and the best lay pheromone."""
    budget, parameters = hybrid.budget, hybrid.parameters
    iterations = max(1.0, share * budget.planned_iterations)
    ants = int(max(budget.run.jobs, min(parameters.ants, iterations / hybrid.ant_iterations / 2)))
    each = min(hybrid.ant_iterations, math.ceil(iterations / ants)) * parameters.local_search
    cooling = Cooling(Effort(each), tuning.SAMPLING_TEMPERATURE * hybrid.ease, depots_fixed_until=1)
    # With few depots, every set has soon been tried several times.
    for _ in range(math.ceil(tuning.ANTS_PER_DEPOT_SET * 2 ** min(hybrid.data.m, 40) / ants)):
        hybrid.improve([hybrid.colonies.propose() for _ in range(ants)], cooling)
        budget.spent += 0 if each else ants
        hybrid.colonies.reinforce([leader.giant for leader in hybrid.ranking(tuning.ELITE)])
        if budget.over or budget.used >= share:
            return


def _halve(hybrid: Hybrid, share: float) -> None:
    """Ever fewer depot sets get ever longer searches."""
    share = min(share, 1 - hybrid.budget.used) / len(tuning.HALVING_WIDTHS)
    least = tuning.LEAST_HALVING_EFFORT * hybrid.ant_iterations
    width = share * hybrid.budget.planned_iterations / least
    for widest in tuning.HALVING_WIDTHS:
        rivals = hybrid.ranking(int(max(1, min(widest, width))), tuning.HALVING_MARGIN)
        if len(rivals) < 2 or hybrid.budget.over:
            return
        hybrid.improve([r.giant for r in rivals], Cooling(hybrid.budget.effort(share, len(rivals))))
        width = len(rivals) / 2
