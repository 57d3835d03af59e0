"""The fields that a heading may stand for, the surest first."""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

from ....fields import SITE_FIELDS, Field, fields_of
from ....values.conversion import suits, suits_divisor
from ....values.units import Unit
from ..cells import Named
from ..headings import COLUMNS, LOOSE_COLUMNS, VEHICLE_COLUMNS, meaning
from ..vocabulary import SITES, VEHICLES, WIDER_KINDS, Words
from .heading import Heading, heading_of, words_of

OF_SITES = {field.name: field for field in SITE_FIELDS}
OF_SITES["window"] = OF_SITES["latest"]
OF_VEHICLES = {field.name: field for field in fields_of("vehicle_type")}
OF_VEHICLES |= {field.name: field for field in fields_of("limits") if field.kind == "speed"}
_VEHICLE = re.compile("vehic|truck|lorr|camion")


class Certainty(IntEnum):
    NAMED = 0  # by the user
    OWN = 1  # the field's own name
    WITH_UNIT = 2  # the same, with a unit that stands in no brackets
    LOOSE = 3  # such as `quantity`
    USUAL = 4  # from the vocabulary


class Meaning(NamedTuple):
    rank: Certainty
    key: str
    role: str = "site"
    needs_unit: bool = False
    adds: bool = False


Usages = Mapping[str, list[Meaning]]


def _usages(table: Sequence[Words]) -> Usages:
    usages: dict[str, list[Meaning]] = {}
    for own in table:
        for word in own.usual.split():
            usage = Meaning(Certainty.USUAL, own.key, own.role, "!" in word, "+" in word)
            usages.setdefault(word.strip("!+"), []).append(usage)
    return usages


_SITE_USAGES, _VEHICLE_USAGES = _usages(SITES), _usages(VEHICLES)


def site_meanings(cell: Any) -> list[Meaning]:
    found = list(_own(cell, COLUMNS, OF_SITES))
    if found or isinstance(cell, Named):
        return found
    if loose := meaning(cell, LOOSE_COLUMNS):
        field = OF_SITES.get(loose[0])
        if field is None or suits_divisor(field, heading_of(cell).unit.per):
            found.append(Meaning(Certainty.LOOSE, *loose))
    found += _usual(heading_of(cell), _SITE_USAGES, OF_SITES)
    for role in ("customer", "depot") if not found else ():
        rest = _after(WIDER_KINDS[role], cell, COLUMNS, _SITE_USAGES, OF_SITES)
        found += [own._replace(role=role) for own in rest if own.role in (role, "site")]
    return found


def vehicle_meanings(cell: Any) -> list[Meaning]:
    found = list(_own(cell, VEHICLE_COLUMNS, OF_VEHICLES))
    if found or isinstance(cell, Named):
        return found
    tables = _VEHICLE_USAGES, OF_VEHICLES
    rest = _after("vehicle truck lorry van", cell, VEHICLE_COLUMNS, *tables)
    return list(_usual(heading_of(cell), *tables)) or list(rest)


def _after(
    kinds: str, cell: Any, own: Mapping[str, str], usages: Usages, fields: Mapping[str, Field]
) -> Iterator[Meaning]:
    """What follows the kind of its rows, as in `SHOP_TIME_WINDOW_FROM`."""
    (name, unit), first = heading_of(cell), "".join(words_of(cell)[:1])
    if first in kinds.split() and (rest := name.removeprefix(first)):
        if (key := own.get(rest, "")) in (*fields, "registration") and _fits(key, unit, fields):
            role = {"demand": "customer", "service_time": "customer"}.get(key, "site")
            yield Meaning(Certainty.USUAL, key, role)
        yield from (own for own in _usual(Heading(rest, unit), usages, fields) if own.key in fields)


def key_with_unit(cell: Any, words: Mapping[str, str]) -> str | None:
    """Also where a unit follows without brackets."""
    name, unit = heading_of(cell)
    return meaning(cell, words) or (words.get(name) if unit else None)


def _own(cell: Any, words: Mapping[str, str], fields: Mapping[str, Field]) -> Iterator[Meaning]:
    name, unit = heading_of(cell)
    if key := meaning(cell, words):
        rank = Certainty.NAMED if isinstance(cell, Named) else Certainty.OWN
        yield Meaning(rank, key, adds=getattr(cell, "field", "").startswith("+"))
    elif (key := words.get(name)) and _fits(key, unit, fields):
        yield Meaning(Certainty.WITH_UNIT if unit.kind else Certainty.USUAL, key)


def _usual(heading: Heading, usages: Usages, fields: Mapping[str, Field]) -> Iterator[Meaning]:
    name, unit = heading
    for usage in (own for own in usages.get(name, ()) if _fits(own.key, unit, fields)):
        told = usage.needs_unit and _tells(fields[usage.key], unit, name)
        # Clock times in its cells may do for a unit, so the table decides on those.
        if told or not usage.needs_unit or (fields[usage.key].kind == "time" and name):
            yield usage._replace(needs_unit=usage.needs_unit and not told)


def _fits(key: str, unit: Unit, fields: Mapping[str, Field]) -> bool:
    if key in ("x", "y"):
        return unit.kind in ("", "length") and not unit.per
    if key not in fields or fields[key].kind in ("count", "factor", "ids", "text", "switch"):
        return not unit.kind and (not unit.per or key in ("max_vehicles", "max_trips"))
    return suits(fields[key], unit)


def _tells(field: Field, unit: Unit, name: str) -> bool:
    """Whether the unit shows that a vague word, or none at all, stands for this field."""
    if field.kind != "cost":
        return bool(unit.kind)
    if field.per in ("run", "payment"):
        return unit.kind == "money" and bool(name or unit.per)
    return unit.per is not None and bool(name or unit.kind)


def header_strength(cells: Sequence[Any]) -> Certainty | None:
    """How surely a row heads a table of sites."""
    cells = cells[:1000]
    plain = {meaning(cell, COLUMNS) for cell in cells} - {None}
    if len(plain) >= 2:
        return Certainty.OWN
    if plain - {"type", "name"} and any(meaning(cell, LOOSE_COLUMNS) for cell in cells):
        return Certainty.LOOSE
    keys = {found[0].key for cell in cells if (found := site_meanings(cell))}
    placed = {"lat", "lon"} <= keys or {"x", "y"} <= keys
    amounts = keys & {"demand", "capacity", "opening_cost"}
    known = keys & {"id", "name", "label", "position"}
    return Certainty.USUAL if (placed or (amounts and known)) and _are_words(cells) else None


def _are_words(cells: Sequence[Any]) -> bool:
    filled = (str(cell) for cell in cells if cell is not None and str(cell).strip())
    return not any(re.fullmatch(r"[-+\d\s.,]+", text) for text in filled)


def is_vehicle_header(cells: Sequence[Any]) -> bool:
    keys = {found.key for cell in cells[:1000] for found in vehicle_meanings(cell)[:1]}
    return bool({"id", "registration"} & keys) and "capacity" in keys and _are_words(cells[:1000])


def heads_only_vehicles(cells: Sequence[Any]) -> bool:
    """Whether a header is that of vehicle types, whatever its sheet is called."""
    if not is_vehicle_header(cells):
        return False
    for found in (found for cell in cells for found in site_meanings(cell)[:1]):
        of_sites = found.key in ("id", "name") and found.role != "site"
        if (
            of_sites
            or found.key in ("lat", "x", "position")
            or found[:2] == (Certainty.OWN, "demand")
        ):
            return False
    own = [(cell, found.key) for cell in cells for found in vehicle_meanings(cell)[:1]]
    text = " ".join(str(cell).casefold() for cell in cells)
    named = "payload" in text or any(_VEHICLE.search(c.casefold()) for c, key in own if key == "id")
    # A table of depots may have the instance's cost per km as a setting.
    return named or (any(key == "cost_per_distance" for _, key in own) and "open" not in text)
