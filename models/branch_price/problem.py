"""What all nodes of the search share. In each depot's graph, vertex n is that depot."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...instances.problem_data.data import Flags, Floats, Ints, ProblemData
from . import tuning


class Day(NamedTuple):
    """The times of one depot's graph, which are those of the middle of each service."""

    travel: Floats
    earliest: Floats
    latest: Floats
    middle: float


@dataclass(frozen=True)
class Problem:
    data: ProblemData

    @property
    def n(self) -> int:
        return self.data.n

    @property
    def m(self) -> int:
        return self.data.m

    @cached_property
    def demand(self) -> Ints:
        return np.append(self.data.demand, 0)

    @cached_property
    def route_capacity(self) -> Ints:
        return np.minimum(self.data.capacity, self.data.vehicle_capacity)

    @cached_property
    def largest_load(self) -> int:
        return max(1, int(self.route_capacity.max()))

    @cached_property
    def weight(self) -> Ints:
        """Demands in a coarse unit, and at least 1. A path's load bucket is their sum.

        Buckets order the labelling, and end a path that cycles among customers without demand.
        """
        return np.append(np.maximum(1, self.data.demand // self.unit), 0)

    def last_bucket(self, capacity: int) -> int:
        """Of any distinct customers whose demands fit into `capacity`."""
        return int(capacity) // self.unit + self.light_customers

    @cached_property
    def top_bucket(self) -> int:
        return self.last_bucket(self.largest_load)

    @cached_property
    def light_customers(self) -> int:
        """Those whose weight is rounded up."""
        return int((self.data.demand < self.unit).sum())

    @cached_property
    def unit(self) -> int:
        if self.largest_load <= tuning.MOST_BUCKETS:
            return 1
        stops = self.n * self.largest_load // max(1, self.data.total_demand)
        buckets = min(tuning.MOST_BUCKETS, tuning.BUCKETS_PER_STOP * max(8, stops))
        return -(-self.largest_load // buckets)

    @cached_property
    def most_routes(self) -> int:
        return self.data.rules.most_routes

    @cached_property
    def spent(self) -> dict[str, Floats]:
        """Of each resource, on each arc."""
        return {what: resource.on_arcs() for what, resource in self.data.resources.items()}

    @cached_property
    def days(self) -> list[Day]:
        windows, days = self.data.windows, []
        assert windows
        half = np.append(windows.service[: self.n], 0) / 2
        for depot, (first, last) in enumerate(self._narrowed):
            earliest = np.append(first, windows.earliest[self.n + depot]) + half
            latest = np.append(last, windows.latest[self.n + depot]) + half
            usable = (earliest <= latest) & (latest < math.inf)
            middle = (
                float(np.median(earliest[usable] + latest[usable])) / 2 if usable.any() else 0.0
            )
            travel = self.around(depot, windows.travel) + (half[:, None] + half)
            days.append(Day(travel, earliest, latest, middle))
        return days

    @cached_property
    def windows_bind(self) -> bool:
        """Whether a route's time tells more of how far it has come than its load does."""
        first, last = np.hstack(self._narrowed)
        first, last = first[first <= last], last[first <= last]
        if not len(last) or last.max() == math.inf:
            return False
        return bool(np.mean(last - first) < tuning.NARROW_WINDOWS * (last.max() - first.min()))

    @cached_property
    def _narrowed(self) -> list[tuple[Floats, Floats]]:
        windows = self.data.windows
        return [windows.narrowed(self.n, [depot]) for depot in range(self.m)] if windows else []

    @cached_property
    def dearest(self) -> float:
        """More than any solution costs."""
        data = self.data
        arc = data.cost.max(where=data.cost < math.inf, initial=0)
        fixed = data.opening_cost.sum() + self.n * data.vehicle_cost
        return float(1 + 1.01 * (2 * self.n * arc + fixed))

    def indispensable(self, live: Flags) -> Flags:
        """The live depots without which the others could not hold the demand."""
        spare = sum(self.data.capacity[live].tolist()) - self.data.total_demand
        return np.asarray(live & [room > spare for room in self.data.capacity.tolist()])

    def around(self, depot: int, matrix: Floats) -> Floats:
        """The part of a matrix over all sites that a depot's graph has."""
        vertices = np.append(np.arange(self.n), self.n + depot)
        return np.asarray(matrix[np.ix_(vertices, vertices)])

    def all_arcs(self) -> Flags:
        """Depot × tail × head: the roads whose two ends fit on one route."""
        roads = np.array([self.around(j, self.data.cost) < math.inf for j in range(self.m)])
        fitting = self.demand[:, None] + self.demand <= self.route_capacity[:, None, None]
        for own, (first, last) in zip(roads, self._narrowed, strict=False):
            assert self.data.windows
            own[:-1, :-1] &= self.data.windows.possible_arcs(first, last)
            own[-1, :-1] &= first <= last
            own[:-1, -1] &= first <= last
        return np.asarray(roads & fitting & ~np.eye(self.n + 1, dtype=np.bool_))
