"""Drives the compiled search in short slices, so that limits and Ctrl-C take effect at once."""

import math
import threading
from dataclasses import dataclass

import numpy as np

from ....instances.runtime.arrays import Ints
from ....instances.runtime.run import Run
from ..budget import Effort
from ..geometry import Geometry
from ..parameters import TunedParameters
from .annealing import PERTURBATIONS, anneal
from .state import BEST, LARGE, Search, load_tour, new_search, write_tour

_SLICE = 10  # iterations: a few milliseconds
_COLD = 0.03  # the last temperature, in edge costs
_WIDE_GAP = 2.0  # in edge costs


@dataclass(frozen=True)
class Candidate:
    """Where a search ended. `cost` is infinite if it saw no feasible solution.

    `potential` forgives small overloads. It ranks fairly the depot sets that hold the demand
    almost exactly, for which a short search finds only poor feasible solutions.
    """

    giant: Ints
    depots: tuple[int, ...]
    cost: float
    potential: float
    iterations: int


@dataclass(frozen=True)
class Schedule:
    """How to anneal: from `heat` times the first temperature, at first on unchanged depots.

    `gap` is how far the best feasible solution lies above the slightly overloaded ones. If that is
    wide, cooling would leave it out of reach, so the search stays warm and rebalances often.
    """

    effort: Effort
    heat: float = 1.0
    depots_fixed_until: float = 0.2
    gap: float = 0.0


class LocalSearch:
    """Several threads may call `improve` at once; each gets a search state of its own."""

    def __init__(
        self, geometry: Geometry, parameters: TunedParameters, run: Run, routes_per_depot: int = 0
    ) -> None:
        self._geometry, self._parameters, self._run = geometry, parameters, run
        self._routes_per_depot = routes_per_depot
        self._local, self._lock = threading.local(), threading.Lock()

    def on(self, geometry: Geometry) -> "LocalSearch":
        return LocalSearch(geometry, self._parameters, self._run, self._routes_per_depot)

    def improve(self, giant: Ints, schedule: Schedule, seed: int) -> Candidate:
        search, effort, began = self.prepared(giant, seed), schedule.effort, self._run.elapsed
        first_depots, (hot, cold) = _open_depots(search), self._temperatures(search, schedule)
        done, progress = 0, 0.0
        self._advance(search, 0, hot, hot, 0.0)
        while progress < 1 and effort.iterations and not self._run.over:
            step = math.ceil(min(_SLICE if done else 2, effort.iterations - done))
            pace = progress / done if done else 1 / effort.iterations
            start, end = (
                hot * (cold / hot) ** p for p in (progress, min(1, progress + pace * step))
            )
            search.totals["depots_fixed"] = progress < schedule.depots_fixed_until
            # The shorter the search, the faster its penalties must find their level.
            agility = min(0.03, max(0.0005, 30 * pace / PERTURBATIONS))
            self._advance(search, step, start, end, agility)
            done += step
            progress = max(done / effort.iterations, (self._run.elapsed - began) / effort.seconds)
        return _candidate(search, first_depots, done)

    def prepared(self, giant: Ints, seed: int) -> Search:
        geometry, parameters, arrays = self._geometry, self._parameters, self._geometry.arrays
        if not hasattr(self._local, "search"):
            self._local.search = new_search(arrays, geometry.near, self._routes_per_depot)
        search: Search = self._local.search
        search.totals["ceiling"] = search.totals["lowest_ceiling"] = geometry.roads.lowest_ceiling
        search.totals["no_road"] = geometry.roads.no_road
        load_tour(search, giant)
        search.homes[:], search.random[0] = geometry.nearest_depots(_open_depots(search)), seed
        totals = search.totals
        totals["neighbours"] = min(parameters.neighbours + 1, arrays.n)
        totals["mean_removed"] = parameters.removed
        totals["route_moves"] = 0.2 * parameters.route_moves
        totals["depot_moves"] = min(0.01, 1 / arrays.n) * parameters.depot_moves
        totals["rebalancing"] = 0.01 * parameters.rebalancing
        totals["best_cost"], totals["potential"], totals["best_length"] = math.inf, math.inf, 0
        self._reset_penalties(search)
        return search

    def _reset_penalties(self, search: Search) -> None:
        arrays, totals = self._geometry.arrays, search.totals
        edge = self._geometry.edge_cost(_open_depots(search))
        # At the top, one unit of overload outweighs any saving.
        totals["most_penalty"] = most = 10 * (totals["cost"] + arrays.opening_cost.sum() + edge)
        # In a large instance an overload is met again too late for the penalties to settle.
        soft = self._parameters.soft_capacity and arrays.n < LARGE
        least = edge / max(1.0, arrays.demand.mean()) if soft else most
        totals["least_penalty"] = 1.5 * least
        totals["vehicle_penalty"] = totals["depot_penalty"] = totals["overload_price"] = 6 * least

    def _temperatures(self, search: Search, schedule: Schedule) -> tuple[float, float]:
        edge = self._geometry.edge_cost(_open_depots(search))
        if (
            _WIDE_GAP * edge < schedule.gap < self._geometry.roads.prohibitive / 2
            and schedule.gap > 0.01 * search.totals["cost"]
        ):
            search.totals["rebalancing"] *= 20
            return schedule.gap / 3, schedule.gap / 10
        return edge * max(_COLD, schedule.heat * self._parameters.temperature), edge * _COLD

    def _advance(
        self, search: Search, iterations: int, hot: float, cold: float, agility: float
    ) -> None:
        depots_before = search.totals["depots_key"]
        anneal(search, iterations, hot, cold, agility)
        if search.totals["depots_key"] != depots_before:
            search.homes[:] = self._geometry.nearest_depots(_open_depots(search))
        if search.totals["best_cost"] < search.totals["no_road"]:
            with self._lock:
                self._run.record(search.totals["best_cost"])


def current_tour(search: Search) -> Ints:
    giant = np.empty(len(search.near) + search.totals["routes"], np.int64)
    write_tour(search, giant)
    return giant


def _open_depots(search: Search) -> Ints:
    return np.flatnonzero(search.depot["size"])


def _candidate(search: Search, first_depots: Ints, iterations: int) -> Candidate:
    totals, n = search.totals, len(search.near)
    length, cost = totals["best_length"], float(totals["best_cost"])
    last = current_tour(search)  # even if not needed, so that the warm-up compiles it
    giant = search.work[BEST, :length].copy() if length else last
    depots = np.unique(giant[giant >= n]) - n
    # The potential is that of the depots that the search began with.
    potential = min(cost, totals["potential"]) if np.array_equal(depots, first_depots) else cost
    return Candidate(giant, tuple(depots.tolist()), cost, float(potential), iterations)
