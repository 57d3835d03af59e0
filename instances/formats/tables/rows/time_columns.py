"""The columns of a table of sites that hold times, as numbers or as clock times."""

import re
from collections.abc import Sequence
from typing import Any

from ....errors import InputError, brief
from ....values.times import clock_seconds, converted, unit_in
from ..cells import Numbers, Unreadable, is_blank
from .columns import Columns

ENDS = ("earliest", "latest")
CLOCK = "clock"  # in place of a unit; the values are then seconds
_RANGE = re.compile(r"\s*(?:[-–\u2014]|\bto\b|\ba\b(?!\.))\s*", re.IGNORECASE)


def window_columns(
    header: Sequence[Any], columns: Columns, rows: Sequence[Sequence[Any]]
) -> Columns:
    """A whole window may stand in one column. A heading such as `Due date` may hold no times."""
    columns = dict(columns)
    for key in (key for key in (*ENDS, "window") if key in columns):
        cells = [c for row in rows for c in row[columns[key] : columns[key] + 1] if not is_blank(c)]
        parts = (part for cell in cells for part in (_ends(cell) if key == "window" else [cell]))
        plainly_named = str(header[columns[key]]).casefold() in ENDS
        if cells and not plainly_named and not any(map(_is_time, parts)):
            del columns[key]
    if "window" in columns and columns.keys() & set(ENDS):
        raise InputError(f"{brief(header[columns['window']])} gives the windows a second time")
    whole = columns.pop("window", None)
    return columns if whole is None else columns | dict.fromkeys(ENDS, whole)


class TimeColumns:
    """`units` has the unit of what `read` gives for each column: empty if the table names none."""

    def __init__(
        self, header: Sequence[Any], columns: Columns, rows: Sequence[Sequence[Any]]
    ) -> None:
        self._whole = "latest" in columns and columns.get("earliest") == columns["latest"]
        keys = [key for key in ("service_time", *ENDS) if key in columns]
        self._headed = {key: unit_in(header[columns[key]]) for key in keys}
        clocked = {
            key
            for key in keys
            for row in rows
            for cell in row[columns[key] : columns[key] + 1]
            if any(_seconds(part) is not None for part in _ends(cell))
        }
        if self._whole:  # as in `Opening hours`, where that word is no unit
            bracket = re.sub(r"^[^(\[]*", "", str(header[columns["latest"]]))
            self._headed |= dict.fromkeys(ENDS, unit_in(bracket))
        shared = next(filter(None, map(self._headed.get, ENDS)), "")
        self.units = {key: shared if key in ENDS else self._headed[key] for key in keys}
        for key in keys:
            if key in clocked or (key in ENDS and clocked & set(ENDS)):
                self.units[key] = CLOCK

    def read(self, cell: Any, key: str, numbers: Numbers) -> Any:
        if self._whole and key in ENDS:
            if len(ends := _ends(cell)) != 2:
                raise InputError(f"a window must be of the form 08:00-12:00, not {brief(cell)}")
            if is_blank(cell := ends[ENDS.index(key)]):
                return None
        if (seconds := _seconds(cell)) is not None:
            return seconds
        value, own, unit = numbers.read(cell, key), self._headed[key], self.units[key]
        if unit == CLOCK and value != 0 and not own:
            raise InputError(f"{key} {brief(cell)} is a bare number among clock times; write 08:00")
        known = own and isinstance(value, int | float)
        return converted(value, own, "s" if unit == CLOCK else unit) if known else value


def _seconds(cell: Any) -> float | None:
    return cell.seconds if isinstance(cell, Unreadable) else clock_seconds(cell)


def _ends(cell: Any) -> list[Any]:
    return _RANGE.split(cell.strip()) if isinstance(cell, str) else [cell]


def _is_time(cell: Any) -> bool:
    figures = isinstance(cell, str) and re.fullmatch(r"\s*[0-9]+([.,][0-9]+)*\s*", cell)
    return _seconds(cell) is not None or isinstance(cell, int | float) or bool(figures)
