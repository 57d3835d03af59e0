"""An instance's limits as the solvers see them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..instance import Instance
from ..limits import TOLERANCE

# How far our measure of a route can lie from the checker's, which adds and rounds in other ways.
_DRIFT, _DRIFT_PER_LEG = 1e-13, 3e-16  # shares of the route
_KM_PER_LEG = 2e-11  # on a sphere, where the error comes from the angles
_KM_AT_THE_ANTIPODE, _ROUND_THE_EARTH_KM = 1e-3, 39_000


@dataclass(frozen=True)
class Rules:
    """Times are counted as the length that could be driven in them.

    A depot that must be open is simply free and not `counted`: its cost is sunk, and it is already
    taken off `least_depots` and `most_depots`. Those count the other depots that run a route.
    """

    longest: float  # a route's length
    longest_day: float  # a route's length plus its customers' `service`
    service: NDArray[np.float64]
    vehicles: NDArray[np.int64]  # the most routes of each depot
    most_routes: int
    counted: NDArray[np.bool_]
    least_depots: int
    most_depots: int
    sunk_cost: float
    limits_counts: bool  # whether any number of routes or depots is limited, beyond the variant

    @classmethod
    def of(cls, instance: Instance, restricted: bool) -> "Rules":
        limits, depots, n = instance.limits, instance.depots, len(instance.customers)
        usual = n if instance.vehicle else 1
        vehicles = np.array(
            [usual if d.max_vehicles is None else min(usual, d.max_vehicles) for d in depots]
        )
        counted = np.array([not depot.must_open for depot in depots])
        forced, unlimited = int((~counted).sum()), min(n, int(vehicles.sum()))
        least, most = (limits.min_depots or 0) - forced, (limits.max_depots or len(depots)) - forced
        routes = min(unlimited, limits.max_vehicles or n)
        return cls(
            _with_room(instance, limits.max_route_length, 1.0, restricted),
            _with_room(instance, limits.max_route_duration, limits.speed, restricted),
            np.array([customer.service_time for customer in instance.customers]) * limits.speed,
            vehicles,
            routes,
            counted,
            max(0, least),
            min(most, int(counted.sum())),
            math.fsum(depot.opening_cost for depot in depots if depot.must_open),
            bool(
                (vehicles < usual).any() or routes < unlimited or least > 0 or most < counted.sum()
            ),
        )

    @property
    def limits_routes(self) -> bool:
        return min(self.longest, self.longest_day) < math.inf

    @property
    def limits_anything(self) -> bool:
        return self.limits_routes or self.limits_counts

    def allows(self, length: float, service: float) -> bool:
        """Whether one route may be so long."""
        return length <= self.longest and length + service <= self.longest_day

    def allows_depots(self, depots: NDArray[np.int64]) -> bool:
        """Whether exactly these depots may run routes."""
        within = self.least_depots <= self.counted[depots].sum() <= self.most_depots
        return bool(within and len(depots) <= self.most_routes and self.vehicles[depots].all())

    def allows_counts(self, homes: NDArray[np.int64]) -> bool:
        """`homes` has the depot of each route of a solution."""
        runs = np.bincount(homes, minlength=len(self.vehicles))
        within = len(homes) <= self.most_routes and bool((runs <= self.vehicles).all())
        return within and self.allows_depots(np.flatnonzero(runs))


def _with_room(instance: Instance, limit: float | None, unit: float, restricted: bool) -> float:
    """As a length just past the longest that the checker allows, or else just short of it."""
    if limit is None:
        return math.inf
    length, legs = limit * unit * (1 + TOLERANCE), len(instance.customers) + 1
    drift = length * (_DRIFT + _DRIFT_PER_LEG * legs)
    if instance.distance == "great-circle":
        drift += _KM_PER_LEG * legs + _KM_AT_THE_ANTIPODE * (length > _ROUND_THE_EARTH_KM)
    return max(0.0, length - drift) if restricted else length + drift
