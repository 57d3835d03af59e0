"""Stops in a row, as far as time goes (Vidal, Crainic, Gendreau and Prins, 2013).

A vehicle that is late goes back in time, and pays for that time warp.
"""

from typing import NamedTuple

from .....runtime.kernels.compiled import inline
from .....runtime.kernels.records import Record


class TimeSegment(NamedTuple):
    """It is shortest, and has the least warp, if it starts from `earliest` to `latest`."""

    duration: float
    warp: float
    earliest: float
    latest: float


class StoredSegment(Record):
    duration: float
    warp: float
    earliest: float
    latest: float


@inline
def merged(first: TimeSegment, travel: float, second: TimeSegment) -> TimeSegment:
    delay = first.duration - first.warp + travel
    wait = max(0.0, second.earliest - delay - first.latest)
    warp = max(0.0, first.earliest + delay - second.latest)
    return TimeSegment(
        first.duration + travel + wait + second.duration,
        first.warp + warp + second.warp,
        max(second.earliest - delay, first.earliest) - wait,
        min(second.latest - delay, first.latest) + warp,
    )


@inline
def warp_via(
    first: TimeSegment, there: float, stop: TimeSegment, onward: float, last: TimeSegment
) -> float:
    """The warp of two merges around one stop, which is a third of their work."""
    arrival = first.earliest + first.duration - first.warp + there
    leaving = min(max(arrival, stop.earliest), stop.latest) + stop.duration
    late = max(0.0, arrival - stop.latest) + max(0.0, leaving + onward - last.latest)
    return first.warp + late + last.warp


@inline
def read(stored: StoredSegment) -> TimeSegment:
    return TimeSegment(stored.duration, stored.warp, stored.earliest, stored.latest)


@inline
def store(stored: StoredSegment, segment: TimeSegment) -> None:
    stored.duration, stored.warp, stored.earliest, stored.latest = segment
