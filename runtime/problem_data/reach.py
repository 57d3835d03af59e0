"""How far a route that passes a customer, or drives an arc, must go at the least.

Costs need not be metric, so the shortest way to a customer may lead through others.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...instances.values.arrays import Flags, Floats, Ints
from .data import ProblemData


def fit_alone(data: ProblemData) -> Flags:
    """Customer × depot: whether it has a vehicle that may make the direct round trip."""
    fit, n = np.zeros((data.n, data.m), np.bool_), data.n
    for vehicle in data.types:
        own = vehicle.sites[:n, None] & vehicle.sites[n:] & (data.rules.vehicles > 0)
        for rule in vehicle.route_rules:
            own &= rule.allows_round_trips(n)
        fit |= own
    return fit if data.handling is None else fit & np.isfinite(data.handling.T)


def shortest_ways(
    data: ProblemData, spent: Floats, depots: Sequence[int] | None = None
) -> tuple[Floats, Floats]:
    """For each site, from any of the depots and to any. By default those that have a vehicle."""
    nodes = data.n + (np.flatnonzero(data.rules.vehicles) if depots is None else np.array(depots))
    return _from_depots(data, spent, nodes), _from_depots(data, spent.T, nodes)


def _from_depots(data: ProblemData, spent: Floats, depots: Ints) -> Floats:
    from scipy.sparse import csgraph

    n = data.n
    # A route passes through no depot, and needs no arc that is longer than the direct way.
    direct = np.append(spent[depots, :n].min(axis=0, initial=np.inf), np.full(data.m, -1))
    graph = sparse_graph(spent, (spent <= direct) & (spent < np.inf))
    return np.asarray(csgraph.dijkstra(graph, indices=depots, min_only=True))


def sparse_graph(weights: Floats, kept: Flags) -> Any:
    """For `scipy.sparse.csgraph`, to which a 0 in a dense matrix would be no edge."""
    from scipy.sparse import csr_array

    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(kept))
    return csr_array((weights[kept], (tails, heads)), weights.shape)


def within_reach(data: ProblemData) -> ProblemData:
    """The same, with no road where no route within the limits could drive."""
    if not data.rules.limits_anything:
        return data
    barred = np.append(np.zeros(data.n, np.bool_), data.rules.vehicles == 0)
    useless = barred[:, None] | barred
    for resource in data.resources.values():
        out, home = shortest_ways(data, spent := resource.on_arcs())
        useless |= (out[:, None] + home) + spent > resource.limit
    if data.windows:
        narrowed = data.windows.narrowed(data.n, np.flatnonzero(data.rules.vehicles).tolist())
        useless[: data.n, : data.n] |= ~data.windows.possible_arcs(*narrowed)
    useless[data.n :, data.n :] = False
    np.fill_diagonal(useless, False)
    costs = data.all_costs()
    costs[: len(data.types) * useless.size].reshape(-1, *useless.shape)[:, useless] = np.inf
    return data.with_all_costs(costs)
