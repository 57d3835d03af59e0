"""A baseline for two echelons: depots and routes first, and then their supply."""

from dataclasses import replace

import lrpbench
from lrpbench.benchmark.methods.supplying import second_echelon, supplied
from lrpbench.instances import Instance, Solution


def solve(instance: Instance, time_limit: float, seed: int) -> Solution | None:
    """No depot takes more than a truck or a plant can bring."""
    assert instance.supply_vehicle
    most = min(instance.supply_vehicle.capacity, max(plant.capacity for plant in instance.plants))
    depots = [replace(depot, capacity=min(depot.capacity, most)) for depot in instance.depots]
    second = replace(second_echelon(instance), depots=depots)
    routes = lrpbench.solve(second, time_limit=time_limit - 0.5, seed=seed).solution
    return supplied(instance, routes)
