"""The routing colony, which runs for each depot of each ant (the thesis's table 7)."""

from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Floats, Ints
from ...runtime.kernels.compiled import entry, inline, kernel
from ...runtime.run import Run
from ..random_numbers import Stream, below, choose
from .ant import ColonyData, copy_into, total_cost
from .limits import can_go_on
from .parameters import Rule
from .rules import FIRST_PHEROMONE, deposit, score, updated_locally

ANT, LEADER, BEST = range(3)  # the current ant, the iteration's best, and the best so far


class Routings(NamedTuple):
    """Each field but the scratch space has a row for ANT, LEADER and BEST."""

    giants: Ints
    lengths: Ints
    costs: Floats
    following: Ints  # each customer's next customer, or -1
    scores: Floats
    loads: Ints

    @classmethod
    def empty(cls, n: int, m: int) -> "Routings":
        tours = np.empty((3, 2 * n), np.int64), np.zeros(3, np.int64), np.full(3, np.inf)
        return cls(*tours, np.empty((3, n), np.int64), np.empty(n), np.empty(m, np.int64))


class RoutingColony:
    def __init__(self, problem: ColonyData, rule: Rule, iterations: int, ants: int) -> None:
        n = len(problem.demand)
        self._problem, self._rule, self._iterations, self._ants = problem, rule, iterations, ants
        self._routings = Routings.empty(n, len(problem.capacity))
        self.pheromone = np.full((n, n), FIRST_PHEROMONE)

    def route(self, depot: int, customers: Ints, random: Stream, run: Run) -> Ints:
        routings, home = self._routings, len(self.pheromone) + depot
        routings.costs[BEST] = np.inf
        colony = self._problem, self.pheromone, self._rule
        for _ in range(self._iterations):
            _iterate(*colony, home, customers, self._ants, routings, random)
            if run.over:
                break
        return routings.giants[BEST, : routings.lengths[BEST]].copy()


@entry
def _iterate(
    problem: ColonyData,
    pheromone: Floats,
    rule: Rule,
    home: int,
    customers: Ints,
    ants: int,
    routings: Routings,
    random: Stream,
) -> None:
    giant, costs, worst = routings.giants[ANT], routings.costs, 0.0
    costs[LEADER] = np.inf
    for _ in range(ants):
        length = route_customers(
            problem, pheromone, rule, home, customers, routings.scores, giant, random
        )
        opening = problem.opening_cost[home - len(pheromone)]
        cost = total_cost(problem, giant[:length], routings.loads) - opening
        worst = max(worst, cost)
        for rank in (LEADER, BEST):
            if cost < costs[rank]:
                costs[rank] = cost
                _keep(giant[:length], routings, rank)
    amount = deposit(worst, costs[BEST], costs[LEADER])
    reinforce_routes(pheromone, rule, customers, routings.following[LEADER:], amount)


@inline
def _keep(giant: Ints, routings: Routings, rank: int) -> None:
    n, routings.lengths[rank] = len(routings.scores), len(giant)
    copy_into(giant, routings.giants[rank])
    for position in range(len(giant)):
        if giant[position] < n:
            goes_on = position + 1 < len(giant) and giant[position + 1] < n
            routings.following[rank, giant[position]] = giant[position + 1] if goes_on else -1


@entry
def reinforce_routes(
    pheromone: Floats, rule: Rule, customers: Ints, following: Ints, amount: float
) -> None:
    """Equation 40, on every pair of this depot's customers."""
    for one in customers:
        for other in customers:
            used = False
            for rank in range(len(following)):
                used |= following[rank, one] == other or following[rank, other] == one
            pheromone[one, other] += rule.evaporation * (amount * used - pheromone[one, other])


@kernel
def route_customers(
    problem: ColonyData,
    pheromone: Floats,
    rule: Rule,
    home: int,
    waiting: Ints,
    scores: Floats,
    giant: Ints,
    random: Stream,
) -> int:
    """Equations 36 to 39: write one depot's routes to `giant`, and return their length there.

    A vehicle goes home when no waiting customer fits. The last one takes them however long its
    route becomes. `waiting` is only reordered.
    """
    length, room, here = 0, 0, home
    limits = problem.limits
    driven = 0.0
    service = 0.0
    spare = problem.limits.vehicles[home - len(pheromone)]
    for left in range(len(waiting), 0, -1):
        for option in range(left):
            fits = here != home and problem.demand[waiting[option]] <= room
            fits &= spare <= 0 or can_go_on(limits, home, here, waiting[option], driven, service)
            scores[option] = (
                _saving_score(problem, pheromone, rule, home, here, waiting[option])
                if fits
                else 0.0
            )
        option = choose(scores, left, rule.q0, random)
        if option < 0:
            giant[length], length, room = home, length + 1, problem.vehicle_capacity
            option, here, driven, service, spare = below(random, left), home, 0.0, 0.0, spare - 1
        else:
            _walk(pheromone, here, waiting[option], rule)
        if limits.on_routes:
            driven += limits.length[here, waiting[option]]
            service += limits.service[waiting[option]]
        here = waiting[option]
        waiting[option], waiting[left - 1] = waiting[left - 1], here
        giant[length], length, room = here, length + 1, room - problem.demand[here]
    return length


@inline
def _saving_score(
    problem: ColonyData, pheromone: Floats, rule: Rule, home: int, here: int, there: int
) -> float:
    saving = problem.cost[here, home] + problem.cost[home, there] - problem.cost[here, there]
    if problem.cost[here, there] >= problem.forbidden_cost:
        saving = 0.0  # even if it stands in for two forbidden arcs
    return score(pheromone[here, there], max(saving, problem.least_cost), rule)


@inline
def _walk(pheromone: Floats, here: int, there: int, rule: Rule) -> None:
    pheromone[here, there] = updated_locally(pheromone[here, there], FIRST_PHEROMONE, rule)
    pheromone[there, here] = pheromone[here, there]
