"""The three colonies: their pheromones, and the solutions that their ants propose."""

from collections.abc import Sequence

import numpy as np

from ....instances.runtime.arrays import Flags, Floats, Ints
from ... import giant_tour
from ...chance import stream
from ..geometry import Geometry
from ..ils.state import LARGE, NOWHERE
from ..parameters import TunedParameters
from .construction import LINK, assign_customers, merge_chains, select_depots, write_chains
from .depot_sets import balancing_prices, improve_set, new_estimator

_EDGES = 24  # per customer, that can carry pheromone
_TINY = 1e-12


class Colonies:
    """Pheromone lies between 0 and 1: a fading share of the good solutions with that choice."""

    def __init__(
        self, geometry: Geometry, parameters: TunedParameters, generator: np.random.Generator
    ) -> None:
        self._geometry, self._parameters, self._generator = geometry, parameters, generator
        self._arrays = arrays = geometry.arrays
        self._random = stream(generator)
        self._reach = geometry.round_trip / geometry.vehicle_load
        self._estimator = new_estimator(arrays, self._reach, generator)
        # The dearer an ant's local search, the more it pays to choose its depots well.
        self._set_steps = arrays.m * (10 + arrays.n // 50)
        self._tried: set[int] = set()
        others = geometry.near[:, 1 : _EDGES + 1]
        pairs = np.sort([np.repeat(np.arange(arrays.n), others.shape[1]), others.ravel()], axis=0)
        self._starts, self._ends = np.divmod(np.unique(pairs[0] * arrays.n + pairs[1]), arrays.n)
        both_ways = arrays.cost[self._starts, self._ends], arrays.cost[self._ends, self._starts]
        self._lengths = np.minimum(both_ways, geometry.roads.lowest_ceiling).sum(axis=0)
        self.selection = np.zeros(arrays.m)
        self.assignment = np.zeros((arrays.n, arrays.m))
        self.routing = np.zeros(len(self._starts))

    def propose(self) -> Ints:
        """One ant's solution, on a depot set that is new if possible."""
        chosen, prices = self._select(), np.zeros(self._arrays.m)
        if self._parameters.estimate:
            tried = np.array(sorted(self._tried), np.int64)
            # The estimate's error is unknown, so each ant trusts its travel part differently.
            weight = self._generator.lognormal(-0.1, 0.25) if self._tried else 0.9
            improve_set(
                self._estimator, chosen, prices, tried, self._set_steps, weight, self._random
            )
        self._tried.add(int(np.bitwise_xor.reduce(self._estimator.site["key"][chosen])))
        return self._build(np.flatnonzero(chosen), prices)

    def _build(self, depots: Ints, prices: Floats) -> Ints:
        link = np.zeros(self._arrays.n, LINK)
        link["one"] = link["two"] = NOWHERE
        link["far_end"], link["load"] = np.arange(len(link)), self._arrays.demand
        self._assign(link, depots, prices)
        return self._route(link)

    def reinforce(self, giants: Sequence[Ints]) -> None:
        if not self._parameters.learning or not giants:
            return
        n, evaporation = self._arrays.n, self._parameters.evaporation
        for trail in (self.selection, self.assignment, self.routing):
            trail *= 1 - evaporation
        for giant in giants:
            deposit, visits = evaporation / len(giants), giant < n
            self.selection[np.unique(giant[~visits]) - n] += deposit
            self.assignment[giant[visits], giant_tour.homes(giant, n)[visits] - n] += deposit
            after = np.empty(n, np.int64)
            after[giant[visits]] = giant_tour.successors(giant, n)[visits]
            driven = (after[self._starts] == self._ends) | (after[self._ends] == self._starts)
            self.routing[driven] += deposit

    def _select(self) -> Flags:
        """Attractive is a depot whose full capacity is cheap to open and to deliver."""
        arrays, chosen = self._arrays, np.zeros(self._arrays.m, np.bool_)
        unit_cost = arrays.opening_cost / np.maximum(1, arrays.capacity) + self._reach.mean(axis=0)
        scores = (0.1 + self.selection) * ((unit_cost.min() + _TINY) / (unit_cost + _TINY)) + _TINY
        q0 = self._parameters.q0 / 2  # a greedy choice here would repeat whole depot sets
        select_depots(scores, arrays.capacity, arrays.total_demand, q0, self._random, chosen)
        # Capacity alone gives no reason for further depots; short trips may.
        chosen |= self._generator.random(arrays.m) < self.selection**2 / 2
        return chosen

    def _assign(self, link: np.ndarray, depots: Ints, prices: Floats) -> None:
        arrays, q0 = self._arrays, self._parameters.q0
        reach, trail = np.ascontiguousarray(self._reach[:, depots]), self.assignment[:, depots]
        priced, pull = reach + prices[depots] + _TINY, 1 + 3 * trail
        if arrays.n >= LARGE:
            # Local search cannot pass load along a chain of many full depots, so none may be left.
            reach, pull, q0 = reach * (1 - trail / 20), np.ones(trail.shape), 1.0
            priced = reach + balancing_prices(reach, arrays.demand, arrays.capacity[depots]) + _TINY
        closeness = (priced.min(axis=1, keepdims=True) / priced) ** 8
        scores = np.ascontiguousarray(pull * closeness + _TINY)
        # Those with most to lose choose first.
        regret = np.ptp(np.sort(priced, axis=1)[:, :2], axis=1)
        order, room = np.argsort(-regret, kind="stable"), arrays.capacity[depots]
        assign_customers(scores, order, room, q0, self._random, link)
        link["depot"] = depots[link["depot"]]

    def _route(self, link: np.ndarray) -> Ints:
        depot, n = link["depot"], len(link)
        edges = np.flatnonzero(depot[self._starts] == depot[self._ends])
        starts, ends = self._starts[edges], self._ends[edges]
        trip = self._geometry.round_trip[np.arange(n), depot]
        saving = (trip[starts] + trip[ends] - self._lengths[edges]) / 2
        scores = (0.1 + self.routing[edges]) * np.maximum(saving, _TINY)
        scores *= self._generator.lognormal(0, (1 - self._parameters.q0) * 0.2, len(edges))
        order = np.argsort(-scores, kind="stable")
        merge_chains(starts[order], ends[order], self._arrays.vehicle_capacity, link)
        giant = np.empty(2 * n, np.int64)
        return giant[: write_chains(link, giant)]
