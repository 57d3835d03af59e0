"""What it roughly costs to serve each customer from each depot, with no route planned."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ....instances.instance import Instance
from ....instances.values.arrays import Floats
from ....runtime.problem_data.data import ProblemData
from ....runtime.problem_data.vehicle_types import TypeData


def delivery_costs(days: Iterable[Instance], customers: Sequence[str]) -> Floats:
    """Depot × customer, over these plain days, without handling and inbound costs.

    It is infinite where, on some day, no vehicle can go there and back.
    """
    places, total = {name: k for k, name in enumerate(customers)}, np.zeros((0, 0))
    for day in days:
        data = ProblemData.of(day)
        costs = np.min([_by_type(data, vehicle) for vehicle in data.types], axis=0)
        costs[data.rules.vehicles == 0] = math.inf
        if data.handling is not None:
            costs[np.isinf(data.handling)] = math.inf
        total = total if total.size else np.zeros((data.m, len(customers)))
        total[:, [places[name] for name in data.ids.customers]] += costs
    return total


def _by_type(data: ProblemData, vehicle: TypeData) -> Floats:
    """A customer pays its share of a full trip, and the trip its share of the vehicle's day."""
    depots, customers = data.n + np.arange(data.m)[:, None], np.arange(data.n)
    out, home = (depots, customers), (customers, depots)
    travel = vehicle.cost_between(*out) + vehicle.cost_between(*home)
    length, shift = data.arcs.lengths[out] + data.arcs.lengths[home], vehicle.limits.duration
    usable = np.isfinite(travel) & (length <= vehicle.limits.length)
    loads = data.demands / np.r_[vehicle.capacity, vehicle.capacities].clip(1)[:, None]
    share, of_day = np.maximum(loads.max(axis=0), 1 / data.n), np.array(1 / vehicle.max_trips)
    if 0 < shift < math.inf:
        driving = (data.arcs.times[out] + data.arcs.times[home]) / vehicle.pace.speed_factor
        service = data.arcs.service[: data.n]
        usable &= driving + service <= shift
        share = np.maximum(share, service / (shift - driving).clip(1e-9 * shift))
        of_day = ((driving + service / share + vehicle.pace.reload_time) / shift).clip(of_day, 1)
    return np.where(usable, share * (travel + of_day * vehicle.fixed_cost), math.inf)
