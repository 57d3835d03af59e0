"""From a solver's search to a claim that holds: optimal, infeasible, or only a bound."""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..instances.runtime.arrays import Arrays
from ..instances.runtime.run import Outcome, Run, SolverError
from .incumbent import Incumbent
from .scaling import Scaled, without_costs

PRECISION = 1e-6  # "optimal" means that no solution is cheaper by more than this share
NO_ROUTES = "no routes serve all customers within the capacities and on the roads that exist"


class Finding(NamedTuple):
    """`bound` holds for all solutions below the cutoff. `finished`: the search ended by itself."""

    bound: float
    finished: bool = False
    message: str = ""


# It gets scaled costs, and offers every solution that it finds to the incumbent.
Search = Callable[[Arrays, Incumbent, Run], Finding]


def prove(arrays: Arrays, search: Search, run: Run) -> Outcome:
    """Search, and search again whenever the answer turns out far below the scale that was used."""
    best, bound = Incumbent.of_run(arrays, run), 0.0
    while best.cost > 0:
        scaled = Scaled.of(arrays, best.tours)
        incumbent = best.at_costs_of(scaled.arrays)
        first_cost, finding = incumbent.cost, search(scaled.arrays, incumbent, run)
        if finding.finished and not best.tours:
            return _confirmed_infeasible(arrays, search, best, run)
        bound = max(bound, scaled.true_bound(min(finding.bound, incumbent.cutoff)))
        if not finding.finished:
            return best.outcome(bound, False, finding.message)
        if incumbent.cost == first_cost or scaled.suits(incumbent.cost):
            return _judged(finding, incumbent, best, bound)
    return best.outcome(proven=True)


def _judged(finding: Finding, incumbent: Incumbent, best: Incumbent, bound: float) -> Outcome:
    """A solver may take values for whole that are not quite, and so believe in too low a cost."""
    if finding.bound >= min(incumbent.cutoff, incumbent.cost * (1 - PRECISION / 2)):
        return best.outcome(proven=True, message=finding.message)
    return best.outcome(bound, False, "the solver's tolerances cannot tell the last costs apart")


def _confirmed_infeasible(arrays: Arrays, search: Search, best: Incumbent, run: Run) -> Outcome:
    """Whether there is a solution does not depend on costs, so a model without any must agree."""
    free = without_costs(arrays)
    finding = search(free, best.at_costs_of(free), run)
    if best.cost < math.inf:
        raise SolverError(
            f"the solver says infeasible, but without costs it finds a solution, "
            f"which costs {best.cost:.15g}"
        )
    if finding.finished:
        return best.outcome(proven=True, message=NO_ROUTES)
    return best.outcome(message="the solver says infeasible, but there was no time to confirm it")
