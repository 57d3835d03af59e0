"""Routes on roads so few that inserting customers one by one never gets rid of forbidden arcs.

A perfect matching gives each site a successor on a road. Exchanges along alternating cycles keep
that so, and annealing removes what is still wrong: subtours, overloads, and ends at other depots.
"""

import math
import random
from collections.abc import Callable, Iterator

import numpy as np

from ....runtime.problem_data.data import ProblemData, Tour
from ...roads import Roads
from .. import constants


def routes_on_roads(roads: Roads, seed: int, goes_on: Callable[[], bool]) -> list[Tour] | None:
    """They keep to the capacities, but perhaps to no other rule. `goes_on` counts each step."""
    data, draw = roads.data, random.Random(seed)
    if np.count_nonzero(data.cost <= roads.longest) > constants.FEW_ROADS * len(data.cost):
        return None
    graph = _Graph(roads)
    successors = graph.matching()
    if successors is None:
        return None
    (fault, faulty), predecessors = graph.faults(successors), np.argsort(successors).tolist()
    while faulty and goes_on():
        tail = draw.choice(faulty if draw.random() < constants.AT_FAULTS else successors)
        changed = graph.exchanged(successors, predecessors, tail, draw)
        if changed is None:
            continue
        new = graph.faults(changed)
        if new[0] <= fault - constants.COVER_TEMPERATURE * math.log(1 - draw.random()):
            successors, predecessors, (fault, faulty) = changed, np.argsort(changed).tolist(), new
    if faulty:
        return None
    return [(graph.depot[start], stops) for start, stops, _ in graph.paths(successors) if stops]


def _most_copies(data: ProblemData) -> int:
    """Depots with roads to most customers must not make the graph many times their number."""
    return max(constants.FEW_ROADS, 2 * data.n // data.m)


class _Graph:
    """The customers, and then a copy of a depot for each vehicle. An idle one follows itself."""

    def __init__(self, roads: Roads) -> None:
        data, n = roads.data, roads.data.n
        open_arcs = data.cost <= roads.longest
        ways = np.minimum(open_arcs[n:, :n].sum(axis=1), open_arcs[:n, n:].sum(axis=0))
        copies = np.minimum(ways, data.rules.vehicles).clip(0, _most_copies(data))
        sites = np.concatenate([np.arange(n), n + np.repeat(np.arange(data.m), copies)])
        self._arcs = open_arcs[np.ix_(sites, sites)]
        self._arcs[n:, n:] = False
        np.fill_diagonal(self._arcs, sites >= n)
        self._heads: list[list[int]] = [np.flatnonzero(row).tolist() for row in self._arcs]
        self._data, self._demand = data, data.demand.tolist()
        self.depot: list[int] = (sites - n).tolist()

    def matching(self) -> list[int] | None:
        from scipy.sparse import csgraph, csr_array

        successors = csgraph.maximum_bipartite_matching(csr_array(self._arcs), "column")
        return None if successors.min() < 0 else successors.tolist()

    def paths(self, successors: list[int]) -> Iterator[tuple[int, list[int], int]]:
        """Each one's start, customers and end."""
        n = self._data.n
        for start in range(n, len(successors)):
            node, stops = successors[start], []
            while node < n:
                stops.append(node)
                node = successors[node]
            if node != start or stops:
                yield start, stops, node

    def faults(self, successors: list[int]) -> tuple[float, list[int]]:
        """Their number, and the nodes that take part. An overload counts in mean demands."""
        data, fault, faulty = self._data, 0.0, list[int]()
        on_subtours, room = set(range(data.n)), data.capacity.tolist()
        mean_demand = max(1.0, data.total_demand / data.n)
        for start, stops, end in self.paths(successors):
            load, depot = sum(map(self._demand.__getitem__, stops)), self.depot[start]
            excess = max(0, load - data.vehicle_capacity) + max(0, load - room[depot])
            room[depot], astray = max(0, room[depot] - load), self.depot[end] != depot
            on_subtours.difference_update(stops)
            if excess or astray:
                fault += excess / mean_demand + astray
                faulty += [start, *stops]
        return fault + len(on_subtours), faulty + sorted(on_subtours)

    def exchanged(
        self, successors: list[int], predecessors: list[int], tail: int, draw: random.Random
    ) -> list[int] | None:
        """`tail` takes a random road, and the shortest alternating path mends the matching."""
        freed, head = successors[tail], draw.choice(self._heads[tail])
        if head == freed:
            return None
        taken_by, queue = {head: tail}, [predecessors[head]]
        for node in queue:
            heads = self._heads[node]
            if freed in heads:
                changed = successors.copy()
                while node != tail:
                    changed[node], freed = freed, successors[node]
                    node = taken_by[freed]
                changed[tail] = head
                return changed
            first = draw.randrange(len(heads))
            for other in heads[first:] + heads[:first]:
                if other not in taken_by:
                    taken_by[other] = node
                    queue.append(predecessors[other])
        return None
