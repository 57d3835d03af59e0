"""An instance with what the user's flags give in the place of what its files say."""

from dataclasses import replace
from typing import Any

from ...errors import InputError, brief, located
from ...instance import Instance
from ...scenario import in_own_units, with_limits
from ...values.conversion import Units
from ...values.validation import finite
from ...vehicles import Vehicle
from .supply import with_supply_flags


def adjusted(
    instance: Instance,
    source: object,
    units: Units | None = None,
    *,
    distance_unit: str | None = None,
    distance: str | None = None,
    periods: float | None = None,
    **amounts: Any,
) -> Instance:
    """`source` is that of the distances."""
    if distance not in (None, instance.distance):
        with located(source):
            instance = _with_rule(instance, str(distance))
    if distance_unit is not None:
        instance = replace(instance, distance_unit=distance_unit)
    if periods is not None and instance.days:
        factor = finite(periods, "periods") / sum(day.periods for day in instance.days)
        instance = replace(
            instance, days=[replace(d, periods=d.periods * factor) for d in instance.days]
        )
    elif periods is not None:
        instance = replace(instance, periods=periods)
    instance, amounts = in_own_units(instance, amounts, units)
    instance = with_supply_flags(instance, amounts)
    keys = "vehicle_capacity", "vehicle_cost", "cost_per_distance"
    instance = _with_costs(instance, *(amounts.pop(key, None) for key in keys))
    if (speed := amounts.pop("speed", None)) is not None:  # the file's own matrix of times stays
        instance = replace(instance, limits=replace(instance.limits, speed=speed))
    return with_limits(instance, **amounts)


def vehicle_from(capacity: float | None = None, fixed_cost: float | None = None) -> Vehicle | None:
    if capacity is None and fixed_cost is not None:
        raise InputError("a vehicle cost needs a vehicle capacity")
    return None if capacity is None else Vehicle(capacity, fixed_cost or 0)


def _with_rule(instance: Instance, rule: str) -> Instance:
    if instance.geographic and rule.startswith("euclidean"):
        raise InputError(f"the distance {brief(rule)} does not suit latitudes and longitudes")
    return replace(instance, distance=rule, matrix=None)


def _with_costs(
    instance: Instance, capacity: float | None, fixed_cost: float | None, rate: float | None
) -> Instance:
    if capacity is fixed_cost is rate is None:
        return instance
    if instance.vehicle_types and not (capacity is fixed_cost is None):
        raise InputError(f"{instance.name} has vehicle types, which --vehicles can replace")
    if own := instance.vehicle:
        capacity = own.capacity if capacity is None else capacity
        fixed_cost = own.fixed_cost if fixed_cost is None else fixed_cost
    rate = instance.cost_per_distance if rate is None else rate
    return replace(instance, vehicle=vehicle_from(capacity, fixed_cost), cost_per_distance=rate)
