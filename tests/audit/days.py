"""The tier of a vehicle's day: trips, reloads, release times, speed factors and shifts.

Three of four instances are hostile, and small enough for the brute force. The fourth has 9 to 12
customers, and its truth comes from a list of all days. There a search must cut and branch.
"""

import contextlib
import itertools
import math
import random
from dataclasses import replace
from unittest.mock import patch

import numpy as np
from daily import day_price, keeps_time, with_random_days
from scipy import sparse

from audit import listing, small
from audit.trials import Trial
from brute_force import optimum
from limited import UNIX, on_a_later_clock
from lrpbench.benchmark import solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import Customer, Depot, Instance, Limits, Route, Solution, VehicleType
from lrpbench.models.trip_price import bounding, pricing
from mixed import RULES, with_random_fleet

METHODS = ("trip-price", "branch-price", "milp-tight")


def hostile_instance(seed):
    draw = random.Random(f"days {seed}")
    kind = draw.choice([small.limited_instance, small.timed_instance, small.timed_instance])
    instance = next(i for k in itertools.count(seed, 10**9) if len((i := kind(k)).customers) <= 5)
    if draw.random() < 0.7:
        depots = [replace(d, max_vehicles=None, must_open=False) for d in instance.depots]
        instance = replace(instance, depots=depots, limits=Limits(speed=instance.limits.speed))
    if draw.random() < 0.2 and all((s.latest or s.earliest or 0) < 1e12 for s in instance.sites):
        instance = on_a_later_clock(instance, UNIX)
    rules = ["types", *draw.sample(RULES, draw.choice([0, 2, 5]))]
    return with_random_days(with_random_fleet(instance, draw, rules), draw)


def busy_instance(seed):
    """A day has room for about four customers. Its times are whole, so floats add them exactly."""
    draw = random.Random(f"busy {seed}")
    n, m, timed = draw.randint(9, 12), draw.choice([2, 2, 3]), draw.random() < 0.6
    points = [(draw.randint(0, 40), draw.randint(0, 40)) for _ in range(n + m)]
    matrix = [[round(math.dist(a, b)) + draw.randint(0, 6) for b in points] for a in points]

    def customer(i):
        opens = draw.randint(0, 300)
        closes, goods = opens + draw.choice([60, 100, 250]), draw.choice([0, opens])
        times = {"earliest": opens, "latest": closes, "release_time": goods} if timed else {}
        return Customer(f"c{i}", draw.randint(3, 9), service_time=draw.randint(25, 40), **times)

    def vehicle(t):
        return VehicleType(
            f"T{t}",
            draw.randint(9, 17),
            draw.choice([0, 30, 90]),
            cost_per_time=draw.choice([0, 0.5]),
            max_vehicles=draw.choice([None, 2]) if t else None,
            max_route_duration=draw.randint(200, 250),
            max_trips=draw.choice([2, 3, 3]),
            reload_time=draw.choice([0, 10, 25]),
            speed_factor=draw.choice([1, 2, 0.5]) if t else 1,
            earliest=draw.choice([None, 100]) if t and timed else None,
        )

    customers = list(map(customer, range(n)))
    room = math.ceil(sum(c.demand for c in customers) * draw.uniform(1.1, 2.2) / m)
    depots = [Depot(f"D{j}", room, draw.randint(10, 90)) for j in range(m)]
    depots[0] = replace(depots[0], max_vehicles=draw.choice([None, None, 1, 2]))
    types = list(map(vehicle, range(draw.choice([1, 2]))))
    return Instance(f"busy-{seed}", depots, customers, "matrix", matrix=matrix, vehicle_types=types)


def _days(instance, kind, depot):
    """All orders and reloads that the loads allow, and that are not surely too long or late."""
    m, times = len(instance.depots), (instance.matrix / kind.speed_factor).tolist()

    def onward(trips, load, busy, clock):
        served, last = {i for trip in trips for i in trip}, m + trips[-1][-1] if trips else depot
        for i, c in ((i, c) for i, c in enumerate(instance.customers) if i not in served):
            ways = []
            if trips and load + c.demand <= kind.capacity:
                ways.append(([*trips[:-1], [*trips[-1], i]], load, times[last][m + i]))
            if len(trips) < kind.max_trips:
                home = (times[last][depot] + kind.reload_time) * bool(trips)
                ways.append(([*trips, [i]], 0, home + times[depot][m + i]))
            for longer, carried, way in ways:
                start, spent = max(clock + way, c.earliest or 0), busy + way + c.service_time
                if spent <= kind.max_route_duration and start <= (c.latest or math.inf):
                    if spent + times[m + i][depot] <= kind.max_route_duration:
                        yield longer
                    yield from onward(longer, carried + c.demand, spent, start + c.service_time)

    return onward([], 0, 0, 0)


def listed_optimum(instance):
    """The optimum or None, and a solution that costs a little more if there is one."""
    rivals = {}
    for (t, kind), j in itertools.product(
        enumerate(instance.vehicle_types), range(len(instance.depots))
    ):
        for trips in _days(instance, kind, j):
            group = tuple(sorted(itertools.chain(*trips)))
            rivals.setdefault((t, j, group), []).append(
                (day_price(instance, kind, j, trips), trips)
            )

    def allowed(key):
        kind = instance.vehicle_types[key[0]]
        return (day for day in sorted(rivals[key]) if keeps_time(instance, kind, key[1], day[1]))

    best = {key: day for key in rivals if (day := next(allowed(key), None))}
    types, depots, groups = zip(*best, strict=True)
    visits = [[i in group for group in groups] for i in range(len(instance.customers))]
    costs, visits = (
        np.array([cost for cost, _ in best.values()]),
        sparse.csc_array(1.0 * np.array(visits)),
    )
    found, chosen = listing.cheapest(
        instance, listing.Listed(np.array(types), np.array(depots), groups, costs, visits)
    )
    days = {key: best[key] for key in map(list(best).__getitem__, chosen)}
    worse = [(d[0] - days[k][0], k, d) for k in days for d in allowed(k) if d[0] > days[k][0] + 0.1]
    return found, _solution(instance, days | dict([min(worse)[1:]])) if worse else None


def _solution(instance, days):
    depots, customers, types = instance.depots, instance.customers, instance.vehicle_types
    return Solution(
        [
            Route(depots[j].id, (), types[t].id, [[customers[i].id for i in own] for own in trips])
            for (t, j, _), (_, trips) in days.items()
        ]
    )


def trials(seed, methods=METHODS, time_limit=None):
    draw, near, runs = (
        random.Random(-seed),
        None,
        [("trip-price", "usual"), ("trip-price", "cramped")],
    )
    if seed % 4 == 3:
        for instance in map(busy_instance, itertools.count(seed, 10**7)):
            with contextlib.suppress(listing.UndecidedError):
                truth, near = listed_optimum(instance)
                break
    else:
        truth = optimum(instance := hostile_instance(seed))
        runs += [("branch-price", "usual"), *(("milp-tight", solver) for solver in small.SOLVERS)]
    found = []
    for method, variant in runs:
        settings = {"warm_start": seed % 4 != 3 and draw.random() < 0.5}
        start, solver = (
            draw.choice([near, near, None]),
            variant if variant in small.SOLVERS else "highs",
        )
        if method in methods and not BUILTIN[method].lacks(instance):
            with _cramped(draw) if variant == "cramped" else small.in_process(seed):
                result = solve(
                    instance,
                    method,
                    solver=solver,
                    settings=settings,
                    start=start,
                    time_limit=time_limit,
                )
            found.append(Trial.of(seed, f"{method}/{variant}", result, truth))
    return found


@contextlib.contextmanager
def _cramped(draw):
    """As on a large instance: pricing stops early, thinning gives up, and cuts leave a gap."""
    efforts = {"_WANTED": draw.choice([1, 3]), "_THINNING_WORK": draw.choice([0, 10**6])}
    with (
        patch.multiple(pricing, **efforts, _STEPS=draw.choice([2, 48])),
        patch.multiple(bounding, _KEPT_DAYS=5, _MOST_ROWS=draw.choice([0, 300])),
    ):
        yield
