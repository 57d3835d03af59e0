"""The numbers of routes and depots that an instance allows."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..instance import Instance
from .resources import route_limits


@dataclass(frozen=True)
class Rules:
    """A depot that must be open is simply free and not `counted`.

    Its cost is sunk, and it is already taken off `least_depots` and `most_depots`. Those count the
    other depots that run a route.
    """

    vehicles: NDArray[np.int64]  # the most routes of each depot
    most_routes: int
    counted: NDArray[np.bool_]
    least_depots: int
    most_depots: int
    sunk_cost: float
    limits_counts: bool  # whether any number of routes or depots is limited, beyond the variant
    limits_routes: bool  # whether there are windows, or any `Resource`

    @classmethod
    def of(cls, instance: Instance) -> "Rules":
        limits, depots, n = instance.limits, instance.depots, len(instance.customers)
        usual = n if instance.vehicle else 1
        own = (usual if depot.max_vehicles is None else depot.max_vehicles for depot in depots)
        vehicles = np.minimum(usual, list(own))
        counted = np.array([not depot.must_open for depot in depots])
        forced, unlimited = int((~counted).sum()), min(n, int(vehicles.sum()))
        least, most = (limits.min_depots or 0) - forced, (limits.max_depots or len(depots)) - forced
        routes = min(unlimited, limits.max_vehicles or n)
        binds = (vehicles < usual).any() or routes < unlimited or least > 0 or most < counted.sum()
        least, most = max(0, least), min(most, int(counted.sum()))
        sunk = math.fsum(depot.opening_cost for depot in depots if depot.must_open)
        limits_routes = bool(route_limits(instance)) or instance.has_windows
        return cls(vehicles, routes, counted, least, most, sunk, bool(binds), limits_routes)

    @property
    def limits_anything(self) -> bool:
        return self.limits_routes or self.limits_counts

    def allows_depots(self, depots: NDArray[np.int64]) -> bool:
        """Whether exactly these depots may run routes."""
        within = self.least_depots <= self.counted[depots].sum() <= self.most_depots
        return bool(within and len(depots) <= self.most_routes and self.vehicles[depots].all())

    def allows_counts(self, homes: NDArray[np.int64]) -> bool:
        """`homes` has the depot of each route of a solution."""
        runs = np.bincount(homes, minlength=len(self.vehicles))
        within = len(homes) <= self.most_routes and bool((runs <= self.vehicles).all())
        return within and self.allows_depots(np.flatnonzero(runs))
