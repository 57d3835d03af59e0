"""Any feasible solution, or a proof that there is none: the heuristics' safety net."""

from collections.abc import Iterator

import numpy as np

from ..instances.values.arrays import Ints
from ..runtime.preparing import look_at_clock
from ..runtime.problem_data.counting.infeasibility import UNPACKABLE, InfeasibleError
from ..runtime.problem_data.data import ProblemData, Tour
from .within_limits import cut_to_length

_SPARE_STEPS = 20_000  # packing is NP-hard; past this the search proper has the better chance


def pack(data: ProblemData) -> list[Tour] | None:
    """Routes within all capacities, or None if it gives up. Every demand must fit a vehicle.

    They may still break a limit or leave the roads, which `ProblemData.cost_of` tells.
    Raises `InfeasibleError` if it has tried every way.
    """
    order = np.argsort(-data.demand, kind="stable").tolist()
    room, depot_of = data.capacity.copy(), np.full(data.n, -1)
    stack = [_depots_to_try(data, order[0], room)]
    for _ in range(data.n + _SPARE_STEPS):
        look_at_clock()
        customer = order[len(stack) - 1]
        if depot_of[customer] >= 0:
            room[depot_of[customer]] += data.demand[customer]
        depot_of[customer] = depot = next(stack[-1], -1)
        if depot < 0:
            stack.pop()
            if not stack:
                raise InfeasibleError(UNPACKABLE)
            continue
        room[depot] -= data.demand[customer]
        if len(stack) == data.n:
            served = ((j, np.flatnonzero(depot_of == j).tolist()) for j in range(data.m))
            return [tour for j, own in served if own for tour in filled_vehicles(data, j, own)]
        stack.append(_depots_to_try(data, order[len(stack)], room))
    return None


def _depots_to_try(data: ProblemData, customer: int, room: Ints) -> Iterator[int]:
    """Nearest first. Depots with equal room are alike to a packing, so one stands for all."""
    fitting = np.flatnonzero(room >= data.demand[customer])
    tried = set()
    for depot in fitting[np.argsort(data.cost[customer, data.n + fitting], kind="stable")]:
        if room[depot] not in tried:
            tried.add(room[depot])
            yield int(depot)


def filled_vehicles(data: ProblemData, depot: int, customers: list[int]) -> Iterator[Tour]:
    return cut_to_length(data, _cut_to_load(data, depot, customers))


def _cut_to_load(data: ProblemData, depot: int, customers: list[int]) -> Iterator[Tour]:
    stops: list[int] = []
    load = 0
    for customer in customers:
        if load + data.demand[customer] > data.vehicle_capacity:
            yield depot, stops
            stops, load = [], 0
        stops.append(customer)
        load += data.demand[customer]
    yield depot, stops


def depots_in(tours: list[Tour], n: int) -> Ints:
    """Each customer's depot."""
    depot_of = np.empty(n, np.int64)
    for depot, stops in tours:
        depot_of[list(stops)] = depot
    return depot_of
