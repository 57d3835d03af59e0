"""A model as it is written to a file: unscaled, with no cut added and no arc eliminated."""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ...runtime.problem_data.data import ProblemData
from ...runtime.processes.scratch import new_scratch
from ...runtime.run import Claim, Outcome, Run, SolverError
from ..proof import Search, prove
from ..solvers.linear_program import LinearProgram
from .compact import Compact
from .draft import Draft

Build = Callable[[ProblemData, Draft], Compact]
SHARE = 0.2  # of a run's time, which the figures of its model may take


def written(build: Build, data: ProblemData, draft: Draft) -> Compact:
    """The objective's constant is the cost of a variable that is 1, since PuLP would drop it."""
    model = build(data, draft)
    if sunk := data.rules.sunk_cost:
        draft.problem.setObjective(draft.problem.objective + sunk * draft.variable(("sunk",), 1, 1))
    return model


def model_figures(problem: Any, run: Run) -> dict[str, float]:
    """Its size, and the optimum of its relaxation, as far as there is time."""
    figures: dict[str, float] = {}
    if run.over:
        return figures
    with new_scratch() as scratch, contextlib.suppress(SolverError):  # a figure fails no search
        problem.writeMPS(str(path := scratch.folder / "model.mps"))
        program = LinearProgram.relaxation_of(path)
        figures |= {"variables": program.column_count, "rows": program.row_count}
        if (bound := program.solve(run)) is not None and bound < math.inf:
            figures["lp_bound"] = bound
    return figures


def with_model_figures(build: Build, search: Search, data: ProblemData, run: Run) -> Outcome:
    """The search has a model of its own, so the written one is built only to be measured."""
    part, figures = run.for_at_most(SHARE * run.remaining), dict[str, float]()
    if not part.over:
        figures = model_figures(written(build, data, Draft(data, part)).problem, part)
    outcome = prove(data, search, run)
    return replace(outcome, claim=Claim(figures=joined(figures, dict(outcome.claim.figures))))


def joined(of_model: dict[str, float], of_search: dict[str, float]) -> dict[str, float]:
    """A root's bound is printed with few digits, and is never truly below the relaxation's."""
    if "lp_bound" in of_model and "root_bound" in of_search:
        of_search = of_search | {"root_bound": max(of_search["root_bound"], of_model["lp_bound"])}
    return of_search | of_model
