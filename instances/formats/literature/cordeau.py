"""Cordeau's files of the multi-depot vehicle routing problem, and their `.res` solutions."""

import re
import string
from collections.abc import Sequence

from ...errors import InputError, NoInstanceError, located
from ...fields import MOST_COUNTED
from ...instance import MAX_NODES, Customer, Depot, Instance, Vehicle
from ...limits import Limits
from ...solution import Route, Solution
from ..text import NUMBER
from .number_lines import NumberLines

_MULTI_DEPOT = 2
_OTHER_TYPES = {
    0: "a single depot in another layout",
    1: "periods",
    3: "vehicles that depend on the site",
    4: "time windows",
    5: "periods and time windows",
    6: "time windows",
    7: "time windows and vehicles that depend on the site",
}


def is_cordeau(rows: Sequence[Sequence[str]]) -> bool:
    """`rows` are the words of a file's first lines."""
    return [len(row) for row in rows[:2]] == [4, 2] and rows[0][0] in set(string.digits)


def read(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    kind = lines.whole("the type of problem", 0, max(_OTHER_TYPES))
    if kind != _MULTI_DEPOT:
        raise NoInstanceError(
            f"line 1: Cordeau's type {kind} has {_OTHER_TYPES[kind]}, which lrpbench does not solve"
        )
    vehicles = lines.whole("the number of vehicles", 1, MOST_COUNTED)
    n = lines.whole("the number of customers", 1, MAX_NODES)
    m = lines.whole("the number of depots", 1, MAX_NODES)
    duration, capacity = _fleet(lines, m)
    customers = [_customer(lines, number) for number in range(1, n + 1)]
    points = [_site(lines, n + j, f"depot {j}", 0)[0] for j in range(1, m + 1)]
    lines.finish()
    room, limits = vehicles * capacity, Limits(max_route_duration=duration or None)
    depots = [Depot(f"D{j}", room, 0, *point, vehicles) for j, point in enumerate(points, 1)]
    return Instance(name, depots, customers, vehicle=Vehicle(capacity), limits=limits)


def _fleet(lines: NumberLines, depots: int) -> tuple[float, float]:
    first = lines.number("the longest duration"), lines.number("the vehicle capacity")
    if first[1] == 0:
        raise lines.error("the vehicle capacity must be above 0")
    for _ in range(depots - 1):
        if (lines.number("the longest duration"), lines.number("the vehicle capacity")) != first:
            raise lines.error("the depots have different vehicles, which lrpbench does not solve")
    return first


def _customer(lines: NumberLines, number: int) -> Customer:
    point, (service, demand) = _site(lines, number, f"customer {number}", 2)
    return Customer(str(number), demand, *point, service)


def _site(
    lines: NumberLines, number: int, whose: str, amounts: int
) -> tuple[tuple[float, float], list[float]]:
    if lines.number(f"the number of {whose}") != number:
        raise lines.error(f"{whose} must have the number {number}; are the counts right?")
    point, rest = lines.point(whose), lines.rest_of_line()
    if len(rest) < amounts or min(rest[:amounts], default=0) < 0:
        raise lines.error(f"{whose} needs a service time and a demand, neither of them negative")
    return point, rest[:amounts]


def is_solution(text: str) -> bool:
    return bool(NUMBER.fullmatch(text.lstrip().partition("\n")[0].strip()))


def read_solution(text: str) -> Solution:
    """The cost; then for each route its depot, vehicle, duration and load, and its stops."""
    lines = enumerate(text.split("\n"), 1)
    (_, (cost,)), *rows = ((k, line.split()) for k, line in lines if line.strip())
    routes = []
    for number, words in rows:
        with located(f"line {number}"):
            stops = words[4:]
            whole = all(re.fullmatch("[0-9]{1,8}", word) for word in (words[0], *stops))
            if len(stops) < 2 or stops[0] != stops[-1] or not whole:
                raise InputError(
                    "a route needs its depot, vehicle, duration and load, and then whole "
                    "numbers that begin and end with the depot (truncated?)"
                )
            routes.append(Route(f"D{int(words[0])}", [str(int(stop)) for stop in stops[1:-1]]))
    return Solution(routes, float(cost))
