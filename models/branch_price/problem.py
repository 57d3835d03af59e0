"""What all nodes of the search share. In each home's graph, vertex n is its depot."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.problem_data.data import ProblemData
from . import constants
from .routes import Routes

Item = TypeVar("Item", bound=np.generic)


class HomeTimes(NamedTuple):
    """The times of one home's graph, which are those at which each service starts."""

    travel: Floats  # with the service at the tail
    earliest: Floats
    latest: Floats
    middle: float


@dataclass(frozen=True)
class Problem:
    data: ProblemData
    certifying: bool = False

    @property
    def n(self) -> int:
        return self.data.n

    @property
    def m(self) -> int:
        return self.data.m

    @cached_property
    def homes(self) -> int:
        """Each depot has a graph for each vehicle type."""
        return self.data.homes.number.size

    def at_homes(self, by_depot: NDArray[Item]) -> NDArray[Item]:
        return by_depot[self.data.homes.depot]

    def depots_of(self, routes: Routes) -> Ints:
        return self.data.homes.depot[routes.homes]

    def by_type(self, by_home: NDArray[Item]) -> NDArray[Item]:
        """Type × depot × the rest."""
        return by_home.reshape(-1, self.m, *by_home.shape[1:])

    @cached_property
    def costs(self) -> Floats:
        """Type × site × site."""
        return np.array([vehicle.cost for vehicle in self.data.types])

    @cached_property
    def visit_costs(self) -> Floats:
        """Home × vertex: handling, and at the depot the vehicle's fixed cost."""
        data, costs = self.data, np.zeros((self.homes, self.n + 1))
        costs[:, -1] = np.repeat([vehicle.fixed_cost for vehicle in data.types], self.m)
        costs[:, :-1] = self.at_homes(data.finite_handling)  # no arc leads to a barred depot
        return costs

    def route_costs(self, routes: Routes) -> Floats:
        types = self.data.homes.vehicle_type[routes.homes, None]
        depots = self.depots_of(routes)[:, None]
        served = routes.stops < self.n
        sites = np.where(served, routes.stops, self.n + depots)
        arcs = self.costs[types, np.roll(sites, 1, axis=1), sites]
        if self.data.handling is not None:
            arcs += self.visit_costs[routes.homes[:, None], routes.stops] * served
        return np.asarray(arcs.sum(axis=1) + self.visit_costs[routes.homes, -1])

    @cached_property
    def further_demand(self) -> Ints:
        """Vertex × further load."""
        return np.pad(self.data.demands[1:].T, ((0, 1), (0, 0))).copy()

    @cached_property
    def demand(self) -> Ints:
        return np.append(self.data.demand, 0)

    @cached_property
    def route_capacity(self) -> Ints:
        """At each depot, of its largest vehicle."""
        return np.asarray(self.by_type(self.home_capacity).max(axis=0))

    @cached_property
    def home_capacity(self) -> Ints:
        data = self.data
        return np.concatenate(
            [np.minimum(data.capacity, t.capacity) * t.sites[self.n :] for t in data.types]
        )

    @cached_property
    def largest_load(self) -> int:
        return max(1, int(self.route_capacity.max()))

    @cached_property
    def weight(self) -> Ints:
        """Demands in a coarse unit, and at least 1. A path's load bucket is their sum.

        Buckets order the labelling, and end a path that cycles among customers without demand.
        """
        return np.append(np.maximum(1, self.data.demand // self.unit), 0)

    @cached_property
    def quick_step(self) -> int:
        """How many buckets make one of the quickest labelling, which need not be exact."""
        return max(1, int(self.weight[:-1].mean() / constants.QUICK_BUCKETS))

    @cached_property
    def quick_weight(self) -> Ints:
        step = self.quick_step
        return np.asarray(np.maximum(self.weight > 0, (self.weight + step // 2) // step))

    def last_bucket(self, capacity: int) -> int:
        """Of any distinct customers whose demands fit into `capacity`."""
        return int(capacity) // self.unit + self.light_customers

    @cached_property
    def top_bucket(self) -> int:
        return self.last_bucket(self.largest_load)

    @cached_property
    def least_loads(self) -> Ints:
        """Of a route in each bucket that visits no customer twice."""
        return np.asarray(
            (np.arange(self.top_bucket + 1) - self.light_customers).clip(0) * self.unit
        )

    @cached_property
    def light_customers(self) -> int:
        """Those whose weight is rounded up."""
        return int((self.data.demand < self.unit).sum())

    @cached_property
    def unit(self) -> int:
        if self.largest_load <= constants.MOST_BUCKETS:
            return 1
        stops = self.n * self.largest_load // max(1, self.data.total_demand)
        buckets = min(constants.MOST_BUCKETS, constants.BUCKETS_PER_STOP * max(8, stops))
        unit = -(-self.largest_load // buckets)
        return (
            _common_unit(self.data.demand, -(-self.largest_load // constants.MOST_BUCKETS)) or unit
        )

    @cached_property
    def most_routes(self) -> int:
        return self.data.rules.most_routes

    @cached_property
    def spent(self) -> list[dict[str, Floats]]:
        """For each type, of each resource that it limits, on each arc."""
        return [{k: own.on_arcs() for k, own in t.resources.items()} for t in self.data.types]

    @cached_property
    def has_only_load(self) -> bool:
        """Whether one capacity is the only limit on a route."""
        return not (any(self.spent) or self.data.windows or len(self.data.demands) > 1)

    @cached_property
    def days(self) -> list[HomeTimes]:
        days = []
        for home, (first, last) in enumerate(self._narrowed):
            windows, depot = self.data.type_of(home).windows, self.data.depot_of(home)
            assert windows
            service = np.append(windows.service[: self.n], 0)
            earliest = np.append(first, windows.earliest[self.n + depot])
            latest = np.append(last, windows.latest[self.n + depot])
            usable = (earliest <= latest) & (latest < math.inf)
            middle = (
                float(np.median(earliest[usable] + latest[usable])) / 2 if usable.any() else 0.0
            )
            travel = self.around(depot, windows.travel) + service[:, None]
            days.append(HomeTimes(travel, earliest, latest, middle))
        return days

    @cached_property
    def windows_bind(self) -> bool:
        """Whether a route's time tells more of how far it has come than its load does."""
        first, last = np.hstack(self._narrowed)
        first, last = first[first <= last], last[first <= last]
        if not len(last) or last.max() == math.inf:
            return False
        return bool(np.mean(last - first) < constants.NARROW_WINDOWS * (last.max() - first.min()))

    @cached_property
    def _narrowed(self) -> list[tuple[Floats, Floats]]:
        """For each home."""
        hours = filter(None, (vehicle.windows for vehicle in self.data.types))
        return [own.narrowed(self.n, [depot]) for own in hours for depot in range(self.m)]

    @cached_property
    def has_few_roads(self) -> bool:
        roads = np.isfinite(self.data.cost[: self.n, : self.n]).sum() - self.n
        return bool(roads <= self.n * min(constants.FEW_ROADS, self.n / 4))

    @cached_property
    def dearest(self) -> float:
        """More than any solution costs."""
        arc = self.costs.max(where=self.costs < math.inf, initial=0)
        visits = self.visit_costs.max(axis=0)
        fixed = self.data.opening_cost.sum() + self.n * visits[-1] + visits[:-1].sum()
        return float(1 + 1.01 * (2 * self.n * arc + fixed))

    def indispensable(self, live: Flags) -> Flags:
        """The live depots without which the others could not hold the demand."""
        spare = sum(self.data.capacity[live].tolist()) - self.data.total_demand
        return np.asarray(live & [room > spare for room in self.data.capacity.tolist()])

    def around(self, home: int, matrix: Floats) -> Floats:
        """The part of a matrix over all sites that a home's graph has."""
        vertices = np.append(np.arange(self.n), self.n + self.data.depot_of(home))
        return np.asarray(matrix[np.ix_(vertices, vertices)])

    def all_arcs(self) -> Flags:
        """Home × tail × head: the roads whose two ends fit on one route."""
        return np.array([self._arcs_of(home) for home in range(self.homes)])

    def _arcs_of(self, home: int) -> Flags:
        data, depot = self.data, self.data.depot_of(home)
        arcs = self.around(home, data.type_of(home).cost) < math.inf
        arcs &= self.demand[:, None] + self.demand <= self.home_capacity[home]
        if data.handling is not None:
            served = np.append(data.handling[depot] < math.inf, True)
            arcs &= served[:, None] & served
        if windows := data.type_of(home).windows:
            first, last = self._narrowed[home]
            arcs[:-1, :-1] &= windows.possible_arcs(first, last)
            arcs[-1, :-1] &= first <= last
            arcs[:-1, -1] &= first <= last
        return np.asarray(arcs & ~np.eye(self.n + 1, dtype=np.bool_))


def _common_unit(demand: Ints, least: int) -> int | None:
    """The largest of which all demands are multiples but for their last digits, as thirds are."""
    demand = demand[demand >= least]
    for parts in range(1, int(demand.min()) // least + 1) if len(demand) else ():
        near = np.maximum(1, np.round(demand / demand.min() * parts).astype(np.int64))
        unit = int((demand // near).min())
        if unit >= least and (demand - near * unit).max() <= constants.NEAR_MULTIPLE * unit:
            return unit
    return None
