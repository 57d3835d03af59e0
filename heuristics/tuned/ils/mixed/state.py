"""What a search knows of a mixed fleet. Without one it has None, which Numba compiles away.

The search's own costs are those of a vehicle at the types' mean rates, and its own capacity is the
largest. Each route's type and depot add to that, and are booked here.
"""

import math
from typing import NamedTuple

import numpy as np

from .....instances.values.arrays import Flags, Floats, Ints
from .....runtime.kernels.by_reference import by_reference
from .....runtime.kernels.records import Record, Records, column
from .....runtime.problem_data.data import ProblemData
from .....runtime.problem_data.resources import loosest, service_times
from .....runtime.problem_data.vehicle_types import rates_of
from ... import tuning
from ..limits import UNITS, Penalty

_NO_LIMIT = 2**62


class TypeState(Record):
    capacity: int
    most: int
    routes: int
    fixed_cost: float  # this and the next three are paid on top of the search's own costs
    travel_rate: float  # for a unit of those
    drive_rate: float
    service_rate: float
    max_duration: float  # with waiting, where there are windows


class MixedRoute(Record):
    kind: int  # its vehicle type
    travel: float
    drive: float
    service: float
    handling: float
    misplaced: int  # its customers that do not allow its depot
    cost: float  # this and the next two are its part of the totals
    overload: int
    misfit: float
    touched_at: int  # the last perturbation that has changed it
    quoted_at: int  # the last customer that has asked for the next two
    quoted_kind: int
    charge: float


class MixedTotals(Record):
    cost: float
    misfit: float  # by further loads, limits and access, in about what one customer adds
    misfit_routes: int
    surplus: int  # routes beyond the numbers of their types
    spare: int  # vehicles that run no route
    surplus_price: float
    touched: int
    quotes: int


@by_reference
class FleetTables(NamedTuple):
    """What all searches can share. A table that no rule needs is empty."""

    arcs: Ints  # resource × site × site, of those on whose limit the types differ
    amounts: Ints  # customer × those resources and then the further loads; the last row is 0
    limits: Ints  # type × the same
    weights: Floats  # of a unit of each in a misfit
    bars: Flags  # customer × type; the last row bars none
    based: Flags  # depot × type
    drive: Floats  # the time of each arc
    service: Floats
    handling: Floats  # customer × depot
    off_limits: Flags


@by_reference
class MixedState(NamedTuple):
    tables: FleetTables
    kind: Records[TypeState]
    route: Records[MixedRoute]  # by head
    used: Ints  # head × the columns of `amounts`
    barred: Ints  # head × type: its customers that do not allow it
    touched: Ints  # the heads that the current perturbation has changed
    totals: MixedTotals
    penalty: Penalty  # for a unit of misfit


def fleet_tables(data: ProblemData, near: Ints) -> FleetTables | None:
    """`near` has a few neighbours of each customer."""
    if not data.rules.mixed:
        return None
    n, sites = data.n, np.array([kind.sites for kind in data.types])
    arcs, limits, steps = _differing_resources(data, near)
    loads = np.pad(data.further_demand.T, ((0, 1), (len(arcs), 0)))
    usual = np.r_[steps, data.further_demand.mean(axis=1)]
    bars = np.pad(~sites[:, :n].T, ((0, 1), (0, 0)))
    restricted = any(customer.vehicle_types for customer in data.instance.customers)
    handling = np.zeros((0, data.m)) if data.handling is None else data.handling.T
    tables = (
        arcs,
        loads,
        np.hstack([limits, data.capacities[:, 1:]]),
        1 / np.maximum(1, usual),
        bars[:, : None if restricted else 0],
        sites[:, n:].T,
        _drive_times(data),
        service_times(data.instance),
        np.minimum(handling, handling.max(axis=1, where=handling < np.inf, initial=0)[:, None]),
        np.isinf(handling),
    )
    return FleetTables(*(np.array(table, order="C") for table in tables))


def _differing_resources(data: ProblemData, near: Ints) -> tuple[Ints, Ints, list[float]]:
    """Their arcs, each type's limits, and a short arc. The search's own limits hold the others."""
    arcs, limits, steps = [], [], []
    for name in ("length", "duration"):
        own = [kind.resources.get(name) for kind in data.types]
        stated = [math.inf if resource is None else resource.limit for resource in own]
        if len(set(stated)) > 1 and (widest := loosest(own)):
            arcs.append(widest.in_units(UNITS, 2 * UNITS)[0])
            scale = UNITS / (widest.limit or 1)
            limits.append([int(min(limit * scale, _NO_LIMIT)) for limit in stated])
            short = np.take_along_axis(arcs[-1][: data.n], near, axis=1)
            steps.append(
                max(tuning.SHORTEST_EDGE * UNITS, short.sum(dtype=float) / max(1, short.size))
            )
    table = np.array(arcs) if arcs else np.zeros((0, 1, 1), np.int64)
    return table, np.array(limits, np.int64).reshape(-1, len(data.types)).T, steps


def _drive_times(data: ProblemData) -> Floats:
    if not _rates(data)[1].any():
        return np.zeros((0, 0))
    # A missing road has its own penalty.
    return np.where(data.arcs.times < math.inf, data.arcs.times, 0)


def _rates(data: ProblemData) -> tuple[Floats, Floats, Floats]:
    """Of each type, as in `TypeState`."""
    rates = rates_of(data.instance)
    distance, time = rates.T.copy()
    if data.instance.time_matrix is None:  # driving is then only more distance
        distance, time = distance + time / data.instance.limits.speed, np.zeros(len(rates))
    factor = distance / distance.mean() if distance.any() else np.ones(len(rates))
    return factor - 1, time - factor * time.mean(), rates[:, 1]


def new_mixed(data: ProblemData, tables: FleetTables | None, nodes: int) -> MixedState | None:
    if tables is None:
        return None
    kinds = TypeState.zeros(len(data.types))
    for state, kind in zip(kinds, data.types, strict=True):
        state.capacity, state.most = kind.capacity, kind.most
        state.fixed_cost = kind.fixed_cost - data.vehicle_cost
        state.max_duration = kind.windows.max_duration if kind.windows else math.inf
    rates = TypeState.travel_rate, TypeState.drive_rate, TypeState.service_rate
    for field, values in zip(rates, _rates(data), strict=True):
        column(kinds, field)[:] = values
    used, barred = (np.zeros((nodes, t.shape[1]), np.int64) for t in (tables.amounts, tables.bars))
    totals = MixedTotals.zero()
    totals.spare = sum(kind.most for kind in data.types)
    scratch = used, barred, np.zeros(nodes, np.int64), totals
    return MixedState(tables, kinds, MixedRoute.zeros(nodes), *scratch, Penalty.zero())
