"""A mixed fleet as one typical vehicle, and the types at which given routes cost the least."""

import math
from collections.abc import Sequence

import numpy as np

from ..runtime.problem_data.data import ProblemData, Tour
from ..runtime.problem_data.vehicle_types import rates_of


def with_cheapest_types(
    data: ProblemData, tours: Sequence[Tour], free: Sequence[bool] | None = None
) -> list[Tour] | None:
    """Only the `free` routes may change theirs, by default all. None if no choice fits."""
    if not data.instance.vehicle_types or not tours:
        return list(tours)
    from scipy.optimize import linear_sum_assignment

    choices = [
        [(kind * data.m + home % data.m, stops) for kind in range(len(data.types))]
        for home, stops in tours
    ]
    costs = np.array([[route_cost(data, tour) for tour in own] for own in choices])
    for row, (home, _), is_free in zip(costs, tours, free or [True] * len(tours), strict=True):
        row[(np.arange(len(row)) != home // data.m) & (not is_free)] = math.inf
    vehicles = np.repeat(np.arange(len(data.types)), [min(t.most, len(tours)) for t in data.types])
    try:
        routes, chosen = linear_sum_assignment(costs[:, vehicles])
    except ValueError:  # every assignment has an infinite cost
        return None
    found = [choices[route][kind] for route, kind in zip(routes, vehicles[chosen], strict=True)]
    return found if len(found) == len(tours) else None


def route_cost(data: ProblemData, tour: Tour) -> float:
    """Infinite if it breaks a rule of its vehicle type."""
    if data.too_heavy(tour) or data.too_long(tour):
        return math.inf
    return data.type_of(tour[0]).fixed_cost + sum(data.variable_costs(tour))


def at_mean_rates(data: ProblemData) -> ProblemData:
    """With arcs that cost what they do for a typical vehicle. The types keep their own costs."""
    if not data.instance.vehicle_types:
        return data
    travel = data.arcs.cost_at(*rates_of(data.instance).mean(axis=0))
    return data.with_costs(travel, data.opening_cost, data.vehicle_cost)
