"""The solutions that an exact search begins from, or is held against."""

import math
from collections.abc import Callable
from dataclasses import replace

from ...heuristics.packing import pack
from ...heuristics.vehicle_choice import with_cheapest_types
from ...instances.solution import Solution
from ...runtime.problem_data.counting.infeasibility import InfeasibleError
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.run import PRECISION, Outcome, Run, SolverError

_FEW_CUSTOMERS = 40  # for which an exact search soon finds any solution by itself


def warm_start(
    search: Callable[[Run], Outcome], n: int, run: Run, thorough: bool
) -> Solution | None:
    """`thorough` is for an exact method that can prove large instances, if its cutoff is close.

    Exact methods are poor at finding a first solution. So if the heuristic has none, it goes on.
    """
    iterations = min(max(2 * n**2, n**3 // 30), 70_000) if thorough else min(2 * n**2, 12_000)
    found = search(replace(run.for_at_most(run.remaining / 5), iterations=iterations)).solution
    if found or n <= _FEW_CUSTOMERS or run.over:
        return found
    longer = run.for_at_most(2 * run.remaining / 3)
    return search(replace(longer, iterations=10 * iterations, first_only=True)).solution


def improved(
    data: ProblemData, run: Run, starts: list[Solution], iterations: int
) -> Solution | None:
    from ...heuristics.tuned.aco_ils import improve

    # With a trace of its own, since the search that asks decides what counts as a gain.
    own = Run(run.remaining / 5, iterations, run.seed, interrupt=run.interrupt)
    return improve(data, starts, own).solution


def packing(data: ProblemData) -> list[Tour] | None:
    try:
        packed = pack(data)
    except InfeasibleError:
        return None  # the method is to prove that by itself
    return packed and with_cheapest_types(data, packed)


def held_against(outcome: Outcome, packed: list[Tour], data: ProblemData) -> Outcome:
    """A plain packing stands in where a search was stopped early, and refutes a false claim.

    It is not given to the search as a start, so that a cold run measures the solver alone.
    """
    cost = data.cost_of(data.tours(outcome.solution)) if outcome.solution else math.inf
    ceiling = data.cost_of(packed)
    if (cost if outcome.proven else outcome.bound or 0) > ceiling * (1 + PRECISION):
        raise SolverError(f"the search's claim is refuted by a solution that costs {ceiling:.15g}")
    if outcome.proven or cost <= ceiling:
        return outcome
    return replace(outcome, solution=data.solution(packed))
