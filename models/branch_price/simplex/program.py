"""A linear program that keeps its basis between changes. HiGHS takes over where that fails."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.run import Run
from ...solvers.linear_program import LinearProgram, Optimum
from .basis import Basis, Variable, invert, recompute
from .dual import FEASIBLE, dual_steps
from .primal import primal_steps

BASIC, AT_LOW, AT_HIGH = 0, 1, -1
_STEPS = 1000  # between two looks at the clock and at the inverse's error
_MOST_TURNS = 60  # of those, after which the method is taken to go round in circles
_MOST_ERROR = 1e-9  # in a row, past which the basis is inverted anew
_TOLERANCE = 1e-11  # of the reduced costs, as a share of the dearest basic variable's cost


class Trial(Protocol):
    def __call__(self, row: int, steps: int, enough: float) -> float:
        """What that row would add to the objective, as far as these steps show."""


class Simplex:
    """Every column and row needs a lower bound. It is for programs that have an optimum."""

    def __init__(self, costs: Floats, lows: Floats, highs: Floats) -> None:
        self._table = sparse.csr_array((len(costs), 0))  # column × row
        self._variables = _variables(costs, lows, highs, -1)
        self._inverse: Floats | None = None

    @property
    def row_count(self) -> int:
        return int(self._table.shape[1])

    def add_dense_rows(self, table: Floats, lows: Floats, highs: Floats) -> None:
        """`table` is row × column."""
        new = _variables(np.zeros(len(table)), lows, highs, self.row_count + np.arange(len(table)))
        if self._inverse is not None:
            self._inverse = _bordered(self._inverse, table, self._variables[self.row_count :])
        self._variables = np.insert(self._variables, self.row_count, new)
        self._variables["weight"] = 0
        self._table = sparse.hstack([self._table, _compressed(table.T)], format="csr")

    def add_columns(self, table: Floats, costs: Floats) -> None:
        """`table` is column × row. The columns are not negative, and have no upper limit."""
        self._variables = np.concatenate([self._variables, _variables(costs, 0.0, math.inf, -1)])
        self._table = sparse.vstack([self._table, _compressed(table)], format="csr")

    def keep_columns(self, kept: Flags) -> None:
        if (self._variables["place"][self.row_count :][~kept] >= 0).any():
            self._inverse = None
        self._variables = self._variables[np.r_[np.ones(self.row_count, np.bool_), kept]]
        self._table = self._table[kept]

    def keep_rows(self, kept: Flags) -> None:
        freed = self._variables["place"][: self.row_count][~kept]
        own = self._variables[np.r_[kept, np.ones(self._table.shape[0], np.bool_)]]
        self._variables, self._table, own["weight"] = own, self._table[:, kept], 0
        if self._inverse is None or (freed < 0).any():
            self._inverse = None
            return
        # A row whose activity is basic has no part in the rest of the inverse.
        places = np.delete(np.arange(len(kept)), freed)
        self._inverse, basic = self._inverse[kept].take(places, axis=1), own["place"] >= 0
        own["place"][basic] = np.searchsorted(places, own["place"][basic])

    def set_cost(self, column: int, cost: float) -> None:
        self._variables["cost"][self.row_count + column] = cost

    def set_bounds(self, columns: Ints, lows: Floats, highs: Floats) -> None:
        own = self._variables[self.row_count :]
        own["low"][columns], own["high"][columns], own["weight"][columns] = lows, highs, 0
        own["direction"][columns] *= own["high"][columns] < math.inf

    def places(self) -> Ints:
        """Of the rows' activities and then the columns: `BASIC`, `AT_LOW` or `AT_HIGH`."""
        own = self._variables
        return np.where(own["place"] >= 0, BASIC, np.where(own["direction"] < 0, AT_HIGH, AT_LOW))

    def start_from(self, places: Ints) -> None:
        """Any places will do, since the basis is completed or cut down as it is inverted."""
        own, self._inverse = self._variables, None
        own["place"] = np.where(places == BASIC, 0, -1)
        own["direction"] = np.where((places == AT_HIGH) & (own["high"] < math.inf), -1, 0)

    def solve(self, run: Run) -> tuple[float, Optimum] | None:
        """The optimal value, which is infinite if there is no solution. None if the run ends."""
        basis, own = self._basis(), self._variables
        scratch = np.empty((3, len(own)))
        for _ in range(_MOST_TURNS):
            if not recompute(basis) <= _MOST_ERROR:
                invert(basis)
                if not recompute(basis) <= 100 * _MOST_ERROR:
                    break
            tolerance = _tolerance(own)
            if np.maximum(own["low"] - own["value"], own["value"] - own["high"]).max() > FEASIBLE:
                if dual_steps(basis, tolerance, _STEPS, math.inf, scratch)[1] == math.inf:
                    break
            elif (own["direction"] * own["reduced_cost"]).min() < -tolerance:
                primal_steps(basis, tolerance, _STEPS, np.empty((3, self.row_count)))
            else:
                return self._optimum()
            if run.over:
                return None
        return self._solved_by_highs(run)

    @contextmanager
    def trying(self, table: Floats, lows: Floats) -> Iterator[Trial]:
        """For trials of one more row at a time, each from the present optimum."""
        before = self._table, self._variables, self._inverse
        self.add_dense_rows(table, np.full(len(lows), -math.inf), np.full(len(lows), math.inf))
        recompute(basis := self._basis())
        try:
            yield partial(_gain, basis, lows)
        finally:
            self._table, self._variables, self._inverse = before

    def in_highs(self) -> LinearProgram:
        rows, columns = np.split(self._variables, [self.row_count])
        program = LinearProgram(*(columns[field].copy() for field in ("cost", "low", "high")))
        program.add_dense_rows(self._table.toarray().T, rows["low"].copy(), rows["high"].copy())
        return program

    def _basis(self) -> Basis:
        rows, known = self.row_count, self._inverse is not None
        if self._inverse is None:
            self._inverse = np.empty((rows, rows))
        basic, work = np.empty(rows, np.int64), np.empty((2, rows))
        basis = Basis(*_in_fours(self._table), self._variables, basic, self._inverse, *work)
        if not known:
            invert(basis)
        return basis

    def _optimum(self) -> tuple[float, Optimum]:
        rows, own = self.row_count, self._variables
        values, costs = own["value"].copy(), own["reduced_cost"].copy()
        optimum = Optimum(values[rows:], costs[rows:], values[:rows], costs[:rows])
        return float((own["cost"] * values).sum()), optimum

    def _solved_by_highs(self, run: Run) -> tuple[float, Optimum] | None:
        self._variables["place"], self._inverse = -1, None
        value = (program := self.in_highs()).solve(run)
        return None if value is None else (value, program.optimum())


def _gain(basis: Basis, lows: Floats, row: int, steps: int, enough: float) -> float:
    own = np.array(basis.variables)
    own["low"][len(basis.basic) - len(lows) + row] = lows[row]
    copy = basis._replace(variables=own, basic=basis.basic.copy(), inverse=basis.inverse.copy())
    return dual_steps(copy, _tolerance(own), steps, enough, np.empty((3, len(own))))[1]


def _variables(
    costs: Floats, lows: Floats | float, highs: Floats | float, place: Ints | int
) -> NDArray[np.void]:
    new = np.zeros(len(costs), Variable.layout)
    new["cost"], new["low"], new["high"], new["place"] = costs, lows, highs, place
    return new


def _bordered(inverse: Floats, table: Floats, columns: NDArray[np.void]) -> Floats:
    """The inverse with more rows, whose activities take the next places in the basis."""
    old, basic = len(inverse), columns["place"] >= 0
    by_place, grown = np.zeros((len(table), old)), np.zeros((old + len(table),) * 2)
    by_place[:, columns["place"][basic]] = table[:, basic]
    grown[:old, :old], grown[old:, old:] = inverse, -np.eye(len(table))
    grown[:old, old:] = (_compressed(by_place) @ inverse.T).T
    return grown


def _tolerance(variables: NDArray[np.void]) -> float:
    return _TOLERANCE * float(np.abs(variables["cost"][variables["place"] >= 0]).max(initial=1))


def _compressed(table: Floats) -> sparse.csr_array:
    """Several times as fast as SciPy's own conversion."""
    cells = np.flatnonzero(table != 0)
    lines, places = np.divmod(cells, table.shape[1])
    starts = np.searchsorted(lines, np.arange(len(table) + 1))
    return sparse.csr_array((table[lines, places], places, starts), shape=table.shape)


def _in_fours(table: sparse.csr_array) -> tuple[NDArray[np.uint32], NDArray[np.uint32], Floats]:
    lengths = np.diff(table.indptr)
    starts = np.concatenate([[0], np.cumsum((lengths + 3) // 4)])
    places = np.arange(table.nnz) + np.repeat(4 * starts[:-1] - table.indptr[:-1], lengths)
    rows, entries = np.zeros(4 * starts[-1], np.uint32), np.zeros(4 * starts[-1])
    rows[places], entries[places] = table.indices, table.data
    return starts.astype(np.uint32), rows, entries
