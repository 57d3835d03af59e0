"""The rows of `milp-tight` for one type's reloads: each links a trip's end to the next one.

A reload is an arc between two customers that passes a depot, so the rows for what adds up along a
route go on across it.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pulp

from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.problem_data.reach import shortest_ways
from ...runtime.problem_data.resources import Resource
from .along_routes import Driven, Reload
from .draft import Draft, Row


class ReloadRows:
    def __init__(self, data: ProblemData, index: int, driven: Driven, draft: Draft) -> None:
        self._n, self._tag, self._driven = data.n, draft.types[index], driven
        self._data, self._most = data, data.types[index].max_trips
        ends = [(i, depot) for i, depot in driven if depot >= data.n and self._most > 1]
        passes = [(i, d, j) for i, d in ends for j in range(data.n) if (d, j) in driven and i != j]
        for resource in data.types[index].resources.values():
            passes = _within(resource, data, passes)
        self.links = {own: draft.integer(("r", self._tag, *own)) for own in passes}
        customers = range(data.n if self.links else 0)
        depots = range(data.m if self.links else 0)
        self._days = [draft.integer(("t", self._tag, data.n + j), 0, data.n) for j in depots]
        self._trip = [draft.variable(("k", self._tag, i), 1, self._most) for i in customers]

    def days_at(self, depot: int) -> Any:
        return self._days[depot] if self._days else self._trips_at(depot)

    def _trips_at(self, depot: int) -> Any:
        return pulp.lpSum(arc for (i, _), arc in self._driven.items() if i == self._n + depot)

    def rows(self) -> Iterator[Row]:
        """A trip has one reload at either end at most, and a number that rises with each."""
        tag, trip, most, using = self._tag, self._trip, self._most, defaultdict(list)
        for (i, depot, j), link in self.links.items():
            using[i, depot].append(link)
            using[depot, j].append(link)
            yield ("next_trip", tag, i, depot, j), trip[i] - trip[j] + most * link <= most - 1
        for j, days in enumerate(self._days):
            reloads = pulp.lpSum(link for own, link in self.links.items() if own[1] == self._n + j)
            yield ("days", tag, self._n + j), days + reloads == self._trips_at(j)
            yield ("trips", tag, self._n + j), self._trips_at(j) <= most * days
        for arc, links in using.items():
            yield ("reload", tag, *arc), pulp.lpSum(links) <= self._driven[arc]
        for (i, j), arc in self._driven.items():
            if trip and max(i, j) < self._n:
                yield ("same_trip", tag, i, j), trip[i] - trip[j] + (most - 1) * arc <= most - 1

    def along(self, day: Sequence[Tour]) -> list[Any]:
        depot = self._n + self._data.depot_of(day[0][0])
        return [self.links[one[-1], depot, two[0]] for (_, one), (_, two) in pairwise(day)]

    def values_of(self, days: Sequence[Sequence[Tour]]) -> Iterator[tuple[str, float]]:
        yield from ((number.name, 1) for number in self._trip)
        depots = Counter(self._data.depot_of(day[0][0]) for day in days)
        yield from ((own.name, depots[j]) for j, own in enumerate(self._days))
        for day in days if self._trip else ():
            yield from ((link.name, 1) for link in self.along(day))
            for number, (_, stops) in enumerate(day, 1):
                yield from ((self._trip[i].name, number) for i in stops)

    def taken(self, values: dict[str, float]) -> Iterator[Reload]:
        return (own for own, link in self.links.items() if values.get(link.name, 0) > 0.5)


def _within(resource: Resource, data: ProblemData, links: list[Reload]) -> list[Reload]:
    """Those that leave room for the way to the one customer, and back from the other."""
    spent = resource.on_arcs()
    ways = {d: shortest_ways(data, spent, [d - data.n]) for d in {own[1] for own in links}}
    return [
        (i, d, j)
        for i, d, j in links
        if ways[d][0][i] + spent[i, d] + resource.reload + spent[d, j] + ways[d][1][j]
        <= resource.limit
    ]
