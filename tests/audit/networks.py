"""The tier of a network's year: sizes, inbound costs and days, on top of the other tiers' rules.

Its truth tries every depot for every visit, and routes each day by the brute force.
"""

import itertools
import math
import random
from dataclasses import replace
from fractions import Fraction

from audit import days, small
from audit.trials import Trial
from brute_force import optimum as plain_optimum
from limited import LOAD_ROOM
from lrpbench.benchmark import solve
from lrpbench.instances import Day, Size

METHODS = ("exact", "milp-tight")


def network_instance(seed):
    draw = random.Random(f"network {seed}")
    kind = draw.choice([small.limited_instance, small.mixed_instance, days.hostile_instance])
    drawn = map(kind, itertools.count(seed, 10**10))
    instance = next(i for i in drawn if len(i.customers) <= 4 and len(i.depots) <= 3)
    return with_random_year(instance, draw)


def with_random_year(instance, draw):
    rules = draw.choice([["sizes"], ["days"], ["days", "sizes"], ["days", "sizes"]])
    unit = min(1e6, max(depot.opening_cost for depot in instance.depots) or 1)
    mean = sum(c.demand for c in instance.customers) / len(instance.customers) or 1

    def sized(depot):
        inbound = min(1e9, unit / mean * draw.choice([0, 0, draw.random()]))
        if "sizes" not in rules or draw.random() < 0.3:
            return replace(depot, inbound_cost=inbound)
        rooms = (
            depot.capacity,
            draw.choice(instance.customers).demand,
            min(1e15, 2 * depot.capacity),
        )
        rents = (min(1e15, depot.opening_cost * draw.choice([0.5, 1, 1, 3])) for _ in rooms)
        rates = (draw.choice([None, 0, min(1e9, unit / mean * draw.random())]) for _ in rooms)
        sizes = list(map(Size, "SML", rooms, rents, rates))[: draw.randint(1, 3)]
        return replace(depot, capacity=None, opening_cost=None, sizes=sizes, inbound_cost=inbound)

    def day(name):
        visited = draw.sample(instance.customers, draw.randint(1, len(instance.customers)))
        loads = {load for customer in visited for load in customer.demands}
        demand = {c.id: c.demand * draw.choice([1, 1, 0.5, 0]) for c in visited}
        further = {k: {c.id: c.demands.get(k, 0) for c in visited} for k in loads}
        return Day(name, draw.choice([1, 0.2, 50]), demand, further)

    instance = replace(instance, depots=list(map(sized, instance.depots)))
    if "days" not in rules:
        return instance
    single = draw.random() < 0.6
    year = {"days": list(map(day, "ABC"[: draw.randint(1, 2 + single)])), "single_sourcing": single}
    customers = [replace(c, demand=0, demands={}) for c in instance.customers]
    return replace(instance, customers=customers, periods=1, **year)


def optimum(instance):
    """None if there is none."""
    plans = [list(assignments(instance, day)) for day in instance.days or [None]]
    costs = (network_cost(instance, chosen) for chosen in itertools.product(*plans))
    return min(filter(math.isfinite, costs), default=None)


def assignments(instance, day):
    """Each assignment of a day: its periods, its customers with their depots, and the cost."""
    m, periods = len(instance.depots), day.periods if day else instance.periods
    places = [k for k, c in enumerate(instance.customers) if not day or c.id in day.demand]
    visited = [instance.customers[k] for k in places]
    if day:
        further = lambda c: {k: own[c.id] for k, own in day.demands.items() if c.id in own}  # noqa: E731
        visited = [replace(c, demand=day.demand[c.id], demands=further(c)) for c in visited]
    free = {"capacity": 1e15, "opening_cost": 0, "handling_cost": 0, "inbound_cost": 0, "sizes": ()}
    depots = [replace(depot, **free, must_open=False) for depot in instance.depots]
    limits = replace(instance.limits, min_depots=None, max_depots=None)
    sites = [*range(m), *(m + k for k in places)]
    for chosen in itertools.product(*(c.depots or [d.id for d in depots] for c in visited)):
        tied = [replace(c, depots=[depot]) for c, depot in zip(visited, chosen, strict=True)]
        changes = {"depots": depots, "customers": tied, "limits": limits, "periods": periods}
        if (cost := plain_optimum(instance.with_sites(sites, days=(), **changes))) is not None:
            yield periods, tied, cost


def network_cost(instance, plans):
    served = {(c.id, c.depots[0]) for _, visits, _ in plans for c in visits}
    if instance.single_sourcing and len(dict(served)) < len(served):
        return math.inf
    opened = [d for d in instance.depots if d.must_open or d.id in {depot for _, depot in served}]
    limits, total = instance.limits, sum(cost for _, _, cost in plans)
    if not (limits.min_depots or 0) <= len(opened) <= (limits.max_depots or len(opened)):
        return math.inf
    rents = (
        _rent(depot, plans) if depot in opened else depot.closing_cost for depot in instance.depots
    )
    return total + sum(rents)


def _rent(depot, plans):
    """With its handling and its supply."""
    loads = [
        sum(Fraction(str(c.demand)) for c in own if c.depots[0] == depot.id) for _, own, _ in plans
    ]
    handled = sum(periods * float(load) for (periods, _, _), load in zip(plans, loads, strict=True))
    costs = [math.inf]
    for size in depot.sizes or [depot]:
        rate = depot.handling_cost if size.handling_cost is None else size.handling_cost
        if max(loads) <= Fraction(str(size.capacity)) * LOAD_ROOM:
            costs.append(size.opening_cost + (rate + depot.inbound_cost) * handled)
    return min(costs)


def trials(seed, methods=METHODS, time_limit=None):
    instance, draw = network_instance(seed), random.Random(-seed)
    truth, found = optimum(instance), []
    for method in (method for method in METHODS if method in methods):
        settings = {"warm_start": draw.random() < 0.3}
        with small.in_process(seed):
            result = solve(
                instance, method, solver="highs", settings=settings, time_limit=time_limit
            )
        found.append(Trial.of(seed, method, result, truth))
    return found
