"""Reasons, found by counting, why a mixed fleet cannot serve the customers."""

import math

import numpy as np

from ....instances.display import listed, more_like_it
from ....instances.instance import Instance
from ....instances.sites import Customer
from ....instances.values.arrays import Flags
from ....instances.values.validation import plain
from ..data import ProblemData
from ..loads import further_loads
from ..vehicle_types import allowed_sites


def unservable(instance: Instance, data: ProblemData) -> str:
    """A customer whom no allowed vehicle can carry, or can fetch from an allowed depot."""
    if not data.rules.mixed:
        return ""
    n, sites = data.n, np.array([vehicle.sites for vehicle in data.types])
    depots = (sites[:, :n].T @ sites[:, n:]) & (data.rules.vehicles > 0)
    if data.handling is not None:
        depots &= np.isfinite(data.handling.T)
    missed = np.flatnonzero(~depots.any(axis=1)).tolist()
    if not missed or not data.rules.most_routes:
        return ""
    customer = instance.customers[missed[0]]
    if sites[:, missed[0]].any():
        reason = "no depot that it allows has a vehicle that may serve it"
    elif any(allowed_sites(instance, t)[missed[0]] for t in instance.fleet):
        reason = f"no vehicle type that it allows can carry its {_loads(customer)}"
    else:
        reason = "the vehicle types that it allows have no vehicles"
    return f"customer {customer.id!r} cannot be served: {reason}{more_like_it(len(missed))}"


def _loads(customer: Customer) -> str:
    further = (f" and {plain(amount)} {name}" for name, amount in customer.demands.items())
    return f"demand {plain(customer.demand)}{''.join(further)}"


def too_small_a_fleet(instance: Instance, data: ProblemData) -> str:
    """For all customers, or for those who depend on some of the types."""
    if not instance.vehicle_types:
        return ""
    allowed = np.array([vehicle.sites[: data.n] for vehicle in data.types]).T
    groups = [np.ones(len(data.types), np.bool_), *np.unique(allowed, axis=0)]
    reasons = (
        _shortage(instance, data, own, np.asarray(~allowed[:, ~own].any(axis=1))) for own in groups
    )
    return next(filter(None, reasons), "")


def _shortage(instance: Instance, data: ProblemData, types: Flags, customers: Flags) -> str:
    counts = np.array([vehicle.most for vehicle in data.types], object)
    needed = data.demands[:, customers].sum(axis=1)
    trips = counts * [vehicle.max_trips for vehicle in data.types]
    short = np.flatnonzero(trips[types] @ data.capacities[types].astype(object) < needed)
    if not len(short):
        return ""
    name = [None, *further_loads(instance)][short[0]]
    served = (c for c, own in zip(instance.customers, customers, strict=True) if own)
    total = math.fsum(c.demand if name is None else c.demands.get(name, 0) for c in served)
    ids = listed(repr(t.id) for t, own in zip(instance.vehicle_types, types, strict=True) if own)
    load = f"total demand {total:.15g}" + (f" in {name!r}" if name is not None else "")
    if types.all():
        return f"the fleet is too small: its {counts.sum()} vehicle(s) cannot carry the {load}"
    return (
        f"the fleet is too small: {customers.sum()} customer(s) depend on the type(s) {ids}, whose "
        f"{counts[types].sum()} vehicle(s) cannot carry their {load}"
    )
