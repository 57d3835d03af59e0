"""What the user says that some headings mean, as in `--column "Rent=opening_cost"`."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ....errors import InputError, brief
from ....fields import FIELDS
from ....values.names import folded
from ....values.units import unit_in
from ..cells import HEADER_WITHIN, IGNORE, Named, Sheet
from ..headings import COLUMNS, LEGS, SETTING_COLUMNS, VEHICLE_COLUMNS, meaning

ColumnOption = Mapping[str, str] | Iterable[str] | None
_KEYS = [*COLUMNS.values(), *VEHICLE_COLUMNS.values(), *LEGS.values(), *SETTING_COLUMNS.values()]
_FIELD = re.compile(r"(?s)((?:demands|capacities)[:.].+)|([^(]*?)\s*(?:\((.*)\))?")


def advice(cell: Any, field: str) -> str:
    return f"--column {shlex.quote(' '.join(f'{cell}={field}'.split()))}"


class ColumnNames:
    """A heading may have its sheet before it, as in `Trucks!Type`."""

    def __init__(self, option: ColumnOption = None) -> None:
        self._fields: dict[str, tuple[str, str, str]] = {}  # heading, field and unit
        self._found: set[str] = set()
        for heading, text in _pairs(option):
            entry = heading, *_field_and_unit(text)
            if self._fields.setdefault(folded(heading), entry)[1:] != entry[1:]:
                raise InputError(f"--column: {brief(heading)} is given twice")

    def applied(self, sheet: Sheet) -> Sheet:
        if not self._fields:
            return sheet
        first = [(k, self.in_row(cells, sheet.name)) for k, cells in sheet.rows[:HEADER_WITHIN]]
        return replace(sheet, rows=[*first, *sheet.rows[HEADER_WITHIN:]])

    def in_row(self, cells: Sequence[Any], sheet: str | None = None) -> Sequence[Any]:
        return [self._named(cell, sheet) for cell in cells] if self._fields else cells

    def _named(self, cell: Any, sheet: str | None) -> Any:
        """The unit in brackets may be left out."""
        texts = (cell, re.split(r"[(\[]", cell)[0]) if isinstance(cell, str) else ()
        for key in (folded(before + text) for before in (f"{sheet}!", "") for text in texts):
            if key in self._fields:
                self._found.add(key)
                return Named(cell, *self._fields[key][1:])
        return cell

    def require_found(self) -> None:
        for key in sorted(self._fields.keys() - self._found):
            raise InputError(f"--column: no table has the heading {brief(self._fields[key][0])}")


def _pairs(option: ColumnOption) -> list[tuple[str, str]]:
    if isinstance(option, Mapping):
        option = [f"{heading}={field}" for heading, field in option.items()]
    pairs = []
    for text in [option] if isinstance(option, str) else option or ():
        heading, _, field = map(str.strip, str(text).rpartition("="))
        if not heading or not field:
            raise InputError(f"--column: {brief(text)} is not of the form HEADING=FIELD")
        pairs.append((heading, field))
    return pairs


def _field_and_unit(text: str) -> tuple[str, str]:
    found = _FIELD.fullmatch(text)
    if found and found[1]:
        return re.sub("[:.]", ":", found[1], count=1), ""
    field, unit = (found[2].casefold(), found[3] or "") if found else (text, "")
    # In a table of sites, some fields have a longer heading than their name.
    field = next(
        (f.column for f in FIELDS if f.column and f.name == field != "max_vehicles"), field
    )
    tables = COLUMNS, VEHICLE_COLUMNS, LEGS, SETTING_COLUMNS
    if field != IGNORE and not any(meaning(field, words) for words in tables):
        known = ", ".join([*dict.fromkeys(_KEYS), "demands:NAME", "capacities:NAME", IGNORE])
        raise InputError(f"--column: the field {brief(field)} is none of {known}")
    if unit and not unit_in(unit):
        raise InputError(f"--column: the unit {brief(unit)} is not known")
    return field, unit
