"""An instance as the solvers see it: a cost matrix, and loads in integers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...instances.instance import Instance
from ...instances.limits import Limits
from ...instances.solution import Route, Solution
from ...instances.values.arrays import Flags, Floats, Ints
from .arcs import ArcData
from .loads import IntegerLoads, vehicles_of
from .resources import Resource
from .rules import Rules
from .vehicle_types import TypeData, handling_costs, loosest_limits, rates_of, type_data
from .windows import Windows

Tour = tuple[int, Sequence[int]]  # a home and its customers, each counted from 0

_KEPT = ("arcs", "resources", "windows", "handling")  # by a copy at other costs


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
        rules, loads = Rules.of(instance), IntegerLoads.of(instance, restricted)
        opening = np.array([depot.opening_cost - depot.closing_cost for depot in instance.depots])
        fixed = min((vehicle.fixed_cost for vehicle in vehicles_of(instance)), default=0.0)
        return cls(
            instance,
            loads.demands[0],
            loads.depot_capacities(instance, rules.vehicles.tolist()),
            int(loads.capacities[:, 0].max()),
            opening * rules.counted,
            instance.periods * fixed,
            rules,
            loads.rounded,
            restricted,
            loads.demands[1:],
            loads.capacities,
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
        ends = np.cumsum([count * sites**2, self.m, count])
        arcs, opening, fixed, handling = np.split(costs, ends)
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
    def arcs(self) -> ArcData:
        return ArcData(self.instance, self.restricted)

    @cached_property
    def cost(self) -> Floats:
        """Of each arc; infinite where there is no road."""
        return self.arcs.cost_at(*rates_of(self.instance).min(axis=0))

    @cached_property
    def handling(self) -> Floats | None:
        return handling_costs(self.instance)

    @cached_property
    def finite_handling(self) -> Floats:
        """Depot × customer, with 0 where there is none or the customer does not allow the depot."""
        if self.handling is None:
            return np.zeros((self.m, self.n))
        return np.where(self.handling < math.inf, self.handling, 0)

    @cached_property
    def demands(self) -> Ints:
        """The demand and then the further loads × customer."""
        return np.vstack([self.demand, self.further_demand])

    @cached_property
    def types(self) -> tuple[TypeData, ...]:
        if self.instance.vehicle_types:
            return tuple(
                type_data(self.arcs, t, self.demands, own) for t, own in enumerate(self.capacities)
            )
        cost, sites = self.cost, np.ones(self.n + self.m, np.bool_)
        vehicle = self.vehicle_capacity, self.capacities[0, 1:], self.vehicle_cost, self.n
        return (TypeData(*vehicle, sites, self.resources, self.windows, lambda: cost),)

    @cached_property
    def limits(self) -> Limits:
        return loosest_limits(self.instance)

    @cached_property
    def resources(self) -> dict[str, Resource]:
        """Those that are limited, by name."""
        return self.arcs.resources(self.limits)

    @cached_property
    def windows(self) -> Windows | None:
        return self.arcs.windows(self.limits)

    @cached_property
    def symmetric(self) -> bool:
        """Whether an arc costs the same in either direction, by every vehicle type."""
        instance, given = self.instance, []
        if instance.matrix is not None:
            given.append(self.arcs.lengths() if instance.vehicle_types else self.cost)
        if instance.time_matrix is not None and "time costs" in instance.features:
            given.append(self.arcs.times)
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
        loads = self.demands[:, list(tour[1])].sum(axis=1)
        return bool((loads > self.capacities[tour[0] // self.m]).any())

    def overloads(self, tours: Sequence[Tour]) -> Iterator[tuple[int | None, list[int]]]:
        """The customers of each overloaded vehicle (with None) and depot (with its index)."""
        yield from ((None, list(tour[1])) for tour in tours if self.too_heavy(tour))
        by_depot: dict[int, list[int]] = {}
        for home, stops in tours:
            by_depot.setdefault(home % self.m, []).extend(stops)
        for depot, served in by_depot.items():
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
        fixed = sum(t.fixed_cost * count if count <= t.most else math.inf for t, count in runs)
        if any(map(self.too_long, used)):
            return math.inf
        travel = sum(cost for tour in used for cost in self.variable_costs(tour))
        opening = sum(self.opening_cost[depot] for depot in set(depots.tolist()))
        return float(travel + opening + fixed)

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

        def tour(route: Route) -> Tour:
            home = depots[route.depot] + types.get(route.vehicle_type or "", 0)
            return home, [customers[name] for name in route.customers]

        return list(map(tour, used))
