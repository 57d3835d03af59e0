"""One run on a network."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from ....instances.checker import check
from ....instances.instance import NETWORK, Instance
from ....runtime.problem_data.counting.infeasibility import InfeasibleError, plain_infeasibility
from ....runtime.problem_data.data import ProblemData
from ....runtime.run import Outcome, Run, SolverError
from .best import BestNetwork
from .decisions import DayResult, Decisions, visits_of
from .proving import NetworkTree
from .searching import NetworkSearch

PlainMethod = Callable[[Instance, ProblemData, Run], Outcome]
_WARM_ITERATIONS = 40  # for each visit


def solve_network(
    instance: Instance,
    run: Run,
    heuristic: PlainMethod | None,
    exact: PlainMethod | None,
    sizes_first: bool = False,
) -> Outcome:
    """With both methods, the heuristic gives the other its start."""
    best = BestNetwork(instance, run)
    visits = visits_of(instance)
    if heuristic and not (exact and run.start):
        warm = replace(run.for_at_most(run.remaining / 5), iterations=_WARM_ITERATIONS * visits)
        own = warm if exact else run.limited_for(visits)
        NetworkSearch(best, partial(_solved, heuristic), own).search()
    if exact:
        return NetworkTree(best, partial(_solved, exact), run, sizes_first).search()
    return Outcome(best.solution, message="" if best.solution else "no feasible solution was found")


def why_impossible(instance: Instance) -> str | None:
    """By a simple count, for any instance."""
    if not instance.features & NETWORK:
        return plain_infeasibility(instance, ProblemData.of(instance))
    for name, day in instance.by_day.items():
        own = replace(day.at_largest_sizes(), limits=replace(day.limits, min_depots=None))
        if reason := plain_infeasibility(own, ProblemData.of(own)):
            return f"on day {name!r}, {reason}" if name else reason
    return None


def plain_parts(instance: Instance) -> Iterator[Instance]:
    """Like those that a run will solve, without and with a customer's depot decided."""
    free = Decisions.of(instance)
    for day, own in instance.by_day.items():
        first = own.customers[0]
        depot = frozenset((first.depots or list(free.sites))[:1])
        narrower = free.with_depots({free.visit(first.id, day): depot})
        yield from filter(None, (decisions.on(day, 1.0).instance for decisions in (free, narrower)))


def _solved(method: PlainMethod, instance: Instance, run: Run) -> DayResult:
    data = ProblemData.of(instance)
    try:
        if not run.start and (reason := plain_infeasibility(instance, data)):
            raise InfeasibleError(reason)
        found = method(instance, data, run)
    except InfeasibleError:
        found = Outcome(proven=True)
    if found.solution is None:
        cost = math.inf
    elif (verdict := check(instance, found.solution)).ok:
        cost = verdict.cost
    else:
        raise SolverError(f"a day's solution fails the check: {verdict.violations[0]}")
    bound = cost if found.proven else found.bound or 0
    return DayResult(found.solution, bound, found.proven, found.message)
