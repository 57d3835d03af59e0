"""An instance from, and as, the customers' table: sites, settings and perhaps a matrix."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..arrays import Floats
from ..errors import InputError, brief, located
from ..instance import Customer, Depot, Instance, Vehicle
from ..validation import finite, plain
from .cells import Numbers, Sheet, cell_at, is_blank
from .headings import SETTINGS, SHEETS, meaning
from .json_values import require_format
from .matrix_table import read_matrix
from .site_table import SiteTable, header_position, identifier
from .workbook import Table

FORMAT = "lrpbench-table/1"
_TEXT_SETTINGS = ("format", "name", "distance")


@dataclass
class Contents:
    """What the sheets of one file hold."""

    sites: dict[tuple[type, str], tuple[str, Depot | Customer]] = field(default_factory=dict)
    axes: set[tuple[str, ...]] = field(default_factory=set)
    settings: dict[str, Any] = field(default_factory=dict)
    matrix: Sheet | None = None

    def of_kind(self, kind: Any) -> list[Any]:
        return [site for _, site in self.sites.values() if isinstance(site, kind)]

    def ordered_sites(self) -> list[Depot | Customer]:
        return [*self.of_kind(Depot), *self.of_kind(Customer)]


def read_contents(sheets: Sequence[Sheet], decimal: str | None, source: object) -> Contents:
    contents = Contents()
    for sheet in filter(lambda sheet: sheet.rows, sheets):
        kind, position = meaning(sheet.name, SHEETS), header_position(sheet)
        if kind == "matrix":
            if contents.matrix:
                raise InputError(f"{contents.matrix.place()} and {sheet.place()} are both matrices")
            contents.matrix = sheet
        elif kind == "settings":
            _add_settings(contents, sheet, decimal)
        elif kind or position is not None:
            _add_sites(contents, _without_settings(contents, sheet, decimal), kind, decimal, source)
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
    require_format(settings, FORMAT)
    depots, customers = contents.of_kind(Depot), contents.of_kind(Customer)
    usual = "matrix" if contents.matrix else "great-circle" if "lat" in axes else "euclidean"
    distance = settings.get("distance", usual) if matrix is None else "matrix"
    if matrix is None and contents.matrix:
        matrix = read_matrix(contents.matrix, contents.ordered_sites(), decimal)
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


def _without_settings(contents: Contents, sheet: Sheet, decimal: str | None) -> Sheet:
    """A CSV file has no second sheet, so settings may stand above the header."""
    position = header_position(sheet) or 0
    above = [row for row in sheet.rows[:position] if meaning(row[1][0], SETTINGS) and row[1][1:]]
    _add_settings(contents, Sheet(sheet.name, above, sheet.delimiter), decimal)
    rest = [row for row in sheet.rows[:position] if row not in above]
    return Sheet(sheet.name, [*rest, *sheet.rows[position:]], sheet.delimiter)


def _add_settings(contents: Contents, sheet: Sheet, decimal: str | None) -> None:
    numbers = Numbers(sheet, (cell_at(cells, 1) for _, cells in sheet.rows), decimal)
    for position, (number, cells) in enumerate(sheet.rows):
        key, value = meaning(cells[0], SETTINGS), cell_at(cells, 1)
        heading = is_blank(value) or str(value).strip().casefold() in ("value", "valor")
        if heading and (key is None or position == 0):
            continue
        with located(sheet.place(number, 1 if key else 0)):
            if key is None or key in contents.settings:
                allowed = ", ".join(dict.fromkeys(SETTINGS.values()))
                fault = "is repeated" if key else f"is none of {allowed}"
                raise InputError(f"the setting {brief(cells[0])} {fault}")
            if sheet.name is None and not all(map(is_blank, cells[2:])):
                raise InputError(f"{key} has more than one value; is a decimal comma not quoted?")
            if key in _TEXT_SETTINGS:
                contents.settings[key] = identifier(value, sheet)
            else:
                contents.settings[key] = finite(numbers.read(value, key), key)


def as_tables(instance: Instance) -> dict[str, Table]:
    """The sheets `sites`, `settings` and, if there is one, `matrix`."""
    if losses := list(_losses(instance)):
        raise InputError(f"a table would lose {'; '.join(losses)}. Use .json")
    axes = ("lon", "lat") if instance.geographic else ("x", "y")
    count = 2 * instance.has_coordinates
    sites: list[Sequence[Any]] = [
        ("type", "id", *axes[:count], "demand", "capacity", "opening_cost")
    ]
    sites += [
        ("depot", d.id, *(d.x, d.y)[:count], None, d.capacity, d.opening_cost)
        for d in instance.depots
    ]
    sites += [
        ("customer", c.id, *(c.x, c.y)[:count], c.demand, None, None) for c in instance.customers
    ]
    settings: dict[str, Any] = {
        "format": FORMAT,
        "name": instance.name,
        "distance": instance.distance,
    }
    settings["cost_per_distance"] = plain(instance.cost_per_distance)
    if instance.vehicle:
        settings["vehicle_capacity"] = instance.vehicle.capacity
        settings["vehicle_cost"] = instance.vehicle.fixed_cost
    tables: dict[str, Table] = {
        "sites": sites,
        "settings": [("setting", "value"), *settings.items()],
    }
    if instance.matrix is not None:
        ids = [site.id for site in instance.sites]
        rows = zip(ids, instance.matrix.tolist(), strict=True)
        tables["matrix"] = [("from \\ to", *ids), *((name, *costs) for name, costs in rows)]
    return tables


def _losses(instance: Instance) -> Iterator[str]:
    ids = [site.id for site in instance.sites]
    if any(text != text.strip() for text in (*ids, instance.name)):
        yield "the spaces around an id or the name"
    if not instance.has_coordinates and any(site.x is not None for site in instance.sites):
        yield "coordinates that only some sites have"
    if instance.matrix is not None and len(set(ids)) < len(ids):
        yield "which row of the matrix is whose, since a depot and a customer share an id"
