"""VRPLIB's `.sol` files. A stop is its node's number less 1, with the depots as the first nodes.

They name no depot and no vehicle type. Where there are several, route k is vehicle k, counted type
by type, or else depot by depot.
"""

import re
from bisect import bisect_left
from itertools import accumulate

from ....checker import check
from ....errors import InputError, brief, located
from ....instance import Instance
from ....questions import note
from ....solution import Route, Solution
from ....values.validation import plain
from ...text import NUMBER

_ROUTE = re.compile(r"\s*Route\s*#?\s*(\d{1,9})\s*:(.*)", re.IGNORECASE)
_RELOAD = re.compile(r"(?<!\S)0(?!\S)")
_COST = re.compile(r"\s*Cost\b\s*:?\s*(.*?)\s*", re.IGNORECASE)
_OTHER_KEY = re.compile(r"\s*(?!Route)[A-Za-z].*|\s*", re.IGNORECASE)
_SCALE = 1000  # of the published costs of instances with real distances, whose legs are rounded
_RATE_SCALE = 100  # and of the costs of their vehicles, in some of them
_MOST_VEHICLES = 10**6
Owner = tuple[str, str | None]  # a depot and a vehicle type


def is_solution(text: str) -> bool:
    return any(map(_ROUTE.match, text.split("\n", 20)[:20]))


def require_known_depots(instance: Instance) -> None:
    _fleets(instance)


def read(text: str, instance: Instance | None) -> Solution:
    """Without an instance, the ids are those that the literature's readers give."""
    if instance:
        require_known_depots(instance)
    routes, cost = [], None
    for number, line in enumerate(text.split("\n"), 1):
        with located(f"line {number}"):
            if route := _ROUTE.fullmatch(line):
                reloads = instance and "trips" in instance.features and len(instance.depots) == 1
                parts = _RELOAD.split(route[2]) if reloads else [route[2]]
                trips = [[_customer(word, instance) for word in part.split()] for part in parts]
                depot, kind = _owner(int(route[1]), instance)
                routes.append(Route(depot, (), kind, trips))
            elif stated := _COST.fullmatch(line):
                if not NUMBER.fullmatch(stated[1]):
                    raise InputError(f"the cost must be a number, not {brief(stated[1])}")
                cost = float(stated[1])
            elif not _OTHER_KEY.fullmatch(line):
                raise InputError(f"{brief(line)} is not of the form 'Route #1: 3 1 2'")
    return Solution(routes, None if instance and _is_rounded(cost, routes, instance) else cost)


def write(solution: Solution, instance: Instance) -> str:
    require_known_depots(instance)
    first = len(instance.depots)
    numbers = {customer.id: str(k) for k, customer in enumerate(instance.customers, first)}
    routes = [route for route in solution.routes if route.customers]
    if unknown := [name for route in routes for name in route.customers if name not in numbers]:
        raise InputError(f"{instance.name} has no customer {brief(unknown[0])}")
    if solution.has_reloads and first > 1:
        raise InputError("a .sol file has reloads only at a single depot; use .json")
    stops = {
        vehicle: " 0 ".join(" ".join(numbers[name] for name in trip) for trip in route.trips)
        for vehicle, route in _by_vehicle(routes, instance).items()
    }
    if max(stops, default=0) > _MOST_VEHICLES:
        raise InputError(f"{instance.name} has too many vehicles for a line each; use .json")
    # Other readers count the lines and ignore the numbers, so an idle vehicle needs its line too.
    text = "".join(
        f"Route #{vehicle}: {stops.get(vehicle, '')}".rstrip() + "\n"
        for vehicle in range(1, max(stops, default=0) + 1)
    )
    return text + ("" if solution.cost is None else f"Cost {plain(solution.cost)}\n")


def _fleets(instance: Instance) -> dict[Owner, int]:
    """How many vehicles each has, in their order. If there is only one, they need no number."""
    depots, types = [depot.id for depot in instance.depots], instance.vehicle_types
    counts: dict[Owner, int | None] = {(d.id, None): d.max_vehicles for d in instance.depots}
    if types:
        counts = {
            (d, vehicle.id): vehicle.max_vehicles
            for vehicle in types
            for d in vehicle.depots or depots
        }
    if len(counts) == 1:
        return dict.fromkeys(counts, 0)
    if None in counts.values() or (types and len(counts) > len(types)):
        what, count = ("depot", len(depots)) if len(depots) > 1 else ("vehicle type", len(types))
        raise InputError(f"a .sol file names no {what}, but {instance.name} has {count}; use .json")
    return {owner: count or 0 for owner, count in counts.items()}


def _by_vehicle(routes: list[Route], instance: Instance) -> dict[int, Route]:
    fleets, found = _fleets(instance), dict[int, Route]()
    if len(fleets) == 1:
        return dict(enumerate(routes, 1))
    for (owner, count), last in zip(fleets.items(), accumulate(fleets.values()), strict=True):
        own = (route for route in routes if (route.depot, route.vehicle_type) == owner)
        found |= zip(range(1 + last - count, 1 + last), own, strict=False)
    if len(found) < len(routes):
        raise InputError(f"the depots of {instance.name} lack the vehicles for these routes")
    return found


def _owner(vehicle: int, instance: Instance | None) -> Owner:
    fleets: dict[Owner, int] = _fleets(instance) if instance else {("D1", None): 0}
    owners, lasts = list(fleets), list(accumulate(fleets.values()))
    if len(owners) == 1:
        return owners[0]
    if not 1 <= vehicle <= lasts[-1]:
        raise InputError(f"route {vehicle} stands for no vehicle, from 1 to {lasts[-1]}")
    return owners[bisect_left(lasts, vehicle)]


def _customer(word: str, instance: Instance | None) -> str:
    least, most = (len(instance.depots), len(instance.sites) - 1) if instance else (1, 10**8)
    if not re.fullmatch(r"[0-9]{1,9}", word) or not least <= int(word) <= most:
        span = f"from {least}" + (f" to {most}" if instance else "")
        raise InputError(f"{brief(word)} is no customer's number, {span}")
    return instance.sites[int(word)].id if instance else str(int(word))


def _is_rounded(cost: float | None, routes: list[Route], instance: Instance) -> bool:
    """This format's costs are whole numbers by custom, even where the distances are not."""
    true = check(instance, Solution(routes)).cost
    if cost is None or not cost.is_integer() or abs(true - cost) <= 0.005:
        return False
    if abs(true - cost) <= 0.5:
        note(f"the stated cost {cost:.0f} is taken as {true:.10g}, rounded")
        return True
    if instance.distance == "euclidean-trunc1" and abs(10 * true - cost) <= 0.05:
        note(f"the stated cost {cost:.0f} is taken as ten times {true:.10g}")
        return True
    legs = sum(len(route.customers) + len(route.trips) for route in routes)
    rates = [vehicle.cost_per_distance or 1 for vehicle in instance.vehicle_types]
    for scale in (_SCALE, _SCALE * _RATE_SCALE) if rates else (_SCALE,):
        if abs(scale * true - cost) <= legs / 2 * max([1, *rates]) * scale / _SCALE:
            note(f"the stated cost {cost:.0f} is taken as {scale} times {true:.10g}, rounded")
            return True
    return False
