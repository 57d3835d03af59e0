"""A heuristic for networks: it frees some decisions of the best one, and plans the days in turn.

Each day keeps what the days before it have decided, so the order matters, and is drawn anew.
Such trials are too short to route a large day well, so the best network is also polished.
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from statistics import fmean
from typing import Any

from ....heuristics.repair import repaired
from ....heuristics.tuned.constants import NOMINAL_ITERATIONS_PER_SECOND
from ....instances.solution import Route
from ....runtime.run import Run
from .best import BestNetwork, for_a_day
from .decisions import DayId, DayPlan, Decisions, PlainSolver, shares_of

_TRIALS, _FEWEST_ITERATIONS = 120, 20  # that a run is planned for, and of one day in one trial
_AFRESH, _SITES, _ONE_CUSTOMER = 0.15, 0.5, 0.7  # one draw picks a trial, so each ends its range
_RENT_NOISE = 0.4
# The share of a run that goes into polishing grows with the customers of a day.
_POLISH_FOR_EACH, _MOST_POLISH = 0.01, 0.6
_TRYING, _POLISHING = (0.75, 0.25), (0.5, 0.5)  # how the two passes divide each
_Map = Callable[..., Iterable[Any]]


class NetworkSearch:
    def __init__(self, best: BestNetwork, solve: PlainSolver, run: Run) -> None:
        self._best, self._solve, self._run = best, solve, run
        self._instance, self._shares = best.instance, shares_of(best.instance)
        self._seeds, self._seconds = random.Random(run.seed), run.remaining
        planned = run.iterations or NOMINAL_ITERATIONS_PER_SECOND * run.remaining
        self._effort = max(_FEWEST_ITERATIONS, int(planned / _TRIALS / len(self._shares)))

    def search(self) -> None:
        """Work runs side by side, in rounds, so that a seeded run repeats."""
        visits = fmean(len(day.customers) for day in self._instance.by_day.values())
        polish = min(_MOST_POLISH, _POLISH_FOR_EACH * visits)
        with ThreadPoolExecutor(self._run.jobs) as threads:
            apply: _Map = threads.map if self._run.jobs > 1 else map
            for trying, polishing in zip(_TRYING, _POLISHING, strict=True):
                self._try(apply, trying * (1 - polish))
                (self._polish if self._best.solution else self._try)(apply, polishing * polish)

    def _try(self, apply: _Map, share: float) -> None:
        run, spent = self._run, 0
        end, most = run.elapsed + share * self._seconds, share * (run.iterations or math.inf)
        while not (spent or self._best.solution) or (
            spent < most and run.elapsed < end and not run.over
        ):
            for routes in list(apply(self._trial, self._draws(run.jobs))):
                self._best.offer(routes)
            spent += run.jobs * self._effort * len(self._shares)

    def _draws(self, count: int) -> list[random.Random]:
        return [random.Random(self._seeds.random()) for _ in range(count)]

    def _polish(self, apply: _Map, share: float) -> None:
        """Long searches for each day's routes, under decisions that make the days independent."""
        decisions, run, by_day = self._settled(), self._run, self._instance.by_day
        weights = {d: math.sqrt(own) * len(by_day[d].customers) for d, own in self._shares.items()}
        days = sorted(weights, key=weights.__getitem__, reverse=True)

        def polished(day: DayId, draw: random.Random) -> DayPlan | None:
            part = weights[day] / sum(weights.values())
            own = for_a_day(run, share * self._seconds * min(1.0, part * run.jobs))
            iterations = run.iterations and math.ceil(share * part * run.iterations)
            own = replace(own, iterations=iterations, jobs=max(1, run.jobs // len(days)))
            return None if run.over else self._planned(decisions, day, 0.0, draw, own)

        for day, plan in zip(
            days, list(apply(polished, days, self._draws(len(days)))), strict=True
        ):
            if plan and (solution := self._best.solution):
                self._best.offer([*(r for r in solution.routes if r.day != day), *plan.routes])

    def _settled(self) -> Decisions:
        """The best network's sites, and the depot of each customer that several days share."""
        kept, solution = self._kept(), self._best.solution
        assert solution
        stops = [(kept.visit(c, r.day), r.depot) for r in solution.routes for c in r.customers]
        days = Counter(visit for visit, _ in stops)
        return kept.with_depots({v: frozenset([depot]) for v, depot in stops if days[v] > 1})

    def _kept(self) -> Decisions:
        kept, solution = Decisions.of(self._instance), self._best.solution
        assert solution
        for name, site in kept.sites.items():
            opened = site.opened or name in solution.open_depots
            sizes = [s for s in site.sizes if opened and self._best.sizes.get(name, s.id) == s.id]
            kept = kept.with_site(name, sizes, opened)
        return kept

    def _trial(self, draw: random.Random) -> list[Route]:
        decisions, days, routes = self._freed(draw), self._order(draw), list[Route]()
        noise = draw.lognormvariate(0, _RENT_NOISE) if self._best.solution else 1.0
        for place, day in enumerate(days):
            waiting = [self._shares[other] for other in days[place:]]
            run = for_a_day(self._run, self._run.remaining / len(waiting))
            run = replace(run, iterations=self._effort, jobs=1)
            share = min(1.0, noise * waiting[0] / sum(waiting))
            if not (plan := self._planned(decisions, day, share, draw, run)):
                return []
            decisions, routes = decisions.following(plan), [*routes, *plan.routes]
        return routes

    def _order(self, draw: random.Random) -> list[DayId]:
        """The heaviest day comes first in every other trial, since it is the hardest to fit."""
        days, by_day = draw.sample(list(self._shares), len(self._shares)), self._instance.by_day
        if draw.random() < 0.5:
            days.sort(key=lambda day: -by_day[day].total_demand)
        return days

    def _planned(
        self, decisions: Decisions, day: DayId, share: float, draw: random.Random, run: Run
    ) -> DayPlan | None:
        """Where it uses two sizes of one depot, it is planned again with one."""
        best, seconds = self._best, run.remaining
        while (plain := decisions.on(day, share)).instance:
            start = best.solution and repaired(
                plain.instance, plain.start(best.solution.routes, best.sizes)
            )
            own = replace(run, seed=draw.getrandbits(32), start=start)
            own = replace(own, time_limit=for_a_day(self._run, seconds).time_limit)
            if not (found := self._solve(plain.instance, own).solution):
                break
            plan = plain.plan(found)
            if not (doubled := {name: own for name, own in plan.sizes.items() if len(own) > 1}):
                return plan
            for name, own in doubled.items():
                least = max(size.capacity for size in own)
                larger = [size for size in decisions.sites[name].sizes if size.capacity >= least]
                decisions = decisions.with_site(
                    name, [draw.choice(larger)], decisions.sites[name].opened
                )
        return None

    def _freed(self, draw: random.Random) -> Decisions:
        free, solution, kind = Decisions.of(self._instance), self._best.solution, draw.random()
        if not solution or kind < _AFRESH:
            return _with_enough_depots(free, draw)
        kept = self._kept()
        if kind < _SITES:
            for name in draw.sample(list(free.sites), min(len(free.sites), draw.randint(1, 2))):
                kept = _with_another_site(kept, free, name, draw)
            return _with_enough_depots(kept, draw)
        return _with_most_customers(kept, solution.routes, draw, kind < _ONE_CUSTOMER)


def _with_another_site(
    kept: Decisions, free: Decisions, name: str, draw: random.Random
) -> Decisions:
    """It is closed, or opened at some size."""
    site = free.sites[name]
    sizes = [size for size in site.sizes if size not in kept.sites[name].sizes]
    choices = [*([size] for size in sizes), *[[]] * (kept.sites[name].opened > site.opened)]
    return kept.with_site(name, own := draw.choice(choices), bool(own)) if choices else kept


def _with_most_customers(
    kept: Decisions, routes: Sequence[Route], draw: random.Random, moving: bool
) -> Decisions:
    """All keep their depots but those of a few routes. If `moving`, one of those must leave."""
    loose = draw.sample(routes, min(len(routes), draw.randint(1, 4)))
    depots = {kept.visit(c, r.day): frozenset([r.depot]) for r in routes for c in r.customers}
    for route in loose:
        depots |= {kept.visit(c, route.day): frozenset(kept.sites) for c in route.customers}
    if moving:
        depots[kept.visit(draw.choice(loose[0].customers), loose[0].day)] -= {loose[0].depot}
    return kept.with_depots(depots)


def _with_enough_depots(decisions: Decisions, draw: random.Random) -> Decisions:
    """A day knows of no least number, so as many depots as are needed each get a customer."""
    days, least = decisions.instance.by_day.items(), decisions.instance.limits.min_depots or 0
    visits = [decisions.visit(c.id, day) for day, own in days for c in own.customers]
    usable = [
        name for name, site in decisions.sites.items() if site.sizes and not site.depot.must_open
    ]
    needed = least - sum(site.depot.must_open for site in decisions.sites.values())
    count = max(0, min(needed, len(usable), len(visits)))
    pairs = zip(draw.sample(visits, count), draw.sample(usable, count), strict=True)
    return decisions.with_depots({visit: frozenset([depot]) for visit, depot in pairs})
