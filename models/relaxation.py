"""The linear relaxation of a layered model in HiGHS, tightened by cuts and thinned by bounds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from ..instances.arrays import Flags
from ..instances.run import Run
from .cuts import Cut, Separator, as_row
from .layered import Layered, Row

_PATIENCE = 6  # rounds that must together gain a share of the bound, or the cutting stops
_LEAST_GAIN = 5e-5
_SAFETY = 1e-7  # relative, against the error in an LP's value


@dataclass(frozen=True)
class Relaxation:
    """No solution that is cheaper than the cutoff costs under `bound` or uses another edge."""

    bound: float
    useful: Flags
    cuts: Sequence[Cut]


def relax(model: Layered, cutoff: float, scale: float, run: Run) -> Relaxation:
    solver, separator = _linear_program(model, scale), Separator(model)
    fixed_rows, useful = solver.getNumRow(), np.ones(len(model.x), np.bool_)
    cuts: list[Cut] = []
    bounds = [0.0]
    while not run.over:
        status = _reoptimised(solver, run)
        if status == highspy.HighsModelStatus.kInfeasible:
            return Relaxation(math.inf, useful, [])
        if status != highspy.HighsModelStatus.kOptimal:
            break
        solution, value = solver.getSolution(), solver.getObjectiveValue() / scale
        bounds.append(value * (1 - _SAFETY))
        if bounds[-1] >= cutoff:
            break
        # Using an edge costs at least its reduced cost more than the relaxation.
        dear = useful & (bounds[-1] + np.array(solution.col_dual)[model.x] / scale > cutoff)
        dear &= np.array(solution.col_value)[model.x] < 1e-9
        useful &= ~dear
        solver.changeColsBounds(dear.sum(), model.x[dear], *np.zeros((2, dear.sum())))
        found = separator.fractional(np.array(solution.col_value))
        stalled = len(bounds) > _PATIENCE and value < bounds[-_PATIENCE] * (1 + _LEAST_GAIN) + 1e-9
        if len(bounds) % 4 == 0 or stalled or not found:
            cuts = _without_slack_cuts(solver, cuts, fixed_rows, solution)
        if stalled or not found:
            break
        _add_rows(solver, [as_row(model, cut) for cut in found])
        cuts += found
    return Relaxation(max(bounds), useful, cuts)


def _linear_program(model: Layered, scale: float) -> Any:
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
        solver.setOptionValue(name, value)
    count = len(model.costs)
    solver.addVars(count, *model.limits)
    solver.changeColsCost(count, np.arange(count), model.costs * scale)
    _add_rows(solver, list(model.rows()))
    return solver


def _reoptimised(solver: Any, run: Run) -> Any:
    """In steps of a second, since Ctrl-C cannot reach into HiGHS."""
    while True:
        solver.setOptionValue("time_limit", solver.getRunTime() + min(1.0, run.remaining))
        solver.run()
        if solver.getModelStatus() != highspy.HighsModelStatus.kTimeLimit or run.over:
            return solver.getModelStatus()


def _add_rows(solver: Any, rows: Sequence[Row]) -> None:
    _, columns, weights, lows, highs = zip(*rows, strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.concatenate(columns), np.concatenate(weights)
    solver.addRows(len(rows), np.array(lows, float), np.array(highs, float), starts[-1], starts[:-1], *entries)


def _without_slack_cuts(solver: Any, cuts: list[Cut], fixed_rows: int, solution: Any) -> list[Cut]:
    slack = np.abs(np.array(solution.row_dual)[fixed_rows:]) < 1e-9
    solver.deleteRows(slack.sum(), fixed_rows + np.flatnonzero(slack))
    return [cut for cut, is_slack in zip(cuts, slack, strict=True) if not is_slack]
