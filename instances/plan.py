"""A solution in the terms of those who carry it out: costs, depots, routes and stops."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import starmap
from typing import Any

from .checker import Checker, Schedule, load_of
from .checker.supply import Delivery
from .errors import InputError
from .instance import UNLIMITED, Instance
from .plants import Plant
from .sites import Customer, Depot, Size
from .solution import Solution
from .user_problem import ProblemSpec, check
from .values.times import clock_text

Record = dict[str, Any]
FURTHER_LOAD = "load:"  # before its name, as a key


def _percent(part: float, whole: float) -> float | None:
    return 100 * part / whole if 0 < whole < UNLIMITED else None


def _cleaned(wait: float, route: Schedule) -> float:
    """What is left of a wait that a later departure has saved may be the last binary digit."""
    return wait if wait > 1e-12 * route.duration else 0.0


def _visits(route: Schedule) -> list[tuple[int, Customer]]:
    """Each with the leg that leads to it."""
    return [(leg, site) for leg, site in enumerate(route.ends) if isinstance(site, Customer)]


def _name(site: Plant | Depot | Customer) -> str:
    return site.name or site.id


class Plan:
    """The facts of a feasible solution, as a record for each cost, depot, route and stop."""

    def __init__(self, instance: Instance, solution: Solution, problem: ProblemSpec = None) -> None:
        checker = Checker(instance, solution)
        self.instance, self._open = instance, checker.open_depots
        self._sizes, self._supply = checker.sizes, list(checker.supply.deliveries.values())
        self.verdict = check(instance, solution, problem) if problem else checker.verdict()
        if not self.verdict.ok:
            raise InputError(f"the solution is not feasible: {self.verdict.violations[0]}")
        self._timed = instance.has_windows or instance.time_matrix is not None
        self._reloading = "trips" in instance.features or solution.has_reloads
        self._timed |= self._reloading and instance.depends_on_time
        visited = (c for day in instance.by_day.values() for c in day.customers)
        self._loads = sorted({name for c in visited for name in c.demands})
        self._routes = list(enumerate(checker.schedules.values(), 1))
        self._days = [solution.routes[number - 1].day for number in checker.schedules]

    def parts(self) -> dict[str, list[Record]]:
        depots = list(map(self._depot, self._open))
        routes = list(starmap(self._route, self._routes))
        trips = [record for route in self._routes for record, _ in self._trips(*route)]
        own = {"costs": self._costs(), "depots": depots, "routes": routes}
        own |= ({"trips": trips} if self._reloading else {}) | {"stops": self._stops()}
        return own | (self._first_echelon() if self.instance.plants else {})

    def _first_echelon(self) -> dict[str, list[Record]]:
        routes = list(starmap(self._supply_route, enumerate(self._supply, 1)))
        stops = [
            {"plant": own.plant.id, "supply_route": number, "stop": stop, "depot": depot.id}
            | {"load": float(load), "depot_name": _name(depot)}
            for number, own in enumerate(self._supply, 1)
            for stop, (depot, load) in enumerate(zip(own.depots, own.loads, strict=True), 1)
        ]
        plants = [self._plant(plant, routes) for plant in self.instance.plants]
        return {"plants": plants, "supply_routes": routes, "supply_stops": stops}

    def _plant(self, plant: Plant, routes: list[Record]) -> Record:
        own = [route for route in routes if route["plant"] == plant.id]
        load, running = (math.fsum(route[key] for route in own) for key in ("load", "total_cost"))
        return (
            {"plant": plant.id, "open": bool(own), "routes": len(own), "load": load}
            | {"capacity": self._capacity(plant), "opening_cost": plant.opening_cost}
            | self._position(plant)
            | {"plant_name": _name(plant), "fill_percent": _percent(load, plant.capacity)}
            | {"total_cost": running + plant.opening_cost * bool(own)}
        )

    def _supply_route(self, number: int, route: Delivery) -> Record:
        assert self.instance.supply_vehicle
        load, length = float(sum(route.loads)), math.fsum(route.distances)
        return (
            {"plant": route.plant.id, "supply_route": number, "depots": len(route.depots)}
            | {"load": load, "travel_cost": route.travel_cost, "length": length}
            | {"plant_name": _name(route.plant), **self._km(length)}
            | {"fill_percent": _percent(load, self.instance.supply_vehicle.capacity)}
            | {"vehicle_cost": route.vehicle_cost}
            | {"total_cost": route.vehicle_cost + route.travel_cost}
        )

    def closed_depots(self) -> list[Record]:
        return [
            {"depot": depot.id, "capacity": self._capacity(depot)}
            | self._position(depot)
            | {"depot_name": _name(depot)}
            | self._if_used("closing costs", closing_cost=depot.closing_cost)
            for depot in self.instance.depots
            if depot not in self._open
        ]

    def features(self) -> Iterator[Record]:
        """As in GeoJSON; the coordinates are degrees only if the instance's are.

        Where vehicles reload, each trip is a line of its own.
        """

        def feature(kind: str, shape: str, coordinates: Any, record: Record) -> Record:
            geometry = {"type": shape, "coordinates": coordinates}
            return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | record}

        for depot in self.instance.depots:
            record = self._depot(depot) | {"open": depot in self._open}
            yield feature("depot", "Point", [depot.x, depot.y], record)
        customers = (customer for _, route in self._routes for customer in route.customers)
        for customer, stop in zip(customers, self._stops(), strict=True):
            yield feature("customer", "Point", [customer.x, customer.y], stop)
        for number, route in self._routes:
            for own, stops in self._trips(number, route):
                sites: list[Depot | Customer] = [route.depot, *stops, route.depot]
                record = own if self._reloading else self._route(number, route)
                yield feature("route", "LineString", [[s.x, s.y] for s in sites], record)
        first = self._first_echelon()
        for plant, record in zip(self.instance.plants, first["plants"], strict=True):
            yield feature("plant", "Point", [plant.x, plant.y], record)
        for way, record in zip(self._supply, first["supply_routes"], strict=True):
            home = [way.plant.x, way.plant.y]
            points = [home, *([depot.x, depot.y] for depot in way.depots), home]
            yield feature("supply_route", "LineString", points, record)

    def _costs(self) -> list[Record]:
        parts = self.verdict.parts | {"total": self.verdict.cost}
        return [
            {"item": item, "cost": cost, "share_percent": _percent(cost, self.verdict.cost)}
            for item, cost in parts.items()
        ]

    def _stops(self) -> list[Record]:
        """`travel_cost` is that of the leg to the stop; the way home is in the route's."""
        return [
            self._which(number, route)
            | ({"trip": 1 + leg - stop} if self._reloading else {})
            | {"stop": stop + 1, "customer": customer.id}
            | {"demand": customer.demand, "travel_cost": route.travel_costs[leg]}
            | self._position(customer)
            | {"depot_name": _name(route.depot), "customer_name": _name(customer)}
            | self._km(route.distances[leg])
            | self._visit(route, leg, customer)
            | self._vehicle(route, [customer])
            for number, route in self._routes
            for stop, (leg, customer) in enumerate(_visits(route))
        ]

    def _depot(self, depot: Depot) -> Record:
        """Its routes and its load are those of its busiest day."""
        own = [(number, route) for number, route in self._routes if route.depot is depot]
        routes, served = list(starmap(self._route, own)), [c for _, r in own for c in r.customers]
        by_day = (
            [c for k, r in own if self._days[k - 1] == day for c in r.customers]
            for day in self.instance.by_day
        )
        load, size = float(max(map(load_of, by_day))), self._sizes.get(depot.id)
        built = size or depot
        paid = size.opening_cost if size else depot.closing_cost
        handling = math.fsum(route.handling_cost for _, route in own)
        return {
            "depot": depot.id,
            **({"size": size.id} if size and depot.sizes else {}),
            "routes": max(Counter(self._days[k - 1] for k, _ in own).values(), default=0),
            "customers": len({customer.id for customer in served}),
            "load": load,
            "capacity": self._capacity(built),
            "opening_cost": built.opening_cost,
            **self._position(depot),
            "depot_name": _name(depot),
            **self._km(math.fsum(route["length"] for route in routes)),
            "fill_percent": _percent(load, built.capacity),
            "total_cost": math.fsum([paid, *(route["total_cost"] for route in routes)]),
            **self._if_used("handling costs", handling_cost=handling),
            **self._inbound(math.fsum(route.inbound_cost for _, route in own)),
        }

    def _route(self, number: int, route: Schedule) -> Record:
        """Without a fleet, the vehicle carries what its depot holds. The fullest trip counts."""
        vehicle, load = route.vehicle_type or self.instance.vehicle, float(load_of(route.customers))
        travel, fixed = math.fsum(route.travel_costs), route.vehicle_cost
        heaviest = float(max(map(load_of, route.trips)))
        return {
            **self._which(number, route),
            **({"periods": route.periods} if self.instance.days else {}),
            **({"trips": len(route.trips)} if self._reloading else {}),
            "customers": len(route.customers),
            "load": load,
            "travel_cost": travel,
            "length": route.length,
            "duration": route.duration,
            "depot_name": _name(route.depot),
            **self._km(route.length),
            "fill_percent": _percent(heaviest, (vehicle or self._sizes[route.depot.id]).capacity),
            "vehicle_cost": fixed,
            "total_cost": fixed
            + travel
            + route.time_cost
            + route.handling_cost
            + route.inbound_cost,
            **self._day(route),
            **self._vehicle(route, route.customers),
            **self._if_used("time costs", time_cost=route.time_cost),
            **self._if_used("handling costs", handling_cost=route.handling_cost),
            **self._inbound(route.inbound_cost),
        }

    def _which(self, number: int, route: Schedule) -> Record:
        day = {"day": self._days[number - 1]} if self.instance.days else {}
        return day | {"depot": route.depot.id, "route": number}

    def _inbound(self, cost: float) -> Record:
        return {"inbound_cost": cost} if self.verdict.inbound_cost else {}

    def _trips(self, number: int, route: Schedule) -> Iterator[tuple[Record, list[Customer]]]:
        times, vehicle = route.times, route.vehicle_type or self.instance.fleet[0]
        first, departure = 0, times.departure
        for trip, customers in enumerate(route.trips, 1):
            legs, load = slice(first, last := first + len(customers) + 1), float(load_of(customers))
            back = times.arrivals[last - 1] - vehicle.reload_time * (trip < len(route.trips))
            record = {
                **self._which(number, route),
                "trip": trip,
                "customers": len(customers),
                "load": load,
                "fill_percent": _percent(load, vehicle.capacity),
                "travel_cost": math.fsum(route.travel_costs[legs]),
                "length": (length := math.fsum(route.distances[legs])),
                "depot_name": _name(route.depot),
                **self._km(length),
                "departure": self._when(departure),
                "return": self._when(back),
            }
            yield record | self._vehicle(route, customers), customers
            first, departure = last, times.starts[last - 1]

    def _vehicle(self, route: Schedule, customers: list[Customer]) -> Record:
        """Its type, and the further loads of these customers."""
        kind = {"vehicle_type": route.vehicle_type.id} if route.vehicle_type else {}
        return kind | {
            f"{FURTHER_LOAD}{name}": float(load_of(customers, name)) for name in self._loads
        }

    def _if_used(self, feature: str, **facts: float) -> Record:
        return facts if feature in self.instance.features else {}

    def _day(self, route: Schedule) -> Record:
        own = route.times
        times = {"departure": self._when(own.departure), "return": self._when(own.starts[-1])}
        return times | {"wait": _cleaned(math.fsum(own.waits), route)} if self._timed else {}

    def _visit(self, route: Schedule, leg: int, customer: Customer) -> Record:
        own = route.times
        arrival, start = own.arrivals[leg], own.starts[leg]
        times = {"arrival": self._when(arrival), "wait": _cleaned(own.waits[leg], route)}
        moments = {"start": start, "earliest": customer.earliest, "latest": customer.latest}
        if "release times" in self.instance.features:
            moments["release_time"] = customer.release_time
        return times | {key: self._when(v) for key, v in moments.items()} if self._timed else {}

    def _when(self, time: float | None) -> float | str | None:
        clock = self.instance.clock_times and time is not None
        return clock_text(time or 0, self.instance.time_unit) if clock else time

    def _capacity(self, depot: Plant | Depot | Size) -> float | None:
        return depot.capacity if depot.capacity < UNLIMITED else None

    def _km(self, length: float) -> Record:
        factor = self.instance.km_per_unit
        return {"distance_km": length * factor} if factor else {}

    def _position(self, site: Plant | Depot | Customer) -> Record:
        if self.instance.geographic:
            return {"lat": site.y, "lon": site.x}
        return {} if site.x is None else {"x": site.x, "y": site.y}
