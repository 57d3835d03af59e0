"""`dp`: an optimum by dynamic programming over subsets of customers, with no solver."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ..instances.errors import TooLargeError
from ..instances.values.arrays import Flags, Floats
from ..runtime.kernels.compiled import entry
from ..runtime.parameters import Parameters
from ..runtime.problem_data.data import ProblemData, Tour
from ..runtime.run import PRECISION, Outcome, Run, SolverError
from .counting import counts_depots, counts_routes, table_count
from .held_karp import Fill, SubsetRoutes
from .incumbent import Incumbent
from .proof import NO_ROUTES, Stage, with_figures

MOST_CUSTOMERS = 20
_MOST_ENTRIES = 2**25  # depots × subsets; three tables of this size take 0.8 GB
_ANY = -1  # number of routes
_CHUNK, _SLOW_CHUNK = 2048, 64  # subsets between two looks at the clock

Counts = tuple[int, int]  # routes and depots; 0 for what is not counted


class _StoppedError(Exception):
    pass


def reach_every_kernel(toy: ProblemData) -> None:
    solve(toy, Parameters(), Run())
    if toy.resources:
        timed = replace(toy.arcs, given_times=np.ones_like(toy.cost))
        solve(replace(toy, arcs=timed), Parameters(), Run())


def require_size(data: ProblemData) -> None:
    if data.n > MOST_CUSTOMERS or table_count(data) * 2**data.n > _MOST_ENTRIES:
        raise TooLargeError(
            f"dp holds up to {MOST_CUSTOMERS} customers, and fewer beyond 32 depots or with limits "
            f"on vehicles or depots; this instance has {data.n} and {data.m}. "
            "Use branch-cut for a proof, or aco-ils"
        )


def solve(data: ProblemData, _: Parameters, run: Run) -> Outcome:
    require_size(data)
    incumbent, tables = Incumbent.of_run(data, run), _Tables(data, run)
    try:
        for depot in range(data.m):
            tables.add_depot(depot)
            if tables.optimum() < incumbent.cost:
                incumbent.offer(list(tables.best_tours()))
    except _StoppedError:
        return with_figures(incumbent.outcome(), data, Stage())
    if tables.optimum() > incumbent.cost * (1 + PRECISION):
        raise SolverError("dp claims an optimum that a checked solution refutes")
    outcome = incumbent.outcome(proven=True, message="" if incumbent.tours else NO_ROUTES)
    return with_figures(replace(outcome, objective=tables.optimum()), data, Stage())


class _Tables:
    """Each table holds a cost for every subset of customers, indexed by its bit mask.

    Tables are kept apart by their numbers of routes and depots, where a limit needs that.
    """

    def __init__(self, data: ProblemData, run: Run) -> None:
        self._data, self._run = data, run
        self._load = _sums(data.demand)
        # The shortest order of a subset is its cheapest, even if distance is free. Unless times
        # have a matrix, it is its quickest too.
        self._arcs = data.arcs.lengths if data.resources else data.cost
        self._resources, own_times = dict(data.resources), data.arcs.given_times is not None
        self._duration = self._resources.pop("duration", None) if own_times else None
        self._route: list[Floats] = []  # per depot: served by one route
        self._fleets: list[dict[int, Floats]] = []  # per depot: by at most so many routes
        nobody = np.r_[0.0, np.full(len(self._load) - 1, np.inf)]
        self._served: list[dict[Counts, Floats]] = [{(0, 0): nobody}]  # by the first k depots

    def add_depot(self, depot: int) -> None:
        data, size = self._data, len(self._load)
        self._route.append(self._single_routes(depot))
        self._fleets.append(self._fleets_of(depot))
        served = {counts: table.copy() for counts, table in self._served[-1].items()}
        # Of the last tables, only the entry for all customers is ever read.
        first = size - 1 if depot == data.m - 1 else 1
        for before, routes, after in self._steps(depot):
            own = self._fleets[depot][routes] + data.opening_cost[depot]
            table = served.setdefault(after, np.full(size, np.inf))
            self._fill(_combine, self._served[depot][before], own, table, first=first)
        self._served.append(served)

    def optimum(self) -> float:
        return self._best()[0]

    def best_tours(self) -> Iterator[Tour]:
        left, counts = len(self._load) - 1, self._best()[1]
        for depot in reversed(range(len(self._route))):
            earlier = self._served[depot]
            if counts in earlier and earlier[counts][left] <= self._served[depot + 1][counts][left]:
                continue
            steps = [step for step in self._steps(depot) if step[2] == counts]
            (_, share), counts, routes = min(
                (_best_part(left, self._fleets[depot][routes], earlier[before]), before, routes)
                for before, routes, _ in steps
            )
            left ^= share
            yield from self._tours_of(depot, share, routes)

    def _best(self) -> tuple[float, Counts]:
        least = self._data.rules.least_depots
        ends = ((table[-1], counts) for counts, table in self._served[-1].items())
        return min((end for end in ends if end[1][1] >= least), default=(np.inf, (0, 0)))

    def _single_routes(self, depot: int) -> Floats:
        data = self._data
        fits = self._load <= min(data.capacity[depot], data.vehicle_capacity)
        route = self._routes(depot, len(self._load) - 1).lengths(fits, self._fill)
        if data.resources:
            short = route < np.inf
            for resource in self._resources.values():
                short &= resource.allows(route, _sums(resource.service[: data.n]))
            route[short] *= data.rates.distance
            route[~short] = np.inf
        return np.asarray(route + data.vehicle_cost)

    def _routes(self, depot: int, subset: int) -> SubsetRoutes:
        """Keeping every depot's paths would take most of the memory, so they are found again."""
        members = [customer for customer in range(self._data.n) if subset >> customer & 1]
        return SubsetRoutes(self._arcs, self._duration, [*members, self._data.n + depot])

    def _fleets_of(self, depot: int) -> dict[int, Floats]:
        data, route = self._data, self._route[depot]
        fits = self._load <= data.capacity[depot]
        most = min(data.rules.vehicles[depot], data.rules.most_routes)
        if most >= data.n:
            self._fill(_partition, route, fits, whole := route.copy(), whole)
            return {_ANY: whole}
        fleets = {1: route} if most else {}
        for routes in range(2, most + 1):
            fleets[routes] = route.copy()
            self._fill(_partition, route, fits, fleets[routes - 1], fleets[routes])
        return fleets

    def _steps(self, depot: int) -> Iterator[tuple[Counts, int, Counts]]:
        """The ways to use a depot: the counts before, its most routes, and the counts after."""
        data, rules, fleets = self._data, self._data.rules, list(self._fleets[depot])
        opened = int(counts_depots(data) and rules.counted[depot])
        fleets = fleets if counts_routes(data) else fleets[-1:]
        for before, routes in product(self._served[depot], fleets):
            after = before[0] + routes * counts_routes(data), before[1] + opened
            if after[0] <= rules.most_routes and after[1] <= rules.most_depots:
                yield before, routes, after

    def _tours_of(self, depot: int, share: int, routes: int) -> Iterator[Tour]:
        route, fleets = self._route[depot], self._fleets[depot]
        while share:
            part = share
            if route[share] > fleets[routes][share]:
                routes -= routes != _ANY
                part = _best_part(share, route, fleets[routes])[1]
            share ^= part
            yield depot, self._routes(depot, part).best_order()

    def _fill(self, step: Fill, *tables: object, first: int = 1, slow: bool = False) -> None:
        chunk = _SLOW_CHUNK if slow else _CHUNK
        for start in range(first, len(self._load), chunk):
            if self._run.over:
                raise _StoppedError
            step(start, min(start + chunk, len(self._load)), *tables)


def _sums(amounts: np.ndarray) -> np.ndarray:
    """Over each subset."""
    sums = np.zeros(1, amounts.dtype)
    for amount in amounts:
        sums = np.r_[sums, sums + amount]
    return sums


def _best_part(subset: int, part_cost: Floats, rest_cost: Floats) -> tuple[float, int]:
    masks = np.arange(1, subset + 1)
    parts = masks[masks & subset == masks]
    costs = part_cost[parts] + rest_cost[subset ^ parts]
    return float(costs.min()), int(parts[costs.argmin()])


@entry
def _partition(
    first: int, last: int, route: Floats, fits: Flags, fewer: Floats, whole: Floats
) -> None:
    """Split each subset into the route of its lowest customer, and a rest that costs `fewer`."""
    for subset in range(first, last):
        cheapest, others = route[subset], subset & (subset - 1)
        rest = others if fits[subset] else 0
        while rest:
            cheapest = min(cheapest, route[subset ^ rest] + fewer[rest])
            rest = (rest - 1) & others
        whole[subset] = cheapest


@entry
def _combine(first: int, last: int, earlier: Floats, depot: Floats, served: Floats) -> None:
    for subset in range(first, last):
        cheapest, part = served[subset], subset
        while part:
            cheapest = min(cheapest, depot[part] + earlier[subset ^ part])
            part = (part - 1) & subset
        served[subset] = cheapest
