"""The linear relaxation of the formulation in HiGHS, tightened by cuts and thinned by bounds."""

from collections.abc import Sequence

import numpy as np

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.run import Run
from ..solvers.linear_program import LinearProgram, Optimum
from .cuts import Cut, as_row
from .formulation import DepotIndexed
from .separator import Separator

_PATIENCE = 8  # rounds that must together close a share of the gap, or the cutting stops
_LEAST_GAIN = 0.02
_SAFETY = 1e-7  # relative, against the error in an LP's value


class Relaxation:
    """No solution that is cheaper than the cutoff costs under `bound` or leaves `model`'s edges."""

    def __init__(self, model: DepotIndexed) -> None:
        self.model = model
        self.bound, self.cuts = 0.0, list[Cut]()
        self.exhausted = False  # more rounds of cuts would gain next to nothing

    def tighten(self, cutoff: float, rounds: int, run: Run) -> None:
        """Run up to `rounds` rounds of cuts, and then drop the edges shown to be useless."""
        model, separator = self.model, Separator(self.model)
        program = LinearProgram(model.costs, *model.bounds)
        program.add_rows(list(model.rows()))
        fixed_rows, useful = program.row_count, np.ones(len(model.x), np.bool_)
        found, self.cuts, bounds = self.cuts, [], list[float]()
        while len(bounds) < rounds and not self.exhausted and not run.over:
            program.add_rows([as_row(model, cut) for cut in found])
            self.cuts += found
            if (value := program.solve(run)) is None:
                break
            bounds.append(value * (1 - _SAFETY))
            self.bound = max(self.bound, bounds[-1])
            if self.bound >= cutoff:
                self.exhausted = True
                break
            optimum = program.optimum()
            useful &= ~_eliminated(program, optimum, model.x, cutoff - bounds[-1])
            found = separator.violated(optimum.values)
            self.exhausted = not found or _stalled(bounds, cutoff)
            if len(bounds) % 4 == 0 or self.exhausted:
                self.cuts = _without_slack(program, self.cuts, fixed_rows, optimum.activities)
        self.model = model.with_edges(useful)


def _stalled(bounds: Sequence[float], cutoff: float) -> bool:
    if len(bounds) <= _PATIENCE:
        return False
    gap = min(cutoff - bounds[-1], 0.03 * bounds[-1])
    return bounds[-1] - bounds[-1 - _PATIENCE] <= _LEAST_GAIN * gap


def _eliminated(program: LinearProgram, optimum: Optimum, edges: Ints, gap: float) -> Flags:
    """Using an edge costs at least its reduced cost more than the relaxation."""
    dear = (optimum.values[edges] < 1e-9) & (optimum.reduced_costs[edges] > gap)
    program.fix_at_zero(edges[dear])
    return np.asarray(dear)


def _without_slack(
    program: LinearProgram, cuts: list[Cut], fixed_rows: int, activities: Floats
) -> list[Cut]:
    rows = fixed_rows + np.arange(len(cuts))
    lows, highs = program.row_sides(rows)
    slack = np.minimum(activities[rows] - lows, highs - activities[rows]) > 1e-3
    program.delete_rows(rows[slack])
    return [cut for cut, is_slack in zip(cuts, slack, strict=True) if not is_slack]
