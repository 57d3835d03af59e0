"""A linear program that stays in HiGHS between changes. No failure of HiGHS passes in silence."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import highspy
import numpy as np

from ...instances.runtime.arrays import Floats, Ints
from ...instances.runtime.run import Run, SolverError

_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off"}
_STEP_SECONDS = 1.0  # Ctrl-C cannot reach into HiGHS, so it must return this often
_Status = highspy.HighsModelStatus


class SparseRow(Protocol):
    @property
    def columns(self) -> Ints: ...
    @property
    def weights(self) -> Floats: ...
    @property
    def low(self) -> float: ...
    @property
    def high(self) -> float: ...


class Optimum(NamedTuple):
    values: Floats
    reduced_costs: Floats
    activities: Floats
    duals: Floats


class LinearProgram:
    def __init__(self, costs: Floats, lows: Floats, highs: Floats) -> None:
        self._highs = highspy.Highs()
        for name, value in _OPTIONS.items():
            self._call("setOptionValue", name, value)
        self._call("addVars", len(costs), lows, highs)
        self._call("changeColsCost", len(costs), np.arange(len(costs)), costs)

    @property
    def row_count(self) -> int:
        return int(self._highs.getNumRow())

    def add_rows(self, rows: Sequence[SparseRow]) -> None:
        if not rows:
            return
        sides = np.array([(row.low, row.high) for row in rows], float).T
        starts = np.cumsum([0, *(len(row.columns) for row in rows)])
        columns = np.concatenate([row.columns for row in rows])
        weights = np.concatenate([row.weights for row in rows])
        self._call("addRows", len(rows), *sides, starts[-1], starts[:-1], columns, weights)

    def delete_rows(self, rows: Ints) -> None:
        self._call("deleteRows", len(rows), rows)

    def row_sides(self, rows: Ints) -> tuple[Floats, Floats]:
        _, _, lows, highs, _ = self._highs.getRows(len(rows), rows)
        return lows[: len(rows)], highs[: len(rows)]

    def fix_at_zero(self, columns: Ints) -> None:
        self._call("changeColsBounds", len(columns), columns, *np.zeros((2, len(columns))))

    def solve(self, run: Run) -> float | None:
        """The optimal value: infinite if there is no solution, and None if the run ends first."""
        status = self._solved(run)
        if status not in (_Status.kOptimal, _Status.kInfeasible, _Status.kTimeLimit):
            self._call("clearSolver")  # a basis that has gone bad is the usual cause
            status = self._solved(run)
        if status == _Status.kOptimal:
            return float(self._highs.getObjectiveValue())
        if status not in (_Status.kInfeasible, _Status.kTimeLimit):
            raise SolverError(f"HiGHS ended a relaxation with the status {status.name}")
        return math.inf if status == _Status.kInfeasible else None

    def optimum(self) -> Optimum:
        found = self._highs.getSolution()
        parts = found.col_value, found.col_dual, found.row_value, found.row_dual
        return Optimum(*map(np.array, parts))

    def _solved(self, run: Run) -> Any:
        while True:
            limit = self._highs.getRunTime() + min(_STEP_SECONDS, run.remaining)
            self._call("setOptionValue", "time_limit", limit)
            run_alone(self._highs)
            if self._highs.getModelStatus() != _Status.kTimeLimit or run.over:
                return self._highs.getModelStatus()

    def _call(self, method: str, *arguments: Any) -> None:
        if getattr(self._highs, method)(*arguments) == highspy.HighsStatus.kError:
            raise SolverError(f"HiGHS refused the call {method}")


def run_alone(highs: Any) -> None:
    """HiGHS keeps one pool of threads, and refuses a run that asks for another size.

    So the pool is dropped before our run, and after it for the caller's next one.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
