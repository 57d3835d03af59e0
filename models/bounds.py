"""Lower bounds that need no solver."""

import numpy as np

from ..runtime.problem_data.data import ProblemData
from ..runtime.problem_data.reach import sparse_graph


def simple_bound(data: ProblemData) -> float:
    handling = 0.0 if data.handling is None else float(data.handling.min(axis=0).sum())
    return opening_bound(data) + routing_bound(data) + (handling if handling < np.inf else 0.0)


def routing_bound(data: ProblemData) -> float:
    """Routes without their last arcs form a tree, if all depots are taken as one node."""
    from scipy.sparse.csgraph import minimum_spanning_tree

    n, cost = data.n, data.cost
    weights = np.minimum(cost[: n + 1, : n + 1], cost[: n + 1, : n + 1].T)
    weights[:n, n] = cost[n:, :n].min(axis=0)
    tree = minimum_spanning_tree(sparse_graph(weights, np.triu(weights < np.inf, 1)))
    return float(data.fewest_vehicles * (data.vehicle_cost + cost[:n, n:].min()) + tree.sum())


def opening_bound(data: ProblemData) -> float:
    """The cheapest way to buy capacity for all demand, if parts of depots could be bought."""
    unit_cost = data.opening_cost / np.maximum(1, data.capacity)
    order = np.argsort(unit_cost)
    # In integers: a rounding error in the demand that is left could buy a small, dear depot.
    held = np.cumsum([0, *data.capacity[order].tolist()], dtype=object)
    bought = np.diff(np.minimum(held, data.total_demand)).astype(float)
    return float(max(bought @ unit_cost[order], data.opening_cost.min()))
