"""The formulation behind `milp-tight` and `branch-cut`: one layer of edges for each depot.

Columns, in order: y (depot open), t (its number of routes), z (customer at depot), x (edges).
In each layer node n is that layer's depot. docs/models.md has the equations.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.problem_data.data import ProblemData, Tour
from ..loads import BUDGET, Loads


class LinearRow(NamedTuple):
    family: str
    columns: Ints
    weights: Floats
    low: float
    high: float
    nodes: tuple[int, ...] = ()  # that it is about

    def about(self, *nodes: int) -> "LinearRow":
        return self._replace(nodes=nodes)


def row(family: str, low: float, high: float, *terms: tuple[Ints | int, ArrayLike]) -> LinearRow:
    """`low` ≤ the sum of the terms ≤ `high`; a term is some columns and their weights."""
    columns = np.concatenate([np.atleast_1d(part) for part, _ in terms])
    weights = np.concatenate([np.full(np.size(part), weight, float) for part, weight in terms])
    return LinearRow(family, columns[weights != 0], weights[weights != 0], low, high)


@dataclass(frozen=True)
class DepotIndexed:
    """If `all_open`, every one of `depots` must be used; otherwise the model chooses."""

    data: ProblemData
    loads: Loads
    depots: Ints
    all_open: bool
    directed: bool
    layer: Ints
    tail: Ints
    head: Ints

    @classmethod
    def of(
        cls, data: ProblemData, depots: Sequence[int], all_open: bool, directed: bool
    ) -> "DepotIndexed":
        """With every road whose two ends fit on one route."""
        nodes = (np.r_[: data.n, data.n + depot] for depot in depots)
        roads = np.array([np.isfinite(data.cost[np.ix_(own, own)]) for own in nodes])
        ends = ~np.eye(data.n + 1, dtype=np.bool_)
        demand = np.r_[data.demand, 0]
        room = np.minimum(data.capacity[list(depots)], data.vehicle_capacity)
        fitting = demand[:, None] + demand <= room[:, None, None]
        edges = np.nonzero(roads & fitting & (ends if directed else np.triu(ends)))
        return cls(data, Loads.coarse(data), np.array(depots), all_open, directed, *edges)

    def with_edges(self, kept: Flags) -> "DepotIndexed":
        return replace(self, layer=self.layer[kept], tail=self.tail[kept], head=self.head[kept])

    def shared_with(self, other: "DepotIndexed") -> Flags:
        """Which edges a thinned copy of this model still has."""
        present = np.zeros((len(self.depots), self.data.n + 1, self.data.n + 1), np.bool_)
        present[other.layer, other.tail, other.head] = True
        return np.asarray(present[self.layer, self.tail, self.head])

    @cached_property
    def y(self) -> Ints:
        return np.arange(len(self.depots))

    @cached_property
    def t(self) -> Ints:
        return len(self.depots) + self.y

    @cached_property
    def z(self) -> Ints:
        count = len(self.depots)
        return 2 * count + np.arange(count * self.data.n).reshape(count, -1)

    @cached_property
    def x(self) -> Ints:
        return int(self.z[-1, -1]) + 1 + np.arange(len(self.layer))

    @cached_property
    def ends(self) -> tuple[Ints, Ints]:
        """Each edge's tail and head as nodes of the instance."""
        n, home = self.data.n, self.data.n + self.depots[self.layer]
        return np.where(self.tail < n, self.tail, home), np.where(self.head < n, self.head, home)

    @cached_property
    def route_capacity(self) -> Ints:
        return np.minimum(self.data.capacity[self.depots], self.data.vehicle_capacity)

    @cached_property
    def costs(self) -> Floats:
        data, vehicles = self.data, np.full(len(self.t), self.data.vehicle_cost)
        handling = data.finite_handling[self.depots].ravel()
        parts = data.opening_cost[self.depots], vehicles, handling
        return np.concatenate([*parts, data.cost[self.ends]])

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        low, high = np.zeros(len(self.costs)), np.ones(len(self.costs))
        low[self.y] = low[self.t] = self.all_open
        high[self.t] = self.data.rules.vehicles[self.depots]
        if self.data.handling is not None:
            high[self.z] = self.data.handling[self.depots] < np.inf
        if not self.directed:  # a route with one customer uses its edge twice
            high[self.x[self.head == self.data.n]] = 2
        return low, high

    def rows(self) -> Iterator[LinearRow]:
        yield from self.assigned_once()
        yield from self.degrees()
        yield from self.capacities()
        yield from self.shared_rooms()
        yield from self.enough_routes()
        yield from self.route_budgets()
        if self.data.rules.limits_counts:
            yield from self.counts()
        if not self.all_open:
            yield from self.only_open_depots()
            yield from self.depot_cover()

    def assigned_once(self) -> Iterator[LinearRow]:
        for i in range(self.data.n):
            yield row("assigned", 1, 1, (self.z[:, i], 1)).about(i)

    def degrees(self) -> Iterator[LinearRow]:
        """A customer is entered and left once in its depot's layer; a depot once per route."""
        for k in range(len(self.depots)):
            own = self.layer == k
            edges, tail, head = self.x[own], self.tail[own], self.head[own]
            for node, visits in enumerate([*self.z[k], self.t[k]]):
                leaving, entering = edges[tail == node], edges[head == node]
                nodes = self._depot(k), node if node < self.data.n else self._depot(k)
                if self.directed:
                    yield row("leave", 0, 0, (leaving, 1), (visits, -1)).about(*nodes)
                    yield row("enter", 0, 0, (entering, 1), (visits, -1)).about(*nodes)
                else:
                    yield row("degree", 0, 0, (leaving, 1), (entering, 1), (visits, -2))

    def capacities(self) -> Iterator[LinearRow]:
        for k, room in enumerate(self.loads.capacity[self.depots]):
            load = (self.z[k], self.loads.demand)
            yield row("depot_load", -np.inf, 0, load, (k, -room)).about(self._depot(k))
            if self.data.fleet:
                vehicle = min(room, self.loads.vehicle_capacity)
                yield row("fleet_load", -np.inf, 0, load, (self.t[k], -vehicle)).about(
                    self._depot(k)
                )

    def shared_rooms(self) -> Iterator[LinearRow]:
        for own, room in zip(self.data.shared, self.loads.shared, strict=True):
            layers = self.z[np.isin(self.depots, list(own.depots))]
            yield row("shared_load", -np.inf, room, *((z, self.loads.demand) for z in layers))

    def enough_routes(self) -> Iterator[LinearRow]:
        yield row("enough_routes", self.data.fewest_vehicles, np.inf, (self.t, 1))

    def route_budgets(self) -> Iterator[LinearRow]:
        """Together, a depot's routes are no longer than each of them may be."""
        for what, spent in self.loads.budgets.items():
            for k, own in enumerate(self.layer == self.y[:, None]):
                used = self.x[own], spent[self.ends][own]
                yield row(what, -np.inf, 0, used, (self.t[k], -BUDGET)).about(self._depot(k))

    def counts(self) -> Iterator[LinearRow]:
        rules = self.data.rules
        yield row("most_routes", -np.inf, rules.most_routes, (self.t, 1))
        yield row("least_depots", rules.least_depots, np.inf, (self.y, rules.counted[self.depots]))
        yield row("most_depots", -np.inf, rules.most_depots, (self.y, rules.counted[self.depots]))

    def only_open_depots(self) -> Iterator[LinearRow]:
        for k in range(len(self.depots)):
            depot, most = self._depot(k), np.inf if self.data.fleet else 0
            yield row("used", 0, most, (self.t[k], 1), (k, -1)).about(depot)
            for i, assigned in enumerate(self.z[k]):
                yield row("open", -np.inf, 0, (assigned, 1), (k, -1)).about(depot, i)

    def depot_cover(self) -> Iterator[LinearRow]:
        """Even with the few largest depots open, so many of the others are needed."""
        order = np.argsort(-self.data.capacity[self.depots], kind="stable")
        held = np.cumsum(self.data.capacity[self.depots][order].astype(object))
        needed = int((held < self.data.total_demand).sum()) + 1
        for largest in range(min(needed, len(order))):
            yield row("cover", needed - largest, np.inf, (order[largest:], 1))
        room = self.loads.capacity[self.depots]
        yield row("cover", float(self.loads.demand.sum()), np.inf, (self.y, room))

    def _depot(self, layer: int) -> int:
        return self.data.n + int(self.depots[layer])

    def values_of(self, tours: Sequence[Tour]) -> Floats:
        n, values = self.data.n, np.zeros(len(self.costs))
        driven = np.zeros((len(self.depots), n + 1, n + 1))
        for home, stops in tours:
            k = self.depots.tolist().index(self.data.depot_of(home))
            values[k] = values[self.z[k, list(stops)]] = 1
            values[self.t[k]] += 1
            for arc in pairwise([n, *stops, n]):
                driven[(k, *(arc if self.directed else sorted(arc)))] += 1
        values[self.x] = driven[self.layer, self.tail, self.head]
        return values
