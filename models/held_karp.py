"""The shortest route from one depot through each subset of customers, for `dp`."""

from collections.abc import Callable

import numpy as np

from ..instances.values.arrays import Flags, Floats, Ints
from ..runtime.kernels.compiled import entry, inline
from ..runtime.problem_data.resources import Resource

Fill = Callable[..., None]  # runs a kernel over all subsets but the empty one, on these arguments


class SubsetRoutes:
    """`nodes` are some customers and then the depot. A subset is a bit mask over those customers.

    `duration` is given where times have a matrix of their own, so that the shortest order of a
    subset need not be its quickest.
    """

    def __init__(self, arcs: Floats, duration: Resource | None, nodes: list[int]) -> None:
        among, count = np.ix_(nodes, nodes), len(nodes) - 1
        self._nodes, self._arcs = nodes, arcs[among]
        self._paths = np.empty((2**count, count))
        self._order = np.zeros(count + 1, np.int64)
        self._limit = None if duration is None else duration.limit
        if duration is not None:
            self._times = duration.travel[among] + duration.service[nodes]

    def lengths(self, fits: Flags, fill: Fill) -> Floats:
        """Infinite for a subset that does not fit, or has no order within the duration."""
        route = np.full(len(fits), np.inf)
        fill(_extend_paths, self._arcs, fits, self._paths, route)
        if self._limit is not None:
            quickest = np.empty_like(self._paths)
            fill(_extend_paths, self._times, fits, quickest, np.full(len(fits), np.inf))
            tables = self._arcs, self._paths, self._times, quickest
            depths = (2, len(self._order))
            stack = self._order, *np.zeros(depths, np.int64), *np.zeros(depths)
            fill(_keep_in_time, tables, self._limit, stack, route, slow=True)
        return route

    def best_order(self) -> list[int]:
        """Through all its customers."""
        size, count = self._paths.shape

        def fill(step: Fill, *arguments: object, slow: bool = False) -> None:
            step(size - 1 if slow else 1, size, *arguments)

        self.lengths(np.ones(size, np.bool_), fill)
        left, following = size - 1, count
        for depth in range(1, count + 1) if self._limit is None else ():
            following = int((self._paths[left] + self._arcs[:-1, following]).argmin())
            self._order[depth], left = following, left ^ (1 << following)
        return [self._nodes[stop] for stop in self._order[:0:-1]]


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


_Bounds = tuple[Floats, Floats, Floats, Floats]  # arcs and shortest paths, by length and by time
# The best order; then at each depth its stop, the stops left to try before it, and both sums.
_Stack = tuple[Ints, Ints, Ints, Floats, Floats]


@entry
def _keep_in_time(
    first: int, last: int, tables: _Bounds, limit: float, stack: _Stack, route: Floats
) -> None:
    for subset in range(first, last):
        if route[subset] < np.inf:
            route[subset] = _shortest_in_time(subset, tables, limit, stack)


@inline
def _shortest_in_time(subset: int, tables: _Bounds, limit: float, stack: _Stack) -> float:
    """Branch and bound, from the last stop backwards. The paths bound both sums of the rest."""
    arcs, paths, times, quickest = tables
    order, stops, untried, length, time = stack
    best, left, depth = np.inf, subset, 0
    stops[0], untried[0], length[0], time[0] = len(arcs) - 1, subset, 0.0, 0.0
    while depth >= 0:
        following, chosen, lowest = stops[depth], -1, best
        for end in range(len(arcs) - 1):
            if untried[depth] >> end & 1:
                bound = length[depth] + arcs[end, following] + paths[left, end]
                soonest = time[depth] + times[end, following] + quickest[left, end]
                if bound < lowest and soonest <= limit:
                    chosen, lowest = end, bound
        if chosen < 0:
            left, depth = left | (1 << following), depth - 1
            continue
        untried[depth] ^= 1 << chosen
        left, depth = left ^ (1 << chosen), depth + 1
        stops[depth], untried[depth] = chosen, left
        length[depth] = length[depth - 1] + arcs[chosen, following]
        time[depth] = time[depth - 1] + times[chosen, following]
        if left == 0:
            best = lowest
            for place in range(depth + 1):
                order[place] = stops[place]
    return float(best)
