"""Where loads must fit almost exactly, linear programs learn little from a branch.

A great many splits must then be looked at, which this search does some thousand times as fast.
"""

import math

import numpy as np

from ....instances.values.arrays import Floats
from ....runtime.kernels.records import column
from ....runtime.run import Run
from ...depot_indexed.formulation import DepotIndexed
from ...incumbent import Incumbent
from ..lazy_search import LazySearch
from .tree import Level, descend, new_tree

_MOST_CUSTOMERS = 60  # the time grows about fourfold with every five more
_MOST_SHORTCUTS = 0.01  # of the costs, that ways through other customers may save
_NODES = 3000  # between two looks at the clock


def suits_splits(model: DepotIndexed) -> bool:
    """The bounds hold without these too, but would rule out too little."""
    data = model.data
    if data.fleet or model.directed or data.resources or not model.all_open:
        return False
    spare = sum(model.route_capacity.tolist()) - data.total_demand
    # With room for a further customer, SCIP is mostly the faster.
    if len(model.depots) < 2 or data.n > _MOST_CUSTOMERS or spare * data.n > data.total_demand:
        return False
    direct = _legs(model)
    total = float(direct.sum())
    return total < math.inf and bool(
        _shortest(direct, data.n).sum() >= (1 - _MOST_SHORTCUTS) * total
    )


class SplitSearch:
    """SCIP routes the few splits that the tours' bounds do not rule out. It can be paused."""

    def __init__(self, model: DepotIndexed, incumbent: Incumbent, run: Run) -> None:
        data, self._model, self._incumbent, self._run = model.data, model, incumbent, run
        self._tree = new_tree(_shortest(_legs(model), data.n), data.demand, model.route_capacity)
        self._fixed = float((data.opening_cost[model.depots] + data.vehicle_cost).sum())
        self._depth, self._bound = 0, math.inf

    @property
    def finished(self) -> bool:
        return self._depth < 0

    def advance(self, seconds: float) -> float:
        """Search on, and return the bound for all solutions below the cutoff: 0 until the end."""
        pause = self._run.for_at_most(seconds)
        while not self.finished:
            at_split = self._depth == self._model.data.n
            if pause.over or (at_split and not self._route()):
                return 0.0
            cutoff = self._incumbent.cutoff - self._fixed
            self._depth = descend(self._tree, self._depth, cutoff, _NODES)
        return self._bound

    def _route(self) -> bool:
        """Whether the best routes of the present split were found before the run ended."""
        model, levels = self._model, self._tree.levels
        serves = np.zeros((len(model.depots), model.data.n + 1), np.bool_)
        serves[column(levels, Level.depot), column(levels, Level.customer)] = serves[:, -1] = True
        own = model.with_edges(serves[model.layer, model.tail] & serves[model.layer, model.head])
        search = LazySearch(own, [], self._incumbent, self._run)
        try:
            bound = search.advance(math.inf)
        finally:
            search.close()
        if search.finished:
            self._bound = min(self._bound, bound)
        return search.finished


def _legs(model: DepotIndexed) -> Floats:
    sites = np.r_[: model.data.n, model.data.n + model.depots]
    return np.asarray(model.data.cost[np.ix_(sites, sites)])


def _shortest(legs: Floats, customers: int) -> Floats:
    """By way of any customers, so that no stop makes a tour shorter. Given costs may break that."""
    for stop in range(customers):
        legs = np.minimum(legs, legs[:, stop, None] + legs[stop])
    return legs


def reach_kernel(model: DepotIndexed) -> None:
    descend(new_tree(_legs(model), model.data.demand, model.route_capacity), 0, 0.0, 1)
