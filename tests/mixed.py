"""Random mixed fleets and network costs, and the price of a route by the manual's words alone."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from limited import LOAD_ROOM, ROOM, duration, leg_time, length
from lrpbench.instances import VehicleType

RULES = ("types", "numbers", "bases", "limits", "time", "loads", "access")
RULES += ("depots", "handling", "closing", "periods")


def with_random_fleet(instance, draw, rules=None):
    """By default with one rule alone, or with many together. No type is larger than the vehicle."""
    rules = rules or draw.choice(
        [[draw.choice(RULES)], draw.sample(RULES, 4), draw.sample(RULES, 8)]
    )
    n, m = len(instance.customers), len(instance.depots)
    groups = (draw.sample(range(n), min(n, draw.randint(1, 4))) for _ in range(9))
    samples = [(draw.randrange(m), group) for group in groups]
    lengths = [own for sample in samples if 0 < (own := length(instance, *sample)) < 1e13] or [10]
    unit = min(lengths) / 4
    if set(rules) & set(RULES[:7]):
        instance = _with_types(instance, draw, rules, samples, lengths)
    ids, mean = [d.id for d in instance.depots], sum(c.demand for c in instance.customers) / n
    depots = [
        replace(
            depot,
            handling_cost=("handling" in rules)
            * min(1e9, unit * draw.choice([0, 1, draw.random()]) / (mean or 1)),
            closing_cost=("closing" in rules) * depot.opening_cost * draw.choice([0, 1, 0.3]),
        )
        for depot in instance.depots
    ]
    customers = [replace(c, depots=_some(ids, draw, "depots" in rules)) for c in instance.customers]
    periods = draw.choice([250, 0.1, 52.18]) if "periods" in rules else 1
    return replace(instance, depots=depots, customers=customers, periods=periods)


def _some(ids, draw, wanted, chance=0.3):
    count = draw.randint((len(ids) + 1) // 2, max(1, len(ids) - 1))
    return draw.sample(ids, count) if wanted and draw.random() < chance else None


def _with_types(instance, draw, rules, samples, lengths):
    n, total = len(instance.customers), sum(c.demand for c in instance.customers)
    room = (
        instance.vehicle.capacity
        if instance.vehicle
        else max(d.capacity for d in instance.depots) or 1
    )
    names = ["kg", "m3"][: draw.randint(1, 2) * ("loads" in rules)]
    weight = draw.choice(
        [lambda: draw.randint(0, 9), lambda: draw.randint(1, 9) * 0.1, draw.random]
    )
    loads = [{name: weight() for name in names} for _ in range(n)]
    days = [own * ROOM for sample in samples if (own := duration(instance, *sample)) < 1e13] or [
        None
    ]

    def perhaps(rule, value, chance=0.6):
        return value if rule in rules and draw.random() < chance else None

    def kind(number):
        group = draw.sample(range(n), min(n, draw.randint(2, 4)))
        exact = sum(instance.customers[i].demand for i in group)
        held = {
            name: max(sum(loads[i][name] for i in group), max(own[name] for own in loads))
            for name in names
        }
        return VehicleType(
            f"T{number}",
            min(room, draw.choice([exact, exact * (1 - 1e-9), room * 0.6]) or room)
            if number
            else room,
            min(lengths) * draw.choice([0, 0.1, 0.5, draw.random()]),
            draw.choice([None, 0.5, 0.7, 1.3, 2] * 4 + [0, 1e3] * (n < 10)),
            perhaps("time", instance.limits.speed * draw.choice([0.35, 1])) or 0,
            perhaps("numbers", draw.randint(0, 2) + (0 if number else math.ceil(total / room))),
            _some([d.id for d in instance.depots], draw, "bases" in rules, 0.6),
            perhaps(
                "limits", draw.choice(lengths) * draw.choice([1, 1 - 1e-6]), 0.7 if number else 0.2
            ),
            perhaps("limits", draw.choice(days), 0.7 if number else 0.2),
            {name: amount for name, amount in held.items() if draw.random() < 0.85},
        )

    types = [kind(number) for number in range(draw.choice([1, 2, 2, 3, 3]))]
    draw.shuffle(types)
    customers = [
        replace(c, demands=own, vehicle_types=_some([t.id for t in types], draw, "access" in rules))
        for c, own in zip(instance.customers, loads, strict=True)
    ]
    return replace(instance, vehicle=None, vehicle_types=types, customers=customers)


def rate_of(instance, kind):
    given = kind and kind.cost_per_distance
    return instance.cost_per_distance if given is None else given


def limit_of(instance, kind, name, room=ROOM):
    stated = (getattr(owner, f"max_route_{name}", None) for owner in (instance.limits, kind))
    return min((limit * room for limit in stated if limit is not None), default=math.inf)


def may_serve(instance, kind, depot, group):
    """By the loads and the rules of access, which ignore the order."""
    customers, home = [instance.customers[i] for i in group], instance.depots[depot].id
    loads = [([c.demand for c in customers], v.capacity) for v in (kind, instance.vehicle) if v]
    named = kind.capacities.items() if kind else ()
    loads += [([c.demands.get(name, 0) for c in customers], room) for name, room in named]
    lists = [(home, own.depots) for own in (*customers, kind) if own]
    lists += [(kind.id, c.vehicle_types) for c in customers if kind]
    return all(allowed is None or name in allowed for name, allowed in lists) and all(
        sum(Fraction(str(load)) for load in own) <= Fraction(str(room)) * LOAD_ROOM
        for own, room in loads
    )


def price(instance, kind, depot, order):
    """Of a route in all periods, whether or not it keeps the rules."""
    customers, vehicle = [instance.customers[i] for i in order], kind or instance.vehicle
    path = [depot, *(len(instance.depots) + i for i in order), depot]
    cost = length(instance, depot, order) * rate_of(instance, kind)
    cost += instance.depots[depot].handling_cost * math.fsum(c.demand for c in customers)
    if kind and kind.cost_per_time:
        driving = math.fsum(leg_time(instance, a, b) for a, b in pairwise(path))
        cost += kind.cost_per_time * (driving + math.fsum(c.service_time for c in customers))
    return instance.periods * (cost + (vehicle.fixed_cost if vehicle else 0))
