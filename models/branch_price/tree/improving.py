"""Gives the heuristic further turns, from the routes that the weakest node's master favours.

The master knows better than the heuristic which depots are promising, and a closer cutoff lets
every node drop more arcs.
"""

import numpy as np

from ....instances.problem_data.data import Tour
from .. import tuning
from ..columns.generation import Generation
from ..master.point import Point, is_solution
from .branching import on_depots


class Improving:
    """Turns are spaced by the master's solves, so that a run is the same every time."""

    def __init__(self) -> None:
        self._solves, self._due = 0, tuning.FIRST_IMPROVEMENT

    def after(self, generation: Generation) -> None:
        master, data = generation.master, generation.problem.data
        self._solves += master.solves
        if self._solves < self._due or not master.run.improve or generation.ruled_out:
            return
        if on_depots(point := master.point()):
            return
        self._due = round(tuning.IMPROVEMENT_SPACING * self._solves)
        iterations = min(tuning.IMPROVEMENT_EFFORT * self._solves, tuning.MOST_IMPROVEMENT)
        found = master.run.improve(data.solution(favoured_routes(point)), iterations)
        if found and is_solution(generation.problem, tours := data.tours(found)):
            generation.incumbent.offer(tours)


def favoured_routes(point: Point) -> list[Tour]:
    """From the largest share on, each without the customers that are served already."""
    tours, chosen, served = point.routes.tours(), list[Tour](), set[int]()
    for index in np.argsort(-point.shares, kind="stable"):
        home, stops = tours[index]
        rest = [stop for stop in dict.fromkeys(stops) if stop not in served]
        if 2 * len(rest) > len(stops):
            chosen.append((home, rest))
            served.update(rest)
    return chosen
