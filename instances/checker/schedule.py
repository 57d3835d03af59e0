"""One route as it is driven: its legs, its loads and its times."""

import math
from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from ..instance import Customer, Depot, Instance
from ..limits import TOLERANCE
from .arithmetic import distance_between, exact


class Schedule(NamedTuple):
    """One route as it is driven. The way home is its last leg, and a missing road is infinite.

    It leaves at the earliest of the times that make it shortest. `arrivals` and `starts` have an
    entry for each customer, and one for the return.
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


def load_of(customers: Iterable[Customer]) -> Fraction:
    return Fraction(sum(exact(customer.demand) for customer in customers))


def schedule_of(instance: Instance, home: int, visits: list[int]) -> Schedule:
    """The depot and the customers are given by their positions."""
    stops = [len(instance.depots) + visit for visit in visits]
    legs, depot = list(pairwise([home, *stops, home])), instance.depots[home]
    distances = [distance_between(instance, *leg) for leg in legs]
    costs = [d if d == math.inf else instance.cost_per_distance * d for d in distances]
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
    return Schedule(depot, customers, distances, costs, length, busy + waiting, *timing, least)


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
    if math.inf in times:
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
