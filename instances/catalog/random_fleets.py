"""A random mixed fleet for a generated instance, and a network's further costs and rules."""

import math
from dataclasses import replace

import numpy as np

from ..instance import Instance
from ..sites import Customer, Depot
from ..vehicles import Vehicle, VehicleType

LARGEST = Vehicle(8000, 300)  # unless one is given
_SMALLEST_SHARE = 0.4  # of the largest capacity
_PERIODS = 250
_KG = (0.1, 0.5)  # for a unit of demand; a vehicle that is full holds the mean of the two
_RESTRICTED = 0.15  # of the customers bar the largest type, and as many the far depots


def mixed_fleet(largest: Vehicle, count: int, demands: list[int]) -> list[VehicleType]:
    """Larger vehicles cost less for each unit, but the largest can carry only half the demand."""
    smallest = max(_SMALLEST_SHARE, max(demands) / largest.capacity)
    types = [
        VehicleType(
            f"V{number}",
            math.ceil(share * largest.capacity),
            round(largest.fixed_cost * share**0.7),
            round(1.2 * share**0.5, 2),
        )
        for number, share in enumerate(np.geomspace(1, smallest, count)[::-1].tolist(), 1)
    ]
    most = math.ceil(sum(demands) / 2 / largest.capacity) if count > 1 else None
    return [*types[:-1], replace(types[-1], max_vehicles=most)]


def as_network(instance: Instance, random: np.random.RandomState) -> Instance:
    """Rents are yearly and routes daily. Every rule of a mixed fleet is used, if it has one."""
    depots = [
        replace(
            depot,
            opening_cost=_PERIODS * depot.opening_cost / 5,
            closing_cost=round(_PERIODS * depot.opening_cost / 5 * random.choice([0, 0.2, 0.4])),
            handling_cost=round(random.uniform(0.02, 0.1), 3),
        )
        for depot in instance.depots
    ]
    customers = [_with_rules(instance, customer, random) for customer in instance.customers]
    types = _with_limits(instance)
    return replace(
        instance, depots=depots, customers=customers, vehicle_types=types, periods=_PERIODS
    )


def _with_rules(instance: Instance, customer: Customer, random: np.random.RandomState) -> Customer:
    def way(depot: Depot) -> float:
        return math.hypot((depot.x or 0) - (customer.x or 0), (depot.y or 0) - (customer.y or 0))

    near = sorted(instance.depots, key=way)[: 1 + len(instance.depots) // 2]
    smaller = [vehicle.id for vehicle in instance.vehicle_types[:-1]]
    weight, (narrow, tied) = random.uniform(*_KG), random.uniform(size=2) < _RESTRICTED
    return replace(
        customer,
        demands={"kg": round(weight * customer.demand)} if instance.vehicle_types else {},
        vehicle_types=smaller if narrow and smaller else None,
        depots=[depot.id for depot in near] if tied else None,
    )


def _with_limits(instance: Instance) -> list[VehicleType]:
    """The smallest type has none on its routes, so that every customer can be served."""
    speed, heaviest = instance.limits.speed, 1000 * _KG[1]
    types = [
        replace(
            vehicle,
            cost_per_time=0.1 * speed,
            capacities={"kg": round(max(heaviest, vehicle.capacity * sum(_KG) / 2))},
        )
        for vehicle in instance.vehicle_types
    ]
    if len(types) > 1:
        bases = [depot.id for depot in instance.depots[::2]]
        types[-1] = replace(types[-1], depots=bases, max_route_duration=2400 / speed)
    if len(types) > 2:
        types[1] = replace(types[1], max_route_length=1200)
    return types
