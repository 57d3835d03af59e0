"""The stages of a run: sample supply plans, halve them, and evolve the routes of the last few."""

import contextlib
import math
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...instances.checker import check
from ...instances.instance import Instance
from ...instances.plants import Plant, SupplyVehicle
from ...instances.sites import Customer, Depot
from ...instances.solution import Solution
from ...runtime.preparing import RunOverError, stoppable
from ...runtime.problem_data.counting.infeasibility import InfeasibleError
from ...runtime.problem_data.data import ProblemData
from ...runtime.problem_data.supply import SupplyPlan
from ...runtime.run import Outcome, Run
from .. import giant_tour
from ..tuned import aco_ils, constants
from ..tuned.budget import Budget, Effort
from ..tuned.colonies.depot_sets import affordable_steps, new_estimator
from ..tuned.colonies.last_resort import in_given_order
from ..tuned.geometry import Geometry
from ..tuned.hybrid import Hybrid, better_of, merit
from ..tuned.ils.local_search import Candidate, Cooling
from ..tuned.parameters import TunedParameters
from ..vehicle_choice import at_mean_rates
from .planning import Planner

_IN_TURN, _MOST_IN_TURN = 0.03, 0.8  # shares of the run
_IN_TURN_EFFORT = 3  # iterations for each site, which that search should have
_SAMPLING = 0.25  # of the rest
_FAVOURITES = 8
_HALVING = ((24, 0.1), (12, 0.08), (5, 0.06))  # plans in each round, and its share
_FINALS = ((3, 0.21), (1, 1.0))  # the same for whole searches
_FINAL_MARGIN = 0.005  # behind the leader
_NEW_SETS = 0.7  # the share of proposals whose depots must be new
_STEPS_IN_AN_ITERATION, _SETTING_UP = 150, 10  # the second in iterations, for each trial
_MOST_MISSES = 30  # proposals in a row that bring nothing new


def solve(data: ProblemData, parameters: TunedParameters, run: Run) -> Outcome:
    run = run.limited_for(data.n)
    with ThreadPoolExecutor(run.jobs) as threads:
        race = _Race(data, parameters, run, threads)
        race.in_turn()
        with contextlib.suppress(RunOverError), stoppable(run):
            race.sample()
            race.halve()
        race.finish()
    return Outcome(race.best, message="" if race.best else "no feasible solution was found")


class _Race:
    def __init__(
        self, data: ProblemData, parameters: TunedParameters, run: Run, threads: Executor
    ) -> None:
        assert data.supply
        self._data, self._supply = data, data.supply
        self._parameters, self._run, self._threads = parameters, run, threads
        self._generator, self._budget = np.random.default_rng(run.seed), Budget(run)
        self._planner = Planner(data, self._generator, run)
        self._found: dict[SupplyPlan, Candidate] = {}
        self._cost = math.inf
        self.best: Solution | None = None
        self._offer(run.start)

    def in_turn(self) -> None:
        """One echelon after the other. The shorter the run, the more of it goes into this."""
        data, run = self._data, self._run
        least = _IN_TURN_EFFORT * (data.n + data.m) / self._budget.planned_iterations
        part = self._part(min(max(_IN_TURN, least), _MOST_IN_TURN))
        quiet = replace(part, trace=[], on_improvement=None, start=run.start)
        plain = data.at_depots(np.arange(data.m), data.opening_cost)
        routes = aco_ils.solve(plain, self._parameters, quiet).solution
        self._resupply(routes or data.solution(in_given_order(data) or []))
        left = run.iterations and max(0, int(self._budget.iterations_left))
        self._budget = Budget(replace(run, iterations=left))

    def sample(self) -> None:
        data, draw, misses = at_mean_rates(self._data), self._generator, 0
        if self._budget.over or not affordable_steps(data):
            return
        reach = Geometry.of(data).reach
        while self._budget.used < _SAMPLING and misses < _MOST_MISSES and not self._budget.over:
            weight, by_set = draw.lognormal(*constants.TRAVEL_WEIGHT), draw.random() < _NEW_SETS
            plan = self._planner.propose(new_estimator(data, reach, draw), weight, by_set)
            self._budget.spent += self._planner.steps // _STEPS_IN_AN_ITERATION + 1
            misses += 1
            if plan and not any(other.dominates(plan) for other in self._found):
                misses = 0
                self._try(plan, None)

    def halve(self) -> None:
        """An ant's search overrates full depots, so the first plans proposed enter anyway."""
        favourites = list(self._found)[:_FAVOURITES]
        for count, share in _HALVING:
            rivals, favourites = {*favourites, *self._ranking(count, constants.HALVING_MARGIN)}, []
            for plan in sorted(rivals) if len(rivals) > 1 else ():
                if not self._budget.over:
                    self._try(plan, self._budget.effort(share, len(rivals) * self._run.jobs))

    def finish(self) -> None:
        for count, share in _FINALS:
            leaders = self._ranking(count, _FINAL_MARGIN)
            for plan in leaders if len(leaders) > 1 or count == 1 else ():
                if not self._budget.over:
                    self._evolve(plan, min(share / len(leaders), 1 - self._budget.used))
        while not (self.best or self._budget.over):
            self.in_turn()

    def _ranking(self, count: int, margin: float) -> list[SupplyPlan]:
        found = self._found.items()
        merits = {plan: self._sure_cost(plan) + merit(own) for plan, own in found}
        plans = sorted(merits, key=merits.__getitem__)[:count]
        return [plan for plan in plans if merits[plan] <= merits[plans[0]] * (1 + margin)]

    def _try(self, plan: SupplyPlan, effort: Effort | None) -> None:
        """A new plan gets an ant with its short search, and a known one that effort."""
        plain, run = at_mean_rates(self._data.under(plan)), self._under(plan, self._run)
        if plain.lacks_depots:
            return
        hybrid = Hybrid(plain, self._parameters, run, self._threads, None)
        if effort:
            giant, cooling = self._found[plan].giant, Cooling(effort)
        else:
            giant = hybrid.colonies.propose_on(range(plain.m))
            cooling = Cooling(Effort(hybrid.ant_iterations), constants.SAMPLING_TEMPERATURE)
        for found in hybrid.improve([giant] * run.jobs, cooling):
            self._budget.spent += found.iterations + _SETTING_UP
            self._note(plan, found)
            if self._sure_cost(plan) + found.cost < self._cost * (1 - 1e-10):
                self._take(plan, plain.solution(giant_tour.split(found.giant, plain.n)))

    def _evolve(self, plan: SupplyPlan, share: float) -> None:
        plain, known = self._data.under(plan), self._found[plan]
        start = plain.solution(giant_tour.split(known.giant, plain.n))
        run = replace(self._under(plan, self._part(share)), start=start)
        with contextlib.suppress(InfeasibleError):
            self._take(plan, aco_ils.solve(plain, self._parameters, run).solution)

    def _note(self, plan: SupplyPlan, found: Candidate) -> None:
        self._found[plan] = better_of(found, self._found.get(plan, found))

    def _take(self, plan: SupplyPlan, routes: Solution | None) -> None:
        """They may also fit a cheaper plan than their own."""
        if routes:
            self._offer(self._supply.joined(plan, routes))
            self._resupply(routes)

    def _resupply(self, routes: Solution) -> None:
        self._offer(self._planner.with_supply(routes) if routes.routes else None)
        self._budget.spent += self._planner.steps // _STEPS_IN_AN_ITERATION

    def _offer(self, solution: Solution | None) -> None:
        data, supply = self._data, self._supply
        if not solution or not (verdict := check(supply.instance, solution)).ok:
            return
        cost, plan = verdict.cost - data.rules.sunk_cost, supply.plan_of(solution, data.capacity)
        plain, routing = data.under(plan), cost - self._sure_cost(plan)
        if plan in self._found or not any(other.dominates(plan) for other in self._found):
            giant = giant_tour.joined(plain.tours(solution), data.n)
            self._note(plan, Candidate(giant, plan.depots, routing, routing, 0, (0.0, 0.0)))
        if cost < self._cost:
            self._cost, self.best = cost, solution
            self._run.record(cost)

    def _sure_cost(self, plan: SupplyPlan) -> float:
        return plan.cost + float(self._data.opening_cost[list(plan.depots)].sum())

    def _under(self, plan: SupplyPlan, run: Run) -> Run:
        sure, seed = self._sure_cost(plan), int(self._generator.integers(2**63))
        return replace(run, sunk_cost=run.sunk_cost + sure, seed=seed)

    def _part(self, share: float) -> Run:
        effort, run = self._budget.effort(share, 1), self._run
        planned = math.ceil(min(effort.iterations, share * self._budget.planned_iterations))
        self._budget.spent += planned
        part = run.for_at_most(effort.seconds) if self._budget.timed else run
        return replace(part, iterations=run.iterations and max(1, planned), start=None)


def reach_every_kernel(_: ProblemData) -> None:
    sites = [Depot("D", 1, 1, 0, 0)], [Customer("C", 1, 1, 0)]
    plants, generator = [Plant("P", 1, 1, 0, 1)], np.random.default_rng(0)
    data = ProblemData.of(Instance("toy", *sites, plants=plants, supply_vehicle=SupplyVehicle(1)))
    estimator = new_estimator(data, np.ones((1, 1)), generator)
    Planner(data, generator, Run()).propose(estimator, 1, True)
