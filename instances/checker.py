"""The independent checker.

It shares no arithmetic with any solver: loads and rounded distances are exact fractions of the
numbers as written, and it never sees the solvers' cost matrix.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

from .instance import Customer, Depot, Instance
from .limits import TOLERANCE
from .solution import Result, Route, Solution, as_solution
from .values.times import clock_text
from .values.validation import plain

_EARTH_RADIUS_KM = 6371.0088
# Forgives the last binary digit of a computed demand such as 0.30000000000000004.
_LOAD_SLACK = 1 + Fraction(1, 10**12)


class Violation(NamedTuple):
    """`rule` is a field's name, or one of `unknown`, `missing`, `repeated`, `road` and `cost`.

    `place` is a route's number from 1, or a site's id, and is None for the whole solution.
    """

    rule: str
    place: int | str | None
    excess: float
    text: str


@dataclass(frozen=True)
class Verdict:
    """A solution's violations, and its cost as far as its ids are known.

    A leg on which there is no road makes the cost infinite.
    `details` has the violations as records.
    """

    violations: tuple[str, ...]
    opening_cost: float
    vehicle_cost: float
    travel_cost: float
    details: tuple[Violation, ...] = field(default=(), compare=False)

    @property
    def ok(self) -> bool:
        return not self.violations

    @property
    def cost(self) -> float:
        return math.fsum((self.opening_cost, self.vehicle_cost, self.travel_cost))

    def __repr__(self) -> str:
        if self.ok:
            return f"<Verdict: feasible, cost {self.cost:.10g}>"
        return f"<Verdict: {len(self.violations)} violation(s), the first: {self.violations[0]}>"


class Schedule(NamedTuple):
    """One route as it is driven. The way home is its last leg, and a missing road is infinite.

    It leaves at the earliest of the times that make it shortest. `arrivals` and `starts` have an
    entry for each customer, and one for the return.
    """

    depot: Depot
    customers: list[Customer]
    distances: list[float]
    travel_costs: list[float]
    length: float
    duration: float
    departure: float
    arrivals: list[float]
    starts: list[float]
    least_duration: float  # if it also uses the tolerance of each window


def check(instance: Instance, solution: Solution | Result) -> Verdict:
    """Cost `solution` from its routes and name every rule that it breaks."""
    return Checker(instance, as_solution(solution)).verdict()


def load_of(customers: Iterable[Customer]) -> Fraction:
    return Fraction(sum(_exact(customer.demand) for customer in customers))


class Checker:
    """Each route that has customers, and no unknown id, has a schedule under its number."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._instance, self._solution = instance, solution
        self._depots = {depot.id: k for k, depot in enumerate(instance.depots)}
        self._customers = {c.id: k for k, c in enumerate(instance.customers)}
        self._routes = dict(enumerate(solution.routes, 1))
        self.schedules = {
            number: self._schedule(route)
            for number, route in self._routes.items()
            if route.customers and self._knows(route)
        }
        used = [schedule.depot for schedule in self.schedules.values()]
        self.open_depots = list(dict.fromkeys(used + [d for d in instance.depots if d.must_open]))

    def verdict(self) -> Verdict:
        vehicle, schedules = self._instance.vehicle, self.schedules.values()
        costs = (
            math.fsum(depot.opening_cost for depot in self.open_depots),
            len(schedules) * vehicle.fixed_cost if vehicle else 0.0,
            math.fsum(cost for schedule in schedules for cost in schedule.travel_costs),
        )
        found = (
            *self._visits(),
            *self._capacities(),
            *self._roads(),
            *self._windows(),
            *self._route_limits(),
            *self._counts(),
            *self._stated_cost(math.fsum(costs)),
        )
        return Verdict(tuple(violation.text for violation in found), *costs, found)

    def _knows(self, route: Route) -> bool:
        return route.depot in self._depots and all(c in self._customers for c in route.customers)

    def _known_customers(self, route: Route) -> list[Customer]:
        known = (name for name in route.customers if name in self._customers)
        return [self._instance.customers[self._customers[name]] for name in known]

    def _schedule(self, route: Route) -> Schedule:
        instance, home = self._instance, self._depots[route.depot]
        stops = [len(self._depots) + self._customers[name] for name in route.customers]
        legs, depot = list(pairwise([home, *stops, home])), instance.depots[home]
        distances = [_distance(instance, *leg) for leg in legs]
        costs = [d if d == math.inf else instance.cost_per_distance * d for d in distances]
        customers, length = self._known_customers(route), math.fsum(distances)
        if instance.time_matrix is None:
            speed = instance.limits.speed
            times, driving = [distance / speed for distance in distances], length / speed
        else:
            times = [float(instance.time_matrix[leg]) for leg in legs]
            driving = math.fsum(times)
        busy = driving + math.fsum(customer.service_time for customer in customers)
        delay, waiting = _best_delay(depot, customers, times, 0)
        departure = (depot.earliest or 0) + delay
        timing = departure, *_drive(departure, customers, times)
        least = busy + _best_delay(depot, customers, times, TOLERANCE)[1]
        return Schedule(depot, customers, distances, costs, length, busy + waiting, *timing, least)

    def _visits(self) -> Iterator[Violation]:
        for number, route in self._routes.items():
            strangers = (name for name in route.customers if name not in self._customers)
            unknown = [f"visits unknown customer {name!r}" for name in strangers]
            if route.depot not in self._depots:
                unknown.insert(0, f"starts at unknown depot {route.depot!r}")
            yield from (Violation("unknown", number, 1, f"route {number} {u}") for u in unknown)
        visits = Counter(name for route in self._routes.values() for name in route.customers)
        for name in self._customers:
            who = f"customer {name!r}"
            if (times := visits[name]) == 0:
                yield Violation("missing", name, 1, f"{who} is missing: no route visits it")
            elif times > 1:
                yield Violation("repeated", name, times - 1, f"{who} is visited {times} times")

    def _capacities(self) -> Iterator[Violation]:
        vehicle = self._instance.vehicle
        loads: dict[str, list[Fraction]] = defaultdict(list)
        for number, route in self._routes.items():
            load = load_of(self._known_customers(route))
            if route.customers and route.depot in self._depots:
                loads[route.depot].append(load)
            if vehicle:
                whose = f"the vehicle of route {number}"
                yield from _overload("vehicle_capacity", number, whose, load, vehicle.capacity)
        for name, carried in loads.items():
            depot, load = self._instance.depots[self._depots[name]], Fraction(sum(carried))
            yield from _overload("capacity", name, f"depot {name!r}", load, depot.capacity)
            if vehicle is None and len(carried) > 1:
                text = f"depot {name!r} runs {len(carried)} routes, but has one vehicle"
                yield Violation("vehicle", name, len(carried) - 1, text)

    def _roads(self) -> Iterator[Violation]:
        for number, schedule in self.schedules.items():
            if schedule.length == math.inf:
                home = f"depot {schedule.depot.id!r}"
                places = pairwise([home, *(f"customer {c.id!r}" for c in schedule.customers), home])
                for (start, end), distance in zip(places, schedule.distances, strict=True):
                    if distance == math.inf:
                        leg = f"route {number} drives from {start} to {end}"
                        yield Violation("road", number, 1, f"{leg}, where there is no road")

    def _windows(self) -> Iterator[Violation]:
        for number, schedule in self.schedules.items():
            sites: list[Depot | Customer] = [*schedule.customers, schedule.depot]
            for site, start in zip(sites, schedule.starts, strict=True):
                if site.latest is not None and site.latest * (1 + TOLERANCE) < start < math.inf:
                    yield self._lateness(number, site, start, site.latest)

    def _lateness(
        self, route: int, site: Depot | Customer, time: float, latest: float
    ) -> Violation:
        def when(moment: float) -> str:
            return clock_text(moment, unit, exact=True) if clock else f"{moment:.12g}"

        unit, clock = self._instance.time_unit, self._instance.clock_times
        what = "is back at depot" if isinstance(site, Depot) else "reaches customer"
        late = f"{time - latest:.6g}{f' {unit}' * bool(unit)} after its latest time {when(latest)}"
        text = f"route {route} {what} {site.id!r} late: at {when(time)}, which is {late}"
        return Violation("latest", site.id, time - latest, text)

    def _route_limits(self) -> Iterator[Violation]:
        for what, (number, schedule) in product(("length", "duration"), self.schedules.items()):
            value = getattr(schedule, what)
            limit = getattr(self._instance.limits, f"max_route_{what}")
            least = schedule.least_duration if what == "duration" else value
            if limit is not None and limit * (1 + TOLERANCE) < least and schedule.length < math.inf:
                text = (
                    f"route {number} has {what} {value:.12g}, which exceeds "
                    f"max_route_{what} {limit:.12g} by {value - limit:.6g}"
                )
                yield Violation(f"max_route_{what}", number, value - limit, text)

    def _counts(self) -> Iterator[Violation]:
        limits, opened = self._instance.limits, len(self.open_depots)
        routes = Counter(route.depot for route in self._routes.values() if route.customers)
        for depot in self._instance.depots:
            runs = f"depot {depot.id!r} runs {routes[depot.id]} route(s)"
            yield from _above("max_vehicles", depot.id, runs, routes[depot.id], depot.max_vehicles)
        total, most = routes.total(), limits.max_vehicles
        yield from _above("max_vehicles", None, f"there are {total} routes", total, most)
        most, least = limits.max_depots, limits.min_depots or 0
        yield from _above("max_depots", None, f"{opened} depots are open", opened, most)
        if (short := least - opened) > 0:
            text = f"{opened} depot(s) are open, which is {short} short of min_depots {least}"
            yield Violation("min_depots", None, short, text)

    def _stated_cost(self, cost: float) -> Iterator[Violation]:
        stated = self._solution.cost
        costable = cost < math.inf and all(map(self._knows, self._routes.values()))
        if costable and stated is not None and not _agrees(stated, cost):
            text = f"stated cost is {plain(stated)}, but routes cost {plain(cost)}"
            yield Violation("cost", None, abs(stated - cost), text)


def _drive(
    departure: float, customers: list[Customer], times: list[float]
) -> tuple[list[float], list[float]]:
    """The arrivals, and the starts of service. The last of each is the return."""
    arrivals, starts = [departure + times[0]], []
    for customer, onward in zip(customers, times[1:], strict=True):
        starts.append(max(arrivals[-1], customer.earliest or 0))
        arrivals.append(starts[-1] + customer.service_time + onward)
    return arrivals, [*starts, arrivals[-1]]


def _best_delay(
    depot: Depot, customers: list[Customer], times: list[float], tolerance: float
) -> tuple[float, float]:
    """How much later than its depot opens a route should leave, and how long it then still waits.

    Leaving later saves waiting, until some stop would be late (Savelsbergh, 1992).
    """
    if math.inf in times:
        return 0.0, 0.0
    sites: list[Depot | Customer] = [*customers, depot]
    waited, slack = 0.0, math.inf
    arrivals, starts = _drive(depot.earliest or 0, customers, times)
    for site, arrival, start in zip(sites, arrivals, starts, strict=True):
        waited += start - arrival
        if site.latest is not None:
            slack = min(slack, waited + site.latest * (1 + tolerance) - start)
    delay = max(0.0, min(slack, waited))
    return delay, waited - delay


def _above(
    rule: str, depot: str | None, fact: str, number: int, limit: int | None
) -> Iterator[Violation]:
    if limit is not None and number > limit:
        text = f"{fact}, which exceeds {'its ' * bool(depot)}{rule} {limit} by {number - limit}"
        yield Violation(rule, depot, number - limit, text)


def _overload(
    rule: str, place: int | str, whose: str, load: Fraction, capacity: float
) -> Iterator[Violation]:
    if load > _exact(capacity) * _LOAD_SLACK:
        text = (
            f"{whose} is overloaded: load {plain(float(load))} exceeds capacity {plain(capacity)}"
        )
        yield Violation(rule, place, float(load - _exact(capacity)), text)


def _exact(number: float) -> Fraction | int:
    return int(number) if number.is_integer() else Fraction(repr(number))


def _agrees(stated: float, cost: float) -> bool:
    """A stated cost may be rounded, to two decimals or more."""
    decimals = max(2, -int(Decimal(repr(stated)).as_tuple().exponent))
    return abs(stated - cost) <= 0.5 * 10.0**-decimals + 1e-10 * cost


def _distance(instance: Instance, start: int, end: int) -> float:
    if instance.matrix is not None:
        return float(instance.matrix[start, end])
    a, b = instance.sites[start], instance.sites[end]
    assert a.x is not None and a.y is not None and b.x is not None and b.y is not None
    if instance.distance == "great-circle":
        return _great_circle(*map(math.radians, (a.y, b.y, b.x - a.x)))
    square = (_exact(a.x) - _exact(b.x)) ** 2 + (_exact(a.y) - _exact(b.y)) ** 2
    if instance.distance == "euclidean":
        return math.sqrt(square)
    if instance.distance == "euclidean-round":
        return (math.isqrt(math.floor(4 * square)) + 1) // 2  # halves go up
    if instance.distance == "euclidean-round1":
        return (math.isqrt(math.floor(400 * square)) + 1) // 2 / 10
    if instance.distance == "euclidean-trunc1":
        return math.isqrt(math.floor(100 * square)) / 10
    whole = math.ceil(square * (10_000 if instance.distance == "euclidean-ceil100" else 1))
    return math.isqrt(whole - 1) + 1 if whole else 0


def _great_circle(lat_a: float, lat_b: float, lon_apart: float) -> float:
    """The spherical case of Vincenty's formula; the solvers use the haversine."""
    sin_a, cos_a, sin_b, cos_b = math.sin(lat_a), math.cos(lat_a), math.sin(lat_b), math.cos(lat_b)
    north = cos_a * sin_b - sin_a * cos_b * math.cos(lon_apart)
    across = math.hypot(cos_b * math.sin(lon_apart), north)
    along = sin_a * sin_b + cos_a * cos_b * math.cos(lon_apart)
    return _EARTH_RADIUS_KM * math.atan2(across, along)
