"""The call to PyVRP, and the model in the integers that it counts in."""

import warnings
from collections.abc import Sequence
from functools import partial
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
    return [(fleet[index].home, customers[stops].tolist()) for index, stops in routes or ()]


def _solved(model: Any, run: Run) -> list[tuple[int, list[int]]]:
    steps = iter(range(run.iterations or 10**18))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # PyVRP warns when it finds nothing feasible
        best: Any = pyvrp.solve(
            model, lambda _: run.over or next(steps, None) is None, run.seed % 2**32, False
        ).best
    routes = best.routes() if best.is_feasible() else ()
    return [(r.vehicle_type(), [stop.idx for stop in r if stop.is_client()]) for r in routes]


def _model(roads: Roads, customers: Ints, fleet: Sequence[Vehicles]) -> Any:
    data = roads.data
    depots, bases = np.unique([data.depot_of(own.home) for own in fleet], return_inverse=True)
    nodes, types = np.r_[data.n + depots, customers], [data.type_of(own.home) for own in fleet]
    loads, rooms = _loads(data, customers, fleet)
    distances, costs = _costs(roads, nodes, len(depots), types)
    shifts = [vehicle.resources.get("duration") for vehicle in types]
    duration, windows, units = _times(data.windows, loosest(shifts), nodes)
    terms = zip(bases.tolist(), costs, shifts, strict=True)
    vehicles = [
        {"start_depot": k, "end_depot": k, **cost, **windows[k]}
        | _route_limit("shift_duration", shift, units)
        for k, cost, shift in terms
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in nodes],
        [pyvrp.Client(k, load, **windows[k]) for k, load in enumerate(loads.tolist(), len(depots))],
        [pyvrp.Depot(k, **windows[k]) for k in range(len(depots))],
        [
            pyvrp.VehicleType(own.number, rooms[k].tolist(), **vehicles[k])
            for k, own in enumerate(fleet)
        ],
        distances,
        [duration] * len(distances),
    )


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
    roads: Roads, nodes: Ints, depots: int, types: Sequence[TypeData]
) -> tuple[list[Ints], list[dict[str, int]]]:
    """PyVRP's matrices of distances, and what each type pays and may drive."""
    data, lengths = roads.data, [vehicle.resources.get("length") for vehicle in types]
    if longest := loosest(lengths):
        (distance, units), rates = _in_units(longest, nodes), [t.rates.distance for t in types]
        whole = (_DEAREST_RATE if len(set(rates)) > 1 else 1) / (max(rates) or 1e-9)
        matrices, scale = [distance], whole * units
        terms = [
            {"unit_distance_cost": round(rate * whole)} | _route_limit("max_distance", own, units)
            for rate, own in zip(rates, lengths, strict=True)
        ]
    else:
        trips = np.minimum(data.cost[nodes[0], nodes[depots:]], roads.prohibitive)
        scale = _INTEGER_COST / (min(np.median(trips), roads.longest) or 1)
        profiles = list(dict.fromkeys(vehicle.rates for vehicle in types))
        costs = (data.arcs.cost_between(nodes[:, None], nodes, rates) for rates in profiles)
        most = min(roads.prohibitive * scale, _LARGEST)
        matrices = [np.minimum(cost * scale, most).round().astype(np.int64) for cost in costs]
        terms = [{"profile": profiles.index(vehicle.rates)} for vehicle in types]
    fixed = (round(min(vehicle.fixed_cost * scale, _LARGEST)) for vehicle in types)
    return matrices, [own | {"fixed_cost": cost} for own, cost in zip(terms, fixed, strict=True)]


def _times(
    windows: Windows | None, duration: Resource | None, nodes: Ints
) -> tuple[Ints, list[dict[str, int]], float]:
    """Each arc's time, each node's window, and the integers in one unit of time."""
    none = [dict[str, int]()] * len(nodes)
    if (timed := windows or duration) is None:
        return np.zeros((len(nodes),) * 2, np.int64), none, 1.0
    arcs, units = _in_units(timed, nodes)
    if windows is None:
        return arcs, none, units
    late = np.floor(np.minimum(windows.latest[nodes] * units, _LARGEST)).astype(int).tolist()
    early = np.minimum(np.ceil(windows.earliest[nodes] * units), late).astype(int).tolist()
    return arcs, [{"tw_early": a, "tw_late": b} for a, b in zip(early, late, strict=True)], units


def _route_limit(name: str, resource: Resource | None, units: float) -> dict[str, int]:
    """As an argument of PyVRP's vehicle type."""
    return {name: int(min(resource.limit * units, _LARGEST))} if resource else {}


def _in_units(spent: Resource | Windows, nodes: Ints) -> tuple[Ints, float]:
    """The arcs, with their tails' service, and the integers in one unit of them.

    They are rounded up, so that what fits there really does. The unit does not depend on any limit
    or window, since one that is far too wide to bind would leave the legs no digits.
    """
    arcs: Floats = spent.travel[np.ix_(nodes, nodes)] + spent.service[nodes, None]
    np.fill_diagonal(arcs, 0)
    legs = arcs[(arcs > 0) & (arcs < np.inf)]
    units = _INTEGER_LEG / float(np.median(legs)) if len(legs) else 1.0
    return np.ceil(np.minimum(arcs * units, _LARGEST)).astype(np.int64), units
