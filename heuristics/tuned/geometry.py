"""What is worked out once per instance: neighbour lists, and the scales of cost."""

from dataclasses import dataclass, replace
from functools import cached_property
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.values.arrays import Floats, Ints
from ...runtime.preparing import by_rows, look_at_clock
from ...runtime.problem_data.data import ProblemData
from ...runtime.problem_data.reach import fit_alone
from ...runtime.problem_data.windows import Windows
from ..roads import Roads
from . import constants

_BLOCK = 2**17  # costs at a time
_SAMPLED = 256  # customers, whose legs show what time costs
_NO_ROAD = 1e200  # a finite time, so that no NaN arises


class OpenDepots(NamedTuple):
    """What depends on the open depots."""

    depots: tuple[int, ...]
    nearest_depots: Ints
    edge: float


@dataclass(frozen=True)
class Geometry:
    data: ProblemData
    roads: Roads
    near: NDArray[np.int32]  # each customer's nearest customers, itself first
    round_trip: Floats  # customer × depot
    vehicle_load: float  # what a typical route carries

    @classmethod
    def of(cls, data: ProblemData) -> "Geometry":
        rows = np.array_split(np.arange(data.n), 1 + data.n**2 // _BLOCK)
        rate = _cost_of_time(data, data.windows) if data.windows else 0.0
        roads, blocks = Roads.of(data), [_nearest(data, own, rate) for own in rows]
        usual = fmean([t.capacity for t in data.types], [max(1, t.most) for t in data.types])
        load = max(1.0, min(usual, float(data.capacity.mean())))
        return cls(data, roads, np.vstack(blocks).astype(np.int32), roads.round_trips(), load)

    def with_roads(self, roads: Roads) -> "Geometry":
        return replace(self, roads=roads, round_trip=roads.round_trips())

    def open_depots(self, depots: tuple[int, ...]) -> OpenDepots:
        chosen = np.array(depots)
        return OpenDepots(depots, self.nearest_depots(chosen), self.edge_cost(chosen))

    @cached_property
    def reach(self) -> Floats:
        """Customer × depot: about what a unit of demand costs, with a penalty if out of reach."""
        data, trips = self.data, self.round_trip
        reach = by_rows(lambda rows: trips[rows] / self.vehicle_load, trips.shape)
        dearest, units = data.opening_cost.max() + trips.max(), np.maximum(1, data.demand)
        if data.handling is not None:
            extra = np.where(data.handling < np.inf, data.handling - data.handling.min(axis=0), 0)
            reach, dearest = reach + (extra / units).T, dearest + extra.max()
        if data.rules.limits_anything:
            reach += ~fit_alone(data) * (constants.OUT_OF_REACH * dearest / units)[:, None]
        return reach

    def nearest_depots(self, depots: Ints) -> Ints:
        """Each customer's two nearest of `depots`; the same one twice if there is only one."""
        apart = self.reach if self.data.rules.mixed else self.round_trip
        shape = len(apart), len(depots)
        return depots.take(by_rows(lambda rows: _two_lowest(apart[rows].take(depots, 1)), shape))

    @cached_property
    def depots_around(self) -> NDArray[np.int32]:
        """Each customer's nearest depots, open or not, in the order of their numbers."""
        count = min(constants.LISTED_DEPOTS, self.data.m)
        if count == self.data.m:
            return np.tile(np.arange(count, dtype=np.int32), (self.data.n, 1))
        return np.sort([_lowest(trips, count) for trips in self.round_trip]).astype(np.int32)

    def edge_cost(self, depots: Ints) -> float:
        """About what a small change to a good solution costs: the unit of temperature."""
        data, close = self.data, self.near[:, 1 : constants.SHORT_EDGES + 1]
        arcs = data.cost[np.arange(data.n)[:, None], close]
        usable = arcs <= self.roads.longest
        local = np.where(usable, arcs, 0).sum() / max(1, usable.sum())
        shape = data.n, len(depots)
        trips = by_rows(lambda rows: self.round_trip[rows, depots].min(axis=1), shape).mean()
        routes = max(len(depots), data.total_demand / self.vehicle_load)
        return float(local + constants.TRIP_WEIGHT * trips * routes / data.n) or 1.0

    @cached_property
    def all_depots_pay(self) -> bool:
        """Whether there are several, and nothing speaks for leaving one of them out."""
        data, rules = self.data, self.data.rules
        any_number = rules.most_depots >= rules.counted.sum() and rules.most_routes >= 2 * data.m
        return bool(data.m > 1 and any_number and not data.opening_cost[rules.vehicles > 0].any())

    @cached_property
    def mean_demand(self) -> float:
        return max(1.0, float(self.data.demand.mean()))

    @cached_property
    def edge_length(self) -> float:
        """About how long the way to a customer is, if that is limited."""
        limit = min(vehicle.limits.length for vehicle in self.data.types)
        return self._short_edge(self.data.arcs.lengths, limit) if limit < np.inf else 1.0

    @cached_property
    def edge_time(self) -> float:
        data, limit = self.data, min(vehicle.limits.duration for vehicle in self.data.types)
        day = data.windows.earliest.max() if data.windows else limit
        return self._short_edge(data.arcs.times, day) if day < np.inf else 1.0

    def _short_edge(self, spent: Floats, whole: float) -> float:
        close = self.near[:, 1 : constants.SHORT_EDGES + 1]
        legs = np.take_along_axis(spent[: self.data.n], close, axis=1)
        typical = np.median(legs[legs < np.inf]) if (legs < np.inf).any() else 0
        return float(max(constants.SHORTEST_EDGE * whole, typical)) or 1.0


def _nearest(data: ProblemData, rows: Ints, rate: float) -> NDArray[np.intp]:
    apart = data.cost[rows, : data.n]
    if data.windows:
        apart = _proximity(data, data.windows, rows, rate)
    elif not data.symmetric:
        apart = np.minimum(apart, data.cost[: data.n, rows].T)
    apart[rows - rows[0], rows] = -1
    return np.array([_lowest(row, min(constants.LISTED_NEIGHBOURS, data.n)) for row in apart])


def _lowest(costs: Floats, count: int) -> NDArray[np.intp]:
    """Ties go by index, so that a seed gives the same run whichever sort this CPU gets."""
    look_at_clock()
    within = np.flatnonzero(costs <= np.partition(costs, count - 1)[count - 1])
    return within[np.argsort(costs[within], kind="stable")[:count]]


def _two_lowest(costs: Floats) -> NDArray[np.intp]:
    """The places of each row's two lowest costs, of which the first is overwritten."""
    first = costs.argmin(axis=1)
    costs[np.arange(len(costs)), first] = np.inf
    return np.column_stack([first, costs.argmin(axis=1)])


def _cost_of_time(data: ProblemData, windows: Windows) -> float:
    """A typical leg's cost for its time, from customers all through the list."""
    sample = slice(0, data.n, 1 + data.n // _SAMPLED), slice(data.n)
    costs, times = data.cost[sample], windows.travel[sample]
    roads = costs < np.inf
    return float(np.median(costs[roads]) / (np.median(times[roads]) or 1))


def _proximity(data: ProblemData, windows: Windows, rows: Ints, rate: float) -> Floats:
    """The cost of the better order of two customers, with their least waiting and lateness."""

    def one_way(tails: Ints, heads: Ints) -> Floats:
        step = np.minimum(windows.service[tails] + windows.travel[tails, heads], _NO_ROAD)
        wait = windows.earliest[heads] - step - windows.latest[tails]
        warp = windows.earliest[tails] + step - windows.latest[heads]
        lost = constants.WAIT_WEIGHT * wait.clip(0) + constants.WARP_WEIGHT * warp.clip(0)
        return np.asarray(data.cost[tails, heads] + rate * lost)

    everyone = np.arange(data.n)
    return np.minimum(one_way(rows[:, None], everyone), one_way(everyone, rows[:, None]))
