"""A sheet of cells, from a CSV file or a workbook, and the numbers that people write in them."""

import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from ...errors import InputError, brief
from ...values.units import Unit
from ...values.validation import plain
from ..text import NUMBER

MAX_CELLS = 20_000_000
HEADER_WITHIN = 50  # rows that are not empty
IGNORE = "ignore"  # in place of a field
Row = tuple[int, Sequence[Any]]  # its number and its cells
_DELIMITERS = ",;\t|"
_SPACES = re.compile(r"(?<=\d)[ '](?=\d{3}(?!\d))")  # as in 1 250 and 1'250
_POINTED = re.compile(r"-?[0-9]+(?:\.(?![0-9]{3}$)[0-9]+)?")  # which is never in doubt
_FORMULA_STARTS = ("=", "+", "-", "@")
# By decimal mark; the other mark may group thousands.
_WRITTEN = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:\{group}\d{{3}})+|\d+)(?:\{mark}\d*)?|\{mark}\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


@dataclass(frozen=True)
class Unreadable:
    """A workbook's cell that has no value to use. It is an error only if the value is needed."""

    cause: str
    seconds: float | None = None  # of a time of day or a duration, which only some columns take
    date: str = ""  # as ISO writes it, if the cell is a date or a time


class Formatted(float):
    """A workbook's number whose format shows a `unit`."""

    unit: Unit


class Named(str):
    """A heading whose `field`, and perhaps whose `unit`, the user has given."""

    field: str
    unit: str

    def __new__(cls, text: str, field: str, unit: str) -> "Named":
        named = super().__new__(cls, text)
        named.field, named.unit = field, unit
        return named


@dataclass(frozen=True)
class Sheet:
    """`rows` holds each row that is not empty, with its number. A CSV file has no `name`."""

    name: str | None
    rows: Sequence[Row]
    delimiter: str | None = None
    hidden: frozenset[int] = frozenset()  # the numbers of such rows
    merged: frozenset[tuple[int, int]] = frozenset()  # cells that repeat the one above them
    file: str = ""

    @property
    def title(self) -> str:
        return self.name or self.file

    def within(self, source: object) -> str:
        return ": ".join(filter(None, [str(source), self.place()]))

    def place(self, row: int | None = None, column: int | None = None) -> str:
        parts = [] if self.name is None else [f"sheet {brief(self.name)}"]
        parts += [] if row is None else [f"row {row}"]
        if column is not None:
            cell = f"cell {_letters(column)}{row}"
            parts.append(f"column {column + 1}" if self.name is None else cell)
        return ", ".join(parts)


def cell_at(cells: Sequence[Any], column: int) -> Any:
    return cells[column] if column < len(cells) else None


def is_blank(cell: Any) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def identifier(cell: Any, sheet: Sheet, what: str = "id") -> Any:
    if isinstance(cell, Unreadable):
        raise InputError(f"{what} {cell.cause}")
    if isinstance(cell, str):
        return unguarded(cell.strip()) if sheet.name is None else cell.strip()
    if cell is None:
        raise InputError(f"{what} is empty")
    return str(plain(cell)) if type(cell) in (int, float, Formatted) else cell


def require_few_cells(text: str | bytes, delimiter: str) -> None:
    ends: Any = (delimiter, "\n") if isinstance(text, str) else (delimiter.encode(), b"\n")
    if len(text) > MAX_CELLS and sum(map(text.count, ends)) > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells")


def csv_sheet(text: str, delimiter: str) -> Sheet:
    """Rows are numbered as in a spreadsheet: a line break within quotes starts no new one."""
    require_few_cells(text, delimiter)
    rows, number = [], 0
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for number, cells in enumerate(reader, 1):
            if any(map(str.strip, cells)):
                rows.append((number, cells))
    except csv.Error as error:
        raise InputError(f"row {number + 1}: broken quotes or an overlong cell ({error})") from None
    return Sheet(None, rows, delimiter)


def delimiter_among(lines: Sequence[str], is_header: Any) -> str | None:
    """The delimiter that splits one of `lines` into a header."""
    for line in lines:
        for delimiter in _DELIMITERS:
            if is_header([cell.strip().strip('"') for cell in line.split(delimiter, 1000)]):
                return delimiter
    return None


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    """Text that a spreadsheet would run as a formula gets an apostrophe, which readers remove."""
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows([map(_guarded, row) for row in rows])
    return output.getvalue()


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _looks_like_formula(text) else text


def _looks_like_formula(text: str) -> bool:
    return text.lstrip("'").lstrip().startswith(_FORMULA_STARTS)


def _guarded(cell: Any) -> Any:
    if isinstance(cell, float):
        return None if cell != cell else plain(cell) if abs(cell) < 1e16 else cell
    return f"'{cell}" if isinstance(cell, str) and _looks_like_formula(cell) else cell


class Numbers:
    """Reads a sheet's numbers by one decimal mark: the given one, or the one its cells prove.

    `1,250` alone proves nothing. `0,5`, `12,25` and `1.250,00` prove the comma.
    """

    def __init__(self, sheet: Sheet, cells: Iterable[Any], decimal: str | None) -> None:
        proofs, unsure = dict[str, str](), Counter[str]()  # the latter by the mark that they lack
        self._groups = False  # whether some cell, such as 1,250.5, plainly groups its thousands
        for text in {_tidy(cell) for cell in cells if isinstance(cell, str)}:
            marks = _possible_marks(text) if "." in text or "," in text else ""
            if len(marks) == 2:
                unsure["," if "." in text else "."] += 1
            elif marks:
                self._groups |= ("," if marks == "." else ".") in text
                proofs[marks] = min(text, proofs.get(marks, text))
        self._proofs = proofs
        # A comma cannot be both the delimiter and an unquoted decimal mark.
        self._plain_csv = sheet.delimiter == ","
        self._mark = decimal or (next(iter(proofs)) if len(proofs) == 1 else None)
        self._given = decimal is not None
        self._has_points = self._mark == "." and len(proofs) < 2
        # So do several such as 1,250, where the delimiter and other cells agree on the mark.
        usual = {",": ".", ";": ","}.get(sheet.delimiter or "", "")
        self._groups |= self._mark == usual and unsure[usual] > 1

    @property
    def mark(self) -> str | None:
        """The decimal mark, if anything tells it."""
        return self._mark or ("." if self._plain_csv else None)

    def read(self, cell: Any, what: str, money: bool = False) -> Any:
        """The number in `cell`; what is no text is left to the instance's own validation.

        A sum of `money` has no three decimals.
        """
        if isinstance(cell, Unreadable):
            raise InputError(f"{what} {cell.cause}")
        if is_blank(cell):
            raise InputError(f"{what} is empty")
        if not isinstance(cell, str):
            return cell
        if self._has_points and _POINTED.fullmatch(cell):
            return float(cell)
        text = _tidy(cell)
        if "," not in text and "." not in text and NUMBER.fullmatch(text):
            return float(text)
        mark = self._mark_for(text, what, money)
        return float(text.replace("," if mark == "." else ".", "").replace(",", "."))

    def _mark_for(self, text: str, what: str, money: bool) -> str:
        marks = _possible_marks(text)
        if not marks:
            raise InputError(f"{what} must be a number, not {brief(text)}")
        if self._mark and self._mark not in marks:
            raise InputError(f"{what} {brief(text)} does not fit the decimal mark '{self._mark}'")
        if len(self._proofs) == 2 and not self._given:
            mixed = " and ".join(map(brief, sorted(self._proofs.values())))
            raise InputError(f"{what} {brief(text)}: decimal marks are mixed, as in {mixed}")
        # Even among decimal points, 1,250 may be one stray decimal comma.
        mark = self.mark or ("." if money and "," in text else None)
        grouped = mark is not None and mark not in text
        sure = (grouped and (money or self._groups)) or (self.mark and not grouped and not money)
        if len(marks) == 2 and not self._given and not sure:
            whole, fraction = re.split("[.,]", text)
            raise InputError(
                f"{what} {brief(text)} is ambiguous: {whole}{fraction} or "
                f"{plain(float(f'{whole}.{fraction}'))}? "
                "Say which mark is the decimal one, with --decimal"
            )
        return self._mark or (mark if len(marks) == 2 else None) or marks[0]


def is_number(text: str) -> bool:
    return bool(_possible_marks(_tidy(text)))


def _tidy(text: str) -> str:
    if text.replace(".", "").isdecimal() and text.isascii():
        return text
    return _SPACES.sub("", unicodedata.normalize("NFKC", text).strip().replace("\u2212", "-"))


def _possible_marks(text: str) -> str:
    return "".join(mark for mark, pattern in _WRITTEN.items() if pattern.fullmatch(text))


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
