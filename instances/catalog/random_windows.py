"""Random time windows that a generated instance can meet."""

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..values.arrays import Floats
from ..values.distances import distances
from ..values.validation import finite

# As distances on the square of side 1,000, in about the proportions of Solomon's set R1.
_DAY, _SERVICE = 3000, 100


def with_windows(
    instance: Instance, share: float, service: float | None, random: np.random.RandomState
) -> Instance:
    if not 0 < finite(share, "windows") <= 1:
        raise InputError(f"windows is a share of the day, above 0 and at most 1, not {share:g}")
    speed, n = instance.limits.speed, len(instance.customers)
    service = _SERVICE / speed if service is None else finite(service, "service_time")
    points = np.array([(site.x, site.y) for site in instance.sites[-n:] + instance.sites[:-n]])
    times = distances(points, instance.distance) / speed
    if instance.has_fleet:
        # As Solomon (1987) does: at any time at which the nearest depot could serve the customer.
        trip, day = times[n:, :n].min(axis=0), _DAY / speed + 2 * service
        centres = random.uniform(trip, day - trip - service)
    else:
        centres, day = _visits(instance, times, service, random)
    halves = share * day * random.uniform(0.25, 0.75, n)
    digits = max(0, 3 - math.floor(math.log10(day)))
    earliest = np.floor((centres - halves).clip(0) * 10**digits) / 10**digits
    latest, closing = (np.ceil(time * 10**digits) / 10**digits for time in (centres + halves, day))
    customers = [
        replace(customer, service_time=service, earliest=start, latest=min(end, closing))
        for customer, start, end in zip(instance.customers, earliest, latest, strict=True)
    ]
    depots = [replace(depot, earliest=0, latest=closing) for depot in instance.depots]
    return replace(instance, depots=depots, customers=customers)


def with_release_times(instance: Instance, share: float, random: np.random.RandomState) -> Instance:
    """A vehicle from the nearest depot can still serve each customer."""
    if not 0 < finite(share, "release_times") <= 1:
        raise InputError(f"release_times is a share, above 0 and at most 1, not {share:g}")
    if not (instance.has_windows and instance.has_fleet):
        raise InputError("release_times needs windows and vehicles; give those too")
    m, points = len(instance.depots), np.array([(site.x, site.y) for site in instance.sites])
    ways = distances(points, instance.distance)[:m, m:].min(axis=0) / instance.limits.speed
    closing, customers = instance.depots[0].latest or 0, []
    for customer, way in zip(instance.customers, ways.tolist(), strict=True):
        last = min(customer.latest or 0, closing - way - customer.service_time) - way
        time = float(f"{0.999 * share * last * random.uniform(0.5, 1):.4g}") * random.randint(2)
        customers.append(replace(customer, release_time=max(0, time)))
    return replace(instance, customers=customers)


def _visits(
    instance: Instance, times: Floats, service: float, random: np.random.RandomState
) -> tuple[Floats, float]:
    """The starts and the end of a greedy solution: so few vehicles meet no random windows."""
    n, m = len(instance.customers), len(instance.depots)
    room, starts = np.array([depot.capacity for depot in instance.depots]), np.zeros(n)
    places, clocks = n + np.arange(m), np.zeros(m)
    for customer in random.permutation(n):
        arrivals, demand = clocks + times[places, customer], instance.customers[customer].demand
        depot = np.where(room >= demand, arrivals, np.inf).argmin()
        starts[customer], places[depot] = arrivals[depot], customer
        clocks[depot], room[depot] = arrivals[depot] + service, room[depot] - demand
    return starts, float((clocks + times[places, n + np.arange(m)]).max())
