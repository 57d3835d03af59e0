"""An instance as tables, which `contents` reads back."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import starmap
from typing import Any

import numpy as np

from ...errors import InputError
from ...fields import MOMENTS, REQUIRED, SETTING_FIELDS, SITE_FIELDS, given, owner_of
from ...instance import Instance
from ...plants import Plant
from ...sites import Customer, Depot
from ...values.times import clock_seconds, clock_text, converted
from ...values.validation import LARGEST_NUMBER, plain
from .contents import FORMATS
from .extra_cells import OF_INSTANCE, extra_cell, extra_name
from .matrix.legs import NO_ROAD
from .rows.several import SEPARATORS, ids_text, named_heading
from .workbook_writing import Cells

_AS_COLUMN = {"format": "lrpbench_format", "name": "instance_name", "distance": "distance_rule"}
_AS_COLUMN |= {field.key: field.column for field in SETTING_FIELDS if field.column}


def as_tables(instance: Instance) -> dict[str, Cells]:
    """The sheets `sites`, `settings` and any of `vehicles`, `days` and the matrices."""
    if losses := list(_losses(instance)):
        raise InputError(f"a table would lose {'; '.join(losses)}. Use .json")
    settings: dict[str, Any] = {"format": FORMATS[-1], "name": instance.name}
    settings["distance"] = instance.distance
    for part in (instance, instance.vehicle, instance.limits, instance.supply_vehicle):
        settings |= {f.key: value for f, value in given(part).items() if f.kind != "extra"}
    settings |= _extra_cells(instance.extra) | (
        {} if instance.single_sourcing else {"single_sourcing": "no"}
    )
    settings["cost_per_distance"] = plain(instance.cost_per_distance)
    tables: dict[str, Cells] = {
        "sites": _site_table(instance),
        "settings": [("setting", "value"), *settings.items()],
    }
    clock = _clock_texts(instance)
    if types := [{"id": t.id} | _clocked(_cells(t), clock) for t in instance.vehicle_types]:
        header = list(dict.fromkeys(key for cells in types for key in cells))
        tables["vehicles"] = [header, *([cells.get(key) for key in header] for cells in types)]
    if instance.days:
        tables["days"] = _day_table(instance)
    for key, matrix in instance.matrices.items():
        sites = instance.supply_sites if key == "supply_matrix" else instance.sites
        ids, costs = [site.id for site in sites], matrix.astype(object)
        costs[np.isinf(matrix)] = NO_ROAD
        rows = zip(ids, costs.tolist(), strict=True)
        tables[key] = [("from \\ to", *ids), *((name, *costs) for name, costs in rows)]
    return tables


def _site_table(instance: Instance) -> Cells:
    axes = (("lon", "lat") if instance.geographic else ("x", "y"))[: 2 * instance.has_coordinates]
    sites = *instance.plants, *instance.sites
    required = (field.name for field in SITE_FIELDS if field.default is REQUIRED)
    rows = [(site, cells) for site in sites for cells in _by_size(site)]
    used = (*required, *(key for _, cells in rows for key in cells))
    names, clock = dict.fromkeys(used), _clock_texts(instance)
    named = any(site.name for site in sites)

    def row(site: Plant | Depot | Customer, cells: dict[str, Any]) -> Sequence[Any]:
        own = _clocked(cells, clock)
        values = ("yes" if value is True else value for value in map(own.get, names))
        place = (site.x, site.y)[: len(axes)]
        return owner_of(site), site.id, *place, *values, *([site.name or None] if named else [])

    header = "type", "id", *axes, *names, *(["name"] if named else [])
    return [header, *starmap(row, rows)]


def _by_size(site: Plant | Depot | Customer) -> list[dict[str, Any]]:
    sizes = site.options if isinstance(site, Depot) and site.sizes else ()
    own = [{"size_id" if key == "id" else key: v for key, v in vars(s).items()} for s in sizes]
    return [_cells(site) | size for size in own or [{}]]


def _day_table(instance: Instance) -> Cells:
    names = sorted({name for day in instance.days for name in day.demands})
    header = "day", "periods", "customer", "demand", *(named_heading("demands", n) for n in names)
    lines = (
        (day.id, day.periods, customer, demand, *map(day.loads_of(customer).get, names))
        for day in instance.days
        for customer, demand in day.demand.items()
    )
    return [header, *lines]


def _cells(part: object) -> dict[str, Any]:
    """Its values under their headings."""
    cells: dict[str, Any] = {}
    for field, value in given(part).items():
        if field.kind == "loads":
            cells |= {named_heading(field.name, name): amount for name, amount in value.items()}
        elif field.kind == "extra":
            cells |= _extra_cells(value)
        else:
            cells[field.column or field.name] = ids_text(value) if field.kind == "ids" else value
    return cells


def _extra_cells(extra: Mapping[str, Any]) -> dict[str, Any]:
    return {named_heading("extra", name): extra_cell(value) for name, value in extra.items()}


def _clocked(cells: dict[str, Any], clock: Mapping[float, str]) -> dict[str, Any]:
    return {key: clock.get(v, v) if key in MOMENTS else v for key, v in cells.items()}


def _clock_texts(instance: Instance) -> dict[float, str]:
    """For all its moments, if the instance has clock times and they would lose nothing."""
    parts = *instance.sites, *instance.vehicle_types
    ends = {v for part in parts for field, v in given(part).items() if field.name in MOMENTS}
    unit = instance.time_unit
    texts = {time: clock_text(time, unit, exact=True) for time in ends if instance.clock_times}
    seconds = {time: clock_seconds(text) for time, text in texts.items()}
    exact = all(s is not None and converted(s, "s", unit) == t for t, s in seconds.items())
    return texts if exact else {}


def as_one_table(instance: Instance) -> Cells:
    """For CSV: the settings are further columns, filled in the first row."""
    sheets = as_tables(instance)
    apart = {"matrix": "cost matrix", "time_matrix": "time matrix", "vehicles": "vehicle types"}
    apart |= {"days": "days", "supply_matrix": "supply matrix"}
    for key, what in apart.items():
        if key in sheets:
            raise InputError(f"a .csv file would lose the {what}. Use .xlsx or .json")
    header, first, *rest = sheets["sites"]
    keys, values = zip(*sheets["settings"][1:], strict=True)
    own = {key: named_heading(OF_INSTANCE, name) for key in keys if (name := extra_name(key))}
    headings = [(_AS_COLUMN | own).get(key, key) for key in keys]
    return [(*header, *headings), (*first, *values), *((*row, *[None] * len(keys)) for row in rest)]


def _losses(instance: Instance) -> Iterator[str]:
    ids = [site.id for site in instance.sites]
    values = [
        (f.kind, v)
        for p in (*instance.customers, *instance.vehicle_types)
        for f, v in given(p).items()
    ]
    loads, listed = (
        [name for k, names in values if k == kind for name in names] for kind in ("loads", "ids")
    )
    types = [vehicle.id for vehicle in instance.vehicle_types]
    types += [plant.id for plant in instance.plants]
    types += [day.id for day in instance.days] + [s.id for d in instance.depots for s in d.sizes]
    parts: list[Any] = [instance, *instance.sites, *instance.vehicle_types]
    extra = [entry for part in parts for entry in part.extra.items()]
    if any(text != text.strip() for text in (*ids, *types, *loads, *dict(extra), instance.name)):
        yield "the spaces around an id or a name"
    if any(isinstance(value, int) and abs(value) >= LARGEST_NUMBER for _, value in extra):
        yield "digits of a whole number in extra"
    if any(name == "-" or set(name) & set(SEPARATORS) for name in listed):
        yield f"the ids in a list, since one is a dash or holds one of {SEPARATORS}"
    if len({site.x is None for site in (*instance.sites, *instance.plants)}) > 1:
        yield "coordinates that only some sites have"
    matrices = instance.matrix is not None or instance.time_matrix is not None
    if matrices and len(set(ids)) < len(ids):
        yield "which row of the matrix is whose, since a depot and a customer share an id"
