"""Solomon's files of the routing problem with time windows, which Gehring and Homberger use too."""

import math
import re

from ....errors import InputError, located
from ....fields import MOST_COUNTED
from ....instance import Instance, check_node_count
from ....limits import Limits
from ....sites import Customer, Depot
from ....vehicles import Vehicle
from ..number_lines import NumberLines

_FLEET = re.compile(r"^\s*VEHICLES?\s+NUMBER\s+CAPACITY\b", re.MULTILINE | re.IGNORECASE)
_SITES = re.compile(r"^[ \t]*CUSTOMERS?\s+CUST[^\n]*", re.MULTILINE | re.IGNORECASE)
_AMOUNTS = ("demand", "ready time", "due date", "service time")


def is_solomon(first_lines: str) -> bool:
    return bool(_FLEET.search(first_lines))


def read(text: str, name: str) -> Instance:
    fleet = _FLEET.search(text)
    sites = fleet and _SITES.search(text, fleet.end())
    if not fleet or not sites:
        raise InputError("the headings CUSTOMER and CUST NO. are missing (truncated?)")
    lines = _numbers(text, fleet.end(), sites.start())
    vehicles = lines.whole("the number of vehicles", 1, MOST_COUNTED)
    vehicle = Vehicle(lines.number("the vehicle capacity"))
    lines.finish()
    lines, rows = _numbers(text, sites.end(), len(text)), list[Customer]()
    while not rows or not lines.ended():
        rows.append(_site(lines, len(rows)))
        check_node_count(len(rows))
    home, *customers = rows
    if home.demand or home.service_time:
        raise InputError("the depot, which is site 0, must have no demand and no service time")
    room = round(math.fsum(customer.demand for customer in customers), 9)
    depot = Depot("D1", room, 0, home.x, home.y, earliest=home.earliest, latest=home.latest)
    return Instance(name, [depot], customers, vehicle=vehicle, limits=Limits(max_vehicles=vehicles))


def _numbers(text: str, start: int, end: int) -> NumberLines:
    return NumberLines(text[start:end], 1 + text.count("\n", 0, start))


def _site(lines: NumberLines, number: int) -> Customer:
    if lines.number(f"the number of site {number}") != number:
        raise lines.error(f"site {number} is expected here")
    point, rest = lines.point(f"site {number}"), lines.rest_of_line()
    if len(rest) != len(_AMOUNTS):
        raise lines.error(f"site {number} needs its {', '.join(_AMOUNTS)} (truncated?)")
    with located(lines.place):
        return Customer(str(number), rest[0], *point, rest[3], earliest=rest[1], latest=rest[2])
