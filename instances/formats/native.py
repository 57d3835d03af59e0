"""The project's own instance file."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from ..days import Day
from ..errors import InputError, located
from ..fields import MOMENTS, REQUIRED, Field, fields_of, given, owner_of
from ..instance import Instance
from ..limits import Limits
from ..plants import Plant, SupplyVehicle
from ..sites import Customer, Depot, Size
from ..values.times import clock_seconds, converted, unit_named
from ..values.validation import plain
from ..vehicles import Vehicle, VehicleType
from .json_values import dump, each, identifier, mapping, member, require_format

FORMATS = tuple(f"lrpbench-instance/{version}" for version in range(1, 5))
_KEYS: tuple[str, ...] = (
    "format",
    "name",
    "distance",
    "vehicle",
    "depots",
    "customers",
    "limits",
    "matrix",
)
_KEYS += ("time_matrix", "clock_times", "vehicle_types", "days", "comment")
_KEYS += ("plants", "supply_vehicle", "supply_matrix")
_OF_SIZE = ("id", "capacity", "opening_cost", "handling_cost")
_OF_DAY = ("id", "periods", "demand", "demands")
_PLACE = ("id", "name", "x", "y", "lat", "lon")


def read(record: dict[str, Any], name: str) -> Instance:
    require_format(record, *FORMATS)
    own = _values(record, "instance", _KEYS)
    distance, clocked = member(record, "distance"), list[str]()

    def on_the_clock(values: dict[str, Any]) -> dict[str, Any]:
        for moment in MOMENTS:
            if (seconds := clock_seconds(values.get(moment))) is not None:
                clocked.append(own.setdefault("time_unit", "h"))
                values[moment] = converted(seconds, "s", unit_named(clocked[-1]) or "h")
        return values

    def vehicle(entry: Any, _: int) -> VehicleType:
        values = on_the_clock(_values(entry, "vehicle_type", ["id"]))
        return VehicleType(identifier(member(entry, "id")), **values)

    def site(kind: Any, entry: Any, _: int) -> Any:
        values = on_the_clock(_of_site(entry, owner_of(kind), bool(record.get("days"))))
        key, (x, y) = identifier(member(entry, "id")), _position(entry, distance)
        name = "" if entry.get("name") is None else entry["name"]
        return kind(key, x=x, y=y, name=name, **values)

    types = each(record, "vehicle_types", vehicle) if record.get("vehicle_types") else ()
    return Instance(
        record.get("name", name),
        each(record, "depots", partial(site, Depot)),
        each(record, "customers", partial(site, Customer)),
        distance,
        _part(record, Vehicle),
        record.get("matrix"),
        geographic=any("lat" in entry for entry in record["depots"]),
        limits=_part(record, Limits) or Limits(),
        time_matrix=record.get("time_matrix"),
        clock_times=record.get("clock_times", bool(clocked)),
        vehicle_types=types,
        days=each(record, "days", _day) if record.get("days") else (),
        plants=each(record, "plants", partial(site, Plant)) if record.get("plants") else (),
        supply_vehicle=_part(record, SupplyVehicle),
        supply_matrix=record.get("supply_matrix"),
        **own,
    )


def _of_site(entry: Any, role: str, by_days: bool) -> dict[str, Any]:
    """Days stand in place of a customer's demand, and sizes of a depot's capacity and rent."""
    if role == "customer":
        return _values({"demand": 0} | mapping(entry) if by_days else entry, role, _PLACE)
    if role == "plant":
        return _values(entry, role, _PLACE)
    if not mapping(entry).get("sizes"):
        return _values(entry, role, (*_PLACE, "sizes"))
    values = _values(dict.fromkeys(_OF_SIZE[1:3], REQUIRED) | entry, role, (*_PLACE, "sizes"))
    return values | {"sizes": each(entry, "sizes", _size)}


def _size(entry: Any, _: int) -> Size:
    name, *amounts = (member(mapping(entry, _OF_SIZE), key) for key in _OF_SIZE[:3])
    return Size(identifier(name), amounts[0], amounts[1], entry.get("handling_cost"))


def _day(entry: Any, _: int) -> Day:
    name, periods, demand = (member(mapping(entry, _OF_DAY), key) for key in _OF_DAY[:3])
    return Day(identifier(name), periods, demand, entry.get("demands") or {})


def _stated(part: Size | Day) -> dict[str, Any]:
    return {key: _plainly(value) for key, value in vars(part).items() if value not in (None, {})}


def write(instance: Instance) -> str:
    axes = ("lon", "lat") if instance.geographic else ("x", "y")

    def entry(site: Depot | Customer | Plant) -> dict[str, Any]:
        named = {"id": site.id} | ({"name": site.name} if site.name else {})
        place = zip(axes, (site.x, site.y), strict=True)
        own = named | {axis: plain(v) for axis, v in place if v is not None} | _written(site)
        if isinstance(site, Depot) and site.sizes:
            del own["capacity"], own["opening_cost"]
            own["sizes"] = list(map(_stated, site.sizes))
        return {key: value for key, value in own.items() if key != "demand" or not instance.days}

    record: dict[str, Any] = {"format": FORMATS[-1], "name": instance.name}
    record |= {"distance": instance.distance} | dict(reversed(_written(instance).items()))
    if instance.clock_times:
        record["clock_times"] = True
    if instance.vehicle:
        record["vehicle"] = {key: plain(value) for key, value in vars(instance.vehicle).items()}
    if instance.vehicle_types:
        record["vehicle_types"] = [{"id": t.id} | _written(t) for t in instance.vehicle_types]
    if limits := _written(instance.limits):
        record["limits"] = limits
    if instance.plants:
        record["supply_vehicle"] = _written(instance.supply_vehicle)
        record["plants"] = list(map(entry, instance.plants))
    record["depots"] = list(map(entry, instance.depots))
    record["customers"] = list(map(entry, instance.customers))
    if instance.days:
        record["days"] = list(map(_stated, instance.days))
    for key, matrix in instance.matrices.items():
        record[key] = [[None if c == math.inf else plain(c) for c in r] for r in matrix.tolist()]
    return dump(record)


def _values(entry: Any, owner: str, others: Sequence[str] = ()) -> dict[str, Any]:
    """A site's or a limit's null stands for its default."""
    own = fields_of(owner)
    mapping(entry, (*others, *(field.name for field in own)))
    strict = owner in ("instance", "vehicle")
    kept = (key for key, v in entry.items() if v is not None or (strict and key != "extra"))
    named = {*kept, *(field.name for field in own if field.default is REQUIRED)}
    return {f.name: _as_text(f, member(entry, f.name)) for f in own if f.name in named}


def _as_text(field: Field, value: Any) -> Any:
    """An id may be a whole number, also where it is only referred to."""
    if field.kind == "ids" and isinstance(value, list):
        return list(map(identifier, value))
    return identifier(value) if field.name in ("current_depot", "current_size") else value


def _part(record: dict[str, Any], kind: Any) -> Any:
    with located(key := owner_of(kind)):
        return None if record.get(key) is None else kind(**_values(record[key], key))


def _written(part: object) -> dict[str, Any]:
    return {f.name: v if f.kind == "extra" else _plainly(v) for f, v in given(part).items()}


def _plainly(value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _plainly(amount) for name, amount in value.items()}
    return plain(value) if isinstance(value, float) else value


def _position(entry: dict[str, Any], distance: object) -> tuple[Any, Any]:
    if "lat" not in entry and "lon" not in entry:
        return entry.get("x"), entry.get("y")
    if "x" in entry or "y" in entry:
        raise InputError("give x and y, or lat and lon, but not both")
    if distance not in ("great-circle", "matrix"):
        raise InputError("lat and lon need the distance 'great-circle'")
    return member(entry, "lon"), member(entry, "lat")
