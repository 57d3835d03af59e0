"""What a run may say where rounding lets a solution fit that the checker does not.

Methods search a relaxation, so their bounds hold. Nearly always its solution passes the checker
too. If not, a restriction is searched for one that does.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

from ...instances.checker import check
from ...instances.instance import Instance
from ...instances.solution import Solution
from ...runtime.problem_data.counting.infeasibility import InfeasibleError, plain_infeasibility
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import PRECISION, Outcome, Run

Search = Callable[[ProblemData, Run], Outcome]
_FEW_UNITS = 10**6  # a demand that is rounded to fewer has lost digits that may well matter
_TOO_CLOSE = "some loads or routes are too close to their limits to tell whether they fit"


def relaxed_first(
    search: Search, instance: Instance, data: ProblemData, run: Run, exact: bool
) -> Outcome:
    """A heuristic takes all the time that it is given, so it gets half if it may need two runs."""
    halved = not exact and run.time_limit and (data.demand[data.rounded] < _FEW_UNITS).any()
    first = search(data, run.for_at_most(run.remaining / 2) if halved else run)
    doubtful = data.rounded.any() or data.rules.limits_routes
    if first.solution is None or not doubtful or check(instance, first.solution).ok:
        return first
    restriction = ProblemData.of(instance, restricted=True)
    if _admits(restriction, first.solution) or not _admits(data, first.solution):
        return first  # rounding is not to blame, so this is the method's error
    run.trace.clear()
    found = filter(None, [run.start, _restricted_solution(search, instance, restriction, run)])
    return _with_bound_of(first, min(found, key=data.price_of, default=None), data)


def _restricted_solution(
    search: Search, instance: Instance, restriction: ProblemData, run: Run
) -> Solution | None:
    """A window of a single moment has no room to round into, so the checker has the last word."""
    start = run.start if run.start and _admits(restriction, run.start) else None
    with contextlib.suppress(InfeasibleError):
        if not plain_infeasibility(instance, restriction):
            own = replace(run, start=start, on_bound=None, checkpoint=None, certify=None)
            found = search(restriction, own).solution
            return found if found and check(instance, found).ok else None
    return None


def _with_bound_of(relaxed: Outcome, solution: Solution | None, data: ProblemData) -> Outcome:
    assert relaxed.solution
    lowest = data.price_of(relaxed.solution)
    if relaxed.proven and solution and data.price_of(solution) <= lowest * (1 + 1e-12):
        return replace(relaxed, solution=solution)
    bound = lowest * (1 - PRECISION) if relaxed.proven else relaxed.bound
    message = _TOO_CLOSE if bound is not None or not solution else ""
    return Outcome(solution, bound, message=message, claim=relaxed.claim)


def _admits(data: ProblemData, solution: Solution) -> bool:
    return data.price_of(solution) < math.inf
