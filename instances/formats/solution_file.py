"""The solution file."""

from pathlib import Path
from typing import Any

from ..errors import located
from ..solution import Result, Route, Solution
from ..validation import plain
from .files import PathLike, read_bytes, write_file
from .json_values import dump, each, identifier, mapping, member, parse, require_format
from .text import decode

FORMAT = "lrpbench-solution/1"


def read_solution(path: PathLike) -> Solution:
    """Read the routes, and the cost if one is stated."""
    with located(path):
        record = parse(decode(read_bytes(Path(path)), path))
        require_format(record, FORMAT)
        return solution_from(record)


def write_solution(answer: Solution | Result, path: PathLike) -> None:
    write_file(path, solution_text(answer))


def solution_from(record: dict[str, Any]) -> Solution:
    def route(entry: Any, _: int) -> Route:
        stops = each(mapping(entry), "customers", lambda name, _: identifier(name))
        return Route(identifier(member(entry, "depot")), stops)

    return Solution(each(record, "routes", route), record.get("cost"))


def route_records(solution: Solution | None) -> list[dict[str, Any]]:
    routes = solution.routes if solution else ()
    return [{"depot": route.depot, "customers": list(route.customers)} for route in routes]


def solution_text(answer: Solution | Result) -> str:
    cost = None if answer.cost is None else plain(answer.cost)
    if isinstance(answer, Solution):
        return dump({"format": FORMAT, "cost": cost, "routes": route_records(answer)})
    return dump(
        {
            "format": FORMAT,
            "instance": answer.instance,
            "method": answer.method,
            "status": answer.status,
            "cost": cost,
            "bound": None if answer.bound is None else plain(answer.bound),
            "seconds": round(answer.seconds, 4),
            "seed": answer.seed,
            "message": answer.message,
            "routes": route_records(answer.solution),
            "trace": [[round(seconds, 4), plain(cost)] for seconds, cost in answer.trace],
        }
    )
