"""Lower bounds that need no solver."""

import numpy as np

from ..instances.problem_data.arrays import Arrays


def simple_bound(arrays: Arrays) -> float:
    return opening_bound(arrays) + routing_bound(arrays)


def routing_bound(arrays: Arrays) -> float:
    """Routes without their last legs form a tree, if all depots are taken as one node."""
    n, cost = arrays.n, arrays.cost
    nearest, reached = cost[n:, :n].min(axis=0), np.zeros(n, np.bool_)
    total = arrays.fewest_vehicles * (arrays.vehicle_cost + cost[:n, n:].min())
    for _ in range(n):
        waiting = np.flatnonzero(~reached)
        customer = waiting[nearest[waiting].argmin()]
        total, reached[customer] = total + nearest[customer], True
        nearest = np.minimum(nearest, np.minimum(cost[customer, :n], cost[:n, customer]))
    return float(total)


def opening_bound(arrays: Arrays) -> float:
    """The cheapest way to buy capacity for all demand, if parts of depots could be bought."""
    unit_cost = arrays.opening_cost / np.maximum(1, arrays.capacity)
    order = np.argsort(unit_cost)
    # In whole units: a rounding error in the demand that is left could buy a small, dear depot.
    held = np.cumsum([0, *arrays.capacity[order].tolist()], dtype=object)
    bought = np.diff(np.minimum(held, arrays.total_demand)).astype(float)
    return float(max(bought @ unit_cost[order], arrays.opening_cost.min()))
