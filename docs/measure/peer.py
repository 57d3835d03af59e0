"""PyVRP with its default settings, as a method: `lrpbench bench FILES --methods peer:solve`.

PyVRP chooses no depots, so this is only for instances whose depots are free and hold any load.
Vehicle types are for one depot, as in VRPLIB, and reload in no time.
"""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from lrpbench.instances import Customer, Depot, Instance, Route, VehicleType

_LOAD = 100  # times a unit, so that PyVRP's highest penalty outweighs a vehicle's costs


def solve(instance: Instance, cost_matrix: Any, seed: int, time_limit: float) -> list[Route] | None:
    best = pyvrp.solve(_model(instance, cost_matrix), MaxRuntime(time_limit), seed, False).best
    types = instance.vehicle_types
    routes = [
        Route(
            instance.depots[route.start_depot()].id,
            vehicle_type=types[route.vehicle_type()].id if types else None,
            trips=[
                [instance.customers[stop.idx].id for stop in trip]
                for _, trip in groupby((s for s in route if s.is_client()), lambda s: s.trip)
            ],
        )
        for route in best.routes()
    ]
    return routes if best.is_feasible() else None


def _model(instance: Instance, cost: Any) -> Any:
    """PyVRP counts in integers. Times are rounded up, so that what fits there really does."""
    priced = any(kind.cost_per_distance for kind in instance.vehicle_types)
    scale = 1 if (cost == cost.round()).all() else 10 if priced else 1000
    m, limits, duration = len(instance.depots), instance.limits, instance.limits.max_route_duration

    def up(time: float) -> int:
        return math.ceil(round(scale * time, 6))

    def window(site: Customer | Depot) -> dict[str, Any]:
        late = {} if site.latest is None else {"tw_late": int(round(scale * site.latest, 6))}
        return {"tw_early": up(site.earliest or 0), **late}

    clients = [
        pyvrp.Client(
            k,
            _loads(instance, c),
            service_duration=up(c.service_time),
            release_time=up(c.release_time),
            **window(c),
        )
        for k, c in enumerate(instance.customers, m)
    ]
    shift = {} if duration is None else {"shift_duration": int(scale * duration)}
    counts = (d.max_vehicles or limits.max_vehicles or len(clients) for d in instance.depots)
    room = [round(instance.vehicle.capacity)] if instance.vehicle else []
    fleet = [
        pyvrp.VehicleType(count, room, j, j, **shift, **window(d))
        for j, (count, d) in enumerate(zip(counts, instance.depots, strict=True))
    ]
    if instance.vehicle_types:
        own = shift | window(instance.depots[0])
        fleet = [_type(instance, kind, scale, own) for kind in instance.vehicle_types]
    return pyvrp.ProblemData(
        [pyvrp.Location(site.x, site.y) for site in instance.sites],
        clients,
        [pyvrp.Depot(j, **window(d)) for j, d in enumerate(instance.depots)],
        fleet,
        [(scale * cost).round().astype(np.int64)],
        [np.ceil((scale * cost).round(6)).astype(np.int64)],
    )


def _loads(instance: Instance, customer: Customer) -> list[int]:
    """To bar a type is a load that only it cannot take."""
    allowed, types = customer.vehicle_types, _barred_types(instance)
    barred = [_LOAD * int(allowed is not None and kind.id not in allowed) for kind in types]
    return [round(customer.demand) * (_LOAD if instance.vehicle_types else 1), *barred]


def _barred_types(instance: Instance) -> Sequence[VehicleType]:
    return instance.vehicle_types if any(c.vehicle_types for c in instance.customers) else ()


def _type(instance: Instance, kind: VehicleType, scale: int, own: dict[str, Any]) -> Any:
    count, rate = len(instance.customers), 100 if kind.cost_per_distance else 1
    barred = [_LOAD * count * (other != kind) for other in _barred_types(instance)]
    return pyvrp.VehicleType(
        min(count, kind.max_vehicles or instance.limits.max_vehicles or count),
        [_LOAD * round(kind.capacity), *barred],
        fixed_cost=round(kind.fixed_cost * scale * rate),
        unit_distance_cost=round((kind.cost_per_distance or 1) * rate),
        reload_depots=[0] * (kind.max_trips > 1),
        max_reloads=kind.max_trips - 1,
        **own,
    )
