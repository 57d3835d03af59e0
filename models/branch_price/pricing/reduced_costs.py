"""The master's duals in the form that routes pay them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.compiled import entry
from ..problem import Problem
from ..routes import Routes, Stops
from .graph import LoadPrices, SubsetPrices, carry, load_price, visit_price


class RowPrices(NamedTuple):
    """The duals themselves: of the customers, of the depots' capacities, and of the other rows."""

    visits: Floats
    rooms: Floats
    prices: Floats
    rows: Sequence[Any]


@dataclass(frozen=True)
class ReducedCosts:
    """Any solution costs at least `base` plus its routes' reduced costs plus its `openings`."""

    base: float
    openings: Floats  # of each depot, and not negative
    arcs: Floats  # home × tail × head
    buckets: Floats  # home × a route's bucket: the least that `loads` charge
    loads: LoadPrices
    subsets: SubsetPrices
    duals: RowPrices

    def reduced_costs(self, routes: Routes, problem: Problem) -> Floats:
        costs, state = np.empty(len(routes)), np.empty(self.subsets.members.shape[1], np.int64)
        prices, depots = (self.arcs, self.loads, self.subsets), problem.depots_of(routes)
        _add_up(*prices, problem.demand, routes.homes, depots, routes.stops, state, costs)
        return costs


@entry
def _add_up(
    arcs: Floats,
    loads: LoadPrices,
    subsets: SubsetPrices,
    demand: Ints,
    homes: Ints,
    depots: Ints,
    stops: Stops,
    state: Ints,
    costs: Floats,
) -> None:
    depot = len(demand) - 1
    for route, home in enumerate(homes):
        tail, cost, load = depot, 0.0, 0
        for word in range(len(state)):
            state[word] = 0
        for head in stops[route]:
            carry(subsets, state, tail, head, state)
            cost += arcs[home, tail, head] + visit_price(subsets, head, state)
            tail, load = head, load + demand[head]
            if head == depot:
                break
        for row in range(len(loads.depots)):
            if loads.depots[row] == depots[route]:
                cost += load_price(loads, row, load)
        costs[route] = cost
