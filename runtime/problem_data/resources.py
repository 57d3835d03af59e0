"""What a route uses up as it goes, and may use only so much of: its length and its duration."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Instance
from ...instances.limits import TOLERANCE, Limits
from ...instances.values.arrays import Floats

# How far our measure of a route can lie from the checker's, which adds and rounds in other ways.
_DRIFT, _DRIFT_PER_ARC = 1e-13, 3e-16  # shares of the route
_KM_PER_ARC = 2e-11  # on a sphere, where the error comes from the angles
_KM_AT_THE_ANTIPODE, _ROUND_THE_EARTH_KM = 1e-3, 39_000


class Resource(NamedTuple):
    """Each is in its own unit, so a duration is a time."""

    travel: Floats  # on each arc
    service: Floats  # at each site, and 0 at the depots
    limit: float
    speed: float = 1.0  # the length that one unit of `travel` covers, unless times have a matrix

    def allows(self, lengths: Floats, services: Floats) -> NDArray[np.bool_]:
        """Which routes fit, given the sums of their arcs' lengths and of their stops' service."""
        return lengths / self.speed + services <= self.limit

    def allows_return(self, path: Sequence[int]) -> NDArray[np.bool_]:
        """Whether a route may go home after each stop of a path from a depot and back."""
        sites = np.array(path)
        tails, stops = sites[:-2], sites[1:-1]
        so_far = np.cumsum(self.travel[tails, stops] + self.service[stops])
        return np.asarray(so_far + self.travel[stops, sites[0]] <= self.limit)

    def on_arcs(self) -> Floats:
        """An arc is charged half the service at either end, which keeps a symmetric matrix so."""
        half = self.service / 2
        return self.travel + (half[:, None] + half) if half.any() else self.travel

    def in_units(self, units: int, most: float) -> tuple[NDArray[np.int64], int]:
        """The arcs, rounded up, and the limit, which is `units` unless it is 0."""
        arcs = np.minimum(self.on_arcs() * (units / (self.limit or 1)), most)
        return np.ceil(arcs, out=arcs).astype(np.int64), units * (self.limit > 0)

    def shares(self) -> Floats:
        """Each arc's share of the limit; 2 for one that passes it alone."""
        spent, limit = self.on_arcs(), self.limit
        return np.where(spent > limit, 2, np.minimum(spent, limit) / (limit or 1))

    def allows_round_trips(self, n: int) -> NDArray[np.bool_]:
        """Customer × depot, with no other stop."""
        return self.travel[:n, n:] + self.travel[n:, :n].T + self.service[:n, None] <= self.limit


def loosest(resources: Iterable[Resource | None]) -> Resource | None:
    """Of one kind, over the vehicle types that limit it."""
    return max(filter(None, resources), key=lambda resource: resource.limit, default=None)


def route_limits(limits: Limits) -> dict[str, float]:
    given = {"length": limits.max_route_length, "duration": limits.max_route_duration}
    return {name: limit for name, limit in given.items() if limit is not None}


def resources_of(
    instance: Instance, limits: Limits, length: Floats, time: Floats, restricted: bool
) -> dict[str, Resource]:
    """With time windows, `duration` leaves out the waiting, and so is only a relaxation."""
    resources = {}
    for name, stated in route_limits(limits).items():
        travel, service, speed = length, np.zeros(len(length)), 1.0
        if name == "duration":
            travel, service, speed = time, service_times(instance), instance.limits.speed
        most = stated * (1 + TOLERANCE)
        limit = float(shifted(instance, most, most * speed, restricted, speed))
        resources[name] = Resource(travel, service, limit, speed)
    return resources


def service_times(instance: Instance) -> Floats:
    return np.array([c.service_time for c in instance.customers] + [0.0] * len(instance.depots))


def shifted(instance: Instance, limit: Any, length: Any, restricted: bool, speed: float) -> Any:
    """Just past the most that the checker allows, which is `limit`, or else just short of it.

    `length` is the size of the sums that are held against it, as a distance.
    """
    arcs = len(instance.customers) + 1
    drift = length * (_DRIFT + _DRIFT_PER_ARC * arcs)
    if instance.distance == "great-circle":
        drift += _KM_PER_ARC * arcs + _KM_AT_THE_ANTIPODE * (length > _ROUND_THE_EARTH_KM)
    return np.maximum(0.0, limit - drift / speed) if restricted else limit + drift / speed
