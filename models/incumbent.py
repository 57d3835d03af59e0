"""The best solution of a run, and the cutoff that follows from it."""

import math
import threading
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ..runtime.problem_data.data import ProblemData, Tour
from ..runtime.run import Outcome, Run
from .bounds import simple_bound

CUTOFF_SHARE = 1e-7  # of the cost; a search does not look for a smaller gain


class Incumbent:
    def __init__(
        self, data: ProblemData, on_gain: Callable[[Sequence[Tour], float], object]
    ) -> None:
        self._data, self._on_gain = data, on_gain
        self.tours: Sequence[Tour] = ()
        self.cost, self._lock = math.inf, threading.Lock()
        self.least_trusted = 0.0
        self.certifying = False  # a checker does not take 0.30000000000000004 for whole tenths

    @classmethod
    def of_run(cls, data: ProblemData, run: Run) -> "Incumbent":
        """It begins with the run's start, and notes each gain in the run's trace."""
        incumbent = cls(data, lambda _, cost: run.record(cost))
        incumbent.certifying = bool(run.certify)
        if run.start:
            incumbent.offer(data.tours(run.start))
        return incumbent

    def at_costs_of(self, data: ProblemData) -> "Incumbent":
        """A copy for a search that works with other costs. What it gains is offered here too."""
        copy = Incumbent(data, lambda tours, _: self.offer(tours))
        copy.certifying = self.certifying
        if self.tours:
            copy.offer(self.tours)
        return copy

    def begin_at(self, ceiling: float) -> None:
        """As if a solution cost that. Any cheaper one is off scale, and so ends the search."""
        self.cost = math.ceil(ceiling / self.step) * self.step if self.step else ceiling
        self.least_trusted = self.cost

    def offer(self, tours: Sequence[Tour]) -> None:
        cost = self._data.cost_of(tours)
        with self._lock:
            if cost < self.cost:
                self.tours, self.cost = tours, cost
                self._on_gain(tours, cost)

    @property
    def cutoff(self) -> float:
        """Whatever is bounded from below by this holds no better solution."""
        if self.cost == math.inf:
            return math.inf
        return self.cost - max(0.9 * self.step, CUTOFF_SHARE * self.cost)

    @property
    def off_scale(self) -> bool:
        """Whether the cost has fallen so far that the search must begin again, at a finer scale."""
        return self.cost < self.least_trusted

    @cached_property
    def step(self) -> float:
        """If all costs are whole tenths, two solutions differ by a multiple of this; else 0."""
        costs = self._data.all_costs()
        costs = costs[np.isfinite(costs)]
        if costs.max() < 2**53 and (costs == costs.round()).all():
            return float(np.gcd.reduce(costs.astype(np.int64)))
        tenths = (10 * costs).round()
        exact = tenths.max() < 1e9 and np.allclose(10 * costs, tenths, rtol=1e-15, atol=0)
        return (
            float(np.gcd.reduce(tenths.astype(np.int64))) / 10
            if exact and not self.certifying
            else 0.0
        )

    def outcome(self, bound: float = 0.0, proven: bool = False, message: str = "") -> Outcome:
        """`bound` need only hold for solutions that are better than this one."""
        solution = self._data.solution(self.tours) if self.tours else None
        if proven:
            return Outcome(solution, None, True, message, objective=self.cost)
        bound = min(max(bound, simple_bound(self._data)), self.cost)
        return Outcome(solution, bound, False, message)
