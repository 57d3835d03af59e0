"""`dp`: an optimum by dynamic programming over subsets of customers, with no solver."""

from collections.abc import Callable, Iterator

import numpy as np

from ..instances.errors import TooLargeError
from ..instances.runtime.arrays import Arrays, Flags, Floats, Tour
from ..instances.runtime.compiled import entry
from ..instances.runtime.parameters import Parameters
from ..instances.runtime.run import Outcome, Run, SolverError
from .incumbent import Incumbent
from .proof import NO_ROUTES, PRECISION

MOST_CUSTOMERS = 20
_MOST_ENTRIES = 2**25  # depots × subsets; three tables of this size take 0.8 GB
_CHUNK = 2048  # subsets between two looks at the clock


class _StoppedError(Exception):
    pass


def require_size(arrays: Arrays) -> None:
    if arrays.n > MOST_CUSTOMERS or arrays.m * 2**arrays.n > _MOST_ENTRIES:
        raise TooLargeError(
            f"dp holds up to {MOST_CUSTOMERS} customers, and fewer beyond 32 depots; this instance "
            f"has {arrays.n} and {arrays.m}. Use branch-cut for a proof, or aco-ils"
        )


def solve(arrays: Arrays, _: Parameters, run: Run) -> Outcome:
    require_size(arrays)
    incumbent, tables = Incumbent.of_run(arrays, run), _Tables(arrays, run)
    try:
        for depot in range(arrays.m):
            tables.add_depot(depot)
            if tables.served[-1][-1] < incumbent.cost:
                incumbent.offer(list(tables.best_tours()))
    except _StoppedError:
        return incumbent.outcome()
    if tables.served[-1][-1] > incumbent.cost * (1 + PRECISION):
        raise SolverError("dp claims an optimum that a checked solution refutes")
    return incumbent.outcome(proven=True, message="" if incumbent.tours else NO_ROUTES)


class _Tables:
    """Each table holds a cost for every subset of customers, indexed by its bit mask."""

    def __init__(self, arrays: Arrays, run: Run) -> None:
        self._arrays, self._run = arrays, run
        self._load = np.zeros(1, np.int64)
        for demand in arrays.demand:
            self._load = np.r_[self._load, self._load + demand]
        self._route: list[Floats] = []  # per depot: served by one route
        self._depot: list[Floats] = []  # per depot: served by any number, without opening cost
        self.served = [np.r_[0.0, np.full(len(self._load) - 1, np.inf)]]  # by the first k depots

    def add_depot(self, depot: int) -> None:
        arrays, size = self._arrays, len(self._load)
        capacity, route = arrays.capacity[depot], np.full(size, np.inf)
        fits = self._load <= min(capacity, arrays.vehicle_capacity)
        nodes = [*range(arrays.n), arrays.n + depot]
        paths = np.empty((size, arrays.n))
        self._fill(_extend_paths, arrays.cost[np.ix_(nodes, nodes)], fits, paths, route)
        route += arrays.vehicle_cost
        whole = route.copy()
        if arrays.fleet:
            self._fill(_partition, route, self._load <= capacity, whole)
        served = self.served[-1].copy()
        # Of the last table, only the entry for all customers is ever read.
        first = size - 1 if depot == arrays.m - 1 else 1
        self._fill(
            _combine, self.served[-1], whole + arrays.opening_cost[depot], served, first=first
        )
        self._route.append(route)
        self._depot.append(whole)
        self.served.append(served)

    def best_tours(self) -> Iterator[Tour]:
        left = len(self._load) - 1
        for depot in reversed(range(len(self._route))):
            if self.served[depot + 1][left] < self.served[depot][left]:
                share = _best_part(left, self._depot[depot], self.served[depot])
                left ^= share
                while share:
                    route, whole = self._route[depot], self._depot[depot]
                    part = (
                        share if route[share] == whole[share] else _best_part(share, route, whole)
                    )
                    share ^= part
                    yield depot, _best_order(self._arrays, depot, part)

    def _fill(self, step: Callable[..., None], *tables: np.ndarray, first: int = 1) -> None:
        for start in range(first, len(self._load), _CHUNK):
            if self._run.over:
                raise _StoppedError
            step(start, min(start + _CHUNK, len(self._load)), *tables)


def _best_part(subset: int, part_cost: Floats, rest_cost: Floats) -> int:
    masks = np.arange(1, subset + 1)
    parts = masks[masks & subset == masks]
    return int(parts[(part_cost[parts] + rest_cost[subset ^ parts]).argmin()])


def _best_order(arrays: Arrays, depot: int, subset: int) -> list[int]:
    """Keeping every depot's paths would take most of the memory, so they are found again."""
    members = [customer for customer in range(arrays.n) if subset >> customer & 1]
    nodes, size = [*members, arrays.n + depot], 2 ** len(members)
    cost, paths = arrays.cost[np.ix_(nodes, nodes)], np.empty((size, len(members)))
    _extend_paths(1, size, cost, np.ones(size, np.bool_), paths, np.full(size, np.inf))
    order, left, following = [], size - 1, len(members)
    while left:
        following = int((paths[left] + cost[:-1, following]).argmin())
        order.append(members[following])
        left ^= 1 << following
    return order[::-1]


@entry
def _extend_paths(
    first: int, last: int, cost: Floats, fits: Flags, paths: Floats, route: Floats
) -> None:
    """Held and Karp: `paths[S, i]` leaves the depot, visits S and ends at i."""
    n = len(cost) - 1
    for subset in range(first, last):
        for end in range(n if fits[subset] else 0):
            cheapest, before = np.inf, subset ^ (1 << end)
            if before == 0:
                cheapest = cost[n, end]
            elif before < subset:
                for previous in range(n):
                    cheapest = min(cheapest, paths[before, previous] + cost[previous, end])
            paths[subset, end] = cheapest
            route[subset] = min(route[subset], cheapest + cost[end, n])


@entry
def _partition(first: int, last: int, route: Floats, fits: Flags, whole: Floats) -> None:
    """Split each subset into routes. One of them holds its lowest customer."""
    for subset in range(first, last):
        cheapest, others = route[subset], subset & (subset - 1)
        rest = others if fits[subset] else 0
        while rest:
            cheapest = min(cheapest, route[subset ^ rest] + whole[rest])
            rest = (rest - 1) & others
        whole[subset] = cheapest


@entry
def _combine(first: int, last: int, earlier: Floats, depot: Floats, served: Floats) -> None:
    for subset in range(first, last):
        cheapest, part = earlier[subset], subset
        while part:
            cheapest = min(cheapest, depot[part] + earlier[subset ^ part])
            part = (part - 1) & subset
        served[subset] = cheapest
