"""Gives the heuristic further turns, from the routes that the weakest nodes' masters favour.

The masters know better than the heuristic which depots are promising and how many routes each
should have, and a closer cutoff lets every node drop more arcs.
"""

from collections import deque
from itertools import cycle, islice

import numpy as np

from ....runtime.problem_data.data import Tour
from .. import constants
from ..columns.generation import Generation
from ..master.point import Point, is_solution
from .branching import on_depots


class Improving:
    """Turns are spaced by the master's solves, so that a run is the same every time."""

    def __init__(self) -> None:
        self._solves, self._due = 0, constants.FIRST_IMPROVEMENT
        self._points = deque[Point](maxlen=constants.IMPROVED_STARTS)  # of the latest nodes

    def after(self, generation: Generation) -> None:
        master, data = generation.master, generation.problem.data
        self._solves += master.solves
        if not master.run.improve or generation.ruled_out:
            return
        if on_depots(point := master.point()) or not len(point.routes):
            return
        self._points.append(point)
        if self._solves < self._due:
            return
        self._due = round(constants.IMPROVEMENT_SPACING * self._solves)
        generator = np.random.default_rng(self._solves)
        points = islice(cycle(list(self._points)), constants.IMPROVED_STARTS)
        starts = [*(favoured_routes(p, generator) for p in points), generation.incumbent.tours]
        iterations = round(constants.IMPROVEMENT_EFFORT * data.n**2)
        found = master.run.improve([data.solution(s) for s in starts if s], iterations)
        if found and is_solution(generation.problem, tours := data.tours(found)):
            generation.incumbent.offer(tours)


def favoured_routes(point: Point, generator: np.random.Generator) -> list[Tour]:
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
