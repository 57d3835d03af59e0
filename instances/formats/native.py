"""The project's own instance file."""

import math
from collections.abc import Sequence
from typing import Any

from ..errors import InputError, located
from ..instance import Customer, Depot, Instance, Vehicle, optional_values
from ..limits import NAMES, Limits
from ..validation import plain
from .json_values import dump, each, identifier, mapping, member, require_format

FORMATS = ("lrpbench-instance/1", "lrpbench-instance/2")
_KEYS = ("format", "name", "distance", "cost_per_distance", "vehicle", "depots", "customers")
_PLACE = ("id", "name", "x", "y", "lat", "lon")


def read(record: dict[str, Any], name: str) -> Instance:
    require_format(record, *FORMATS)
    mapping(record, (*_KEYS, "limits", "distance_unit", "matrix", "comment"))
    distance = member(record, "distance")

    def site(kind: Any, entry: Any, amounts: Sequence[str], optional: Sequence[str]) -> Any:
        values = [member(mapping(entry, (*_PLACE, *amounts, *optional)), key) for key in amounts]
        given = {key: entry[key] for key in (*optional, "name") if entry.get(key) is not None}
        return kind(identifier(member(entry, "id")), *values, *_position(entry, distance), **given)

    return Instance(
        record.get("name", name),
        each(
            record,
            "depots",
            lambda entry, _: site(
                Depot, entry, ("capacity", "opening_cost"), ("max_vehicles", "must_open")
            ),
        ),
        each(
            record,
            "customers",
            lambda entry, _: site(Customer, entry, ("demand",), ("service_time",)),
        ),
        distance,
        _vehicle(record.get("vehicle")),
        record.get("matrix"),
        record.get("cost_per_distance", 1),
        any("lat" in entry for entry in record["depots"]),
        _limits(record.get("limits")),
        record.get("distance_unit", ""),
    )


def write(instance: Instance) -> str:
    axes = ("lon", "lat") if instance.geographic else ("x", "y")

    def entry(site: Depot | Customer, *amounts: str) -> dict[str, Any]:
        numbers = {axes[0]: site.x, axes[1]: site.y} | {key: getattr(site, key) for key in amounts}
        numbers = {key: v for key, v in numbers.items() if v is not None} | optional_values(site)
        named = {"id": site.id} | ({"name": site.name} if site.name else {})
        return named | {key: v if v is True else plain(v) for key, v in numbers.items()}

    record: dict[str, Any] = {
        "format": FORMATS[needs_version_2(instance) or any(site.name for site in instance.sites)],
        "name": instance.name,
        "distance": instance.distance,
    }
    if instance.distance_unit:
        record["distance_unit"] = instance.distance_unit
    if instance.cost_per_distance != 1:
        record["cost_per_distance"] = plain(instance.cost_per_distance)
    if instance.vehicle:
        record["vehicle"] = {key: plain(value) for key, value in vars(instance.vehicle).items()}
    if limits := instance.limits.given():
        record["limits"] = {key: plain(value) for key, value in limits.items()}
    record["depots"] = [entry(depot, "capacity", "opening_cost") for depot in instance.depots]
    record["customers"] = [entry(customer, "demand") for customer in instance.customers]
    if instance.matrix is not None:
        rows = instance.matrix.tolist()
        record["matrix"] = [[None if c == math.inf else plain(c) for c in row] for row in rows]
    return dump(record)


def needs_version_2(instance: Instance) -> bool:
    """Whatever version 1 can hold is written as version 1, which every release reads."""
    return instance.lacks_roads or instance.has_limits or bool(instance.distance_unit)


def _position(entry: dict[str, Any], distance: object) -> tuple[Any, Any]:
    if "lat" not in entry and "lon" not in entry:
        return entry.get("x"), entry.get("y")
    if "x" in entry or "y" in entry:
        raise InputError("give x and y, or lat and lon, but not both")
    if distance not in ("great-circle", "matrix"):
        raise InputError("lat and lon need the distance 'great-circle'")
    return member(entry, "lon"), member(entry, "lat")


def _vehicle(entry: Any) -> Vehicle | None:
    if entry is None:
        return None
    with located("vehicle"):
        mapping(entry, ("capacity", "fixed_cost"))
        return Vehicle(member(entry, "capacity"), entry.get("fixed_cost", 0))


def _limits(entry: Any) -> Limits:
    with located("limits"):
        given = mapping({} if entry is None else entry, NAMES)
        return Limits(**{key: value for key, value in given.items() if value is not None})
