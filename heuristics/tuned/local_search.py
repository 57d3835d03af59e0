"""Drives the compiled search in short slices, so that limits and Ctrl-C take effect at once."""

import math
import threading
from dataclasses import dataclass, field

import numpy as np

from ...instances.arrays import Ints
from ...instances.run import Run
from .annealing import PERTURBATIONS, anneal
from .budget import Effort
from .geometry import Geometry
from .parameters import TunedParameters
from .state import BEST, Search, load_tour, new_search, write_tour
from .knobs import K

_SLICE = 10  # iterations: a few milliseconds
_COLD = K("COLD", 0.03)  # in mean edge costs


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
    iterations: int = 0
    snapshots: list[tuple[float, Ints]] = field(default_factory=list)


class LocalSearch:
    """Several threads may call `improve` at once; each gets a search state of its own."""

    def __init__(
        self, geometry: Geometry, parameters: TunedParameters, run: Run, routes_per_depot: int = 0
    ) -> None:
        self._geometry, self._parameters, self._run = geometry, parameters, run
        self._routes_per_depot = routes_per_depot
        self._local, self._lock = threading.local(), threading.Lock()

    def improve(
        self, giant: Ints, effort: Effort, heat: float, seed: int, gap: float = 0
    ) -> Candidate:
        """Anneal from `heat` times the first temperature."""
        search, unit = self._prepared(giant, seed)
        hot, cold = max(_COLD, heat * self._parameters.temperature), _COLD
        if K("GP", 1.5) * unit < gap < math.inf:
            hot, cold = gap / unit / 3, gap / unit / 10
            search.totals["rebalancing"] *= 10
        began, done, progress = self._run.elapsed, 0, 0.0
        snapshots = []
        anneal(search, 0, 1.0, 1.0, 0.0)
        while progress < 1 and not self._run.over and effort.iterations:
            step = math.ceil(min(_SLICE if done else 2, effort.iterations - done))
            pace = progress / done if done else 1 / effort.iterations
            start, end = (
                unit * hot * (cold / hot) ** p for p in (progress, min(1, progress + pace * step))
            )
            agility = (
                min(0.03, max(K("AG", 0.001), K("AG2", 50) * pace / PERTURBATIONS))
                if pace
                else 0.01
            )
            search.totals["depots_fixed"], key = (
                progress < (K("FIXA", 1) if heat == K("AH", 0.5) else K("FIX", 0.2)),
                search.totals["depots_key"],
            )
            anneal(search, step, start, end, agility)
            if search.totals["depots_key"] != key:
                search.homes[:] = self._geometry.nearest_depots(
                    np.flatnonzero(search.depot["size"])
                )
            done += step
            progress = max(done / effort.iterations, (self._run.elapsed - began) / effort.seconds)
            self._report(search)
            if progress > K("SNAP", 0.3) and self._parameters.recombination:
                snapshots.append((float(search.totals["cost"]), _current(search)))
        self._report(search)
        return _candidate(search, giant, done, snapshots)

    def _report(self, search: Search) -> None:
        if search.totals["best_length"]:
            with self._lock:
                self._run.record(search.totals["best_cost"])

    def _prepared(self, giant: Ints, seed: int) -> tuple[Search, float]:
        geometry, parameters, arrays = self._geometry, self._parameters, self._geometry.arrays
        if not hasattr(self._local, "search"):
            self._local.search = new_search(arrays, geometry.near, self._routes_per_depot)
        search: Search = self._local.search
        depots = np.unique(giant[giant >= arrays.n]) - arrays.n
        search.homes[:], search.random[0] = geometry.nearest_depots(depots), seed
        load_tour(search, giant)
        totals, unit = search.totals, geometry.edge_cost(depots)
        totals["neighbours"] = min(parameters.neighbours + 1, arrays.n)
        totals["mean_removed"], totals["route_moves"] = (
            parameters.removed,
            K("RM", 0.2) * parameters.route_moves,
        )
        totals["best_cost"] = totals["potential"] = math.inf
        totals["best_length"] = 0
        totals["depot_moves"] = min(0.01, K("DM", 2) / arrays.n) * parameters.depot_moves
        totals["rebalancing"] = K("RB", 0.02) * parameters.rebalancing
        price = unit / max(1.0, float(arrays.demand.mean()))
        # At the top, one unit of overload outweighs any saving.
        totals["most_penalty"] = most = 10 * (totals["cost"] + arrays.opening_cost.sum() + unit)
        totals["least_penalty"] = K("LP", 0.1) * price if parameters.soft_capacity else most
        totals["overload_price"] = K("OP", 4) * price if parameters.soft_capacity else most
        totals["vehicle_penalty"] = totals["depot_penalty"] = max(
            K("IP", 4) * price, totals["least_penalty"]
        )
        return search, unit


def _current(search: Search) -> Ints:
    giant = np.empty(len(search.near) + search.totals["routes"], np.int64)
    write_tour(search, giant)
    return giant


def _candidate(
    search: Search, start: Ints, iterations: int, snapshots: list[tuple[float, Ints]]
) -> Candidate:
    totals, n = search.totals, len(search.near)
    length = totals["best_length"]
    giant = search.work[BEST, :length].copy() if length else _current(search)
    depots = tuple((np.unique(giant[giant >= n]) - n).tolist())
    cost, potential = float(totals["best_cost"]), float(totals["potential"])
    if depots != tuple(np.unique(start[start >= n] - n).tolist()) and length:
        potential = cost  # it may have been seen with other depots
    return Candidate(giant, depots, cost, potential, iterations, snapshots)
