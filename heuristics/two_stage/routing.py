"""The second stage: routes the assigned customers with PyVRP."""

import math
from collections.abc import Iterator

import numpy as np

from ...instances.values.arrays import Flags, Ints
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.run import Run
from ..packing import filled_vehicles
from ..roads import Roads
from .peer import Vehicles, routed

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
        fleet = [
            Vehicles(depot, max(1, min(len(customers), vehicles[depot])), data.vehicle_capacity)
        ]
        part = alone.for_at_most(alone.remaining * len(customers) / left)
        found = routed(roads, customers, fleet, part)
        tours += found or filled_vehicles(data, depot, customers.tolist())
        left -= len(customers)
    run.record(data.cost_of(tours))
    if not jointly or run.over:
        return [tours]
    joint = routed(roads, np.arange(data.n), _fleet_within_capacity(data, depots, vehicles), run)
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
) -> list[Vehicles]:
    """PyVRP knows no depot capacity, so each depot gets vehicles that together hold no more."""
    if not data.fleet:
        return [Vehicles(depot, 1, int(data.capacity[depot])) for depot in depots]
    fleet, size = [], max(1, data.vehicle_capacity)
    for depot in depots:
        full, rest = divmod(int(data.capacity[depot]), size)
        unlimited = data.capacity[depot] >= data.total_demand
        enough = data.n if data.rules.limits_routes else 2 * full + 2
        full = min(enough if unlimited else full, vehicles[depot])
        fleet += [(depot, full, size), (depot, int(not unlimited and full < vehicles[depot]), rest)]
    return [Vehicles(depot, count, size) for depot, count, size in fleet if count and size]


def mixed_routing(roads: Roads, depot_of: Ints, run: Run) -> list[Tour]:
    """Each depot alone. What it leaves of its share of the vehicles goes to those after it."""
    data, tours = roads.data, list[Tour]()
    spare, waiting = np.array([vehicle.most for vehicle in data.types]), np.ones(data.n, np.bool_)
    for depot in np.unique(depot_of).tolist():
        customers = np.flatnonzero(depot_of == depot)
        fleet = [own for own in _shares(data, depot, depot_of, waiting, spare) if own.number]
        part = run.for_at_most(run.remaining * len(customers) / waiting.sum())
        if not (routes := routed(roads, customers, fleet, part)):
            return []
        tours += routes
        np.subtract.at(spare, data.homes.vehicle_type[[d[0][0] for d in data.days(routes)]], 1)
        waiting[customers] = False
    return tours


def _shares(
    data: ProblemData, depot: int, depot_of: Ints, waiting: Flags, spare: Ints
) -> Iterator[Vehicles]:
    """Of each type, by the demand that it may serve."""
    here, homes = depot_of == depot, data.homes.number[:, depot].tolist()
    for vehicle, home, left in zip(data.types, homes, spare.tolist(), strict=True):
        allowed = waiting & vehicle.sites[: data.n] & vehicle.sites[data.n + depot_of]
        demand, scarce = (data.demand + 1e-9) * allowed, vehicle.most < data.n
        share = demand[here].sum() / (demand.sum() or 1) if scarce else demand[here].any()
        number = min(math.ceil(left * share - 1e-9), here.sum(), data.rules.depot_days[depot])
        yield Vehicles(home, int(number), vehicle.capacity)
