"""Holds a network against the dates of a history, or against more demand."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...instances import Day, Instance, Result, Solution, check
from ..campaigns.campaign import Task
from .defining import day_with_demand
from .network import Network
from .searches import Searches

_AT_A_TIME = 100  # dates, since each has its own matrices


@dataclass(frozen=True)
class DateTest:
    """`overflows` is by depot, with each customer at its own. Its routes may have been sought.

    If it is `reassigned`, its customers were let change their depots for that day.
    """

    day: Day
    overflows: Mapping[str, float]
    result: Result | None = None
    reassigned: bool = False

    @property
    def served(self) -> bool:
        return self.result is not None and self.result.solution is not None

    @property
    def holds(self) -> bool:
        """As far as it was tested."""
        return not (self.overflows or self.reassigned) and (self.served or self.result is None)

    @property
    def vehicles(self) -> Counter[str | None]:
        return (
            Counter(route.vehicle_type for route in self.result.routes)
            if self.result
            else Counter()
        )

    @property
    def cost(self) -> float | None:
        """Of one run of its routes."""
        cost = self.result.cost if self.result else None
        return cost and cost / self.day.periods


def on_every_date(
    network: Network, dates: Sequence[Day], plan: Solution, searches: Searches
) -> list[DateTest]:
    """Dates with the same orders are routed once."""
    distinct = {date.orders: date for date in reversed(dates)}
    tests = _routed(network, list(distinct.values())[::-1], plan, searches)
    found = {test.day.orders: test for test in tests}
    return [_on(date, found[date.orders]) for date in dates]


def _on(date: Day, test: DateTest) -> DateTest:
    result = test.result
    if result and result.solution:
        cost = (test.cost or 0) * date.periods
        result = replace(
            result, solution=result.solution.at_cost(cost), status="feasible", bound=None
        )
    return replace(test, day=date, result=result)


def with_more_demand(
    network: Network, dates: Sequence[Day], factor: float, plan: Solution, searches: Searches
) -> list[DateTest]:
    """Loads are held against the depots on every date. Only the telling ones are routed."""
    planned = days_of(network.instance)
    days = [day_with_demand(day, factor) for day in dates or planned]
    tests = {day.id: DateTest(day, network.overflows(day)) for day in days}
    worst = max(tests.values(), key=lambda test: sum(test.overflows.values()))
    telling = {day.id for day in planned} | {worst.day.id}
    routed = _routed(network, [day for day in days if day.id in telling], plan, searches)
    return list((tests | {test.day.id: test for test in routed}).values())


def days_of(instance: Instance) -> Sequence[Day]:
    """Without any, it has one."""
    customers = instance.customers
    names = {name for customer in customers for name in customer.demands}
    further = {name: {c.id: c.demands.get(name, 0) for c in customers} for name in names}
    return instance.days or [
        Day("day", instance.periods, {c.id: c.demand for c in customers}, further)
    ]


def _routed(
    network: Network, days: Sequence[Day], plan: Solution, searches: Searches
) -> list[DateTest]:
    tests = {day.id: DateTest(day, network.overflows(day)) for day in days}
    for tied in (True, False) if network.depot_of and len(network.sizes) > 1 else (True,):
        waiting = [t.day for t in tests.values() if not (t.served or (tied and t.overflows))]
        for name, result in _results(network, waiting, tied, plan, searches):
            tests[name] = replace(tests[name], result=result, reassigned=not tied)
    return list(tests.values())


def _results(
    network: Network, days: Sequence[Day], tied: bool, plan: Solution, searches: Searches
) -> Iterator[tuple[str, Result]]:
    setup_of = searches.of_dates(network.instance)

    def task(day: Day) -> Task:
        own = network.on(day, tied)
        start = Solution([replace(r, day=None) for r in plan.routes if r.day in (day.id, None)])
        start, setup = replace(start, supply_routes=plan.supply_routes), setup_of(own)
        return Task(own, setup, setup.seeds[0], start if check(own, start).ok else None)

    for first in range(0, len(days), _AT_A_TIME):
        yield from searches.results({d.id: task(d) for d in days[first : first + _AT_A_TIME]})
