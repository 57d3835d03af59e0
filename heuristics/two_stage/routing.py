"""The second stage: routes the assigned customers with PyVRP."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...instances.values.arrays import Ints
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.problem_data.vehicle_types import rates_of
from ...runtime.run import Run
from ..packing import filled_vehicles
from ..roads import Roads
from .peer import INTEGER_COST, LARGEST, in_units, integer_times, pyvrp, route_limit, solved

_MOST_JOINT_CUSTOMERS = 1000


def routings(roads: Roads, depot_of: Ints, run: Run) -> list[list[Tour]]:
    """Each depot routed alone, which is always feasible; then all together, which may be better."""
    data, depots = roads.data, np.unique(depot_of).tolist()
    jointly = len(depots) > 1 and data.n <= _MOST_JOINT_CUSTOMERS
    alone, left = run.for_at_most(run.remaining * (0.4 if jointly else 1)), data.n
    vehicles = _shared_vehicles(data, depot_of)
    tours: list[Tour] = []
    for depot in depots:
        customers = np.flatnonzero(depot_of == depot)
        fleet = [(depot, max(1, min(len(customers), vehicles[depot])), data.vehicle_capacity)]
        part = alone.for_at_most(alone.remaining * len(customers) / left)
        routed = _route(roads, customers, fleet, part)
        tours += routed or filled_vehicles(data, depot, customers.tolist())
        left -= len(customers)
    run.record(data.cost_of(tours))
    if not jointly or run.over:
        return [tours]
    joint = _route(roads, np.arange(data.n), _fleet_within_capacity(data, depots, vehicles), run)
    return [tours, joint] if joint else [tours]


def _shared_vehicles(data: ProblemData, depot_of: Ints) -> list[int]:
    """PyVRP knows no limit over all depots, so each next vehicle goes where they are fullest."""
    rules, served = data.rules, np.bincount(depot_of, minlength=data.m)
    most = np.minimum(rules.vehicles, served)
    if most.sum() <= rules.most_routes:
        return list(map(int, rules.vehicles))
    load, vehicles = np.bincount(depot_of, data.demand + 1e-9, data.m), np.minimum(most, 1)
    for _ in range(rules.most_routes - vehicles.sum()):
        vehicles[np.where(vehicles < most, load / vehicles.clip(1), -1).argmax()] += 1
    return list(map(int, vehicles))


def _fleet_within_capacity(
    data: ProblemData, depots: list[int], vehicles: list[int]
) -> list[tuple[int, int, int]]:
    """PyVRP knows no depot capacity, so each depot gets vehicles that together hold no more."""
    if not data.fleet:
        return [(depot, 1, int(data.capacity[depot])) for depot in depots]
    fleet, size = [], max(1, data.vehicle_capacity)
    for depot in depots:
        full, rest = divmod(int(data.capacity[depot]), size)
        unlimited = data.capacity[depot] >= data.total_demand
        enough = data.n if data.rules.limits_routes else 2 * full + 2
        full = min(enough if unlimited else full, vehicles[depot])
        fleet += [(depot, full, size), (depot, int(not unlimited and full < vehicles[depot]), rest)]
    return [kind for kind in fleet if kind[1] and kind[2]]


def _route(
    roads: Roads, customers: Ints, fleet: Sequence[tuple[int, int, int]], run: Run
) -> list[Tour] | None:
    """`fleet` holds a depot, a number of vehicles and their capacity for each kind."""
    data, depots = roads.data, list(dict.fromkeys(depot for depot, _, _ in fleet))
    if not depots:
        return None
    nodes = np.r_[data.n + np.array(depots), customers]
    model = _pyvrp_model(roads, nodes, depots, fleet)
    return [(fleet[kind][0], stops) for kind, stops in solved(model, customers, run)] or None


def _pyvrp_model(
    roads: Roads, nodes: Ints, depots: list[int], fleet: Sequence[tuple[int, int, int]]
) -> Any:
    data, customers = roads.data, nodes[len(depots) :]
    distance, fixed, limits = _integer_distances(roads, nodes, len(depots))
    longest = data.resources.get("duration")
    duration, windows, units = integer_times(data.windows, longest, nodes)
    limits |= route_limit("shift_duration", longest, units)
    unit, homes = 1 + int(data.demand.max()) // 10**6, [depots.index(j) for j, _, _ in fleet]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in nodes],
        [
            pyvrp.Client(k, [-(-int(data.demand[i]) // unit)], **windows[k])
            for k, i in enumerate(customers, len(depots))
        ],
        [pyvrp.Depot(k, **windows[k]) for k in range(len(depots))],
        [
            pyvrp.VehicleType(count, [size // unit], k, k, fixed, **windows[k], **limits)
            for k, (_, count, size) in zip(homes, fleet, strict=True)
        ],
        [distance],
        [duration],
    )


def _integer_distances(roads: Roads, nodes: Ints, depots: int) -> tuple[Ints, int, dict[str, int]]:
    """PyVRP's distances, a vehicle's cost in their unit, and any limit on them."""
    data, limits = roads.data, {}
    if resource := data.resources.get("length"):
        distance, units = in_units(resource, nodes)
        limits = route_limit("max_distance", resource, units)
        scale = units / (rates_of(data.instance)[0, 0] or 1e-9)
    else:
        cost = np.minimum(data.cost[np.ix_(nodes, nodes)], roads.prohibitive)
        scale = INTEGER_COST / (min(np.median(cost[0, depots:]), roads.longest) or 1)
        distance = np.minimum(cost * scale, LARGEST).round().astype(np.int64)
    return distance, round(min(data.vehicle_cost * scale, LARGEST)), limits
