"""Combines the better days of two plans."""

from collections import defaultdict
from collections.abc import Iterator

from ....instances.checker import Checker
from ....instances.instance import Instance
from ....instances.solution import Solution
from .decisions import DayId


def crossed(instance: Instance, plan: Solution, other: Solution) -> Solution:
    """The first, with each group of days that is cheaper in the other. It may need other sizes."""
    ours, theirs = (_costs_by_day(instance, own) for own in (plan, other))
    groups = _bound_together(instance, plan, other)
    taken = {day for days in groups if sum(theirs[d] - ours[d] for d in days) < 0 for day in days}
    kept = (route for route in plan.routes if route.day not in taken)
    return Solution([*kept, *(route for route in other.routes if route.day in taken)])


def _costs_by_day(instance: Instance, plan: Solution) -> defaultdict[DayId, float]:
    costs = defaultdict[DayId, float](float)
    for number, own in Checker(instance, plan).schedules.items():
        others = own.vehicle_cost + own.time_cost + own.handling_cost + own.inbound_cost
        costs[plan.routes[number - 1].day] += sum(own.travel_costs) + others
    return costs


def _bound_together(instance: Instance, plan: Solution, other: Solution) -> Iterator[set[DayId]]:
    """Days go together if they share a customer whose depot differs between the plans."""
    days, depots = defaultdict[str, set[DayId]](set), defaultdict[str, set[str]](set)
    for route in (*plan.routes, *other.routes) if instance.single_sourcing else ():
        for customer in route.customers:
            days[customer].add(route.day)
            depots[customer].add(route.depot)
    group_of = {day: {day} for day in instance.by_day}
    for customer in (customer for customer, own in depots.items() if len(own) > 1):
        group = set[DayId]().union(*(group_of[day] for day in days[customer]))
        group_of |= dict.fromkeys(group, group)
    yield from {id(group): group for group in group_of.values()}.values()
