"""The second stage for a mixed fleet: PyVRP routes each depot with its share of the vehicles."""

import math
from functools import partial
from typing import Any

import numpy as np

from ...instances.values.arrays import Ints
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.problem_data.resources import loosest
from ...runtime.problem_data.vehicle_types import TypeData, rates_of
from ...runtime.processes.forked import answer_in_time
from ...runtime.run import Run
from .peer import INTEGER_COST, LARGEST, in_units, integer_times, pyvrp, route_limit, solved

_GRACE_SECONDS = 1.0  # PyVRP looks at the clock only between two steps, and one may never end
_INTEGER_LOAD = 1000  # a mean demand, so that PyVRP's highest penalty outweighs any vehicle
_DEAREST_RATE = 20  # where PyVRP's distances must be lengths, and so rates are whole numbers
_NO_ROAD = 10_000 * INTEGER_COST


def mixed_routing(data: ProblemData, depot_of: Ints, run: Run) -> list[Tour] | None:
    """What a depot leaves of its share goes to those after it."""
    spare, waiting = np.array([kind.most for kind in data.types]), np.ones(data.n, np.bool_)
    tours: list[Tour] = []
    for depot in np.unique(depot_of).tolist():
        customers = np.flatnonzero(depot_of == depot)
        counts = _share(data, depot, depot_of, waiting, spare)
        part = run.for_at_most(run.remaining * len(customers) / waiting.sum())
        kinds = np.flatnonzero(counts).tolist()
        if not kinds:
            return None
        model = _model(data, depot, customers, {kind: int(counts[kind]) for kind in kinds})
        routes = answer_in_time(partial(solved, model, customers, part), part, _GRACE_SECONDS)
        if not routes:
            return None
        tours += [(kinds[kind] * data.m + depot, stops) for kind, stops in routes]
        spare -= np.bincount([kinds[kind] for kind, _ in routes], minlength=len(spare))
        waiting[customers] = False
    return tours


def _share(data: ProblemData, depot: int, depot_of: Ints, waiting: Any, spare: Ints) -> Ints:
    """Of each type, by the demand that it may serve."""
    here, shares = depot_of == depot, []
    for kind, left in zip(data.types, spare.tolist(), strict=True):
        demand = (data.demand + 1e-9) * (
            waiting & kind.sites[: data.n] & kind.sites[data.n + depot_of]
        )
        share = (
            demand[here].sum() / (demand.sum() or 1) if kind.most < data.n else demand[here].any()
        )
        shares.append(
            min(math.ceil(left * share - 1e-9), int(here.sum()), data.rules.vehicles[depot])
        )
    return np.array(shares)


def _model(data: ProblemData, depot: int, customers: Ints, counts: dict[int, int]) -> Any:
    nodes, kinds = np.r_[data.n + depot, customers], list(counts)
    loads, capacities = _loads(data, customers, kinds)
    distances, costs = _costs(data, nodes, kinds)
    duration, windows, longest = _durations(data, nodes, [data.types[kind] for kind in kinds])
    fleet = zip(counts.values(), capacities.tolist(), costs, longest, strict=True)
    return pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in nodes],
        [pyvrp.Client(k, load, **windows[k]) for k, load in enumerate(loads.tolist(), 1)],
        [pyvrp.Depot(0, **windows[0])],
        [pyvrp.VehicleType(n, room, **own, **shift, **windows[0]) for n, room, own, shift in fleet],
        distances,
        [duration] * len(distances),
    )


def _loads(data: ProblemData, customers: Ints, kinds: list[int]) -> tuple[Ints, Ints]:
    """Customer × load, and type × load. To bar a type is a load that only it cannot take."""
    barring = ~np.array([data.types[kind].sites[customers] for kind in kinds])
    loads = np.vstack([data.demands[:, customers], barring]).T
    rooms = np.hstack(
        [data.capacities[kinds], len(customers) * (1 - np.eye(len(kinds), dtype=int))]
    )
    loads, rooms = (table[:, loads.any(axis=0)] for table in (loads, rooms))
    unit = 1 + loads.max(axis=0) // 10**6
    factor = np.maximum(1, _INTEGER_LOAD * unit // loads.max(axis=0))
    return -(-loads // unit) * factor, rooms // unit * factor


def _costs(
    data: ProblemData, nodes: Ints, kinds: list[int]
) -> tuple[list[Ints], list[dict[str, int]]]:
    """PyVRP's matrices of distances, and what each type pays and may drive."""
    types = [data.types[kind] for kind in kinds]
    lengths = [kind.resources.get("length") for kind in types]
    longest = loosest(lengths)
    if longest is None:
        arcs = [data.arcs.cost_among(nodes, *rates) for rates in rates_of(data.instance)[kinds]]
        trips = np.array(arcs)[:, 0, 1:]
        scale = INTEGER_COST / (trips[trips < math.inf].sum() / trips.size or 1)
        fixed = [round(min(kind.fixed_cost * scale, LARGEST)) for kind in types]
        matrices = [np.minimum(own * scale, _NO_ROAD).round().astype(np.int64) for own in arcs]
        return matrices, [{"fixed_cost": cost, "profile": k} for k, cost in enumerate(fixed)]
    (distances, unit), rates = in_units(longest, nodes), rates_of(data.instance)[kinds, 0]
    scale = _DEAREST_RATE / (rates.max() or 1e-9)
    costs = [
        {"fixed_cost": round(min(kind.fixed_cost * scale * unit, LARGEST))}
        | {"unit_distance_cost": round(rate * scale)}
        | route_limit("max_distance", length, unit)
        for kind, rate, length in zip(types, rates.tolist(), lengths, strict=True)
    ]
    return [distances], costs


def _durations(
    data: ProblemData, nodes: Ints, types: list[TypeData]
) -> tuple[Ints, list[dict[str, int]], list[dict[str, int]]]:
    """As `integer_times` gives them, with each type's limit."""
    limits = [kind.resources.get("duration") for kind in types]
    arcs, windows, rate = integer_times(data.windows, loosest(limits), nodes)
    return arcs, windows, [route_limit("shift_duration", own, rate) for own in limits]
