"""VRPLIB and TSPLIB instances. Depots and customers are each numbered from 1 in file order.

The `vrplib` package names no line, drops the nodes' numbers and lacks most layouts of weights, so
it only serves the tests, as a second reader.
"""

import re
from collections.abc import Collection
from typing import Any

import numpy as np

from ....errors import InputError, NoInstanceError, brief, log
from ....fields import MOST_COUNTED
from ....instance import MAX_NODES, Customer, Depot, Instance, Vehicle
from ....limits import Limits
from ....problem_data.data import Floats
from ..number_lines import NumberLines
from . import tsplib_weights as weights

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_0-9]*)[ \t]*:?", re.MULTILINE)
_HEADER = re.compile(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.MULTILINE | re.IGNORECASE)
_KNOWN = (
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION"),
    *("SERVICE_TIME_SECTION", "DEPOT_SECTION", "TIME_WINDOW_SECTION", "VEHICLES_DEPOT_SECTION"),
    *("VEHICLES_MAX_DURATION", "VEHICLES_MAX_DISTANCE"),
)
_TOURS, _FLEETS = ("TSP", "ATSP"), ("CVRP", "ACVRP", "DCVRP")
# For these types, the published costs mean other rules by EUC_2D than TSPLIB's.
_EUC_2D = {"VRPTW": "euclidean-trunc1", "CVRPTW": "euclidean-trunc1", "MDVRPTW": "euclidean"}


def is_vrplib(first_lines: str) -> bool:
    return bool(_HEADER.search(first_lines))


def read(text: str, name: str) -> Instance:
    file = _File(text)
    size = file.numbers("DIMENSION").whole("DIMENSION", 2, MAX_NODES)
    usual = "CVRP" if "CAPACITY" in file else "TSP"
    kind = file.choice("TYPE", (*_TOURS, *_FLEETS, *_EUC_2D), usual)
    fleet, homes = kind not in _TOURS, _depots(file, size, several=kind == "MDVRPTW")
    order = [*homes, *sorted(set(range(size)) - set(homes))]
    rule, points, matrix = _geometry(file, size, kind)
    demands, services = _demands(file, size, fleet, homes), _services(file, size, homes)
    places, room = _places(file, points, size, kind), demands.sum().round(9)
    fleets = zip(homes, _vehicles_by_depot(file, homes), strict=True)
    depots = [
        Depot(f"D{j}", room, 0, max_vehicles=k, **places[i]) for j, (i, k) in enumerate(fleets, 1)
    ]
    customers = [
        Customer(str(k), demands[i], service_time=services[i], **places[i])
        for k, i in enumerate(order[len(homes) :], 1)
    ]
    vehicle = Vehicle(file.amount("CAPACITY")) if fleet else None
    ordered = None if matrix is None else matrix[np.ix_(order, order)]
    limits = _limits(file, fleet, bool(services.any()))
    return Instance(name, depots, customers, rule, vehicle, ordered, limits=limits)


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

    def table(
        self, keyword: str, size: int, width: int, signed: bool = False, what: str = "node"
    ) -> Floats:
        """A line for each node: its number, and `width` values."""
        lines, rows = self.numbers(keyword), []
        for node in range(1, size + 1):
            if lines.number(f"{what} {node}") != node:
                raise lines.error(f"{what} {node} is expected here")
            rows.append(lines.rest_of_line())
            if len(rows[-1]) != width or (not signed and min(rows[-1]) < 0):
                values = f"{width} value(s)" + ", not negative" * (not signed)
                raise lines.error(f"{what} {node} needs exactly {values}")
        lines.finish()
        return np.array(rows)


def _depots(file: _File, size: int, several: bool) -> list[int]:
    if "DEPOT_SECTION" not in file:
        return [0]
    lines = file.numbers("DEPOT_SECTION")
    depots = [lines.whole("the depot", 1, size)]
    while not lines.ended() and (node := lines.number("the end of the depots", signed=True)) != -1:
        if not several:
            raise lines.error("several depots are read only under TYPE : MDVRPTW")
        if node in depots or node not in range(1, size + 1):
            raise lines.error(f"{node:g} is no further depot's node, from 1 to {size}")
        depots.append(int(node))
    lines.finish()
    return [depot - 1 for depot in depots]


def _vehicles_by_depot(file: _File, homes: list[int]) -> list[int | None]:
    if "VEHICLES_DEPOT_SECTION" not in file:
        return [None] * len(homes)
    count = file.numbers("VEHICLES").whole("VEHICLES", 1, MOST_COUNTED)
    nodes = (file.table("VEHICLES_DEPOT_SECTION", count, 1, what="vehicle")[:, 0] - 1).tolist()
    for number, node in enumerate(nodes, 1):
        if node not in homes:
            raise InputError(f"in VEHICLES_DEPOT_SECTION, the node of vehicle {number} is no depot")
    if nodes != sorted(nodes, key=homes.index):
        log.warning("the vehicles are numbered anew by their depots, which a .sol file must follow")
    return [nodes.count(home) for home in homes]


def _places(file: _File, points: Floats | None, size: int, kind: str) -> list[dict[str, Any]]:
    """Each node's position and its time window."""
    places: list[dict[str, Any]] = [{} for _ in range(size)]
    if points is not None:
        places = [{"x": x, "y": y} for x, y in points.tolist()]
    if "TIME_WINDOW_SECTION" in file or kind in _EUC_2D:
        for node, (earliest, latest) in enumerate(file.table("TIME_WINDOW_SECTION", size, 2)):
            if earliest > latest:
                raise InputError(f"in TIME_WINDOW_SECTION, node {node + 1} closes before it opens")
            places[node] |= {"earliest": earliest, "latest": latest}
    return places


def _geometry(file: _File, size: int, kind: str) -> tuple[str, Floats | None, Floats | None]:
    """The distance rule, the nodes' positions and the matrix."""
    rules = *weights.OWN_RULES, *weights.COMPUTED_RULES, "EXPLICIT"
    rule = file.choice("EDGE_WEIGHT_TYPE", rules)
    if rule == "EXPLICIT":
        layout = file.choice("EDGE_WEIGHT_FORMAT", ("FULL_MATRIX", *weights.TRIANGLES))
        shown = [key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in file]
        points = file.table(shown[0], size, 2, signed=True) if shown else None
        return "matrix", points, weights.explicit(file.numbers("EDGE_WEIGHT_SECTION"), size, layout)
    points = file.table("NODE_COORD_SECTION", size, 2, signed=True)
    if rule == "EUC_2D" and kind in _EUC_2D:
        log.info("Under TYPE %s, EUC_2D is %s unless --distance is given.", kind, _EUC_2D[kind])
        return _EUC_2D[kind], points, None
    if rule in weights.OWN_RULES:
        return weights.OWN_RULES[rule], points, None
    return "matrix", points, weights.COMPUTED_RULES[rule](points)


def _demands(file: _File, size: int, fleet: bool, homes: list[int]) -> Floats:
    if not fleet:
        if "CAPACITY" in file or "DEMAND_SECTION" in file:
            raise InputError("a TSP has no CAPACITY and no DEMAND_SECTION; is TYPE : CVRP meant?")
        return np.zeros(size)
    return _of_customers(file, "DEMAND_SECTION", size, homes)


def _services(file: _File, size: int, homes: list[int]) -> Floats:
    if "SERVICE_TIME_SECTION" in file:
        return _of_customers(file, "SERVICE_TIME_SECTION", size, homes)
    return np.full(size, file.amount("SERVICE_TIME") if "SERVICE_TIME" in file else 0.0)


def _of_customers(file: _File, keyword: str, size: int, homes: list[int]) -> Floats:
    values = file.table(keyword, size, 1)[:, 0]
    for home in (home for home in homes if values[home]):
        raise InputError(f"in {keyword}, the depot (node {home + 1}) must have 0")
    return values


def _limits(file: _File, fleet: bool, with_service: bool) -> Limits:
    """DISTANCE counts the service times too."""
    most = (file.amount("DISTANCE") or None) if "DISTANCE" in file else None
    vehicles = None
    if "VEHICLES" in file:
        vehicles = file.numbers("VEHICLES").whole("VEHICLES", 1, MOST_COUNTED if fleet else 1)
    length, duration = (None, most) if with_service else (most, None)
    length = _lowest(file, "VEHICLES_MAX_DISTANCE", length)
    duration = _lowest(file, "VEHICLES_MAX_DURATION", duration)
    by_depot = "VEHICLES_DEPOT_SECTION" in file
    return Limits(length, duration, max_vehicles=vehicles if fleet and not by_depot else None)


def _lowest(file: _File, keyword: str, other: float | None) -> float | None:
    if keyword not in file:
        return other
    return file.amount(keyword) if other is None else min(other, file.amount(keyword))
