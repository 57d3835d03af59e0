"""Random limits that bind, and a brute force for them that shares no code with the solvers."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise, permutations

from lrpbench.instances import Limits

ROOM, LOAD_ROOM = 1 + 1e-9, 1 + Fraction(1, 10**12)  # as the manual states them


def leg(instance, a, b):
    if instance.matrix is not None:
        return float(instance.matrix[a][b])
    one, other = instance.sites[a], instance.sites[b]
    return math.dist((one.x, one.y), (other.x, other.y))


def length(instance, depot, order):
    path = [depot, *(len(instance.depots) + i for i in order), depot]
    return math.fsum(leg(instance, a, b) for a, b in pairwise(path))


def with_random_limits(instance, draw):
    """Each limit is near to what some random split of the customers needs, or exactly that."""
    m, n = len(instance.depots), len(instance.customers)
    group = draw.sample(range(n), draw.randint(1, min(n, 4)))
    sample = min(length(instance, draw.randrange(m), order) for order in permutations(group))
    sample = sample if sample < 1e14 else draw.choice([10, 1e14])
    speed, unit = draw.choice([1, 1, 0.3, 40]), sample / 4
    times = [draw.choice([0, unit, unit * draw.random()]) / speed for _ in range(n)]

    def perhaps(value, chance=0.35):
        return value if draw.random() < chance else None

    def near(value):
        return min(1e15, value * draw.choice([1, 1, 1 - 1e-6, 1.2, 1.7]))

    least, most = sorted([draw.randint(1, m), draw.randint(1, m)])
    limits = Limits(
        perhaps(near(sample)),
        perhaps(near(sample / speed + sum(times[i] for i in group))),
        speed,
        perhaps(draw.randint(1 + n // 3, n)),
        perhaps(least),
        perhaps(most),
    )
    depots = [
        replace(
            d,
            max_vehicles=perhaps(draw.choice([0, 1, 1, 2, 3]), 0.25),
            must_open=draw.random() < 0.15,
        )
        for d in instance.depots
    ]
    customers = [replace(c, service_time=t) for c, t in zip(instance.customers, times, strict=True)]
    return replace(instance, depots=depots, customers=customers, limits=limits)


def optimum(instance):
    """Every way to give the first unserved customer a route, depth first. None if there is none."""
    n, depots, limits = len(instance.customers), instance.depots, instance.limits
    room = [Fraction(str(depot.capacity)) * LOAD_ROOM for depot in depots]
    most = [
        min(n if instance.vehicle else 1, n if d.max_vehicles is None else d.max_vehicles)
        for d in depots
    ]
    routes, runs, best = _routes(instance), [0] * len(depots), [math.inf]

    def extend(waiting, cost):
        opened = [
            depot for depot, count in zip(depots, runs, strict=True) if count or depot.must_open
        ]
        total = cost + sum(depot.opening_cost for depot in opened)
        if (
            total >= best[0]
            or len(opened) > (limits.max_depots or len(depots))
            or sum(runs) > (limits.max_vehicles or n)
        ):
            return
        if not waiting:
            best[0] = total if len(opened) >= (limits.min_depots or 0) else best[0]
            return
        for price, j, group, load in routes[min(waiting)]:
            if group <= waiting and load <= room[j] and runs[j] < most[j]:
                room[j], runs[j] = room[j] - load, runs[j] + 1
                extend(waiting - group, cost + price)
                room[j], runs[j] = room[j] + load, runs[j] - 1

    extend(frozenset(range(n)), 0)
    return best[0] if best[0] < math.inf else None


def _routes(instance):
    """The allowed ones in their shortest order, by their lowest customer."""
    n, vehicle, limits = len(instance.customers), instance.vehicle, instance.limits
    longest, day = (
        math.inf if x is None else x * ROOM
        for x in (limits.max_route_length, limits.max_route_duration)
    )
    routes = [[] for _ in range(n)]
    for group in (group for size in range(n) for group in combinations(range(n), size + 1)):
        load = sum(Fraction(str(instance.customers[i].demand)) for i in group)
        service = sum(instance.customers[i].service_time for i in group)
        for j in (
            range(len(instance.depots))
            if not vehicle or load <= Fraction(str(vehicle.capacity)) * LOAD_ROOM
            else ()
        ):
            shortest = min(length(instance, j, order) for order in permutations(group))
            if (
                shortest < math.inf
                and shortest <= longest
                and shortest / limits.speed + service <= day
            ):
                price = shortest * instance.cost_per_distance + (
                    vehicle.fixed_cost if vehicle else 0
                )
                routes[group[0]].append((price, j, frozenset(group), load))
    return [sorted(own, key=lambda route: route[0]) for own in routes]
