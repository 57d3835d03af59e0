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
    """Only the `free` routes may change theirs, by default all. None if no choice fits."""
    if not data.rules.typed or not tours:
        return list(tours)
    from scipy.optimize import linear_sum_assignment

    choices = [
        [(own, stops) for own in data.homes.number[:, data.depot_of(home)].tolist()]
        for home, stops in tours
    ]
    costs = np.array([[route_cost(data, tour) for tour in own] for own in choices])
    for row, (home, _), is_free in zip(costs, tours, free or [True] * len(tours), strict=True):
        row[(np.arange(len(row)) != data.homes.vehicle_type[home]) & (not is_free)] = math.inf
    vehicles = np.repeat(np.arange(len(data.types)), [min(t.most, len(tours)) for t in data.types])
    try:
        routes, chosen = linear_sum_assignment(costs[:, vehicles])
    except ValueError:  # every assignment has an infinite cost
        return None
    found = [choices[route][t] for route, t in zip(routes, vehicles[chosen], strict=True)]
    return found if len(found) == len(tours) else None


def spare_homes(data: ProblemData, tours: Sequence[Tour], depot: int) -> list[int]:
    """A depot's, for the vehicle types that have a vehicle left, the cheapest first."""
    used = data.homes.vehicle_type[[home for home, _ in tours]]
    runs = np.bincount(used, minlength=len(data.types))
    spare = [(own.fixed_cost, t) for t, own in enumerate(data.types) if runs[t] < own.most]
    return [int(data.homes.number[t, depot]) for _, t in sorted(spare)]


def route_cost(data: ProblemData, tour: Tour) -> float:
    """Infinite if it breaks a rule of its vehicle type."""
    if data.too_heavy(tour) or data.too_long(tour):
        return math.inf
    return data.type_of(tour[0]).fixed_cost + sum(data.variable_costs(tour))


def at_mean_rates(data: ProblemData) -> ProblemData:
    """With arcs that cost what they do for a typical vehicle. The types keep their own costs."""
    if len(data.types) == 1:
        return data
    return replace(data, rates=Rates(*np.mean([t.rates for t in data.types], axis=0).tolist()))
