"""What a run may say where rounding lets a solution fit that the checker does not.

Methods search a relaxation, so their bounds hold. Nearly always its solution passes the checker
too. If not, a restriction is searched for one that does.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from ...instances import Solution, check
from ...instances.problem_data.data import ProblemData
from ...instances.problem_data.infeasibility import InfeasibleError, plain_infeasibility
from ...instances.runtime.run import Outcome, Run
from ...models.proof import PRECISION

Search = Callable[[ProblemData, Run], Outcome]
_FEW_UNITS = 10**6  # a demand that is rounded to fewer has lost digits that may well matter
_TOO_CLOSE = "some loads or routes are too close to their limits to tell whether they fit"


def relaxed_first(search: Search, data: ProblemData, run: Run, exact: bool) -> Outcome:
    """A heuristic takes all the time that it is given, so it gets half if it may need two runs."""
    if data.restricted:
        return search(data, run)
    halved = not exact and run.time_limit and (data.demand[data.rounded] < _FEW_UNITS).any()
    first = search(data, run.for_at_most(run.remaining / 2) if halved else run)
    if first.solution is None or not _fits_only_by_rounding(data, first.solution):
        return first
    run.trace.clear()
    return _with_bound_of(first, _restricted_solution(search, data, run), data)


def _fits_only_by_rounding(data: ProblemData, solution: Solution) -> bool:
    """Any other solution that fails the check is its method's error."""
    instance = data.instance
    if not (data.rounded.any() or data.rules.limits_routes) or check(instance, solution).ok:
        return False
    tours = data.tours(solution)
    return data.admits(tours) and not ProblemData.of(instance, restricted=True).admits(tours)


def _restricted_solution(search: Search, data: ProblemData, run: Run) -> Solution | None:
    restriction, found = ProblemData.of(data.instance, restricted=True), [run.start]
    start = run.start if run.start and restriction.admits(data.tours(run.start)) else None
    with contextlib.suppress(InfeasibleError):
        if not plain_infeasibility(restriction):
            found.append(search(restriction, replace(run, start=start, on_bound=None)).solution)
    return min(filter(None, found), key=lambda solution: _cost(data, solution), default=None)


def _with_bound_of(relaxed: Outcome, solution: Solution | None, data: ProblemData) -> Outcome:
    assert relaxed.solution
    lowest = _cost(data, relaxed.solution)
    if relaxed.proven and solution and _cost(data, solution) <= lowest * (1 + 1e-12):
        return replace(relaxed, solution=solution)
    bound = lowest * (1 - PRECISION) if relaxed.proven else relaxed.bound
    return Outcome(solution, bound, message=_TOO_CLOSE * (bound is not None or not solution))


def _cost(data: ProblemData, solution: Solution) -> float:
    return data.cost_of(data.tours(solution))
