"""What a route uses up as it goes, and may use only so much of: its length and its duration."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.limits import TOLERANCE, Limits
from ...instances.values.arrays import Floats
from ...instances.vehicles import VehicleType

_DRIFT, _DRIFT_PER_ARC = 1e-13, 3e-16  # shares of the route
_KM_PER_ARC = 2e-11  # on a sphere, where the error comes from the angles
_KM_AT_THE_ANTIPODE, _ROUND_THE_EARTH_KM = 1e-3, 39_000


class Resource(NamedTuple):
    """Each is in its own unit, so a duration is a time."""

    travel: Floats  # on each arc
    service: Floats  # at each site, and 0 at the depots
    limit: float
    speed: float = 1.0  # the length that one unit of `travel` covers, unless times have a matrix
    reload: float = 0.0  # where a path passes its depot

    def allows(self, lengths: Floats, services: Floats) -> NDArray[np.bool_]:
        """Which routes fit, given the sums of their arcs' lengths and of their stops' service."""
        return lengths / self.speed + services <= self.limit

    def allows_return(self, path: Sequence[int]) -> NDArray[np.bool_]:
        """Whether a route may go home after each stop of a path from a depot and back."""
        sites = np.array(path)
        tails, stops = sites[:-2], sites[1:-1]
        so_far = np.cumsum(
            self.travel[tails, stops] + self.service[stops] + self.reload * (stops == sites[0])
        )
        return np.asarray(so_far + self.travel[stops, sites[0]] <= self.limit)

    def on_arcs(self) -> Floats:
        """An arc is charged half the service at either end, which keeps a symmetric matrix so."""
        half = self.service / 2
        return self.travel + (half[:, None] + half) if half.any() else self.travel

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


class Pace(NamedTuple):
    """How a vehicle type differs in time. `vehicle` is its number, by which its shift is found."""

    speed_factor: float = 1.0
    reload_time: float = 0.0
    vehicle: int | None = None


class RouteLimits(NamedTuple):
    """As they are stated; infinite where there is none."""

    length: float
    duration: float

    @classmethod
    def of(cls, *owners: Limits | VehicleType) -> "RouteLimits":
        """Those of all the owners hold."""
        stated = ((owner.max_route_length, owner.max_route_duration) for owner in owners)
        return cls(*np.fmin.reduce(np.array([*stated, (math.inf,) * 2], float)).tolist())


class Drift(NamedTuple):
    """How far our measure of a route can lie from the checker's, which adds in other ways."""

    arcs: int  # of the longest route
    on_sphere: bool
    restricted: bool

    def limit(self, stated: float, speed: float) -> float:
        most = stated * (1 + TOLERANCE)
        return float(self.shifted(most, most * speed, speed))

    def shifted(self, limit: Any, length: Any, speed: float) -> Any:
        """Just past the most that the checker allows, or if `restricted` just short of it.

        `length` is the size of the sums that are held against it, as a distance.
        """
        drift = length * (_DRIFT + _DRIFT_PER_ARC * self.arcs)
        if self.on_sphere:
            drift += _KM_PER_ARC * self.arcs + _KM_AT_THE_ANTIPODE * (length > _ROUND_THE_EARTH_KM)
        return np.maximum(0.0, limit - drift / speed) if self.restricted else limit + drift / speed
