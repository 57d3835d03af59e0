"""Gives each customer of a history one depot, so that none overflows on any date."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...instances import Day
from ...instances.values.arrays import Flags, Floats, Ints
from ..methods.network.estimates import delivery_costs
from .network import Network

_UPHEAVAL = 0.1  # of a customer's cost, for taking it off the routes that were planned for it
_SOLVING = {"mip_rel_gap": 0.02, "node_limit": 500, "time_limit": 30}


def for_all_dates(network: Network, dates: Sequence[Day]) -> Network:
    """Customers that no typical day visits are placed first. Others move only if they must.

    If nothing fits, none moves, and the new ones go where they are cheapest.
    """
    customers = sorted({customer for date in dates for customer in date.demand})
    fits = not any(map(network.overflows, dates))
    if not network.depot_of or (fits and network.depot_of.keys() >= set(customers)):
        return network
    loads = np.array([[date.demand.get(c, 0) for c in customers] for date in dates])
    depots, costs = list(network.sizes), _costs(network, dates, customers, loads)
    kept = np.array([[network.depot_of.get(c) == depot for c in customers] for depot in depots])
    costs = np.where(kept, 0, np.where(kept.any(axis=0), _of_moving(costs, kept), costs))
    served = np.isfinite(costs).any(axis=0)  # the others are named when their dates are routed
    customers, costs, kept = np.array(customers)[served].tolist(), costs[:, served], kept[:, served]
    rooms = np.array([network.sizes[depot].capacity for depot in depots])

    def assigned(places: Ints) -> Network:
        pairs = zip(customers, places.tolist(), strict=True)
        return replace(network, depot_of={**network.depot_of, **{c: depots[j] for c, j in pairs}})

    staying = np.where(kept.any(axis=0) & ~kept, math.inf, costs)
    for own in [staying] * fits + [costs]:
        places = _packed(own, loads[:, served], rooms)
        if places is not None and not any(map((found := assigned(places)).overflows, dates)):
            return found
    return assigned(staying.argmin(axis=0))


def _of_moving(costs: Floats, kept: Flags) -> Floats:
    present = np.where(kept & np.isfinite(costs), costs, 0).sum(axis=0)
    return np.asarray(np.maximum(costs - present, 0) + _UPHEAVAL * present)


def _costs(network: Network, dates: Sequence[Day], customers: list[str], loads: Floats) -> Floats:
    """Open depot × customer."""
    delivery = delivery_costs((network.on(date, tied=False) for date in dates), customers)
    depots = {depot.id: (j, depot) for j, depot in enumerate(network.instance.depots)}
    yearly = np.array([date.periods for date in dates]) @ loads
    own = ((*depots[name], size) for name, size in network.sizes.items())
    return np.array(
        [delivery[j] + (d.inbound_cost + (s.handling_cost or 0)) * yearly for j, d, s in own]
    )


def _packed(costs: Floats, loads: Floats, rooms: Floats) -> Ints | None:
    """The depot of each customer. `loads` is date × customer."""
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    (m, n), allowed = costs.shape, np.isfinite(costs).ravel()
    once = LinearConstraint(sparse.kron(np.ones((1, m)), sparse.eye(n)), 1, 1)
    held = LinearConstraint(sparse.kron(sparse.eye(m), loads), ub=rooms.repeat(len(loads)))
    found = milp(
        np.where(allowed, costs.ravel(), 0),
        integrality=np.ones(m * n),
        bounds=Bounds(0, allowed.astype(float)),
        constraints=[once, held],
        options=dict(_SOLVING),
    )
    return None if found.x is None else np.asarray(found.x.reshape(m, n).argmax(axis=0))
