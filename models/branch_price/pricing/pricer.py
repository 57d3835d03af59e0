"""Runs the labelling kernels on one home at a time, within the limits of time and memory."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.records import column
from ....runtime.run import Run
from .. import constants
from ..problem import Problem
from ..routes import Routes
from .arcs import cheapest_tails
from .enumeration import End, Listing, Paths, enumerate_routes, write_listed
from .graph import Graph, LoadPrices, Timing
from .joining import Halves, Joins, bound_returns, join_cheapest, mark_useful_arcs, write_routes
from .labelling import Reach, extend
from .labels import Cursor, Labels
from .neighbourhoods import Neighbourhoods
from .reduced_costs import ReducedCosts

_ALL = 2**31
_WORDS = constants.MOST_SUBSET_ROWS // 64


class OutOfTimeError(Exception):
    """The run has ended in the middle of a step."""


class TooHardError(Exception):
    """A labelling needs more memory or work than it may have, and so has proven nothing.

    The message says which, in words for the user.
    """


class SlowLabellingError(Exception):
    """A pricing takes so long that another method should have a turn."""


class PricingEffort(NamedTuple):
    width: int = _ALL  # labels in a bucket
    degree: int = _ALL  # arcs into a vertex


EXACT = PricingEffort()


class Pricer:
    """It owns the labels' memory, so each thread has its own."""

    def __init__(
        self, problem: Problem, memory: float, run: Run, patience: float = math.inf
    ) -> None:
        self._patience = patience
        self._problem, self._run, self._memory = problem, run, memory / 2
        directions = 1 if problem.data.reversible else 2
        words = _WORDS + problem.further_demand.shape[1]
        room = self._memory / directions / (problem.n + 2) / Labels.bytes_each(words)
        self._lack_of_room = (
            "the labelling ran out of memory; --set memory=MB allows more"
            if room < constants.MOST_LABELS_AT_A_VERTEX
            else "the labelling has more paths than it can compare; branch-cut may do better"
        )
        room = int(min(max(room, 3), constants.MOST_LABELS_AT_A_VERTEX))
        self._stores = [
            Labels.empty(problem.n + 1, problem.top_bucket, room, words) for _ in range(directions)
        ]
        self._nothing = np.zeros((problem.n + 1,) * 2)
        self.allow(math.inf)
        self.remember(Neighbourhoods.nearest(problem.data))

    def allow(self, work: float) -> None:
        """Count the work anew, and give up past this much."""
        self.work, self._most_work = 0, work

    def remember(self, neighbourhoods: Neighbourhoods) -> None:
        self._neighbours = neighbourhoods.members, neighbourhoods.bits()

    def cheapest(
        self, prices: ReducedCosts, home: int, effort: PricingEffort
    ) -> tuple[Routes, Floats]:
        """Some routes of negative reduced cost. With `EXACT`, no elementary route is cheaper."""
        n, halves = self._problem.n, self._labelled(prices, home, effort, None)
        joins = Joins(np.zeros(n), np.zeros(n, np.int64), np.zeros(n, np.int64))
        at_middle = effort is EXACT and not halves.graph.timing.by_time
        self._finish(lambda cursor: join_cheapest(halves, joins, at_middle, cursor))
        found = np.flatnonzero(joins.costs < 0)
        stops = np.full((len(found), halves.graph.top_bucket + 1), n, np.int16)
        write_routes(halves, joins.forward[found], joins.backward[found], stops)
        routes = Routes(n, np.full(len(found), home), stops)
        return routes[np.arange(len(found))], joins.costs[found]

    def complete_labelling(self, prices: ReducedCosts, home: int, limit: float) -> Halves:
        """It serves the next two methods, until this pricer labels again."""
        return self._labelled(prices, home, EXACT, limit)

    def useful_arcs(self, halves: Halves, limit: float) -> Flags:
        useful = np.zeros(halves.graph.cost.shape, np.bool_)
        self._finish(lambda cursor: mark_useful_arcs(halves, limit, useful, cursor))
        return useful

    def all_routes(
        self, halves: Halves, home: int, limit: float, marked: Ints, room: int
    ) -> Routes:
        """Those under `limit`. Paths that differ in the `marked` edges are no rivals."""
        problem, n = self._problem, self._problem.n
        marks = np.full((n + 1, n + 1), -1)
        one, other = marked.T
        marks[one, other] = marks[other, one] = n + 1 + np.arange(len(marked))
        sizes = halves.forward.states.shape[1], n + 1 + len(marked)
        paths = Paths.empty(max(1, min(room, int(self._memory / Paths.bytes_each(*sizes)))), *sizes)
        listing = Listing(limit, problem.around(home, problem.data.type_of(home).cost), marks)
        self._finish(lambda cursor: enumerate_routes(halves, listing, paths, cursor))
        ends = paths.ends[: paths.tally.paths]
        found = np.flatnonzero(column(ends, End.vertex) == n)[1:]
        stops = np.full((len(found), 1 + column(ends, End.stops).max()), n, np.int16)
        write_listed(paths, found, stops)
        return Routes(n, np.full(len(found), home), stops)

    def _labelled(
        self, prices: ReducedCosts, home: int, effort: PricingEffort, limit: float | None
    ) -> Halves:
        symmetric, words = len(self._stores) == 1, prices.subsets.members.shape[1]
        words += self._problem.further_demand.shape[1]
        graphs = [self._graph(prices, home, effort, way) for way in range(len(self._stores))]
        stores = [store.with_words(words) for store in self._stores]
        # A complete labelling is pruned by the first half of the other direction's.
        passes = [(0, limit)] if symmetric else [(1, None), (0, limit), (1, limit)]
        for way, most in passes[: 2 if limit is None else 3]:
            opposite = graphs[way - 1].cost, stores[way - 1]
            reach = Reach(effort.width, most is not None, most or 0.0, *opposite)
            self._label(graphs[way], stores[way], reach)
        back, returns = graphs[-1], np.empty((self._problem.n + 1, graphs[0].top_bucket + 1))
        bound_returns(stores[-1], back.bucket_prices, returns)
        return Halves(graphs[0], back.tails, back.degree, stores[0], stores[-1], symmetric, returns)

    def _label(self, graph: Graph, labels: Labels, reach: Reach) -> None:
        """A complete labelling crowds a few vertices, so it may start again with room there."""
        labels.share_evenly()
        try:
            self._finish(partial(extend, graph, labels, reach))
        except TooHardError:
            if not reach.complete or self.work > self._most_work:
                raise
            labels.share_by_need()
            self._finish(partial(extend, graph, labels, reach))

    def _graph(
        self, prices: ReducedCosts, home: int, effort: PricingEffort, backward: int
    ) -> Graph:
        problem, capacity = self._problem, int(self._problem.home_capacity[home])
        vehicle = problem.data.type_of(home)

        def facing(matrix: Floats) -> Floats:
            return matrix if backward or problem.data.reversible else matrix.T.copy()

        used = problem.spent[problem.data.homes.vehicle_type[home]]
        spent = {what: facing(problem.around(home, arcs)) for what, arcs in used.items()}
        limits = {what: resource.limit for what, resource in vehicle.resources.items()}
        cost, windows = facing(prices.arcs[home]), vehicle.windows
        timing = self._timing(home, backward)
        if windows and "duration" in spent:  # it is taken from times, so must count as they do
            spent["duration"] = timing.travel
        step = problem.quick_step if effort.width == 1 else 1
        coarse = problem.unit * step > 1 or problem.light_customers > 0
        own = (prices.loads.depots == problem.data.depot_of(home)) & coarse
        return Graph(
            cost,
            spent.get("length", self._nothing),
            spent.get("duration", self._nothing),
            *cheapest_tails(cost, effort.degree),
            problem.demand,
            problem.weight if step == 1 else problem.quick_weight,
            capacity,
            problem.further_demand,
            vehicle.capacities.copy(),
            limits.get("length", math.inf),
            windows.max_duration if windows else limits.get("duration", math.inf),
            -(-problem.last_bucket(capacity) // step),
            np.r_[prices.buckets[home, ::step], prices.buckets[home, -1]],
            LoadPrices(
                prices.loads.depots[own], prices.loads.roundings[own], prices.loads.prices[own]
            ),
            problem.unit * step,
            problem.light_customers,
            *self._neighbours,
            prices.subsets,
            timing,
        )

    def _timing(self, home: int, backward: int) -> Timing:
        if not self._problem.data.windows:
            return Timing(False, False, math.inf, self._nothing, *self._nothing[:2])
        travel, earliest, latest, middle = self._problem.days[home]
        by_time = self._problem.windows_bind
        if backward:
            return Timing(True, by_time, -middle, travel, -latest, -earliest)
        return Timing(True, by_time, middle, travel.T.copy(), earliest, latest)

    def _finish(self, step: Callable[[Cursor], bool]) -> None:
        cursor, ended = Cursor.zero(), False
        while not ended:
            before, cursor.pause = cursor.work, cursor.work + constants.WORK_SLICE
            ended = step(cursor)
            self.work += int(cursor.work - before)
            if self._run.over:
                raise OutOfTimeError
            if cursor.overflow:
                raise TooHardError(self._lack_of_room)
            if self.work > self._patience and self._most_work == math.inf:
                raise SlowLabellingError
            if self.work > self._most_work:
                raise TooHardError("the labelling needs more work than it is allowed")
