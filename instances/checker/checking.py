"""Costs a solution from its routes, and finds every rule that it breaks."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from ..instance import Instance
from ..sites import Depot, Size
from ..solution import Result, Solution, as_solution
from ..values.validation import plain
from .routes import RouteChecker, above, holds
from .schedule import Schedule, load_of
from .supply import SupplyChecker
from .verdict import Verdict, Violation


def check(instance: Instance, solution: Solution | Result) -> Verdict:
    """Cost `solution` from its routes and name every rule that it breaks."""
    return Checker(instance, as_solution(solution)).verdict()


class Checker:
    """What the days share. `sizes` has each open depot's, and `schedules` go by number."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._instance, self._solution = instance, solution
        self._routes = dict(enumerate(solution.routes, 1))
        self._days = {
            day: RouteChecker(own, {k: r for k, r in self._routes.items() if r.day == day})
            for day, own in instance.by_day.items()
        }
        driven = dict(sorted(pair for own in self._days.values() for pair in own.schedules.items()))
        used = [schedule.depot for schedule in driven.values()]
        self.open_depots = list(dict.fromkeys(used + [d for d in instance.depots if d.must_open]))
        self.sizes = {depot.id: self._size_of(depot) for depot in self.open_depots}
        self.schedules = {number: self._at_its_size(own) for number, own in driven.items()}
        loads = defaultdict[str, Fraction | int](int)
        for route in driven.values() if instance.plants else ():
            loads[route.depot.id] += load_of(route.customers)
        for depot in solution.open_depots:  # also where a route has an unknown id
            loads.setdefault(depot, 0)
        self.supply = SupplyChecker(instance, solution.supply_routes, loads)

    def _size_of(self, depot: Depot) -> Size:
        """The cheapest that holds each day's load, handling included; or else the largest."""
        if not depot.sizes:
            return depot.options[0]
        loads, yearly = [], []
        for day, own in self._days.items():
            routes = (route for route in own.schedules.values() if route.depot is depot)
            loads.append(load_of(customer for route in routes for customer in route.customers))
            yearly.append(self._instance.by_day[day].periods * float(loads[-1]))
        fitting = (size for size in depot.options if holds(size.capacity, max(loads)))
        largest, handled = max(depot.options, key=lambda size: size.capacity), math.fsum(yearly)
        return min(
            fitting,
            key=lambda s: s.opening_cost + (s.handling_cost or 0) * handled,
            default=largest,
        )

    def _at_its_size(self, route: Schedule) -> Schedule:
        if not route.depot.sizes:
            return route
        rate, load = self.sizes[route.depot.id].handling_cost or 0, float(load_of(route.customers))
        return route._replace(handling_cost=route.periods * rate * load)

    def verdict(self) -> Verdict:
        costed = self._costs()
        found = (
            *self._of_days(),
            *self._sources(),
            *self._counts(),
            *self.supply.violations(),
            *self._stated_cost(costed.cost),
        )
        routes = list(map(self.schedules.get, self._routes))
        return replace(
            costed,
            violations=tuple(one.text for one in found),
            details=found,
            legs=[route.distances if route else [] for route in routes],
            arrivals=[route.times.arrivals if route else [] for route in routes],
        )

    def _costs(self) -> Verdict:
        routes, supplies = self.schedules.values(), self.supply.deliveries.values()
        closed = (depot for depot in self._instance.depots if depot.id not in self.sizes)
        return Verdict(
            (),
            math.fsum(size.opening_cost for size in self.sizes.values()),
            math.fsum(route.vehicle_cost for route in routes),
            math.fsum(cost for route in routes for cost in route.travel_costs),
            time_cost=math.fsum(route.time_cost for route in routes),
            handling_cost=math.fsum(route.handling_cost for route in routes),
            closing_cost=math.fsum(depot.closing_cost for depot in closed),
            inbound_cost=math.fsum(route.inbound_cost for route in routes),
            sizes={depot.id: self.sizes[depot.id].id for depot in self.open_depots if depot.sizes},
            plant_cost=math.fsum(plant.opening_cost for plant in self.supply.open_plants),
            supply_cost=math.fsum(own.vehicle_cost + own.travel_cost for own in supplies),
        )

    def _of_days(self) -> Iterator[Violation]:
        for number, route in self._routes.items():
            if route.day not in self._days and route.customers:
                fault = f"has unknown day {route.day!r}" if route.day else "names no day"
                yield Violation("unknown", number, 1, f"route {number} {fault}")
        for day, own in self._days.items():
            for found in own.violations():
                yield found._replace(text=f"on day {day!r}, {found.text}") if day else found

    def _sources(self) -> Iterator[Violation]:
        depots = defaultdict[str, dict[str, None]](dict)
        for route in self._routes.values() if self._instance.days else ():
            for customer in route.customers:
                depots[customer][route.depot] = None
        for customer, own in depots.items():
            if len(own) > 1 and self._instance.single_sourcing:
                text = f"customer {customer!r} is served from {' and '.join(map(repr, own))}"
                yield Violation("single_sourcing", customer, len(own) - 1, f"{text}, not from one")

    def _counts(self) -> Iterator[Violation]:
        limits, opened = self._instance.limits, len(self.open_depots)
        most, least = limits.max_depots, limits.min_depots or 0
        yield from above("max_depots", None, f"{opened} depots are open", opened, most)
        if (short := least - opened) > 0:
            text = f"{opened} depot(s) are open, which is {short} short of min_depots {least}"
            yield Violation("min_depots", None, short, text)

    def _stated_cost(self, cost: float) -> Iterator[Violation]:
        dated = all(route.day in self._days for route in self._routes.values() if route.customers)
        if dated and all(own.knows_all for own in self._days.values()) and self.supply.knows_all:
            yield from misstated(self._solution.cost, cost)


def misstated(stated: float | None, cost: float) -> Iterator[Violation]:
    if cost < math.inf and stated is not None and not agrees(stated, cost):
        text = f"stated cost is {plain(stated)}, but routes cost {plain(cost)}"
        yield Violation("cost", None, abs(stated - cost), text)


def agrees(stated: float, cost: float) -> bool:
    """A stated cost may be rounded, to two decimals or more."""
    decimals = max(2, -int(Decimal(repr(stated)).as_tuple().exponent))
    return abs(stated - cost) <= 0.5 * 10.0**-decimals + 1e-10 * cost
