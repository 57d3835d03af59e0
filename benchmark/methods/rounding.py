"""What a run may say where rounding lets a solution fit that the checker does not.

Methods search a relaxation, so their bounds hold. Nearly always its solution passes the checker
too. If not, a restriction is searched for one that does.
"""

import contextlib
from collections.abc import Callable
from dataclasses import replace

from ...instances import Solution, check
from ...instances.problem_data.arrays import Arrays
from ...instances.problem_data.infeasibility import InfeasibleError, plain_infeasibility
from ...instances.runtime.run import Outcome, Run
from ...models.proof import PRECISION

Search = Callable[[Arrays, Run], Outcome]
_FEW_UNITS = 10**6  # a demand that is rounded to fewer has lost digits that may well matter
_TOO_CLOSE = "some loads or routes are too close to their limits to tell whether they fit"


def relaxed_first(search: Search, arrays: Arrays, run: Run, exact: bool) -> Outcome:
    """A heuristic takes all the time that it is given, so it gets half if it may need two runs."""
    if arrays.restricted:
        return search(arrays, run)
    halved = not exact and run.time_limit and (arrays.demand[arrays.rounded] < _FEW_UNITS).any()
    first = search(arrays, run.for_at_most(run.remaining / 2) if halved else run)
    if first.solution is None or not _fits_only_by_rounding(arrays, first.solution):
        return first
    run.trace.clear()
    return _with_bound_of(first, _restricted_solution(search, arrays, run), arrays)


def _fits_only_by_rounding(arrays: Arrays, solution: Solution) -> bool:
    """Any other solution that fails the check is its method's error."""
    instance = arrays.instance
    if not (arrays.rounded.any() or arrays.rules.limits_routes) or check(instance, solution).ok:
        return False
    tours = arrays.tours(solution)
    return arrays.admits(tours) and not Arrays.of(instance, restricted=True).admits(tours)


def _restricted_solution(search: Search, arrays: Arrays, run: Run) -> Solution | None:
    restriction, found = Arrays.of(arrays.instance, restricted=True), [run.start]
    start = run.start if run.start and restriction.admits(arrays.tours(run.start)) else None
    with contextlib.suppress(InfeasibleError):
        if not plain_infeasibility(restriction):
            found.append(search(restriction, replace(run, start=start, on_bound=None)).solution)
    return min(filter(None, found), key=lambda solution: _cost(arrays, solution), default=None)


def _with_bound_of(relaxed: Outcome, solution: Solution | None, arrays: Arrays) -> Outcome:
    assert relaxed.solution
    lowest = _cost(arrays, relaxed.solution)
    if relaxed.proven and solution and _cost(arrays, solution) <= lowest * (1 + 1e-12):
        return replace(relaxed, solution=solution)
    bound = lowest * (1 - PRECISION) if relaxed.proven else relaxed.bound
    return Outcome(solution, bound, message=_TOO_CLOSE * (bound is not None or not solution))


def _cost(arrays: Arrays, solution: Solution) -> float:
    return arrays.cost_of(arrays.tours(solution))
