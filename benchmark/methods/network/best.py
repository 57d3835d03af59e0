"""The cheapest network of a run, by the checker."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from ....instances.checker import check
from ....instances.instance import Instance
from ....instances.solution import Route, Solution
from ....runtime.run import Run


class BestNetwork:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self._run, self.cost = instance, replace(run, sunk_cost=0.0), math.inf
        self.solution: Solution | None = None
        self.sizes: Mapping[str, str] = {}
        if run.start:
            self.offer(run.start.routes)

    def offer(self, routes: Iterable[Route]) -> None:
        verdict = check(self.instance, solution := Solution(list(routes)))
        if verdict.ok and verdict.cost < self.cost:
            self.solution, self.cost, self.sizes = solution, verdict.cost, verdict.sizes
            self._run.record(self.cost)


def for_a_day(run: Run, seconds: float) -> Run:
    """A part of the run, whose costs and bounds are not the network's."""
    part = run.for_at_most(seconds) if run.time_limit else run
    quiet = replace(part, on_improvement=None, on_bound=None, on_nodes=None, trace=[])
    return replace(quiet, start=None, checkpoint=None, sunk_cost=0.0)
