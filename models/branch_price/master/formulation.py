"""The rows that the master starts with. docs/branch-price.md has the equations."""

import math
from collections.abc import Iterator

import numpy as np

from ....instances.runtime.arrays import Floats
from ..problem import Problem
from ..routes import Routes
from .rows import Row, entry_row, only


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
    table[np.arange(len(routes)), routes.depots] = (
        -routes.totals(problem.demand) / problem.largest_load
    )
    return table


def depot_room(problem: Problem) -> Floats:
    return problem.arrays.capacity / problem.largest_load


def first_rows(problem: Problem) -> list[Row]:
    return [enough_routes(problem), *open_means_used(problem), *one_vehicle(problem)]


def enough_routes(problem: Problem) -> Row:
    return entry_row(problem, "enough_routes", problem.arrays.fewest_vehicles)


def open_means_used(problem: Problem) -> Iterator[Row]:
    for own in (only(problem, depot) for depot in range(problem.m)):
        yield entry_row(problem, "open_means_used", 0, weights=own, openings=-own)


def one_vehicle(problem: Problem) -> Iterator[Row]:
    for own in (only(problem, depot) for depot in range(0 if problem.arrays.fleet else problem.m)):
        yield entry_row(problem, "one_vehicle", 0, weights=-own, openings=own)
