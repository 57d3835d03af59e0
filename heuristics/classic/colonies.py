"""The three colonies with their pheromones (the thesis's table 6)."""

from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Ints
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Run
from .. import giant_tour
from ..random_numbers import stream
from ..roads import Roads
from ..within_limits import use_enough_depots
from .ant import ColonyData, assign_customers, select_depot, total_cost
from .limits import ClassicLimits
from .parameters import ColonyParameters
from .routing import RoutingColony
from .rules import FIRST_PHEROMONE, deposit, depots_to_select, least_cost, update_globally


class Costed(NamedTuple):
    cost: float
    giant: Ints


def cheapest(solutions: list[Costed]) -> Costed:
    return min(solutions, key=lambda solution: solution.cost)


def problem_of(data: ProblemData) -> ColonyData:
    sites = data.demand, data.capacity, data.opening_cost
    vehicle = data.vehicle_capacity, data.vehicle_cost
    roads = Roads.of(data)
    capped = roads.capped(roads.prohibitive)
    dearest_arc = capped.cost.max() + data.vehicle_cost
    penalty = 1 + (2 * data.n + 1) * dearest_arc + data.opening_cost.sum()
    limits = ClassicLimits.of(data), float(penalty)
    return ColonyData(
        capped.cost, *sites, *vehicle, least_cost(capped), data.fleet, roads.prohibitive, *limits
    )


class ClassicColonies:
    def __init__(self, data: ProblemData, parameters: ColonyParameters, run: Run) -> None:
        self._data, self._parameters, self._run = data, parameters, run
        self._generator = np.random.default_rng(run.seed)
        self.problem, self.random = problem_of(data), stream(self._generator)
        self._rules = {name: parameters.rule(name) for name in ("selection", "assignment")}
        opening_cost = np.maximum(data.opening_cost, self.problem.least_cost)
        self.appeal = data.stated_capacity / opening_cost
        self._first_selection = 1 / opening_cost
        self._needed = depots_to_select(data, 0)
        self._most_depots = data.rules.most_routes if data.rules.limits_counts else data.m
        self.selection = self._first_selection.copy()
        self.assignment = np.full((data.n, data.m), FIRST_PHEROMONE)
        iterations = parameters.routing_iterations or parameters.iterations
        ants = parameters.routing_ants or parameters.ants
        self._routing = RoutingColony(self.problem, parameters.rule("routing"), iterations, ants)
        self._loads = np.empty(data.m, np.int64)

    def costed(self, giant: Ints) -> Costed:
        return Costed(total_cost(self.problem, giant, self._loads), giant)

    def select_and_assign(self) -> tuple[list[int], Ints | None]:
        """The depots in the order drawn, and each customer's, unless one fits nowhere."""
        data, rules = self._data, self._data.rules
        usable = (rules.vehicles > 0) & (~rules.counted | (rules.most_depots > 0))
        unselected = usable.astype(float)
        extra = int(self._generator.integers(self._parameters.extra_depots)) + 1
        count = min(self._needed + extra, int(unselected.sum()), self._most_depots)
        selected: list[int] = []
        room, depot_of, placed = np.full(data.m, -1), np.zeros(data.n, np.int64), 0
        # One more depot is drawn while capacity is short, and whenever a customer finds no room.
        while unselected.any():
            trails = self.selection, self._first_selection, self.appeal
            selected.append(
                select_depot(*trails, self._rules["selection"], unselected, self.random)
            )
            room[selected[-1]] = data.capacity[selected[-1]]
            counted = rules.counted[selected].sum()
            if counted >= rules.most_depots:
                unselected[rules.counted] = 0
            enough = len(selected) >= count or not unselected.any()
            enough &= counted >= rules.least_depots
            if enough and sum(data.capacity[selected].tolist()) >= data.total_demand:
                colony = self.problem, self.assignment, self._rules["assignment"]
                placed = assign_customers(
                    *colony, room, depot_of, np.empty(data.m), placed, self.random
                )
                if placed == data.n:
                    use_enough_depots(data, depot_of, selected)
                    return selected, depot_of
        return selected, None

    def route(self, depot_of: Ints) -> Costed:
        parts = [
            self._routing.route(depot, np.flatnonzero(depot_of == depot), self.random, self._run)
            for depot in np.unique(depot_of).tolist()
        ]
        return self.costed(np.concatenate(parts))

    def reinforce(self, worst: float, best: Costed, iteration_best: Costed) -> None:
        """The global updates of selection and assignment."""
        n, used = self._data.n, np.zeros((2, *self.assignment.shape))
        for marks, (_, giant) in zip(used, (best, iteration_best), strict=True):
            marks[giant[giant < n], giant_tour.homes(giant, n)[giant < n] - n] = 1
        amount = deposit(worst, best.cost, iteration_best.cost)
        update_globally(
            self.selection, amount * used.sum(axis=1).max(axis=0), self._rules["selection"]
        )
        update_globally(self.assignment, amount * used.max(axis=0), self._rules["assignment"])
