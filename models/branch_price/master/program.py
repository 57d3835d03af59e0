"""The master. Its columns are a stand-in for a whole solution, the depots, and routes.

The stand-in keeps every row by itself, at a high cost, so the master always has a solution.
"""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from itertools import compress
from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.run import Run, SolverError
from ...solvers.linear_program import Optimum
from ..pricing.pricer import OutOfTimeError
from ..problem import Problem
from ..routes import Key, Routes
from ..simplex.program import AT_LOW, BASIC, Simplex, Trial
from . import formulation
from .point import Point
from .rows import Row, RowTable

_ZERO = 1e-7
_LEAST_SLACK = 1e-3


class WarmStart(NamedTuple):
    """A basis, in terms that hold for a master with other rows and routes."""

    fixed_rows: Ints
    fixed_columns: Ints
    tight_rows: frozenset[Row]
    basic_routes: frozenset[Key]


class Centre(NamedTuple):
    """Duals to smooth towards, and the rows that they belong to after the fixed ones."""

    duals: Floats
    rows: list[Row]


class Master:
    """It is solved when its optimum is asked for after a change."""

    def __init__(
        self, problem: Problem, opened: Flags, live: Flags, penalty: float, run: Run
    ) -> None:
        self.problem, self.run = problem, run
        self.opened, self.live, self.penalty = opened, live, penalty
        n, m = problem.n, problem.m
        self._fixed_rows, self._fixed_columns = n + m, 1 + m
        costs = np.r_[penalty, problem.data.opening_cost]
        self.program = Simplex(costs, np.r_[0.0, opened], np.r_[math.inf, live])
        table = np.zeros((n + m, 1 + m))
        table[:n, 0], table[n:, 1:] = 1, np.diag(formulation.depot_room(problem))
        self.program.add_dense_rows(table, *formulation.fixed_sides(problem))
        self.routes, self._keys = Routes.of(n, []), list[Key]()
        self.rows = list[Row]()
        self._solved: tuple[float, Optimum] | None = None
        self.table, self.solves = RowTable(problem, self.rows), 0

    @property
    def value(self) -> float:
        return self._solution()[0]

    @property
    def optimum(self) -> Optimum:
        return self._solution()[1]

    def _solution(self) -> tuple[float, Optimum]:
        if self._solved is None:
            self._solved, self.solves = self.program.solve(self.run), self.solves + 1
            if self._solved is None:
                raise OutOfTimeError
            if self._solved[0] == math.inf:
                raise SolverError("HiGHS calls the master infeasible, which it cannot be")
        return self._solved

    def warm_start(self) -> WarmStart:
        sizes = np.cumsum([self._fixed_rows, len(self.rows), self._fixed_columns])
        fixed_rows, rows, fixed_columns, routes = np.split(self.program.places(), sizes)
        tight = frozenset(compress(self.rows, rows != BASIC))
        basic = frozenset(compress(self._keys, routes == BASIC))
        return WarmStart(fixed_rows.copy(), fixed_columns.copy(), tight, basic)

    def start_from(self, start: WarmStart) -> None:
        rows = [AT_LOW if row in start.tight_rows else BASIC for row in self.rows]
        routes = [BASIC if key in start.basic_routes else AT_LOW for key in self._keys]
        self.program.start_from(np.r_[start.fixed_rows, rows, start.fixed_columns, routes])

    def point(self) -> Point:
        _, openings, shares = np.split(self.optimum.values, [1, self._fixed_columns])
        routes, shares = self.routes[shares > _ZERO], shares[shares > _ZERO]
        return Point(self.problem, self.opened, self.live, openings, routes, shares)

    def basic_routes(self) -> Routes:
        """And any others that have no reduced cost."""
        return self.routes[self.optimum.reduced_costs[self._fixed_columns :] <= _ZERO]

    @property
    def needs_stand_in(self) -> bool:
        return bool(self.optimum.values[0] > _ZERO)

    def set_penalty(self, penalty: float) -> None:
        self.penalty, self._solved = penalty, None
        self.program.set_cost(0, penalty)

    def keep_depots(self, live: Flags) -> None:
        self.live, self._solved = live, None
        self.program.set_bounds(1 + np.arange(len(live)), *np.array([self.opened, live], float))

    def add_routes(self, routes: Routes, most: int | None = None) -> Routes:
        """Add the first `most` that are new, and return them."""
        known, new = set(self._keys), list[int]()
        for index, key in enumerate(routes.keys()):
            if len(new) == most:
                break
            if key not in known:
                known.add(key)
                self._keys.append(key)
                new.append(index)
        routes, problem = routes[np.array(new, np.int64)], self.problem
        if new:
            self.program.add_columns(self._columns(routes), problem.route_costs(routes))
            self.routes, self._solved = Routes.joined([self.routes, routes]), None
        return routes

    def keep_routes(self, kept: Flags) -> None:
        if not kept.all():
            self.program.keep_columns(np.r_[np.ones(self._fixed_columns, np.bool_), kept])
            self.routes = self.routes[kept]
            self._keys = [self._keys[k] for k in np.flatnonzero(kept)]
            self._solved = None

    def keep_cheapest_routes(self, count: int) -> None:
        """By their reduced costs. Those in the basis always stay."""
        costs = self.optimum.reduced_costs[self._fixed_columns :]
        if count < len(costs):
            self.keep_routes(costs <= max(_ZERO, np.partition(costs, count)[count]))

    def add_rows(self, rows: Sequence[Row]) -> None:
        if rows:
            table, highs = RowTable(self.problem, rows), np.full(len(rows), math.inf)
            self.program.add_dense_rows(self._lines(table), table.lows, highs)
            self._set_rows([*self.rows, *rows])

    def keep_rows(self, kept: Flags) -> None:
        if not kept.all():
            self.program.keep_rows(np.r_[np.ones(self._fixed_rows, np.bool_), kept])
            self._set_rows([self.rows[k] for k in np.flatnonzero(kept)])

    def needed_rows(self) -> Flags:
        """Those that hold with equality. Subset rows are many, so they need a price too."""
        needed = self.optimum.activities[self._fixed_rows :] - self.table.lows < _LEAST_SLACK
        subsets = self.table.subset_places
        needed[subsets] &= self.optimum.duals[self._fixed_rows + subsets] > 0
        return np.asarray(needed)

    def drop_weaker_subset_rows(self) -> bool:
        """The half with the lower duals. Returns whether there were any."""
        places, kept = self.table.subset_places, np.ones(len(self.rows), np.bool_)
        order = np.argsort(-self.optimum.duals[self._fixed_rows + places])
        kept[places[order[len(order) // 2 :]]] = False
        self.keep_rows(kept)
        return len(places) > 0

    def breaks(self, row: Row) -> bool:
        """Whether the optimum would have to change. Its stand-in counts too."""
        line = self._lines(RowTable(self.problem, [row]))[0]
        return bool(line @ self.optimum.values < row.low - 10 * _ZERO)

    def trying(self, rows: Sequence[Row]) -> AbstractContextManager[Trial]:
        """For what each row would add to the value, without new routes. That is no bound."""
        self._solution()
        table = RowTable(self.problem, rows)
        return self.program.trying(self._lines(table), table.lows)

    def reduced_costs(self, routes: Routes, duals: Floats) -> Floats:
        return np.asarray(self.problem.route_costs(routes) - self._columns(routes) @ duals)

    def _columns(self, routes: Routes) -> Floats:
        fixed = formulation.visit_once(routes), formulation.depot_capacity(self.problem, routes)
        return np.hstack([*fixed, self.table.coefficients(routes)])

    def _set_rows(self, rows: list[Row]) -> None:
        self.rows, self.table, self._solved = rows, RowTable(self.problem, rows), None

    def _lines(self, table: RowTable) -> Floats:
        stand_in = (table.lows - table.openings @ self.opened).clip(0)[:, None]
        return np.hstack([stand_in, table.openings, table.coefficients(self.routes).T])
