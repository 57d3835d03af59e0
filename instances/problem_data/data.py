"""An instance as the solvers see it: a cost matrix, and loads in integers."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..instance import Instance
from ..solution import Route, Solution
from .distances import distances
from .resources import Resource, resources_of, route_limits
from .rules import Rules
from .windows import Windows

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Tour = tuple[int, Sequence[int]]  # a depot and its customers, each counted from 0

_MOST_UNITS = 2**56  # of all demand, so that the sum of many capacities still fits 64 bits
_LOAD_ROOM = Fraction("1.000000000001")  # the same as the checker's


@dataclass(frozen=True)
class ProblemData:
    """Node i < n is a customer and node n + j is depot j.

    Integer loads make 0.1 + 0.2 fit 0.3 in every method. Without a fleet,
    `vehicle_capacity` is the total demand, so that it never binds. A depot's `capacity` is no more
    than its vehicles carry. No cost here includes `rules.sunk_cost`.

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

    @classmethod
    def of(cls, instance: Instance, restricted: bool = False) -> "ProblemData":
        vehicle, rules = instance.vehicle, Rules.of(instance)
        demand, rounded, units = _integer_loads([c.demand for c in instance.customers], restricted)
        room = units(vehicle.capacity) if vehicle else int(demand.sum())
        capacities = [
            units(d.capacity)
            if d.max_vehicles is None
            else min(units(d.capacity), d.max_vehicles * room)
            for d in instance.depots
        ]
        return cls(
            instance,
            demand,
            np.array(capacities, np.int64),
            room,
            np.array([depot.opening_cost for depot in instance.depots]) * rules.counted,
            vehicle.fixed_cost if vehicle else 0.0,
            rules,
            rounded,
            restricted,
        )

    def with_costs(self, travel: Floats, opening: Floats, vehicle: float) -> "ProblemData":
        """The same loads at other costs, which must be symmetric if these are."""
        other = replace(self, opening_cost=opening, vehicle_cost=vehicle)
        vars(other)["cost"] = travel  # where `cached_property` looks first
        vars(other).update({k: v for k, v in vars(self).items() if k in ("resources", "windows")})
        return other

    @property
    def n(self) -> int:
        return len(self.demand)

    @property
    def m(self) -> int:
        return len(self.capacity)

    @property
    def fleet(self) -> bool:
        return self.instance.vehicle is not None

    @cached_property
    def total_demand(self) -> int:
        return int(self.demand.sum())

    @cached_property
    def fewest_vehicles(self) -> int:
        return max(1, -(-self.total_demand // max(1, self.vehicle_capacity)))

    @cached_property
    def cost(self) -> Floats:
        """Of each arc; infinite where there is no road."""
        # No road stays no road even if distance costs nothing.
        cost, rate = self.lengths(), self.instance.cost_per_distance
        return np.multiply(cost, rate, out=cost, where=rate > 0 or np.isfinite(cost))

    @cached_property
    def resources(self) -> dict[str, Resource]:
        """Those that are limited, by name."""
        if not route_limits(self.instance):
            return {}
        length = self.lengths()
        time = self.windows.travel if self.windows else self._times(length)
        return resources_of(self.instance, length, time, self.restricted)

    @cached_property
    def windows(self) -> Windows | None:
        if not self.instance.has_windows:
            return None
        return Windows.of(self.instance, self._times(self.lengths()), self.restricted)

    @property
    def route_rules(self) -> list[Resource | Windows]:
        """All that a route must keep to, besides its load."""
        return [*self.resources.values(), *filter(None, [self.windows])]

    def _times(self, length: Floats) -> Floats:
        if self.instance.time_matrix is not None:
            return np.where(length < math.inf, self._in_order(self.instance.time_matrix), math.inf)
        return length if self.instance.limits.speed == 1 else length / self.instance.limits.speed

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
        """Whether an arc costs the same in either direction."""
        return self.instance.matrix is None or bool((self.cost == self.cost.T).all())

    @cached_property
    def reversible(self) -> bool:
        """Whether a route is as good in either direction."""
        if self.instance.has_windows or not self.symmetric:
            return False
        given = self.instance.matrix is not None or self.instance.time_matrix is not None
        return not given or all((r.travel == r.travel.T).all() for r in self.resources.values())

    def path(self, tour: Tour) -> list[int]:
        return [self.n + tour[0], *tour[1], self.n + tour[0]]

    def too_long(self, tour: Tour) -> bool:
        """Or too late."""
        rules = self.route_rules if len(tour[1]) else ()
        return not all(rule.allows_return(self.path(tour))[-1] for rule in rules)

    def overloads(self, tours: Sequence[Tour]) -> Iterator[tuple[int | None, list[int]]]:
        """The customers of each overloaded vehicle (with None) and depot (with its index)."""
        for _, stops in tours:
            if self.demand[list(stops)].sum() > self.vehicle_capacity:
                yield None, list(stops)
        for depot in dict(tours):
            served = [stop for home, stops in tours if home == depot for stop in stops]
            if self.demand[served].sum() > self.capacity[depot]:
                yield depot, served

    def admits(self, tours: Sequence[Tour]) -> bool:
        """Whether they keep to the capacities, the limits and the roads."""
        return not any(self.overloads(tours)) and self.cost_of(tours) < math.inf

    def cost_of(self, tours: Iterable[Tour]) -> float:
        """It is infinite if they leave the roads or break a limit. Loads are not looked at."""
        used = [(depot, stops) for depot, stops in tours if len(stops)]
        homes = np.array([depot for depot, _ in used], np.int64)
        if self.rules.limits_counts and not self.rules.allows_counts(homes):
            return math.inf
        if any(map(self.too_long, used)):
            return math.inf
        travel = sum(self.cost[arc] for tour in used for arc in pairwise(self.path(tour)))
        opening = sum(self.opening_cost[depot] for depot in {depot for depot, _ in used})
        return float(travel + opening + self.vehicle_cost * len(used))

    def solution(self, tours: Iterable[Tour]) -> Solution:
        depots, customers = self.instance.depots, self.instance.customers
        ordered = sorted((depot, list(stops)) for depot, stops in tours if len(stops))
        return Solution([Route(depots[j].id, [customers[i].id for i in s]) for j, s in ordered])

    def tours(self, solution: Solution) -> list[Tour]:
        depots = {depot.id: j for j, depot in enumerate(self.instance.depots)}
        customers = {customer.id: i for i, customer in enumerate(self.instance.customers)}
        used = (route for route in solution.routes if route.customers)
        return [(depots[route.depot], [customers[c] for c in route.customers]) for route in used]


def _integer_loads(amounts: list[float], up: bool) -> tuple[Ints, Flags, Callable[[float], int]]:
    """Demands in their largest common unit, which of them are rounded, and a capacity's units."""
    exact = [Fraction(repr(amount)) for amount in amounts]
    scale, total = Fraction(math.lcm(*(amount.denominator for amount in exact))), sum(exact)
    scale /= math.gcd(*(int(amount * scale) for amount in exact)) or 1
    if total * scale > _MOST_UNITS:
        scale = _MOST_UNITS / Fraction(total)
    scaled = [amount * scale for amount in exact]
    demand = np.array(list(map(math.ceil if up else math.floor, scaled)), np.int64)
    everything = int(demand.sum())

    def units(capacity: float) -> int:
        room = Fraction(repr(capacity)) * _LOAD_ROOM
        return everything if room >= total else min(everything, math.floor(room * scale))

    return demand, np.array([amount.denominator > 1 for amount in scaled]), units
