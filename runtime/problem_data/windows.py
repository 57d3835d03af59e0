"""Time windows as the solvers see them: what they allow of a route, and which arcs they rule out.

A route that leaves at time d starts its k-th service at max(d + busy, ready). Here `busy` is its
driving and serving until then, and `ready` the start if it leaves as early as it can. A path that
passes its depot reloads there.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...instances.limits import TOLERANCE
from ...instances.values.arrays import Flags, Floats, Ints
from .clock import Clock
from .resources import Drift, Resource


class Windows(NamedTuple):
    """Its times are on the solvers' `Clock`, and are not for users' eyes."""

    travel: Floats  # the time of each arc
    service: Floats
    earliest: Floats
    latest: Floats  # this and the next are infinite if there is none
    max_duration: float
    release: Floats
    reload: float
    shift: tuple[float, float]  # to which the depots' times are cut

    @classmethod
    def of(
        cls, durations: Resource, clock: Clock, drift: Drift, n: int, vehicle: int | None
    ) -> "Windows":
        """For a type's shift, or for none. The limit of `durations` is as it is stated.

        Sums that are held against a latest time are no larger than it, and err by a share of it.
        So no caller may add a larger number to both sides, such as a part of a service time.
        """
        (travel, service, limit, speed, reload), longest = durations, math.inf
        (earliest, stated, release), sites = clock, len(service)
        size = np.where(stated < math.inf, stated, 0)
        latest = drift.shifted(stated, size * speed, speed)
        # A restriction leaves a window of a single moment open.
        latest = np.maximum(latest, np.minimum(earliest, stated))
        if limit < math.inf:
            # A duration is the difference of two times, and so has the errors of those.
            size = 4 * (max(earliest.max(), release.max()) + limit) * speed
            longest = float(drift.shifted(limit * (1 + TOLERANCE), size, speed))
        shift = (0.0, math.inf)
        if vehicle is not None:
            shift = float(earliest[sites + vehicle]), float(latest[sites + vehicle])
        earliest = np.r_[earliest[:n], earliest[n:sites].clip(min=shift[0])]
        latest = np.r_[latest[:n], latest[n:sites].clip(max=shift[1])]
        return cls(travel, service, earliest, latest, longest, release, reload, shift)

    def allows_return(self, path: Sequence[int]) -> Flags:
        """Whether a route may go home after each stop of a path from a depot and back.

        With release times, only the last answer is sure to be exact; the others may err to no.
        """
        home, stops = path[0], np.array(path[1:-1])
        onward = self.service[stops] + self.travel[stops, home]
        with np.errstate(invalid="ignore"):  # a missing road gives NaN, which fits nothing
            busy, ready, leave = self._along(path[:-1])
            on_time = np.logical_and.accumulate(ready <= self.latest[stops])
            busy, back = busy + onward, ready + onward
            duration = np.maximum(busy, back - np.minimum(leave, self.latest[home] - busy))
        return np.asarray(on_time & (back <= self.latest[home]) & (duration <= self.max_duration))

    def schedule(self, path: Sequence[int]) -> tuple[float, Floats]:
        """A departure that makes a feasible route shortest, and each customer's start."""
        busy, ready, leave = self._along(path)
        departure = max(self._gates(np.array(path))[0], min(leave[-1], ready[-1] - busy[-1]))
        return float(departure), np.maximum(departure + busy, ready)[:-1]

    def allows_round_trips(self, n: int) -> Flags:
        """Customer × depot, with no other stop."""
        out, home = self.travel[n:, :n].T, self.service[:n, None] + self.travel[:n, n:]
        earliest, latest = self.earliest[:n, None], self.latest[:n, None]
        start = np.maximum(np.maximum(self.earliest[n:], self.release[:n, None]) + out, earliest)
        on_time = (start <= latest) & (start + home <= self.latest[n:])
        return np.asarray(on_time & (out + home <= self.max_duration))

    def narrowed(self, n: int, depots: Sequence[int]) -> tuple[Floats, Floats]:
        """The earliest and latest start of each customer on any route of these depots.

        Times need not be metric, so the quickest way may lead through other customers.
        """
        homes, steps = n + np.array(depots, np.int64), self.service[:n, None] + self.travel[:n]
        earliest, latest = np.maximum(self.earliest[:n], self.release[:n]), self.latest[:n]
        out = (self.earliest[homes, None] + self.travel[homes, :n]).min(axis=0, initial=math.inf)
        first = _earliest_starts(out, steps[:, :n], earliest, latest)
        # Backwards it is the same search, in negative time.
        back = steps[:, homes] - np.where(steps[:, homes] < math.inf, self.latest[homes], 0)
        back = back.min(axis=1, initial=math.inf)
        return first, -_earliest_starts(back, steps[:, :n].T, -latest, -earliest)

    def possible_arcs(self, first: Floats, last: Floats) -> Flags:
        """Between customers whose services start from `first` to `last`."""
        n, served = len(first), (first <= last) & (first < math.inf)
        first, last = np.where(served, first, 0), np.where(served, last, 0)
        steps = self.service[:n, None] + self.travel[:n, :n]
        shortest = np.maximum(steps, first - last[:, None]) + self.service[:n]
        fitting = (first[:, None] + steps <= last) & (shortest <= self.max_duration)
        return np.asarray(fitting & served & served[:, None])

    def _along(self, path: Sequence[int]) -> tuple[Floats, Floats, Floats]:
        """At each site after the first: `busy`, `ready`, and the latest departure so far."""
        sites = np.array(path)
        (tails, heads), gates = (sites[:-1], sites[1:]), self._gates(sites)
        reloads = self.reload * np.r_[heads[:-1] == sites[0], False]
        busy = np.cumsum(self.service[tails] + self.travel[tails, heads] + reloads)
        unhindered = np.maximum(gates[1:] - busy, gates[0])
        ready = np.maximum(busy + np.maximum.accumulate(unhindered), gates[1:])
        return busy, ready, np.minimum.accumulate(self.latest[heads] - busy)

    def _gates(self, sites: Ints) -> Floats:
        """The earliest times along a path. A trip leaves its depot once all its goods are there."""
        gates, leaving = self.earliest[sites], np.flatnonzero(sites == sites[0])
        gates[leaving] = gates[leaving].clip(np.maximum.reduceat(self.release[sites], leaving))
        return gates


def _earliest_starts(arrivals: Floats, steps: Floats, earliest: Floats, latest: Floats) -> Floats:
    """Dijkstra's method with waiting, which SciPy's lacks. A late customer leads nowhere."""
    starts, waiting = np.maximum(arrivals, earliest), np.ones(len(arrivals), np.bool_)
    while (open_ := waiting & (starts <= latest) & (starts < math.inf)).any():
        site = np.flatnonzero(open_)[starts[open_].argmin()]
        waiting[site], roads = False, steps[site] < math.inf
        onward = np.maximum(starts[site] + steps[site, roads], earliest[roads])
        starts[roads] = np.minimum(starts[roads], onward)
    return starts
