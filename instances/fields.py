"""The table of an instance's fields.

It drives their checks, the fingerprint, the features, the JSON, the tables and the flags. Ids,
names, coordinates and the matrices are not in it, since each file lays them out in its own way.
"""

from dataclasses import dataclass
from functools import cache
from inspect import ismemberdescriptor
from typing import Any, Literal

import numpy as np

from .errors import InputError, brief
from .values.extra import extra_data
from .values.validation import finite, labels, named_amounts, whole

_Site = Literal["customer", "depot", "plant"]
Owner = _Site | Literal["instance", "vehicle", "vehicle_type", "supply_vehicle", "limits"]
_Amount = Literal["load", "cost", "length", "time", "speed", "factor"]
Kind = _Amount | Literal["count", "switch", "text", "loads", "ids", "extra"]
REQUIRED: Any = object()  # in place of a default
MOST_COUNTED = 10**9


@dataclass(frozen=True, eq=False)
class Field:
    """Text is for people, and is no part of the problem."""

    owner: Owner
    name: str
    kind: Kind
    default: Any = REQUIRED
    version: int = 1  # of the formats, from which they have it
    feature: str = ""  # which an instance uses if this field is not at its default
    flag: str = ""  # its help, if the commands that read an instance have a flag for it
    setting: str = ""  # its name as a flag and in a table's settings, if that differs
    column: str = ""  # its heading in a table of sites, where its name would mislead
    least: int = 0  # of a count
    # What it is given for each of: a `length`, `time` or `load`, a `run` of the routes, or a
    # `payment` of the opening costs.
    per: str = ""

    @property
    def key(self) -> str:
        return self.setting or self.name

    def checked(self, value: Any) -> Any:
        what = f"vehicle {self.name}" if self.owner == "vehicle" else self.name
        if self.kind == "text" or (value is None and self.default is None):
            return value
        if self.kind == "extra":
            return extra_data(value)
        if self.kind in ("ids", "loads"):
            return (labels if self.kind == "ids" else named_amounts)(value, what)
        if self.kind == "count":  # a spreadsheet gives whole numbers as floats
            is_whole = isinstance(value, float) and value.is_integer()
            return whole(int(value) if is_whole else value, what, self.least, MOST_COUNTED)
        if self.kind != "switch":
            return finite(value, what)
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{what} must be true or false, not {brief(value)}")
        return bool(value)


# Stored fingerprints depend on the order within each owner, so new fields come last.
# fmt: off
FIELDS = (
    Field("instance", "cost_per_distance", "cost", 1.0,
          flag="The cost of a unit of distance.", per="length"),
    Field("instance", "distance_unit", "text", "", version=2,
          flag="km, m or mi, so that a plan can give km."),
    Field("instance", "time_unit", "text", "", version=3,
          flag="s, min, h or d: the unit of all times."),
    Field("instance", "periods", "factor", 1.0, 3, "periods",
          flag="How often the routes are run for one payment of opening costs."),
    Field("vehicle", "capacity", "load", REQUIRED, feature="fleet",
          flag="Plan a fleet of vehicles of this capacity.", setting="vehicle_capacity"),
    Field("vehicle", "fixed_cost", "cost", 0.0,
          flag="The fixed cost of each route.", setting="vehicle_cost", per="run"),
    Field("limits", "max_route_length", "length", None, version=2, feature="route length",
          flag="The longest that a route may be."),
    Field("limits", "max_route_duration", "time", None, version=2, feature="route duration",
          flag="The most time that a route may take, such as 8h."),
    Field("limits", "speed", "speed", 1.0, version=2, column="vehicle_speed",
          flag="Distance per unit of time, or such as 50km/h.  [default: 1]", per="time"),
    Field("limits", "max_vehicles", "count", None, version=2, feature="vehicle counts", least=1,
          flag="The most routes, over all depots.", column="total_max_vehicles"),
    Field("limits", "min_depots", "count", None, version=2, feature="depot counts",
          flag="The fewest open depots."),
    Field("limits", "max_depots", "count", None, version=2, feature="depot counts", least=1,
          flag="The most open depots."),
    Field("customer", "demand", "load", REQUIRED, per="run"),
    Field("customer", "service_time", "time", 0.0, version=2,
          flag="The time spent at each customer.", per="load"),
    Field("customer", "earliest", "time", None, 3, "time windows"),
    Field("customer", "latest", "time", None, 3, "time windows"),
    Field("customer", "demands", "loads", {}, version=3, per="run"),
    Field("customer", "vehicle_types", "ids", None, 3,
          "vehicle types", column="allowed_vehicle_types"),
    Field("customer", "depots", "ids", None, 3, "allowed depots",
          column="allowed_depots"),
    Field("customer", "current_depot", "text", "", 3),
    Field("depot", "capacity", "load", REQUIRED, per="run"),
    Field("depot", "opening_cost", "cost", REQUIRED, per="payment"),
    Field("depot", "max_vehicles", "count", None, 2, "vehicle counts"),
    Field("depot", "must_open", "switch", False, 2, "forced depots"),
    Field("depot", "earliest", "time", None, 3, "time windows"),
    Field("depot", "latest", "time", None, 3, "time windows"),
    Field("depot", "handling_cost", "cost", 0.0, 3,
          "handling costs", per="load"),
    Field("depot", "closing_cost", "cost", 0.0, 3, "closing costs",
          per="payment"),
    Field("vehicle_type", "capacity", "load", REQUIRED, 3, "vehicle types"),
    Field("vehicle_type", "fixed_cost", "cost", 0.0, 3, per="run"),
    Field("vehicle_type", "cost_per_distance", "cost", None, 3,
          per="length"),
    Field("vehicle_type", "cost_per_time", "cost", 0.0, 3, "time costs",
          per="time"),
    Field("vehicle_type", "max_vehicles", "count", None, 3,
          "vehicle counts"),
    Field("vehicle_type", "depots", "ids", None, 3),
    Field("vehicle_type", "max_route_length", "length", None, 3, "route length"),
    Field("vehicle_type", "max_route_duration", "time", None, 3, "route duration"),
    Field("vehicle_type", "capacities", "loads", {}, 3, "further loads"),
    Field("instance", "extra", "extra", {}, version=4),
    Field("customer", "extra", "extra", {}, version=4),
    Field("depot", "extra", "extra", {}, version=4),
    Field("vehicle_type", "extra", "extra", {}, version=4),
    Field("vehicle_type", "max_trips", "count", 1, 4, "trips", least=1,
          flag="The most trips of each vehicle, with a reload between two."),
    Field("vehicle_type", "reload_time", "time", 0.0, 4,
          flag="The time at the depot between two trips, such as 30min."),
    Field("vehicle_type", "speed_factor", "factor", 1.0, 4, "speed factors"),
    Field("vehicle_type", "earliest", "time", None, 4, "shifts"),
    Field("vehicle_type", "latest", "time", None, 4, "shifts"),
    Field("customer", "release_time", "time", 0.0, 4, "release times"),
    Field("depot", "inbound_cost", "cost", 0.0, 4, "handling costs", per="load"),
    Field("depot", "current_size", "text", "", 4),
    Field("instance", "single_sourcing", "switch", True, 4),
    Field("plant", "capacity", "load", REQUIRED, 4, "plants", per="run"),
    Field("plant", "opening_cost", "cost", REQUIRED, 4, per="payment"),
    Field("supply_vehicle", "capacity", "load", REQUIRED, 4, setting="supply_vehicle_capacity",
          flag="The capacity of the vehicles that supply depots from plants."),
    Field("supply_vehicle", "fixed_cost", "cost", 0.0, 4, setting="supply_vehicle_cost",
          flag="The fixed cost of each supply route.", per="run"),
    Field("supply_vehicle", "cost_per_distance", "cost", None, 4, per="length",
          setting="supply_cost_per_distance", flag="The same for a unit of its distance."),
)
# fmt: on


@cache
def fields_of(*owners: str) -> tuple[Field, ...]:
    return tuple(field for field in FIELDS if field.owner in owners)


MOMENTS = ("earliest", "latest", "release_time")  # the times that are read off a clock
SITE_FIELDS = fields_of("customer", "depot")
_OF_SETTINGS = ("instance", "vehicle", "limits", "supply_vehicle")
SETTING_FIELDS = tuple(field for field in fields_of(*_OF_SETTINGS) if field.kind != "extra")


def owner_of(part: object) -> str:
    return str(getattr(part, "_OWNER", ""))


def validate(part: object) -> None:
    """Check each field of a frozen part of an instance, and give it its usual type."""
    for field in fields_of(owner_of(part)):
        object.__setattr__(part, field.name, field.checked(getattr(part, field.name)))


def require_only_fields(part: Any) -> None:
    """A subclass's own data would be in no fingerprint and no file, so runs would be mixed up."""
    kind = type(part)
    base: Any = next(parent for parent in reversed(kind.__mro__) if owner_of(parent))
    if kind is base:
        return
    held = {name for name in vars(part) if not hasattr(getattr(kind, name, None), "__get__")}
    for parent in (parent for parent in kind.__mro__ if parent not in base.__mro__):
        own = ((name, value) for name, value in vars(parent).items() if not name.startswith("_"))
        held |= {n for n, v in own if ismemberdescriptor(v) or not hasattr(v, "__get__")}
    if names := sorted(held - base.__dataclass_fields__.keys()):
        raise InputError(
            f"{kind.__name__} carries {', '.join(map(brief, names))}, which no file and no stored "
            f"run would know of. Give a {base.__name__} extra={{{names[0]!r}: ...}} instead"
        )


def require_ordered(part: Any) -> None:
    if part.latest is not None and (part.earliest or 0) > part.latest:
        raise InputError("latest is before earliest; after midnight, count the hours on past 24")


def given(part: object) -> dict[Field, Any]:
    """Its values that differ from their defaults."""
    values = ((field, getattr(part, field.name)) for field in fields_of(owner_of(part)))
    return {field: value for field, value in values if value != field.default}
