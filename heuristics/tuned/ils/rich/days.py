"""A vehicle's day is a chain of routes, its trips. Each has its own loads, and they share its time.

A stop's segments reach only to the ends of its trip, and each trip has a segment for all that comes
before it and one for all that comes after. So a change to one trip is priced in constant time.
"""

from .....runtime.kernels.compiled import inline
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ... import constants
from .segments import StoredSegment, TimeSegment, merged, read
from .state import EARLIER, LATER, OWN, Rich
from .tables import NEVER, VehicleTerms


@inline
def span(rich: Rich, head: int, which: int) -> StoredSegment:
    return at(rich.span, 3 * head + which)


@inline
def first_trip(rich: Rich, head: int) -> int:
    while at(rich.trip, head).earlier != NOWHERE:
        head = at(rich.trip, head).earlier
    return head


@inline
def shift_start(vehicle: VehicleTerms) -> TimeSegment:
    return TimeSegment(0.0, 0.0, vehicle.earliest, NEVER)


@inline
def shift_end(vehicle: VehicleTerms) -> TimeSegment:
    return TimeSegment(0.0, 0.0, 0.0, vehicle.latest)


@inline
def released(trip: TimeSegment, release: float) -> TimeSegment:
    """It leaves no earlier. That is a merge with a moment that has no latest time."""
    late = max(0.0, release - trip.latest)
    return TimeSegment(
        trip.duration, trip.warp + late, max(trip.earliest, release), trip.latest + late
    )


@inline
def in_day(rich: Rich, head: int, trip: TimeSegment, release: float) -> TimeSegment:
    """The whole day, with this in place of a settled route's own trip."""
    so_far = merged(read(span(rich, head, EARLIER)), 0.0, released(trip, release))
    return merged(so_far, 0.0, read(span(rich, head, LATER)))


@inline
def own_times(rich: Rich, head: int) -> TimeSegment:
    return released(read(span(rich, head, OWN)), at(rich.trip, head).release)


@inline
def lasting(times: TimeSegment, more: float) -> TimeSegment:
    """With a reload at its end."""
    return TimeSegment(times.duration + more, times.warp, times.earliest, times.latest)


@inline
def preceded(times: TimeSegment, more: float) -> TimeSegment:
    """With a reload before it."""
    return TimeSegment(
        times.duration + more, times.warp, times.earliest - more, times.latest - more
    )


@inline
def excess_trips(vehicle: VehicleTerms, trips: int) -> float:
    """As a misfit."""
    return constants.REFUSAL_MISFIT * max(0, trips - vehicle.max_trips)
