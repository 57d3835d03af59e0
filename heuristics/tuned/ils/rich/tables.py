"""An instance's further rules as kernels read them. A table that no rule needs is empty."""

import math
from typing import NamedTuple

import numpy as np

from .....instances.values.arrays import Flags, Floats, Ints
from .....runtime.kernels.by_reference import by_reference
from .....runtime.kernels.records import Record, Records, column
from .....runtime.problem_data.data import ProblemData
from .....runtime.problem_data.vehicle_types import TypeData
from .segments import StoredSegment

MISPLACED = 0  # the column of a route's cargo that counts who does not allow its depot
NEVER = 1e150  # a latest time that no day reaches


class InForce(Record):
    """Which work the rules call for."""

    routes: bool  # whether routes are evaluated at present
    may_rest: bool  # whether they need not be while all are far from their limits
    windows: bool
    time_is_cost: bool
    lengths: bool  # whether a route's length is summed
    driving: bool  # and its time on the road
    measured: bool  # whether a detour's cost and warp do not tell all that it adds
    quotes: bool  # whether joining a route depends on its vehicle type or its depot
    cargo: bool
    days: bool  # whether a route is a trip in a vehicle's day, which has its own pace and shift
    trips: bool  # whether a day may have several
    most_days: int
    shares: bool  # whether some depots share a capacity
    counts: bool  # whether the next three can bind
    most_routes: int
    least_depots: int
    most_depots: int


class VehicleTerms(Record):
    capacity: int
    most: int
    routes: int
    fixed_cost: float  # this and the next three are paid on top of the search's own costs
    travel_rate: float  # for a unit of those
    drive_rate: float
    service_rate: float
    max_length: float
    max_duration: float
    reload_cost: float  # in place of the fixed cost
    reload_time: float
    max_trips: int
    pace: float  # by which the times of the legs are multiplied
    earliest: float  # this and the next are its shift
    latest: float


class DepotTerms(Record):
    handling: float  # for a unit of load
    counted: int  # whether it counts towards the limits on depots
    barred: int  # whether it has no vehicle
    most_days: int
    truck: int  # this and the next are the rooms that it shares; room 0 has no limit
    plant: int


@by_reference
class RuleTables(NamedTuple):
    """All searches share them."""

    length: Floats
    time: Floats
    time_to: Floats  # the transpose
    window: Records[StoredSegment]  # of each site alone; without windows it has only the service
    # Customer × `MISPLACED`, the further loads, and then whether it bars each vehicle type.
    cargo: Ints
    room: Ints  # type × further load
    weights: Floats  # of a unit of each in a misfit
    off_limits: Flags  # customer × depot
    based: Flags  # depot × type
    depot: Records[DepotTerms]
    release: Floats
    shared: Ints  # the capacity of each room
    home_depot: Ints  # this and the next two are the `Homes`
    home_type: Ints
    home_number: Ints


def rules_in_force(data: ProblemData) -> InForce:
    own, rules, timed = InForce.zero(), data.rules, data.windows is not None
    lengths, durations = (
        any(name in t.resources for t in data.types) for name in ("length", "duration")
    )
    paid = any(_rates(data, vehicle)[1] for vehicle in data.types)
    own.routes, own.may_rest = rules.limits_routes or rules.mixed, not (timed or rules.mixed)
    own.days, own.trips, own.most_days = rules.daily, rules.most_trips > 1, rules.most_days
    own.windows, own.lengths = timed or rules.daily, lengths
    own.driving = paid or (durations and not own.windows)
    own.time_is_cost = timed and not data.arcs.has_matrix and data.arcs.times is data.cost
    own.measured, own.quotes = lengths or durations or paid or rules.daily, rules.mixed
    own.cargo = bool(len(data.demands) > 1 or _bars(data).any() or _off_limits(data).any())
    own.shares = bool(data.shared)
    own.counts, own.most_routes = rules.limits_counts, rules.most_routes
    own.least_depots, own.most_depots = rules.least_depots, rules.most_depots
    return own


def vehicle_terms(data: ProblemData) -> Records[VehicleTerms]:
    terms = VehicleTerms.zeros(len(data.types))
    for own, vehicle in zip(terms, data.types, strict=True):
        limits = {name: resource.limit for name, resource in vehicle.resources.items()}
        # A lone type's number is that of all routes, which has its own penalty.
        own.capacity, own.most = vehicle.capacity, vehicle.most if len(terms) > 1 else 2**62
        own.fixed_cost = vehicle.fixed_cost - data.vehicle_cost
        own.travel_rate, own.drive_rate = _rates(data, vehicle)
        own.service_rate, own.max_length = vehicle.service_rate, limits.get("length", math.inf)
        windows = vehicle.windows
        own.max_duration = windows.max_duration if windows else limits.get("duration", math.inf)
        own.reload_cost, own.max_trips = vehicle.reload_cost - data.vehicle_cost, vehicle.max_trips
        own.reload_time, own.pace = vehicle.pace.reload_time, 1 / vehicle.pace.speed_factor
        opens, closes = windows.shift if windows else (0.0, math.inf)
        own.earliest, own.latest = opens, min(max(opens, closes), NEVER)
    return terms


def _rates(data: ProblemData, vehicle: TypeData) -> tuple[float, float]:
    """For a unit of the search's own costs, and for a unit of time on top of that."""
    own, mean = vehicle.rates, data.rates
    if data.arcs.given_times is None:  # driving is then only more distance
        own, mean = (
            r._replace(distance=r.distance + r.time / data.arcs.speed, time=0.0)
            for r in (own, mean)
        )
    factor = own.distance / mean.distance if mean.distance else 1.0
    return factor - 1, own.time - factor * mean.time


def rule_tables(data: ProblemData) -> RuleTables:
    rules, (n, further), none = rules_in_force(data), (data.n, data.demands[1:]), np.zeros((0, 0))
    time = _times(data) if rules.windows or rules.driving else none
    bars, off_limits = _bars(data), _off_limits(data)
    based = np.array([vehicle.sites[n:] for vehicle in data.types]).T | (len(data.types) == 1)
    cargo = np.hstack([np.zeros((n, 1), np.int64), further.T, bars if bars.any() else bars[:, :0]])
    tables = (
        _clipped(data, data.arcs.lengths, "length") if rules.lengths else none,
        time,
        time.T if data.arcs.has_matrix else time,
        _windows(data, time),
        cargo,
        data.capacities[:, 1:],
        1 / np.maximum(1, further.mean(axis=1)),
        off_limits if off_limits.any() else off_limits[:0],
        based,
        _depot_terms(data),
        data.windows.release if data.windows else np.zeros(n + data.m),
        np.array([2**62, *(own.capacity for own in data.shared)]),
        *data.homes,
    )
    return RuleTables(*(np.ascontiguousarray(table) for table in tables))


def _bars(data: ProblemData) -> Flags:
    """Customer × type, where it is not simply too heavy."""
    barred = ~np.array([vehicle.sites[: data.n] | (not vehicle.most) for vehicle in data.types])
    fits = (data.demands <= data.capacities[:, :, None]).all(axis=1)
    return np.asarray((barred & fits).T)


def _off_limits(data: ProblemData) -> Flags:
    return np.zeros((0, 0), np.bool_) if data.handling is None else np.isinf(data.handling.T)


def _times(data: ProblemData) -> Floats:
    times = data.arcs.times
    if not (
        data.windows or data.rules.daily or any(_rates(data, vehicle)[1] for vehicle in data.types)
    ):
        return _clipped(data, times, "duration")
    if not data.arcs.lacks_roads:
        return times
    # A missing road has its own penalty, and a finite time gives no NaN.
    return np.asarray(np.minimum(times, times.max(where=times < math.inf, initial=0)))


def _clipped(data: ProblemData, spent: Floats, name: str) -> Floats:
    """A big-M would leave the running sums no digits, and twice any limit forbids an arc too."""
    most = 2 * max(t.resources[name].limit for t in data.types if name in t.resources) or 1.0
    return np.minimum(spent, most) if data.arcs.has_matrix else spent


def _windows(data: ProblemData, time: Floats) -> Records[StoredSegment]:
    """An open end becomes one that no route could reach, so that no NaN arises."""
    own = StoredSegment.zeros(data.n + data.m)
    column(own, StoredSegment.duration)[:] = service = data.arcs.service
    column(own, StoredSegment.latest)[:] = NEVER * data.rules.daily
    if windows := data.windows:
        never = 2 * (windows.earliest.max() + (data.n + 1) * (time.max() + service.max()))
        never = NEVER if data.rules.daily else never
        column(own, StoredSegment.earliest)[:] = windows.earliest
        column(own, StoredSegment.latest)[:] = windows.latest.clip(windows.earliest, max(never, 1))
    return own


def _depot_terms(data: ProblemData) -> Records[DepotTerms]:
    terms = DepotTerms.zeros(data.m)
    column(terms, DepotTerms.counted)[:] = data.rules.counted
    column(terms, DepotTerms.barred)[:] = data.rules.vehicles == 0
    column(terms, DepotTerms.most_days)[:] = data.rules.depot_days
    for room, own in enumerate(data.shared, 1):
        column(terms, (DepotTerms.truck, DepotTerms.plant)[own.level])[list(own.depots)] = room
    if data.handling is not None:
        loads = np.isfinite(data.handling) @ data.demand
        column(terms, DepotTerms.handling)[:] = data.finite_handling.sum(axis=1) / loads.clip(1)
    return terms
