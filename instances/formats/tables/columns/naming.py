"""What the user says that some headings mean, as in `--column "Rent=opening_cost"`."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ....errors import InputError, brief
from ....fields import FIELDS
from ....questions import findings
from ....values.clock_texts import NOTATION
from ....values.names import folded
from ....values.units import unit_in
from ..cells import HEADER_WITHIN, IGNORE, Named, Sheet
from ..extra_cells import extra_name
from ..headings import COLUMNS, LEGS, ORDER_COLUMNS, SETTING_COLUMNS, VEHICLE_COLUMNS, meaning
from .heading import AS_IS
from .two_rows import with_one_header

ColumnOption = Mapping[str, str] | Iterable[str] | None
_TABLES = COLUMNS, VEHICLE_COLUMNS, LEGS, SETTING_COLUMNS, ORDER_COLUMNS
_FIELD = re.compile(r"(?s)(.*?)\s*(?:\(([^(]*)\))?")


class ColumnNames:
    """A heading may have its sheet or its file before it, as in `Trucks!Type`."""

    def __init__(self, option: ColumnOption = None) -> None:
        self._fields: dict[str, tuple[str, str, str]] = {}  # heading, field and unit
        self._found: set[str] = set()
        for heading, text in pairs_in(option):  # the last counts, so that an answer can be added
            self._fields[folded(heading)] = heading, *_field_and_unit(text)

    def applied(self, sheet: Sheet, source: object = "") -> Sheet:
        """A sheet that is to be ignored, as by `Summary!*=ignore`, loses its rows."""
        sheet = with_one_header(replace(sheet, file=Path(str(source)).name))
        if getattr(self._named("*", sheet.title), "field", "") == IGNORE:
            findings().left_out.append(sheet.place())
            return replace(sheet, rows=[])
        first = [(k, self.in_row(cells, sheet.title)) for k, cells in sheet.rows[:HEADER_WITHIN]]
        for cell in (cell for _, cells in first for cell in cells[:1000] if isinstance(cell, str)):
            findings().headed[cell.casefold()].add(sheet.title)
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


def pairs_in(option: ColumnOption) -> list[tuple[str, str]]:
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
    if extra_name(text):
        return text, ""
    field, unit = _FIELD.fullmatch(text).groups("")  # type: ignore[union-attr]
    known = unit == AS_IS or NOTATION.fullmatch(unit) or unit_in(unit)
    if re.match("(?:demands|capacities)[:.].", text):
        field, unit = (field, unit) if known else (text, "")
        return re.sub("[:.]", ":", field, count=1), unit
    # In a table of sites, some fields have a longer heading than their name.
    longer = {f.name: f.column for f in FIELDS if f.column and f.name != "max_vehicles"}
    field = longer.get(field.casefold(), field.casefold())
    if field != IGNORE and not any(meaning(field, words) for words in _TABLES):
        keys = [*dict.fromkeys(key for words in _TABLES for key in words.values())]
        allowed = ", ".join([*keys, "demands:NAME", "capacities:NAME", "extra:NAME", IGNORE])
        raise InputError(f"--column: the field {brief(field)} is none of {allowed}")
    if unit and not known:
        raise InputError(f"--column: the unit {brief(unit)} is not known")
    return field, unit
