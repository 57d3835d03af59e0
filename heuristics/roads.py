"""Tells the arcs that solutions use from missing roads, and from huge numbers that mark them.

Heuristics take their scales from the first kind, so that the size of a big-M changes nothing.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..instances.values.arrays import Flags, Floats
from ..runtime.preparing import look_at_clock
from ..runtime.problem_data.data import ProblemData, Tour
from ..runtime.problem_data.reach import sparse_graph
from ..runtime.run import Outcome

_BIN_SHIFT = 50  # leaves a double's exponent and two more bits: four bins for each doubling
_DOUBLING, _HUNDREDFOLD = 4, 27  # in bins
_BLOCK = 64  # customers between two looks at the clock; thousands of depots take seconds in all
_PATH_NEIGHBOURS = 32  # shortest paths need only each site's cheapest roads


@dataclass(frozen=True)
class Roads:
    """An arc above `longest` is forbidden. `longest` is infinite if no cost looks like a big-M."""

    data: ProblemData
    longest: float

    @classmethod
    def of(cls, data: ProblemData) -> "Roads":
        return cls(data, math.inf if data.arcs.given_lengths is None else _longest(data))

    @property
    def any_forbidden(self) -> bool:
        return self.longest < math.inf

    @property
    def lowest_ceiling(self) -> float:
        """What a search first charges for a forbidden arc."""
        return 2 * self.longest

    @property
    def prohibitive(self) -> float:
        """More than any solution without forbidden arcs costs."""
        return self._above_solutions(self.longest)

    @cached_property
    def no_road(self) -> float:
        """More than any solution costs: a finite number to stand for a missing road."""
        if not self.any_forbidden:
            return math.inf
        cost = self.data.cost
        return self._above_solutions(cost.max(where=cost < math.inf, initial=self.longest))

    def capped(self, ceiling: float) -> ProblemData:
        data = self.data
        if not self.any_forbidden:
            return data
        return replace(data, table=np.minimum(data.cost, ceiling))

    def round_trips(self) -> Floats:
        """Customer × depot. In place of a forbidden arc it counts the way through others."""
        back, out = self._from_depots(self.data.cost.T), self._from_depots(self.data.cost)
        trips = np.empty(out.shape[::-1])
        for first in range(0, len(trips), _BLOCK):
            look_at_clock()
            rows = slice(first, first + _BLOCK)
            trips[rows] = (back[:, rows] + out[:, rows]).T
        return trips

    def _from_depots(self, cost: Floats) -> Floats:
        n = self.data.n
        direct = cost[n:, :n]
        if not self.any_forbidden or direct.max() <= self.longest:
            return direct
        paths = _shortest_paths(cost, n, self.longest)
        out_of_reach = paths.max(where=paths < math.inf, initial=0) + self.lowest_ceiling
        return np.where(direct <= self.longest, direct, np.minimum(paths, out_of_reach))

    def _above_solutions(self, arc: float) -> float:
        data = self.data
        fixed = data.opening_cost.sum() + data.n * data.vehicle_cost
        if data.rules.mixed:
            # No type pays more for an arc than all do at their mean rates, or saves over a ceiling.
            arc, fixed = arc * (len(data.types) + 2), fixed + _dearest_visits(data)
        return float((2 * data.n + 1) * arc + fixed)


def _dearest_visits(data: ProblemData) -> float:
    service = max(vehicle.service_rate for vehicle in data.types) * data.arcs.service.sum()
    handling = np.zeros((1, 1)) if data.handling is None else data.handling
    dearest = handling.max(axis=0, where=handling < math.inf, initial=0).sum()
    return float(service + dearest + data.n * data.fixed_costs.max())


def best_of(data: ProblemData, found: Iterable[Sequence[Tour]]) -> Outcome:
    """The cheapest at true costs, if there is one that keeps every rule."""
    ranked = list(found)
    if len(ranked) > 1:  # costing a large solution takes a while
        ranked.sort(key=data.cost_of)
    best = next(filter(data.admits, ranked), None)
    if best is None:
        return Outcome(message="no feasible solution was found")
    return Outcome(data.solution(best))


def _longest(data: ProblemData) -> float:
    """The lowest wide gap in the costs below which all customers are still connected."""
    cost = data.cost
    infinite = int(np.float64(math.inf).view(np.int64)) >> _BIN_SHIFT
    counts = np.zeros(infinite + 1, np.int64)
    for rows in np.array_split(cost, 1 + cost.size // 2**18):
        counts += np.bincount((rows.view(np.int64) >> _BIN_SHIFT).ravel(), minlength=len(counts))
    filled = 1 + np.flatnonzero(counts[1:])
    tops, empty = ((filled + 1) << _BIN_SHIFT).view(np.float64), np.diff(filled) - 1
    for top in tops[:-1][empty >= _DOUBLING]:
        if _connected(cost <= top, data.n):
            return float(top)
    # Some forbidden arc is needed, or there is no solution.
    gaps = tops[:-1][empty >= _HUNDREDFOLD]
    return float(gaps[0]) if len(gaps) else 1.0 if counts[infinite] else math.inf


def _connected(roads: Flags, n: int) -> bool:
    from scipy.sparse import csgraph, csr_array

    roads[n:, n:] = False
    _, part = csgraph.connected_components(csr_array(roads), directed=False)
    reached = part == part[0]
    np.fill_diagonal(roads, False)
    passable = roads[:n].any(axis=1) & roads[:, :n].any(axis=0)
    return bool((reached[:n] & passable).all() and reached[n:].any())


def _shortest_paths(cost: Floats, n: int, longest: float) -> Floats:
    """From each depot to each customer, on open arcs and through no other depot."""
    from scipy.sparse import csgraph

    kept, count = np.zeros(cost.shape, np.bool_), min(n, _PATH_NEIGHBOURS)
    for tail, row in enumerate(cost[:, :n]):
        dearest = np.partition(row, count - 1)[count - 1] if tail < n else math.inf
        kept[tail, :n] = row <= min(longest, dearest)
    paths = csgraph.dijkstra(sparse_graph(cost, kept), indices=np.arange(n, len(cost)))
    return np.asarray(paths[:, :n])
