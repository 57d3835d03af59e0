"""Drives the compiled search in short slices, so that limits and Ctrl-C take effect at once."""

import math
import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ....instances.values.arrays import Ints
from ....runtime.kernels.records import column
from ....runtime.preparing import RunOverError
from ....runtime.problem_data.data import ProblemData
from ....runtime.run import Run
from ...giant_tour import homes
from .. import constants
from ..budget import Effort
from ..geometry import Geometry, OpenDepots
from ..parameters import TunedParameters
from .annealing import anneal
from .moves.strings import reinsert_all
from .penalties import DEPOT_LOAD, LOAD
from .prices import reset_penalties
from .records import DepotState, Mix, Search, new_search
from .rich.tables import rule_tables
from .solution import load_tour, write_tour


@dataclass(frozen=True)
class Candidate:
    """Where a search ended. `cost` is infinite if it saw no feasible solution.

    `penalised_cost` forgives small overloads. It ranks fairly the depot sets that hold the demand
    almost exactly, for which a short search finds only poor feasible solutions.
    """

    giant: Ints
    depots: tuple[int, ...]
    cost: float
    penalised_cost: float
    iterations: int
    penalties: tuple[float, float]  # for overloading a vehicle and a depot, as they ended


@dataclass(frozen=True)
class Cooling:
    """How to anneal: from `temperature` times the first temperature, at first on unchanged depots.

    `gap` is how far the best feasible solution lies above the slightly overloaded ones. If that is
    wide, cooling would leave it out of reach, so the search stays warm and rebalances often.

    While it is hot, a search with `grace` lets depots be somewhat overloaded, and one with
    `gathering` prefers full routes, so that the emptiest can vanish. If that is negative, it
    prefers even loads, so that a new route can grow.
    """

    effort: Effort
    temperature: float = 1.0
    depots_fixed_until: float = constants.DEPOTS_FIXED_SHARE
    gap: float = 0.0
    grace: float = 0.0  # in mean demands
    gathering: float = 0.0  # in first temperatures


class LocalSearch:
    """Several threads may call `improve` at once; each gets a search state of its own."""

    def __init__(
        self, geometry: Geometry, parameters: TunedParameters, run: Run, routes_per_depot: int = 0
    ) -> None:
        self._geometry, self._parameters, self._run = geometry, parameters, run
        self.data = geometry.data
        self._slots, data = routes_per_depot, geometry.data
        self._tables = rule_tables(data) if data.rules.limits_anything else None
        self.style = constants.TIMED if data.windows else constants.UNTIMED
        if not parameters.route_moves:
            self.style = self.style._replace(**constants.WITHOUT_ROUTE_MOVES)  # type: ignore[arg-type]
        self._local, self._lock = threading.local(), threading.Lock()
        self.mean_demand = geometry.mean_demand
        self._open_depots = lru_cache(constants.KEPT_DEPOT_SETS)(geometry.open_depots)
        self.soft = parameters.soft_capacity  # whether overloads are allowed, at a penalty

    def on(self, geometry: Geometry) -> "LocalSearch":
        parameters = replace(self._parameters, soft_capacity=self.soft)
        return LocalSearch(geometry, parameters, self._run, self._slots)

    def improve(self, giant: Ints, cooling: Cooling, seed: int) -> Candidate:
        return self.cool(self.prepared(giant, seed), cooling)

    def cool(self, search: Search, cooling: Cooling) -> Candidate:
        effort, began = cooling.effort, self._run.elapsed
        first, (hot, cold) = self.open_depots(search), self._temperatures(search, cooling)
        search.nearest_depots[:], done, progress = first.nearest_depots, 0, 0.0
        self._advance(search, 0, hot, hot, 0.0)
        listed_for, listed_at = search.totals.depots_key, 0
        pause = len(search.near) * len(first.depots) / constants.LISTED_PAIRS
        while progress < 1 and effort.iterations and not self._run.over:
            longest = constants.SLICE if done else constants.FIRST_SLICE
            step = math.ceil(min(longest, effort.iterations - done))
            pace = progress / done if done else 1 / effort.iterations
            after = min(1, progress + pace * step)
            start, end = hot * (cold / hot) ** progress, hot * (cold / hot) ** after
            self._fade(search, cooling, progress, hot)
            self._advance(search, step, start, end, _adaptation_rate(pace))
            done += step
            if search.totals.depots_key != listed_for and done >= listed_at + pause:
                with suppress(RunOverError):  # what this search has found must not be lost
                    search.nearest_depots[:] = self.open_depots(search).nearest_depots
                listed_for, listed_at = search.totals.depots_key, done
            progress = max(done / effort.iterations, (self._run.elapsed - began) / effort.seconds)
        return _candidate(search, self._geometry.data, first.depots, done)

    def _fade(self, search: Search, cooling: Cooling, progress: float, hot: float) -> None:
        """What holds only early in a search."""
        search.mix.depots_fixed = progress < cooling.depots_fixed_until
        fading = max(0.0, 1 - progress / constants.FADED)
        search.penalties.depot_grace = fading * cooling.grace * self.mean_demand
        search.penalties.spread = fading * cooling.gathering * hot

    @property
    def state(self) -> Search:
        """This thread's."""
        geometry, data = self._geometry, self._geometry.data
        if not hasattr(self._local, "search"):
            shared = geometry.depots_around, self._tables
            self._local.search = new_search(data, geometry.near, *shared, self._slots)
        search: Search = self._local.search
        return search

    def prepared(self, giant: Ints, seed: int) -> Search:
        geometry, data, search = self._geometry, self._geometry.data, self.state
        search.penalties.ceiling = search.penalties.lowest_ceiling = geometry.roads.lowest_ceiling
        search.penalties.no_road = geometry.roads.no_road
        if data.rules.typed:  # loading may change vehicle types, by the penalties
            edge = self._open_depots(_depots_in(giant, data)).edge
            reset_penalties(search, geometry, self.soft, edge, data.n * edge)
        load_tour(search, giant)
        search.nearest_depots[:], search.random[0] = self.open_depots(search).nearest_depots, seed
        search.counters.focus = 0
        search.best.cost, search.best.penalised_cost, search.best.length = math.inf, math.inf, 0
        self._reset_mix(search.mix, data.n / search.totals.routes)
        reset_penalties(
            search, geometry, self.soft, self.open_depots(search).edge, search.totals.cost
        )
        return search

    def by_insertion(self, giant: Ints, seed: int) -> Ints:
        """New routes, for which each customer first tries the depot that it has in `giant`."""
        search, data = self.prepared(giant, seed), self._geometry.data
        depots = data.homes.depot[homes(giant, data.n) - data.n]
        search.nearest_depots[giant[giant < data.n]] = depots[giant < data.n, None]
        reinsert_all(search)
        return current_tour(search)

    def record(self, cost: float) -> None:
        if cost < self._geometry.roads.no_road:
            with self._lock:
                self._run.record(cost)

    def open_depots(self, search: Search) -> OpenDepots:
        """Children ask for it so often that even listing the open depots would show."""
        if getattr(self._local, "key", None) != search.totals.depots_key:
            depots = np.flatnonzero(column(search.depot, DepotState.stops))
            self._local.open_depots = self._open_depots(tuple(depots.tolist()))
            self._local.key = search.totals.depots_key
        open_depots: OpenDepots = self._local.open_depots
        return open_depots

    def _reset_mix(self, mix: Mix, route_length: float) -> None:
        parameters, data, style = self._parameters, self._geometry.data, self.style
        mix.partners, mix.keeps_order = min(parameters.neighbours + 1, data.n), bool(data.windows)
        mix.neighbours = min(style.reach * mix.partners, self._geometry.near.shape[1])
        fullness = max(constants.LEAST_REMOVED_SHARE, route_length / constants.LONGEST_STRING)
        mix.mean_removed = min(1.0, fullness) * style.removed * parameters.removed
        mix.route_moves, mix.swaps = style.route_moves, style.swaps
        # Among few customers, removing strings already makes every exchange, and more.
        mix.exchanges = style.exchanges * max(0, 1 - constants.LONGEST_STRING / data.n)
        mix.depot_moves = min(constants.MOST_DEPOT_MOVES, 1 / data.n) * parameters.depot_moves
        if len(data.types) > 1:
            mix.type_moves, mix.downsizing = constants.TYPE_MOVES, constants.DOWNSIZING
        mix.trip_moves = constants.TRIP_MOVES * (data.rules.most_trips > 1)
        mix.rebalancing = constants.REBALANCING * parameters.rebalancing
        mix.overloaded_share = style.overloaded_share

    def _temperatures(self, search: Search, cooling: Cooling) -> tuple[float, float]:
        edge = self.open_depots(search).edge
        wide = max(constants.WIDE_GAP * edge, constants.WIDE_GAP_SHARE * search.totals.cost)
        if wide < cooling.gap < self._geometry.roads.prohibitive / 2:
            search.mix.rebalancing *= constants.WIDE_GAP_REBALANCING
            return cooling.gap / constants.GAP_PER_HOT, cooling.gap / constants.GAP_PER_COLD
        temperature, cold = self._parameters.temperature * self.style.heat, self.style.cold
        return edge * max(cold, cooling.temperature * temperature), edge * cold

    def _advance(
        self, search: Search, iterations: int, hot: float, cold: float, adaptation_rate: float
    ) -> None:
        anneal(search, iterations, hot, cold, adaptation_rate)
        self.record(search.best.cost)


def _adaptation_rate(pace: float) -> float:
    """The shorter the search, the faster its penalties must find their level."""
    adaptation_rate = constants.PENALTY_SWING * pace / constants.PERTURBATIONS
    return min(
        constants.MOST_ADAPTATION_RATE, max(constants.LEAST_ADAPTATION_RATE, adaptation_rate)
    )


def _depots_in(giant: Ints, data: ProblemData) -> tuple[int, ...]:
    return tuple(sorted(set(data.homes.depot[giant[giant >= data.n] - data.n].tolist())))


def current_tour(search: Search) -> Ints:
    giant = np.empty(len(search.near) + search.totals.routes, np.int64)
    write_tour(search, giant)
    return giant


def _candidate(
    search: Search, data: ProblemData, first_depots: tuple[int, ...], iterations: int
) -> Candidate:
    length, cost = search.best.length, float(search.best.cost)
    giant = search.best_tour[:length].copy() if length else current_tour(search)
    depots = _depots_in(giant, data)
    # The penalised cost is that of the depots that the search began with.
    penalised_cost = min(cost, search.best.penalised_cost) if depots == first_depots else cost
    penalties = float(search.penalty[LOAD].price), float(search.penalty[DEPOT_LOAD].price)
    return Candidate(giant, depots, cost, float(penalised_cost), iterations, penalties)
