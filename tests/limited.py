"""Random limits that bind, and a brute force for them that shares no code with the solvers."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, combinations, pairwise, permutations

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


def leg_time(instance, a, b):
    if instance.time_matrix is None:
        return leg(instance, a, b) / instance.limits.speed
    return float(instance.time_matrix[a][b])


def duration(instance, depot, order):
    """The shortest over all departures, or infinity if the route is late whenever it leaves.

    The best departure is the depot's opening, or one that reaches some stop, without waiting, just
    as its window opens or closes. Each is tried, in exact fractions.
    """
    path = [depot, *(len(instance.depots) + i for i in order), depot]
    sites = [instance.sites[k] for k in path]
    times = [leg_time(instance, a, b) for a, b in pairwise(path)]
    if math.inf in times:
        return math.inf
    services = [getattr(site, "service_time", 0) for site in sites[:-1]]
    steps = [Fraction(t) + Fraction(s) for t, s in zip(times, services, strict=True)]
    ends = [(Fraction(s.earliest or 0), s.latest is not None and s.latest * ROOM) for s in sites]

    def lasts(departure):
        clock = departure
        for step, (earliest, latest) in zip(steps, ends[1:], strict=True):
            clock = max(clock + step, earliest)
            if latest is not False and clock > latest:
                return math.inf
        return clock - departure

    opening, busy = ends[0][0], accumulate(steps)
    if not instance.has_windows or lasts(opening) == math.inf:
        return float(lasts(opening))
    reached = zip(busy, ends[1:], strict=True)
    tried = {Fraction(end) - so_far for so_far, own in reached for end in own}
    return float(min(lasts(departure) for departure in {opening, *tried} if departure >= opening))


def with_random_windows(instance, draw):
    """Windows near, or exactly at, the times of some random routes. Times may be anything."""
    m, n, nodes = len(instance.depots), len(instance.customers), range(len(instance.sites))
    legs = [x for a in nodes for b in nodes if 0 < (x := leg_time(instance, a, b)) < 1e13]
    unit = min(1e12, draw.choice(legs or [1.0]))
    if draw.random() < 0.5:
        times = [[unit * draw.choice([0, 1, 1, 3, draw.random()]) for _ in nodes] for _ in nodes]
        instance = replace(instance, time_matrix=times)
    depots = [replace(d, earliest=draw.choice([None, 0, unit])) for d in instance.depots]
    customers, clock, place, longest = list(instance.customers), None, 0, 0
    for i in draw.sample(range(n), n):
        if clock is None or draw.random() < 0.4:
            place = draw.randrange(m)
            clock = (depots[place].earliest or 0) + draw.choice([0, 0, 2 * unit])
        clock += min(leg_time(instance, place, m + i), 30 * unit) + draw.choice([0, 0, unit])
        before, after = (draw.choice([None, 0, 0, unit, 3 * unit * draw.random()]) for _ in "ab")
        earliest = None if before is None else max(0, clock - before)
        latest = None if after is None else (clock + after) * draw.choice([1] * 9 + [1 - 1e-6])
        service = draw.choice([0, unit / 3])
        earliest = earliest and min(earliest, clock if latest is None else latest)
        customers[i] = replace(customers[i], earliest=earliest, latest=latest, service_time=service)
        clock, place, longest = clock + service, m + i, max(longest, clock + service)
    closing = [None, None, longest + unit, 2 * longest + 9 * unit]
    depots = [replace(d, earliest=d.earliest or 0, latest=draw.choice(closing)) for d in depots]
    instance = replace(instance, depots=depots, customers=customers)
    order = sorted(draw.sample(range(n), min(n, 2)), key=lambda i: customers[i].earliest or 0)
    sample = duration(instance, draw.randrange(m), order) * draw.choice([1, 1, 1.3, 2])
    day = sample if sample < 1e14 and draw.random() < 0.6 else None
    return replace(instance, limits=replace(instance.limits, max_route_duration=day))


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
    routes, timed = [[] for _ in range(n)], instance.features & {"time windows", "travel times"}

    def on_time(depot, order):
        return (time := duration(instance, depot, order)) <= day and time < math.inf

    for group in (group for size in range(n) for group in combinations(range(n), size + 1)):
        load = sum(Fraction(str(instance.customers[i].demand)) for i in group)
        if vehicle and load > Fraction(str(vehicle.capacity)) * LOAD_ROOM:
            continue
        for j in range(len(instance.depots)):
            orders = sorted((length(instance, j, order), order) for order in permutations(group))
            for shortest, order in orders if timed else orders[:1]:
                if shortest < math.inf and shortest <= longest and on_time(j, order):
                    fixed = vehicle.fixed_cost if vehicle else 0
                    price = shortest * instance.cost_per_distance + fixed
                    routes[group[0]].append((price, j, frozenset(group), load))
                    break
    return [sorted(own, key=lambda route: route[0]) for own in routes]
