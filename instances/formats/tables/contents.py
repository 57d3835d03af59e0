"""An instance from a user's tables: sites, settings and perhaps a matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...errors import InputError, NoInstanceError, brief, log
from ...fields import fields_of
from ...instance import Customer, Depot, Instance, Vehicle
from ...limits import Limits
from ...vehicles import VehicleType
from ..json_values import require_format
from .cells import Sheet
from .headings import COLUMNS, SHEETS, is_header, meaning
from .matrix import read_matrix
from .matrix.legs import Matrix
from .rows.sites import HEADER_WITHIN, SiteTable, header_position
from .rows.vehicle_table import VehicleTable, vehicle_header
from .settings import add_setting_rows, take_settings

FORMATS = ("lrpbench-table/1", "lrpbench-table/2", "lrpbench-table/3")
_DEFAULTS = {"capacity": "has no limit", "opening_cost": "costs nothing to open"}


@dataclass
class Contents:
    """What the sheets of one file hold, or of two. Each site has its file and place, in order."""

    source: object
    sites: dict[tuple[type, str], tuple[str, Depot | Customer]] = field(default_factory=dict)
    axes: set[tuple[str, ...]] = field(default_factory=set)
    settings: dict[str, Any] = field(default_factory=dict)
    matrix: Sheet | None = None
    defaulted: set[str] = field(default_factory=set)
    time_matrix: Sheet | None = None
    time_units: dict[tuple[type, str], dict[str, str]] = field(default_factory=dict)  # as `sites`
    vehicle_types: list[VehicleType] = field(default_factory=list)

    def of_kind(self, kind: Any) -> list[Any]:
        return [site for _, site in self.sites.values() if isinstance(site, kind)]

    def with_depots_of(self, other: "Contents") -> "Contents":
        """The other's depots take the place of any here."""
        if other.axes != self.axes:
            raise InputError(f"its coordinates are of another kind than those in {other.source}")
        for key in self.settings.keys() & other.settings.keys() - {"name", "format"}:
            if self.settings[key] != other.settings[key]:
                raise InputError(f"its {key} differs from that in {other.source}")
        depots = {key: entry for key, entry in other.sites.items() if key[0] is Depot}
        sites = depots | {key: entry for key, entry in self.sites.items() if key[0] is Customer}
        settings = other.settings | self.settings
        units = {key: (other if key[0] is Depot else self).time_units[key] for key in sites}
        changes: dict[str, Any] = {
            "settings": settings,
            "defaulted": other.defaulted,
            "time_units": units,
            "vehicle_types": self.vehicle_types or other.vehicle_types,
        }
        return replace(self, sites=sites, **changes)


def read_contents(
    sheets: Sequence[Sheet], decimal: str | None, source: object, likely_role: str | None = None
) -> Contents:
    contents = Contents(source)
    for sheet in filter(lambda sheet: sheet.rows, sheets):
        kind, position = meaning(sheet.name, SHEETS), header_position(sheet)
        if kind == "vehicles":
            _add_vehicle_types(contents, sheet, decimal)
        elif kind in ("matrix", "time_matrix"):
            if earlier := getattr(contents, kind):
                raise InputError(f"{earlier.place()} and {sheet.place()} are both matrices")
            setattr(contents, kind, sheet)
        elif kind == "settings":
            add_setting_rows(contents.settings, sheet, decimal)
        elif kind or (position is not None and not _is_aside(sheet, position, sheets)):
            bare = take_settings(contents.settings, sheet, decimal)
            _add_sites(contents, SiteTable(bare, kind, decimal, source, likely_role))
        else:
            log.warning("%s: %s is not used", source, sheet.place())
    if not contents.axes:
        raise NoInstanceError("no sheet has a header such as type, id, x, y, demand, capacity")
    if len(contents.axes) > 1:
        raise InputError("the sheets of depots and customers have different kinds of coordinates")
    if contents.defaulted:
        keys = [key for key in _DEFAULTS if key in contents.defaulted]
        absent, meant = " or ".join(keys), " and ".join(_DEFAULTS[key] for key in keys)
        log.warning("%s: there is no column %s, so each depot %s", source, absent, meant)
    return contents


def _add_vehicle_types(contents: Contents, sheet: Sheet, decimal: str | None) -> None:
    if vehicle_header(sheet) is None:
        advice = "vehicle types need the columns id and capacity"
        log.warning("%s: %s is not used; %s", contents.source, sheet.place(), advice)
    else:
        contents.vehicle_types += VehicleTable(sheet, decimal, contents.source).types()


def _is_aside(sheet: Sheet, position: int, sheets: Sequence[Sheet]) -> bool:
    """Beside sheets that plainly hold sites, one with only loose headings holds none."""
    others = (cells for other in sheets for _, cells in other.rows[:HEADER_WITHIN])
    return not is_header(sheet.rows[position][1], loosely=False) and any(
        is_header(cells, loosely=False) and any(meaning(c, COLUMNS) == "capacity" for c in cells)
        for cells in others
    )


def instance_from(
    contents: Contents, name: str, decimal: str | None, matrix: Matrix | None = None
) -> Instance:
    """A `matrix` takes the place of the file's own distances."""
    settings, (axes,) = contents.settings, contents.axes
    require_format(settings, *FORMATS)
    require_both_roles(contents)
    usual = "matrix" if contents.matrix else "great-circle" if "lat" in axes else "euclidean"
    distance = settings.get("distance", usual) if matrix is None else "matrix"
    if matrix is None and contents.matrix:
        matrix = read_matrix(contents.matrix, contents.of_kind(object), decimal, contents.source)
    if not axes and matrix is None:
        raise InputError("give the columns x and y, or lat and lon, or a cost matrix")
    if distance != "matrix" and (distance == "great-circle") != ("lat" in axes):
        raise InputError(
            f"the distance {brief(distance)} does not suit the columns {', '.join(axes)}"
        )
    own = _values(settings, "instance")
    return Instance(
        settings.get("name", name),
        contents.of_kind(Depot),
        _customers(contents),
        distance,
        vehicle_from(**_values(settings, "vehicle")),
        matrix.costs if matrix else None,
        geographic="lat" in axes,
        limits=Limits(**_values(settings, "limits")),
        vehicle_types=contents.vehicle_types,
        **own | {"distance_unit": matrix.unit} if matrix and matrix.unit else own,
    )


def _customers(contents: Contents) -> list[Customer]:
    """A table of customers may serve with and without its file of vehicle types."""
    customers = contents.of_kind(Customer)
    if contents.vehicle_types or not any(customer.vehicle_types for customer in customers):
        return customers
    advice = "so the plan ignores which of them a customer allows; --vehicles names their file"
    log.warning("%s: there are no vehicle types, %s", contents.source, advice)
    return [replace(customer, vehicle_types=None) for customer in customers]


def _values(settings: dict[str, Any], owner: str) -> dict[str, Any]:
    return {field.name: settings[field.key] for field in fields_of(owner) if field.key in settings}


def require_both_roles(contents: Contents) -> None:
    for kind, advice in ((Depot, "--depots names their file"), (Customer, "give their file too")):
        if not contents.of_kind(kind):
            raise NoInstanceError(f"there is no {kind.__name__.lower()}; {advice}")


def vehicle_from(capacity: float | None = None, fixed_cost: float | None = None) -> Vehicle | None:
    if capacity is None and fixed_cost is not None:
        raise InputError("a vehicle cost needs a vehicle capacity")
    return None if capacity is None else Vehicle(capacity, fixed_cost or 0)


def _add_sites(contents: Contents, table: SiteTable) -> None:
    contents.axes.add(table.axes)
    for place, site in table.sites():
        if earlier := contents.sites.get((type(site), site.id)):
            also = earlier[0].removeprefix(f"{contents.source}: ")
            raise InputError(f"{place}: id {brief(site.id)} is repeated; it is also in {also}")
        contents.sites[type(site), site.id] = f"{contents.source}: {place}", site
        contents.time_units[type(site), site.id] = table.times.units
    contents.defaulted |= table.defaulted
