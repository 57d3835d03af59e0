"""A heuristic for networks: it frees some decisions of the best one, and plans the days in turn.

Each day keeps what the days before it have decided, so the order matters, and is drawn anew.
Such trials are too short to route a large day well, so the best network is also polished.
"""

import math
import random
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import chain
from operator import call
from statistics import fmean
from typing import Any

from ....heuristics.repair import repaired
from ....heuristics.tuned.constants import NOMINAL_ITERATIONS_PER_SECOND
from ....instances.instance import Instance
from ....instances.solution import Route
from ....runtime.run import Run
from ..supplying import second_echelon, supplied
from .best import BestNetwork, CostedNetwork, for_a_day
from .decisions import DayId, DayPlan, Decisions, PlainSolver
from .freeing import freed, kept_sites, settled
from .proposing import Proposals

_TRIALS, _FEWEST_ITERATIONS = 120, 20  # that a run is planned for, and of one day in one trial
_RENT_NOISE = 0.4
# The share of a run that goes into polishing grows with the customers of a day.
_POLISH_FOR_EACH, _MOST_POLISH = 0.01, 0.6
# Each pass has its share of the trials and of the long searches, and so many leading networks. The
# last value says whether the long searches may give customers other depots.
_PASSES = (
    (0.3, 0.2, 4, False),
    (0.3, 0.3, 2, True),
    (0.15, 0.3, 1, True),
    (0.1, 0.2, 1, False),
)
_PROPOSING = 0.15  # the rest of the trials
_ESTIMATES, _ESTIMATING = 25, 0.1  # for each iteration of a day's trial, and the most of a run
_TRIED_MARGIN, _POLISHED_MARGIN = 0.03, 0.015  # by which a leader may be dearer than the best
_Map = Callable[..., Iterable[Any]]


class NetworkSearch:
    def __init__(self, best: BestNetwork, solve: PlainSolver, run: Run) -> None:
        self._best, self._solve, self._run = best, solve, run
        self._instance, self._shares = best.instance, _shares_of_work(best.instance)
        self._heaviest_first = sorted(
            self._shares, key=lambda d: -best.instance.by_day[d].total_demand
        )
        self._parts = _parts_of_effort(best.instance, self._shares)
        self._seeds, self._seconds = random.Random(run.seed), run.remaining
        self._proposals = Proposals(best.instance)
        planned = run.iterations or NOMINAL_ITERATIONS_PER_SECOND * run.remaining
        self._effort = max(_FEWEST_ITERATIONS, int(planned / _TRIALS / len(self._shares)))

    def search(self) -> None:
        """Work runs side by side, in rounds, so that a seeded run repeats."""
        visits = fmean(len(day.customers) for day in self._instance.by_day.values())
        polish = min(_MOST_POLISH, _POLISH_FOR_EACH * visits)
        with ThreadPoolExecutor(self._run.jobs) as threads:
            apply: _Map = threads.map if self._run.jobs > 1 else map
            self._try_proposals(apply, _PROPOSING * (1 - polish))
            for trying, polishing, count, freely in _PASSES:
                step = self._replan if freely else partial(self._polish, apply)
                self._try(apply, trying * (1 - polish), count)
                for leader in (leaders := self._best.leaders(count, _POLISHED_MARGIN)):
                    step(polishing * polish / len(leaders), leader)
                if not leaders:
                    self._try(apply, polishing * polish, count)
            if self._run.iterations is None:  # some steps end before their time
                self._try(apply, 1.0, 1)

    def _try_proposals(self, apply: _Map, share: float) -> None:
        run, trials = self._run, math.ceil(share * _TRIALS)
        soon, end = (
            run.elapsed + own * self._seconds for own in (_ESTIMATING, share + _ESTIMATING)
        )

        def goes_on(costed: int) -> bool:
            return costed < _ESTIMATES * self._effort and run.elapsed < soon and not run.over

        def tried(decisions: Decisions, draw: random.Random) -> list[Route]:
            late = run.over or run.elapsed > end
            return [] if late else self._in_turn(decisions, None, self._heaviest_first, draw)

        most = (run.iterations or math.inf) * share / self._effort / len(self._shares)
        proposals = self._proposals.best(math.ceil(min(trials, most)), goes_on)
        for routes in apply(tried, proposals, self._draws(len(proposals))):
            self._best.offer(routes)

    def _try(self, apply: _Map, share: float, count: int) -> None:
        run, spent = self._run, 0
        end, most = run.elapsed + share * self._seconds, share * (run.iterations or math.inf)
        while not (spent or self._best.solution) or (
            spent < most and run.elapsed < end and not run.over
        ):
            leaders = self._best.leaders(count, _TRIED_MARGIN)
            trials = [self._trial(leaders, draw) for draw in self._draws(run.jobs)]
            for routes in list(apply(call, trials)):
                self._best.offer(routes)
            spent += run.jobs * self._effort * len(self._shares)

    def _draws(self, count: int) -> list[random.Random]:
        return [random.Random(self._seeds.random()) for _ in range(count)]

    def _replan(self, share: float, base: CostedNetwork) -> None:
        """Long searches of the days in turn, in which customers may change their depots.

        The day that counts most decides first, and leaves room for the heavier ones.
        """
        decisions, routes, draw = kept_sites(self._instance, base), list[Route](), self._draws(1)[0]
        loads = [self._instance.by_day[day].total_demand for day in self._parts]
        for place, (day, part) in enumerate(self._parts.items()):
            tied = self._instance.single_sourcing and loads[place]
            room = loads[place] / max(loads[place:]) if tied else 1.0
            run = self._for(share * part, share * part, self._run.jobs)
            plan = (
                None
                if self._run.over
                else self._planned(decisions.with_room(room, day), base, day, 0.0, draw, run)
            )
            if not plan:
                return
            decisions, routes = (
                decisions.following(plan._replace(sizes={})),
                [*routes, *plan.routes],
            )
        self._best.offer(routes)

    def _for(self, of_time: float, of_iterations: float, jobs: int) -> Run:
        run, iterations = for_a_day(self._run, of_time * self._seconds), self._run.iterations
        return replace(
            run, iterations=iterations and math.ceil(of_iterations * iterations), jobs=jobs
        )

    def _polish(self, apply: _Map, share: float, base: CostedNetwork) -> None:
        """Long searches for each day's routes, under decisions that make the days independent."""
        decisions, run, days = settled(self._instance, base), self._run, list(self._parts)

        def polished(day: DayId, draw: random.Random) -> Sequence[Route]:
            part, jobs = self._parts[day], max(1, run.jobs // len(days))
            own = self._for(share * min(1.0, part * run.jobs), share * part, jobs)
            plan = None if run.over else self._planned(decisions, base, day, 0.0, draw, own)
            return plan.routes if plan else [r for r in base.solution.routes if r.day == day]

        self._best.offer(chain.from_iterable(apply(polished, days, self._draws(len(days)))))

    def _trial(
        self, leaders: list[CostedNetwork], draw: random.Random
    ) -> Callable[[], list[Route]]:
        """The heaviest day comes first in every other one, since it is the hardest to fit."""
        base, days = (
            draw.choice([leaders[0], draw.choice(leaders)]) if leaders else None,
            self._heaviest_first,
        )
        days = draw.sample(days, len(days)) if draw.random() < 0.5 else days
        return partial(
            self._in_turn, freed(self._instance, base, draw, self._proposals), base, days, draw
        )

    def _in_turn(
        self,
        decisions: Decisions,
        base: CostedNetwork | None,
        days: list[DayId],
        draw: random.Random,
    ) -> list[Route]:
        routes: list[Route] = []
        noise = draw.lognormvariate(0, _RENT_NOISE) if base else 1.0
        for place, day in enumerate(days):
            waiting = [self._shares[other] for other in days[place:]]
            run = for_a_day(self._run, self._run.remaining / len(waiting))
            run = replace(run, iterations=self._effort, jobs=1)
            share = min(1.0, noise * waiting[0] / sum(waiting))
            if not (plan := self._planned(decisions, base, day, share, draw, run)):
                return []
            decisions, routes = decisions.following(plan), [*routes, *plan.routes]
        return routes

    def _planned(
        self,
        decisions: Decisions,
        base: CostedNetwork | None,
        day: DayId,
        share: float,
        draw: random.Random,
        run: Run,
    ) -> DayPlan | None:
        """Where it uses two sizes of one depot, it is planned again with one."""
        seconds = run.remaining
        while (plain := decisions.on(day, share)).instance:
            routes = base and plain.start(base.solution.routes, base.sizes)
            start = routes and repaired(second_echelon(plain.instance), routes)
            start = supplied(plain.instance, start)
            own = replace(run, seed=draw.getrandbits(32), start=start)
            own = replace(own, time_limit=for_a_day(self._run, seconds).time_limit)
            if not (found := self._solve(plain.instance, own).solution):
                break
            plan = plain.plan(found)
            if not (doubled := {name: own for name, own in plan.sizes.items() if len(own) > 1}):
                return plan
            for name, used in doubled.items():
                least, site = max(size.capacity for size in used), decisions.sites[name]
                larger = [size for size in site.sizes if size.capacity >= least]
                decisions = decisions.with_site(name, [draw.choice(larger)], site.opened)
        return None


def _shares_of_work(instance: Instance) -> dict[DayId, float]:
    """With these shares of the rents, a heavy day is not tempted to open more depots."""
    days = instance.by_day
    measures = [
        {name: day.periods * size(day) for name, day in days.items()}
        for size in (lambda day: len(day.customers), lambda day: day.total_demand)
    ]
    return {
        name: fmean(own[name] / total for own in measures if (total := sum(own.values())))
        for name in days
    }


def _parts_of_effort(instance: Instance, shares: dict[DayId, float]) -> dict[DayId, float]:
    """Of a long search, the largest first."""
    weights = {d: math.sqrt(own) * len(instance.by_day[d].customers) for d, own in shares.items()}
    days = sorted(weights, key=weights.__getitem__, reverse=True)
    return {day: weights[day] / sum(weights.values()) for day in days}
