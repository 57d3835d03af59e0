"""`trip-price`: its best-first search, and `milp-tight` where trips or days are too many."""

import heapq
import math
from dataclasses import replace
from itertools import count

import numpy as np

from ...runtime.parameters import Parameters
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Outcome, Run
from ..bounds import simple_bound
from ..incumbent import Incumbent
from ..milp import tight
from ..proof import Finding, prove
from .bounding import DayBounder
from .branching import DayNode, children
from .pricing import Pairs
from .rows import opening_rows
from .trips import MOST_CUSTOMERS, TooManyError, Trips, listed

_MOST_TRIPS, _MOST_PATHS = 1_500_000, 600_000  # of all homes, and looked at for one
_HANDED_OVER = "there are too many trips to list or to chain"
_UNDECIDED = "some loads or routes are too close to their limits to tell whether they fit"


def require_size(data: ProblemData) -> None:
    """At any size there is a bound."""


def solve(data: ProblemData, _: Parameters, run: Run) -> Outcome:
    return prove(data, _search, run)


def reach_every_kernel(toy: ProblemData) -> None:
    solve(toy, Parameters(), Run())


def _search(data: ProblemData, incumbent: Incumbent, run: Run) -> Finding:
    tree = _DayTree(data, incumbent, run)
    try:
        return tree.search(_all_trips(data, run))
    except TooManyError:
        if run.over or not tight.fits(data):
            return Finding(tree.bound, message="" if run.over else _HANDED_OVER)
    found = tight.search(data, incumbent, run)
    bound = found.bound if found.finished else max(found.bound, tree.bound)
    return Finding(bound, found.finished, f"{_HANDED_OVER}; handed over to milp-tight")


def _all_trips(data: ProblemData, run: Run) -> list[Trips]:
    if data.n > MOST_CUSTOMERS:
        raise TooManyError
    trips, room = [], _MOST_TRIPS
    for home in range(data.homes.number.size):
        trips.append(listed(data, home, min(room, _MOST_PATHS), run))
        room -= len(trips[-1].stops)
    return trips


class _DayTree:
    def __init__(self, data: ProblemData, incumbent: Incumbent, run: Run) -> None:
        self._data, self._incumbent, self._run = data, incumbent, run
        self.bound, self._undecided = simple_bound(data), math.inf
        self._open, self._ages = list[tuple[float, int, DayNode]](), count()

    def search(self, trips: list[Trips]) -> Finding:
        data, incumbent = self._data, self._incumbent
        bounder, live = (
            DayBounder(data, trips, incumbent, self._run),
            [np.arange(len(t.stops)) for t in trips],
        )
        everyone, rows = np.full(len(trips), 2**data.n - 1), list(opening_rows(data))
        self._push(
            DayNode(self.bound, np.zeros(data.m, np.bool_), everyone, Pairs(), rows, [], live)
        )
        while self._open and self._open[0][0] < bounder.cutoff:
            if incumbent.off_scale:
                return Finding(0.0, finished=True)
            node = heapq.heappop(self._open)[2]
            try:
                self._split(bounder, node)
            except TooManyError:
                self._push(replace(node, bound=bounder.bound))
                raise
            finally:
                lowest = min(self._undecided, self._open[0][0] if self._open else math.inf)
                self.bound = min(lowest, bounder.cutoff)
                self._run.report(self.bound, len(self._open))
        if self._undecided < bounder.cutoff:
            return Finding(
                self._undecided, bool(incumbent.tours), "" if incumbent.tours else _UNDECIDED
            )
        return Finding(incumbent.cutoff, finished=True)

    def _split(self, bounder: DayBounder, node: DayNode) -> None:
        node, point = bounder.bounded(node)
        parts = children(self._data, node, point) if point else None
        self._run.count_nodes(1, node.bound if parts else None)
        if parts is None and node.bound < bounder.cutoff:
            self._undecided = min(self._undecided, node.bound)
        for child in parts or ():
            self._push(child)

    def _push(self, node: DayNode) -> None:
        """Of equal bounds the youngest comes first, which dives where costs tell nothing."""
        heapq.heappush(self._open, (node.bound, -next(self._ages), node))
