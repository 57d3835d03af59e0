"""How far a route that passes a customer, or drives a leg, must go at the least.

Costs need not be metric, so the shortest way to a customer may lead through others.
"""

from typing import Any

import numpy as np

from .arrays import Arrays, Flags, Floats


def fit_alone(arrays: Arrays) -> Flags:
    """Customer × depot: whether it has a vehicle, whose direct round trip keeps the limits."""
    fit = np.tile(arrays.rules.vehicles > 0, (arrays.n, 1))
    for resource in arrays.resources.values():
        fit &= resource.round_trips(arrays.n) <= resource.limit
    return fit


def shortest_ways(arrays: Arrays, spent: Floats) -> tuple[Floats, Floats]:
    """For each site, from any depot that has a vehicle, and to any such depot."""
    return _from_depots(arrays, spent), _from_depots(arrays, spent.T)


def _from_depots(arrays: Arrays, spent: Floats) -> Floats:
    from scipy.sparse import csgraph

    n, depots = arrays.n, arrays.n + np.flatnonzero(arrays.rules.vehicles > 0)
    # A route passes through no depot, and needs no leg that is longer than the direct way.
    direct = np.append(spent[depots, :n].min(axis=0, initial=np.inf), np.full(arrays.m, -1))
    graph = sparse_graph(spent, (spent <= direct) & (spent < np.inf))
    return np.asarray(csgraph.dijkstra(graph, indices=depots, min_only=True))


def sparse_graph(weights: Floats, kept: Flags) -> Any:
    """For `scipy.sparse.csgraph`, to which a 0 in a dense matrix would be no edge."""
    from scipy.sparse import csr_array

    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(kept))
    return csr_array((weights[kept], (tails, heads)), weights.shape)


def within_reach(arrays: Arrays) -> Arrays:
    """The same, with no road where no route within the limits could drive."""
    if not arrays.rules.limits_anything:
        return arrays
    barred = np.append(np.zeros(arrays.n, np.bool_), arrays.rules.vehicles == 0)
    useless = barred[:, None] | barred
    for resource in arrays.resources.values():
        out, home = shortest_ways(arrays, spent := resource.on_legs())
        useless |= (out[:, None] + home) + spent > resource.limit
    useless[arrays.n :, arrays.n :] = False
    np.fill_diagonal(useless, False)
    return arrays.with_costs(
        np.where(useless, np.inf, arrays.cost), arrays.opening_cost, arrays.vehicle_cost
    )
