"""An instance from, and as, the customers' table: sites, settings and perhaps a matrix."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...errors import InputError, brief
from ...instance import Customer, Depot, Instance, Vehicle, optional_values
from ...limits import NAMES, Limits
from ...runtime.arrays import Floats
from ...validation import plain
from ..json_values import require_format
from ..native import needs_version_2
from .cells import Sheet
from .headings import SHEETS, meaning
from .matrix import NO_ROAD, read_matrix
from .settings import add_setting_rows, take_settings
from .sites import SiteTable, header_position
from .workbook import Table

FORMATS = ("lrpbench-table/1", "lrpbench-table/2")
_AS_COLUMN = {
    "format": "lrpbench_format",
    "name": "instance_name",
    "distance": "distance_rule",
    "speed": "vehicle_speed",
    "max_vehicles": "total_max_vehicles",
}


@dataclass
class Contents:
    """What the sheets of one file hold."""

    source: object
    sites: dict[tuple[type, str], tuple[str, Depot | Customer]] = field(default_factory=dict)
    axes: set[tuple[str, ...]] = field(default_factory=set)
    settings: dict[str, Any] = field(default_factory=dict)
    matrix: Sheet | None = None

    def of_kind(self, kind: Any) -> list[Any]:
        return [site for _, site in self.sites.values() if isinstance(site, kind)]

    def ordered_sites(self) -> list[Depot | Customer]:
        return [*self.of_kind(Depot), *self.of_kind(Customer)]


def read_contents(sheets: Sequence[Sheet], decimal: str | None, source: object) -> Contents:
    contents = Contents(source)
    for sheet in filter(lambda sheet: sheet.rows, sheets):
        kind, position = meaning(sheet.name, SHEETS), header_position(sheet)
        if kind == "matrix":
            if contents.matrix:
                raise InputError(f"{contents.matrix.place()} and {sheet.place()} are both matrices")
            contents.matrix = sheet
        elif kind == "settings":
            add_setting_rows(contents.settings, sheet, decimal)
        elif kind or position is not None:
            _add_sites(
                contents, take_settings(contents.settings, sheet, decimal), kind, decimal, source
            )
        else:
            logging.getLogger("lrpbench").warning("%s: %s is not used", source, sheet.place())
    if not contents.axes:
        raise InputError("no sheet has a header such as type, id, x, y, demand, capacity")
    if len(contents.axes) > 1:
        raise InputError("the sheets of depots and customers have different kinds of coordinates")
    return contents


def instance_from(
    contents: Contents, name: str, decimal: str | None, matrix: Floats | None = None
) -> Instance:
    """A `matrix` takes the place of the file's own distances."""
    settings, (axes,) = contents.settings, contents.axes
    require_format(settings, *FORMATS)
    depots, customers = contents.of_kind(Depot), contents.of_kind(Customer)
    usual = "matrix" if contents.matrix else "great-circle" if "lat" in axes else "euclidean"
    distance = settings.get("distance", usual) if matrix is None else "matrix"
    if matrix is None and contents.matrix:
        matrix = read_matrix(contents.matrix, contents.ordered_sites(), decimal, contents.source)
    if not axes and matrix is None:
        raise InputError("give the columns x and y, or lat and lon, or a cost matrix")
    if distance != "matrix" and (distance == "great-circle") != ("lat" in axes):
        raise InputError(
            f"the distance {brief(distance)} does not suit the columns {', '.join(axes)}"
        )
    vehicle = vehicle_from(settings.get("vehicle_capacity"), settings.get("vehicle_cost"))
    rate = settings.get("cost_per_distance", 1)
    return Instance(
        settings.get("name", name),
        depots,
        customers,
        distance,
        vehicle,
        matrix,
        rate,
        "lat" in axes,
        Limits(**{name: settings[name] for name in NAMES if name in settings}),
    )


def vehicle_from(capacity: float | None, fixed_cost: float | None) -> Vehicle | None:
    if capacity is None and fixed_cost is not None:
        raise InputError("a vehicle cost needs a vehicle capacity")
    return None if capacity is None else Vehicle(capacity, fixed_cost or 0)


def _add_sites(
    contents: Contents, sheet: Sheet, role: str | None, decimal: str | None, source: object
) -> None:
    table = SiteTable(sheet, role, decimal, source)
    contents.axes.add(table.axes)
    for place, site in table.sites():
        earlier, _ = contents.sites.setdefault((type(site), site.id), (place, site))
        if earlier != place:
            raise InputError(f"{place}: id {brief(site.id)} is repeated; it is also in {earlier}")


def as_tables(instance: Instance) -> dict[str, Table]:
    """The sheets `sites`, `settings` and, if there is one, `matrix`."""
    if losses := list(_losses(instance)):
        raise InputError(f"a table would lose {'; '.join(losses)}. Use .json")
    settings: dict[str, Any] = {
        "format": FORMATS[needs_version_2(instance)],
        "name": instance.name,
        "distance": instance.distance,
    }
    settings["cost_per_distance"] = plain(instance.cost_per_distance)
    if instance.vehicle:
        settings["vehicle_capacity"] = instance.vehicle.capacity
        settings["vehicle_cost"] = instance.vehicle.fixed_cost
    tables: dict[str, Table] = {
        "sites": _site_table(instance),
        "settings": [("setting", "value"), *(settings | instance.limits.given()).items()],
    }
    if instance.matrix is not None:
        ids = [site.id for site in instance.sites]
        costs = instance.matrix.astype(object)
        costs[np.isinf(instance.matrix)] = NO_ROAD
        rows = zip(ids, costs.tolist(), strict=True)
        tables["matrix"] = [("from \\ to", *ids), *((name, *costs) for name, costs in rows)]
    return tables


def _site_table(instance: Instance) -> Table:
    axes = (("lon", "lat") if instance.geographic else ("x", "y"))[: 2 * instance.has_coordinates]
    amounts = "demand", "capacity", "opening_cost"
    optional = list(dict.fromkeys(key for site in instance.sites for key in optional_values(site)))

    def row(site: Depot | Customer) -> Sequence[Any]:
        given = {key: "yes" if v is True else v for key, v in optional_values(site).items()}
        numbers = *(site.x, site.y)[: len(axes)], *(getattr(site, key, None) for key in amounts)
        return type(site).__name__.lower(), site.id, *numbers, *map(given.get, optional)

    return [("type", "id", *axes, *amounts, *optional), *map(row, instance.sites)]


def as_one_table(instance: Instance) -> Table:
    """For CSV: the settings are further columns, filled in the first row."""
    sheets = as_tables(instance)
    if "matrix" in sheets:
        raise InputError("a .csv file would lose the cost matrix. Use .xlsx or .json")
    (header, first, *rest), (keys, values) = (
        sheets["sites"],
        zip(*sheets["settings"][1:], strict=True),
    )
    headings = [_AS_COLUMN.get(key, key) for key in keys]
    return [(*header, *headings), (*first, *values), *((*row, *[None] * len(keys)) for row in rest)]


def _losses(instance: Instance) -> Iterator[str]:
    ids = [site.id for site in instance.sites]
    if any(text != text.strip() for text in (*ids, instance.name)):
        yield "the spaces around an id or the name"
    if not instance.has_coordinates and any(site.x is not None for site in instance.sites):
        yield "coordinates that only some sites have"
    if instance.matrix is not None and len(set(ids)) < len(ids):
        yield "which row of the matrix is whose, since a depot and a customer share an id"
