"""The linear relaxation of a layered model in HiGHS, tightened by cuts and thinned by bounds."""

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from ..instances.arrays import Flags, Ints
from ..instances.run import Run
from .cuts import Cut, as_row
from .layered import Layered, Row
from .separator import Separator

_PATIENCE = 8  # rounds that must together close a share of the gap, or the cutting stops
_LEAST_GAIN = 0.02
_SAFETY = 1e-7  # relative, against the error in an LP's value


class Relaxation:
    """No solution that is cheaper than the cutoff costs under `bound` or leaves `model`'s edges."""

    def __init__(self, model: Layered, scale: float) -> None:
        self.model, self._scale = model, scale
        self.bound, self.cuts = 0.0, list[Cut]()
        self.exhausted = False  # more rounds of cuts would gain next to nothing

    def tighten(self, cutoff: float, rounds: int, run: Run) -> None:
        """Run up to `rounds` rounds of cuts, and then drop the edges shown to be useless."""
        model, separator = self.model, Separator(self.model)
        solver = _linear_program(model, self._scale)
        fixed_rows, useful = solver.getNumRow(), np.ones(len(model.x), np.bool_)
        found, self.cuts, bounds = self.cuts, [], list[float]()
        while len(bounds) < rounds and not self.exhausted and not run.over:
            _add_rows(solver, [as_row(model, cut) for cut in found])
            self.cuts += found
            bounds.append(_reoptimised(solver, run) / self._scale * (1 - _SAFETY))
            self.bound = max(self.bound, bounds[-1])
            if bounds[-1] < 0 or self.bound >= cutoff:
                self.exhausted = True
                break
            solution = solver.getSolution()
            useful &= ~_eliminated(solver, solution, model.x, (cutoff - bounds[-1]) * self._scale)
            found = separator.violated(np.array(solution.col_value))
            self.exhausted = not found or _stalled(bounds, cutoff)
            if len(bounds) % 4 == 0 or self.exhausted:
                self.cuts = _without_slack_cuts(solver, self.cuts, fixed_rows, solution)
        self.model = model.with_edges(useful)


def _stalled(bounds: Sequence[float], cutoff: float) -> bool:
    if len(bounds) <= _PATIENCE:
        return False
    gap = min(cutoff - bounds[-1], 0.03 * bounds[-1])
    return bounds[-1] - bounds[-1 - _PATIENCE] <= _LEAST_GAIN * gap


def _eliminated(solver: Any, solution: Any, edges: Ints, gap: float) -> Flags:
    """Using an edge costs at least its reduced cost more than the relaxation."""
    unused = np.array(solution.col_value)[edges] < 1e-9
    dear = unused & (np.array(solution.col_dual)[edges] > gap)
    solver.changeColsBounds(dear.sum(), edges[dear], *np.zeros((2, dear.sum())))
    return np.asarray(dear)


def _linear_program(model: Layered, scale: float) -> Any:
    solver = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "presolve": "off"}.items():
        solver.setOptionValue(name, value)
    count = len(model.costs)
    solver.addVars(count, *model.limits)
    solver.changeColsCost(count, np.arange(count), model.costs * scale)
    _add_rows(solver, list(model.rows()))
    return solver


def _reoptimised(solver: Any, run: Run) -> float:
    """The optimal value: infinite if there is none, and -1 if it is not known."""
    status = highspy.HighsModelStatus
    while True:  # in steps of a second, since Ctrl-C cannot reach into HiGHS
        solver.setOptionValue("time_limit", solver.getRunTime() + min(1.0, run.remaining))
        solver.run()
        if solver.getModelStatus() == status.kOptimal:
            return max(0.0, float(solver.getObjectiveValue()))
        if solver.getModelStatus() != status.kTimeLimit or run.over:
            return math.inf if solver.getModelStatus() == status.kInfeasible else -1.0


def _add_rows(solver: Any, rows: Sequence[Row]) -> None:
    if not rows:
        return
    _, columns, weights, lows, highs = zip(*rows, strict=True)
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.concatenate(columns), np.concatenate(weights)
    solver.addRows(
        len(rows), np.array(lows, float), np.array(highs, float), starts[-1], starts[:-1], *entries
    )


def _without_slack_cuts(solver: Any, cuts: list[Cut], fixed_rows: int, solution: Any) -> list[Cut]:
    _, _, lows, highs, _ = solver.getRows(len(cuts), fixed_rows + np.arange(len(cuts)))
    activity = np.array(solution.row_value)[fixed_rows:]
    slack = np.minimum(activity - lows[: len(cuts)], highs[: len(cuts)] - activity) > 1e-3
    solver.deleteRows(slack.sum(), fixed_rows + np.flatnonzero(slack))
    return [cut for cut, is_slack in zip(cuts, slack, strict=True) if not is_slack]
