"""`branch-cut`: best-first search over depot sets, each bounded by LP and then solved by SCIP."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

from ..instances.arrays import Arrays
from ..instances.errors import TooLargeError
from ..instances.parameters import Parameters
from ..instances.run import Outcome, Run
from .bounds import Incumbent, cost_scale, opening_bound, routing_bound
from .layered import Layered
from .lazy_search import LazySearch
from .relaxation import Relaxation

MOST_LISTED_DEPOTS = 12  # with more, one model branches on the depots too
_MOST_EDGES = 1_000_000
_SLICE_SECONDS = 1.0


@dataclass(order=True)
class _Subproblem:
    bound: float
    depots: tuple[int, ...]
    all_open: bool
    rounds: int = 5
    relaxation: Relaxation | None = field(default=None, compare=False)
    search: LazySearch | None = field(default=None, compare=False)


def require_size(arrays: Arrays) -> None:
    if arrays.m * arrays.n**2 // (2 if arrays.instance.matrix is None else 1) > _MOST_EDGES:
        raise TooLargeError(
            f"the branch-cut model of {arrays.m} depots and {arrays.n} customers is too large to "
            "build. Use aco-ils"
        )


def solve(arrays: Arrays, _: Parameters, run: Run) -> Outcome:
    """The lowest bound of all open subproblems is a bound for the whole problem at every moment."""
    require_size(arrays)
    incumbent, scale = Incumbent(arrays, run), cost_scale(arrays)
    waiting = sorted(_subproblems(arrays))
    try:
        while waiting and waiting[0].bound < incumbent.cutoff:
            if run.over:
                return incumbent.outcome(waiting[0].bound)
            lowest = heapq.heappop(waiting)
            lowest.bound = max(lowest.bound, _advance(lowest, arrays, incumbent, scale, run))
            if lowest.bound < incumbent.cutoff:
                heapq.heappush(waiting, lowest)
            elif lowest.search:
                lowest.search.close()
        return incumbent.outcome(proven=True)
    finally:
        for subproblem in waiting:
            if subproblem.search:
                subproblem.search.close()


def _subproblems(arrays: Arrays) -> Iterator[_Subproblem]:
    routing, capacity = routing_bound(arrays), arrays.capacity.tolist()
    if arrays.m > MOST_LISTED_DEPOTS:
        yield _Subproblem(routing + opening_bound(arrays), tuple(range(arrays.m)), False)
        return
    for size in range(1, min(arrays.m, arrays.n) + 1):
        for depots in combinations(range(arrays.m), size):
            if sum(capacity[depot] for depot in depots) >= arrays.total_demand:
                yield _Subproblem(routing + arrays.opening_cost[list(depots)].sum(), depots, True)


def _advance(
    subproblem: _Subproblem, arrays: Arrays, incumbent: Incumbent, scale: float, run: Run
) -> float:
    """Take the next step on a subproblem, and return its new bound."""
    if subproblem.relaxation is None:
        model = Layered.of(arrays, subproblem.depots, subproblem.all_open, not arrays.symmetric)
        subproblem.relaxation = Relaxation(model, scale)
    relaxation = subproblem.relaxation
    if not relaxation.exhausted:
        # Few rounds at first: most sets are ruled out early, and all get a fair bound soon.
        relaxation.tighten(incumbent.cutoff, subproblem.rounds, run)
        subproblem.rounds *= 5
        return relaxation.bound
    if subproblem.search is None:
        subproblem.search = LazySearch(relaxation.model, relaxation.cuts, incumbent, scale, run)
    return subproblem.search.advance(max(_SLICE_SECONDS, run.elapsed / 20))
