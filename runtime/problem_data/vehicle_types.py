"""A vehicle type as the solvers see it. Every instance has at least one."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...instances.instance import Instance
from ...instances.values.arrays import Flags, Floats, Ints
from ...instances.vehicles import VehicleType
from .arcs import ArcData, Rates
from .loads import IntegerLoads
from .resources import Pace, Resource, RouteLimits
from .windows import Windows


class Homes(NamedTuple):
    """A route's home is its depot together with its vehicle type.

    The first type's homes have the numbers of their depots. Where vehicles reload, a route is one
    trip, and all homes come once more: for the trips that follow another of the same vehicle.
    """

    depot: Ints  # this and the next are of each home
    vehicle_type: Ints
    number: Ints  # type × depot

    @classmethod
    def of(cls, types: int, depots: int, reloads: bool) -> "Homes":
        vehicle_type, depot = np.indices((types, depots), np.int64).reshape(2, -1)
        vehicle_type, depot = (np.tile(own, 1 + reloads) for own in (vehicle_type, depot))
        return cls(depot, vehicle_type, np.arange(types * depots).reshape(types, depots))

    def first(self, home: int) -> int:
        """The same depot and type, for a vehicle's first trip."""
        return int(home) % self.number.size

    def further(self, home: int) -> int:
        return self.first(home) + self.number.size


@dataclass(frozen=True, eq=False)
class TypeData:
    """Its costs are those of all periods."""

    capacity: int
    capacities: Ints  # for each further load
    fixed_cost: float
    rates: Rates
    most: int  # vehicles, over all depots
    sites: Flags  # the customers that it may serve and can carry, and then its depots
    limits: RouteLimits
    arcs: ArcData
    pace: Pace
    service_rate: float
    max_trips: int
    reload_cost: float
    table: Floats | None = None  # the cost of each arc, in place of the rates

    @classmethod
    def of(cls, instance: Instance, index: int, loads: IntegerLoads, arcs: ArcData) -> "TypeData":
        vehicle, capacities, n = instance.fleet[index], loads.capacities[index], arcs.n
        sites, periods = allowed_sites(instance, vehicle), instance.periods
        sites[:n] &= (loads.demands <= capacities[:, None]).all(axis=0)
        own_rate = vehicle.cost_per_distance
        rate = instance.cost_per_distance if own_rate is None else own_rate
        wage, reload = (
            periods * vehicle.cost_per_time,
            vehicle.reload_time * (vehicle.max_trips > 1),
        )
        return cls(
            int(capacities[0]),
            capacities[1:],
            periods * vehicle.fixed_cost,
            Rates(periods * rate, wage / vehicle.speed_factor),
            n if vehicle.max_vehicles is None else min(n, vehicle.max_vehicles),
            sites,
            RouteLimits.of(instance.limits, vehicle),
            arcs,
            Pace(vehicle.speed_factor, reload, index),
            wage,
            min(n, vehicle.max_trips),
            wage * reload,
        )

    def on(self, arcs: ArcData, sites: Ints) -> "TypeData":
        return replace(self, arcs=arcs, sites=self.sites[sites])

    @cached_property
    def cost(self) -> Floats:
        """All of `cost_between`. Only the exact methods need a matrix for each type."""
        if self.table is not None:
            return self.table
        sites = np.arange(len(self.sites))
        return self.arcs.drivable(self.cost_between(sites[:, None], sites))

    def cost_between(self, tails: Ints, heads: Ints) -> Floats:
        """With half the service at either end. It is infinite outside the type's `sites`."""
        if self.table is not None:
            return self.table[tails, heads]
        half = self.service_rate * self.arcs.service / 2
        cost = self.arcs.cost_between(tails, heads, self.rates) + (half[tails] + half[heads])
        return np.where(self.sites[tails] & self.sites[heads], cost, math.inf)

    @cached_property
    def resources(self) -> dict[str, Resource]:
        return self.arcs.resources(self.limits, self.pace)

    @cached_property
    def windows(self) -> Windows | None:
        return self.arcs.windows(self.limits, self.pace)

    @property
    def route_rules(self) -> list[Resource | Windows]:
        """All that a route must keep to, besides its loads."""
        return [*self.resources.values(), *filter(None, [self.windows])]


def allowed_sites(instance: Instance, vehicle: VehicleType) -> Flags:
    customers = [not c.vehicle_types or vehicle.id in c.vehicle_types for c in instance.customers]
    depots = [not vehicle.depots or depot.id in vehicle.depots for depot in instance.depots]
    return np.logical_and(customers + depots, vehicle.max_vehicles != 0)
