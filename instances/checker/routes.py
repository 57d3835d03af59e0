"""The routes of one day, and every rule that they break."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise, product

from ..fields import owner_of
from ..instance import Instance
from ..limits import TOLERANCE
from ..sites import Customer, Depot
from ..solution import Route
from ..values.times import clock_text
from ..values.validation import plain
from ..vehicles import VehicleType
from .arithmetic import exact
from .schedule import Schedule, closing_time, load_of, schedule_of
from .verdict import Violation

# Forgives the last binary digit of a computed demand such as 0.30000000000000004.
_LOAD_SLACK = 1 + Fraction(1, 10**12)


class RouteChecker:
    """Each route that has customers, and no unknown id, has a schedule under its number."""

    def __init__(self, instance: Instance, routes: Mapping[int, Route]) -> None:
        self._instance, self._routes = instance, routes
        self._depots = {depot.id: k for k, depot in enumerate(instance.depots)}
        self._customers = {c.id: k for k, c in enumerate(instance.customers)}
        self._types = {vehicle.id: vehicle for vehicle in instance.vehicle_types}
        self.knows_all = all(map(self._knows, routes.values()))
        self.schedules = {
            number: self._schedule(route)
            for number, route in routes.items()
            if route.customers and self._knows(route)
        }

    def violations(self) -> Iterator[Violation]:
        yield from self._visits()
        yield from self._capacities()
        yield from self._access()
        yield from self._roads()
        yield from self._windows()
        yield from self._route_limits()
        yield from self._counts()

    def _type_of(self, route: Route) -> VehicleType | None:
        """Where there is only one, a route need not name it."""
        if route.vehicle_type is None and len(self._types) == 1:
            return self._instance.vehicle_types[0]
        return self._types.get(route.vehicle_type or "")

    def _type_is_clear(self, route: Route) -> bool:
        needless = route.vehicle_type is None and not (self._types and route.customers)
        return needless or self._type_of(route) is not None

    def _knows(self, route: Route) -> bool:
        sites = route.depot in self._depots and all(c in self._customers for c in route.customers)
        return sites and self._type_is_clear(route)

    def _known_customers(self, names: Sequence[str]) -> list[Customer]:
        known = (name for name in names if name in self._customers)
        return [self._instance.customers[self._customers[name]] for name in known]

    def _schedule(self, route: Route) -> Schedule:
        visits = [[self._customers[name] for name in trip] for trip in route.trips]
        return schedule_of(self._instance, self._depots[route.depot], visits, self._type_of(route))

    def _visits(self) -> Iterator[Violation]:
        for number, route in self._routes.items():
            strangers = (name for name in route.customers if name not in self._customers)
            unknown = [f"visits unknown customer {name!r}" for name in strangers]
            if route.depot not in self._depots:
                unknown.insert(0, f"starts at unknown depot {route.depot!r}")
            if not self._type_is_clear(route):
                vehicle = route.vehicle_type
                unknown.append(
                    f"has unknown vehicle type {vehicle!r}" if vehicle else "names no vehicle type"
                )
            yield from (Violation("unknown", number, 1, f"route {number} {u}") for u in unknown)
        visits = Counter(name for route in self._routes.values() for name in route.customers)
        for name in self._customers:
            who = f"customer {name!r}"
            if (times := visits[name]) == 0:
                yield Violation("missing", name, 1, f"{who} is missing: no route visits it")
            elif times > 1:
                yield Violation("repeated", name, times - 1, f"{who} is visited {times} times")

    def _capacities(self) -> Iterator[Violation]:
        loads: dict[str, list[Fraction | int]] = defaultdict(list)
        for number, route in self._routes.items():
            trips = list(map(self._known_customers, route.trips))
            carried = list(map(load_of, trips))
            if route.customers and route.depot in self._depots:
                loads[route.depot].append(sum(carried))
            yield from self._trips(number, route, trips, carried)
        for name, carried in loads.items():
            depot, load = self._instance.depots[self._depots[name]], sum(carried)
            yield from overload("capacity", name, f"depot {name!r}", load, depot.capacity)
            if not self._instance.has_fleet and len(carried) > 1:
                text = f"depot {name!r} runs {len(carried)} routes, but has one vehicle"
                yield Violation("vehicle", name, len(carried) - 1, text)

    def _trips(
        self, number: int, route: Route, trips: list[list[Customer]], loads: list[Fraction | int]
    ) -> Iterator[Violation]:
        vehicle = self._type_of(route) or self._instance.fleet[0]
        fact = f"route {number} has {len(trips)} trips"
        yield from above("max_trips", number, fact, len(trips), vehicle.max_trips)
        for trip, (customers, load) in enumerate(zip(trips, loads, strict=True), 1):
            whose = f"the vehicle of route {number}" + (f" on trip {trip}" if trips[1:] else "")
            if self._instance.has_fleet:
                yield from overload("vehicle_capacity", number, whose, load, vehicle.capacity)
            for name, room in vehicle.capacities.items():
                further = load_of(customers, name)
                yield from overload("capacities", number, whose, further, room, f" in {name!r}")

    def _access(self) -> Iterator[Violation]:
        for number, schedule in self.schedules.items():
            depot, vehicle = schedule.depot.id, schedule.vehicle_type
            if vehicle and vehicle.depots and depot not in vehicle.depots:
                text = f"route {number} starts at depot {depot!r}, which has no type {vehicle.id!r}"
                yield Violation("depots", number, 1, text)
            for customer in schedule.customers:
                who = f"route {number} serves customer {customer.id!r}, who does not allow the"
                if customer.depots and depot not in customer.depots:
                    yield Violation("depots", customer.id, 1, f"{who} depot {depot!r}")
                if vehicle and customer.vehicle_types and vehicle.id not in customer.vehicle_types:
                    yield Violation("vehicle_types", customer.id, 1, f"{who} type {vehicle.id!r}")

    def _roads(self) -> Iterator[Violation]:
        for number, schedule in self.schedules.items():
            if schedule.length == math.inf:
                places = pairwise(
                    f"{owner_of(s)} {s.id!r}" for s in (schedule.depot, *schedule.ends)
                )
                for (start, end), distance in zip(places, schedule.distances, strict=True):
                    if distance == math.inf:
                        leg = f"route {number} drives from {start} to {end}"
                        yield Violation("road", number, 1, f"{leg}, where there is no road")

    def _windows(self) -> Iterator[Violation]:
        for number, schedule in self.schedules.items():
            times, closes = schedule.times, closing_time(schedule.depot, schedule.vehicle_type)
            for site, start, by in zip(schedule.ends, times.starts, times.lateness, strict=True):
                if by and (latest := closes if site is schedule.depot else site.latest) is not None:
                    yield self._lateness(number, site, start, latest, by)

    def _lateness(
        self, route: int, site: Depot | Customer, time: float, latest: float, by: float
    ) -> Violation:
        def when(moment: float) -> str:
            return clock_text(moment, unit, exact=True) if clock else f"{moment:.15g}"

        unit, clock = self._instance.time_unit, self._instance.clock_times
        what = "is back at depot" if isinstance(site, Depot) else "reaches customer"
        limit = "its latest time" if latest == site.latest else "the end of its shift,"
        late = f"{by:.6g}{f' {unit}' if unit else ''} after {limit} {when(latest)}"
        text = f"route {route} {what} {site.id!r} late: at {when(time)}, which is {late}"
        return Violation("latest", site.id, by, text)

    def _route_limits(self) -> Iterator[Violation]:
        for what, (number, schedule) in product(("length", "duration"), self.schedules.items()):
            value = getattr(schedule, what)
            owners = self._instance.limits, schedule.vehicle_type
            stated = (getattr(owner, f"max_route_{what}", None) for owner in owners)
            limit = min((own for own in stated if own is not None), default=None)
            least = schedule.times.least_duration if what == "duration" else value / (1 + TOLERANCE)
            if limit is not None and limit < least and schedule.length < math.inf:
                text = (
                    f"route {number} has {what} {value:.12g}, which exceeds "
                    f"max_route_{what} {limit:.12g} by {value - limit:.6g}"
                )
                yield Violation(f"max_route_{what}", number, value - limit, text)

    def _counts(self) -> Iterator[Violation]:
        limits = self._instance.limits
        routes = Counter(route.depot for route in self._routes.values() if route.customers)
        for depot in self._instance.depots:
            runs = f"depot {depot.id!r} runs {routes[depot.id]} route(s)"
            yield from above("max_vehicles", depot.id, runs, routes[depot.id], depot.max_vehicles)
        types = Counter(self._type_of(route) for route in self._routes.values() if route.customers)
        for vehicle in self._types.values():
            runs = f"vehicle type {vehicle.id!r} runs {types[vehicle]} route(s)"
            yield from above("max_vehicles", vehicle.id, runs, types[vehicle], vehicle.max_vehicles)
        total, most = routes.total(), limits.max_vehicles
        yield from above("max_vehicles", None, f"there are {total} routes", total, most)


def above(
    rule: str, owner: int | str | None, fact: str, number: int, limit: int | None
) -> Iterator[Violation]:
    if limit is not None and number > limit:
        text = f"{fact}, which exceeds {'its ' if owner else ''}{rule} {limit} by {number - limit}"
        yield Violation(rule, owner, number - limit, text)


def holds(capacity: float, load: Fraction | int) -> bool:
    room = exact(capacity)
    return load <= room or load <= room * _LOAD_SLACK  # the first test is far quicker


def overload(
    rule: str, place: int | str, whose: str, load: Fraction | int, capacity: float, unit: str = ""
) -> Iterator[Violation]:
    if not holds(capacity, load):
        amounts = f"load {plain(float(load))} exceeds capacity {plain(capacity)}"
        text = f"{whose} is overloaded{unit}: {amounts}"
        yield Violation(rule, place, float(load - exact(capacity)), text)
