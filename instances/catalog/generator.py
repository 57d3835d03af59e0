"""Random instances by the recipe of the thesis's test bank."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError, brief
from ..instance import MAX_NODES, Instance
from ..scenario import with_limits
from ..sites import Customer, Depot
from ..values.arrays import Floats
from ..values.validation import whole
from ..vehicles import Vehicle
from .random_fleets import LARGEST, as_network, mixed_fleet
from .random_windows import with_release_times, with_windows

LAYOUTS = ("uniform", "clustered")
_SIDE = 1000
_SHARES = {5: (20, 15, 18, 30, 17), 10: (5, 15, 7, 8, 12, 6, 16, 14, 4, 13)}
_DEMANDS = (500, 1000)


def generate(
    depots: int,
    customers: int,
    *,
    layout: str = "uniform",
    seed: int = 0,
    vehicle: Vehicle | None = None,
    name: str | None = None,
    windows: float | None = None,
    release_times: float | None = None,
    vehicle_types: int | None = None,
    network: bool = False,
    **limits: Any,
) -> Instance:
    """The same arguments always give the same instance. `limits` go to `with_limits`.

    `windows` gives the customers time windows, whose mean width is that share of the day.
    `release_times` holds back the goods for half of them, by up to that share of the time until
    a vehicle must leave. `vehicle_types` is the number of types in a mixed fleet, whose largest
    is `vehicle`. `network` adds periods, closing and handling costs, and the rules of such a fleet.
    """
    m = whole(depots, "depots", 1, MAX_NODES // 2)
    n = whole(customers, "customers", 1, MAX_NODES - depots)
    if layout not in LAYOUTS:
        raise InputError(f"layout {brief(layout)} is none of {', '.join(LAYOUTS)}")
    if vehicle and vehicle.capacity < _DEMANDS[1]:
        raise InputError(f"demands go up to {_DEMANDS[1]}, so the vehicle capacity must be no less")
    # NumPy promises to keep only the legacy generator's numbers the same in every version.
    random = np.random.RandomState(whole(seed, "seed", 0, 2**32 - 1))
    depot_points, points = (p.round(2) for p in _points(m, n, layout, random))
    demands = random.randint(_DEMANDS[0], _DEMANDS[1] + 1, n).tolist()
    shares = _SHARES.get(m) or random.randint(4, 17, m).tolist()
    # With few customers a depot, a share of the total could be too small for any of them.
    least = max(demands) if n < 2 * m else 1
    capacities = [max(least, 2 * sum(demands) * share // sum(shares)) for share in shares]
    typical = typical_depot_arc(depot_points, points)
    costs = [round((1 + sum(demands) / capacity) * typical) for capacity in capacities]
    instance = Instance(
        name or f"{layout}-{m}x{n}-seed{seed}",
        [Depot(f"D{j + 1}", capacities[j], costs[j], *depot_points[j]) for j in range(m)],
        [Customer(str(i + 1), demands[i], *points[i]) for i in range(n)],
        vehicle=vehicle,
    )
    if vehicle_types is not None:
        types = mixed_fleet(
            vehicle or LARGEST, whole(vehicle_types, "vehicle_types", 1, 20), demands
        )
        instance = replace(instance, vehicle=None, vehicle_types=types)
    service = None if windows is None else limits.pop("service_time", None)
    instance = with_limits(instance, **limits)
    if windows is not None:
        instance = with_windows(instance, windows, service, random)
    if release_times is not None:
        instance = with_release_times(instance, release_times, random)
    return as_network(instance, random) if network else instance


def typical_depot_arc(depot_points: Floats, points: Floats) -> float:
    """The mean depot arc, once the dearer half of each customer's arcs is dropped."""
    everyone, m = np.vstack([depot_points, points]), len(depot_points)
    kept = max(1, len(everyone) - 1 - len(everyone) // 2)
    total, count, shortest = 0.0, 0, np.inf
    for point in points:
        arcs = np.hypot(*(everyone - point).T)
        short = arcs[:m][arcs[:m] <= np.partition(arcs, kept)[kept]]  # the customer itself is 0th
        total += short.sum()
        count += len(short)
        shortest = min(shortest, arcs[:m].min())
    return float(total / count if count else shortest)


def _points(m: int, n: int, layout: str, random: np.random.RandomState) -> tuple[Floats, Floats]:
    if layout == "uniform":
        return random.uniform(0, _SIDE, (m, 2)), random.uniform(0, _SIDE, (n, 2))
    corners = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])[np.arange(n) % 4]
    depots = random.uniform(_SIDE / 4, 3 * _SIDE / 4, (m, 2))
    return depots, (corners + random.uniform(0, 1, (n, 2))) * _SIDE / 2
