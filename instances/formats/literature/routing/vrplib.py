"""VRPLIB and TSPLIB instances. Depots and customers are each numbered from 1 in file order.

The `vrplib` package names no line, drops the nodes' numbers and lacks most layouts of weights, so
it only serves the tests, as a second reader.
"""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import InputError
from ....fields import MOST_COUNTED
from ....instance import Instance
from ....limits import Limits
from ....questions import Remedy, ask, note
from ....scenario import with_limits
from ....sites import Customer, Depot
from ....values.arrays import Floats
from ....vehicles import Vehicle
from . import tsplib_weights as weights
from .vrplib_fleet import further_loads, listed_fleet, lists_vehicles
from .vrplib_keywords import Keywords

_HEADER = re.compile(r"^\s*(DIMENSION|EDGE_WEIGHT_TYPE)\s*:", re.MULTILINE | re.IGNORECASE)
_TOURS, _FLEETS = ("TSP", "ATSP"), ("CVRP", "ACVRP", "DCVRP")
# For these types, the published costs mean other rules by EUC_2D than TSPLIB's.
_EUC_2D = {"VRPTW": "euclidean-trunc1", "CVRPTW": "euclidean-trunc1", "MDVRPTW": "euclidean"}
_EUC_2D |= {"SDVRPTW": "euclidean", "HFVRP": "euclidean", "MTVRPTWR": "euclidean-trunc1"}
_RELOADS, _RELEASES = "VEHICLES_RELOAD_DEPOT_SECTION", "RELEASE_TIME_SECTION"


def is_vrplib(first_lines: str) -> bool:
    return bool(_HEADER.search(first_lines))


def read(text: str, name: str, own_rule: bool = True) -> Instance:
    """`own_rule` says that the user has given no other rule for the distances."""
    file = Keywords(text)
    size = file.size
    usual = "CVRP" if "CAPACITY" in file or lists_vehicles(file) else "TSP"
    kind = file.choice("TYPE", (*_TOURS, *_FLEETS, *_EUC_2D), usual)
    fleet, homes = kind not in _TOURS, _depots(file, several=kind not in _TOURS)
    order = [*homes, *sorted(set(range(size)) - set(homes))]
    rule, points, matrix = _geometry(file, size, kind)
    if (
        own_rule
        and fleet
        and rule == "euclidean-round"
        and points is not None
        and (points % 1).any()
    ):
        ask(
            f"{name}: EUC_2D rounds each leg to a whole number, but the coordinates have decimals.",
            Remedy("as for most published costs of such files", {"distance": "euclidean"}),
            accept="rounding",
        )
    if own_rule and points is not None and (legs := weights.in_doubles(points, rule)) is not None:
        rule, matrix = "matrix", legs
    demands, services = _demands(file, size, fleet, homes), _services(file, size, homes)
    releases = _of_customers(file, _RELEASES, homes, 1)[:, 0] if _RELEASES in file else [0] * size
    places, room = _places(file, points, size, kind), demands[:, 0].sum().round(9)
    fleets = zip(homes, _vehicles_by_depot(file, homes), strict=True)
    depots = [
        Depot(f"D{j}", room, 0, max_vehicles=k, **places[i]) for j, (i, k) in enumerate(fleets, 1)
    ]
    customers = [
        Customer(
            str(k),
            demands[i, 0],
            service_time=services[i],
            demands=further_loads(demands[i]),
            release_time=releases[i],
            **places[i],
        )
        for k, i in enumerate(order[len(homes) :], 1)
    ]
    ordered = None if matrix is None else matrix[np.ix_(order, order)]
    limits = _limits(file, fleet, bool(services.any()))
    if fleet and lists_vehicles(file):
        limits = replace(limits, max_vehicles=None) if "VEHICLE_KINDS" not in file else limits
        instance = Instance(name, depots, customers, rule, None, ordered, limits=limits)
        instance = listed_fleet(instance, file, order, scaled=kind == "HFVRP")
    else:
        vehicle = Vehicle(file.amount("CAPACITY")) if fleet else None
        instance = Instance(name, depots, customers, rule, vehicle, ordered, limits=limits)
    return (
        _with_reloads(instance, file, homes) if _RELOADS in file or kind == "MTVRPTWR" else instance
    )


def _with_reloads(instance: Instance, file: Keywords, homes: list[int]) -> Instance:
    """They take no time, and there may be any number."""
    count = file.count("VEHICLES", 1, MOST_COUNTED)
    if len(homes) > 1 or set(file.vehicles_homes(count, _RELOADS)) != {*homes}:
        raise InputError(f"in {_RELOADS}, every vehicle must reload at the one depot")
    return with_limits(instance, max_trips=len(instance.customers))


def _depots(file: Keywords, several: bool) -> list[int]:
    if "DEPOT_SECTION" not in file:
        return [0]
    lines = file.numbers("DEPOT_SECTION")
    depots = [file.node(lines.number("the depot"), lines)]
    while not lines.ended() and (node := lines.number("the end of the depots", signed=True)) != -1:
        if not several:
            raise lines.error("a tour has only one depot")
        if file.node(node, lines) in depots:
            raise lines.error(f"the depot {node:g} is repeated")
        depots.append(file.node(node, lines))
    lines.finish()
    return depots


def _vehicles_by_depot(file: Keywords, homes: list[int]) -> list[int | None]:
    if "VEHICLES_DEPOT_SECTION" not in file:
        return [None] * len(homes)
    count = file.numbers("VEHICLES").whole("VEHICLES", 1, MOST_COUNTED)
    nodes = file.vehicles_homes(count)
    for number, node in enumerate(nodes, 1):
        if node not in homes:
            raise InputError(f"in VEHICLES_DEPOT_SECTION, the node of vehicle {number} is no depot")
    if nodes != sorted(nodes, key=homes.index):
        note("the vehicles are numbered anew by their depots, which a .sol file must follow")
    return [nodes.count(home) for home in homes]


def _places(file: Keywords, points: Floats | None, size: int, kind: str) -> list[dict[str, Any]]:
    """Each node's position, its name and its time window."""
    places: list[dict[str, Any]] = [{} for _ in range(size)]
    if points is not None:
        names = (file.names.get(label, "") for label in file.labels)
        places = [{"x": x, "y": y, "name": next(names)} for x, y in points.tolist()]
    if "TIME_WINDOW_SECTION" in file or kind.endswith(("TW", "TWR")):
        for node, (earliest, latest) in enumerate(file.table("TIME_WINDOW_SECTION", size, 2)):
            if earliest > latest:
                raise InputError(
                    f"in TIME_WINDOW_SECTION, node {file.labels[node]} closes before it opens"
                )
            places[node] |= {"earliest": earliest, "latest": latest}
    return places


def _geometry(file: Keywords, size: int, kind: str) -> tuple[str, Floats | None, Floats | None]:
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
        note(f"under TYPE {kind}, EUC_2D is {_EUC_2D[kind]} unless --distance is given")
        return _EUC_2D[kind], points, None
    if rule in weights.OWN_RULES:
        return weights.OWN_RULES[rule], points, None
    return "matrix", points, weights.COMPUTED_RULES[rule](points)


def _demands(file: Keywords, size: int, fleet: bool, homes: list[int]) -> Floats:
    if not fleet:
        if "CAPACITY" in file or "DEMAND_SECTION" in file or lists_vehicles(file):
            raise InputError("a TSP has no CAPACITY and no DEMAND_SECTION; is TYPE : CVRP meant?")
        return np.zeros((size, 1))
    return _of_customers(file, "DEMAND_SECTION", homes, file.loads)


def _services(file: Keywords, size: int, homes: list[int]) -> Floats:
    if "SERVICE_TIME_SECTION" in file:
        return _of_customers(file, "SERVICE_TIME_SECTION", homes, 1)[:, 0]
    return np.full(size, file.amount("SERVICE_TIME") if "SERVICE_TIME" in file else 0.0)


def _of_customers(file: Keywords, keyword: str, homes: list[int], width: int) -> Floats:
    values = file.table(keyword, file.size, width)
    for home in (home for home in homes if values[home].any()):
        raise InputError(f"in {keyword}, the depot (node {file.labels[home]}) must have 0")
    return values


def _limits(file: Keywords, fleet: bool, with_service: bool) -> Limits:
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


def _lowest(file: Keywords, keyword: str, other: float | None) -> float | None:
    if keyword not in file:
        return other
    return file.amount(keyword) if other is None else min(other, file.amount(keyword))
