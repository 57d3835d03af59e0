"""The independent checker.

It shares no arithmetic with any solver: loads and rounded distances are exact fractions of the
numbers as written, and it never sees the solvers' cost matrix.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from .instance import Customer, Depot, Instance
from .limits import TOLERANCE
from .solution import Result, Route, Solution, as_solution
from .validation import plain

_EARTH_RADIUS_KM = 6371.0088
# Forgives the last binary digit of a computed demand such as 0.30000000000000004.
_LOAD_SLACK = 1 + Fraction(1, 10**12)


@dataclass(frozen=True)
class Verdict:
    """A solution's violations, and its cost as far as its ids are known.

    A leg on which there is no road makes the cost infinite.
    """

    violations: tuple[str, ...]
    opening_cost: float
    vehicle_cost: float
    travel_cost: float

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


def check(instance: Instance, solution: Solution | Result) -> Verdict:
    """Cost `solution` from its routes and name every rule that it breaks."""
    audit, solution = Audit(instance), as_solution(solution)
    routes = [route for route in solution.routes if route.customers and audit.knows(route)]
    costs = (
        math.fsum(audit.depot(depot).opening_cost for depot in audit.open_depots(solution)),
        len(routes) * instance.vehicle.fixed_cost if instance.vehicle else 0.0,
        math.fsum(leg for route in routes for leg in audit.legs(route)),
    )
    rules = (
        audit.visit_violations,
        audit.capacity_violations,
        audit.road_violations,
        audit.route_violations,
        audit.count_violations,
    )
    violations = [violation for rule in rules for violation in rule(solution)]
    cost = math.fsum(costs)
    costable = cost < math.inf and all(map(audit.knows, solution.routes))
    if costable and solution.cost is not None and not _agrees(solution.cost, cost):
        violations.append(f"stated cost is {plain(solution.cost)}, but routes cost {plain(cost)}")
    return Verdict(tuple(violations), *costs)


class Audit:
    """Loads and leg costs of routes, looked up by id."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._depots = {depot.id: k for k, depot in enumerate(instance.depots)}
        self._customers = {customer.id: k for k, customer in enumerate(instance.customers)}

    def depot(self, name: str) -> Depot:
        return self._instance.depots[self._depots[name]]

    def customer(self, name: str) -> Customer:
        return self._instance.customers[self._customers[name]]

    def knows(self, route: Route) -> bool:
        return route.depot in self._depots and all(c in self._customers for c in route.customers)

    def load(self, customers: Iterable[str]) -> Fraction:
        known = (name for name in customers if name in self._customers)
        return Fraction(sum(_exact(self.customer(name).demand) for name in known))

    def distances(self, route: Route) -> list[float]:
        """The length of each leg, the way home last. It is infinite where there is no road."""
        home = self._depots[route.depot]
        stops = [len(self._depots) + self._customers[name] for name in route.customers]
        return [_distance(self._instance, a, b) for a, b in pairwise([home, *stops, home])]

    def legs(self, route: Route) -> list[float]:
        """The travel cost of each leg."""
        rate = self._instance.cost_per_distance
        return [leg if leg == math.inf else rate * leg for leg in self.distances(route)]

    def length(self, route: Route) -> float:
        return math.fsum(self.distances(route))

    def duration(self, route: Route) -> float:
        service = math.fsum(self.customer(name).service_time for name in route.customers)
        return self.length(route) / self._instance.limits.speed + service

    def open_depots(self, solution: Solution) -> list[str]:
        """Those that run a route, and then those that must be open and run none."""
        used = (route.depot for route in solution.routes if route.customers and self.knows(route))
        forced = (depot.id for depot in self._instance.depots if depot.must_open)
        return list(dict.fromkeys((*used, *forced)))

    def visit_violations(self, solution: Solution) -> Iterator[str]:
        for number, route in enumerate(solution.routes, 1):
            if route.depot not in self._depots:
                yield f"route {number} starts at unknown depot {route.depot!r}"
            for name in route.customers:
                if name not in self._customers:
                    yield f"route {number} visits unknown customer {name!r}"
        visits = Counter(name for route in solution.routes for name in route.customers)
        for name in self._customers:
            if visits[name] == 0:
                yield f"customer {name!r} is missing: no route visits it"
            elif visits[name] > 1:
                yield f"customer {name!r} is visited {visits[name]} times"

    def capacity_violations(self, solution: Solution) -> Iterator[str]:
        vehicle = self._instance.vehicle
        loads: dict[str, list[Fraction]] = defaultdict(list)
        for number, route in enumerate(solution.routes, 1):
            load = self.load(route.customers)
            if route.customers and route.depot in self._depots:
                loads[route.depot].append(load)
            if vehicle:
                yield from _overload(f"the vehicle of route {number}", load, vehicle.capacity)
        for name, carried in loads.items():
            yield from _overload(
                f"depot {name!r}", Fraction(sum(carried)), self.depot(name).capacity
            )
            if vehicle is None and len(carried) > 1:
                yield f"depot {name!r} runs {len(carried)} routes, but has one vehicle"

    def road_violations(self, solution: Solution) -> Iterator[str]:
        for number, route in enumerate(solution.routes if self._instance.lacks_roads else (), 1):
            if route.customers and self.knows(route):
                home = f"depot {route.depot!r}"
                places = pairwise([home, *(f"customer {c!r}" for c in route.customers), home])
                for (start, end), distance in zip(places, self.distances(route), strict=True):
                    if distance == math.inf:
                        yield f"route {number} drives from {start} to {end}, where there is no road"

    def route_violations(self, solution: Solution) -> Iterator[str]:
        limits = self._instance.limits
        for what, measure, limit in (
            ("length", self.length, limits.max_route_length),
            ("duration", self.duration, limits.max_route_duration),
        ):
            for number, route in enumerate(solution.routes if limit is not None else (), 1):
                value = measure(route) if route.customers and self.knows(route) else 0.0
                if limit is not None and limit * (1 + TOLERANCE) < value < math.inf:
                    yield (
                        f"route {number} has {what} {value:.12g}, which exceeds "
                        f"max_route_{what} {limit:.12g} by {value - limit:.6g}"
                    )

    def count_violations(self, solution: Solution) -> Iterator[str]:
        limits, opened = self._instance.limits, len(self.open_depots(solution))
        routes = Counter(route.depot for route in solution.routes if route.customers)
        for depot in self._instance.depots:
            runs = f"depot {depot.id!r} runs {routes[depot.id]} route(s)"
            yield from _above(runs, routes[depot.id], "its max_vehicles", depot.max_vehicles)
        yield from _above(
            f"there are {routes.total()} routes",
            routes.total(),
            "max_vehicles",
            limits.max_vehicles,
        )
        yield from _above(f"{opened} depots are open", opened, "max_depots", limits.max_depots)
        if opened < (least := limits.min_depots or 0):
            short = f"{least - opened} short of min_depots {least}"
            yield f"{opened} depot(s) are open, which is {short}"


def _above(fact: str, number: int, name: str, limit: int | None) -> Iterator[str]:
    if limit is not None and number > limit:
        yield f"{fact}, which exceeds {name} {limit} by {number - limit}"


def _overload(what: str, load: Fraction, capacity: float) -> Iterator[str]:
    if load > _exact(capacity) * _LOAD_SLACK:
        yield f"{what} is overloaded: load {plain(float(load))} exceeds capacity {plain(capacity)}"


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
    whole = math.ceil(square * (10_000 if instance.distance == "euclidean-ceil100" else 1))
    return math.isqrt(whole - 1) + 1 if whole else 0


def _great_circle(lat_a: float, lat_b: float, lon_apart: float) -> float:
    """The spherical case of Vincenty's formula; the solvers use the haversine."""
    sin_a, cos_a, sin_b, cos_b = math.sin(lat_a), math.cos(lat_a), math.sin(lat_b), math.cos(lat_b)
    across = math.hypot(
        cos_b * math.sin(lon_apart), cos_a * sin_b - sin_a * cos_b * math.cos(lon_apart)
    )
    along = sin_a * sin_b + cos_a * cos_b * math.cos(lon_apart)
    return _EARTH_RADIUS_KM * math.atan2(across, along)
