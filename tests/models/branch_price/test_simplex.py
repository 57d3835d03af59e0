"""The master's simplex method against HiGHS, through every kind of change."""

import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from lrpbench.models.branch_price.simplex import program
from lrpbench.models.branch_price.simplex.program import Simplex
from lrpbench.runtime.run import Run


class Twin:
    """A degenerate program like a master, in a `Simplex` and in plain arrays.

    Column 0 keeps every row by itself, and columns 1 and 2 have an upper bound.
    """

    def __init__(self, seed, size=8):
        self.draw = np.random.default_rng(seed)
        self.costs, self.bounds = np.array([1e5, 3.0, 7.0]), [[0, math.inf], [0, 1], [0, 1]]
        self.simplex = Simplex(self.costs, *np.array(self.bounds).T)
        self.table, self.lows, self.highs = np.ones((size, 3)), np.ones(size), np.ones(size)
        self.table[:, 1:] = 0
        self.simplex.add_dense_rows(self.table, self.lows, self.highs)
        self.size = size

    def add_columns(self, count=12):
        table = self.draw.choice([0, 0, 0, 1, 1.0], (len(self.table), count))
        table[self.size :] *= self.draw.choice([-1, 1, 0.5], table[self.size :].shape)
        costs = self.draw.integers(0, 5, count).astype(float)
        self.simplex.add_columns(table.T, costs)
        self.table, self.costs = np.hstack([self.table, table]), np.r_[self.costs, costs]
        self.bounds += [[0, math.inf]] * count

    def new_rows(self):
        table = self.draw.choice([0, 0, 1, -1.0], (3, len(self.costs)))
        lows = self.draw.integers(-1, 3, 3).astype(float)
        table[:, 0] = lows.clip(0) + 2
        return table, lows

    def add_rows(self):
        (table, lows), highs = self.new_rows(), np.full(3, math.inf)
        self.simplex.add_dense_rows(table, lows, highs)
        self.table = np.vstack([self.table, table])
        self.lows, self.highs = np.r_[self.lows, lows], np.r_[self.highs, highs]

    def drop_columns(self):
        kept = (self.draw.random(len(self.costs)) < 0.7) | (np.arange(len(self.costs)) < 3)
        self.simplex.keep_columns(kept)
        self.table, self.costs = self.table[:, kept], self.costs[kept]
        self.bounds = np.array(self.bounds)[kept].tolist()

    def drop_rows(self):
        self.keep_rows((self.draw.random(len(self.lows)) < 0.5) | (self.highs == 1))

    def keep_rows(self, kept):
        self.simplex.keep_rows(kept)
        self.table, self.lows, self.highs = self.table[kept], self.lows[kept], self.highs[kept]

    def change_bounds(self):
        self.bounds[1:3] = np.sort(self.draw.integers(0, 2, (2, 2))).tolist()
        self.simplex.set_bounds(np.array([1, 2]), *np.array(self.bounds[1:3], float).T)

    def change_cost(self):
        self.costs[0] = self.draw.choice([2.0, 1e3, 1e8])
        self.simplex.set_cost(0, self.costs[0])

    def changes(self, count):
        kinds = [self.add_columns] * 3 + [self.add_rows] * 2
        kinds += [self.drop_columns, self.drop_rows, self.change_bounds, self.change_cost]
        for _ in range(count):
            for kind in self.draw.choice(kinds, self.draw.integers(1, 3)):
                kind()
            yield

    def truth(self, *extra):
        rest, equal = self.highs > 1, self.highs == 1
        table = np.vstack([self.table[rest], *(row for row, _ in extra)])
        lows = np.r_[self.lows[rest], [low for _, low in extra]]
        return linprog(
            self.costs, -table, -lows, self.table[equal], self.lows[equal], self.bounds
        ).fun

    def check(self):
        value, optimum = self.simplex.solve(Run())
        noise = 1e-9 * max(100, self.costs[0])
        assert value == pytest.approx(self.truth(), abs=noise)
        assert optimum.activities == pytest.approx(self.table @ optimum.values, abs=1e-7)
        assert (self.lows - 1e-7 <= optimum.activities).all()
        assert (optimum.activities <= self.highs + 1e-7).all()
        reduced = self.costs - optimum.duals @ self.table
        assert optimum.reduced_costs == pytest.approx(reduced, abs=noise)
        assert min(np.r_[reduced[3:], optimum.duals[self.size :], 0]) >= -noise
        return value


def without_highs():
    return patch.object(Simplex, "_solved_by_highs", side_effect=AssertionError("it gave up"))


@given(st.integers(0, 2**32))
def test_it_is_optimal_after_every_change(seed):
    twin = Twin(seed)
    with without_highs():
        for _ in twin.changes(8):
            twin.check()


def test_it_goes_on_after_each_pause_on_a_larger_program():
    twin = Twin(1, size=40)
    with without_highs(), patch.object(program, "_STEPS", 25):
        for change in (lambda: twin.add_columns(300), twin.add_rows) * 2:
            change()
            twin.check()


@pytest.mark.parametrize("seed", range(12))
def test_a_trial_gains_what_its_row_would_and_changes_nothing(seed):
    twin = Twin(seed)
    twin.add_columns(60)
    value, (table, lows) = twin.check(), twin.new_rows()
    with twin.simplex.trying(table, lows) as gain_of:
        for row in range(3):
            gain = twin.truth((table[row], lows[row])) - value
            assert gain_of(row, 999, math.inf) == pytest.approx(gain, rel=1e-3, abs=1e-2)
            assert gain_of(row, 1, math.inf) <= gain + 1e-2
    assert twin.check() == pytest.approx(value)


def test_an_inverse_that_has_gone_wrong_is_made_anew():
    twin = Twin(3)
    twin.add_columns(40)
    twin.check()
    twin.simplex._inverse[:] += 0.01
    with without_highs():
        twin.check()


def test_highs_takes_over_where_it_gets_nowhere():
    twin = Twin(5)
    with patch.object(program, "_MOST_TURNS", 0):
        for _ in twin.changes(4):
            twin.check()
    twin.check()


def test_it_stops_when_the_run_is_over():
    twin, run = Twin(0), Run()
    run.interrupt.set()
    assert twin.simplex.solve(run) is None


@pytest.mark.parametrize("entry", [3, 7, 41, 49, 77])
def test_a_very_dear_column_enters_where_no_other_can(entry):
    """Its reduced cost, divided by its entry and multiplied again, may come out lower."""
    for cost in 1e8 + np.arange(20):
        simplex = Simplex(np.array([cost]), np.zeros(1), np.array([math.inf]))
        simplex.add_dense_rows(np.array([[float(entry)]]), np.ones(1), np.array([math.inf]))
        with without_highs():
            assert simplex.solve(Run())[0] == pytest.approx(cost / entry)


def test_the_inverse_is_kept_when_rows_come_and_slack_rows_go():
    twin = Twin(2, size=20)
    twin.add_columns(150)
    twin.check()
    with patch.object(program, "invert", side_effect=AssertionError("it inverted anew")):
        for _ in range(4):
            twin.add_rows()
            twin.check()
        slack = twin.simplex.solve(Run())[1].activities > twin.lows + 1e-3
        assert slack.any()
        twin.keep_rows(~slack)
        twin.add_columns(50)
        twin.check()


@given(st.integers(0, 2**32))
def test_any_start_leads_to_the_optimum(seed):
    twin = Twin(seed)
    twin.add_columns(30)
    twin.add_rows()
    places = [program.BASIC, program.AT_LOW, program.AT_HIGH]
    twin.simplex.start_from(twin.draw.choice(places, sum(twin.table.shape)))
    with without_highs():
        twin.check()


def test_from_its_own_optimal_basis_it_takes_no_step():
    first, second = Twin(4), Twin(4)
    for twin in (first, second):
        twin.add_columns(40)
        twin.add_rows()
    first.check()
    second.simplex.start_from(first.simplex.places())
    with patch.multiple(program, primal_steps=None, dual_steps=None):
        second.check()
