"""The first echelon as the solvers see it. Site j < m is a depot, and site m + k is plant k.

Once the supply routes are chosen, a plain problem is left, in which depots share capacities.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...instances.instance import Instance
from ...instances.solution import Solution, SupplyRoute
from ...instances.values.arrays import Floats, Ints
from ...instances.values.distances import distances
from ..preparing import look_at_clock
from .arcs import priced
from .loads import IntegerLoads

SupplyTour = tuple[int, tuple[int, ...]]  # a plant and its depots, each counted from 0
TRUCK, PLANT = 0, 1


class SharedRoom(NamedTuple):
    """A capacity of some depots together. No two of one level have a depot in common."""

    depots: frozenset[int]
    capacity: int
    level: int


class SupplyPlan(NamedTuple):
    """`cost` is that of its routes and plants. It has only the `rooms` that can bind."""

    tours: tuple[SupplyTour, ...]
    cost: float
    depots: tuple[int, ...]
    rooms: frozenset[SharedRoom]

    def dominates(self, other: "SupplyPlan") -> bool:
        """Whether it brings the same depots all loads that the other can, and costs no more."""
        if self.depots != other.depots or self.cost > other.cost:
            return False
        return all(
            any(own.depots <= its.depots and own.capacity >= its.capacity for its in other.rooms)
            for own in self.rooms
        )


@dataclass(frozen=True, eq=False)
class SupplyData:
    """Loads are in the unit of the customers' demands, and costs are those of all periods."""

    instance: Instance
    vehicle_capacity: int
    vehicle_cost: float
    rate: float
    capacity: Ints  # this and the next are of each plant
    opening_cost: Floats
    total_demand: int

    @classmethod
    def of(cls, instance: Instance, loads: IntegerLoads) -> "SupplyData | None":
        if (vehicle := instance.supply_vehicle) is None:
            return None
        own_rate = vehicle.cost_per_distance
        return cls(
            instance,
            loads.units(vehicle.capacity),
            instance.periods * vehicle.fixed_cost,
            instance.periods * (instance.cost_per_distance if own_rate is None else own_rate),
            np.array([loads.units(plant.capacity) for plant in instance.plants], np.int64),
            np.array([plant.opening_cost for plant in instance.plants]),
            int(loads.demands[0].sum()),
        )

    @property
    def largest_delivery(self) -> int:
        return min(self.vehicle_capacity, int(self.capacity.max()))

    @cached_property
    def cost(self) -> Floats:
        """Of each leg; infinite where there is no road."""
        instance = self.instance
        if (legs := instance.supply_matrix) is None:
            points = np.array([(site.x, site.y) for site in instance.supply_sites], np.float64)
            legs = distances(points, instance.distance, look_at_clock)
        return priced(np.roll(legs, -len(instance.plants), (0, 1)), self.rate)

    def plan(self, tours: Iterable[SupplyTour], rooms: Ints) -> SupplyPlan:
        """`rooms` are the most that each depot can take."""
        tours, m = tuple(sorted(tours)), len(rooms)
        legs = [leg for k, stops in tours for leg in pairwise([m + k, *stops, m + k])]
        rents = self.opening_cost[list({plant for plant, _ in tours})]
        cost = math.fsum([*(self.cost[leg] for leg in legs), *rents])
        depots = tuple(sorted(depot for _, stops in tours for depot in stops))
        shared = frozenset(self._binding(tours, rooms))
        return SupplyPlan(tours, cost + len(tours) * self.vehicle_cost, depots, shared)

    def _binding(self, tours: Sequence[SupplyTour], rooms: Ints) -> Iterable[SharedRoom]:
        for plant in {plant for plant, _ in tours}:
            own, sent = [stops for start, stops in tours if start == plant], 0
            for stops in own:
                wanted = min(self.total_demand, sum(rooms[list(stops)].tolist()))
                sent += min(wanted, self.vehicle_capacity)
                if wanted > self.vehicle_capacity:
                    yield SharedRoom(frozenset(stops), self.vehicle_capacity, TRUCK)
            if min(sent, self.total_demand) > (capacity := int(self.capacity[plant])):
                yield SharedRoom(frozenset().union(*own), capacity, PLANT)

    def plan_of(self, solution: Solution, rooms: Ints) -> SupplyPlan:
        plants = {plant.id: k for k, plant in enumerate(self.instance.plants)}
        depots = {depot.id: j for j, depot in enumerate(self.instance.depots)}
        used = (route for route in solution.supply_routes if route.depots)
        tours = [(plants[r.plant], tuple(depots[name] for name in r.depots)) for r in used]
        return self.plan(tours, rooms)

    def joined(self, plan: SupplyPlan, solution: Solution) -> Solution:
        """The solution's routes, with the plan's as their supply."""
        plants, depots = self.instance.plants, self.instance.depots
        own = [SupplyRoute(plants[k].id, [depots[j].id for j in stops]) for k, stops in plan.tours]
        return Solution(solution.routes, supply_routes=own)
