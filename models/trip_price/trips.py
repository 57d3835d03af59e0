"""Every trip that one home can run, but for those that another order of their stops beats.

A trip that leaves at time d, no later than `leave`, is back at max(d + busy, ready).
"""

import math
from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Floats, Ints
from ...runtime.kernels.records import Record, Records, column
from ...runtime.problem_data.data import ProblemData
from ...runtime.problem_data.vehicle_types import TypeData
from ...runtime.problem_data.windows import Windows
from ...runtime.run import Run

MOST_CUSTOMERS = 62  # a set of them is the bits of one integer
_COST, _LENGTH, _BUSY, _READY, _HASTE = range(5)  # less is better in each: haste is -leave


class TooManyError(Exception):
    """There are more trips or days than can be looked through, or the run has ended."""


class ListedTrip(Record):
    members: int
    cost: float
    length: float
    busy: float
    ready: float
    leave: float
    price: float  # its reduced cost, as a further trip
    share: float  # what its customers could have gained on any trips


class DayLimits(NamedTuple):
    trips: int
    reload: float
    length: float
    duration: float


class Trips(NamedTuple):
    """Their costs have no fixed part."""

    records: Records[ListedTrip]
    stops: Ints  # each row is filled up with n
    limits: DayLimits


class _Partial(NamedTuple):
    members: Ints
    stops: Ints  # from the depot, n, on
    sums: Floats  # path × the five above

    def only(self, chosen: Ints) -> "_Partial":
        return _Partial(self.members[chosen], self.stops[chosen], self.sums[chosen])


def listed(data: ProblemData, home: int, room: int, run: Run) -> Trips:
    """It may look at `room` paths."""
    roads, n, sums = _TripRoads(data, home), data.n, np.zeros((1, 5))
    sums[0, _READY], sums[0, _HASTE] = roads.earliest[n], -roads.latest[n]
    paths, trips = _Partial(np.zeros(1, np.int64), np.full((1, 1), n), sums), []
    while len(paths.members):
        if (room := room - len(paths.members)) < 0 or run.over:
            raise TooManyError
        longer = _joined([roads.onward(paths, customer) for customer in range(n)])
        paths = _unbeaten(longer, longer.stops[:, -1])
        back = roads.onward(paths, n)
        trips.append(_unbeaten(back, back.members))
    whole = _joined(trips)
    records = ListedTrip.zeros(len(whole.members))
    column(records, ListedTrip.members)[:] = whole.members
    fields = ListedTrip.cost, ListedTrip.length, ListedTrip.busy, ListedTrip.ready, ListedTrip.leave
    for field, values in zip(fields, (whole.sums * [1, 1, 1, 1, -1]).T, strict=True):
        column(records, field)[:] = values
    return Trips(records, whole.stops[:, 1:], roads.limits)


class _TripRoads:
    """One home's graph, in which vertex n is its depot. What is not limited counts as 0."""

    def __init__(self, data: ProblemData, home: int) -> None:
        vehicle, depot, n = data.type_of(home), data.depot_of(home), data.n
        sites, windows = np.r_[:n, n + depot], _hours(data, vehicle)
        own, length = np.ix_(sites, sites), vehicle.resources.get("length")
        self._cost = vehicle.cost[own]
        if data.handling is not None:
            self._cost[:, :n] += data.handling[depot]
        self._length = length.travel[own] if length else np.zeros((n + 1, n + 1))
        self._step = windows.service[sites, None] + windows.travel[own]
        self.earliest, self.latest = windows.earliest[sites], windows.latest[sites]
        self._release = windows.release[sites].clip(self.earliest[n])
        self._demands = np.pad(data.demands, ((0, 0), (0, 1)))
        self._room = np.r_[min(vehicle.capacity, data.capacity[depot]), vehicle.capacities]
        most = length.limit if length else math.inf
        self.limits = DayLimits(vehicle.max_trips, windows.reload, most, windows.max_duration)
        self._timed = data.windows is not None

    def onward(self, paths: _Partial, site: int) -> _Partial:
        """Those that may go on to it, and then have."""
        bit, tails = (site < len(self._cost) - 1) << site, paths.stops[:, -1]
        free = (paths.members & bit == 0) & (
            self._cost[tails, site] + self._step[tails, site] < math.inf
        )
        paths = paths.only(np.flatnonzero(free))
        (cost, length, busy, ready, haste), tails = paths.sums.T, paths.stops[:, -1]
        stops, step = np.c_[paths.stops, np.full(len(tails), site)], self._step[tails, site]
        cost, length = cost + self._cost[tails, site], length + self._length[tails, site]
        busy, gate = busy + step, self._release[stops].max(axis=1)
        ready = np.maximum(np.maximum(ready + step, self.earliest[site]), gate + busy)
        haste = np.maximum(haste, busy - self.latest[site])
        fits = (ready <= self.latest[site]) & (gate <= -haste) & (length <= self.limits.length)
        fits &= np.maximum(busy, ready + haste) <= self.limits.duration
        fits &= (self._demands[:, stops].sum(axis=2) <= self._room[:, None]).all(axis=0)
        sums = np.c_[cost, length, busy, ready * self._timed, haste]
        return _Partial(paths.members | bit, stops, sums).only(np.flatnonzero(fits))


def _hours(data: ProblemData, vehicle: TypeData) -> Windows:
    if vehicle.windows:
        return vehicle.windows
    none = np.zeros(data.n + data.m)
    idle = np.outer(none, none), none, math.inf, 1.0, 0.0
    travel, service, limit, _, reload = vehicle.resources.get("duration", idle)
    return Windows(travel, service, none, none + math.inf, limit, none, reload, (0.0, math.inf))


def _joined(parts: list[_Partial]) -> _Partial:
    width, (members, stops, sums) = parts[-1].stops.shape[1], zip(*parts, strict=True)
    stops = tuple(np.pad(own, ((0, 0), (0, width - own.shape[1])), "edge") for own in stops)
    return _Partial(*map(np.concatenate, (members, stops, sums)))


def _unbeaten(paths: _Partial, ends: Ints) -> _Partial:
    """A path's rivals have the same customers and the same end."""
    order = np.lexsort((*paths.sums.T[::-1], ends, paths.members))
    members, ends, sums = paths.members[order], ends[order], paths.sums[order]
    group = np.cumsum(np.r_[True, (np.diff(members) != 0) | (np.diff(ends) != 0)])[: len(order)]
    left, kept = np.arange(len(order)), [np.zeros(0, np.int64)]
    while len(left):
        leads = np.r_[True, np.diff(group[left]) != 0]
        kept.append(left[leads])
        left = left[(sums[left] < sums[kept[-1]][np.cumsum(leads) - 1]).any(axis=1)]
    return paths.only(order[np.concatenate(kept)])
