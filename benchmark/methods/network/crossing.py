"""Combines the better days of two plans."""

from collections import defaultdict
from collections.abc import Iterator

from ....instances.checker import check
from ....instances.instance import Instance
from ....instances.solution import Solution
from .decisions import DayId


def crossed(instance: Instance, plan: Solution, other: Solution) -> Solution:
    """The first, with each group of days from the other that makes it cheaper. It has its cost."""
    plan = plan.at_cost(check(instance, plan.at_cost(None)).cost)
    groups = list(_bound_together(instance, plan, other))
    for days in groups if len(groups) > 1 else ():
        kept = (route for route in plan.routes if route.day not in days)
        mixed = Solution([*kept, *(route for route in other.routes if route.day in days)])
        if (verdict := check(instance, mixed)).ok and verdict.cost < (plan.cost or 0):
            plan = mixed.at_cost(verdict.cost)
    return plan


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
