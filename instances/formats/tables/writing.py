"""An instance as tables, which `instance_table` reads back."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...instance import Customer, Depot, Instance, optional_values
from ...validation import plain
from ..native import needs_version_2
from .instance_table import FORMATS
from .matrix.legs import NO_ROAD
from .workbook import Table

_AS_COLUMN = {
    "format": "lrpbench_format",
    "name": "instance_name",
    "distance": "distance_rule",
    "speed": "vehicle_speed",
    "max_vehicles": "total_max_vehicles",
}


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
    if instance.distance_unit:
        settings["distance_unit"] = instance.distance_unit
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
    optional += ["name"] * any(site.name for site in instance.sites)

    def row(site: Depot | Customer) -> Sequence[Any]:
        given = {key: "yes" if v is True else v for key, v in optional_values(site).items()}
        given["name"] = site.name or None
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
