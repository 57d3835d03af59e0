"""The rows of `milp-tight` for time windows: each customer's start, and its route's departure."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import starmap
from typing import Any

import numpy as np

from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.problem_data.windows import Windows
from ..loads import BUDGET
from .along_routes import Reload
from .draft import Draft, Name, Row


def _end_of_day(data: ProblemData, windows: Windows) -> float:
    """No route needs to leave after the last window has opened."""
    steps = windows.service[:, None] + windows.travel
    longest = steps.max(axis=1, where=data.cost < math.inf, initial=0)
    trips = data.rules.most_trips * (longest.max() + windows.reload)
    busy = min(windows.max_duration, longest[: data.n].sum() + trips)
    return float(_last_opening(windows) + busy) * (1 + 1e-9)


def _last_opening(windows: Windows) -> float:
    return float(max(windows.earliest.max(), windows.release.max()))


def _shortened(data: ProblemData, windows: Windows) -> Windows:
    """They allow the same routes, in a day that no long service draws out.

    All steps that pass every deadline are alike. Each step has the service at its tail.
    """
    latest = np.where(windows.latest < _end_of_day(data, windows), windows.latest, math.inf)
    deadlines = np.append(latest, [_last_opening(windows), windows.max_duration])
    too_long = 2 * deadlines[deadlines < math.inf].max() or 1.0
    steps = np.minimum(windows.service[:, None] + windows.travel, too_long)
    windows = windows._replace(reload=min(windows.reload, too_long))
    return windows._replace(travel=steps, service=np.zeros(len(steps)), latest=latest)


class ScheduleRows:
    """The day is scaled to `BUDGET`. `coarse` rounds outwards; `too_long` finds what slips in."""

    def __init__(
        self, data: ProblemData, windows: Windows, draft: Draft, coarse: bool, whose: Name = ()
    ) -> None:
        windows = self._windows = _shortened(data, windows)
        self._data, self._whose, n, steps = data, whose, data.n, windows.travel
        latest = np.minimum(windows.latest, _end_of_day(data, windows))
        self._scale = BUDGET / (max(latest.max(), _last_opening(windows)) or 1)
        down, up = (np.floor, np.ceil) if coarse else (np.asarray, np.asarray)
        self._steps = down(np.minimum(steps * self._scale, 2 * BUDGET)).tolist()
        self._earliest = down(windows.earliest * self._scale).tolist()
        self._latest = np.maximum(up(latest * self._scale), self._earliest).tolist()
        self._longest = float(up(windows.max_duration * self._scale))
        add, limited = draft.variable, self._longest < BUDGET
        self._start = [add(("s", *whose, i), self._earliest[i], self._latest[i]) for i in range(n)]
        self._departure = [add(("d", *whose, i), 0, self._latest[i]) for i in range(n * limited)]
        self._reload = float(down(min(windows.reload * self._scale, 2 * BUDGET)))
        self._release = down(windows.release[:n] * self._scale).tolist()
        releases = enumerate(self._release if any(self._release) else [])
        self._goods = [add(("g", *whose, i), own, max(self._release)) for i, own in releases]

    def rows(
        self, arcs: Iterable[tuple[int, int]], driven: Callable[[int, int], Any]
    ) -> Iterator[Row]:
        for i, j in arcs:
            for name, excess, most in (
                *self._precedence(i, j),
                *self._duration(i, j),
                *self._wait(i, j),
            ):
                if most > 0:
                    yield (name, *self._whose, i, j), excess + most * driven(i, j) <= most

    def across(self, links: Mapping[Reload, Any]) -> Iterator[Row]:
        start, steps = self._start, self._steps
        for (i, depot, j), link in links.items():
            step = steps[i][depot] + self._reload + steps[depot][j]
            later = "start", start[i] + step - start[j], self._latest[i] + step - self._earliest[j]
            for name, excess, most in (later, *self._duration(i, j)):
                if most > 0:
                    yield (name, *self._whose, i, depot, j), excess + most * link <= most

    def values_of(self, tours: Sequence[Tour]) -> Iterator[tuple[str, float]]:
        """A customer on none of these routes is served as early as can be."""
        yield from ((own.name, own.lowBound) for own in (*self._start, *self._goods))
        for path in starmap(self._data.path, self._data.days(tours)):
            departure, starts = self._windows.schedule(path)
            for i, start in zip(path[1:-1], starts.tolist(), strict=True):
                if i != path[0]:
                    yield self._start[i].name, min(start * self._scale, self._latest[i])
                if i != path[0] and self._departure:
                    yield self._departure[i].name, min(departure * self._scale, self._latest[i])
        for _, stops in tours if self._goods else ():
            yield from ((self._goods[i].name, max(self._release[k] for k in stops)) for i in stops)

    def _wait(self, i: int, j: int) -> Iterator[tuple[str, Any, float]]:
        """The last release of a trip's goods is handed back to its first customer."""
        n, goods, step = self._data.n, self._goods, self._steps[i][j]
        if goods and i >= n:
            most = max(self._release) + step - self._earliest[j]
            yield "released", goods[j] + step - self._start[j], most
        elif goods and j < n:
            yield "same_goods", goods[j] - goods[i], max(self._release) - self._release[i]

    def _precedence(self, i: int, j: int) -> Iterator[tuple[str, Any, float]]:
        """Each has a name, a term that a driven arc keeps at 0 or less, and that term's most."""
        n, step, earliest, latest = self._data.n, self._steps[i][j], self._earliest, self._latest
        before, top = (self._start[i], latest[i]) if i < n else (earliest[i], earliest[i])
        after, bottom = (self._start[j], earliest[j]) if j < n else (latest[j], latest[j])
        yield "start", before + step - after, top + step - bottom

    def _duration(self, i: int, j: int) -> Iterator[tuple[str, Any, float]]:
        """A customer's departure is no later than that of the customer before it."""
        n, step, start, departure = self._data.n, self._steps[i][j], self._start, self._departure
        if departure and i >= n:
            most = self._latest[j] + step - self._earliest[j]
            yield "depart", departure[j] + step - start[j], most
        elif departure and j < n:
            yield "same_route", departure[j] - departure[i], self._latest[j]
        elif departure:
            most = self._latest[i] + step - self._longest
            yield "back", start[i] + step - departure[i] - self._longest, most
