"""`branch-cut`: best-first search over depot sets, each bounded by LP and then solved by SCIP."""

import heapq
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from ...runtime.parameters import Parameters
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Outcome, Run
from ..bounds import opening_bound, routing_bound
from ..depot_indexed.formulation import DepotIndexed
from ..depot_indexed.relaxation import Relaxation
from ..incumbent import Incumbent
from ..proof import Finding, prove, too_large
from .lazy_search import LazySearch
from .splits import SplitSearch, reach_kernel, suits_splits

MOST_LISTED_DEPOTS = 12  # with more, one model branches on the depots too
_MOST_EDGES = 1_000_000  # over all depots; each is a variable
_SLICE_SECONDS = 1.0
_SPLIT_SLICES = 4  # for each of SCIP's, which raises the bound meanwhile


@dataclass(order=True)
class _Subproblem:
    bound: float
    depots: tuple[int, ...]
    all_open: bool
    rounds: int = 5
    relaxation: Relaxation | None = field(default=None, compare=False)
    search: LazySearch | None = field(default=None, compare=False)
    splits: SplitSearch | None = field(default=None, compare=False)

    @property
    def finished(self) -> bool:
        return any(search and search.finished for search in (self.search, self.splits))


def fits(data: ProblemData) -> bool:
    return data.m * data.n**2 // (2 if data.arcs.given_lengths is None else 1) <= _MOST_EDGES


def require_size(data: ProblemData) -> None:
    if not fits(data):
        raise too_large(data, "branch-cut")


def solve(data: ProblemData, _: Parameters, run: Run) -> Outcome:
    require_size(data)
    return prove(data, search, run)


def reach_every_kernel(data: ProblemData) -> None:
    prove(data, search, Run())
    reach_kernel(DepotIndexed.of(data, range(data.m), True, False))


def search(data: ProblemData, incumbent: Incumbent, run: Run) -> Finding:
    """The lowest bound of all open subproblems is a bound for the whole problem at every moment."""
    waiting, finished_at = sorted(_subproblems(data)), math.inf
    try:
        while waiting and waiting[0].bound < incumbent.cutoff:
            if run.over:
                return Finding(min(waiting[0].bound, finished_at))
            still_open = sum(s.bound < incumbent.cutoff for s in waiting)
            run.report(min(waiting[0].bound, finished_at), still_open)
            lowest = waiting[0]  # it stays there, so that its search is closed after an error too
            lowest.bound = max(lowest.bound, _advance(lowest, data, incumbent, run))
            if lowest.bound < incumbent.cutoff and not lowest.finished:
                heapq.heapreplace(waiting, lowest)
                continue
            finished_at = min(finished_at, heapq.heappop(waiting).bound)
            if lowest.search:
                lowest.search.close()
        return Finding(finished_at, finished=True)
    finally:
        for subproblem in waiting:
            if subproblem.search:
                subproblem.search.close()


def _subproblems(data: ProblemData) -> Iterator[_Subproblem]:
    routing, capacity = routing_bound(data), data.capacity.tolist()
    usable = np.flatnonzero(np.isfinite(data.cost[data.n :, : data.n]).any(axis=1)).tolist()
    if len(usable) > MOST_LISTED_DEPOTS:
        yield _Subproblem(routing + opening_bound(data), tuple(usable), False)
        return
    for size in range(1, min(len(usable), data.n) + 1):
        for depots in combinations(usable, size):
            roomy = sum(capacity[depot] for depot in depots) >= data.total_demand
            if roomy and data.rules.allows_depots(np.array(depots)):
                yield _Subproblem(routing + data.opening_cost[list(depots)].sum(), depots, True)


def _advance(subproblem: _Subproblem, data: ProblemData, incumbent: Incumbent, run: Run) -> float:
    """Take the next step on a subproblem, and return its new bound."""
    if subproblem.relaxation is None:
        model = DepotIndexed.of(data, subproblem.depots, subproblem.all_open, not data.reversible)
        subproblem.relaxation = Relaxation(model)
        run.count_nodes(1)
    relaxation = subproblem.relaxation
    if not relaxation.exhausted:
        # Few rounds at first: most sets are ruled out early, and all get a fair bound soon.
        relaxation.tighten(incumbent.cutoff, subproblem.rounds, run)
        subproblem.rounds *= 5
        return relaxation.bound
    return _branch(subproblem, relaxation, incumbent, run)


def _branch(
    subproblem: _Subproblem, relaxation: Relaxation, incumbent: Incumbent, run: Run
) -> float:
    """What SCIP does not finish in its first turn, it shares with the search over splits."""
    model, seconds = relaxation.model, max(_SLICE_SECONDS, run.elapsed / 20)
    if subproblem.search is None:
        run.count_nodes(0, subproblem.bound)  # which is the lowest of all
        subproblem.search = LazySearch(model, relaxation.cuts, incumbent, run)
    elif incumbent.tours and (subproblem.splits or suits_splits(model)):
        subproblem.splits = subproblem.splits or SplitSearch(model, incumbent, run)
        bound = subproblem.splits.advance(_SPLIT_SLICES * seconds)
        if subproblem.finished or run.over:
            return bound
    return subproblem.search.advance(seconds)
