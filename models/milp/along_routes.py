"""The rows of `milp-tight` for what adds up along a route: its loads, its length and its duration.

Each family is written for some arcs: all that are driven, or those of one vehicle type.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import pulp

from ...instances.values.arrays import Floats
from ..loads import BUDGET
from .draft import Draft, Name, Row

Arc = tuple[int, int]
Reload = tuple[int, int, int]  # a customer, a depot and another customer
Driven = Mapping[Arc, Any]  # an expression that is 1 if the arc is driven


class LoadRows:
    """MTZ on one load, lifted as by Kara, Laporte and Bektaş (2004)."""

    def __init__(
        self, draft: Draft, name: Name, demand: Sequence[float], room: float, driven: Driven
    ) -> None:
        self._name, self._demand, self._room, self._driven = name, demand, room, driven
        self._load = [
            draft.variable((*name, i), min(own, room), room) for i, own in enumerate(demand)
        ]

    def rows(self) -> Iterator[Row]:
        room, demand, load = self._room, self._demand, self._load
        for (i, j), arc in self._driven.items():
            if max(i, j) < len(demand):
                arcs = room * arc + (room - demand[i] - demand[j]) * self._driven.get((j, i), 0)
                yield (*self._name, i, j), load[i] - load[j] + arcs <= room - demand[j]

    def values_of(self, paths: Sequence[Sequence[int]]) -> Iterator[tuple[str, float]]:
        yield from ((load.name, load.lowBound) for load in self._load)
        for stops in (path[1:-1] for path in paths):
            so_far = accumulate(self._demand[i] for i in stops)
            yield from zip((self._load[i].name for i in stops), so_far, strict=True)


class FlowRows:
    """One load flows from the depot, and each customer takes its own (Gavish and Graves, 1978).

    It is slower than `LoadRows` for one vehicle type, and many times as fast for several.
    """

    def __init__(
        self, draft: Draft, name: Name, demand: Sequence[float], room: float, driven: Driven
    ) -> None:
        self._name, self._room, self._driven = name, room, driven
        self._demand = defaultdict(float, enumerate(demand))
        self._n, loaded = len(demand), (arc for arc in driven if arc[1] < len(demand))
        self._flow = {(i, j): draft.variable((*name, i, j), 0) for i, j in loaded}

    def rows(self) -> Iterator[Row]:
        demand, taken = self._demand, defaultdict[int, list[Any]](list)
        for (i, j), on_board in self._flow.items():
            arc = self._driven[i, j]
            yield ("least", *self._name, i, j), on_board >= demand[j] * arc
            yield ("most", *self._name, i, j), on_board <= (self._room - demand[i]) * arc
            taken[j].append(on_board - demand[j] * arc)
            taken[i].append(-on_board)
        customers = (i for i in taken if i < self._n)
        yield from ((("taken", *self._name, i), pulp.lpSum(taken[i]) == 0) for i in customers)

    def values_of(self, paths: Sequence[Sequence[int]]) -> Iterator[tuple[str, float]]:
        for path in paths:
            arcs = list(pairwise(path[:-1]))[::-1]
            left = accumulate(self._demand[j] for _, j in arcs)
            yield from zip((self._flow[arc].name for arc in arcs), left, strict=True)


class BudgetRows:
    """MTZ on a route's length or duration, which is 0 and `BUDGET` at its two ends."""

    def __init__(
        self, draft: Draft, name: Name, n: int, steps: Floats, driven: Driven, reload: float = 0
    ) -> None:
        self._name, self._steps, self._driven, self._reload = name, steps, driven, reload
        self._spent = [draft.variable((*name, i), 0, BUDGET) for i in range(n)]

    def rows(self) -> Iterator[Row]:
        spent, n = self._spent, len(self._spent)
        for (i, j), arc in self._driven.items():
            before, after = spent[i] if i < n else 0, spent[j] if j < n else BUDGET
            step = BUDGET + float(self._steps[i, j])
            yield (*self._name, i, j), before - after + step * arc <= BUDGET

    def across(self, links: Mapping[Reload, Any]) -> Iterator[Row]:
        spent, steps = self._spent, self._steps
        for (i, depot, j), link in links.items():
            step = BUDGET + float(steps[i, depot] + self._reload + steps[depot, j])
            yield (*self._name, i, depot, j), spent[i] - spent[j] + step * link <= BUDGET

    def values_of(self, paths: Sequence[Sequence[int]]) -> Iterator[tuple[str, float]]:
        for path in paths:
            steps = (self._steps[i, j] + self._reload * (j == path[0]) for i, j in pairwise(path))
            so_far = zip(path[1:], accumulate(steps), strict=True)
            yield from ((self._spent[i].name, float(own)) for i, own in so_far if i != path[0])
