"""Gives the heuristic further turns, from the routes that the weakest nodes' masters favour.

The masters know better than the heuristic which depots are promising and how many routes each
should have, and a closer cutoff lets every node drop more arcs.
"""

from collections import deque
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Floats
from ....runtime.problem_data.data import Tour
from ....runtime.run import Run
from ...incumbent import Incumbent
from .. import constants
from ..columns.generation import Generation
from ..master.point import is_solution
from ..problem import Problem
from ..routes import Routes
from .branching import on_depots


class Favoured(NamedTuple):
    """The routes that a master uses, and their shares."""

    routes: Routes
    shares: Floats


def favoured_by(generation: Generation) -> Favoured | None:
    """Only of an open node whose depots are decided."""
    if generation.ruled_out or on_depots(point := generation.master.point()):
        return None
    return Favoured(point.routes, point.shares) if len(point.routes) else None


class Improving:
    """Turns are spaced by the master's solves, so that a run is the same every time."""

    def __init__(self, problem: Problem, incumbent: Incumbent, run: Run) -> None:
        self._problem, self._incumbent, self._run = problem, incumbent, run
        self._solves, self._due = 0, constants.FIRST_IMPROVEMENT
        self._points = deque[Favoured](maxlen=constants.IMPROVED_STARTS)  # of the latest nodes

    def after(self, solves: int, favoured: Favoured | None) -> None:
        self._solves, data = self._solves + solves, self._problem.data
        if not (self._run.improve and favoured):
            return
        self._points.append(favoured)
        if self._solves < self._due:
            return
        self._due = round(constants.IMPROVEMENT_SPACING * self._solves)
        generator = np.random.default_rng(self._solves)
        points = islice(cycle(list(self._points)), constants.IMPROVED_STARTS)
        starts = [*(favoured_routes(p, generator) for p in points), self._incumbent.tours]
        iterations = round(constants.IMPROVEMENT_EFFORT * data.n**2)
        found = self._run.improve([data.solution(s) for s in starts if s], iterations)
        if found and is_solution(self._problem, tours := data.tours(found)):
            self._incumbent.offer(tours)


def favoured_routes(point: Favoured, generator: np.random.Generator) -> list[Tour]:
    """Roughly from the largest share on, each without the customers that are served already."""
    tours, chosen, served = point.routes.tours(), list[Tour](), set[int]()
    shares = point.shares * generator.lognormal(0, constants.SHARE_NOISE, len(tours))
    for index in np.argsort(-shares):
        home, stops = tours[index]
        rest = [stop for stop in dict.fromkeys(stops) if stop not in served]
        if 2 * len(rest) > len(stops) or not chosen:
            chosen.append((home, rest))
            served.update(rest)
    return chosen
