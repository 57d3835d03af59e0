"""The rows that the master starts with. docs/branch-price.md has the equations."""

import math
from collections.abc import Iterator

import numpy as np

from ....instances.values.arrays import Floats
from ..problem import Problem
from ..routes import Routes
from .rows import LoadRow, Row, entry_row, of_type, only


def fixed_sides(problem: Problem) -> tuple[Floats, Floats]:
    """Of the rows `visit_once` and `depot_capacity`, which come first and always stay."""
    ones = np.ones(problem.n)
    return np.r_[ones, np.zeros(problem.m)], np.r_[ones, np.full(problem.m, math.inf)]


def visit_once(routes: Routes) -> Floats:
    """Exactly once: where costs are not metric, leaving out a second visit can cost more."""
    return routes.visits()


def depot_capacity(problem: Problem, routes: Routes) -> Floats:
    """A route takes its load from `depot_room`, both counted in full vehicles."""
    table = np.zeros((len(routes), problem.m))
    table[np.arange(len(routes)), problem.depots_of(routes)] = -routes.totals(problem.demand)
    return table / problem.largest_load


def depot_room(problem: Problem) -> Floats:
    return problem.data.capacity / problem.largest_load


def first_rows(problem: Problem) -> list[Row]:
    families = open_means_used, depot_vehicles, type_vehicles, counts, shared_rooms
    return [enough_routes(problem), *(row for family in families for row in family(problem))]


def enough_routes(problem: Problem) -> Row:
    return entry_row(problem, "enough_routes", problem.data.fewest_vehicles)


def open_means_used(problem: Problem) -> Iterator[Row]:
    for own in (only(problem, depot) for depot in range(problem.m)):
        yield entry_row(problem, "open_means_used", 0, weights=own, openings=-own)


def depot_vehicles(problem: Problem) -> Iterator[Row]:
    """Also the one vehicle of each depot, where there is no fleet."""
    for depot, most in enumerate(problem.data.rules.vehicles.tolist()):
        if most < problem.n:
            own = only(problem, depot)
            yield entry_row(problem, "depot_vehicles", 0, weights=-own, openings=most * own)


def type_vehicles(problem: Problem) -> Iterator[Row]:
    for index, vehicle in enumerate(problem.data.types):
        if vehicle.most < problem.n:
            yield entry_row(
                problem, "type_vehicles", -vehicle.most, weights=-of_type(problem, index)
            )


def shared_rooms(problem: Problem) -> Iterator[Row]:
    for own in problem.data.shared:
        depots = np.isin(np.arange(problem.m), list(own.depots))
        low = -own.capacity / problem.largest_load
        yield LoadRow("shared_room", low, np.zeros(problem.m), depots)


def counts(problem: Problem) -> Iterator[Row]:
    rules = problem.data.rules
    if rules.limits_counts:
        yield entry_row(problem, "most_routes", -rules.most_routes, weights=-1.0)
        yield Row("least_depots", rules.least_depots, rules.counted.astype(float))
        yield Row("most_depots", -rules.most_depots, -rules.counted.astype(float))
