"""PyVRP with its default settings, as a method: `lrpbench bench FILES --methods peer:solve`.

PyVRP chooses no depots, so this is only for instances whose depots are free and hold any load.
"""

import math
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from lrpbench.instances import Customer, Depot, Instance, Route


def solve(instance: Instance, cost_matrix: Any, seed: int, time_limit: float) -> list[Route] | None:
    best = pyvrp.solve(_model(instance, cost_matrix), MaxRuntime(time_limit), seed, False).best
    routes = [
        Route(
            instance.depots[route.start_depot()].id,
            [instance.customers[stop.idx].id for stop in route if stop.is_client()],
        )
        for route in best.routes()
    ]
    return routes if best.is_feasible() else None


def _model(instance: Instance, cost: Any) -> Any:
    """PyVRP counts in integers. Times are rounded up, so that what fits there really does."""
    scale = 1 if (cost == cost.round()).all() else 1000
    m, limits, duration = len(instance.depots), instance.limits, instance.limits.max_route_duration
    assert instance.vehicle

    def up(time: float) -> int:
        return math.ceil(round(scale * time, 6))

    def window(site: Customer | Depot) -> dict[str, Any]:
        late = {} if site.latest is None else {"tw_late": int(round(scale * site.latest, 6))}
        return {"tw_early": up(site.earliest or 0), **late}

    clients = [
        pyvrp.Client(k, [round(c.demand)], service_duration=up(c.service_time), **window(c))
        for k, c in enumerate(instance.customers, m)
    ]
    shift = {} if duration is None else {"shift_duration": int(scale * duration)}
    counts = (d.max_vehicles or limits.max_vehicles or len(clients) for d in instance.depots)
    fleet = [
        pyvrp.VehicleType(count, [round(instance.vehicle.capacity)], j, j, **shift, **window(d))
        for j, (count, d) in enumerate(zip(counts, instance.depots, strict=True))
    ]
    return pyvrp.ProblemData(
        [pyvrp.Location(site.x, site.y) for site in instance.sites],
        clients,
        [pyvrp.Depot(j, **window(d)) for j, d in enumerate(instance.depots)],
        fleet,
        [(scale * cost).round().astype(np.int64)],
        [np.ceil((scale * cost).round(6)).astype(np.int64)],
    )
