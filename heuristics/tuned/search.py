"""The tuned ACO+ILS from start to end: scout depot sets, race the best, refine the winner."""

import math
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from ...instances.arrays import Arrays, Ints, Tour
from ...instances.run import Outcome, Run
from .. import giant_tour
from ..packing import UNPACKABLE, pack
from .annealing import PERTURBATIONS
from .budget import Budget, Effort
from .colonies import Colonies
from .geometry import Geometry
from .local_search import Candidate, LocalSearch
from .parameters import TunedParameters
from .route_pool import RoutePool
from .knobs import K

_RACE_WIDTHS = (int(K("R1", 24)), int(K("R2", 10)), int(K("R3", 4)))


def solve(arrays: Arrays, parameters: TunedParameters, run: Run) -> Outcome:
    run = run.limited_for(arrays.n)
    first, impossible = (arrays.tours(run.start), False) if run.start else pack(arrays)
    if impossible:
        return UNPACKABLE
    with ThreadPoolExecutor(run.jobs) as threads:
        hybrid = _Hybrid(arrays, parameters, run, threads, first)
        if parameters.local_search:
            hybrid.scout(parameters.scouting)
            hybrid.race(parameters.racing)
            hybrid.refine(K("UNTIL", 0.97))
        else:
            hybrid.scout(1.0)
    if hybrid.best is None:
        return Outcome(message="no feasible solution was found")
    return Outcome(arrays.solution(giant_tour.split(hybrid.best.giant, arrays.n)))


class _Hybrid:
    def __init__(
        self,
        arrays: Arrays,
        parameters: TunedParameters,
        run: Run,
        threads: Executor,
        first: list[Tour] | None,
    ) -> None:
        geometry = Geometry.of(arrays)
        self._arrays, self._parameters, self._threads = arrays, parameters, threads
        self._generator = np.random.default_rng(run.seed)
        self._colonies = Colonies(geometry, parameters, self._generator)
        self._pool = RoutePool(arrays, self._generator)
        most_routes = max(Counter(depot for depot, _ in first or ()).values(), default=0)
        self._local_search = LocalSearch(geometry, parameters, run, most_routes)
        self._budget = Budget(run)
        self._ant_iterations = math.ceil(parameters.ant_effort * arrays.n / PERTURBATIONS)
        self._leaders: dict[tuple[int, ...], Candidate] = {}  # the best of each depot set
        self.best: Candidate | None = None
        if first:
            self._improve([giant_tour.joined(first, arrays.n)], Effort(0), 0)

    def scout(self, share: float) -> None:
        """Ants propose solutions, a short search improves each, and the best lay pheromone."""
        budget, parameters = self._budget, self._parameters
        affordable = share * budget.planned_iterations / max(1, self._ant_iterations)
        ants = int(max(1, min(parameters.ants, affordable / 2)))
        ants = max(ants, budget.run.jobs) if budget.timed else ants
        iterations = min(self._ant_iterations, math.ceil(share * budget.planned_iterations / ants))
        effort = Effort(iterations * parameters.local_search)
        steps = int(K("STEPS", 10) * self._arrays.m)
        for _ in range(math.ceil(K("PERSET", 3) * 2 ** min(self._arrays.m, 40) / ants)):
            giants = [self._colonies.propose(steps) for _ in range(ants)]
            self._improve(giants, effort, K("AH", 0.5))
            budget.spent += 0 if effort.iterations else ants
            self._colonies.reinforce(
                [leader.giant for leader in self._ranking()[: int(K("EL", 3))]]
            )
            if budget.over or budget.used >= share:
                if K("V", 0):
                    print("ants", (_ + 1) * ants, len(self._leaders))
                return

    def race(self, share: float) -> None:
        """Ever fewer depot sets get ever longer searches."""
        share = min(share, 1 - self._budget.used) / len(_RACE_WIDTHS)
        # A search no longer than the last one would tell nothing new.
        width = share * self._budget.planned_iterations / max(1, 3 * self._ant_iterations)
        for widest in _RACE_WIDTHS:
            rivals = self._ranking()[: int(min(widest, width))]
            rivals = [
                r for r in rivals if r.potential <= rivals[0].potential * (1 + K("WIN", 0.04))
            ]
            if len(rivals) < 2 or self._budget.over:
                return
            self._improve(
                [r.giant for r in rivals], self._budget.effort(share, len(rivals)), K("RH", 1)
            )
            width = len(rivals) / 2
            if K("V", 0):
                print(
                    [
                        (r.depots, round(r.potential), round(min(r.cost, 1e9)))
                        for r in self._ranking()[:6]
                    ]
                )

    def refine(self, until) -> None:
        """Long searches from the leaders, and recombination of the routes that they pass."""
        budget, jobs = self._budget, self._budget.run.jobs
        left = (until - budget.used) * budget.planned_iterations * PERTURBATIONS / jobs
        rounds = int(min(K("ROUNDS", 40), max(1, left / (K("LEN", 1500) * self._arrays.n))))
        recombining = self._parameters.recombination and rounds > 1
        sp = K("SP", 0.07)
        marks = [K("M1", 0.7), 0.97 - sp] if recombining else []
        for number in range(rounds):
            if budget.over:
                return
            reserve = sp * len(marks) * budget.timed * 0.7
            share = max(0.01, (until - budget.used - reserve) / (rounds - number))
            leaders = self._ranking()[:2]
            leaders = [
                r for r in leaders if r.potential <= leaders[0].potential * (1 + K("WIN2", 0.003))
            ]
            starts = [leaders[(number + job) % len(leaders)].giant for job in range(jobs)]
            done = self._improve(
                starts,
                budget.effort(share, jobs),
                K("FH", 1) * K("FD", 1) ** (number / max(1, rounds - 1)),
                (leaders[0].cost - leaders[0].potential) * (number % 4 != 3),
            )
            if K("V", 0):
                print(
                    [
                        (r.depots, round(r.potential), round(min(r.cost, 1e9)), r.iterations)
                        for r in done
                    ]
                )
            if marks and (budget.used > marks[0] or number == rounds - 1):
                marks.pop(0)
                self._recombine(sp)
        if self.best and not budget.over:
            self._improve(
                [self.best.giant] * jobs,
                budget.effort(max(1e-3, 1 - budget.used), jobs),
                K("LH", 0.3),
            )

    def _recombine(self, share: float) -> None:
        budget = self._budget
        if self.best and not budget.over:
            giant = self._pool.recombine(self.best, budget.seconds(share), budget.run)
            if giant is not None:
                self._improve([giant], Effort(self._ant_iterations), 0)

    def _improve(
        self, giants: Sequence[Ints], effort: Effort, heat: float, gap=0
    ) -> list[Candidate]:
        def improved(giant: Ints, seed: int) -> Candidate:
            return self._local_search.improve(giant, effort, heat, seed, gap=gap)

        seeds = self._generator.integers(0, 2**63, len(giants)).tolist()
        apply = self._threads.map if self._budget.run.jobs > 1 else map
        candidates = list(apply(improved, giants, seeds))
        for candidate in candidates:
            self._budget.spent += candidate.iterations
            self._pool.add(candidate)
            leader = self._leaders.get(candidate.depots)
            rivals = (candidate, leader or candidate)
            better = min(rivals, key=lambda rival: (rival.cost, rival.potential))
            self._leaders[candidate.depots] = replace(
                better, potential=min(r.potential for r in rivals)
            )
            if candidate.cost < (self.best.cost if self.best else math.inf):
                self.best = candidate
        return candidates

    def _ranking(self) -> list[Candidate]:
        return sorted(self._leaders.values(), key=_merit)


def _merit(candidate: Candidate) -> float:
    return candidate.potential + K("MER", 0.3) * min(
        candidate.cost - candidate.potential, 0.05 * candidate.potential
    )
