"""Drives the search within long routes in short slices, so that limits take effect at once."""

import math
from dataclasses import replace

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.records import column
from ....runtime.problem_data.data import ProblemData
from ....runtime.run import Run
from ...giant_tour import NOWHERE
from ...random_numbers import Stream
from .. import constants
from ..budget import Effort
from ..geometry import Geometry
from ..ils.local_search import Candidate, Cooling, LocalSearch
from .array_tour import ArrayTour, Flip, Option, TourState
from .lin_kernighan import iterate
from .options import list_options


class IntraRouteSearch:
    """The local search, and then Lin-Kernighan in each long route, with the effort shared out."""

    def __init__(self, geometry: Geometry, local_search: LocalSearch, run: Run) -> None:
        self._geometry, self._local_search, self._run = geometry, local_search, run

    def improve(self, giant: Ints, cooling: Cooling, seed: int) -> Candidate:
        share, effort = self.share(giant), cooling.effort
        if share == 0 or not effort.iterations:
            return self._local_search.improve(giant, cooling, seed)
        shorter = replace(cooling, effort=effort.part(1 - share))
        first = self._local_search.improve(giant, shorter, seed)
        giant, done = self._improved(first, effort.part(share), seed)
        last = self._local_search.improve(giant, Cooling(Effort(0)), seed)
        better = last if last.cost <= first.cost else first
        saved = first.cost - better.cost if first.cost < math.inf else 0.0
        penalised_cost = min(last.penalised_cost, first.penalised_cost - saved)
        return replace(better, penalised_cost=penalised_cost, iterations=first.iterations + done)

    def share(self, giant: Ints) -> float:
        """Of a search, for Lin-Kernighan. It grows with the length of a typical route."""
        data = self._geometry.data
        lengths = np.diff(np.flatnonzero(giant >= data.n), append=len(giant))
        typical = float((lengths**2).sum() / lengths.sum())
        if typical <= constants.LONG_ROUTE or not data.reversible or data.rules.typed:
            return 0.0
        if is_one_tour(data):
            return 1.0
        doublings = math.log2(typical / constants.LONG_ROUTE)
        share = (
            constants.INTRA_ROUTE_SHARE * doublings * min(1, constants.FEW_ROUTES / len(lengths))
        )
        return min(constants.MOST_INTRA_ROUTE_SHARE, share)

    def _improved(self, start: Candidate, effort: Effort, seed: int) -> tuple[Ints, int]:
        giant, run, cost = start.giant.copy(), self._run, start.cost
        routes = np.split(giant, np.flatnonzero(giant >= self._geometry.data.n)[1:])
        routes = [route for route in routes if len(route) > constants.LONG_ROUTE]
        random, began, done = np.array([seed], np.uint64), run.elapsed, 0
        for route, end in zip(routes, np.cumsum([len(route) for route in routes]), strict=True):
            until = effort.part(end / sum(map(len, routes)))
            if until.iterations > done and began + until.seconds > run.elapsed and not run.over:
                stops = _addresses(self._geometry.data.cost, route)
                order = np.array(list(stops))
                tour = new_tour(self._geometry, order.copy(), random, run)
                seconds = max(1e-9, began + until.seconds - run.elapsed)
                left = Effort(until.iterations - done, seconds)
                cost, iterations = self._search(tour, left, order, cost)
                route[:] = [site for first in order.tolist() for site in stops[first]]
                route[:], done = np.roll(route, -int(route.argmax())), done + iterations
        return giant, done

    def _search(
        self, tour: ArrayTour, effort: Effort, best: Ints, cost: float
    ) -> tuple[float, int]:
        """Keeps the best order in `best`. `cost` is the whole solution's, before and after."""
        run, began, done, progress, lowest = self._run, self._run.elapsed, 0, 0.0, 0.0
        hot = constants.KICK_TEMPERATURE * _typical_arc(tour)
        while progress < 1 and not run.over:
            step = math.ceil(min(constants.SLICE, effort.iterations - done))
            iterate(tour, step * constants.LIN_KERNIGHAN_STEPS, hot * (1 - progress))
            if tour.state.total < lowest - tour.state.noise:
                best[:], lowest = tour.order, float(tour.state.total)
                if cost < self._geometry.roads.prohibitive:
                    self._local_search.record(cost + lowest)
            done += step
            progress = max(done / effort.iterations, (run.elapsed - began) / effort.seconds)
        return cost + lowest, done


def is_one_tour(data: ProblemData) -> bool:
    """Then nothing is to be decided but the order of the visits."""
    return data.m == 1 and (not data.fleet or data.rules.most_routes == 1)


def _addresses(cost: Floats, route: Ints) -> dict[int, list[int]]:
    """Visits in a row to one address, by the first. Apart, they would be each other's options."""
    stops: dict[int, list[int]] = {}
    first = NOWHERE
    for site in route.tolist():
        if first == NOWHERE or cost[first, site] or not np.array_equal(cost[first], cost[site]):
            first, stops[site] = site, []
        stops[first].append(site)
    return stops


def _typical_arc(tour: ArrayTour) -> float:
    costs = column(tour.options, Option.cost)
    return float(np.median(costs)) if len(costs) else 0.0


def new_tour(geometry: Geometry, route: Ints, random: Stream, run: Run) -> ArrayTour:
    """It changes `route` in place."""
    cost, state = geometry.data.cost, TourState.zero()
    starts, ends = _candidate_arcs(geometry, np.sort(route), run)
    costs = np.minimum(cost[starts, ends], geometry.roads.no_road)
    order, options = np.lexsort((costs, starts)), Option.zeros(len(starts))
    column(options, Option.site)[:], column(options, Option.cost)[:] = ends[order], costs[order]
    position, queued = np.zeros(len(cost), np.int64), np.zeros(len(cost), np.bool_)
    position[route], queued[route] = np.arange(len(route)), True
    state.waiting, state.ceiling = len(route), geometry.roads.no_road
    state.noise = 1e-12 * np.minimum(cost[route, np.roll(route, 1)], state.ceiling).sum()
    first = np.searchsorted(starts, np.arange(len(cost) + 1))
    log, queue = Flip.zeros(constants.MOST_FLIPS), route.copy()
    return ArrayTour(route, position, cost, options, first, log, queue, queued, state, random)


def _candidate_arcs(geometry: Geometry, sites: Ints, run: Run) -> tuple[Ints, Ints]:
    """Sorted by their starts."""
    cost, spare = geometry.data.cost, np.empty_like(sites)
    width = constants.NEAREST_OPTIONS + constants.DIRECTIONS
    found = np.repeat(sites, width).reshape(-1, width)
    for first in range(0, len(sites), constants.OPTION_ROWS):
        rows = slice(first, first + constants.OPTION_ROWS)
        if not run.over:
            list_options(cost, sites, sites[rows], spare, found[rows])
    starts, ends = np.divmod(np.unique(sites[:, None] * len(cost) + found), len(cost))
    return starts[starts != ends], ends[starts != ends]
