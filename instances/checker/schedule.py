"""One route as it is driven: its legs, its loads and its times."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..instance import Instance
from ..sites import Customer, Depot
from ..vehicles import VehicleType
from .arithmetic import distance_between, exact
from .timetable import Timetable, timetable_of, without_windows


class Schedule(NamedTuple):
    """One route as it is driven. The way home is its last leg, and a missing road is infinite.

    Its costs are those of all periods.
    """

    depot: Depot
    customers: list[Customer]
    distances: list[float]
    travel_costs: list[float]
    length: float
    duration: float
    times: Timetable
    vehicle_type: VehicleType | None
    vehicle_cost: float
    time_cost: float
    handling_cost: float


def load_of(customers: Iterable[Customer], name: str | None = None) -> Fraction | int:
    """Their demand, or their further load of that name."""
    loads = (c.demand if name is None else c.demands.get(name, 0.0) for c in customers)
    return sum(map(exact, loads))


def schedule_of(
    instance: Instance, home: int, visits: list[int], vehicle: VehicleType | None
) -> Schedule:
    """The depot and the customers are given by their positions."""
    stops = [len(instance.depots) + visit for visit in visits]
    legs, depot = list(pairwise([home, *stops, home])), instance.depots[home]
    distances = [distance_between(instance, *leg) for leg in legs]
    terms = vehicle or instance.fleet[0]
    own_rate = terms.cost_per_distance
    rate = instance.periods * (instance.cost_per_distance if own_rate is None else own_rate)
    costs = [d if d == math.inf else rate * d for d in distances]
    customers, length = [instance.customers[visit] for visit in visits], math.fsum(distances)
    if instance.time_matrix is None:
        speed = instance.limits.speed
        times, driving = [distance / speed for distance in distances], length / speed
    else:
        times = [float(instance.time_matrix[leg]) for leg in legs]
        driving = math.fsum(times)
    busy = driving + math.fsum(customer.service_time for customer in customers)
    steps = [times[0], *(c.service_time + t for c, t in zip(customers, times[1:], strict=True))]
    table = (
        timetable_of(depot, customers, steps) if instance.has_windows else without_windows(steps)
    )
    way = depot, customers, distances, costs, length, busy + math.fsum(table.waits), table
    return Schedule(*way, vehicle, *_other_costs(instance, terms, depot, customers, busy))


def _other_costs(
    instance: Instance, vehicle: VehicleType, depot: Depot, customers: list[Customer], busy: float
) -> tuple[float, float, float]:
    """Of the vehicle, its time and the handling."""
    periods, time = instance.periods, vehicle.cost_per_time * busy if busy < math.inf else 0.0
    handling = depot.handling_cost and depot.handling_cost * float(load_of(customers))
    return periods * vehicle.fixed_cost, periods * time, periods * handling
