"""The optimum of a tiny instance under every rule. It shares no code with the solvers."""

import math
from collections import Counter
from fractions import Fraction
from itertools import combinations, permutations

from daily import FEATURES, best_day

from limited import LOAD_ROOM, duration, length
from mixed import limit_of, may_serve, price


def optimum(instance):
    """Every way to give the first unserved customer a route, depth first. None if there is none."""
    n, depots, limits = len(instance.customers), instance.depots, instance.limits
    room = [Fraction(str(depot.capacity)) * LOAD_ROOM for depot in depots]
    most = [
        min(n if instance.has_fleet else 1, n if d.max_vehicles is None else d.max_vehicles)
        for d in depots
    ]
    routes, runs, best = _routes(instance), [0] * len(depots), [math.inf]
    used = Counter()

    def extend(waiting, cost):
        opened = [
            depot for depot, count in zip(depots, runs, strict=True) if count or depot.must_open
        ]
        total = cost + sum(d.opening_cost if d in opened else d.closing_cost for d in depots)
        if (
            total >= best[0]
            or len(opened) > (limits.max_depots or len(depots))
            or sum(runs) > (limits.max_vehicles or n)
        ):
            return
        if not waiting:
            best[0] = total if len(opened) >= (limits.min_depots or 0) else best[0]
            return
        for own, j, group, load, kind in routes[min(waiting)]:
            spare = not kind or used[kind.id] != kind.max_vehicles
            if group <= waiting and load <= room[j] and runs[j] < most[j] and spare:
                room[j], runs[j] = room[j] - load, runs[j] + 1
                used[kind and kind.id] += 1
                extend(waiting - group, cost + own)
                used[kind and kind.id] -= 1
                room[j], runs[j] = room[j] + load, runs[j] - 1

    extend(frozenset(range(n)), 0)
    return best[0] if best[0] < math.inf else None


def _routes(instance):
    """The allowed ones in their cheapest order, by their lowest customer."""
    n, routes = len(instance.customers), [[] for _ in instance.customers]
    for group in (group for size in range(n) for group in combinations(range(n), size + 1)):
        load = sum(Fraction(str(instance.customers[i].demand)) for i in group)
        for j in range(len(instance.depots)):
            for kind in instance.vehicle_types or [None]:
                if (cost := _cheapest(instance, kind, j, group)) is not None:
                    routes[group[0]].append((cost, j, frozenset(group), load, kind))
    return [sorted(own, key=lambda route: route[0]) for own in routes]


def _cheapest(instance, kind, depot, group):
    if kind and instance.features & FEATURES:
        day = best_day(instance, kind, depot, group)
        return day and day[0]
    order = may_serve(instance, kind, depot, group) and best_order(instance, kind, depot, group)
    return price(instance, kind, depot, order) if order else None


def best_order(instance, kind, depot, group):
    """None if no order keeps the roads, the windows and the limits."""
    longest, day = limit_of(instance, kind, "length"), limit_of(instance, kind, "duration", 1)
    lengths = {order: length(instance, depot, order) for order in permutations(group)}
    orders = sorted(
        (o for o, own in lengths.items() if own <= longest and own < math.inf), key=lengths.get
    )
    if not instance.features & {"time windows", "travel times"}:
        orders = orders[:1]
    elif kind and kind.cost_per_time:
        orders.sort(key=lambda order: price(instance, kind, depot, order))
    return next(
        (o for o in orders if (time := duration(instance, depot, o)) <= day and time < math.inf),
        None,
    )
