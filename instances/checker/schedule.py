"""One route as it is driven: its legs, its loads and its times."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..instance import Customer, Depot, Instance
from ..limits import TOLERANCE
from ..vehicles import VehicleType
from .arithmetic import distance_between, exact


class Schedule(NamedTuple):
    """One route as it is driven. The way home is its last leg, and a missing road is infinite.

    It leaves at the earliest of the times that make it shortest. `arrivals` and `starts` have an
    entry for each customer, and one for the return. Its costs are those of all periods.
    """

    depot: Depot
    customers: list[Customer]
    distances: list[float]
    travel_costs: list[float]
    length: float
    duration: float
    departure: float
    arrivals: list[float]
    starts: list[float]
    least_duration: float  # if it also uses the tolerance of each window
    vehicle_type: VehicleType | None
    vehicle_cost: float
    time_cost: float
    handling_cost: float


def load_of(customers: Iterable[Customer], name: str | None = None) -> Fraction | int:
    """Their demand, or their further load of that name."""
    loads = (c.demand if name is None else c.demands.get(name, 0.0) for c in customers)
    return sum(map(exact, loads))


def schedule_of(
    instance: Instance, home: int, visits: list[int], kind: VehicleType | None
) -> Schedule:
    """The depot and the customers are given by their positions."""
    stops = [len(instance.depots) + visit for visit in visits]
    legs, depot = list(pairwise([home, *stops, home])), instance.depots[home]
    distances = [distance_between(instance, *leg) for leg in legs]
    own_rate = kind.cost_per_distance if kind else None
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
    delay, waiting = _best_delay(depot, customers, times, 0)
    departure = (depot.earliest or 0) + delay
    timing = departure, *_drive(departure, customers, times)
    least = busy + _best_delay(depot, customers, times, TOLERANCE)[1]
    way = depot, customers, distances, costs, length, busy + waiting
    return Schedule(
        *way, *timing, least, kind, *_other_costs(instance, kind, depot, customers, busy)
    )


def _other_costs(
    instance: Instance,
    kind: VehicleType | None,
    depot: Depot,
    customers: list[Customer],
    busy: float,
) -> tuple[float, float, float]:
    """Of the vehicle, its time and the handling."""
    vehicle, periods = kind or instance.vehicle, instance.periods
    fixed = vehicle.fixed_cost if vehicle else 0.0
    time = kind.cost_per_time * busy if kind and busy < math.inf else 0.0
    handling = depot.handling_cost and depot.handling_cost * float(load_of(customers))
    return periods * fixed, periods * time, periods * handling


def _drive(
    departure: float, customers: list[Customer], times: list[float]
) -> tuple[list[float], list[float]]:
    """The arrivals, and the starts of service. The last of each is the return."""
    arrivals, starts = [departure + times[0]], []
    for customer, onward in zip(customers, times[1:], strict=True):
        starts.append(max(arrivals[-1], customer.earliest or 0))
        arrivals.append(starts[-1] + customer.service_time + onward)
    return arrivals, [*starts, arrivals[-1]]


def _best_delay(
    depot: Depot, customers: list[Customer], times: list[float], tolerance: float
) -> tuple[float, float]:
    """How much later than its depot opens a route should leave, and how long it then still waits.

    Leaving later saves waiting, until some stop would be late (Savelsbergh, 1992).
    """
    if math.inf in times or not any(customer.earliest for customer in customers):
        return 0.0, 0.0
    sites: list[Depot | Customer] = [*customers, depot]
    waited, slack = 0.0, math.inf
    arrivals, starts = _drive(depot.earliest or 0, customers, times)
    for site, arrival, start in zip(sites, arrivals, starts, strict=True):
        waited += start - arrival
        if site.latest is not None:
            slack = min(slack, waited + site.latest * (1 + tolerance) - start)
    delay = max(0.0, min(slack, waited))
    return delay, waited - delay
