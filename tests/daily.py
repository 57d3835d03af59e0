"""Random rules of a vehicle's day, and a day's duration and price by the manual's words alone."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise, permutations

from limited import ROOM, TIME_ROOM, leg_time, length, moment, shortest_time, window
from mixed import limit_of, may_serve, rate_of

RULES = ("trips", "reloads", "releases", "speeds", "shifts")
FEATURES = {"trips", "release times", "speed factors", "shifts"}


def day_length(instance, depot, trips):
    return math.fsum(length(instance, depot, trip) for trip in trips)


def day_duration(instance, kind, depot, trips):
    """The shortest over all departures, or infinity if the day is late whenever it begins."""
    m, sites, steps, ends = len(instance.depots), instance.sites, [], []
    opens, closes = zip(window(sites[depot]), window(kind), strict=True)
    closing = min((end for end in closes if end is not False), default=False)
    for trip in trips:
        path = [depot, *(m + i for i in trip), depot]
        if math.inf in (times := [leg_time(instance, a, b) for a, b in pairwise(path)]):
            return math.inf
        if steps:
            steps[-1] += Fraction(kind.reload_time)
        stays = [0, *(sites[k].service_time for k in path[1:-1])]
        legs = zip(times, stays, strict=True)
        steps += [Fraction(t) / Fraction(kind.speed_factor) + Fraction(s) for t, s in legs]
        goods = [moment(sites[k].release_time, -1) for k in path[1:-1]]
        ends += [(max(*opens, *goods), False), *(window(sites[k]) for k in path[1:-1])]
    return shortest_time([step / TIME_ROOM for step in steps], [*ends, (0, closing)])


def day_price(instance, kind, depot, trips):
    """In all periods, whether or not it keeps the rules."""
    m, customers = len(instance.depots), [instance.customers[i] for trip in trips for i in trip]
    cost = kind.fixed_cost + day_length(instance, depot, trips) * rate_of(instance, kind)
    cost += instance.depots[depot].handling_cost * math.fsum(c.demand for c in customers)
    if kind.cost_per_time:
        paths = ([depot, *(m + i for i in trip), depot] for trip in trips)
        driving = math.fsum(leg_time(instance, *arc) for path in paths for arc in pairwise(path))
        stays = math.fsum(c.service_time for c in customers) + (len(trips) - 1) * kind.reload_time
        cost += kind.cost_per_time * (driving / kind.speed_factor + stays)
    return instance.periods * cost


def keeps_time(instance, kind, depot, trips):
    time = day_duration(instance, kind, depot, trips)
    return time < math.inf and time <= limit_of(instance, kind, "duration", 1)


def best_day(instance, kind, depot, group):
    """Its price and its trips, from all orders and all places for reloads; or None."""
    parts = (part for size in range(len(group)) for part in combinations(group, size + 1))
    carried = {frozenset(part) for part in parts if may_serve(instance, kind, depot, part)}
    cuts = [
        c
        for k in range(min(kind.max_trips, len(group)))
        for c in combinations(range(1, len(group)), k)
    ]
    days = (
        [order[a:b] for a, b in pairwise([0, *cut, len(group)])]
        for order in permutations(group)
        for cut in cuts
    )
    longest = min(limit_of(instance, kind, "length"), 1e300)
    priced = sorted(
        (day_price(instance, kind, depot, trips), trips)
        for trips in days
        if carried.issuperset(map(frozenset, trips))
        and day_length(instance, depot, trips) <= longest
    )
    return next((day for day in priced if keeps_time(instance, kind, depot, day[1])), None)


def with_random_days(instance, draw, rules=None):
    """For an instance with vehicle types. Limits are near what a random day needs, or just that."""
    rules = rules or draw.choice([[draw.choice(RULES)], ["trips", *draw.sample(RULES, 2)], RULES])
    n, m, nodes = len(instance.customers), len(instance.depots), range(len(instance.sites))
    legs = [x for a in nodes for b in nodes if 0 < (x := leg_time(instance, a, b)) < 1e12]
    unit, opening = draw.choice(legs or [1.0]), max(d.earliest or 0 for d in instance.depots)

    def perhaps(rule, *values):
        return draw.choice(values) if rule in rules and draw.random() < 0.7 else None

    def released(customer):
        ways = [leg_time(instance, j, m + instance.customers.index(customer)) for j in range(m)]
        last = opening + 3 * unit if customer.latest is None else customer.latest - min(ways)
        time = perhaps("releases", 0, last, last, opening + (last - opening) * draw.random())
        return replace(customer, release_time=min(1e14, max(0, time or 0)))

    def varied(kind):
        start = perhaps("shifts", None, opening + unit, opening + unit / 3)
        return replace(
            kind,
            max_trips=perhaps("trips", 2, 3, 9) or perhaps("reloads", 2) or 1,
            reload_time=perhaps("reloads", unit, unit / 3, 1e9 * (draw.random() < 0.2)) or 0,
            speed_factor=perhaps("speeds", 0.5, 0.8, 1.3, 3) or 1,
            earliest=start,
            latest=perhaps("shifts", None, (start or opening) + unit * draw.choice([3, 6, 20])),
        )

    def limited(kind):
        group = sorted(draw.sample(range(n), min(n, 3)), key=lambda i: customers[i].earliest or 0)
        day = draw.randrange(m), list(filter(None, [group[:1], group[1:]]))
        share = draw.choice([1, 1, 1 - 1e-6, 1.4])
        time, way = day_duration(instance, kind, *day) * ROOM, day_length(instance, *day)
        if time < 1e14 and draw.random() < 0.5:
            kind = replace(kind, max_route_duration=time * share)
        return (
            replace(kind, max_route_length=way * share)
            if way < 1e14 and draw.random() < 0.15
            else kind
        )

    customers = list(map(released, instance.customers))
    instance = replace(instance, customers=customers)
    return replace(instance, vehicle_types=[limited(varied(t)) for t in instance.vehicle_types])
