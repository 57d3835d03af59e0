"""The numbers of routes and depots that an instance allows."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...instances.instance import Instance


@dataclass(frozen=True)
class Rules:
    """A depot that must be open is simply free and not `counted`.

    Its cost is sunk, as are the others' closing costs, which opening them saves. It is already
    taken off `least_depots` and `most_depots`. Those count the
    other depots that run a route.

    Where vehicles reload, a solver's route is one trip. `vehicles` and `most_routes` then count the
    trips that there can be, and `depot_days` and `most_days` the vehicles.
    """

    vehicles: NDArray[np.int64]  # the most routes of each depot
    most_routes: int
    counted: NDArray[np.bool_]
    least_depots: int
    most_depots: int
    sunk_cost: float
    limits_counts: bool  # whether any number of routes or depots is limited, beyond the variant
    limits_routes: bool  # whether there are windows, or any `Resource`
    typed: bool  # whether vehicles differ, are paid by time, or are limited in further loads
    mixed: bool  # whether they are `typed`, or a customer's cost depends on its depot
    fleet: bool  # whether a depot may run several routes
    depot_days: NDArray[np.int64]
    most_days: int
    most_trips: int  # of one vehicle
    daily: bool  # whether there are trips, release times, or a type's own speed or shift

    @classmethod
    def of(cls, instance: Instance) -> "Rules":
        limits, depots, n = instance.limits, instance.depots, len(instance.customers)
        usual, fleet = n if instance.has_fleet else 1, instance.fleet
        own = (usual if depot.max_vehicles is None else depot.max_vehicles for depot in depots)
        most_of = [n if vehicle.max_vehicles is None else vehicle.max_vehicles for vehicle in fleet]
        based = np.array([[not v.depots or d.id in v.depots for v in fleet] for d in depots])
        vehicles = np.minimum(np.minimum(usual, list(own)), based @ most_of)
        counted = np.array([not depot.must_open for depot in depots])
        forced, unlimited = int((~counted).sum()), min(n, int(vehicles.sum()))
        least, most = (limits.min_depots or 0) - forced, (limits.max_depots or len(depots)) - forced
        routes = min(unlimited, limits.max_vehicles or n, sum(most_of))
        binds = (vehicles < usual).any() or routes < unlimited or least > 0 or most < counted.sum()
        least, most = max(0, least), min(most, int(counted.sum()))
        sunk = math.fsum(d.opening_cost if d.must_open else d.closing_cost for d in depots)
        limits_routes = bool(instance.features & {"route length", "route duration", "time windows"})
        daily = bool(instance.features & {"trips", "release times", "speed factors", "shifts"})
        typed = daily or bool(instance.features & {"vehicle types", "time costs", "further loads"})
        mixed = typed or bool(instance.features & {"handling costs", "allowed depots"})
        switches = bool(binds), limits_routes, typed, mixed, instance.has_fleet
        trips = min(n, max(vehicle.max_trips for vehicle in fleet))
        counts = np.minimum(n, trips * vehicles), min(n, trips * routes), counted, least, most
        return cls(*counts, sunk, *switches, vehicles, routes, trips, daily)

    def at_depots(self, depots: NDArray[np.int64], all_used: bool) -> "Rules":
        """They always count as limits, so that all such parts need only one kind of search."""
        counted = self.counted[depots] | all_used
        counts = (len(depots),) * 2 if all_used else (self.least_depots, self.most_depots)
        return replace(
            self,
            vehicles=self.vehicles[depots],
            depot_days=self.depot_days[depots],
            most_routes=min(self.most_routes, int(self.vehicles[depots].sum())),
            counted=counted,
            least_depots=counts[0],
            most_depots=min(counts[1], int(counted.sum())),
            limits_counts=True,
        )

    @property
    def limits_anything(self) -> bool:
        return self.limits_routes or self.limits_counts or self.mixed

    def allows_depots(self, depots: NDArray[np.int64]) -> bool:
        """Whether exactly these depots may run routes."""
        within = self.least_depots <= self.counted[depots].sum() <= self.most_depots
        return bool(within and len(depots) <= self.most_routes and self.vehicles[depots].all())

    def allows_counts(self, homes: NDArray[np.int64]) -> bool:
        """`homes` has the depot of each vehicle of a solution."""
        runs = np.bincount(homes, minlength=len(self.vehicles))
        within = len(homes) <= self.most_days and bool((runs <= self.depot_days).all())
        return within and self.allows_depots(np.flatnonzero(runs))
