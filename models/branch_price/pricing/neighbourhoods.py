"""The ng-route relaxation of Baldacci, Mingozzi and Roberti (2011).

A path remembers a customer for as long as it stays at vertices that have that customer as a
neighbour, and may not return to one that it remembers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ....instances.values.arrays import Flags, Ints
from ....runtime.problem_data.data import ProblemData
from .. import constants
from ..routes import Routes

MOST_NEIGHBOURS = 63  # a memory is the bits of one integer


@dataclass(frozen=True)
class Neighbourhoods:
    """Row i of `members` lists i itself and then its neighbours, and is filled up with −1."""

    members: Ints

    @classmethod
    def nearest(cls, data: ProblemData) -> "Neighbourhoods":
        n, count = data.n, min(data.n, constants.FIRST_NEIGHBOURS)
        distance = np.minimum(data.cost[:n, :n], data.cost[:n, :n].T)
        np.fill_diagonal(distance, -1)
        members = np.full((n + 1, count), -1)
        members[:n] = np.argsort(distance, axis=1, kind="stable")[:, :count]
        return cls(members)

    def bits(self) -> Ints:
        """Vertex × customer: the customer's bit in a memory at that vertex, or 0."""
        bits = np.zeros((len(self.members),) * 2, np.int64)
        vertex, place = np.nonzero(self.members >= 0)
        bits[vertex, self.members[vertex, place]] = 1 << place
        return bits

    def allow(self, routes: Routes) -> Flags:
        allowed, bits = routes.elementary(), self.bits()
        doubtful = np.flatnonzero(~allowed)
        for index, (_, stops) in zip(doubtful, routes[doubtful].tours(), strict=True):
            allowed[index] = not any(bits[via, again].all() for again, via in _cycles(stops))
        return allowed

    def without_cycles_of(self, routes: Routes, most: int) -> "Neighbourhoods":
        """Grown, to at most `most` members each, so that these routes' cycles are forbidden."""
        lists = [[member for member in row if member >= 0] for row in self.members.tolist()]
        cycles = [cycle for _, stops in routes.tours() for cycle in _cycles(stops)]
        for again, via in sorted(cycles, key=lambda cycle: len(cycle[1])):
            forgetful = {vertex for vertex in via if again not in lists[vertex]}
            if all(len(lists[vertex]) < most for vertex in forgetful):
                for vertex in forgetful:
                    lists[vertex].append(again)
        width = max(map(len, lists))
        return Neighbourhoods(np.array([row + [-1] * (width - len(row)) for row in lists]))


def _cycles(stops: Sequence[int]) -> Iterator[tuple[int, Sequence[int]]]:
    """Each customer that is visited again, with the stops between the two visits."""
    last: dict[int, int] = {}
    for place, customer in enumerate(stops):
        if customer in last:
            yield customer, stops[last[customer] + 1 : place]
        last[customer] = place
