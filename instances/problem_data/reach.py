"""How far a route that passes a customer, or drives a leg, must go at the least.

Costs need not be metric, so the shortest way to a customer may lead through others.
"""

import numpy as np

from .arrays import Arrays, Flags, Floats


def fit_alone(arrays: Arrays) -> Flags:
    """Customer × depot: whether the direct round trip keeps the limits."""
    n, rules = arrays.n, arrays.rules
    trips = arrays.length[:n, n:] + arrays.length[n:, :n].T
    return np.asarray(
        (trips <= rules.longest) & (trips + rules.service[:, None] <= rules.longest_day)
    )


def spent_on_legs(arrays: Arrays) -> dict[str, tuple[Floats, float]]:
    """For each limit on a route: what each leg uses of it, and the limit.

    A leg is charged half the service at either end, which keeps symmetric lengths symmetric.
    """
    rules, spent = arrays.rules, {}
    if rules.longest < np.inf:
        spent["length"] = arrays.length, rules.longest
    if rules.longest_day < np.inf:
        half = np.append(rules.service / 2, np.zeros(arrays.m))
        spent["duration"] = arrays.length + (half[:, None] + half), rules.longest_day
    return spent


def shortest_ways(arrays: Arrays, spent: Floats) -> tuple[Floats, Floats]:
    """For each site, from any depot that has a vehicle, and to any such depot."""
    return _from_depots(arrays, spent), _from_depots(arrays, spent.T)


def _from_depots(arrays: Arrays, spent: Floats) -> Floats:
    """Dijkstra's algorithm. A route passes through no depot."""
    n, waiting = arrays.n, np.ones(arrays.n, np.bool_)
    homes = np.where(arrays.rules.vehicles > 0, 0, np.inf)
    way = (homes[:, None] + spent[n:, :n]).min(axis=0)
    for _ in range(n):
        nearest = np.where(waiting, way, np.inf).argmin()
        waiting[nearest] = False
        way = np.minimum(way, way[nearest] + spent[nearest, :n])
    return np.append(way, homes)


def within_reach(arrays: Arrays) -> Arrays:
    """The same, with no road where no route within the limits could drive."""
    if not arrays.rules.limits_anything:
        return arrays
    barred = np.append(np.zeros(arrays.n, np.bool_), arrays.rules.vehicles == 0)
    useless = barred[:, None] | barred
    for spent, limit in spent_on_legs(arrays).values():
        out, home = shortest_ways(arrays, spent)
        useless |= (out[:, None] + home) + spent > limit
    useless[arrays.n :, arrays.n :] = False
    np.fill_diagonal(useless, False)
    return arrays.with_costs(
        np.where(useless, np.inf, arrays.cost), arrays.opening_cost, arrays.vehicle_cost
    )
