"""A linear program that stays in HiGHS between changes. No failure of HiGHS passes in silence."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import highspy
import numpy as np

from ...instances.values.arrays import Floats, Ints
from ...runtime.run import Run, SolverError

_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off"}
_MIP_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "simplex_strategy": 1,
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
_STEP_SECONDS = 1.0  # Ctrl-C cannot reach into HiGHS, so it must return this often
_Status = highspy.HighsModelStatus
# No cost and no variable is negative, so nothing is unbounded.
_INFEASIBLE = (_Status.kInfeasible, _Status.kUnboundedOrInfeasible)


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

    @classmethod
    def relaxation_of(cls, path: Path) -> "LinearProgram":
        """Of the model in an .mps file."""
        program = cls(*np.zeros((3, 0)))
        program._call("readModel", str(path))
        program._call("setOptionValue", "solve_relaxation", True)
        return program

    @property
    def column_count(self) -> int:
        return int(self._highs.getNumCol())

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

    def add_dense_rows(self, table: Floats, lows: Floats, highs: Floats) -> None:
        """`table` is row × column."""
        self._call("addRows", len(table), lows, highs, *_sparse(table))

    def add_dense_columns(self, costs: Floats, table: Floats) -> None:
        """`table` is column × row. They are 0 or more."""
        sides = np.zeros(len(costs)), np.full(len(costs), math.inf)
        self._call("addCols", len(costs), costs, *sides, *_sparse(table))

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
        if status not in (_Status.kOptimal, *_INFEASIBLE, _Status.kTimeLimit):
            self._call("clearSolver")  # a basis that has gone bad is the usual cause
            status = self._solved(run)
        if status == _Status.kOptimal:
            return float(self._highs.getObjectiveValue())
        if status not in (*_INFEASIBLE, _Status.kTimeLimit):
            raise SolverError(f"HiGHS ended a relaxation with the status {status.name}")
        return math.inf if status in _INFEASIBLE else None

    def solve_integer(self, cutoff: float, nodes: int, run: Run) -> tuple[float, Floats | None]:
        """With all columns integer: a bound for the solutions under `cutoff`, and the best one."""
        highs, columns = self._highs, np.arange(self._highs.getNumCol())
        self._call("changeColsIntegrality", len(columns), columns, np.ones(len(columns), np.uint8))
        limits = {"objective_bound": cutoff, "mip_max_nodes": nodes, "time_limit": run.remaining}
        for name, value in (_MIP_OPTIONS | limits).items():
            self._call("setOptionValue", name, value)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(run.interrupt.is_set()))
        run_alone(highs)
        status, info = highs.getModelStatus(), highs.getInfo()
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(highs.getSolution().col_value) if found else None
        if status in _INFEASIBLE:
            return cutoff, values
        if status == _Status.kOptimal:
            return min(cutoff, info.mip_dual_bound), values
        if status in (_Status.kTimeLimit, _Status.kSolutionLimit, _Status.kInterrupt):
            return -math.inf, values
        raise SolverError(f"HiGHS ended a search with the status {status.name}")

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


def _sparse(table: Floats) -> tuple[int, Ints, Ints, Floats]:
    """The number of entries, where each line starts, their places and their values."""
    lines, places = np.nonzero(table)
    return len(lines), np.searchsorted(lines, np.arange(len(table))), places, table[lines, places]


def run_alone(highs: Any) -> None:
    """HiGHS keeps one pool of threads, and refuses a run that asks for another size.

    So the pool is dropped before our run, and after it for the caller's next one.
    """
    highspy.Highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highspy.Highs.resetGlobalScheduler(True)
