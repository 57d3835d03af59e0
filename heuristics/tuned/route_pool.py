"""Routes seen in good solutions, recombined by set partitioning in HiGHS."""

import heapq
import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from ...instances.arrays import Arrays, Floats, Ints
from ...instances.run import Run
from .. import giant_tour
from .local_search import Candidate
from .knobs import K

_MOST_NODES = 1_500_000  # in all pooled solutions together
_MOST_ROUTES = int(K("MR", 5000))
_MOST_COLUMNS = int(K("MC", 1000))  # that stay once the linear relaxation has priced the routes


@dataclass(frozen=True)
class _Routes:
    """Stretches of one long giant tour."""

    giant: Ints
    starts: Ints
    ends: Ints
    costs: Floats
    loads: Ints

    def only(self, kept: Ints) -> "_Routes":
        parts = (self.starts, self.ends, self.costs, self.loads)
        return _Routes(self.giant, *(part[kept] for part in parts))  # type: ignore[arg-type]

    def nodes(self) -> Ints:
        return np.concatenate(
            [self.giant[a:b] for a, b in zip(self.starts, self.ends, strict=True)]
        )


class RoutePool:
    def __init__(self, arrays: Arrays, generator: np.random.Generator) -> None:
        self._arrays = arrays
        self._keys = generator.integers(0, 2**63, arrays.n + arrays.m, np.uint64)
        self._solutions: list[tuple[float, Ints]] = []

    def add(self, candidate: Candidate) -> None:
        # The end of each search counts for more than the many solutions on its way.
        self._solutions += [
            (candidate.potential * (1 - K("ENDB", 0.01)), candidate.giant),
            *candidate.snapshots,
        ]
        candidate.snapshots.clear()
        if len(self._solutions) * self._arrays.n > 2 * _MOST_NODES:
            self._trim()

    def recombine(self, best: Candidate, seconds: float, run: Run) -> Ints | None:
        """The cheapest solution found among the routes of `best`'s depots, if it is cheaper."""
        run = run.for_at_most(seconds)
        routes, own = self._routes(best), int((best.giant >= self._arrays.n).sum())
        target = float(routes.costs[:own].sum())
        relaxation = _solved(self._model(routes), run)
        if relaxation.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        reduced = np.array(relaxation.getSolution().col_dual)
        reduced[:own] = -math.inf
        gap = target - relaxation.getObjectiveValue()
        kept = np.argsort(reduced, kind="stable")[: own + _MOST_COLUMNS]
        if K("V", 0):
            print("pool", len(reduced), (reduced < gap).sum(), gap, run.elapsed)
        routes = routes.only(kept[reduced[kept] < gap])
        solver = _solved(self._model(routes), run, own)
        picked = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5)
        if K("V", 0):
            print(
                "  mip", target - routes.costs[picked].sum(), solver.getModelStatus(), run.elapsed
            )
        if not len(picked) or routes.costs[picked].sum() >= target * (1 - 1e-9):
            return None
        giant = routes.only(picked).nodes()
        visited = np.sort(giant[giant < self._arrays.n])
        return giant if np.array_equal(visited, np.arange(self._arrays.n)) else None

    def _trim(self) -> None:
        count = _MOST_NODES // self._arrays.n
        self._solutions = heapq.nsmallest(count, self._solutions, key=lambda entry: entry[0])

    def _routes(self, best: Candidate) -> _Routes:
        """Distinct routes, each in its cheapest order: those of `best`, then by their solution."""
        self._trim()
        arrays, n = self._arrays, self._arrays.n
        giant = np.concatenate([best.giant, *(giant for _, giant in self._solutions)])
        starts = np.flatnonzero(giant >= n)
        costs = np.add.reduceat(arrays.cost[giant, giant_tour.successors(giant, n)], starts)
        loads = np.add.reduceat(np.r_[arrays.demand, np.zeros(arrays.m, np.int64)][giant], starts)
        routes = _Routes(
            giant, starts, np.r_[starts[1:], len(giant)], costs + arrays.vehicle_cost, loads
        )
        usable = (loads <= arrays.vehicle_capacity) & np.isin(giant[starts] - n, best.depots)
        keys = np.add.reduceat(self._keys[giant], starts)[usable]
        _, first_seen, kind = np.unique(keys, return_index=True, return_inverse=True)
        lowest = np.full(len(first_seen), math.inf)
        np.minimum.at(lowest, kind, costs[usable])
        cheapest, is_lowest = first_seen.copy(), np.flatnonzero(costs[usable] == lowest[kind])
        cheapest[kind[is_lowest]] = is_lowest
        return routes.only(np.flatnonzero(usable)[cheapest[np.argsort(first_seen)][:_MOST_ROUTES]])

    def _model(self, routes: _Routes) -> Any:
        """Rows: each customer once, each depot's load, each depot's routes, and the fleet."""
        arrays, n, m = self._arrays, self._arrays.n, self._arrays.m
        nodes, count = routes.nodes(), len(routes.starts)
        values = np.ones(len(nodes))
        depots = nodes[nodes >= n]
        values[nodes >= n] = routes.loads / np.maximum(1, arrays.capacity[depots - n])
        columns = np.repeat(np.arange(count), routes.ends - routes.starts)
        rows = np.r_[nodes, depots + m, np.full(count, n + 2 * m)]
        columns = np.r_[columns, np.arange(count), np.arange(count)]
        matrix = sparse.csc_array((np.r_[values, np.ones(2 * count)], (rows, columns)))
        model = highspy.HighsLp()
        model.num_col_, model.num_row_, model.col_cost_ = count, n + 2 * m + 1, routes.costs
        model.col_lower_, model.col_upper_ = np.zeros(count), np.ones(count)
        model.row_lower_ = np.r_[np.ones(n), np.zeros(2 * m), arrays.fewest_vehicles]
        model.row_upper_ = np.r_[np.ones(n + m), np.full(m, n if arrays.fleet else 1), n]
        model.a_matrix_.start_, model.a_matrix_.index_ = matrix.indptr, matrix.indices
        model.a_matrix_.value_ = matrix.data
        return model


def _solved(model: Any, run: Run, start: int = 0) -> Any:
    """Solve the relaxation, or, given a solution in the first `start` columns, the model itself."""
    solver = highspy.Highs()
    options = {
        "output_flag": False,
        "threads": 1,
        "time_limit": run.remaining,
        "presolve": "on" if start and K("PRE", 0) else "off",
    }
    options |= {
        "mip_max_nodes": 200,
        "mip_rel_gap": 1e-6,
        "mip_pscost_minreliable": 0,
        "mip_allow_restart": False,
        "mip_detect_symmetry": False,
        "mip_heuristic_run_feasibility_jump": False,
    }
    for name, value in options.items():
        solver.setOptionValue(name, value)
    if start:
        model.integrality_ = [highspy.HighsVarType.kInteger] * model.num_col_
    solver.passModel(model)
    if start:
        solution = highspy.HighsSolution()
        solution.col_value = (np.arange(model.num_col_) < start).astype(float)
        solver.setSolution(solution)
    solver.run()
    return solver
