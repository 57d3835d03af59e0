"""An instance as tables, which `instance_table` reads back."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...fields import REQUIRED, SETTING_FIELDS, SITE_FIELDS, fields_of, given, owner_of
from ...instance import Customer, Depot, Instance
from ...values.validation import plain
from .instance_table import FORMATS
from .matrix.legs import NO_ROAD
from .workbook import Table

_AS_COLUMN = {"format": "lrpbench_format", "name": "instance_name", "distance": "distance_rule"}
_AS_COLUMN |= {field.key: field.column for field in SETTING_FIELDS if field.column}


def as_tables(instance: Instance) -> dict[str, Table]:
    """The sheets `sites`, `settings` and, if there is one, `matrix`."""
    if losses := list(_losses(instance)):
        raise InputError(f"a table would lose {'; '.join(losses)}. Use .json")
    version = FORMATS[instance.format_version - 1]
    settings: dict[str, Any] = {"format": version, "name": instance.name}
    settings["distance"] = instance.distance
    for part in (instance, instance.vehicle, instance.limits):
        shown = (f for f in fields_of(owner_of(part)) if f.version == 1 or f in given(part))
        settings |= {field.key: getattr(part, field.name) for field in shown}
    settings["cost_per_distance"] = plain(instance.cost_per_distance)
    tables: dict[str, Table] = {
        "sites": _site_table(instance),
        "settings": [("setting", "value"), *settings.items()],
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
    required = (field for field in SITE_FIELDS if field.default is REQUIRED)
    fields = dict.fromkeys((*required, *(f for site in instance.sites for f in given(site))))
    named = any(site.name for site in instance.sites)

    def row(site: Depot | Customer) -> Sequence[Any]:
        values = ("yes" if value is True else value for value in map(given(site).get, fields))
        place = (site.x, site.y)[: len(axes)]
        return owner_of(site), site.id, *place, *values, *[site.name or None] * named

    header = "type", "id", *axes, *(field.name for field in fields), *["name"] * named
    return [header, *map(row, instance.sites)]


def as_one_table(instance: Instance) -> Table:
    """For CSV: the settings are further columns, filled in the first row."""
    sheets = as_tables(instance)
    if "matrix" in sheets:
        raise InputError("a .csv file would lose the cost matrix. Use .xlsx or .json")
    header, first, *rest = sheets["sites"]
    keys, values = zip(*sheets["settings"][1:], strict=True)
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
