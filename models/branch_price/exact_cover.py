"""A first solution on roads so sparse that the heuristic finds none, and all routes can be listed.

It is Knuth's Algorithm X, with restarts. Nothing here bears on a bound.
"""

import contextlib
import math

import numpy as np

from ...instances.values.arrays import Flags, Ints
from ...runtime.problem_data.data import Tour
from ...runtime.run import Run
from . import constants
from .columns.generation import Generation
from .master.point import is_solution
from .pricing.pricer import OutOfTimeError, TooHardError
from .problem import Problem
from .routes import Routes


def find_first_solution(generation: Generation, run: Run) -> None:
    """It goes to the incumbent. The generation's node is used up."""
    with contextlib.suppress(OutOfTimeError, TooHardError):
        generation.converge()
        if generation.ruled_out or generation.incumbent.tours:
            return
        if tours := _Cover(generation.problem, _all_routes(generation), run).found():
            generation.incumbent.offer(tours)


def _all_routes(generation: Generation) -> Routes:
    pricer, pool, unmarked = generation.pricer, list[Routes](), np.zeros((0, 2), np.int64)
    pricer.allow(constants.MOST_WORK)
    for home in np.flatnonzero(generation.homes).tolist():
        halves = pricer.complete_labelling(generation.prices, home, math.inf)
        pool.append(pricer.all_routes(halves, home, math.inf, unmarked, constants.COVER_PATHS))
    if not 0 < sum(map(len, pool)) <= constants.MOST_POOL:
        raise TooHardError("there are no routes, or too many")
    return Routes.joined(pool)


class _Cover:
    def __init__(self, problem: Problem, pool: Routes, run: Run) -> None:
        self._problem, self._pool, self._run = problem, pool, run
        self._depots, self._loads = problem.depots_of(pool), pool.totals(problem.demand)
        self._random, self._steps_left = np.random.default_rng(0), 0

    def found(self) -> list[Tour] | None:
        pool, n = self._pool, self._problem.n
        visits = np.zeros((len(pool), n + 1), np.bool_)
        visits[np.arange(len(pool))[:, None], pool.stops] = True
        for _ in range(constants.COVER_RESTARTS):
            self._steps_left = constants.COVER_STEPS
            tours = self._completed([], np.arange(len(pool)), visits[:, :n], np.ones(n, np.bool_))
            if tours or self._steps_left > 0 or self._run.over:
                return tours
        return None

    def _completed(
        self, chosen: list[int], routes: Ints, visits: Flags, unserved: Flags
    ) -> list[Tour] | None:
        """`routes` are those that still fit, and `visits` has a row for each."""
        self._steps_left -= 1
        if not unserved.any():
            tours = self._pool[np.array(chosen)].tours()
            return tours if is_solution(self._problem, tours) else None
        for place in self._candidates(visits, unserved):
            if self._steps_left <= 0 or self._run.over:
                break
            more, served = [*chosen, int(routes[place])], visits[place]
            kept = np.asarray(~visits[:, served].any(axis=1))
            kept[kept] = self._have_room(routes[kept], more)
            if whole := self._completed(more, routes[kept], visits[kept], unserved & ~served):
                return whole
        return None

    def _candidates(self, visits: Flags, unserved: Flags) -> Ints:
        """The routes of the customer that has the fewest; first those with other rare ones."""
        counts = visits.sum(axis=0)
        places = np.flatnonzero(visits[:, np.where(unserved, counts, math.inf).argmin()])
        rarity = visits[places] @ (1 / (counts + 1)) / visits[places].sum(axis=1)
        return places[np.argsort(-rarity * self._random.uniform(0.8, 1.2, len(places)))]

    def _have_room(self, routes: Ints, chosen: list[int]) -> Flags:
        data, depot = self._problem.data, self._depots[chosen[-1]]
        own = self._loads[chosen][self._depots[chosen] == depot]
        room = data.capacity[depot] - own.sum() if len(own) < data.rules.vehicles[depot] else -1
        return np.asarray((self._depots[routes] != depot) | (self._loads[routes] <= room))
