"""The depots that a plan has chosen, and how they stand up to a day's orders."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from ...instances import Day, Depot, Instance, Size, Solution
from ...instances.checker import Checker, holds
from ...instances.checker.arithmetic import exact
from .defining import with_ties


@dataclass(frozen=True)
class Network:
    """`sizes` has each open depot's. `depot_of` is empty where a customer's depot may change."""

    instance: Instance
    sizes: Mapping[str, Size]
    depot_of: Mapping[str, str]
    plants: frozenset[str] = frozenset()

    @classmethod
    def of(cls, instance: Instance, solution: Solution) -> "Network":
        served = {customer: r.depot for r in solution.routes for customer in r.customers}
        tied = instance.single_sourcing or not instance.days
        plants = frozenset(route.plant for route in solution.supply_routes)
        return cls(instance, Checker(instance, solution).sizes, served if tied else {}, plants)

    @classmethod
    def of_today(cls, instance: Instance) -> "Network":
        """It needs no plan. A depot that does not say its size has its largest."""
        served = {c.id: c.current_depot for c in instance.customers if c.current_depot}
        present = (depot for depot in instance.depots if depot.id in set(served.values()))
        sizes = {d.id: max(d.options, key=lambda size: size.capacity) for d in present}
        return cls(instance, sizes, served)

    def overflows(self, day: Day) -> dict[str, float]:
        """By how much each depot's own customers order more than it holds."""
        loads, rooms = self.loads(day), ((d, size.capacity) for d, size in self.sizes.items())
        return {d: float(loads[d] - exact(room)) for d, room in rooms if not holds(room, loads[d])}

    def loads(self, day: Day) -> Mapping[str, Fraction | int]:
        loads = defaultdict[str, Fraction | int](int)
        for customer, demand in day.demand.items():
            loads[self.depot_of.get(customer, "")] += exact(demand)
        return loads

    def on(self, day: Day, tied: bool = True) -> Instance:
        """A plain instance, whose cost is that of the day's routes alone."""
        own = self.instance.on(day)
        limits = replace(own.limits, min_depots=None, max_depots=None)
        rooms = ((plant, plant.capacity if plant.id in self.plants else 0) for plant in own.plants)
        own = replace(own, plants=[replace(p, capacity=room, opening_cost=0) for p, room in rooms])
        own = replace(own, depots=list(map(self._as_built, own.depots)), limits=limits)
        return with_ties(own, self.depot_of) if tied and len(self.sizes) > 1 else own

    def _as_built(self, depot: Depot) -> Depot:
        size = self.sizes.get(depot.id, Size(depot.id, 0, 0))
        return replace(
            depot,
            sizes=(),
            current_size="",
            capacity=size.capacity,
            opening_cost=0,
            handling_cost=size.handling_cost or 0,
            must_open=False,
            max_vehicles=depot.max_vehicles if depot.id in self.sizes else 0,
        )
