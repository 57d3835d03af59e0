"""Cordeau's files of the multi-depot vehicle routing problem, and their `.res` solutions."""

import re
import string
from collections.abc import Sequence
from typing import Any

from ....errors import InputError, NoInstanceError, located
from ....fields import MOST_COUNTED
from ....instance import MAX_NODES, Instance
from ....limits import Limits
from ....sites import Customer, Depot
from ....solution import Route, Solution
from ....vehicles import Vehicle
from ...text import NUMBER
from ..number_lines import NumberLines

_MULTI_DEPOT, _WITH_WINDOWS = 2, 6
_OTHER_TYPES = {
    0: "a single depot in another layout",
    1: "periods",
    3: "vehicles that depend on the site",
    4: "time windows and a single depot in another layout",
    5: "periods and time windows",
    7: "time windows and vehicles that depend on the site",
}


def is_cordeau(rows: Sequence[Sequence[str]]) -> bool:
    """`rows` are the words of a file's first lines."""
    widths = [len(row) for row in rows[:2]]
    if widths == [3, 2] and all(word.isdigit() and len(word) < 7 for word in rows[0]):
        return all(len(row) == 2 for row in rows[1 : 1 + int(rows[0][2])])  # it has no type
    return widths == [4, 2] and rows[0][0] in set(string.digits)


def read(text: str, name: str) -> Instance:
    lines = NumberLines(text)
    typed = len(text.lstrip().partition("\n")[0].split()) > 3
    kind = lines.whole("the type of problem", 0, max(_OTHER_TYPES)) if typed else _MULTI_DEPOT
    if kind not in (_MULTI_DEPOT, _WITH_WINDOWS):
        raise NoInstanceError(
            f"line 1: Cordeau's type {kind} has {_OTHER_TYPES[kind]}, which lrpbench does not solve"
        )
    vehicles = lines.whole("the number of vehicles", 1, MOST_COUNTED)
    n = lines.whole("the number of customers", 1, MAX_NODES)
    m = lines.whole("the number of depots", 1, MAX_NODES)
    duration, capacity = _fleet(lines, m)
    room, limits = vehicles * capacity, Limits(max_route_duration=duration or None)
    customers = [_customer(lines, number, kind) for number in range(1, n + 1)]
    depots = []
    for j in range(1, m + 1):
        point, rest = _site(lines, n + j, f"depot {j}")
        with located(lines.place):
            depots.append(Depot(f"D{j}", room, 0, *point, vehicles, **_window(rest, kind)))
    lines.finish()
    return Instance(name, depots, customers, vehicle=Vehicle(capacity), limits=limits)


def _fleet(lines: NumberLines, depots: int) -> tuple[float, float]:
    first = lines.number("the longest duration"), lines.number("the vehicle capacity")
    if first[1] == 0:
        raise lines.error("the vehicle capacity must be above 0")
    for _ in range(depots - 1):
        if (lines.number("the longest duration"), lines.number("the vehicle capacity")) != first:
            raise lines.error("the depots have different vehicles, which lrpbench does not solve")
    return first


def _customer(lines: NumberLines, number: int, kind: int) -> Customer:
    point, rest = _site(lines, number, f"customer {number}")
    if len(rest) < 2 or min(rest[:2]) < 0:
        raise lines.error(
            f"customer {number} needs a service time and a demand, neither of them negative"
        )
    with located(lines.place):
        return Customer(str(number), rest[1], *point, rest[0], **_window(rest, kind))


def _site(lines: NumberLines, number: int, whose: str) -> tuple[tuple[float, float], list[float]]:
    if lines.number(f"the number of {whose}") != number:
        raise lines.error(f"{whose} must have the number {number}; are the counts right?")
    return lines.point(whose), lines.rest_of_line()


def _window(rest: list[float], kind: int) -> dict[str, Any]:
    """It follows the service time, the demand, the frequency, and a list with its length."""
    if kind != _WITH_WINDOWS:
        return {}
    if len(rest) < 6 or len(rest) != 6 + rest[3]:
        raise InputError("the line must end with its list of combinations, and then a time window")
    return {"earliest": rest[-2], "latest": rest[-1]}


def is_solution(text: str) -> bool:
    return bool(NUMBER.fullmatch(text.lstrip().partition("\n")[0].strip()))


def read_solution(text: str) -> Solution:
    """The cost; then for each route its depot, vehicle, duration and load, and its stops."""
    # With time windows, each stop is followed by its time in brackets.
    lines = enumerate(re.sub(r"\([^()\n]*\)", " ", text).split("\n"), 1)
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
