"""All supply routes among a few depots, and the plans that they make. A set is a mask of bits."""

import heapq
import math
from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, count

import numpy as np

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.problem_data.data import ProblemData
from ...runtime.problem_data.supply import SupplyData, SupplyPlan

MOST_DEPOTS = 12
_MOST_PLANTS = 6  # whose subsets are each tried
_MOST_PARTIAL_PLANS = 2_000_000
Trucks = tuple[tuple[int, int], ...]  # each one's plant and its set of depots


def plant_choices(supply: SupplyData) -> list[tuple[float, tuple[int, ...]]]:
    """Sets of plants, each with the least that a plan pays for using no others."""
    plants, rents = range(len(supply.capacity)), supply.opening_cost
    if len(plants) > _MOST_PLANTS:
        return [(float(rents.min()), tuple(plants))]
    sets = (own for size in plants for own in combinations(plants, size + 1))
    ample = (own for own in sets if sum(supply.capacity[[*own]].tolist()) >= supply.total_demand)
    return [(float(rents[list(own)].sum()), own) for own in ample]


def fewest_trucks(supply: SupplyData) -> int:
    return max(1, -(-supply.total_demand // max(1, supply.largest_delivery)))


class SupplyListing:
    """Bit b stands for `depots[b]`."""

    def __init__(self, data: ProblemData, depots: Ints) -> None:
        assert data.supply
        self._data, self._supply, self.depots = data, data.supply, depots
        self.members: Flags = np.arange(2 ** len(depots))[:, None] >> np.arange(len(depots)) & 1 > 0
        self._rooms = (self.members @ data.capacity[depots]).tolist()
        plants = data.m + np.arange(len(data.supply.capacity))
        self._legs = data.supply.cost[np.ix_(depots, depots)]
        self._home = data.supply.cost[np.ix_(depots, plants)]
        self._paths = self._shortest_paths(data.supply.cost[np.ix_(plants, depots)].T)
        self._tours = (self._paths + self._home).min(axis=1) + data.supply.vehicle_cost
        self._choices = [(*own, self._covers(own[1])) for own in plant_choices(data.supply)]

    def _shortest_paths(self, first_legs: Floats) -> Floats:
        """Set × its last depot × plant, by Held and Karp's recursion."""
        sizes = self.members.sum(axis=1)
        paths = np.full((len(sizes), *first_legs.shape), math.inf)
        for last, legs in enumerate(first_legs):
            paths[1 << last, last] = legs
        for size in range(2, len(self.depots) + 1):
            for last, into in enumerate(self._legs.T):
                sets = np.flatnonzero((sizes == size) & self.members[:, last])
                paths[sets, last] = (paths[sets ^ 1 << last] + into[:, None]).min(axis=1)
        return paths

    @cached_property
    def _splits(self) -> tuple[Ints, Ints, Ints]:
        """Each part of a set that has its lowest depot, the rest, and where each set begins."""
        parts, rests = np.zeros((2, 1), np.int64)
        for bit in 1 << np.arange(len(self.depots)):
            parts, rests = np.r_[parts, parts | bit, parts], np.r_[rests, rests, rests | bit]
        sets = parts | rests
        kept = np.flatnonzero((parts & sets & -sets > 0) | (sets == 0))
        kept = kept[np.argsort(sets[kept], kind="stable")]
        return parts[kept], rests[kept], np.searchsorted(sets[kept], np.arange(len(self.members)))

    def _covers(self, plants: tuple[int, ...]) -> list[Floats]:
        """The cheapest routes through each set, if at least 0, 1, … trucks drive. Any load fits."""
        parts, rests, starts = self._splits
        first = self._tours[:, list(plants)].min(axis=1)[parts]
        covers = [np.r_[0.0, np.full(len(starts) - 1, math.inf)]]
        while ((more := np.minimum.reduceat(first + covers[0][rests], starts)) < covers[0]).any():
            covers[0] = np.minimum(covers[0], more)
        for _ in range(min(fewest_trucks(self._supply), len(self.depots) + 1)):
            covers.append(np.minimum.reduceat(first + covers[-1][rests], starts))
        return covers

    @cached_property
    def floors(self) -> Floats:
        """For each set, no plan that supplies just those depots costs less."""
        data, costs = self._data, [rent + covers[-1] for rent, _, covers in self._choices]
        sets = zip(self.members, self._rooms, strict=True)
        fit = [r >= data.total_demand and data.rules.allows_depots(self.depots[s]) for s, r in sets]
        return np.where(fit, np.min(costs, axis=0), math.inf)

    def plans(self, depots: Flags) -> Iterator[tuple[float, SupplyPlan | None]]:
        """All that can hold the demand, the cheapest first, and between them bounds on the rest.

        The last bound is infinite, unless there are too many to list.
        """
        ages, whole = count(), sum(1 << bit for bit in np.flatnonzero(depots[self.depots]).tolist())
        heap = [(0.0, next(ages), own, whole, Trucks()) for own in self._choices]
        while heap and len(heap) < _MOST_PARTIAL_PLANS:
            least, _, choice, left, trucks = heapq.heappop(heap)
            yield least, None if left else self._plan(trucks)
            rent, plants, covers = choice
            for more, rest in self._with_a_truck(trucks, left, plants):
                paid = self._supply.opening_cost[list({plant for plant, _ in more})].sum()
                cost = max(rent, paid) + sum(self._tours[part, plant] for plant, part in more)
                cost += covers[max(0, len(covers) - 1 - len(more))][rest]
                if cost < math.inf and (rest or paid >= rent * (1 - 1e-12)):
                    heapq.heappush(heap, (float(cost), -next(ages), choice, rest, more))
        yield heap[0][0] if heap else math.inf, None

    def _with_a_truck(
        self, trucks: Trucks, left: int, plants: tuple[int, ...]
    ) -> Iterator[tuple[Trucks, int]]:
        """For the lowest depot that is left, and with what is left then."""
        part, supply = left, self._supply
        while part:
            for plant in plants if part & left & -left else ():
                more, sent = (*trucks, (plant, part)), dict.fromkeys(plants, 0)
                for start, own in more:
                    sent[start] += min(supply.vehicle_capacity, self._rooms[own])
                held = sum(min(load, int(supply.capacity[start])) for start, load in sent.items())
                if held + self._rooms[left ^ part] >= supply.total_demand:
                    yield more, left ^ part
            part = (part - 1) & left

    def _plan(self, trucks: Trucks) -> SupplyPlan:
        tours = []
        for plant, part in trucks:
            stops, onward = list[int](), self._home[:, plant]
            while part:
                last = int((self._paths[part, :, plant] + onward).argmin())
                stops, onward, part = [last, *stops], self._legs[:, last], part ^ 1 << last
            tours.append((plant, tuple(self.depots[stops].tolist())))
        return self._supply.plan(tours, self._data.capacity)
