"""The master's duals in the form that routes pay them."""

from dataclasses import dataclass

import numpy as np

from ....instances.kernels.compiled import entry
from ....instances.problem_data.data import Floats, Ints
from ..routes import Routes, Stops
from .graph import SubsetPrices, carry, visit_price


@dataclass(frozen=True)
class ReducedCosts:
    """Any solution costs at least `base` plus its routes' reduced costs plus its `openings`."""

    base: float
    openings: Floats  # of each depot, and not negative
    arcs: Floats  # home × tail × head
    buckets: Floats  # home × a route's bucket
    subsets: SubsetPrices

    def reduced_costs(self, routes: Routes, weight: Ints) -> Floats:
        costs, state = np.empty(len(routes)), np.empty(self.subsets.members.shape[1], np.int64)
        prices = self.arcs, self.buckets, self.subsets
        _add_up(*prices, weight, routes.homes, routes.stops, state, costs)
        return costs


@entry
def _add_up(
    arcs: Floats,
    buckets: Floats,
    subsets: SubsetPrices,
    weight: Ints,
    homes: Ints,
    stops: Stops,
    state: Ints,
    costs: Floats,
) -> None:
    depot = len(weight) - 1
    for route, home in enumerate(homes):
        tail, cost, bucket = depot, 0.0, 0
        for word in range(len(state)):
            state[word] = 0
        for head in stops[route]:
            carry(subsets, state, tail, head, state)
            cost += arcs[home, tail, head] + visit_price(subsets, head, state)
            tail, bucket = head, bucket + weight[head]
            if head == depot:
                break
        costs[route] = cost + buckets[home, bucket]
