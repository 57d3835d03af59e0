"""Makes routes of days or sizes fit a changed instance."""

from ....heuristics.repair import repaired
from ....instances.checker import check
from ....instances.instance import Instance
from ....instances.solution import Route, Solution
from .decisions import Decisions


def repaired_network(instance: Instance, start: Solution) -> Solution | None:
    """The days are repaired in turn, the heaviest first. Any depot may take its largest size."""
    if check(instance, start).ok:
        return start
    largest, routes = instance.at_largest_sizes(), list[Route]()
    decisions, by_day = Decisions.of(largest), largest.by_day
    for day in sorted(by_day, key=lambda day: -by_day[day].total_demand):
        plain = decisions.on(day, 1.0)
        if not (
            found := plain.instance and repaired(plain.instance, plain.start(start.routes, {}))
        ):
            return None
        plan = plain.plan(found)
        decisions, routes = decisions.following(plan), [*routes, *plan.routes]
    return Solution(routes) if check(instance, Solution(routes)).ok else None
