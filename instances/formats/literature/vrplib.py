"""VRPLIB and TSPLIB instances. The depot is D1, and customers are numbered from 1 in file order.

The `vrplib` package names no line, drops the nodes' numbers and lacks most layouts of weights, so
it only serves the tests, as a second reader.
"""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from ...errors import InputError, NoInstanceError, brief
from ...fields import MOST_COUNTED
from ...instance import MAX_NODES, Customer, Depot, Instance, Vehicle
from ...limits import Limits
from ...problem_data.data import Floats
from . import tsplib_weights as weights
from .number_lines import NumberLines

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_0-9]*)[ \t]*:?", re.MULTILINE)
_HEADER = re.compile(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.MULTILINE | re.IGNORECASE)
_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION"),
    *("SERVICE_TIME_SECTION", "DEPOT_SECTION"),
)
_TOURS, _FLEETS = ("TSP", "ATSP"), ("CVRP", "ACVRP", "DCVRP")


def is_vrplib(first_lines: str) -> bool:
    return bool(_HEADER.search(first_lines))


def read(text: str, name: str) -> Instance:
    file = _File(text)
    size = file.numbers("DIMENSION").whole("DIMENSION", 2, MAX_NODES)
    usual = "CVRP" if "CAPACITY" in file else "TSP"
    fleet = file.choice("TYPE", (*_TOURS, *_FLEETS), usual) in _FLEETS
    home = _depot(file, size)
    order = [home, *(node for node in range(size) if node != home)]
    rule, points, matrix = _geometry(file, size)
    demands, services = _demands(file, size, fleet, home), _services(file, size, home)
    places: list[Any] = [(None, None)] * size if points is None else points.tolist()
    return Instance(
        name,
        [Depot("D1", demands.sum().round(9), 0, *places[home])],
        [
            Customer(str(k), demands[i], places[i][0], places[i][1], services[i])
            for k, i in enumerate(order[1:], 1)
        ],
        rule,
        Vehicle(file.amount("CAPACITY")) if fleet else None,
        None if matrix is None else matrix[np.ix_(order, order)],
        limits=_limits(file, fleet, bool(services.any())),
    )


class _File:
    """Each keyword with its line and the text up to the next one."""

    def __init__(self, text: str) -> None:
        self._parts: dict[str, tuple[int, str]] = {}
        found, line, position = list(_KEYWORD.finditer(text)), 1, 0
        for match, end in zip(found, [*(m.start() for m in found[1:]), len(text)], strict=True):
            line, position = line + text.count("\n", position, match.start()), match.start()
            keyword = match[1].upper()
            if keyword == "EOF":
                return
            if keyword not in _KNOWN:
                raise NoInstanceError(
                    f"line {line}: {brief(keyword)} is a feature that lrpbench does not solve"
                )
            if keyword in self._parts and keyword != "COMMENT":
                raise InputError(f"line {line}: {keyword} is repeated")
            self._parts[keyword] = line, text[match.end() : end]

    def __contains__(self, keyword: str) -> bool:
        return keyword in self._parts

    def numbers(self, keyword: str) -> NumberLines:
        if keyword not in self._parts:
            raise InputError(f"{keyword} is missing (truncated?)")
        line, text = self._parts[keyword]
        return NumberLines(text, line, keyword)

    def amount(self, keyword: str) -> float:
        lines = self.numbers(keyword)
        value = lines.number(keyword)
        lines.finish()
        return value

    def choice(self, keyword: str, allowed: Collection[str], default: str = "") -> str:
        if keyword not in self._parts and not default:
            raise InputError(f"{keyword} is missing")
        line, text = self._parts.get(keyword, (0, default))
        word = "".join(text.upper().split()[:1])
        if word not in allowed:
            raise NoInstanceError(
                f"line {line}: lrpbench does not solve the {keyword} {brief(word)}, but only "
                f"{', '.join(allowed)}"
            )
        return word

    def table(self, keyword: str, size: int, width: int, signed: bool = False) -> Floats:
        """A line for each node: its number, and `width` values."""
        lines, rows = self.numbers(keyword), []
        for node in range(1, size + 1):
            if lines.number(f"node {node}") != node:
                raise lines.error(f"node {node} is expected here")
            rows.append(lines.rest_of_line())
            if len(rows[-1]) != width or (not signed and min(rows[-1]) < 0):
                raise lines.error(
                    f"node {node} needs exactly {width} value(s)" + ", not negative" * (not signed)
                )
        lines.finish()
        return np.array(rows)


def _depot(file: _File, size: int) -> int:
    if "DEPOT_SECTION" not in file:
        return 0
    lines = file.numbers("DEPOT_SECTION")
    depot = lines.whole("the depot", 1, size)
    if not lines.ended() and lines.number("the end of the depots", signed=True) != -1:
        raise lines.error("several depots are not read from this format; use Cordeau's or .json")
    lines.finish()
    return depot - 1


def _geometry(file: _File, size: int) -> tuple[str, Floats | None, Floats | None]:
    """The distance rule, the nodes' positions and the matrix."""
    rules = *weights.OWN_RULES, *weights.COMPUTED_RULES, "EXPLICIT"
    rule = file.choice("EDGE_WEIGHT_TYPE", rules)
    if rule == "EXPLICIT":
        layout = file.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *weights.TRIANGLES))
        shown = [key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in file]
        points = file.table(shown[0], size, 2, signed=True) if shown else None
        return "matrix", points, weights.explicit(file.numbers("EDGE_WEIGHT_SECTION"), size, layout)
    points = file.table("NODE_COORD_SECTION", size, 2, signed=True)
    if rule in weights.OWN_RULES:
        return weights.OWN_RULES[rule], points, None
    return "matrix", points, weights.COMPUTED_RULES[rule](points)


def _demands(file: _File, size: int, fleet: bool, home: int) -> Floats:
    if not fleet:
        if "CAPACITY" in file or "DEMAND_SECTION" in file:
            raise InputError("a TSP has no CAPACITY and no DEMAND_SECTION; is TYPE : CVRP meant?")
        return np.zeros(size)
    return _of_customers(file, "DEMAND_SECTION", size, home)


def _services(file: _File, size: int, home: int) -> Floats:
    if "SERVICE_TIME_SECTION" in file:
        return _of_customers(file, "SERVICE_TIME_SECTION", size, home)
    return np.full(size, file.amount("SERVICE_TIME") if "SERVICE_TIME" in file else 0.0)


def _of_customers(file: _File, keyword: str, size: int, home: int) -> Floats:
    values = file.table(keyword, size, 1)[:, 0]
    if values[home]:
        raise InputError(f"in {keyword}, the depot (node {home + 1}) must have 0")
    return values


def _limits(file: _File, fleet: bool, with_service: bool) -> Limits:
    """DISTANCE counts the service times too."""
    most = (file.amount("DISTANCE") or None) if "DISTANCE" in file else None
    vehicles = None
    if "VEHICLES" in file:
        vehicles = file.numbers("VEHICLES").whole("VEHICLES", 1, MOST_COUNTED if fleet else 1)
    length, duration = (None, most) if with_service else (most, None)
    return Limits(length, duration, max_vehicles=vehicles if fleet else None)
