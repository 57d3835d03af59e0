"""Plans that overflow on no date of a history, though they are costed on its typical days."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ...instances import Day, Instance, Solution, check
from ..campaigns.campaign import Task
from ..starts import repaired
from .assigning import for_all_dates
from .defining import Case, with_only, with_ties
from .network import Network
from .searches import Searches

_MENDING = 0.5  # of a scenario's limit, for each search
_MOST_GUARDS, _GUARD_WEIGHT = 3, 1e-4  # dates that a search must serve, and their share of periods


class Held(NamedTuple):
    """Its network has a depot for every customer of the history, and its plan has its cost."""

    plan: Solution
    network: Network


class Holding:
    def __init__(self, instance: Instance, dates: Sequence[Day], searches: Searches) -> None:
        self._instance, self._dates, self._searches = instance, dates, searches

    def first(self, plans: Iterable[Solution]) -> Held | None:
        """The cheapest that holds with every customer that it visits at its depot."""
        for plan in sorted(plans, key=lambda plan: plan.cost or 0):
            planned = Network.of(self._instance, plan)
            if not self._overflows(planned):
                network = for_all_dates(planned, self._dates)
                if planned.depot_of.items() <= network.depot_of.items() and not self._overflows(
                    network
                ):
                    return Held(plan, network)
        return None

    def as_it_is(self, plan: Solution) -> Held:
        """For one that does not hold."""
        planned = Network.of(self._instance, plan)
        placed = for_all_dates(planned, self._dates).depot_of
        return Held(plan, replace(planned, depot_of={**placed, **planned.depot_of}))

    def _overflows(self, network: Network) -> bool:
        return any(map(network.overflows, self._dates))

    def mended(self, plans: Sequence[Solution]) -> Iterator[Solution]:
        """For those that overflow, plans from the same depots that may not."""
        tasks = (task for plan in plans if not self.first([plan]) for task in self._tasks(plan))
        named = {f"for every date, {number}": task for number, task in enumerate(tasks, 1)}
        typical = self._instance.by_day
        for _, result in sorted(self._searches.results(named), key=lambda pair: pair[0]):
            plan = Solution([route for route in result.routes if route.day in typical])
            if (verdict := check(self._instance, plan)).ok:
                yield plan.at_cost(verdict.cost)

    def _tasks(self, plan: Solution) -> Iterator[Task]:
        """One routes an assignment that holds. One is free, but serves the worst dates too."""
        planned = self.as_it_is(plan).network
        if self._overflows(network := for_all_dates(planned, self._dates)):
            return
        fixed = _at_its_sizes(network)
        guarded = replace(fixed, days=[*fixed.days, *self._guards(planned)])
        for instance, tied in ((fixed, True), (guarded, False)):
            narrow = with_ties(instance, network.depot_of)
            own = narrow if tied else instance
            setup = self._searches.setup(
                Case("best", own, solving=self._searches.able(own), share=_MENDING)
            )
            yield Task(own, setup, setup.seeds[0], repaired(narrow, Solution(plan.routes)))

    def _guards(self, network: Network) -> list[Day]:
        """They count for next to nothing, and only keep the depots from overflowing."""
        days = self._instance.days
        others = (
            d for d in self._dates if network.overflows(d) and d.id not in self._instance.by_day
        )
        worst = sorted(others, key=lambda date: -sum(network.overflows(date).values()))
        periods = _GUARD_WEIGHT * math.fsum(day.periods for day in days)
        return [replace(date, periods=periods) for date in worst[:_MOST_GUARDS]]


def _at_its_sizes(network: Network) -> Instance:
    own, chosen = with_only(network.instance, network.sizes), network.sizes
    depots = [
        replace(d, sizes=[chosen[d.id]], current_size="") if d.sizes and d.id in chosen else d
        for d in own.depots
    ]
    return replace(own, depots=depots)
