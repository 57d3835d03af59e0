"""The one place that says what a route costs, and by how much it breaks each rule."""

from typing import NamedTuple

import numpy as np

from .....runtime.kernels.compiled import inline
from .....runtime.kernels.records import at
from ... import constants
from ..penalties import LENGTH, MISFIT, TIME
from ..records import Search
from .state import Rich, RouteState
from .tables import MISPLACED, VehicleTerms


class Way(NamedTuple):
    """A route's sums, which no vehicle type changes."""

    travel: float  # in the search's own costs
    length: float
    drive: float
    service: float
    duration: float  # with the waiting
    lateness: float  # its warp by the windows alone
    reloaded: float  # 1 for a further trip. A trip has the length and the times of its whole day


class Worth(NamedTuple):
    cost: float  # on top of the search's own
    warp: float
    overlength: float
    misfit: float


@inline
def evaluate(vehicle: VehicleTerms, way: Way, handling: float, misfit: float) -> Worth:
    """A route that takes too long pays as if it were late."""
    time = vehicle.drive_rate * way.drive + vehicle.service_rate * way.service
    fixed = vehicle.reload_cost if way.reloaded else vehicle.fixed_cost
    return Worth(
        fixed + vehicle.travel_rate * way.travel + time + handling,
        max(way.lateness, way.duration - vehicle.max_duration),
        max(0.0, way.length - vehicle.max_length),
        misfit,
    )


@inline
def penalised(search: Search, worth: Worth) -> float:
    penalty = search.penalty
    limits = penalty[TIME].price * worth.warp + penalty[LENGTH].price * worth.overlength
    return worth.cost + limits + penalty[MISFIT].price * worth.misfit


@inline
def way_of(route: RouteState) -> Way:
    sums = route.travel, route.length + route.other_length, route.drive, route.service
    return Way(*sums, route.duration, route.lateness, route.reloaded)


@inline
def worth_of(route: RouteState) -> Worth:
    return Worth(route.cost, route.warp, route.overlength, route.misfit)


@inline
def misfit_of(rich: Rich, depot: int, vehicle: int, row: int, added: int) -> float:
    """By further loads and by access, in about what one customer adds. Both rows are cargo."""
    tables = rich.tables
    refusals, misfit = 1 - tables.based[np.uint64(depot), np.uint64(vehicle)], 0.0
    if rich.rules.cargo:
        own = rich.cargo[np.uint64(row)]
        more = rich.cargo[np.uint64(added)]
        loads = len(tables.weights)
        refusals += own[MISPLACED]
        if len(own) > 1 + loads:
            refusals += own[1 + loads + vehicle] + more[1 + loads + vehicle]
        if added < len(tables.off_limits):
            refusals += tables.off_limits[added, depot]
        for load in range(loads):
            over = own[1 + load] + more[1 + load] - tables.room[vehicle, load]
            misfit += tables.weights[load] * max(0, over)
    return float(misfit + constants.REFUSAL_MISFIT * refusals)


@inline
def nobody(rich: Rich) -> int:
    """The row of no cargo."""
    return len(rich.cargo) - 1


@inline
def carry(rich: Rich, row: int, depot: int, customer: int, sign: int) -> None:
    """Cargo merges by adding."""
    if rich.rules.cargo:
        own, more = rich.cargo[np.uint64(row)], rich.cargo[np.uint64(customer)]
        for place in range(len(own)):
            own[place] += sign * more[place]
        if len(rich.tables.off_limits):
            own[MISPLACED] += sign * rich.tables.off_limits[customer, depot]


@inline
def worth_as(
    rich: Rich, depot: int, vehicle: int, way: Way, load: int, row: int, added: int
) -> Worth:
    handling = at(rich.tables.depot, depot).handling * load
    misfit = misfit_of(rich, depot, vehicle, row, added)
    return evaluate(at(rich.vehicle, vehicle), way, handling, misfit)


@inline
def depot_index(search: Search, head: int) -> int:
    return at(search.node, head).site - len(search.near)
