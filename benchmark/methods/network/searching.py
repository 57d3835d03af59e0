"""A heuristic for networks: it frees some decisions of the best one, and plans the days in turn.

Each day keeps what the days before it have decided, so the order matters, and is drawn anew.
"""

import math
import random
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from ....heuristics.repair import repaired
from ....heuristics.tuned.constants import NOMINAL_ITERATIONS_PER_SECOND
from ....instances.solution import Route
from ....runtime.run import Run
from .best import BestNetwork, for_a_day
from .decisions import DayId, DayPlan, Decisions, PlainSolver, shares_of

_TRIALS, _FEWEST_ITERATIONS = 120, 20  # that a run is planned for, and of one day in one trial
_AFRESH, _SITES, _ONE_CUSTOMER = 0.15, 0.5, 0.7  # one draw picks a trial, so each ends its range
_RENT_NOISE = 0.4


class NetworkSearch:
    def __init__(self, best: BestNetwork, solve: PlainSolver, run: Run) -> None:
        self._best, self._solve, self._run = best, solve, run
        self._instance, self._shares = best.instance, shares_of(best.instance)
        planned = run.iterations or NOMINAL_ITERATIONS_PER_SECOND * run.remaining
        self._effort = max(_FEWEST_ITERATIONS, int(planned / _TRIALS / len(self._shares)))

    def search(self) -> None:
        """Trials run side by side, in rounds, so that a seeded run repeats."""
        run, seeds, spent = self._run, random.Random(self._run.seed), 0
        with ThreadPoolExecutor(run.jobs) as threads:
            while not spent or not (run.over or spent >= (run.iterations or math.inf)):
                draws = [random.Random(seeds.random()) for _ in range(run.jobs)]
                for routes in list((threads.map if run.jobs > 1 else map)(self._trial, draws)):
                    self._best.offer(routes)
                spent += run.jobs * self._effort * len(self._shares)

    def _trial(self, draw: random.Random) -> list[Route]:
        decisions, days, routes = self._freed(draw), self._order(draw), list[Route]()
        noise = draw.lognormvariate(0, _RENT_NOISE) if self._best.solution else 1.0
        for place, day in enumerate(days):
            share = min(
                1.0, noise * self._shares[day] / sum(map(self._shares.__getitem__, days[place:]))
            )
            if not (plan := self._planned(decisions, day, share, draw, len(days) - place)):
                return []
            decisions, routes = _following(decisions, plan), [*routes, *plan.routes]
        return routes

    def _order(self, draw: random.Random) -> list[DayId]:
        """The heaviest day comes first in every other trial, since it is the hardest to fit."""
        days, by_day = draw.sample(list(self._shares), len(self._shares)), self._instance.by_day
        if draw.random() < 0.5:
            days.sort(key=lambda day: -math.fsum(c.demand for c in by_day[day].customers))
        return days

    def _planned(
        self, decisions: Decisions, day: DayId, share: float, draw: random.Random, waiting: int
    ) -> DayPlan | None:
        """Where it uses two sizes of one depot, it is planned again with one."""
        while (plain := decisions.on(day, share)).instance:
            run, best = for_a_day(self._run, self._run.remaining / waiting), self._best
            start = best.solution and repaired(
                plain.instance, plain.start(best.solution.routes, best.sizes)
            )
            run = replace(
                run, iterations=self._effort, seed=draw.getrandbits(32), start=start, jobs=1
            )
            if not (found := self._solve(plain.instance, run).solution):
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
        kept = free
        for name, site in free.sites.items():
            opened = site.opened or name in solution.open_depots
            sizes = [s for s in site.sizes if opened and self._best.sizes.get(name, s.id) == s.id]
            kept = kept.with_site(name, sizes, opened)
        if kind < _SITES:
            for name in draw.sample(list(free.sites), min(len(free.sites), draw.randint(1, 2))):
                kept = _with_another_site(kept, free, name, draw)
            return _with_enough_depots(kept, draw)
        return _with_most_customers(kept, solution.routes, draw, kind < _ONE_CUSTOMER)


def _following(decisions: Decisions, plan: DayPlan) -> Decisions:
    """A later day may still enlarge a depot, and pays only the difference."""
    for name, (used,) in plan.sizes.items():
        sizes = decisions.sites[name].sizes
        decisions = decisions.with_site(
            name, [s for s in sizes if s.capacity >= used.capacity], True
        )
    sites, most = decisions.sites, decisions.instance.limits.max_depots or math.inf
    if sum(site.opened for site in sites.values()) >= most:
        for name in (name for name, site in sites.items() if not site.opened):
            decisions = decisions.with_site(name, (), False)
    stops = ((route, customer) for route in plan.routes for customer in route.customers)
    return decisions.with_depots(
        {decisions.visit(c, r.day): frozenset([r.depot]) for r, c in stops}
    )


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
