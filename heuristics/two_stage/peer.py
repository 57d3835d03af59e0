"""The call to PyVRP, and the model in the integers that it counts in."""

import math
import warnings
from collections.abc import Sequence
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...instances.errors import InputError
from ...instances.values.arrays import Floats, Ints
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.problem_data.resources import Resource, loosest
from ...runtime.problem_data.vehicle_types import TypeData
from ...runtime.problem_data.windows import Windows
from ...runtime.processes.forked import answer_in_time
from ...runtime.run import Run
from ..roads import Roads

try:
    import pyvrp
except ImportError:
    raise InputError("two-stage needs PyVRP: install lrpbench with the extra [peers]") from None

_INTEGER_COST = 1000  # of a typical trip to a depot
_INTEGER_LEG = 2000  # a typical leg's length or time, where routes are limited in that
_INTEGER_LOAD = 1000  # the largest of a mixed fleet, so that the top penalty outweighs any vehicle
_DEAREST_RATE = 20  # where PyVRP's distances must be lengths, and so rates are whole numbers
_LARGEST = 1e11
_GRACE_SECONDS = 1.0  # PyVRP looks at the clock only between two steps, and one may never end


class Vehicles(NamedTuple):
    """Some that are alike, at one home."""

    home: int
    number: int
    capacity: int


def routed(roads: Roads, customers: Ints, fleet: Sequence[Vehicles], run: Run) -> list[Tour]:
    """Empty if PyVRP finds no routes."""
    if not fleet:
        return []
    search = partial(_solved, _model(roads, customers, fleet), run)
    routes = answer_in_time(search, run, _GRACE_SECONDS) if roads.data.rules.typed else search()
    days = (
        (fleet[k].home, [customers[own].tolist() for own in trips]) for k, trips in routes or ()
    )
    return [tour for home, trips in days for tour in roads.data.day_of(home, trips)]


def _solved(model: Any, run: Run) -> list[tuple[int, list[list[int]]]]:
    steps = iter(range(run.iterations or 10**18))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # PyVRP warns when it finds nothing feasible
        best: Any = pyvrp.solve(
            model, lambda _: run.over or next(steps, None) is None, run.seed % 2**32, False
        ).best
    routes = best.routes() if best.is_feasible() else ()
    trips = (
        groupby((stop for stop in r if stop.is_client()), lambda stop: stop.trip) for r in routes
    )
    stops = ([[stop.idx for stop in trip] for _, trip in own] for own in trips)
    return [(route.vehicle_type(), own) for route, own in zip(routes, stops, strict=True)]


def _model(roads: Roads, customers: Ints, fleet: Sequence[Vehicles]) -> Any:
    """Vehicles reload at a twin of their depot, and the arcs into it carry the reload."""
    data, types = roads.data, [roads.data.type_of(own.home) for own in fleet]
    depots, bases = np.unique([data.depot_of(own.home) for own in fleet], return_inverse=True)
    twins = slice(len(depots), len(depots) * (1 + (data.rules.most_trips > 1)))
    nodes = np.r_[np.resize(data.n + depots, twins.stop), customers]
    kinds = {_profile(vehicle): vehicle for vehicle in types}
    loads, rooms = _loads(data, customers, fleet)
    distances, costs = _costs(roads, nodes, twins, types, list(kinds.values()))
    units = _units(data.windows or loosest(t.resources.get("duration") for t in types), nodes)
    windows = [_window(data.windows, node, units) for node in nodes]
    for node, window in zip(customers, windows[twins.stop :], strict=True):
        if data.windows:
            release = math.ceil(data.windows.release[node] * units)
            window["release_time"] = min(release, window["tw_late"])
    vehicles = [
        {"start_depot": k, "end_depot": k, "profile": list(kinds).index(_profile(t)), **cost}
        | _window(t.windows, nodes[k], units)
        | _route_limit("shift_duration", t.resources.get("duration"), units)
        | {"reload_depots": [twins.start + k] * (t.max_trips > 1), "max_reloads": t.max_trips - 1}
        for k, cost, t in zip(bases.tolist(), costs, types, strict=True)
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in nodes],
        [pyvrp.Client(k, load, **windows[k]) for k, load in enumerate(loads.tolist(), twins.stop)],
        [pyvrp.Depot(k, **windows[k]) for k in range(twins.stop)],
        [
            pyvrp.VehicleType(own.number, rooms[k].tolist(), **vehicles[k])
            for k, own in enumerate(fleet)
        ],
        distances,
        [_times(vehicle, nodes, twins, units) for vehicle in kinds.values()],
    )


def _profile(vehicle: TypeData) -> tuple[object, ...]:
    return vehicle.rates, vehicle.pace.speed_factor, vehicle.pace.reload_time, vehicle.reload_cost


def _loads(data: ProblemData, customers: Ints, fleet: Sequence[Vehicles]) -> tuple[Ints, Ints]:
    """Customer × load, and vehicles × load. To bar some is a load that only they cannot take."""
    types = [data.type_of(own.home) for own in fleet]
    loads = np.vstack([data.demands[:, customers], [~t.sites[customers] for t in types]]).T
    rooms = np.array([[own.capacity, *t.capacities] for own, t in zip(fleet, types, strict=True)])
    rooms = np.hstack([rooms, len(customers) * (1 - np.eye(len(fleet), dtype=int))])
    loads, rooms = (table[:, loads.any(axis=0)] for table in (loads, rooms))
    unit = 1 + loads.max(axis=0) // 10**6
    factor = np.maximum(1, _INTEGER_LOAD * unit // loads.max(axis=0)) if data.rules.typed else 1
    return -(-loads // unit) * factor, rooms // unit * factor


def _costs(
    roads: Roads, nodes: Ints, twins: slice, types: Sequence[TypeData], kinds: Sequence[TypeData]
) -> tuple[list[Ints], list[dict[str, int]]]:
    """PyVRP's distances for each of the `kinds`, and what each type pays and may drive."""
    data, lengths = roads.data, [vehicle.resources.get("length") for vehicle in types]
    if longest := loosest(lengths):
        units, rates = _units(longest, nodes), [t.rates.distance for t in types]
        whole = (_DEAREST_RATE if len(set(rates)) > 1 else 1) / (max(rates) or 1e-9)
        matrices, scale = [_in_units(_spent(longest, nodes), units)] * len(kinds), whole * units
        terms = [
            {"unit_distance_cost": round(rate * whole)} | _route_limit("max_distance", own, units)
            for rate, own in zip(rates, lengths, strict=True)
        ]
    else:
        trips = np.minimum(data.cost[nodes[0], nodes[twins.stop :]], roads.prohibitive)
        scale = _INTEGER_COST / (min(np.median(trips), roads.longest) or 1)
        costs = [data.arcs.cost_between(nodes[:, None], nodes, own.rates) for own in kinds]
        for cost, own in zip(costs, kinds, strict=True):
            cost[twins.stop :, twins] += own.reload_cost
        most = min(roads.prohibitive * scale, _LARGEST)
        matrices = [np.minimum(cost * scale, most).round().astype(np.int64) for cost in costs]
        terms = [{}] * len(types)
    fixed = (round(min(vehicle.fixed_cost * scale, _LARGEST)) for vehicle in types)
    return matrices, [own | {"fixed_cost": cost} for own, cost in zip(terms, fixed, strict=True)]


def _times(vehicle: TypeData, nodes: Ints, twins: slice, units: float) -> Ints:
    arcs = _spent(vehicle.arcs.durations(math.inf, vehicle.pace), nodes)
    arcs[twins.stop :, twins] += vehicle.pace.reload_time
    return _in_units(arcs, units) if units else np.zeros(arcs.shape, np.int64)


def _window(windows: Windows | None, node: int, units: float) -> dict[str, int]:
    if windows is None:
        return {}
    late = math.floor(min(windows.latest[node] * units, _LARGEST))
    return {"tw_early": min(math.ceil(windows.earliest[node] * units), late), "tw_late": late}


def _route_limit(name: str, resource: Resource | None, units: float) -> dict[str, int]:
    """As an argument of PyVRP's vehicle type."""
    return {name: int(min(resource.limit * units, _LARGEST))} if resource else {}


def _spent(spent: Resource | Windows, nodes: Ints) -> Floats:
    """On each arc, with its tail's service."""
    arcs: Floats = spent.travel[np.ix_(nodes, nodes)] + spent.service[nodes, None]
    np.fill_diagonal(arcs, 0)
    return arcs


def _units(spent: Resource | Windows | None, nodes: Ints) -> float:
    """The integers in one unit, or 0 if nothing is limited.

    They do not depend on any limit or window, since one that is far too wide to bind would leave
    the legs no digits.
    """
    if spent is None:
        return 0.0
    arcs = _spent(spent, nodes)
    legs = arcs[(arcs > 0) & (arcs < np.inf)]
    return _INTEGER_LEG / float(np.median(legs)) if len(legs) else 1.0


def _in_units(arcs: Floats, units: float) -> Ints:
    """Rounded up, so that what fits there really does."""
    return np.ceil(np.minimum(arcs * units, _LARGEST)).astype(np.int64)
