"""Small tables with named columns: known costs, baselines and an experiment's responses."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...errors import InputError, brief
from ...values.validation import finite, plain
from ..files import read_bytes
from ..text import decode
from .body import names_a_total
from .cells import (
    Numbers,
    Sheet,
    Unreadable,
    cell_at,
    csv_sheet,
    delimiter_among,
    is_blank,
    unguarded,
)
from .headings import RECORDS, meaning

_TITLE_ROWS = 20
_NO_FIGURE = ("", "-", "–", "\u2014", "n/a")


@dataclass(frozen=True)
class TableRecord:
    """A row's cells by column name. `readers` go by the file's decimal mark, then the user's."""

    place: str
    cells: Mapping[str, Any]
    readers: Sequence[Numbers]

    def text(self, column: str) -> str:
        cell = self.cells.get(column)
        if isinstance(cell, Unreadable):
            raise InputError(f"{column} {cell.cause}")
        return _text(cell)

    def number(self, column: str, *, signed: bool = False) -> float:
        try:
            value = self.readers[0].read(self.cells[column], column)
        except InputError:
            value = self.readers[-1].read(self.cells[column], column)
        return finite(value, column, signed=signed, limit=1e100)

    def optional(self, column: str) -> float | None:
        """Papers print a dash where they have no figure."""
        return None if self.text(column).lower() in _NO_FIGURE else self.number(column)

    @property
    def is_total(self) -> bool:
        return names_a_total(self.text("instance"))


def read_records(
    path: Path,
    required: Sequence[str] = (),
    holds_numbers: Callable[[str], bool] = lambda _: True,
    decimal: str | None = None,
) -> list[TableRecord]:
    """From a CSV file or a workbook. A column that is not `required` keeps its heading."""
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {brief(decimal)}")
    sheet, start = _table(path, required)
    if len(sheet.rows) < start + 2:
        raise InputError("a header and at least one row are needed")
    (first, header), *rows = sheet.rows[start:]
    names = _names(header, required)
    for name in (*required, *filter(None, names)):
        if names.count(name) != 1:
            fault = "is repeated" if name in names else "is missing"
            raise InputError(f"{sheet.place(first)}: the column {brief(name)} {fault}")
    for number, cells in rows if sheet.name is None else ():
        _require_width(number, cells, names)
    named = [(n, {name: cell_at(c, k) for k, name in enumerate(names) if name}) for n, c in rows]
    figures = [cell for _, row in named for name, cell in row.items() if holds_numbers(name)]
    readers = [Numbers(sheet, figures, mark) for mark in dict.fromkeys([None, decimal])]
    return [TableRecord(sheet.place(number), cells, readers) for number, cells in named]


def _require_width(row: int, cells: Sequence[str], names: Sequence[str]) -> None:
    """Digits past the last heading are what a decimal comma looks like among commas."""
    width = max((k for k, name in enumerate(names, 1) if name), default=0)
    spilt = any(cell.strip().isdigit() for cell in cells[width : width + 1])
    if len(cells) < width or spilt or not all(map(is_blank, cells[len(names) :])):
        raise InputError(f"row {row} has {len(cells)} cells, but the header has {width}")


def _table(path: Path, required: Sequence[str]) -> tuple[Sheet, int]:
    """The sheet that has the header, and the header's position among its rows."""

    def is_header(cells: Sequence[Any]) -> bool:
        return len(cells) > 1 and set(required) <= set(_names(cells, required))

    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        from .workbook import read_sheets

        sheets = read_sheets(data)
    else:
        text = decode(data, path)
        lines = text.lstrip().split("\n", _TITLE_ROWS)[:_TITLE_ROWS]
        fitting = delimiter_among(lines, is_header) if required else None
        sheets = [csv_sheet(text, fitting or max(",;\t", key=lines[0].count))]
    for sheet in sheets:
        for start, (_, cells) in enumerate(sheet.rows[:_TITLE_ROWS]):
            if is_header([cell for cell in cells if not is_blank(cell)]):
                return sheet, start
    return (sheets or [Sheet(None, [])])[0], 0


def _names(header: Sequence[Any], required: Sequence[str]) -> list[str]:
    """Another word for a required column counts only where the column's own name is absent."""
    names = [_text(cell) for cell in header]
    for name in required:
        own = [k for k, text in enumerate(names) if text.lower() == name]
        for k in own or [k for k, text in enumerate(names) if meaning(text, RECORDS) == name]:
            names[k] = name
    return names


def _text(cell: Any) -> str:
    if isinstance(cell, str):
        return unguarded(cell.strip())
    return "" if cell is None else str(plain(cell) if isinstance(cell, float) else cell)
