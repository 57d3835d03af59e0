"""A vehicle type as the solvers see it. An instance without types has one, for all its vehicles."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Instance
from ...instances.limits import Limits
from ...instances.values.arrays import Flags, Floats
from ...instances.vehicles import VehicleType
from .arcs import ArcData
from .resources import Resource, service_times
from .windows import Windows


@dataclass(frozen=True)
class TypeData:
    """Its costs are those of all periods."""

    capacity: int
    capacities: NDArray[np.int64]  # for each further load
    fixed_cost: float
    most: int  # routes, over all depots
    sites: Flags  # the customers that it may serve and can carry, and then its depots
    resources: dict[str, Resource]
    windows: Windows | None
    make_cost: Callable[[], Floats]

    @cached_property
    def cost(self) -> Floats:
        """Of each arc, with half the service at either end. It is infinite outside its `sites`."""
        return self.make_cost()

    @property
    def route_rules(self) -> list[Resource | Windows]:
        """All that a route must keep to, besides its loads."""
        return [*self.resources.values(), *filter(None, [self.windows])]

    def with_costs(self, travel: Floats, fixed_cost: float) -> "TypeData":
        return replace(self, fixed_cost=fixed_cost, make_cost=lambda: travel)


def type_data(
    arcs: ArcData, index: int, demands: NDArray[np.int64], capacities: NDArray[np.int64]
) -> TypeData:
    """`demands` has a row, and `capacities` an entry, for the demand and each further load."""
    instance, n = arcs.instance, demands.shape[1]
    kind = instance.vehicle_types[index]
    limits, sites = limits_of(instance, kind), allowed_sites(instance, kind)
    sites[:n] &= (demands <= capacities[:, None]).all(axis=0)
    return TypeData(
        int(capacities[0]),
        capacities[1:],
        instance.periods * kind.fixed_cost,
        n if kind.max_vehicles is None else min(n, kind.max_vehicles),
        sites,
        arcs.resources(limits),
        arcs.windows(limits),
        partial(_cost, arcs, sites, *rates_of(instance)[index]),
    )


def _cost(arcs: ArcData, sites: Flags, distance_rate: float, time_rate: float) -> Floats:
    half = time_rate * service_times(arcs.instance) / 2
    cost = arcs.cost_at(distance_rate, time_rate) + (half[:, None] + half)
    cost[~sites] = cost[:, ~sites] = math.inf
    return arcs.drivable(cost)


def rates_of(instance: Instance) -> Floats:
    """Type × what a unit of distance and a unit of time cost in all periods."""
    usual = instance.cost_per_distance
    rates = [
        (usual if kind.cost_per_distance is None else kind.cost_per_distance, kind.cost_per_time)
        for kind in instance.vehicle_types
    ]
    return np.asarray(instance.periods * np.array(rates or [(usual, 0.0)]))


def allowed_sites(instance: Instance, kind: VehicleType) -> Flags:
    customers = [not c.vehicle_types or kind.id in c.vehicle_types for c in instance.customers]
    depots = [not kind.depots or depot.id in kind.depots for depot in instance.depots]
    return np.logical_and(customers + depots, kind.max_vehicles != 0)


def limits_of(instance: Instance, kind: VehicleType) -> Limits:
    def tighter(name: str) -> float | None:
        stated = (getattr(owner, name) for owner in (instance.limits, kind))
        return min((limit for limit in stated if limit is not None), default=None)

    length, duration = tighter("max_route_length"), tighter("max_route_duration")
    return replace(instance.limits, max_route_length=length, max_route_duration=duration)


def loosest_limits(instance: Instance) -> Limits:
    """Those that every route keeps, whatever its type."""
    own = [limits_of(instance, kind) for kind in instance.vehicle_types] or [instance.limits]

    def looser(name: str) -> float | None:
        stated = [getattr(limits, name) for limits in own]
        return None if None in stated else max(stated)

    length, duration = looser("max_route_length"), looser("max_route_duration")
    return replace(instance.limits, max_route_length=length, max_route_duration=duration)


def handling_costs(instance: Instance) -> Floats | None:
    """Depot × customer, in all periods. It is infinite where the customer does not allow it."""
    if not instance.features & {"handling costs", "allowed depots"}:
        return None
    rates = [instance.periods * depot.handling_cost for depot in instance.depots]
    costs = np.outer(rates, [customer.demand for customer in instance.customers])
    for column, customer in zip(costs.T, instance.customers, strict=True):
        if customer.depots:
            column[[depot.id not in customer.depots for depot in instance.depots]] = math.inf
    return costs
