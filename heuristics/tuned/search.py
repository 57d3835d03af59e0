"""The tuned ACO+ILS from start to end: scout depot sets, race the best, refine the winner."""

import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...instances.runtime.arrays import Arrays, Ints, Tour
from ...instances.runtime.run import Outcome, Run
from .. import giant_tour
from ..packing import pack
from ..roads import Roads, best_of
from . import tuning
from .budget import Budget, Effort
from .colonies.pheromones import Colonies
from .geometry import Geometry
from .ils.local_search import Candidate, LocalSearch, Schedule
from .parameters import TunedParameters


def solve(arrays: Arrays, parameters: TunedParameters, run: Run) -> Outcome:
    run = run.limited_for(arrays.n)
    first = arrays.tours(run.start) if run.start else pack(arrays)
    with ThreadPoolExecutor(run.jobs) as threads:
        hybrid = _Hybrid(arrays, parameters, run, threads, first)
        if parameters.local_search:
            hybrid.scout(parameters.scouting * hybrid.ease)
            hybrid.race(parameters.racing * hybrid.ease)
            if hybrid.needed_leg() > hybrid.geometry.roads.longest:
                hybrid.refine((1 + hybrid.budget.used) / 2)
                hybrid.open_needed_legs()
            hybrid.refine(1.0)
        else:
            hybrid.scout(1.0)
    return best_of(arrays, [giant_tour.split(hybrid.best.giant, arrays.n)] if hybrid.best else [])


class _Hybrid:
    def __init__(
        self,
        arrays: Arrays,
        parameters: TunedParameters,
        run: Run,
        threads: Executor,
        first: list[Tour] | None,
    ) -> None:
        self.geometry = geometry = Geometry.of(arrays)
        self._arrays, self._parameters, self._threads = arrays, parameters, threads
        self._generator = np.random.default_rng(run.seed)
        self._colonies = Colonies(geometry, parameters, self._generator)
        most_routes = max(Counter(depot for depot, _ in first or ()).values(), default=0)
        self._local_search = LocalSearch(geometry, parameters, run, most_routes)
        self.budget = Budget(run)
        self._ant_iterations = math.ceil(parameters.ant_effort * arrays.n / tuning.PERTURBATIONS)
        # Below 1 if the run is short for the instance; it then explores less, and cooler.
        effort = self.budget.planned_iterations * tuning.PERTURBATIONS / arrays.n
        self.ease = math.sqrt(min(1.0, effort / tuning.AMPLE_EFFORT))
        self._leaders: dict[tuple[int, ...], Candidate] = {}  # the best of each depot set
        self.best: Candidate | None = None
        if first:
            self._improve([giant_tour.joined(first, arrays.n)], Schedule(Effort(0)))

    def scout(self, share: float) -> None:
        """Ants propose solutions, a short search improves each, and the best lay pheromone."""
        budget, parameters = self.budget, self._parameters
        iterations = max(1.0, share * budget.planned_iterations)
        ants = int(
            max(budget.run.jobs, min(parameters.ants, iterations / self._ant_iterations / 2))
        )
        each = min(self._ant_iterations, math.ceil(iterations / ants)) * parameters.local_search
        schedule = Schedule(
            Effort(each), heat=tuning.SCOUT_HEAT * self.ease, depots_fixed_until=1.0
        )
        # With few depots, every set has soon been tried several times.
        for _ in range(math.ceil(tuning.ANTS_PER_DEPOT_SET * 2 ** min(self._arrays.m, 40) / ants)):
            self._improve([self._colonies.propose() for _ in range(ants)], schedule)
            budget.spent += 0 if each else ants
            self._colonies.reinforce([leader.giant for leader in self._ranking(tuning.ELITE)])
            if budget.over or budget.used >= share:
                return

    def race(self, share: float) -> None:
        """Ever fewer depot sets get ever longer searches."""
        share = min(share, 1 - self.budget.used) / len(tuning.RACE_WIDTHS)
        width = (
            share
            * self.budget.planned_iterations
            / (tuning.LEAST_RACE_EFFORT * self._ant_iterations)
        )
        for widest in tuning.RACE_WIDTHS:
            rivals = self._ranking(int(max(1, min(widest, width))), tuning.RACE_MARGIN)
            if len(rivals) < 2 or self.budget.over:
                return
            self._improve(
                [r.giant for r in rivals], Schedule(self.budget.effort(share, len(rivals)))
            )
            width = len(rivals) / 2

    def refine(self, end: float) -> None:
        """Long searches from the one or two leaders, and a cool one from the best solution."""
        budget, jobs, until = self.budget, self.budget.run.jobs, end - tuning.POLISH_SHARE
        left = (until - budget.used) * budget.planned_iterations * tuning.PERTURBATIONS / jobs
        rounds = int(
            min(tuning.MOST_FINAL_ROUNDS, max(1, left / (tuning.FINAL_EFFORT * self._arrays.n)))
        )
        for number in range(rounds):
            if budget.over:
                return
            leaders = self._ranking(min(2, rounds * jobs), tuning.FINAL_MARGIN)
            effort = budget.effort(
                max(tuning.LEAST_ROUND_SHARE, (until - budget.used) / (rounds - number)), jobs
            )
            gap = (
                leaders[0].cost - leaders[0].potential
                if (rounds - number) % tuning.COOL_ROUND_EVERY != 1
                else 0
            )
            starts = [leaders[(number + job) % len(leaders)].giant for job in range(jobs)]
            self._improve(starts, Schedule(effort, heat=self.ease, gap=gap))
        if self.best and not budget.over:
            effort = budget.effort(max(tuning.LEAST_POLISH_SHARE, end - budget.used), jobs)
            self._improve(
                [self.best.giant] * jobs, Schedule(effort, heat=tuning.POLISH_HEAT * self.ease)
            )

    def needed_leg(self) -> float:
        """The dearest leg of the best solution, if that keeps to the roads; else 0."""
        if self.best is None:
            return 0.0
        giant = self.best.giant
        dearest = self._arrays.cost[giant, giant_tour.successors(giant, self._arrays.n)].max()
        return float(dearest) if dearest < math.inf else 0.0

    def open_needed_legs(self) -> None:
        """A leg that long searches could not do without was no marker, and so sets the scales."""
        if self.needed_leg() > self.geometry.roads.longest:
            self.geometry = self.geometry.with_roads(Roads(self._arrays, self.needed_leg()))
            self._local_search = self._local_search.on(self.geometry)

    def _improve(self, giants: Sequence[Ints], schedule: Schedule) -> None:
        seeds = self._generator.integers(0, 2**63, len(giants)).tolist()
        apply = self._threads.map if self.budget.run.jobs > 1 else map
        for found in apply(self._local_search.improve, giants, [schedule] * len(giants), seeds):
            self.budget.spent += found.iterations
            rivals = (found, self._leaders.get(found.depots, found))
            better = min(rivals, key=lambda rival: (rival.cost, rival.potential))
            self._leaders[found.depots] = replace(
                better, potential=min(r.potential for r in rivals)
            )
            if found.cost < (self.best.cost if self.best else math.inf):
                self.best = found

    def _ranking(self, count: int, margin: float = math.inf) -> list[Candidate]:
        first, *others = sorted(self._leaders.values(), key=_merit)[:count]
        return [first, *(r for r in others if r.potential <= first.potential * (1 + margin))]


def _merit(candidate: Candidate) -> float:
    """Mostly the potential, but a depot set that has shown a good feasible solution is safer."""
    return candidate.potential + tuning.SAFETY_WEIGHT * min(
        tuning.MOST_SAFETY_GAP * candidate.potential, candidate.cost - candidate.potential
    )
