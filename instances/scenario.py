"""The same instance under other limits, for trying a scenario without editing a file."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from .display import listed
from .errors import InputError, brief
from .fields import fields_of
from .instance import Depot, Instance


def with_limits(
    instance: Instance,
    *,
    service_time: float | None = None,
    open_depots: Collection[str] | None = None,
    close_depots: Collection[str] | None = None,
    **limits: Any,
) -> Instance:
    """What is not None takes the place of the instance's own. `limits` are fields of `Limits`.

    `service_time` is for every customer. A closed depot stays in the instance, with no vehicles.
    """
    values = {
        name: v for name, v in {"service_time": service_time, **limits}.items() if v is not None
    }
    own = {f.name: values.pop(f.name) for f in fields_of("customer") if f.flag and f.name in values}
    changes: dict[str, Any] = {"limits": replace(instance.limits, **values)} if values else {}
    if own:
        changes["customers"] = [replace(customer, **own) for customer in instance.customers]
    if open_depots or close_depots:
        changes["depots"] = _depots(instance, _ids(open_depots), _ids(close_depots))
    return replace(instance, **changes) if changes else instance


def _ids(names: Collection[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())


def _depots(instance: Instance, opened: list[str], closed: list[str]) -> list[Depot]:
    depots = {depot.id: depot for depot in instance.depots}
    for name in (*opened, *closed):
        if name not in depots:
            known = listed(map(brief, depots))
            raise InputError(f"{instance.name} has no depot {brief(name)}; its depots are {known}")
        if name in opened and name in closed:
            raise InputError(f"depot {brief(name)} cannot be both opened and closed")
        vehicles = 0 if name in closed else depots[name].max_vehicles
        depots[name] = replace(depots[name], must_open=name in opened, max_vehicles=vehicles)
    return list(depots.values())
