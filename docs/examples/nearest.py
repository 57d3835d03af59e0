"""A method as a Python function: lrpbench bench small --methods nearest:solve"""

import random

from lrpbench.instances import Route, Solution, check


def solve(instance, cost_matrix, on_improvement, tries=20, outward=0.0):
    """Build several solutions, and report each one that is the best so far."""
    best = None
    for _ in range(tries):
        routes = nearest_neighbour(instance, cost_matrix, outward)
        verdict = check(instance, Solution(routes))
        if verdict.ok and (best is None or verdict.cost < best.cost):
            best = Solution(routes, verdict.cost)
            on_improvement(best)
    return best


def nearest_neighbour(instance, cost, outward):
    """Open depots in a random order, and let each drive to the nearest customer that fits.

    `outward` is how much a customer gains by being far from the depot.
    """
    sites, depots, routes = instance.sites, len(instance.depots), []
    waiting = list(range(depots, len(sites)))  # the matrix lists the depots first
    for depot in random.sample(range(depots), depots):  # lrpbench has seeded `random`
        room = sites[depot].capacity
        while waiting:
            load, path = min(room, instance.vehicle.capacity if instance.vehicle else room), [depot]
            while fitting := [k for k in waiting if sites[k].demand <= load + 1e-9]:
                scores = cost[path[-1]] - outward * cost[depot] if outward else cost[path[-1]]
                path.append(min(fitting, key=scores.__getitem__))
                waiting.remove(path[-1])
                load, room = load - sites[path[-1]].demand, room - sites[path[-1]].demand
            routes.append(Route(sites[depot].id, [sites[k].id for k in path[1:]]))
            if len(path) == 1 or not instance.vehicle:
                break
    return routes
