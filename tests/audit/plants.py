"""The tier of two echelons. Its truth tries every depot for every customer, and every supply plan.

Three of four instances are tiny and hostile, under any other rule. The fourth has up to 6 depots,
whose trucks and plants are nearly full, so that the search must try many sets and plans.
"""

import functools
import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction
from unittest.mock import patch

import numpy as np

from audit import days, networks, small
from audit.trials import Trial, cramped
from limited import LOAD_ROOM, leg
from lrpbench.benchmark import solve
from lrpbench.instances import Customer, Depot, Instance, Plant, SupplyVehicle, Vehicle
from lrpbench.models.two_echelon import listing, tree
from support import partitions

METHODS = ("exact", "milp-tight")


def hostile_instance(seed):
    draw = random.Random(f"plants {seed}")
    kinds = small.hostile_instance, small.limited_instance, small.mixed_instance
    drawn = map(draw.choice([*kinds, days.hostile_instance]), itertools.count(seed, 10**11))
    instance = next(i for i in drawn if 1 < len(i.customers) <= 4 and len(i.depots) <= 3)
    if draw.random() < 0.2:
        sized = (networks.with_random_year(instance, draw) for _ in itertools.count())
        instance = next(own for own in sized if not own.days)
    return with_random_plants(instance, draw)


def with_random_plants(instance, draw):
    """Capacities are often just the sum of some demands."""
    demands, count = [c.demand for c in instance.customers], draw.randint(1, 3)
    rent = min(1e9, max(depot.opening_cost for depot in instance.depots) or 1)

    def room():
        some = draw.sample(demands, draw.randint(len(demands) // 2, len(demands)))
        return min(1e15, max(sum(some), *demands) * draw.choice([1, 1, 1.2, 2]) or 1)

    def plant(k):
        near = draw.choice(instance.sites)
        return Plant(f"P{k}", room(), rent * draw.choice([0, draw.random(), 3]), near.x, near.y)

    def way():
        return draw.choice([0, math.inf, 1e9, *(rent * draw.random() for _ in range(9))])

    sites = range(count + len(instance.depots))
    by_rule = instance.matrix is None and draw.random() < 0.6
    return replace(
        instance,
        plants=list(map(plant, range(count))),
        supply_vehicle=SupplyVehicle(room(), draw.choice([0, rent / 4]), draw.choice([None, 0, 2])),
        supply_matrix=None if by_rule else [[way() for _ in sites] for _ in sites],
    )


def full_instance(seed):
    draw = random.Random(f"full {seed}")
    m = draw.randint(4, 6)
    place = lambda: (draw.randint(0, 99), draw.randint(0, 99))  # noqa: E731
    customers = [Customer(f"c{i}", draw.randint(3, 20), *place()) for i in range(13 - m)]
    total = sum(customer.demand for customer in customers)
    share = lambda low, high: math.ceil(total * draw.uniform(low, high))  # noqa: E731
    depots = [Depot(f"D{j}", share(0.25, 0.6), draw.randint(0, 60), *place()) for j in range(m)]
    plants = [Plant(f"P{k}", share(0.5, 1.1), draw.randint(0, 150), *place()) for k in range(3)]
    truck = SupplyVehicle(share(0.35, 0.7), draw.choice([0, 100]), draw.choice([None, 2]))
    second = Instance(f"full-{seed}", depots, customers, vehicle=Vehicle(draw.randint(20, 45), 9))
    whole = replace(second, plants=plants[: draw.randint(2, 3)], supply_vehicle=truck)
    if draw.random() < 0.5:
        return whole

    def roads(sites):
        apart = lambda a, b: math.dist((a.x, a.y), (b.x, b.y))  # noqa: E731
        return [[round(apart(a, b) * draw.uniform(0.5, 1.5)) for b in sites] for a in sites]

    legs = {"matrix": roads(whole.sites), "supply_matrix": roads(whole.supply_sites)}
    return replace(whole, distance="matrix", **legs)


def supply_plans(instance, depots):
    """Each way to supply these depots: its cost, and all its capacities with their depots."""
    plants, truck = instance.plants, instance.supply_vehicle
    own_rate = truck.cost_per_distance
    rate = instance.cost_per_distance if own_rate is None else own_rate
    if (legs := instance.supply_matrix) is None:
        sites = [Customer(str(k), 1, own.x, own.y) for k, own in enumerate(instance.supply_sites)]
        first = Instance("first", instance.depots[:1], sites, instance.distance)
        rows = range(len(sites))
        legs = [[leg(first, 1 + a, 1 + b) for b in rows] for a in rows]

    @functools.cache
    def tour(k, group):
        paths = ([k, *(len(plants) + j for j in own), k] for own in itertools.permutations(group))
        length = min(sum(legs[a][b] for a, b in itertools.pairwise(path)) for path in paths)
        if length == math.inf:
            return length
        return instance.periods * (truck.fixed_cost + rate * length)

    for groups in partitions(list(depots)):
        for homes in itertools.product(range(len(plants)), repeat=len(groups)):
            trucks = list(zip(homes, map(tuple, groups), strict=True))
            cost = sum(tour(*own) for own in trucks) + sum(
                plants[k].opening_cost for k in set(homes)
            )
            sent = {k: [j for home, group in trucks if home == k for j in group] for k in homes}
            rooms = [(truck.capacity, group) for group in groups]
            yield cost, rooms + [(plants[k].capacity, own) for k, own in sent.items()]


def optimum(instance):
    """None if there is none."""
    second, best = replace(instance, plants=(), supply_vehicle=None, supply_matrix=None), math.inf
    places = {depot.id: j for j, depot in enumerate(instance.depots)}
    for plan in networks.assignments(second, None):
        loads = {}
        for c in plan[1]:
            loads[places[c.depots[0]]] = loads.get(places[c.depots[0]], 0) + Fraction(str(c.demand))
        for cost, rooms in supply_plans(instance, loads):
            if all(sum(map(loads.get, own)) <= Fraction(str(q)) * LOAD_ROOM for q, own in rooms):
                best = min(best, cost + networks.network_cost(second, [plan]))
    return best if best < math.inf else None


def optimum_of_full(instance):
    """The same in arrays, for an instance with one kind of vehicle and whole demands."""
    m, n = len(instance.depots), len(instance.customers)
    groups = [[i for i in range(n) if mask >> i & 1] for mask in range(2**n)]
    weights = np.array([sum(instance.customers[i].demand for i in own) for own in groups])
    chosen = np.indices((m,) * n).reshape(n, -1)
    masks = np.array([(chosen == j).T @ (1 << np.arange(n)) for j in range(m)])
    costs = sum(_serving(instance, j, groups, weights)[masks[j]] for j in range(m))
    masks, costs = masks[:, costs < math.inf], costs[costs < math.inf]
    sets, best = (masks > 0).T @ (1 << np.arange(m)), math.inf
    for mask in np.unique(sets):
        loads, own = weights[masks[:, sets == mask]], costs[sets == mask]
        for cost, rooms in supply_plans(instance, [j for j in range(m) if mask >> j & 1]):
            if cost + own.min() < best:
                fits = np.all([loads[list(group)].sum(axis=0) <= q for q, group in rooms], axis=0)
                best = min(best, cost + own[fits].min(initial=math.inf))
    return best if best < math.inf else None


def _serving(instance, j, groups, weights):
    """What each group of customers costs from one depot, with its rent."""
    m, depot, best = len(instance.depots), instance.depots[j], np.full(len(groups), math.inf)
    way = functools.cache(functools.partial(leg, instance))
    for mask, group in enumerate(groups):
        if group and weights[mask] <= instance.vehicle.capacity:
            paths = ([j, *(m + i for i in order), j] for order in itertools.permutations(group))
            length = min(sum(itertools.starmap(way, itertools.pairwise(p))) for p in paths)
            best[mask] = length + instance.vehicle.fixed_cost
        parts = np.flatnonzero(np.arange(mask) & ~mask == 0)[1:]
        best[mask] = min(best[mask], (best[parts] + best[mask ^ parts]).min(initial=math.inf))
    return np.r_[0, np.where(weights <= depot.capacity, best + depot.opening_cost, math.inf)[1:]]


def with_truth(seed):
    if seed % 4 == 3:
        return (instance := full_instance(seed)), optimum_of_full(instance)
    return (instance := hostile_instance(seed)), optimum(instance)


def trials(seed, methods=METHODS, time_limit=None):
    """Some searches list so few depots and plants that they must do as on a large instance."""
    (instance, truth), draw, found = with_truth(seed), random.Random(-seed), []
    for method in (m for m in METHODS[: 1 if seed % 4 == 3 else 2] if m in methods):
        settings, listed = {"warm_start": draw.random() < 0.3}, draw.choice([5, 12])
        with (
            small.in_process(seed),
            cramped(seed) if draw.random() < 0.5 else small.in_process(seed),
            patch.object(tree, "MOST_DEPOTS", listed),
            patch.object(listing, "_MOST_PLANTS", draw.choice([1, 6])),
        ):
            result = solve(
                instance, method, solver="highs", settings=settings, time_limit=time_limit
            )
        sites = sum(len(depot.sizes or ()) or 1 for depot in instance.depots)  # a size is a depot
        capped = "/capped" if listed < sites else ""
        found.append(Trial.of(seed, method + capped, result, truth))
    return found
