"""Reasons why some customer cannot be served within the limits on a route, or in time."""

import numpy as np

from ....instances.display import more_like_it
from ....instances.instance import Instance
from ....instances.values.arrays import Flags
from ....instances.values.times import clock_text
from ..data import ProblemData
from ..reach import fit_alone, shortest_ways
from ..windows import Windows


def out_of_reach(instance: Instance, data: ProblemData) -> str:
    if not data.rules.limits_routes or fit_alone(data).any(axis=1).all():
        return ""
    for what, resource in data.resources.items():
        trips = np.add(*shortest_ways(data, resource.on_arcs()))[: data.n]
        if beyond := int((trips > resource.limit).sum()):
            name = instance.customers[int(trips.argmax())].id
            stated = data.limits._asdict()
            return (
                f"customer {name!r} is out of reach: a route to it has a {what} of at least "
                f"{trips.max():.12g}, but max_route_{what} is {stated[what]:.12g}"
            ) + more_like_it(beyond)
    return _out_of_time(instance, data, data.windows) if data.windows else ""


def _out_of_time(instance: Instance, data: ProblemData, windows: Windows) -> str:
    def when(time: float) -> str:
        return clock_text(time, instance.time_unit) if instance.clock_times else f"{time:.12g}"

    depots = np.flatnonzero(data.rules.vehicles).tolist()
    first, last = windows.narrowed(data.n, depots)
    missed = np.flatnonzero(first > last)
    if not len(missed):
        return ""
    # One that only lies behind another that is missed is not the cause.
    index = missed[first[missed].argmin()]
    customer, late = instance.customers[index], first > windows.latest[: data.n]
    start = float(_on_users_clock(data, windows, late).narrowed(data.n, depots)[0][index])
    if start == np.inf:
        reason = "no vehicle can reach it by way of customers that are served in time"
    elif customer.latest is not None and late[index]:
        latest = when(customer.latest)
        reason = f"no vehicle is there before {when(start)}, but its latest time is {latest}"
    else:
        reason = f"a vehicle that serves it at {when(start)} cannot be back at a depot in time"
    return f"customer {customer.id!r} cannot be served in time: {reason}{more_like_it(len(missed))}"


def _on_users_clock(data: ProblemData, windows: Windows, late: Flags) -> Windows:
    """Enough to tell the earliest starts, on ways that pass no customer who is served `late`."""
    assert data.arcs.hours
    latest = np.append(np.where(late, -1, np.inf), np.full(data.m, np.inf))
    earliest, release = data.arcs.hours.earliest[: len(latest)], data.arcs.hours.release
    return windows._replace(earliest=earliest, latest=latest, release=release)
