"""The solutions of the SMIO-Hexaly challenge: some totals, and then each depot with its routes."""

import re

from ...checker import check
from ...errors import InputError, brief, located
from ...instance import Instance
from ...solution import Route, Solution
from ..text import NUMBER
from .smio import ROUNDING

_TOTAL = re.compile(r"(COST|DEPOTS_OPENED|ROUTES)\s*:\s*(.*)", re.IGNORECASE)
_DEPOT = re.compile(r"DEPOT\s+([0-9]{1,9})", re.IGNORECASE)
_ROUTE = re.compile(r"ROUTE\s*:((?:\s*[0-9]{1,9}\b)*)", re.IGNORECASE)


def is_solution(text: str) -> bool:
    lines = [line.partition("#")[0].strip() for line in text.split("\n", 200)[:200]]
    return any(_DEPOT.fullmatch(line) or line.startswith("DEPOTS_OPENED") for line in lines)


def suits(instance: Instance) -> bool:
    """Whether its sites are numbered as the challenge's are. A lone depot's form is VRPLIB's."""
    numbered = all(site.id == str(k) for k, site in enumerate(instance.sites, 1))
    lone = len(instance.depots) == 1 and instance.distance != ROUNDING
    return numbered and not (lone or instance.vehicle_types)


def read(text: str) -> Solution:
    routes, totals, depot = list[Route](), dict[str, float](), ""
    for number, whole_line in enumerate(text.split("\n"), 1):
        if (line := whole_line.partition("#")[0].strip()).upper() == "EOF":
            break
        with located(f"line {number}"):
            if (total := _TOTAL.fullmatch(line)) and NUMBER.fullmatch(total[2]):
                totals[total[1].upper()] = float(total[2])
            elif heading := _DEPOT.fullmatch(line):
                depot = str(int(heading[1]))
            elif depot and (stops := _ROUTE.fullmatch(line)):
                routes.append(Route(depot, [str(int(stop)) for stop in stops[1].split()]))
            elif line:
                expected = "'COST : 12.5', 'DEPOT 1' and, after that, 'ROUTE : 7 5 6'"
                raise InputError(f"{brief(line)} is none of {expected}")
    for keyword, count in _counts(routes).items():
        if (stated := totals.get(keyword, count)) != count:
            raise InputError(f"{keyword} is {stated:g}, but the file has {count} (truncated?)")
    return Solution(routes, totals.get("COST"))


def write(solution: Solution, instance: Instance) -> str:
    routes = [route for route in solution.routes if route.customers]
    known = {site.id for site in instance.sites}
    if unknown := [s for r in routes for s in (r.depot, *r.customers) if s not in known]:
        raise InputError(f"{instance.name} has no site {brief(unknown[0])}")
    cost = check(instance, solution).cost if solution.cost is None else solution.cost
    lines = [f"# instance={instance.name}", f"COST : {cost:.12g}"]
    lines += [f"{keyword} : {count}" for keyword, count in _counts(routes).items()]
    for depot in sorted({route.depot for route in routes}, key=int):
        lines.append(f"DEPOT {depot}")
        lines += [f"  ROUTE : {' '.join(r.customers)}" for r in routes if r.depot == depot]
    return "\n".join([*lines, "EOF\n"])


def _counts(routes: list[Route]) -> dict[str, int]:
    return {"DEPOTS_OPENED": len({route.depot for route in routes}), "ROUTES": len(routes)}
