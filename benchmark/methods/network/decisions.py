"""What is decided of a network, and the plain instance of one day that follows from that.

In it each size is a depot of its own, and the day pays its share of the rents that are not sure.
So the days' optima, with the sure rents, add up to a bound for all networks under these decisions.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ....instances.instance import Instance
from ....instances.sites import Customer, Depot, Size
from ....instances.solution import Route, Solution, SupplyRoute
from ....runtime.run import Run

DayId = str | None
Visit = tuple[str, DayId]  # under single sourcing its day is None, and stands for all


class DayResult(NamedTuple):
    """`bound` is infinite if the day is proven impossible. The solution has its cost."""

    solution: Solution | None
    bound: float = 0.0
    proven: bool = False
    message: str = ""


PlainSolver = Callable[[Instance, Run], DayResult]


class SiteChoice(NamedTuple):
    """With no size left, it is closed."""

    depot: Depot
    sizes: tuple[Size, ...]
    opened: bool

    @property
    def sure_cost(self) -> float:
        return min(s.opening_cost for s in self.sizes) if self.opened else self.depot.closing_cost


class DayPlan(NamedTuple):
    """`sizes` has those that its routes use, by depot."""

    routes: Sequence[Route]
    sizes: Mapping[str, Sequence[Size]]
    supply: Sequence[SupplyRoute]


@dataclass(frozen=True)
class Decisions:
    instance: Instance
    sites: Mapping[str, SiteChoice]
    depots: Mapping[Visit, frozenset[str]]  # that may serve it, where that is decided

    @classmethod
    def of(cls, instance: Instance) -> "Decisions":
        return cls(
            instance, {d.id: SiteChoice(d, d.options, d.must_open) for d in instance.depots}, {}
        )

    def with_site(self, depot: str, sizes: Sequence[Size], opened: bool) -> "Decisions":
        choice = SiteChoice(self.sites[depot].depot, tuple(sizes), opened)
        return replace(self, sites={**self.sites, depot: choice})

    def with_room(self, share: float, day: DayId) -> "Decisions":
        """Only that share of each capacity, or what its own customers need on that day."""
        own = self
        customers = self.instance.by_day[day].customers
        for name, site in self.sites.items() if share < 1 else ():
            tied = math.fsum(
                c.demand for c in customers if self.allowed(self.visit(c.id, day)) == {name}
            )
            sizes = [
                replace(s, capacity=min(s.capacity, max(share * s.capacity, tied)))
                for s in site.sizes
            ]
            own = own.with_site(name, sizes, site.opened)
        return own

    def visit(self, customer: str, day: DayId) -> Visit:
        return customer, None if self.instance.single_sourcing else day

    def allowed(self, visit: Visit) -> frozenset[str]:
        return self.depots.get(visit, frozenset(self.sites))

    def with_depots(self, depots: Mapping[Visit, frozenset[str]]) -> "Decisions":
        return replace(self, depots={**self.depots, **depots})

    def following(self, plan: DayPlan) -> "Decisions":
        """A later day may still enlarge a depot, and pays only the difference."""
        own = self
        for name, (used,) in plan.sizes.items():
            larger = [size for size in own.sites[name].sizes if size.capacity >= used.capacity]
            own = own.with_site(name, larger, True)
        unused = [name for name, site in own.sites.items() if not site.opened]
        if len(own.sites) - len(unused) >= (self.instance.limits.max_depots or math.inf):
            for name in unused:
                own = own.with_site(name, (), False)
        stops = ((route, customer) for route in plan.routes for customer in route.customers)
        return own.with_depots({own.visit(c, r.day): frozenset([r.depot]) for r, c in stops})

    @property
    def sure_cost(self) -> float:
        return math.fsum(site.sure_cost for site in self.sites.values())

    def on(self, day: DayId, share: float) -> "PlainDay":
        return PlainDay(self, day, share)


class PlainDay:
    """It has no `instance` if some customer has no depot left."""

    def __init__(self, decisions: Decisions, day: DayId, share: float) -> None:
        self._day, whole = day, decisions.instance.by_day[day]
        # A closed depot stays, with no vehicle, so that the types' lists of depots stay valid.
        built = [
            (place, site, size)
            for place, site in enumerate(decisions.sites.values())
            for size in site.sizes or site.depot.options[:1]
        ]
        self._built = {str(k): (site.depot.id, size) for k, (_, site, size) in enumerate(built)}
        self.instance: Instance | None = None
        allowed = [self._depots_of(customer, decisions) for customer in whole.customers]
        if [] in allowed:
            return
        pairs = zip(whole.customers, allowed, strict=True)
        self.instance = whole.with_sites(
            [*(place for place, _, _ in built), *range(len(whole.depots), len(whole.sites))],
            depots=[
                _as_depot(str(k), site, size, share) for k, (_, site, size) in enumerate(built)
            ],
            customers=[replace(customer, depots=own, current_depot="") for customer, own in pairs],
            vehicle_types=[
                replace(t, depots=t.depots and self._names_of(t.depots))
                for t in whole.vehicle_types
            ],
            limits=replace(whole.limits, min_depots=None),
        )

    def _depots_of(self, customer: Customer, decisions: Decisions) -> list[str] | None:
        allowed = decisions.allowed(decisions.visit(customer.id, self._day))
        allowed &= frozenset(customer.depots or allowed)
        return self._names_of(allowed) if len(allowed) < len(decisions.sites) else None

    def _names_of(self, depots: frozenset[str] | Sequence[str]) -> list[str]:
        return [name for name, (depot, _) in self._built.items() if depot in depots]

    def plan(self, solution: Solution) -> DayPlan:
        sizes = dict[str, list[Size]]()
        for depot, size in map(self._built.__getitem__, solution.open_depots):
            sizes.setdefault(depot, []).append(size)
        routes = [replace(r, depot=self._built[r.depot][0], day=self._day) for r in solution.routes]
        supply = [
            SupplyRoute(own.plant, [self._built[depot][0] for depot in own.depots])
            for own in solution.supply_routes
        ]
        return DayPlan(routes, sizes, supply)

    def start(self, routes: Sequence[Route], sizes: Mapping[str, str]) -> Solution:
        """This day's part of a network's routes, each depot at that size if it may have it."""
        names = {depot: name for name, (depot, _) in self._built.items()}
        names |= {d: name for name, (d, size) in self._built.items() if sizes.get(d) == size.id}
        own = (route for route in routes if route.day == self._day)
        return Solution([replace(route, depot=names[route.depot], day=None) for route in own])


def _as_depot(name: str, site: SiteChoice, size: Size, share: float) -> Depot:
    depot, rent = site.depot, share * (size.opening_cost - site.sure_cost) if site.sizes else 0
    terms = {"earliest": depot.earliest, "latest": depot.latest, "inbound_cost": depot.inbound_cost}
    vehicles = depot.max_vehicles if site.sizes else 0
    plain = Depot(name, size.capacity, rent, depot.x, depot.y, vehicles)
    return replace(plain, handling_cost=size.handling_cost or 0, **terms)  # type: ignore[arg-type]


def shares_of(instance: Instance) -> dict[DayId, float]:
    """Of the rents, by how often each day is run."""
    total = math.fsum(day.periods for day in instance.by_day.values())
    return {name: day.periods / total for name, day in instance.by_day.items()}


def visits_of(instance: Instance) -> int:
    """On all its days."""
    return sum(len(day.demand) for day in instance.days) or len(instance.customers)
