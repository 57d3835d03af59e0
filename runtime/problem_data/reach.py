"""How far a route that passes a customer, or drives an arc, must go at the least.

Costs need not be metric, so the shortest way to a customer may lead through others.
"""

from typing import Any

import numpy as np

from ...instances.values.arrays import Flags, Floats
from ...instances.values.times import clock_text
from .data import ProblemData
from .resources import route_limits
from .windows import Windows


def fit_alone(data: ProblemData) -> Flags:
    """Customer × depot: whether it has a vehicle that may make the direct round trip."""
    fit, n = np.zeros((data.n, data.m), np.bool_), data.n
    for kind in data.types:
        own = kind.sites[:n, None] & kind.sites[n:] & (data.rules.vehicles > 0)
        for rule in kind.route_rules:
            own &= rule.allows_round_trips(n)
        fit |= own
    return fit if data.handling is None else fit & np.isfinite(data.handling.T)


def out_of_reach(data: ProblemData) -> str:
    """Why some customer cannot be served within the limits, if that is so."""
    if not data.rules.limits_routes or fit_alone(data).any(axis=1).all():
        return ""
    for what, resource in data.resources.items():
        trips = np.add(*shortest_ways(data, resource.on_arcs()))[: data.n]
        if beyond := int((trips > resource.limit).sum()):
            name = data.instance.customers[int(trips.argmax())].id
            stated = route_limits(data.limits)
            return (
                f"customer {name!r} is out of reach: a route to it has a {what} of at least "
                f"{trips.max():.12g}, but max_route_{what} is {stated[what]:.12g}"
            ) + f" (and {beyond - 1} more like it)" * (beyond > 1)
    return _out_of_time(data, data.windows) if data.windows else ""


def _out_of_time(data: ProblemData, windows: Windows) -> str:
    def when(time: float) -> str:
        instance = data.instance
        return clock_text(time, instance.time_unit) if instance.clock_times else f"{time:.12g}"

    depots = np.flatnonzero(data.rules.vehicles).tolist()
    first, last = windows.narrowed(data.n, depots)
    missed = np.flatnonzero(first > last)
    if not len(missed):
        return ""
    # One that only lies behind another that is missed is not the cause.
    index = missed[first[missed].argmin()]
    customer, late = data.instance.customers[index], first > windows.latest[: data.n]
    start = float(_on_users_clock(data, windows, late).narrowed(data.n, depots)[0][index])
    if start == np.inf:
        reason = "no vehicle can reach it by way of customers that are served in time"
    elif customer.latest is not None and late[index]:
        latest = when(customer.latest)
        reason = f"no vehicle is there before {when(start)}, but its latest time is {latest}"
    else:
        reason = f"a vehicle that serves it at {when(start)} cannot be back at a depot in time"
    more = f" (and {len(missed) - 1} more like it)" * (len(missed) > 1)
    return f"customer {customer.id!r} cannot be served in time: {reason}{more}"


def _on_users_clock(data: ProblemData, windows: Windows, late: Flags) -> Windows:
    """Enough to tell the earliest starts, on ways that pass no customer who is served `late`."""
    earliest = np.roll([site.earliest or 0.0 for site in data.instance.sites], -data.m)
    latest = np.append(np.where(late, -1, np.inf), np.full(data.m, np.inf))
    return windows._replace(earliest=earliest, latest=latest)


def shortest_ways(data: ProblemData, spent: Floats) -> tuple[Floats, Floats]:
    """For each site, from any depot that has a vehicle, and to any such depot."""
    return _from_depots(data, spent), _from_depots(data, spent.T)


def _from_depots(data: ProblemData, spent: Floats) -> Floats:
    from scipy.sparse import csgraph

    n, depots = data.n, data.n + np.flatnonzero(data.rules.vehicles > 0)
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
