"""The same instance under other limits, for trying a scenario without editing a file."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .display import listed
from .errors import InputError, brief, located
from .fields import FIELDS, fields_of, owner_of
from .instance import Instance
from .questions import Remedy, ask, note
from .sites import Depot
from .values.conversion import Units, suits
from .values.names import Names
from .values.periods import Calendar
from .values.times import SECONDS, clock_seconds, converted
from .values.units import MEASURES, Measure, Unit, figure_and_unit, scaled

_FLAGS = {f.key: f for f in FIELDS if f.flag and f.kind not in ("text", "count", "factor")}
_EXAMPLES = {"time": "8h", "speed": "50km/h", "length": "300km", "load": "20t", "cost": "£25"}


def with_limits(
    instance: Instance,
    *,
    service_time: float | str | None = None,
    open_depots: Collection[str] | None = None,
    close_depots: Collection[str] | None = None,
    **limits: Any,
) -> Instance:
    """What is not None takes the place of the instance's own. `limits` are fields of `Limits`.

    An amount may be text with a unit, such as "8h". `service_time` is for every customer, and
    `max_trips` and `reload_time` are for every vehicle. Depots go by id or by name.
    A closed depot stays in the instance, with no vehicles.
    """
    instance, values = in_own_units(instance, {"service_time": service_time, **limits})
    own = {f.name: values.pop(f.name) for f in fields_of("customer") if f.flag and f.name in values}
    daily = {
        f.name: values.pop(f.name) for f in fields_of("vehicle_type") if f.flag and f.name in values
    }
    changes: dict[str, Any] = {"limits": replace(instance.limits, **values)} if values else {}
    if daily and not instance.has_fleet:
        raise InputError(f"{' and '.join(daily)} need(s) vehicles; give a vehicle capacity too")
    if daily and [replace(vehicle, **daily) for vehicle in instance.fleet] != list(instance.fleet):
        changes |= {"vehicle": None, "vehicle_types": [replace(t, **daily) for t in instance.fleet]}
    if "speed" in values and instance.time_matrix is not None:
        if instance.depends_on_time:
            note(f"{instance.name}: the speed is not used, since there is a matrix of times")
        else:
            note(f"{instance.name}: its matrix of times is not used, since a speed is given")
            changes["time_matrix"] = None
    if own:
        changes["customers"] = [replace(customer, **own) for customer in instance.customers]
    if open_depots or close_depots:
        changes["depots"] = _depots(
            instance, *(depot_ids(instance, n) for n in (open_depots, close_depots))
        )
    return replace(instance, **changes) if changes else instance


def depot_ids(instance: Instance, texts: Collection[str] | None) -> list[str]:
    """Of depots that are given by id or by name."""
    names, ids = Names(instance.depots), []
    for text in [texts] if isinstance(texts, str) else texts or ():
        found = names.meant_by(text) if isinstance(text, str) else []
        if len(found) > 1:
            raise InputError(
                f"{brief(text)} may be the depot {' or '.join(map(brief, found))}; give its id"
            )
        if not found:
            known = listed(
                brief(d.id) + (f" ({d.name})" if d.name else "") for d in instance.depots
            )
            raise InputError(f"{instance.name} has no depot {brief(text)}; its depots are {known}")
        ids += found
    return ids


def _depots(instance: Instance, opened: list[str], closed: list[str]) -> list[Depot]:
    depots = {depot.id: depot for depot in instance.depots}
    for name in (*opened, *closed):
        if name in opened and name in closed:
            raise InputError(f"depot {brief(name)} cannot be both opened and closed")
        vehicles = 0 if name in closed else depots[name].max_vehicles
        depots[name] = replace(depots[name], must_open=name in opened, max_vehicles=vehicles)
    return list(depots.values())


def length_unit(instance: Instance) -> str:
    return "km" if instance.distance == "great-circle" else instance.distance_unit


def amount_in(value: Any, key: str) -> tuple[Any, Unit]:
    """A flag's number and its unit. What is no text is left to the instance's own checks."""
    if not isinstance(value, str) or key not in _FLAGS:
        return value, Unit()
    field, (figure, unit) = _FLAGS[key], figure_and_unit(value)
    if field.kind == "time" and (seconds := clock_seconds(value)) is not None:
        return seconds / 60, Unit(MEASURES["min"])
    per_load = field.kind == "time" and unit.per is not None
    try:
        if (
            suits(field, unit)
            and not per_load
            and (field.kind != "speed" or bool(unit.of) == bool(unit.per))
        ):
            return float(figure), unit
    except ValueError:
        pass
    example = "0.5/km" if field.per == "length" else _EXAMPLES[field.kind]
    raise InputError(
        f"{key} must be a number, perhaps with a unit as in {example}, not {brief(value)}"
    )


def in_own_units(
    instance: Instance, flags: Mapping[str, Any], units: Units | None = None
) -> tuple[Instance, dict[str, Any]]:
    """The flags that are given, as numbers. An instance with no unit of time takes theirs."""
    amounts = {key: amount_in(value, key) for key, value in flags.items() if value is not None}
    if not any(unit for _, unit in amounts.values()):
        return instance, {key: value for key, (value, _) in amounts.items()}
    if units is None:
        instance, units = _units_for(instance, {key: unit for key, (_, unit) in amounts.items()})
    units = replace(units, time=MEASURES.get(instance.time_unit))
    return instance, {key: _converted(key, *amount, units) for key, amount in amounts.items()}


def _units_for(instance: Instance, flags: Mapping[str, Unit]) -> tuple[Instance, Units]:
    """Of an instance that has already been read."""
    order = sorted(flags, key=lambda key: key != "service_time")
    measures = [(key, own) for key in order for own in flags[key][:2] if own]
    times = [m for key, m in measures if m.kind == "time" and _FLAGS[key].kind != "cost"]
    length = MEASURES.get(length_unit(instance))
    if not length and (lengths := [own for _, own in measures if own.kind == "length"]):
        ask_for_length(length := lengths[0])
    unknown = instance.time_matrix is None and instance.limits.speed == 1 and "speed" not in flags
    if unknown and flags.get("max_route_duration") and not instance.depends_on_time:
        ask_for_speed(instance)
    if times and not instance.time_unit:
        ask_for_time_unit(instance, "service_time" in flags)
        instance = replace(instance, time_unit=times[0].name)
    runs = Fraction(repr(instance.periods)) if instance.periods != 1 else None
    return instance, Units(length=length, calendar=Calendar(runs=runs))


def _converted(key: str, value: Any, unit: Unit, units: Units) -> Any:
    with located(key):
        return (
            scaled(value, units.factor(_FLAGS[key], unit))
            if unit and math.isfinite(value)
            else value
        )


def ask_for_length(likely: Measure) -> None:
    names = dict.fromkeys([likely.name, "km", "m", "mi"])
    answers = (Remedy(f"if they are in {name}", {"distance_unit": name}) for name in names)
    ask(f"The distances name no unit, but a cost, limit or speed is in {likely.name}.", *answers)


def ask_for_speed(instance: Instance) -> None:
    options = {"speed": "50km/h"} | ({} if length_unit(instance) else {"distance_unit": "km"})
    text = "The times are in real units, but neither a speed nor travel times are given."
    ask(text, Remedy("if vehicles drive at that speed", options))


def ask_for_time_unit(instance: Instance, but_service: bool) -> None:
    """If it has times of its own, which name no unit."""
    serving = not but_service and any(customer.service_time for customer in instance.customers)
    if serving or instance.depends_on_time or instance.time_matrix is not None:
        answers = (Remedy(f"if they are in {own}", {"time_unit": own}) for own in ("min", "h", "s"))
        ask(f"The times of {instance.name} name no unit, but others do.", *answers)


def in_time_unit(instance: Instance, unit: str) -> Instance:
    """From the one that it has."""
    if unit == instance.time_unit:
        return instance
    factor = Fraction(SECONDS[instance.time_unit], SECONDS[unit])

    def rescaled(part: Any) -> Any:
        own = ((f, getattr(part, f.name)) for f in fields_of(owner_of(part)))
        timed = ((f, value) for f, value in own if value and "time" in (f.kind, f.per))
        return replace(
            part,
            **{f.name: scaled(v, factor if f.kind == "time" else 1 / factor) for f, v in timed},
        )

    keys = "depots", "customers", "vehicle_types"
    limits, times = rescaled(instance.limits), instance.time_matrix
    changes: dict[str, Any] = {key: list(map(rescaled, getattr(instance, key))) for key in keys}
    if times is not None:
        times = converted(times, instance.time_unit, unit)
        limits = replace(limits, speed=instance.limits.speed)  # which no leg then needs
    return replace(instance, **changes, limits=limits, time_matrix=times, time_unit=unit)
