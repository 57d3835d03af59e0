"""Takes from routes what breaks an instance's rules, so that `completion` can put it back."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ..instances.checker import check
from ..instances.instance import Instance
from ..instances.solution import Solution
from ..runtime.problem_data.data import ProblemData, Tour
from .completion import completed
from .vehicle_choice import route_cost, spare_homes


def repaired(instance: Instance, start: Solution) -> Solution | None:
    """As much of it as keeps the rules, with each other customer put where it costs least."""
    data = ProblemData.of(instance)
    part = feasible_part(data, data.tours(start))
    # Where vehicles or depots are full, the customers need some routes to be made anew.
    for tours in (
        completed(data, kept) for kept in (part, feasible_part(data, part[: len(part) // 2]))
    ):
        if tours is not None and check(instance, data.solution(tours)).ok:
            return data.solution(tours)
    return None


def feasible_part(data: ProblemData, tours: list[Tour]) -> list[Tour]:
    """The fullest depots and routes keep their customers, in their order."""
    kept: list[Tour] = []
    room, allowed = data.capacity.copy(), _allowed_depots(data, tours)
    for day in sorted(data.days(tours), key=lambda day: -_load(data, day)):
        home, trips = day[0][0], [stops for _, stops in day]
        if (depot := data.depot_of(home)) in allowed:
            parts = [
                _fitting(data, own, trips, int(room[depot]))
                for own in sorted(spare_homes(data, kept, depot), key=lambda own: own != home)
            ]
            best = max(parts, key=lambda part: sum(len(stops) for _, stops in part), default=[])
            kept += best
            room[depot] -= _load(data, best)
    return _with_enough_depots(data, kept)


def _allowed_depots(data: ProblemData, tours: list[Tour]) -> set[int]:
    loads, rules = Counter[int](), data.rules
    for home, stops in tours:
        loads[data.depot_of(home)] += 1 + int(data.demand[list(stops)].sum())
    counted = [j for j, _ in loads.most_common() if rules.counted[j] and rules.vehicles[j]]
    return {*counted[: max(0, rules.most_depots)], *np.flatnonzero(~rules.counted).tolist()}


def _load(data: ProblemData, day: list[Tour]) -> int:
    return sum(int(data.demand[list(stops)].sum()) for _, stops in day)


def _fitting(data: ProblemData, home: int, trips: list[Sequence[int]], room: int) -> list[Tour]:
    def fits(trips: list[Sequence[int]]) -> bool:
        day = data.day_of(home, trips)
        return _load(data, day) <= room and route_cost(data, *day) < math.inf

    if fits(trips):
        return data.day_of(home, trips)
    kept: list[Sequence[int]] = []
    for trip in trips:
        stops: list[int] = []
        for customer in trip:
            if fits([*kept, [*stops, customer]]):
                stops.append(customer)
        kept += [stops] if stops else []
    return data.day_of(home, kept)


def _with_enough_depots(data: ProblemData, tours: list[Tour]) -> list[Tour]:
    """While too few are open, the cheapest idle depot takes the nearest customer that it can."""
    rules = data.rules
    for depot in np.argsort(data.opening_cost, kind="stable").tolist():
        used = {data.depot_of(home) for home, _ in tours}
        if rules.counted[list(used)].sum() >= rules.least_depots or len(tours) >= rules.most_routes:
            break
        if depot in used or not (rules.counted[depot] and rules.vehicles[depot]):
            continue
        tours = next(_with_a_trip_from(data, tours, depot), tours)
    return tours


def _with_a_trip_from(data: ProblemData, tours: list[Tour], depot: int) -> Iterator[list[Tour]]:
    """A route that gives up a customer must keep another, and may grow longer without it."""
    days = data.days(tours)
    for customer in np.argsort(data.cost[data.n + depot, : data.n]).tolist():
        others: list[Tour] = [(home, [c for c in stops if c != customer]) for home, stops in tours]
        left = (day for day in data.days(others) if day not in days)
        if all(stops for _, stops in others) and all(route_cost(data, *d) < math.inf for d in left):
            homes, room = spare_homes(data, tours, depot), int(data.capacity[depot])
            trips = (_fitting(data, home, [[customer]], room) for home in homes)
            yield from ([*others, *trip] for trip in trips if trip)
