"""The same instance under other limits, for trying a scenario without editing a file."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from .display import listed
from .errors import InputError, brief, located, log
from .fields import FIELDS, fields_of
from .instance import Instance
from .sites import Depot
from .values.conversion import Units, suits
from .values.names import Names
from .values.times import clock_seconds
from .values.units import MEASURES, Unit, figure_and_unit, scaled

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

    An amount may be text with a unit, such as "8h". `service_time` is for every customer. Depots go
    by id or by name. A closed depot stays in the instance, with no vehicles.
    """
    instance, values = in_own_units(instance, {"service_time": service_time, **limits})
    own = {f.name: values.pop(f.name) for f in fields_of("customer") if f.flag and f.name in values}
    changes: dict[str, Any] = {"limits": replace(instance.limits, **values)} if values else {}
    if "speed" in values and instance.time_matrix is not None:
        if instance.depends_on_time:
            log.warning(
                "%s: the speed is not used, since there is a matrix of times", instance.name
            )
        else:
            log.warning(
                "%s: its matrix of times is not used, since a speed is given", instance.name
            )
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
            known = listed(brief(d.id) + f" ({d.name})" * bool(d.name) for d in instance.depots)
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
    if not (named := {key: unit for key, (_, unit) in amounts.items() if unit}):
        return instance, {key: value for key, (value, _) in amounts.items()}
    units = units or Units(periods=instance.periods if instance.periods != 1 else None)
    length = length_unit(instance)
    units = replace(
        units, time=MEASURES.get(instance.time_unit), length=MEASURES.get(length) or units.length
    )
    order = sorted(named, key=lambda key: key != "service_time")
    for measure in (m for key in order for m in (named[key].of, named[key].per) if m):
        if (
            measure.kind == "time"
            and not units.time
            and any(_FLAGS[k].kind in ("time", "speed") for k in named)
        ):
            instance, units = (
                _with_time_unit(instance, measure.name, amounts),
                replace(units, time=measure),
            )
        elif measure.kind == "length" and not units.length:
            log.warning(
                "the distances name no unit, and are taken in %s; --distance-unit names another",
                measure.name,
            )
            units = replace(units, length=measure)
        elif measure.is_load and not units.load.kind:
            log.warning("the demands name no unit, and are taken in %s", measure.name)
    return instance, {key: _converted(key, *amount, units) for key, amount in amounts.items()}


def _converted(key: str, value: Any, unit: Unit, units: Units) -> Any:
    with located(key):
        return (
            scaled(value, units.factor(_FLAGS[key], unit))
            if unit and math.isfinite(value)
            else value
        )


def _with_time_unit(
    instance: Instance, unit: str, amounts: Mapping[str, tuple[Any, Unit]]
) -> Instance:
    bare = any(
        not own and _FLAGS[key].kind == "time" for key, (_, own) in amounts.items() if key in _FLAGS
    )
    serving = "service_time" not in amounts and any(c.service_time for c in instance.customers)
    if bare or serving or instance.has_windows or instance.time_matrix is not None:
        log.warning(
            "%s: times that name no unit are taken in %s; --time-unit names another",
            instance.name,
            unit,
        )
    return replace(instance, time_unit=unit)
