"""Routes from the coordinates alone, for a run that ends before its costs are worked out."""

import numpy as np

from ....instances.values.arrays import Flags, Ints
from ....instances.values.distances import distances
from ....runtime.problem_data.data import ProblemData, Tour
from .. import constants
from .greedy_set import greedy_set

_MOST_WEIGHED = 1000  # depots; a choice among more would take too long itself
_LISTED = 24  # depots near each customer, which spare a look at all


def in_given_order(data: ProblemData) -> list[Tour] | None:
    """It knows no rule but the capacities. They are fair if near customers have near numbers."""
    if data.rules.limits_anything or data.arcs.given_lengths is not None:
        return None
    few = data.m <= _MOST_WEIGHED and _filled(data, data.capacity * _worth_opening(data))
    return few or _filled(data, data.capacity.copy())


def _worth_opening(data: ProblemData) -> Flags:
    """For a sample of the customers, each of which stands for those that follow it."""
    firsts = np.arange(0, data.n, 1 + data.n // constants.MOST_GROUPS)
    points = data.arcs.points[np.r_[firsts, data.n : data.n + data.m]]
    lengths = distances(points, data.arcs.distance)
    trips = 2 * data.rates.distance * lengths[: len(firsts), len(firsts) :]
    reach, demand = trips / max(1, data.vehicle_capacity), np.add.reduceat(data.demand, firsts)
    return greedy_set(
        reach, demand, constants.LEAST_FILL * data.capacity.astype(float), data.opening_cost
    )


def _filled(data: ProblemData, room: Ints) -> list[Tour] | None:
    """Each vehicle takes the next customers, from the nearest depot with room for the first."""
    from scipy.spatial import KDTree

    customers, depots = np.split(data.arcs.points, [data.n])
    near = KDTree(depots).query(customers, range(1, 1 + min(data.m, _LISTED)))[1]
    demand, tours, first = data.demand.tolist(), list[Tour](), 0
    while first < data.n:
        need = max(1, demand[first])
        depot = next((j for j in near[first].tolist() if room[j] >= need), None)
        if depot is None:
            apart = np.hypot(*(depots - customers[first]).T)
            depot = int(np.where(room >= need, apart, np.inf).argmin())
        free, end = min(int(room[depot]), data.vehicle_capacity), first
        while end < data.n and demand[end] <= free:
            free, end = free - demand[end], end + 1
        if end == first:
            return None
        room[depot] = room[depot] - sum(demand[first:end]) if data.fleet else -1
        tours.append((depot, range(first, end)))
        first = end
    return tours
