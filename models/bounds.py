"""Lower bounds that need no solver, and the best solution that they are held against."""

import math
from collections.abc import Sequence

import numpy as np

from ..instances.arrays import Arrays, Tour
from ..instances.run import Outcome, Run

TOLERANCE = 1e-7  # "optimal" means that nothing is cheaper by more than this share


def routing_bound(arrays: Arrays) -> float:
    """Routes without their last legs form a tree, if all depots are taken as one node."""
    n, cost = arrays.n, arrays.cost
    nearest, reached = cost[n:, :n].min(axis=0), np.zeros(n, np.bool_)
    total = arrays.fewest_vehicles * (arrays.vehicle_cost + cost[:n, n:].min())
    for _ in range(n):
        customer = np.where(reached, math.inf, nearest).argmin()
        total, reached[customer] = total + nearest[customer], True
        nearest = np.minimum(nearest, np.minimum(cost[customer, :n], cost[:n, customer]))
    return float(total)


def opening_bound(arrays: Arrays) -> float:
    """The cheapest way to buy capacity for all demand, if parts of depots could be bought."""
    unit_cost = arrays.opening_cost / np.maximum(1, arrays.capacity)
    order = np.argsort(unit_cost)
    capacity = arrays.capacity[order].astype(float)
    bought = np.clip(arrays.total_demand - (np.cumsum(capacity) - capacity), 0, capacity)
    return float(max(bought @ unit_cost[order], arrays.opening_cost.min()))


def cost_scale(arrays: Arrays) -> float:
    """A factor that lifts or lowers typical costs to where solvers' fixed tolerances are safe."""
    fixed = np.r_[arrays.opening_cost, arrays.vehicle_cost]
    positive = arrays.cost[arrays.cost > 0] if arrays.cost.any() else fixed[fixed > 0]
    # Not the median: a matrix may mark most of its arcs as forbidden by a huge cost.
    typical = float(np.quantile(positive, 0.1, method="lower")) if len(positive) else 100.0
    scale = 1.0 if 10 <= typical <= 1e5 else 2.0 ** round(math.log2(100 / max(typical, 1e-200)))
    return min(scale, 1e15 / max(1.0, float(arrays.cost.max()), float(fixed.max())))


class Incumbent:
    """The best solution of a run, beginning with its start, if it has one."""

    def __init__(self, arrays: Arrays, run: Run) -> None:
        self._arrays, self._run = arrays, run
        self.tours: Sequence[Tour] = ()
        self.cost = math.inf
        costs = (arrays.cost, arrays.opening_cost, np.array(arrays.vehicle_cost))
        self._whole_costs = all((part == np.round(part)).all() for part in costs)
        if run.start:
            self.offer(arrays.tours(run.start))

    def offer(self, tours: Sequence[Tour]) -> None:
        cost = self._arrays.cost_of(tours)
        if cost < self.cost:
            self.tours, self.cost = tours, cost
            self._run.record(cost)

    @property
    def cutoff(self) -> float:
        """Whatever is bounded from below by this holds no better solution."""
        step = 0.9 if self._whole_costs else 0.0
        return self.cost if self.cost == math.inf else self.cost - max(step, TOLERANCE * self.cost)

    def outcome(self, bound: float = 0.0, proven: bool = False, message: str = "") -> Outcome:
        """`bound` need only hold for solutions that are better than this one."""
        arrays = self._arrays
        solution = arrays.solution(self.tours) if self.tours else None
        if proven:
            return Outcome(solution, None, True, message)
        bound = max(bound, opening_bound(arrays) + routing_bound(arrays))
        return Outcome(solution, min(bound, self.cost), False, message)
