"""The three colonies: their pheromones, and the solutions that their ants propose."""

from collections.abc import Callable, Sequence

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.records import Records, column
from ....runtime.preparing import by_rows, row_blocks
from ... import giant_tour
from ...random_numbers import stream
from ...within_limits import allowed_set, cut_to_length, use_enough_depots
from .. import constants
from ..geometry import Geometry
from ..parameters import TunedParameters
from .construction import Link, assign_customers, merge_routes, select_depots, write_routes
from .depot_sets import affordable_steps, balancing_prices, improve_set, key_of, new_estimator
from .greedy_set import greedy_set

_TINY = 1e-12


class Colonies:
    """Pheromone lies between 0 and 1: a fading share of the good solutions with that choice."""

    def __init__(
        self,
        geometry: Geometry,
        parameters: TunedParameters,
        generator: np.random.Generator,
        by_insertion: Callable[[Ints, int], Ints],
    ) -> None:
        self._by_insertion = by_insertion
        self._geometry, self._parameters, self._generator = geometry, parameters, generator
        self._data = data = geometry.data
        self._random = stream(generator)
        self._reach = geometry.reach
        self._steps = affordable_steps(data)
        self._estimator = new_estimator(data, self._reach, generator) if self._steps else None
        self._tried, self._proposed = set[int](), False
        others = geometry.near[:, 1 : constants.PHEROMONE_EDGES + 1]
        pairs = np.sort([np.repeat(np.arange(data.n), others.shape[1]), others.ravel()], axis=0)
        self._starts, self._ends = np.divmod(np.unique(pairs[0] * data.n + pairs[1]), data.n)
        both_ways = data.cost[self._starts, self._ends], data.cost[self._ends, self._starts]
        self._lengths = np.minimum(both_ways, geometry.roads.lowest_ceiling).sum(axis=0)
        self.selection = np.zeros(data.m)
        self.assignment = np.zeros((data.n, data.m))
        self.routing = np.zeros(len(self._starts))

    def propose(self) -> Ints:
        """One ant's solution, on a depot set that is new if possible."""
        prices, first = np.zeros(self._data.m), not self._proposed
        self._proposed = True
        if self._geometry.all_depots_pay:
            return self._build(np.flatnonzero(self._data.rules.vehicles), prices)
        if self._estimator is None:
            return self._build(np.flatnonzero(self._greedy_set(first)), prices)
        chosen = self._select()
        if self._parameters.estimate:
            tried, weight = np.array(sorted(self._tried), np.int64), self._travel_weight(first)
            improve_set(self._estimator, chosen, prices, tried, self._steps, weight, self._random)
        self._tried.add(key_of(self._estimator, chosen))
        return self._build(np.flatnonzero(chosen), prices)

    def _travel_weight(self, first: bool) -> float:
        """The estimate's error is unknown, so each ant trusts its travel part differently."""
        if first:
            return constants.FIRST_TRAVEL_WEIGHT
        return float(self._generator.lognormal(*constants.TRAVEL_WEIGHT))

    def _greedy_set(self, first: bool) -> Flags:
        data, opening = self._data, self._data.opening_cost / self._travel_weight(first)
        fill = constants.FIRST_FILL if first else self._generator.uniform(constants.LEAST_FILL, 1)
        chosen = greedy_set(self._reach, data.demand, fill * data.capacity.astype(float), opening)
        scores = data.capacity / (opening - opening.min() + 1)
        return (
            allowed_set(data, chosen, scores)
            if data.rules.limits_counts or not chosen.any()
            else chosen
        )

    def propose_on(self, depots: Sequence[int]) -> Ints:
        return self._build(np.array(depots), np.zeros(self._data.m))

    def _build(self, depots: Ints, prices: Floats) -> Ints:
        link = Link.zeros(self._data.n)
        column(link, Link.one)[:] = column(link, Link.two)[:] = giant_tour.NOWHERE
        column(link, Link.far_end)[:] = np.arange(len(link))
        column(link, Link.load)[:] = self._data.demand
        self._assign(link, depots, prices)
        if not self._data.rules.limits_anything:
            return self._route(link, 0)
        use_enough_depots(self._data, column(link, Link.depot), depots)
        data, vehicle = self._data, self._vehicle_type()
        giant = self._route(link, vehicle or 0)
        # Savings are blind to time, to reloads and to a mixed fleet's rules.
        if data.windows or vehicle is None:
            return self._by_insertion(giant, int(self._generator.integers(2**63)))
        tours = cut_to_length(data, giant_tour.split(giant, data.n))
        return giant_tour.joined(
            ((data.homes.number[vehicle, j], stops) for j, stops in tours), data.n
        )

    def _vehicle_type(self) -> int | None:
        """For all routes of one ant, if it is to use only one."""
        data, types = self._data, self._data.types
        if not data.rules.typed or data.rules.most_trips > 1:
            return None if data.rules.typed else 0
        vehicle = int(self._generator.integers(len(types)))
        ample = types[vehicle].most * types[vehicle].capacity >= 1.2 * data.total_demand
        return vehicle if ample and self._generator.random() < constants.SAVINGS_ANTS else None

    def reinforce(self, giants: Sequence[Ints]) -> None:
        if not self._parameters.learning or not giants:
            return
        n, evaporation = self._data.n, self._parameters.evaporation
        for trail in (self.selection, self.routing):
            trail *= 1 - evaporation
        for rows in row_blocks(self.assignment.shape):
            self.assignment[rows] *= 1 - evaporation
        for giant in (giant_tour.sites_of(own, self._data) for own in giants):
            deposit, visits = evaporation / len(giants), giant < n
            self.selection[np.unique(giant[~visits]) - n] += deposit
            self.assignment[giant[visits], giant_tour.homes(giant, n)[visits] - n] += deposit
            after = np.empty(n, np.int64)
            after[giant[visits]] = giant_tour.successors(giant, n)[visits]
            driven = (after[self._starts] == self._ends) | (after[self._ends] == self._starts)
            self.routing[driven] += deposit

    def _select(self) -> Flags:
        """Attractive is a depot whose full capacity is cheap to open and to deliver."""
        data, chosen = self._data, np.zeros(self._data.m, np.bool_)
        unit_cost = data.opening_cost / np.maximum(1, data.capacity) + self._reach.mean(axis=0)
        cheapness = (unit_cost.min() + _TINY) / (unit_cost + _TINY)
        scores = (constants.BASE_PHEROMONE + self.selection) * cheapness + _TINY
        q0 = self._parameters.q0 / 2  # a greedy choice here would repeat whole depot sets
        select_depots(scores.copy(), data.capacity, data.total_demand, q0, self._random, chosen)
        # Capacity alone gives no reason for further depots; short trips may.
        chosen |= self._generator.random(data.m) < self.selection**2 / 2
        return allowed_set(data, chosen, scores) if data.rules.limits_counts else chosen

    def _assign(self, link: Records[Link], depots: Ints, prices: Floats) -> None:
        data, room = self._data, self._data.capacity[depots]
        shape, large = (data.n, len(depots)), data.n >= constants.LARGE
        reach = by_rows(lambda rows: self._reach_of(rows, depots, large), shape)
        # Local search cannot pass load along a chain of many full depots, so none may be left.
        prices = balancing_prices(reach, data.demand, room) if large else prices[depots]

        def scores(rows: slice) -> Floats:
            priced = reach[rows] + prices + _TINY
            closeness = (priced.min(axis=1, keepdims=True) / priced) ** constants.CLOSENESS_POWER
            if not large:
                closeness *= 1 + constants.ASSIGNMENT_PULL * self.assignment[rows].take(
                    depots, axis=1
                )
            return np.ascontiguousarray(closeness + _TINY)

        # Those with most to lose choose first.
        regret = by_rows(lambda rows: _regret(reach[rows] + prices + _TINY), shape)
        order, q0 = np.argsort(-regret, kind="stable"), 1.0 if large else self._parameters.q0
        assign_customers(by_rows(scores, shape), order, room, q0, self._random, link)
        column(link, Link.depot)[:] = depots[column(link, Link.depot)]

    def _reach_of(self, rows: slice, depots: Ints, with_pheromone: bool) -> Floats:
        reach = self._reach[rows].take(depots, axis=1)
        if with_pheromone:
            reach *= 1 - self.assignment[rows].take(depots, axis=1) / constants.LARGE_PULL_DIVISOR
        return reach

    def _route(self, link: Records[Link], vehicle: int) -> Ints:
        depot, n = column(link, Link.depot), len(link)
        edges = np.flatnonzero(depot[self._starts] == depot[self._ends])
        starts, ends = self._starts[edges], self._ends[edges]
        trip = self._geometry.round_trip[np.arange(n), depot]
        saving = (trip[starts] + trip[ends] - self._lengths[edges]) / 2
        scores = (constants.BASE_PHEROMONE + self.routing[edges]) * np.maximum(saving, _TINY)
        noise = (1 - self._parameters.q0) * constants.SAVINGS_NOISE
        scores *= self._generator.lognormal(0, noise, len(edges))
        order = np.argsort(-scores, kind="stable")
        merge_routes(starts[order], ends[order], self._data.types[vehicle].capacity, link)
        giant = np.empty(2 * n, np.int64)
        return giant[: write_routes(link, giant)]


def _regret(costs: Floats) -> Floats:
    """How much more each row's second choice costs than its first."""
    return np.asarray(np.ptp(np.sort(costs, axis=1)[:, :2], axis=1))
