"""What one ant does in the selection and assignment colonies, and what its solution costs."""

from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Floats, Ints
from ...runtime.kernels.compiled import entry, inline
from ..random_numbers import Stream, choose
from .limits import ClassicLimits, can_go_on, violation
from .parameters import Rule
from .rules import FIRST_PHEROMONE, score, updated_locally


class ColonyData(NamedTuple):
    cost: Floats
    demand: Ints
    capacity: Ints
    opening_cost: Floats
    vehicle_capacity: int
    vehicle_cost: float
    least_cost: float
    fleet: bool
    forbidden_cost: float  # what an arc costs in place of a missing road or its big-M
    limits: ClassicLimits
    penalty: float  # for a violation of the limits


@entry
def select_depot(
    pheromone: Floats, first: Floats, appeal: Floats, rule: Rule, scores: Floats, random: Stream
) -> int:
    """Equations 27 to 30. `scores` is 0 for the depots that are already selected."""
    for depot in range(len(scores)):
        if scores[depot] > 0:
            scores[depot] = score(pheromone[depot], appeal[depot], rule)
    depot = choose(scores, len(scores), rule.q0, random)
    scores[depot] = 0.0
    pheromone[depot] = updated_locally(pheromone[depot], first[depot], rule)
    return depot


@entry
def assign_customers(
    problem: ColonyData,
    pheromone: Floats,
    rule: Rule,
    room: Ints,
    depot_of: Ints,
    scores: Floats,
    first: int,
    random: Stream,
) -> int:
    """Equations 32 to 35, from customer `first` on. `room` is -1 at depots not selected.

    Returns the first customer for whom no depot has room, or else the number of customers.
    """
    for customer in range(first, len(depot_of)):
        assignment_scores(problem, pheromone, rule, depot_of, customer, scores)
        for depot in range(len(room)):
            scores[depot] *= room[depot] >= problem.demand[customer]
        depot = choose(scores, len(room), rule.q0, random)
        if depot < 0:
            return customer
        depot_of[customer] = depot
        room[depot] -= problem.demand[customer]
        trail = pheromone[customer, depot]
        pheromone[customer, depot] = updated_locally(trail, FIRST_PHEROMONE, rule)
    return len(depot_of)


@entry
def assignment_scores(
    problem: ColonyData,
    pheromone: Floats,
    rule: Rule,
    depot_of: Ints,
    customer: int,
    scores: Floats,
) -> None:
    """A depot is as near as the nearest of itself and its customers so far (equation 34)."""
    costs = problem.cost[customer]
    for depot in range(len(scores)):
        scores[depot] = costs[len(depot_of) + depot]
    for earlier in range(customer):
        scores[depot_of[earlier]] = min(scores[depot_of[earlier]], costs[earlier])
    for depot in range(len(scores)):
        nearness = 1 / max(scores[depot], problem.least_cost)
        home = len(depot_of) + depot
        if not can_go_on(problem.limits, home, home, customer, 0.0, 0.0):
            nearness = 1 / problem.penalty**2  # it may yet be reached by way of others
        scores[depot] = score(pheromone[customer, depot], nearness, rule)


@entry
def total_cost(problem: ColonyData, giant: Ints, loads: Ints) -> float:
    """Equation 46 plus travel, or infinity if a capacity is exceeded. `loads` is scratch space."""
    n, total, load, home = len(problem.demand), 0.0, 0, giant[0]
    for depot in range(len(loads)):
        loads[depot] = -1
    for position in range(len(giant)):
        node = giant[position]
        home, load = (node, 0) if node >= n else (home, load + problem.demand[node])
        last = position + 1 == len(giant) or giant[position + 1] >= n
        total += problem.cost[node, home if last else giant[position + 1]]
        if last and node < n:
            total += problem.vehicle_cost + problem.opening_cost[home - n] * (loads[home - n] < 0)
            loads[home - n] = max(0, loads[home - n]) + load
            if load > problem.vehicle_capacity or loads[home - n] > problem.capacity[home - n]:
                return np.inf
    return total + problem.penalty * violation(problem.limits, giant)


@inline
def copy_into(source: Ints, target: Ints) -> None:
    for position in range(len(source)):
        target[position] = source[position]
