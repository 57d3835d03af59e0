"""The master program of one node, and the bound that its duals give whatever their errors.

Its columns are a stand-in that satisfies all rows alone, the depots, and then the days.
"""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ...instances.values.arrays import Flags, Floats
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Run
from ..solvers.linear_program import LinearProgram
from .rows import DayColumn, DayPrices, DayRow, Fractions, has_two, visits_of

_USED = 1e-7


class DayMaster:
    def __init__(self, data: ProblemData, opened: Flags, live: Flags, penalty: float) -> None:
        self._data, self._opened, self._live = data, opened, live
        self.days, self.rows, self._known = list[DayColumn](), list[DayRow](), set[DayColumn]()
        costs, ones = np.r_[penalty, data.opening_cost], np.ones(data.n)
        self._program = LinearProgram(costs, np.r_[0.0, opened], np.r_[math.inf, live])
        self._program.add_dense_rows(np.c_[ones, np.zeros((data.n, data.m))], ones, ones)

    def add_days(self, days: Iterable[DayColumn]) -> bool:
        """Whether any is new."""
        new = [day for day in dict.fromkeys(days) if day not in self._known]
        if new:
            table = np.c_[visits_of(new, self._data.n)[:, :-1], self._entries(self.rows, new).T]
            self._program.add_dense_columns(np.array([day.cost for day in new]), table)
            self.days += new
            self._known.update(new)
        return bool(new)

    def add_rows(self, rows: Sequence[DayRow]) -> None:
        least, openings = (
            np.array([r.least for r in rows], float),
            np.array([r.openings for r in rows]),
        )
        stand_in = (least - openings @ self._opened).clip(0)
        table = np.c_[stand_in, openings, self._entries(rows, self.days)]
        self._program.add_dense_rows(table, least, np.full(len(rows), math.inf))
        self.rows += rows

    def _entries(self, rows: Sequence[DayRow], days: Sequence[DayColumn]) -> Floats:
        """Row × day."""
        homes, members = np.array([day[:2] for day in days], np.int64).reshape(-1, 2).T
        table = -1.0 * has_two(np.array([row.subset for row in rows], np.int64)[:, None] & members)
        weights, visits = np.array([row.visits for row in rows]), visits_of(days, self._data.n)
        for home in np.unique(homes):
            table[:, homes == home] += weights[:, home] @ visits[homes == home].T
        return np.asarray(table)

    def solve(self, run: Run) -> float | None:
        """None if the run ends first."""
        if (value := self._program.solve(run)) is not None:
            self._optimum = self._program.optimum()
            self._duals = self._optimum.duals[self._data.n :].clip(0)
        return value

    def prices(self) -> DayPrices:
        visits = np.tensordot(self._duals, [row.visits for row in self.rows], 1)
        visits[:, :-1] += self._optimum.duals[: self._data.n]
        subsets = np.array([row.subset for row in self.rows], np.int64)
        priced = (subsets > 0) & (self._duals > 0)
        return DayPrices(visits, subsets[priced], self._duals[priced])

    def bound(self, cheapest: float) -> float:
        """If no day has a lower reduced cost than `cheapest`, which is negative."""
        data, rows = self._data, self.rows
        sides = self._optimum.duals[: data.n].sum() + self._duals @ [row.least for row in rows]
        depots = data.opening_cost - self._duals @ np.array([row.openings for row in rows])
        opening = np.minimum(depots * self._opened, depots * self._live).sum()
        return float(sides + opening + max(1, data.rules.most_days) * cheapest)

    @property
    def needs_stand_in(self) -> bool:
        return bool(self._optimum.values[0] > _USED)

    def point(self) -> Fractions:
        opened, values = np.split(self._optimum.values[1:], [self._data.m])
        days = [self.days[index] for index in np.flatnonzero(values > _USED)]
        noise = (self._data.n + 1) * (_USED + max(0.0, self._optimum.values[0]))
        return Fractions(opened, days, values[values > _USED], visits_of(days, self._data.n), noise)

    def inheritance(self, most_days: int) -> tuple[list[DayRow], list[DayColumn]]:
        """Without the cuts that have no price, and the dearest days."""
        rows = [
            row for row, dual in zip(self.rows, self._duals, strict=True) if dual or not row.is_cut
        ]
        order = np.argsort(self._optimum.reduced_costs[1 + self._data.m :], kind="stable")
        return rows, [self.days[index] for index in order[:most_days]]
