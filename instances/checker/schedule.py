"""One route as it is driven: its legs, its loads and its times."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..instance import Instance
from ..sites import Customer, Depot
from ..vehicles import VehicleType
from .arithmetic import distance_between, exact
from .timetable import Gate, Timetable, timetable_of, without_windows


class Schedule(NamedTuple):
    """One route as it is driven. The way home is its last leg, and a missing road is infinite.

    `ends` has the site at which each leg ends. A leg that ends a trip lasts until the vehicle is
    reloaded, and its start is the next trip's departure. The costs are those of all periods.
    """

    depot: Depot
    trips: list[list[Customer]]
    ends: list[Depot | Customer]
    distances: list[float]
    travel_costs: list[float]
    length: float
    duration: float
    times: Timetable
    vehicle_type: VehicleType | None
    vehicle_cost: float
    time_cost: float
    handling_cost: float
    inbound_cost: float
    periods: float

    @property
    def customers(self) -> list[Customer]:
        return [customer for trip in self.trips for customer in trip]


def load_of(customers: Iterable[Customer], name: str | None = None) -> Fraction | int:
    """Their demand, or their further load of that name."""
    loads = (c.demand if name is None else c.demands.get(name, 0.0) for c in customers)
    return sum(map(exact, loads))


def schedule_of(
    instance: Instance, home: int, visits: list[list[int]], vehicle: VehicleType | None
) -> Schedule:
    """The depot and each trip's customers are given by their positions."""
    stops = [k for trip in visits for k in (*(len(instance.depots) + i for i in trip), home)]
    legs, depot = list(pairwise([home, *stops])), instance.depots[home]
    ends, terms = [instance.sites[stop] for stop in stops], vehicle or instance.fleet[0]
    trips = [[instance.customers[i] for i in trip] for trip in visits]
    distances = [distance_between(instance, *leg) for leg in legs]
    own_rate = terms.cost_per_distance
    rate = instance.periods * (instance.cost_per_distance if own_rate is None else own_rate)
    costs, length = [d if d == math.inf else rate * d for d in distances], math.fsum(distances)
    if instance.time_matrix is None:
        speed = instance.limits.speed * terms.speed_factor
        times, driving = [distance / speed for distance in distances], length / speed
    else:
        times = [float(instance.time_matrix[leg]) / terms.speed_factor for leg in legs]
        driving = math.fsum(times)
    services = [0.0, *(getattr(site, "service_time", 0.0) for site in ends[:-1])]
    reloads = [*(terms.reload_time * (site is depot) for site in ends[:-1]), 0.0]
    busy = driving + math.fsum(services + reloads)
    steps = [sum(parts) for parts in zip(services, times, reloads, strict=True)]
    if instance.has_windows:
        table = timetable_of(list(_gates(depot, trips, terms)), steps)
    else:
        table = without_windows(steps)
    way = depot, trips, ends, distances, costs, length, busy + math.fsum(table.waits), table
    customers = [customer for trip in trips for customer in trip]
    return Schedule(
        *way, vehicle, *_other_costs(instance, terms, depot, customers, busy), instance.periods
    )


def closing_time(depot: Depot, vehicle: VehicleType | None) -> float | None:
    """By which a route is back."""
    stated = (getattr(owner, "latest", None) for owner in (depot, vehicle))
    return min((time for time in stated if time is not None), default=None)


def _gates(depot: Depot, trips: list[list[Customer]], vehicle: VehicleType) -> Iterator[Gate]:
    opens = max(depot.earliest or 0.0, vehicle.earliest or 0.0)
    for trip in trips:
        yield Gate(max(opens, *(customer.release_time for customer in trip)))
        yield from (Gate(customer.earliest or 0.0, customer.latest) for customer in trip)
    yield Gate(opens, closing_time(depot, vehicle))


def _other_costs(
    instance: Instance, vehicle: VehicleType, depot: Depot, customers: list[Customer], busy: float
) -> tuple[float, float, float, float]:
    """Of the vehicle, its time, the handling and the supply of the depot."""
    periods, time = instance.periods, vehicle.cost_per_time * busy if busy < math.inf else 0.0
    load = float(load_of(customers)) if depot.handling_cost or depot.inbound_cost else 0.0
    handling, inbound = depot.handling_cost * load, depot.inbound_cost * load
    return periods * vehicle.fixed_cost, periods * time, periods * handling, periods * inbound
