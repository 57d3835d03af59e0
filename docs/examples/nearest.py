"""A method as a Python function: lrpbench bench small --methods nearest:solve"""

import math
import random

from lrpbench.instances import Customer, Instance, Route, Solution


def solve(instance: Instance, seed: int) -> Solution | None:
    """Open depots in a random order, and let each drive to the nearest customer that fits."""
    waiting, routes = list(instance.customers), []
    for depot in random.Random(seed).sample(instance.depots, len(instance.depots)):
        room = depot.capacity
        while waiting:
            load = min(room, instance.vehicle.capacity if instance.vehicle else room)
            stops: list[Customer] = []
            while fitting := [customer for customer in waiting if customer.demand <= load + 1e-9]:
                here = stops[-1] if stops else depot
                stops.append(min(fitting, key=lambda c: math.dist(_place(c), _place(here))))
                waiting.remove(stops[-1])
                load, room = load - stops[-1].demand, room - stops[-1].demand
            routes.append(Route(depot.id, [customer.id for customer in stops]))
            if not stops or not instance.vehicle:
                break
    return None if waiting else Solution(routes)


def _place(site: object) -> tuple[float, float]:
    return getattr(site, "x", None) or 0.0, getattr(site, "y", None) or 0.0
