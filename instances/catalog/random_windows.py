"""Random time windows that a generated instance can meet."""

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..instance import Instance
from ..problem_data.data import Floats, ProblemData
from ..values.validation import finite

# As distances on the square of side 1,000, in about the proportions of Solomon's set R1.
_DAY, _SERVICE = 3000, 100


def with_windows(
    instance: Instance, share: float, service: float | None, random: np.random.RandomState
) -> Instance:
    if not 0 < finite(share, "windows") <= 1:
        raise InputError(f"windows is a share of the day, above 0 and at most 1, not {share:g}")
    data, speed = ProblemData.of(instance), instance.limits.speed
    service = _SERVICE / speed if service is None else finite(service, "service_time")
    times, n = data.arcs.lengths() / speed, data.n
    if instance.has_fleet:
        # As Solomon (1987) does: at any time at which the nearest depot could serve the customer.
        trip, day = times[n:, :n].min(axis=0), _DAY / speed + 2 * service
        centres = random.uniform(trip, day - trip - service)
    else:
        centres, day = _visits(data, times, service, random)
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


def _visits(
    data: ProblemData, times: Floats, service: float, random: np.random.RandomState
) -> tuple[Floats, float]:
    """The starts and the end of a greedy solution: so few vehicles meet no random windows."""
    n, room, starts = data.n, data.capacity.copy(), np.zeros(data.n)
    places, clocks = n + np.arange(data.m), np.zeros(data.m)
    for customer in random.permutation(n):
        arrivals = clocks + times[places, customer]
        depot = np.where(room >= data.demand[customer], arrivals, np.inf).argmin()
        starts[customer], places[depot] = arrivals[depot], customer
        clocks[depot], room[depot] = arrivals[depot] + service, room[depot] - data.demand[customer]
    return starts, float((clocks + times[places, n + np.arange(data.m)]).max())
