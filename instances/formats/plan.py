"""A solution for those who carry it out: depots, stops and costs, as tables or GeoJSON."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..checker import Audit, check
from ..errors import InputError
from ..instance import Customer, Depot, Instance
from ..solution import Route, Solution
from .files import PathLike, require_writable, write_file
from .tables.cells import csv_text
from .tables.workbook import Table, workbook_bytes

FORMAT = "lrpbench-plan/1"
PLAN_SUFFIXES = (".xlsx", ".csv", ".geojson")
_LATER_COLUMNS = ("length", "duration")  # they stand after those of the first release
Record = dict[str, Any]


def require_plannable(instance: Instance, path: PathLike) -> None:
    require_writable(Path(path), PLAN_SUFFIXES)
    if Path(path).suffix.lower() == ".geojson" and not instance.geographic:
        raise InputError(
            f"{path}: GeoJSON needs latitudes and longitudes, which {instance.name} lacks"
        )


def write_plan(instance: Instance, solution: Solution, path: PathLike) -> None:
    """Write .xlsx, .csv or .geojson, by the name."""
    require_plannable(instance, path)
    plan, suffix = _Plan(instance, solution), Path(path).suffix.lower()
    parts = {
        "costs": plan.costs(),
        "depots": plan.depots(),
        "routes": plan.routes(),
        "stops": plan.stops(),
    }
    if suffix == ".geojson":
        collection = {
            "type": "FeatureCollection",
            "format": FORMAT,
            "features": list(plan.features()),
        }
        write_file(path, json.dumps(collection, ensure_ascii=False) + "\n")
    elif suffix == ".csv":
        records = [
            {"record": name[:-1]} | record for name, part in parts.items() for record in part
        ]
        write_file(
            path, "\ufeff" + csv_text(_table([record | {"format": FORMAT} for record in records]))
        )
    else:
        sheets = {name: _table(part) for name, part in parts.items()}
        sheets["about"] = [("instance", "format"), (instance.name, FORMAT)]
        write_file(
            path,
            workbook_bytes(
                sheets,
                dict.fromkeys(("cost", "opening_cost", "travel_cost", *_LATER_COLUMNS), "#,##0.00"),
            ),
        )


def _table(records: list[Record]) -> Table:
    header = list(dict.fromkeys(key for record in records for key in record))
    header.sort(key=lambda key: key in _LATER_COLUMNS)
    return [header, *([record.get(key) for key in header] for record in records)]


class _Plan:
    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._instance, self._audit, self._verdict = (
            instance,
            Audit(instance),
            check(instance, solution),
        )
        if not self._verdict.ok:
            raise InputError(f"the solution is not feasible: {self._verdict.violations[0]}")
        self._open = self._audit.open_depots(solution)
        self._routes = list(enumerate((route for route in solution.routes if route.customers), 1))

    def costs(self) -> list[Record]:
        verdict = self._verdict
        parts = {
            "opening": verdict.opening_cost,
            "vehicles": verdict.vehicle_cost,
            "travel": verdict.travel_cost,
        }
        return [
            {"item": item, "cost": cost} for item, cost in (parts | {"total": verdict.cost}).items()
        ]

    def depots(self) -> list[Record]:
        return [self._depot(self._audit.depot(name)) for name in self._open]

    def routes(self) -> list[Record]:
        return [self._route(number, route) for number, route in self._routes]

    def stops(self) -> list[Record]:
        """`travel_cost` is that of the leg to the stop; the way home is in the route's."""
        records = []
        for number, route in self._routes:
            for stop, (name, leg) in enumerate(
                zip(route.customers, self._audit.legs(route), strict=False), 1
            ):
                customer = self._audit.customer(name)
                record = {"depot": route.depot, "route": number, "stop": stop, "customer": name}
                records.append(
                    record
                    | {"demand": customer.demand, "travel_cost": leg}
                    | self._position(customer)
                )
        return records

    def features(self) -> Iterator[Record]:
        def feature(kind: str, shape: str, coordinates: Any, record: Record) -> Record:
            geometry = {"type": shape, "coordinates": coordinates}
            return {"type": "Feature", "geometry": geometry, "properties": {"kind": kind} | record}

        for depot in self._instance.depots:
            yield feature(
                "depot",
                "Point",
                [depot.x, depot.y],
                self._depot(depot) | {"open": depot.id in self._open},
            )
        for stop in self.stops():
            yield feature("customer", "Point", [stop["lon"], stop["lat"]], stop)
        for number, route in self._routes:
            home = self._audit.depot(route.depot)
            sites: list[Depot | Customer] = [
                home,
                *map(self._audit.customer, route.customers),
                home,
            ]
            yield feature(
                "route",
                "LineString",
                [[site.x, site.y] for site in sites],
                self._route(number, route),
            )

    def _depot(self, depot: Depot) -> Record:
        routes = [route for _, route in self._routes if route.depot == depot.id]
        served = [name for route in routes for name in route.customers]
        record = {
            "depot": depot.id,
            "routes": len(routes),
            "customers": len(served),
            "load": float(self._audit.load(served)),
        }
        return (
            record
            | {"capacity": depot.capacity, "opening_cost": depot.opening_cost}
            | self._position(depot)
        )

    def _route(self, number: int, route: Route) -> Record:
        record = {"depot": route.depot, "route": number, "customers": len(route.customers)}
        return record | {
            "load": float(self._audit.load(route.customers)),
            "travel_cost": math.fsum(self._audit.legs(route)),
            "length": self._audit.length(route),
            "duration": self._audit.duration(route),
        }

    def _position(self, site: Depot | Customer) -> Record:
        if site.x is None:
            return {}
        return (
            {"lat": site.y, "lon": site.x}
            if self._instance.geographic
            else {"x": site.x, "y": site.y}
        )
