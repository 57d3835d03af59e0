"""Brings all the times of an instance, from its columns and its matrix, into one unit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...errors import log
from ...instance import Customer, Depot, Instance
from ...values.times import converted, unit_named
from ...vehicles import VehicleType
from ..tables.matrix.legs import Matrix
from ..tables.rows.time_columns import CLOCK, ENDS

ColumnUnits = Mapping[tuple[type, str], Mapping[str, str]]  # of each site's columns


def in_one_unit(
    instance: Instance, columns: ColumnUnits, times: Matrix | None, wanted: str, source: object
) -> Instance:
    """It is `wanted`, or the file's own, or that of the service times, the matrix or the windows.

    Clock times are otherwise read in hours. A time whose unit is not named is in the file's own.
    """
    named = [(key, unit) for own in columns.values() for key, unit in own.items() if unit]
    clocked = any(unit == CLOCK for _, unit in named)
    if not (wanted or instance.time_unit or times or clocked or instance.has_windows):
        return instance  # without other times, a unit of the service times alone changes nothing
    service = next((u for key, u in named if key not in ENDS and u != CLOCK), "")
    windows = next((u for key, u in named if key in ENDS and u != CLOCK), "")
    found = service or (times.unit if times else "") or ("h" if clocked else windows)
    unit = unit_named(wanted) or instance.time_unit or found
    own = instance.time_unit or unit
    if found and not (wanted or instance.time_unit or service):
        _warn_of_bare_times(instance, columns, unit, source)
    sites = [_site_in(s, columns.get((type(s), s.id), {}), own, unit) for s in instance.sites]
    matrix = instance.time_matrix if times is None else times.costs
    if matrix is not None:
        matrix = converted(matrix, (times and times.unit) or own, unit)
    changes: dict[str, Any] = {"time_matrix": matrix, "time_unit": unit}
    changes |= {"depots": sites[: len(instance.depots)], "customers": sites[len(instance.depots) :]}
    changes["vehicle_types"] = [_type_in(kind, own, unit) for kind in instance.vehicle_types]
    shown = instance.clock_times or any(u == CLOCK for key, u in named if key in ENDS)
    return replace(instance, limits=_limits_in(instance, own, unit), clock_times=shown, **changes)


def _site_in(site: Depot | Customer, units: Mapping[str, str], own: str, unit: str) -> Any:
    def source(key: str) -> str:
        return "s" if units.get(key) == CLOCK else units.get(key) or own

    keys = (key for key in ("service_time", *ENDS) if getattr(site, key, 0) and source(key) != unit)
    changes = {key: converted(getattr(site, key), source(key), unit) for key in keys}
    return replace(site, **changes) if changes else site


def _type_in(kind: VehicleType, own: str, unit: str) -> VehicleType:
    longest = kind.max_route_duration and converted(kind.max_route_duration, own, unit)
    rate = converted(kind.cost_per_time, unit, own)
    return replace(kind, max_route_duration=longest, cost_per_time=rate)


def _limits_in(instance: Instance, own: str, unit: str) -> Any:
    limits = instance.limits
    longest = limits.max_route_duration and converted(limits.max_route_duration, own, unit)
    speed = converted(limits.speed, unit, own) if instance.time_matrix is None else limits.speed
    return replace(limits, max_route_duration=longest, speed=speed)


def _warn_of_bare_times(
    instance: Instance, columns: ColumnUnits, unit: str, source: object
) -> None:
    bare = {
        key
        for site in instance.sites
        for key in ("service_time", *ENDS)
        if getattr(site, key, 0) and not columns.get((type(site), site.id), {}).get(key)
    }
    if bare:
        names = " and ".join(sorted(bare))
        log.warning("%s: %s is taken in %s; --time-unit names another unit", source, names, unit)
