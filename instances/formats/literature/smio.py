"""The instances of the SMIO-Hexaly Location Routing Challenge. Sites keep the file's numbers."""

import re

from ...errors import InputError, located
from ...fields import MOST_COUNTED
from ...instance import MAX_NODES, Instance, check_node_count
from ...sites import Customer, Depot
from ...vehicles import Vehicle
from .number_lines import NumberLines
from .routing.tsplib_weights import explicit
from .routing.vrplib_keywords import Keywords

ROUNDING = "euclidean-round1"
_HEADER = re.compile(
    r"^[ \t]*(DISTANCE_FORMAT|ROUTE_FIXED_COST|CUSTOMERS|DEPOTS)[ \t]*:",
    re.MULTILINE | re.IGNORECASE,
)
_KNOWN = (
    *("CUSTOMERS", "DEPOTS", "VEHICLE_CAPACITY", "ROUTE_FIXED_COST", "DISTANCE_FORMAT"),
    *("DEPOT_SECTION", "CUSTOMER_SECTION", "DISTANCE_SECTION"),
)


def is_smio(first_lines: str) -> bool:
    """Two-echelon files have some of its keywords too, but never the first two."""
    found = {keyword.upper() for keyword in _HEADER.findall(first_lines)}
    return bool(found - {"CUSTOMERS", "DEPOTS"})


def read(text: str, name: str) -> Instance:
    file = Keywords(text, _KNOWN)
    n, m = (file.count(keyword, 1, MAX_NODES) for keyword in ("CUSTOMERS", "DEPOTS"))
    check_node_count(n + m)
    vehicle = Vehicle(file.amount("VEHICLE_CAPACITY"), file.amount("ROUTE_FIXED_COST"))
    lines = file.numbers("DEPOT_SECTION")
    depots = [_depot(lines, number) for number in range(1, m + 1)]
    lines.finish()
    lines = file.numbers("CUSTOMER_SECTION")
    customers = [_customer(lines, number) for number in range(m + 1, m + n + 1)]
    lines.finish()
    if file.choice("DISTANCE_FORMAT", ("COORDS", "FULL_MATRIX")) == "FULL_MATRIX":
        matrix = explicit(file.numbers("DISTANCE_SECTION"), n + m, "FULL_MATRIX")
        return Instance(name, depots, customers, "matrix", vehicle, matrix)
    if "DISTANCE_SECTION" in file:
        raise InputError("there is a DISTANCE_SECTION, so DISTANCE_FORMAT must be FULL_MATRIX")
    return Instance(name, depots, customers, ROUNDING, vehicle)


def _depot(lines: NumberLines, number: int) -> Depot:
    whose = f"depot {number}"
    point = _begin(lines, number, whose)
    cost, room = (lines.number(f"the {what} of {whose}") for what in ("opening cost", "capacity"))
    vehicles = lines.whole(f"the number of vehicles of {whose}", 0, MOST_COUNTED)
    _end(lines, whose, "id x y opening_cost capacity max_vehicles")
    with located(lines.place):
        return Depot(str(number), room, cost, *point, vehicles)


def _customer(lines: NumberLines, number: int) -> Customer:
    whose = f"customer {number}"
    point, demand = _begin(lines, number, whose), lines.number(f"the demand of {whose}")
    _end(lines, whose, "id x y demand")
    return Customer(str(number), demand, *point)


def _begin(lines: NumberLines, number: int, whose: str) -> tuple[float, float]:
    if lines.number(whose) != number:
        raise lines.error(f"{whose} is expected here, since the sites are numbered on from 1")
    return lines.point(whose)


def _end(lines: NumberLines, whose: str, columns: str) -> None:
    if lines.rest_of_line():
        raise lines.error(f"{whose} needs a line of its own with just '{columns}'")
