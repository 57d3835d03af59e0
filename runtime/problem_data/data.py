"""An instance as the solvers see it: arrays of costs, and of loads in integers."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

import numpy as np

from ...instances.errors import InputError
from ...instances.instance import NETWORK, Instance
from ...instances.solution import Route, Solution
from ...instances.values.arrays import Flags, Floats, Ints
from .arcs import ArcData, Rates
from .loads import IntegerLoads
from .resources import Pace, Resource, RouteLimits
from .rules import Rules
from .supply import SharedRoom, SupplyData, SupplyPlan
from .vehicle_types import Homes, TypeData
from .windows import Windows

Tour = tuple[int, Sequence[int]]  # a home and its customers, each counted from 0. It is one trip


class Ids(NamedTuple):
    """Only for turning routes into a `Solution` and back."""

    depots: Sequence[str]
    customers: Sequence[str]
    types: Sequence[str | None]


@dataclass(frozen=True, eq=False)
class ProblemData:
    """Node i < n is a customer and node n + j is depot j.

    Integer loads make 0.1 + 0.2 fit 0.3 in every method. Without a fleet, `vehicle_capacity` is
    the total demand, so that it never binds. A depot's `capacity` is no more than its vehicles
    carry. No cost here includes `rules.sunk_cost`.

    The vehicles' capacity, costs and limits here are the most lenient of any type. Where the rules
    are `typed` they are thus a relaxation, and `types` has the true ones. Where vehicles reload,
    that relaxation has a route for each trip.

    Where numbers must be rounded, this is a relaxation too: it admits all that the checker does, so
    its bounds and its infeasibility hold. A restricted one admits only what the checker does, and
    proves nothing.

    With a `supply`, all else here is only the second echelon, and `under` gives its plain problems.
    """

    ids: Ids
    arcs: ArcData
    rules: Rules
    types: Sequence[TypeData]
    demands: Ints  # the demand and then the further loads × customer
    rounded: Flags  # the customers whose demands are no whole number of units
    capacity: Ints
    stated_capacity: Floats  # this and the next are in the user's unit, for the thesis's formulas
    stated_demand: float
    opening_cost: Floats
    handling: Floats | None  # depot × customer; infinite where the customer does not allow it
    rates: Rates  # of `cost`
    table: Floats | None = None  # the cost of each arc, in place of the rates
    supply: SupplyData | None = None
    shared: Sequence[SharedRoom] = ()

    @classmethod
    def of(cls, instance: Instance, restricted: bool = False) -> "ProblemData":
        if beyond := sorted(instance.features & NETWORK):
            raise InputError(f"{instance.name} has {' and '.join(beyond)}, which this cannot take")
        rules, loads = Rules.of(instance), IntegerLoads.of(instance, restricted)
        arcs, depots = ArcData.of(instance, restricted), instance.depots
        types = [TypeData.of(instance, t, loads, arcs) for t in range(len(instance.fleet))]
        named: list[str | None] = [vehicle.id for vehicle in instance.vehicle_types]
        capacity = loads.depot_capacities(instance, rules.vehicles.tolist())
        supply = SupplyData.of(instance, loads)
        return cls(
            Ids([d.id for d in depots], [c.id for c in instance.customers], named or [None]),
            arcs,
            rules,
            types,
            loads.demands,
            loads.rounded,
            capacity.clip(max=supply.largest_delivery) if supply else capacity,
            np.array([depot.capacity for depot in depots]),
            sum(customer.demand for customer in instance.customers),
            np.array([depot.opening_cost - depot.closing_cost for depot in depots]) * rules.counted,
            _handling_costs(instance),
            Rates(*np.min([vehicle.rates for vehicle in types], axis=0).tolist()),
            supply=supply,
        )

    def at_depots(self, depots: Ints, rents: Floats, all_used: bool = False) -> "ProblemData":
        """The plain problem with only these depots, at these opening costs."""
        sites = np.r_[: self.n, self.n + depots]
        arcs = self.arcs.in_order(sites)
        return replace(
            self,
            ids=self.ids._replace(depots=[self.ids.depots[j] for j in depots.tolist()]),
            arcs=arcs,
            rules=self.rules.at_depots(depots, all_used),
            types=[vehicle.on(arcs, sites) for vehicle in self.types],
            capacity=self.capacity[depots],
            stated_capacity=self.stated_capacity[depots],
            opening_cost=rents,
            handling=None if self.handling is None else self.handling[depots],
            supply=None,
        )

    def under(self, plan: SupplyPlan) -> "ProblemData":
        """The plain problem that is left. Its costs leave out the plan and its depots' rents."""
        place = plan.depots.index
        shared = [own._replace(depots=frozenset(map(place, own.depots))) for own in plan.rooms]
        plain = self.at_depots(np.array(plan.depots), np.zeros(len(plan.depots)), all_used=True)
        return replace(plain, shared=shared)

    @property
    def lacks_depots(self) -> bool:
        """Whether they are too small, or some customer allows none of them."""
        barred = self.handling is not None and np.isinf(self.handling).all(axis=0).any()
        return bool(barred) or sum(self.capacity.tolist()) < self.total_demand

    def loads(self, tours: Iterable[Tour]) -> Ints:
        """Of each depot."""
        loads = np.zeros(self.m, np.int64)
        for home, stops in tours:
            loads[self.depot_of(home)] += self.demand[list(stops)].sum()
        return loads

    def price_of(self, solution: Solution) -> float:
        """The cost of both echelons; infinite unless it admits them."""
        tours = self.tours(solution)
        plan = self.supply.plan_of(solution, self.capacity) if self.supply else None
        data = replace(self, shared=list(plan.rooms)) if plan else self
        cost = self.cost_of(tours) + (plan.cost if plan else 0)
        return math.inf if any(data.overloads(tours)) else cost

    def in_order(self, customers: Ints) -> "ProblemData":
        """The same problem, with its customers numbered otherwise."""
        sites = np.r_[customers, self.n : self.n + self.m]
        arcs = self.arcs.in_order(sites)
        return replace(
            self,
            ids=self.ids._replace(customers=[self.ids.customers[i] for i in customers.tolist()]),
            arcs=arcs,
            types=[vehicle.on(arcs, sites) for vehicle in self.types],
            demands=self.demands.take(customers, axis=1),
            rounded=self.rounded[customers],
            handling=None if self.handling is None else self.handling.take(customers, axis=1),
        )

    def all_costs(self) -> Floats:
        """Every number that a solution's cost may be a sum of."""
        arcs, fixed = [t.cost.ravel() for t in self.types], self.fixed_costs.ravel()
        handling = np.zeros(0) if self.handling is None else self.handling.ravel()
        return np.concatenate([*arcs, self.opening_cost, fixed, handling])

    @property
    def fixed_costs(self) -> Floats:
        """Of a first trip, and where vehicles reload of a further one, × type."""
        costs = np.array([(vehicle.fixed_cost, vehicle.reload_cost) for vehicle in self.types]).T
        return costs[: 1 + (self.rules.most_trips > 1)]

    def with_all_costs(self, costs: Floats) -> "ProblemData":
        """They are laid out as by `all_costs`, and must be symmetric if these are."""
        count, sites = len(self.types), self.n + self.m
        ends = np.cumsum([count * sites**2, self.m, self.fixed_costs.size])
        arcs, opening, fixed, handling = np.split(costs, ends)
        tables = arcs.reshape(count, sites, sites)
        reloads = fixed[count:].tolist() or [0.0] * count
        parts = zip(self.types, tables, fixed[:count].tolist(), reloads, strict=True)
        return replace(
            self,
            types=[replace(t, table=own, fixed_cost=f, reload_cost=r) for t, own, f, r in parts],
            opening_cost=opening,
            handling=handling.reshape(self.m, self.n) if len(handling) else None,
            table=tables.min(axis=0),
        )

    @property
    def n(self) -> int:
        return self.arcs.n

    @property
    def m(self) -> int:
        return len(self.capacity)

    @property
    def fleet(self) -> bool:
        return self.rules.fleet

    @cached_property
    def homes(self) -> Homes:
        return Homes.of(len(self.types), self.m, self.rules.most_trips > 1)

    @cached_property
    def demand(self) -> Ints:
        return np.asarray(self.demands[0])

    @cached_property
    def capacities(self) -> Ints:
        """Type × the demand and then the further loads."""
        return np.array([[t.capacity, *t.capacities] for t in self.types], np.int64)

    @cached_property
    def vehicle_capacity(self) -> int:
        return max(vehicle.capacity for vehicle in self.types)

    @cached_property
    def vehicle_cost(self) -> float:
        """The least that a trip pays."""
        reloads = (vehicle.reload_cost for vehicle in self.types if vehicle.max_trips > 1)
        return min([*(vehicle.fixed_cost for vehicle in self.types), *reloads])

    @cached_property
    def total_demand(self) -> int:
        return int(self.demand.sum())

    @cached_property
    def fewest_vehicles(self) -> int:
        return max(1, -(-self.total_demand // max(1, self.vehicle_capacity)))

    @cached_property
    def cost(self) -> Floats:
        """Of each arc; infinite where there is no road."""
        return self.arcs.cost_at(self.rates) if self.table is None else self.table

    @cached_property
    def finite_handling(self) -> Floats:
        """Depot × customer, with 0 where there is none or the customer does not allow the depot."""
        if self.handling is None:
            return np.zeros((self.m, self.n))
        return np.where(self.handling < math.inf, self.handling, 0)

    @cached_property
    def limits(self) -> RouteLimits:
        """Those that every route keeps, whatever its type."""
        return RouteLimits(*np.max([vehicle.limits for vehicle in self.types], axis=0).tolist())

    @cached_property
    def resources(self) -> dict[str, Resource]:
        """Those that are limited, by name."""
        return self.arcs.resources(self.limits, self._pace)

    @cached_property
    def windows(self) -> Windows | None:
        return self.arcs.windows(self.limits, self._pace)

    @property
    def _pace(self) -> Pace:
        return Pace(max(vehicle.pace.speed_factor for vehicle in self.types))

    @cached_property
    def symmetric(self) -> bool:
        """Whether an arc costs the same in either direction, by every vehicle type."""
        given = []
        if self.arcs.given_lengths is not None:
            given.append(self.arcs.lengths if self.rules.typed else self.cost)
        if self.arcs.given_times is not None and any(t.rates.time for t in self.types):
            given.append(self.arcs.times)
        return all((arcs == arcs.T).all() for arcs in given)

    @cached_property
    def reversible(self) -> bool:
        """Whether a route is as good in either direction."""
        if self.arcs.hours or not self.symmetric:
            return False
        spent = {name: own.travel for t in self.types for name, own in t.resources.items()}
        return not self.arcs.has_matrix or all((arcs == arcs.T).all() for arcs in spent.values())

    def depot_of(self, home: int) -> int:
        return int(self.homes.depot[home])

    def type_of(self, home: int) -> TypeData:
        return self.types[int(self.homes.vehicle_type[home])]

    def days(self, tours: Iterable[Tour]) -> list[list[Tour]]:
        """Each vehicle's trips. A further one whose vehicle has no other begins a day."""
        days: list[list[Tour]] = []
        for home, stops in (tour for tour in tours if len(tour[1])):
            if days and home == self.homes.further(days[-1][0][0]):
                days[-1].append((home, stops))
            else:
                days.append([(self.homes.first(home), stops)])
        return days

    def day_of(self, home: int, trips: Iterable[Sequence[int]]) -> list[Tour]:
        first, further = self.homes.first(home), self.homes.further(home)
        return [(further if number else first, stops) for number, stops in enumerate(trips)]

    def path(self, *day: Tour) -> list[int]:
        depot = self.n + self.depot_of(day[0][0])
        return [depot, *(site for _, stops in day for site in (*stops, depot))]

    def too_long(self, *day: Tour) -> bool:
        """Whether it breaks a limit on its trips, its length or its duration, or a time window."""
        vehicle = self.type_of(day[0][0])
        rules = vehicle.route_rules if len(day[0][1]) else ()
        fits = (rule.allows_return(self.path(*day))[-1] for rule in rules)
        return len(day) > vehicle.max_trips or not all(fits)

    def too_heavy(self, tour: Tour) -> bool:
        loads = self.demands[:, list(tour[1])].sum(axis=1)
        return bool((loads > self.capacities[self.homes.vehicle_type[tour[0]]]).any())

    def overloads(self, tours: Sequence[Tour]) -> Iterator[tuple[list[int], list[int]]]:
        """The depots and customers of each overload. That of a vehicle has no depot."""
        yield from (([], list(tour[1])) for tour in tours if self.too_heavy(tour))
        by_depot: dict[int, list[int]] = {}
        for home, stops in tours:
            by_depot.setdefault(self.depot_of(home), []).extend(stops)
        rooms = [([depot], self.capacity[depot]) for depot in by_depot]
        for depots, room in (*rooms, *((sorted(own.depots), own.capacity) for own in self.shared)):
            served = [customer for depot in depots for customer in by_depot.get(depot, ())]
            if self.demand[served].sum() > room:
                yield depots, served

    def admits(self, tours: Sequence[Tour]) -> bool:
        """Whether they keep to the capacities, the limits and the roads."""
        return not any(self.overloads(tours)) and self.cost_of(tours) < math.inf

    def cost_of(self, tours: Iterable[Tour]) -> float:
        """It is infinite if they leave the roads or break a limit. Loads are not looked at."""
        days = self.days(tours)
        homes = np.array([day[0][0] for day in days], np.int64)
        types, depots = self.homes.vehicle_type[homes], self.homes.depot[homes]
        if self.rules.limits_counts and not self.rules.allows_counts(depots):
            return math.inf
        runs = zip(self.types, np.bincount(types, minlength=len(self.types)).tolist(), strict=True)
        fixed = sum(t.fixed_cost * count if count <= t.most else math.inf for t, count in runs)
        if any(starmap(self.too_long, days)):
            return math.inf
        fixed += sum(self.type_of(home).reload_cost for day in days for home, _ in day[1:])
        travel = sum(cost for day in days for tour in day for cost in self.variable_costs(tour))
        opening = sum(self.opening_cost[depot] for depot in set(depots.tolist()))
        return float(travel + opening + fixed)

    def variable_costs(self, tour: Tour) -> Iterator[float]:
        """Of its arcs, and of handling its customers."""
        path = np.array(self.path(tour))
        if self.rules.typed:
            yield from self.type_of(tour[0]).cost_between(path[:-1], path[1:])
        else:
            yield from self.cost[path[:-1], path[1:]]
        if self.handling is not None:
            yield from self.handling[self.depot_of(tour[0]), path[1:-1]]

    def solution(self, tours: Iterable[Tour]) -> Solution:
        (depots, customers, types), type_at = self.ids, self.homes.vehicle_type
        days = ((day[0][0], [list(stops) for _, stops in day]) for day in self.days(tours))
        return Solution(
            [
                Route(depots[j], (), types[t], [[customers[i] for i in own] for own in trips])
                for j, trips, t in sorted((self.depot_of(h), own, type_at[h]) for h, own in days)
            ]
        )

    def tours(self, solution: Solution) -> list[Tour]:
        """A route that names no vehicle type gets the first."""
        depots, customers, types = ({name: k for k, name in enumerate(ids)} for ids in self.ids)

        def day(route: Route) -> list[Tour]:
            home = self.homes.number[types.get(route.vehicle_type, 0), depots[route.depot]]
            trips = [[customers[name] for name in trip] for trip in route.trips]
            # Where no vehicle reloads, each trip needs its own.
            return (
                self.day_of(home, trips)
                if self.rules.most_trips > 1
                else [(int(home), t) for t in trips]
            )

        return [tour for route in solution.routes for tour in day(route)]


def _handling_costs(instance: Instance) -> Floats | None:
    if not instance.features & {"handling costs", "allowed depots"}:
        return None
    rates = [
        instance.periods * (depot.handling_cost + depot.inbound_cost) for depot in instance.depots
    ]
    costs = np.outer(rates, [customer.demand for customer in instance.customers])
    for column, customer in zip(costs.T, instance.customers, strict=True):
        if customer.depots:
            column[[depot.id not in customer.depots for depot in instance.depots]] = math.inf
    return costs
