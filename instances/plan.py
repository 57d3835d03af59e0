"""A solution in the terms of those who carry it out: costs, depots, routes and stops."""

import math
from collections.abc import Iterator
from typing import Any

from .checker import Audit, check
from .errors import InputError
from .instance import UNLIMITED, Customer, Depot, Instance
from .solution import Route, Solution

Record = dict[str, Any]


def _percent(part: float, whole: float) -> float | None:
    return 100 * part / whole if 0 < whole < UNLIMITED else None


class Plan:
    """The facts of a feasible solution, as a record for each cost, depot, route and stop."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.instance, self._audit = instance, Audit(instance)
        self.verdict = check(instance, solution)
        if not self.verdict.ok:
            raise InputError(f"the solution is not feasible: {self.verdict.violations[0]}")
        self.open = self._audit.open_depots(solution)
        self._routes = list(enumerate((route for route in solution.routes if route.customers), 1))

    def parts(self) -> dict[str, list[Record]]:
        depots = [self._depot(self._audit.depot(name)) for name in self.open]
        routes = [self._route(number, route) for number, route in self._routes]
        return {"costs": self._costs(), "depots": depots, "routes": routes, "stops": self._stops()}

    def closed_depots(self) -> list[Record]:
        return [
            {"depot": depot.id, "capacity": self._capacity(depot)}
            | self._position(depot)
            | {"depot_name": depot.name or depot.id}
            for depot in self.instance.depots
            if depot.id not in self.open
        ]

    def features(self) -> Iterator[Record]:
        """As in GeoJSON; the coordinates are degrees only if the instance's are."""

        def feature(kind: str, shape: str, coordinates: Any, record: Record) -> Record:
            geometry = {"type": shape, "coordinates": coordinates}
            return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | record}

        for depot in self.instance.depots:
            record = self._depot(depot) | {"open": depot.id in self.open}
            yield feature("depot", "Point", [depot.x, depot.y], record)
        for stop in self._stops():
            customer = self._audit.customer(stop["customer"])
            yield feature("customer", "Point", [customer.x, customer.y], stop)
        for number, route in self._routes:
            home = self._audit.depot(route.depot)
            sites: list[Depot | Customer] = [
                home,
                *map(self._audit.customer, route.customers),
                home,
            ]
            line = [[site.x, site.y] for site in sites]
            yield feature("route", "LineString", line, self._route(number, route))

    def _costs(self) -> list[Record]:
        parts = {
            "opening": self.verdict.opening_cost,
            "vehicles": self.verdict.vehicle_cost,
            "travel": self.verdict.travel_cost,
            "total": self.verdict.cost,
        }
        return [
            {"item": item, "cost": cost, "share_percent": _percent(cost, self.verdict.cost)}
            for item, cost in parts.items()
        ]

    def _stops(self) -> list[Record]:
        """`travel_cost` is that of the leg to the stop; the way home is in the route's."""
        records = []
        for number, route in self._routes:
            legs = zip(
                route.customers, self._audit.legs(route), self._audit.distances(route), strict=False
            )
            for stop, (name, cost, length) in enumerate(legs, 1):
                customer = self._audit.customer(name)
                record = {"depot": route.depot, "route": number, "stop": stop, "customer": name}
                record |= {"demand": customer.demand, "travel_cost": cost} | self._position(
                    customer
                )
                record |= {"depot_name": self._name(route), "customer_name": customer.name or name}
                records.append(record | self._km(length))
        return records

    def _depot(self, depot: Depot) -> Record:
        routes = [self._route(*entry) for entry in self._routes if entry[1].depot == depot.id]
        served = [
            c for _, route in self._routes if route.depot == depot.id for c in route.customers
        ]
        load, paid = float(self._audit.load(served)), depot.opening_cost * (depot.id in self.open)
        return {
            "depot": depot.id,
            "routes": len(routes),
            "customers": len(served),
            "load": load,
            "capacity": self._capacity(depot),
            "opening_cost": depot.opening_cost,
            **self._position(depot),
            "depot_name": depot.name or depot.id,
            **self._km(math.fsum(route["length"] for route in routes)),
            "fill_percent": _percent(load, depot.capacity),
            "total_cost": math.fsum([paid, *(route["total_cost"] for route in routes)]),
        }

    def _route(self, number: int, route: Route) -> Record:
        """Without a fleet, the one vehicle carries what its depot holds."""
        vehicle, load = self.instance.vehicle, float(self._audit.load(route.customers))
        travel, fixed = math.fsum(self._audit.legs(route)), vehicle.fixed_cost if vehicle else 0.0
        length = self._audit.length(route)
        return {
            "depot": route.depot,
            "route": number,
            "customers": len(route.customers),
            "load": load,
            "travel_cost": travel,
            "length": length,
            "duration": self._audit.duration(route),
            "depot_name": self._name(route),
            **self._km(length),
            "fill_percent": _percent(load, (vehicle or self._audit.depot(route.depot)).capacity),
            "vehicle_cost": fixed,
            "total_cost": fixed + travel,
        }

    def _name(self, route: Route) -> str:
        return self._audit.depot(route.depot).name or route.depot

    def _capacity(self, depot: Depot) -> float | None:
        return depot.capacity if depot.capacity < UNLIMITED else None

    def _km(self, length: float) -> Record:
        factor = self.instance.km_per_unit
        return {"distance_km": length * factor} if factor else {}

    def _position(self, site: Depot | Customer) -> Record:
        if site.x is None:
            return {}
        return (
            {"lat": site.y, "lon": site.x}
            if self.instance.geographic
            else {"x": site.x, "y": site.y}
        )
