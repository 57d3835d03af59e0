"""One run on an instance with plants, by a method for the plain problem."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from ...heuristics.tuned.parameters import TunedParameters
from ...runtime.parameters import Parameters
from ...runtime.problem_data.counting.infeasibility import InfeasibleError
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Outcome, Run
from .starting import improved

_GUESSING = 0.5  # iterations for each pair of customers, before a plain proof


def prove_echelons(
    data: ProblemData, prove: Callable[..., Outcome], parameters: Parameters, run: Run
) -> Outcome:
    """The heuristic helps only if the run has it."""
    from ...models.two_echelon.tree import EchelonTree

    def plain_proof(plain: ProblemData, part: Run) -> Outcome:
        improve = run.improve and partial(improved, plain, part)
        return prove(plain, parameters, replace(part, improve=improve))

    return EchelonTree(data, plain_proof, _guess if run.improve else None, run).search()


def _guess(plain: ProblemData, run: Run) -> Outcome:
    from ...heuristics.tuned.aco_ils import solve

    iterations = min(round(_GUESSING * plain.n**2) + 1, 10_000)
    part = run.for_at_most(run.remaining / 10)
    try:
        return solve(plain, TunedParameters(), replace(part, iterations=iterations))
    except InfeasibleError:
        return Outcome()
