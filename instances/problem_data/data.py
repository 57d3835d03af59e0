"""An instance as the solvers see it: a cost matrix, and loads in integers."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from ..instance import Instance
from ..limits import Limits
from ..solution import Route, Solution
from ..vehicles import Vehicle, VehicleType
from .distances import distances
from .loads import integer_loads
from .resources import Resource, resources_of, route_limits, service_times
from .rules import Rules
from .vehicle_types import (
    TypeData,
    allowed_sites,
    handling_costs,
    limits_of,
    loosest_limits,
    priced,
    rates_of,
)
from .windows import Windows

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Tour = tuple[int, Sequence[int]]  # a home and its customers, each counted from 0

_KEPT = ("resources", "windows", "handling")  # by a copy at other costs


@dataclass(frozen=True)
class ProblemData:
    """Node i < n is a customer and node n + j is depot j.

    Integer loads make 0.1 + 0.2 fit 0.3 in every method. Without a fleet,
    `vehicle_capacity` is the total demand, so that it never binds. A depot's `capacity` is no more
    than its vehicles carry. No cost here includes `rules.sunk_cost`.

    A route's home is its depot plus m times its vehicle type, so without types it is its depot.
    With types, the vehicles' capacity, costs and limits here are the most lenient of any type, and
    so a relaxation. `types` has the true ones.

    Where numbers must be rounded, this is a relaxation: it admits all that the checker does, so its
    bounds and its infeasibility hold. A `restricted` one admits only what the checker does, and
    proves nothing.
    """

    instance: Instance
    demand: Ints
    capacity: Ints
    vehicle_capacity: int
    opening_cost: Floats
    vehicle_cost: float
    rules: Rules
    rounded: Flags  # the customers whose demands are no whole number of units
    restricted: bool
    further_demand: Ints  # load × customer, of the further loads that some type limits
    capacities: Ints  # type × the demand and then the further loads

    @classmethod
    def of(cls, instance: Instance, restricted: bool = False) -> "ProblemData":
        rules, types, customers = Rules.of(instance), instance.vehicle_types, instance.customers
        vehicles: list[Vehicle | VehicleType] = [*types, *filter(None, [instance.vehicle])]
        demand, rounded, units = integer_loads([c.demand for c in customers], restricted)
        rooms, further = [[units(one.capacity) for one in vehicles] or [int(demand.sum())]], []
        for name in sorted({name for kind in types for name in kind.capacities}):
            own, inexact, held = integer_loads(
                [c.demands.get(name, 0.0) for c in customers], restricted
            )
            further.append(own)
            rooms.append([held(kind.capacities.get(name, sys.float_info.max)) for kind in types])
            rounded = rounded | inexact
        room, most = max(rooms[0]), zip(instance.depots, rules.vehicles.tolist(), strict=True)
        limited = (count if types or d.max_vehicles is not None else None for d, count in most)
        capacities = [
            units(d.capacity) if count is None else min(units(d.capacity), count * room)
            for d, count in zip(instance.depots, limited, strict=True)
        ]
        return cls(
            instance,
            demand,
            np.array(capacities, np.int64),
            room,
            np.array([d.opening_cost - d.closing_cost for d in instance.depots]) * rules.counted,
            instance.periods * min((one.fixed_cost for one in vehicles), default=0.0),
            rules,
            rounded,
            restricted,
            np.array(further, np.int64).reshape(-1, len(customers)),
            np.array(rooms, np.int64).T.copy(),
        )

    def with_costs(self, travel: Floats, opening: Floats, vehicle: float) -> "ProblemData":
        """The same loads at other costs, which must be symmetric if these are.

        Vehicle types keep their own.
        """
        other = replace(self, opening_cost=opening, vehicle_cost=vehicle)
        kept = {name: vars(self)[name] for name in _KEPT if name in vars(self)}
        types = {"types": self.types} if self.instance.vehicle_types else {}
        vars(other).update(kept | types, cost=travel)  # where `cached_property` looks first
        return other

    def all_costs(self) -> Floats:
        """Every number that a solution's cost may be a sum of."""
        arcs, fixed = [t.cost.ravel() for t in self.types], [t.fixed_cost for t in self.types]
        handling = np.zeros(0) if self.handling is None else self.handling.ravel()
        return np.concatenate([*arcs, self.opening_cost, fixed, handling])

    def with_all_costs(self, costs: Floats) -> "ProblemData":
        """They are laid out as by `all_costs`."""
        count, sites = len(self.types), self.n + self.m
        arcs, opening, fixed, handling = np.split(
            costs, np.cumsum([count * sites**2, self.m, count])
        )
        travel = arcs.reshape(count, sites, sites)
        other = self.with_costs(travel.min(axis=0), opening, float(fixed.min()))
        parts = zip(self.types, travel, fixed.tolist(), strict=True)
        vars(other)["types"] = tuple(kind.with_costs(own, cost) for kind, own, cost in parts)
        vars(other)["handling"] = handling.reshape(self.m, self.n) if len(handling) else None
        return other

    @property
    def n(self) -> int:
        return len(self.demand)

    @property
    def m(self) -> int:
        return len(self.capacity)

    @property
    def fleet(self) -> bool:
        return self.instance.has_fleet

    @cached_property
    def total_demand(self) -> int:
        return int(self.demand.sum())

    @cached_property
    def fewest_vehicles(self) -> int:
        return max(1, -(-self.total_demand // max(1, self.vehicle_capacity)))

    @cached_property
    def cost(self) -> Floats:
        """Of each arc; infinite where there is no road."""
        return self.cost_at(*rates_of(self.instance).min(axis=0))

    def cost_at(self, distance_rate: float, time_rate: float) -> Floats:
        """Of driving each arc."""
        cost = priced(self.lengths(), distance_rate)
        return cost + priced(self.times.copy(), time_rate) if time_rate else cost

    @cached_property
    def handling(self) -> Floats | None:
        return handling_costs(self.instance)

    @cached_property
    def types(self) -> tuple[TypeData, ...]:
        if self.instance.vehicle_types:
            return tuple(starmap(self._type, enumerate(self.instance.vehicle_types)))
        room, sites = (
            (self.vehicle_capacity, self.capacities[0, 1:]),
            np.ones(self.n + self.m, np.bool_),
        )
        rules = self.resources, self.windows
        return (TypeData(*room, self.vehicle_cost, self.n, sites, *rules, self._own_cost()),)

    def _own_cost(self) -> Callable[[], Floats]:
        cost = self.cost  # a reference to the data itself would be a cycle, and keep it in memory
        return lambda: cost

    def _type(self, index: int, kind: VehicleType) -> TypeData:
        instance, limits, held = (
            self.instance,
            limits_of(self.instance, kind),
            self.capacities[index],
        )
        sites = allowed_sites(instance, kind)
        sites[: self.n] &= (np.vstack([self.demand, self.further_demand]) <= held[:, None]).all(
            axis=0
        )
        most = self.n if kind.max_vehicles is None else min(self.n, kind.max_vehicles)
        rules, fixed = (
            (self._resources(limits), self._windows(limits)),
            instance.periods * kind.fixed_cost,
        )
        cost = partial(replace(self)._type_cost, index, sites)
        return TypeData(int(held[0]), held[1:], fixed, most, sites, *rules, cost)

    def _type_cost(self, index: int, sites: Flags) -> Floats:
        distance_rate, time_rate = rates_of(self.instance)[index]
        cost, half = (
            self.cost_at(distance_rate, time_rate),
            time_rate * service_times(self.instance) / 2,
        )
        cost += half[:, None] + half
        cost[~sites], cost[:, ~sites] = math.inf, math.inf
        return self._drivable(cost)

    @cached_property
    def limits(self) -> Limits:
        return loosest_limits(self.instance)

    @cached_property
    def resources(self) -> dict[str, Resource]:
        """Those that are limited, by name."""
        return self._resources(self.limits)

    @cached_property
    def windows(self) -> Windows | None:
        return self._windows(self.limits)

    def _resources(self, limits: Limits) -> dict[str, Resource]:
        if not route_limits(limits):
            return {}
        length = self._length if limits.max_route_length is not None else self.times
        time = self.times if limits.max_route_duration is not None else length
        return resources_of(self.instance, limits, length, time, self.restricted)

    def _windows(self, limits: Limits) -> Windows | None:
        timed = self.instance.has_windows
        return Windows.of(self.instance, limits, self.times, self.restricted) if timed else None

    @property
    def route_rules(self) -> list[Resource | Windows]:
        """All that a route must keep to, besides its load."""
        return [*self.resources.values(), *filter(None, [self.windows])]

    @cached_property
    def _length(self) -> Floats:
        return self.lengths()

    @cached_property
    def times(self) -> Floats:
        """Of driving each arc."""
        matrix, speed = self.instance.time_matrix, self.instance.limits.speed
        if matrix is not None:
            return np.where(self.lengths() < math.inf, self._in_order(matrix), math.inf)
        return self._length if speed == 1 else self.lengths() / speed

    def _in_order(self, matrix: Floats) -> Floats:
        order = np.roll(np.arange(self.n + self.m), -self.m)
        return self._drivable(matrix[np.ix_(order, order)])

    def _drivable(self, matrix: Floats) -> Floats:
        matrix[self.n :, self.n :] = 0
        np.fill_diagonal(matrix, 0)
        return matrix

    def lengths(self) -> Floats:
        """Of each arc, in a new matrix."""
        instance = self.instance
        if instance.matrix is not None:
            return self._in_order(instance.matrix)
        points = np.roll([(site.x, site.y) for site in instance.sites], -self.m, axis=0)
        return self._drivable(distances(points, instance.distance))

    @cached_property
    def symmetric(self) -> bool:
        """Whether an arc costs the same in either direction, by every vehicle type."""
        instance, given = self.instance, []
        if instance.matrix is not None:
            given.append(self.lengths() if instance.vehicle_types else self.cost)
        if instance.time_matrix is not None and "time costs" in instance.features:
            given.append(self.times)
        return all((arcs == arcs.T).all() for arcs in given)

    @cached_property
    def reversible(self) -> bool:
        """Whether a route is as good in either direction."""
        if self.instance.has_windows or not self.symmetric:
            return False
        given = self.instance.matrix is not None or self.instance.time_matrix is not None
        spent = (resource.travel for kind in self.types for resource in kind.resources.values())
        return not given or all((arcs == arcs.T).all() for arcs in spent)

    def path(self, tour: Tour) -> list[int]:
        depot = self.n + tour[0] % self.m
        return [depot, *tour[1], depot]

    def type_of(self, home: int) -> TypeData:
        return self.types[home // self.m]

    def too_long(self, tour: Tour) -> bool:
        """Or too late."""
        rules = self.type_of(tour[0]).route_rules if len(tour[1]) else ()
        return not all(rule.allows_return(self.path(tour))[-1] for rule in rules)

    def too_heavy(self, tour: Tour) -> bool:
        stops, held = list(tour[1]), self.capacities[tour[0] // self.m]
        further = self.further_demand[:, stops].sum(axis=1)
        return bool(self.demand[stops].sum() > held[0] or (further > held[1:]).any())

    def overloads(self, tours: Sequence[Tour]) -> Iterator[tuple[int | None, list[int]]]:
        """The customers of each overloaded vehicle (with None) and depot (with its index)."""
        yield from ((None, list(tour[1])) for tour in tours if self.too_heavy(tour))
        for depot in dict.fromkeys(home % self.m for home, _ in tours):
            served = [stop for home, stops in tours if home % self.m == depot for stop in stops]
            if self.demand[served].sum() > self.capacity[depot]:
                yield depot, served

    def admits(self, tours: Sequence[Tour]) -> bool:
        """Whether they keep to the capacities, the limits and the roads."""
        return not any(self.overloads(tours)) and self.cost_of(tours) < math.inf

    def cost_of(self, tours: Iterable[Tour]) -> float:
        """It is infinite if they leave the roads or break a limit. Loads are not looked at."""
        used = [(home, stops) for home, stops in tours if len(stops)]
        types, depots = np.divmod(np.array([home for home, _ in used], np.int64), self.m)
        if self.rules.limits_counts and not self.rules.allows_counts(depots):
            return math.inf
        runs = zip(self.types, np.bincount(types, minlength=len(self.types)).tolist(), strict=True)
        fixed = sum(
            kind.fixed_cost * count if count <= kind.most else math.inf for kind, count in runs
        )
        if any(map(self.too_long, used)):
            return math.inf
        travel = sum(cost for tour in used for cost in self.variable_costs(tour))
        return float(
            travel + sum(self.opening_cost[depot] for depot in set(depots.tolist())) + fixed
        )

    def variable_costs(self, tour: Tour) -> Iterator[float]:
        """Of its arcs, and of handling its customers."""
        cost = self.type_of(tour[0]).cost
        yield from (cost[arc] for arc in pairwise(self.path(tour)))
        if self.handling is not None:
            yield from self.handling[tour[0] % self.m, list(tour[1])]

    def solution(self, tours: Iterable[Tour]) -> Solution:
        depots, customers = self.instance.depots, self.instance.customers
        types: list[str | None] = [kind.id for kind in self.instance.vehicle_types] or [None]
        ordered = sorted(
            (home % self.m, list(stops), home // self.m) for home, stops in tours if len(stops)
        )
        return Solution(
            [Route(depots[j].id, [customers[i].id for i in s], types[t]) for j, s, t in ordered]
        )

    def tours(self, solution: Solution) -> list[Tour]:
        """A route that names no vehicle type gets the first."""
        instance, used = self.instance, (route for route in solution.routes if route.customers)
        depots = {depot.id: j for j, depot in enumerate(instance.depots)}
        customers = {customer.id: i for i, customer in enumerate(instance.customers)}
        types = {kind.id: self.m * t for t, kind in enumerate(instance.vehicle_types)}
        return [
            (
                depots[r.depot] + types.get(r.vehicle_type or "", 0),
                [customers[c] for c in r.customers],
            )
            for r in used
        ]
