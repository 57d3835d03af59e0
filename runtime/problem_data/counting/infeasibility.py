"""Reasons, found by counting or by following roads, why an instance has no solution."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from ....instances.display import more_like_it
from ....instances.instance import Instance
from ....instances.values.arrays import Flags
from ....instances.values.validation import plain
from ..data import ProblemData
from .fleets import too_small_a_fleet, unservable
from .limits import out_of_reach

UNPACKABLE = "the demands cannot be packed into the depots"


class InfeasibleError(Exception):
    """A method has proven that there is no solution. The message says why."""


def plain_infeasibility(instance: Instance, data: ProblemData) -> str:
    """Empty if no simple reason shows, which does not mean that there is a solution."""
    tests = (
        _too_little_supply,
        unservable,
        too_small_a_fleet,
        _wrong_number_of_depots,
        _too_few_vehicles,
        _too_much_demand,
        _too_large_customer,
        _overtied_depot,
    )
    reasons = (test(instance, data) for test in (*tests, _cut_off_customer, out_of_reach))
    return next(filter(None, reasons), "")


def _too_little_supply(instance: Instance, data: ProblemData) -> str:
    if not (supply := data.supply):
        return ""
    if sum(supply.capacity.tolist()) < data.total_demand:
        return f"the plants cannot send the {_demand(instance)}"
    if data.demand.max() > supply.largest_delivery:
        largest = instance.customers[int(data.demand.argmax())]
        return f"customer {largest.id!r} demands more than one supply route can bring"
    if (data.capacity == supply.largest_delivery).any() and _too_much_demand(instance, data):
        return f"with one supply route for each, the depots cannot hold the {_demand(instance)}"
    return ""


def _wrong_number_of_depots(instance: Instance, data: ProblemData) -> str:
    rules, limits = data.rules, instance.limits
    forced = int((~rules.counted).sum())
    if rules.most_depots < 0:
        return f"{forced} depots must be open, but max_depots is {limits.max_depots}"
    possible = min(int((rules.counted & (rules.vehicles > 0)).sum()), rules.most_routes)
    if rules.least_depots > possible:
        return (
            f"min_depots is {limits.min_depots}, but only {forced + possible} depot(s) can be "
            "open, since each needs a vehicle and a customer"
        )
    largest = sorted(data.capacity[rules.counted].tolist(), reverse=True)
    free = sum(data.capacity[~rules.counted].tolist())
    if free + sum(largest[: rules.most_depots]) < data.total_demand <= free + sum(largest):
        return f"max_depots is {limits.max_depots}, but so few cannot hold the {_demand(instance)}"
    return ""


def _too_few_vehicles(instance: Instance, data: ProblemData) -> str:
    rules, routes = data.rules, data.rules.most_routes
    if not routes:
        return "no depot has a vehicle"
    if not rules.limits_counts:
        return ""
    capacities = sorted(data.capacity.tolist(), reverse=True)
    carried = routes * data.vehicle_capacity if data.fleet else sum(capacities[:routes])
    if carried < data.total_demand and routes == instance.limits.max_vehicles:
        return f"max_vehicles allows {routes} route(s), which cannot carry the {_demand(instance)}"
    if sum(capacities) >= data.total_demand:
        return ""
    free = replace(instance, depots=[replace(d, max_vehicles=None) for d in instance.depots])
    if data.total_demand <= sum(ProblemData.of(free).capacity.tolist()):
        return f"within their max_vehicles, the depots cannot deliver the {_demand(instance)}"
    return ""


def _demand(instance: Instance) -> str:
    return f"total demand {instance.total_demand:.15g}"


def _too_much_demand(instance: Instance, data: ProblemData) -> str:
    if sum(data.capacity.tolist()) >= data.total_demand:
        return ""
    demand = instance.total_demand
    capacity = math.fsum(depot.capacity for depot in instance.depots)
    if demand <= capacity:  # whole units also drop the room that no demand could use
        return UNPACKABLE
    return f"total demand {demand:.15g} exceeds total depot capacity {capacity:.15g}"


def _too_large_customer(instance: Instance, data: ProblemData) -> str:
    largest = instance.customers[int(data.demand.argmax())]
    rooms = {"any depot": data.capacity.max(), "a vehicle": data.vehicle_capacity}
    for what, room in rooms.items():
        if data.demand.max() > room:
            demand = plain(largest.demand)
            return f"customer {largest.id!r} demands {demand}, more than {what} holds"
    return ""


def _overtied_depot(instance: Instance, data: ProblemData) -> str:
    if data.handling is None:
        return ""
    allowed = np.isfinite(data.handling)
    tied = allowed & (allowed.sum(axis=0) == 1)
    for j in np.flatnonzero(tied @ data.demand > data.capacity).tolist():
        demand = math.fsum(instance.customers[i].demand for i in np.flatnonzero(tied[j]).tolist())
        who = f"the customers that only depot {instance.depots[j].id!r} may serve"
        return f"{who} demand {demand:.15g}, more than it can deliver"
    return ""


def _cut_off_customer(instance: Instance, data: ProblemData) -> str:
    if not instance.lacks_roads:
        return ""
    n, roads = data.n, np.isfinite(data.cost)
    np.fill_diagonal(roads, False)
    into, out_of = roads[:, :n].T, roads[:n]
    one_neighbour = ((into | out_of).sum(axis=1) == 1) & ~(into | out_of)[:, n:].any(axis=1)
    for cut_off, reason in (
        (~into.any(axis=1), "no road leads to it"),
        (~out_of.any(axis=1), "no road leads away from it"),
        (~_on_a_round_trip(roads, n), "no roads lead from a depot to it and back to that depot"),
        (one_neighbour, "its only roads join it to one customer, who cannot be visited twice"),
    ):
        if cut_off.any():
            first = instance.customers[int(cut_off.argmax())]
            return f"customer {first.id!r} is cut off: {reason}{more_like_it(cut_off.sum())}"
    return ""


def _on_a_round_trip(roads: Flags, n: int) -> Flags:
    from scipy.sparse import csgraph, csr_array

    # Customers who can all reach each other count as one, which leaves few to follow.
    count, group = csgraph.connected_components(csr_array(roads[:n, :n]), connection="strong")
    members = np.equal.outer(np.arange(count), group)
    leads = np.array([np.bincount(group, roads[:n][own, :n].any(axis=0)) > 0 for own in members])
    graph, served = csr_array(leads), np.zeros(count, np.bool_)
    reach = partial(csgraph.dijkstra, unweighted=True, min_only=True)
    for depot in range(n, len(roads)):
        first, last = (np.unique(group[ends]) for ends in (roads[depot, :n], roads[:n, depot]))
        served |= reach(graph, indices=first) + reach(graph.T, indices=last) < math.inf
    return np.asarray(served[group])
