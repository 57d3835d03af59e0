"""A mixed fleet as one typical vehicle, and the types at which given routes cost the least."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..runtime.problem_data.arcs import Rates
from ..runtime.problem_data.data import ProblemData, Tour


def with_cheapest_types(
    data: ProblemData, tours: Sequence[Tour], free: Sequence[bool] | None = None
) -> list[Tour] | None:
    """Only the `free` vehicles may change theirs, by default all. None if no choice fits."""
    if not data.rules.typed or not tours:
        return list(tours)
    from scipy.optimize import linear_sum_assignment

    days = data.days(tours)
    choices = [
        [_from(data, own, day) for own in data.homes.number[:, data.depot_of(day[0][0])].tolist()]
        for day in days
    ]
    costs = np.array([[route_cost(data, *day) for day in own] for own in choices])
    for row, day, is_free in zip(costs, days, free or [True] * len(days), strict=True):
        row[(np.arange(len(row)) != data.homes.vehicle_type[day[0][0]]) & (not is_free)] = math.inf
    vehicles = np.repeat(np.arange(len(data.types)), [min(t.most, len(days)) for t in data.types])
    try:
        routes, chosen = linear_sum_assignment(costs[:, vehicles])
    except ValueError:  # every assignment has an infinite cost
        return None
    found = [choices[route][t] for route, t in zip(routes, vehicles[chosen], strict=True)]
    return [tour for day in found for tour in day] if len(found) == len(days) else None


def _from(data: ProblemData, home: int, day: list[Tour]) -> list[Tour]:
    return data.day_of(home, [stops for _, stops in day])


def spare_homes(data: ProblemData, tours: Sequence[Tour], depot: int) -> list[int]:
    """A depot's, for the vehicle types that have a vehicle left, the cheapest first."""
    used = np.array([home for home, _ in tours if home == data.homes.first(home)], np.int64)
    runs = np.bincount(data.homes.vehicle_type[used], minlength=len(data.types))
    here = (data.homes.depot[used] == depot).sum()
    if here >= data.rules.depot_days[depot] or len(used) >= data.rules.most_days:
        return []
    spare = [(own.fixed_cost, t) for t, own in enumerate(data.types) if runs[t] < own.most]
    return [int(data.homes.number[t, depot]) for _, t in sorted(spare)]


def route_cost(data: ProblemData, *day: Tour) -> float:
    """Infinite if it breaks a rule of its vehicle type."""
    if any(map(data.too_heavy, day)) or data.too_long(*day):
        return math.inf
    vehicle, travel = data.type_of(day[0][0]), sum(sum(data.variable_costs(t)) for t in day)
    return vehicle.fixed_cost + (len(day) - 1) * vehicle.reload_cost + travel


def at_mean_rates(data: ProblemData) -> ProblemData:
    """With arcs that cost what they do for a typical vehicle. The types keep their own costs."""
    if len(data.types) == 1:
        return data
    return replace(data, rates=Rates(*np.mean([t.rates for t in data.types], axis=0).tolist()))
