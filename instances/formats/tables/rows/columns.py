"""Which column of a table of sites holds what."""

from collections.abc import Sequence
from typing import Any

from ....errors import InputError, brief
from ..headings import (
    COLUMNS,
    LOOSE_COLUMNS,
    SETTING_COLUMNS,
    meaning,
    refuse_misspelt_limit,
    resembles,
)

Columns = dict[str, int]
DEPOT_AMOUNTS = ("capacity", "opening_cost")


def plain_columns(header: Sequence[Any]) -> Columns:
    columns: Columns = {}
    for column, cell in enumerate(header):
        if key := meaning(cell, COLUMNS):
            if key in columns:
                raise InputError(f"{brief(header[columns[key]])} and {brief(cell)} both mean {key}")
            columns[key] = column
        elif not meaning(cell, SETTING_COLUMNS):
            refuse_misspelt_limit(cell)
    return columns


def evident_role(header: Sequence[Any], columns: Columns) -> str | None:
    """What the rows of a table without the column `type` are, if its headings tell."""
    if ("demand" in columns) != ("capacity" in columns or "opening_cost" in columns):
        return "customer" if "demand" in columns else "depot"
    if "demand" in columns:
        return None if "capacity" in columns else "customer"
    loose = [found for cell in header if (found := meaning(cell, LOOSE_COLUMNS))]
    for keys in (("id",), ("name", "label"), ("demand", *DEPOT_AMOUNTS)):
        if len(roles := {role for key, role in loose if key in keys} - {"site"}) == 1:
            return roles.pop()
    return None


def loose_columns(header: Sequence[Any], columns: Columns, role: str | None) -> Columns:
    """Those that only a looser word heads. In a table of customers, `Warehouse` is not their id."""
    found: dict[str, list[tuple[bool, int]]] = {}
    for column, cell in enumerate(header):
        key, whose = meaning(cell, LOOSE_COLUMNS) or ("", "")
        placed = key in ("x", "y") and "lat" in columns
        # Among depots and customers together, such a column would say who serves whom.
        assigning = key == "label" and whose != "site" and {"type", "id"} <= columns.keys()
        fitting = key and (not role or whose in (role, "site"))
        if fitting and column not in columns.values() and not placed and not assigning:
            found.setdefault(key, []).append((whose == "site", column))
    for key in {"demand", *DEPOT_AMOUNTS} & found.keys() - columns.keys():
        if len(found[key]) > 1:
            both = " and ".join(brief(header[column]) for _, column in found[key])
            raise InputError(f"{both} could each be the {key}; head the right one '{key}'")
    return {key: min(places)[1] for key, places in found.items() if key not in columns}


def with_id(columns: Columns, name_is_id: bool) -> Columns:
    """A site's name stands for its id if it has none."""
    columns = dict(columns)
    for key in ("name", "label") if name_is_id else ("label", "name"):
        if "id" not in columns and key in columns:
            columns["id"] = columns.pop(key)
    if "id" not in columns:
        raise InputError("the column 'id' is missing")
    if "label" in columns:
        columns.setdefault("name", columns.pop("label"))
    return columns


def refuse_misspelt_amounts(header: Sequence[Any], columns: Columns) -> None:
    """A depot may lack these, but a slip in a heading must not make it unlimited or free."""
    for key in (key for key in DEPOT_AMOUNTS if key not in columns):
        for column, cell in enumerate(header):
            known = column in columns.values() or bool(meaning(cell, SETTING_COLUMNS))
            if not known and resembles(cell, key):
                raise InputError(f"{brief(cell)} is not known here; if it is the {key}, head it so")


def axes_of(columns: Columns) -> tuple[str, ...]:
    axes = tuple(key for key in ("x", "y", "lon", "lat") if key in columns)
    if axes not in ((), ("x", "y"), ("lon", "lat")):
        raise InputError(f"give the columns x and y, or lat and lon; found {', '.join(axes)}")
    return axes
