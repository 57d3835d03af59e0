"""The cheapest network of a run, by the checker."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from ....instances.checker import check
from ....instances.instance import Instance
from ....instances.solution import Route, Solution, SupplyRoute
from ....runtime.run import Run
from ..supplying import supplied
from .crossing import crossed


class CostedNetwork(NamedTuple):
    cost: float
    solution: Solution
    sizes: Mapping[str, str]


class BestNetwork:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self._run, self.cost = instance, replace(run, sunk_cost=0.0), math.inf
        self.solution: Solution | None = None
        self._by_sites = dict[object, CostedNetwork]()
        if run.start:
            self.offer(run.start.routes, run.start.supply_routes)

    def offer(self, routes: Iterable[Route], supply: Sequence[SupplyRoute] = ()) -> None:
        """It may also be better than its like on only some days."""
        solution = supplied(self.instance, Solution(list(routes), supply_routes=supply))
        if solution and (rival := self._keep(solution)) and self.instance.days:
            self._keep(crossed(self.instance, rival, solution))

    def _keep(self, solution: Solution) -> Solution | None:
        """If it is feasible, this returns the best earlier one with the same sites."""
        if not (verdict := check(self.instance, solution)).ok:
            return None
        sites = frozenset(solution.open_depots), frozenset(verdict.sizes.items())
        rival = self._by_sites.get(sites)
        if rival is None or verdict.cost < rival.cost:
            self._by_sites[sites] = CostedNetwork(verdict.cost, solution, verdict.sizes)
        if verdict.cost < self.cost:
            self.solution, self.cost = solution, verdict.cost
            self._run.record(self.cost)
        return rival.solution if rival else None

    def leaders(self, count: int, margin: float) -> list[CostedNetwork]:
        """The cheapest for each choice of sites, in order, within that share of the best."""
        near = (own for own in self._by_sites.values() if own.cost <= self.cost * (1 + margin))
        return sorted(near, key=lambda own: own.cost)[:count]


def for_a_day(run: Run, seconds: float) -> Run:
    """A part of the run, whose costs and bounds are not the network's."""
    part = run.for_at_most(seconds) if run.time_limit else run
    quiet = replace(part, on_improvement=None, on_bound=None, on_nodes=None, trace=[])
    return replace(quiet, start=None, checkpoint=None, sunk_cost=0.0)
