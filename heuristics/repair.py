"""Takes from routes what breaks an instance's rules, so that `completion` can put it back."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..runtime.problem_data.data import ProblemData, Tour
from .vehicle_choice import route_cost, spare_homes


def feasible_part(data: ProblemData, tours: list[Tour]) -> list[Tour]:
    """The fullest depots and routes keep their customers, in their order."""
    kept: list[Tour] = []
    room, allowed = data.capacity.copy(), _allowed_depots(data, tours)
    for home, stops in sorted(tours, key=lambda tour: -data.demand[list(tour[1])].sum()):
        depot = data.depot_of(home)
        runs = sum(data.depot_of(own) == depot for own, _ in kept)
        if (
            depot in allowed
            and runs < data.rules.vehicles[depot]
            and len(kept) < data.rules.most_routes
        ):
            parts = [
                _fitting(data, (own, stops), int(room[depot]))
                for own in sorted(spare_homes(data, kept, depot), key=lambda own: own != home)
            ]
            best = max(parts, key=lambda tour: len(tour[1]), default=(home, []))
            kept += [best] if best[1] else []
            room[depot] -= data.demand[list(best[1])].sum()
    return _with_enough_depots(data, kept)


def _allowed_depots(data: ProblemData, tours: list[Tour]) -> set[int]:
    loads, rules = Counter[int](), data.rules
    for home, stops in tours:
        loads[data.depot_of(home)] += 1 + int(data.demand[list(stops)].sum())
    counted = [j for j, _ in loads.most_common() if rules.counted[j] and rules.vehicles[j]]
    return {*counted[: max(0, rules.most_depots)], *np.flatnonzero(~rules.counted).tolist()}


def _fitting(data: ProblemData, tour: Tour, room: int) -> Tour:
    def fits(stops: list[int]) -> bool:
        return data.demand[stops].sum() <= room and route_cost(data, (tour[0], stops)) < math.inf

    if fits(list(tour[1])):
        return tour
    stops: list[int] = []
    for customer in tour[1]:
        if fits([*stops, customer]):
            stops.append(customer)
    return tour[0], stops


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
    for customer in np.argsort(data.cost[data.n + depot, : data.n]).tolist():
        others: list[Tour] = [(home, [c for c in stops if c != customer]) for home, stops in tours]
        left = (new for new, (_, stops) in zip(others, tours, strict=True) if customer in stops)
        if all(tour[1] and route_cost(data, tour) < math.inf for tour in left):
            trips = ((home, [customer]) for home in spare_homes(data, tours, depot))
            yield from (
                [*others, t] for t in trips if _fitting(data, t, int(data.capacity[depot]))[1]
            )
