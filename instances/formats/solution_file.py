"""The solution file."""

from pathlib import Path
from typing import Any

from ..errors import InputError, located
from ..instance import Instance
from ..solution import Result, Route, Solution, SupplyRoute
from ..values.validation import plain
from .files import PathLike, read_bytes, write_file
from .json_values import dump, each, identifier, mapping, member, parse, require_format
from .literature import smio_solution
from .literature.routing import cordeau, vrplib_solution
from .plan_reading import heads_a_plan, read_plan
from .reading.recognition import content_of
from .tables.cells import HEADER_WITHIN, csv_sheet, delimiter_among

FORMATS = tuple(f"lrpbench-solution/{version}" for version in range(1, 4))


def read_solution(path: PathLike, instance: Instance | None = None) -> Solution:
    """Read the routes, and the cost if one is stated, also from the literature's files.

    A plan's workbook or CSV file gives the routes of its stops, and no cost.
    A VRPLIB file gives customers by their position, so it needs `instance` if that has other ids.
    """
    with located(path):
        text = content_of(read_bytes(Path(path)), path, None)
        if not isinstance(text, str):
            return read_plan(text, instance, path)
        first = text.split("\n", HEADER_WITHIN)[: HEADER_WITHIN * (text.lstrip()[0] != "{")]
        if delimiter := delimiter_among(first, heads_a_plan):
            return read_plan([csv_sheet(text, delimiter)], instance, path)
        if smio_solution.is_solution(text):
            return smio_solution.read(text)
        if vrplib_solution.is_solution(text):
            return vrplib_solution.read(text, instance)
        if cordeau.is_solution(text):
            return cordeau.read_solution(text)
        record = parse(text)
        require_format(record, *FORMATS)
        return solution_from(record)


def write_solution(
    answer: Solution | Result, path: PathLike, instance: Instance | None = None
) -> None:
    """As JSON; or in the literature's form, if the name ends in .sol and `instance` is given.

    That is the SMIO challenge's if the sites are numbered as in its files, and else VRPLIB's.
    """
    if instance is None or Path(path).suffix.lower() != ".sol":
        write_file(path, solution_text(answer))
        return
    with located(path):
        solution = answer if isinstance(answer, Solution) else answer.solution
        if solution is None:
            raise InputError("there is no solution to write")
        if solution.extra or any(route.extra for route in solution.routes):
            raise InputError("a .sol file would lose the extra data. Use .json")
        require_sol_form(instance)
        write = smio_solution.write if smio_solution.suits(instance) else vrplib_solution.write
        text = write(solution, instance)
    write_file(path, text)


def require_sol_form(instance: Instance) -> None:
    if instance.days or instance.plants:
        lost = "days" if instance.days else "supply routes"
        raise InputError(f"a .sol file would lose the {lost}. Use .json")
    if not smio_solution.suits(instance):
        vrplib_solution.require_known_depots(instance)


def solution_from(record: dict[str, Any]) -> Solution:
    def ids(entry: dict[str, Any], key: str) -> list[Any]:
        return each(entry, key, lambda name, _: identifier(name))

    def route(entry: Any, _: int) -> Route:
        listed = mapping(entry).get("trips") is not None
        trips = (
            each(entry, "trips", lambda trip, _: ids({"a trip": trip}, "a trip")) if listed else []
        )
        stops = ids(entry, "customers") if not listed or entry.get("customers") is not None else []
        depot, vehicle = identifier(member(entry, "depot")), identifier(entry.get("vehicle_type"))
        return Route(depot, stops, vehicle, trips, _extra_in(entry), identifier(entry.get("day")))

    def supply_route(entry: Any, _: int) -> SupplyRoute:
        return SupplyRoute(identifier(member(mapping(entry), "plant")), ids(entry, "depots"))

    supply = each(record, "supply_routes", supply_route) if record.get("supply_routes") else []
    return Solution(each(record, "routes", route), record.get("cost"), _extra_in(record), supply)


def _extra_in(record: dict[str, Any]) -> Any:
    return {} if record.get("extra") is None else record["extra"]


def _extra_of(part: Route | Solution | None) -> dict[str, Any]:
    return {"extra": part.extra} if part and part.extra else {}


def beside_routes(solution: Solution | None) -> dict[str, Any]:
    """Its supply routes and its extra data, as far as it has any."""
    routes = solution.supply_routes if solution else ()
    supply = [{"plant": route.plant, "depots": list(route.depots)} for route in routes]
    return ({"supply_routes": supply} if supply else {}) | _extra_of(solution)


def route_records(solution: Solution | None) -> list[dict[str, Any]]:
    routes = solution.routes if solution else ()
    return [
        ({"day": route.day} if route.day else {})
        | {"depot": route.depot, "customers": list(route.customers)}
        | ({"vehicle_type": route.vehicle_type} if route.vehicle_type else {})
        | ({"trips": list(map(list, route.trips))} if route.trips[1:] else {})
        | _extra_of(route)
        for route in routes
    ]


def solution_text(answer: Solution | Result) -> str:
    cost = None if answer.cost is None else plain(answer.cost)
    if isinstance(answer, Solution):
        routes = {"routes": route_records(answer), **beside_routes(answer)}
        return dump({"format": FORMATS[-1], "cost": cost, **routes})
    return dump(
        {
            "format": FORMATS[-1],
            "instance": answer.instance,
            "method": answer.method,
            "status": answer.status,
            "cost": cost,
            "bound": None if answer.bound is None else plain(answer.bound),
            "seconds": round(answer.seconds, 4),
            "seed": answer.seed,
            "message": answer.message,
            "routes": route_records(answer.solution),
            **beside_routes(answer.solution),
            "trace": [[round(seconds, 4), plain(cost)] for seconds, cost in answer.trace],
            "cpu_seconds": answer.cpu_seconds and round(answer.cpu_seconds, 4),
            "claimed_bound": answer.claimed_bound,
            "claimed_status": answer.claimed_status,
            "figures": dict(answer.figures),
            "problem": answer.problem,
            "checked_figures": dict(answer.checked_figures),
        }
    )
