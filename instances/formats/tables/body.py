"""The rows below a header, without those that people add for the eye: units, totals and notes."""

import math
import re
from collections.abc import Sequence
from itertools import filterfalse
from typing import Any

from ...display import listed
from ...errors import InputError
from ...values.units import figure_and_unit, unit_of, words_in
from .cells import Named, Numbers, Row, Sheet, Unreadable, cell_at, is_blank

_TOTAL = "(?:grand |sub ?-?)?total(?:s|es)?(?: general)?|sum|suma|averages?|avg|mean|promedio"
_NOTE = re.compile(r"(?i)\s*(?:[*#†]|(?:notes?|source|nb|notas?|fuente)\b)")
_NO_UNIT = re.compile(
    r"(?i)[\s(\[]*(?:[-–#°]|n/?a|h+:mm(?::ss)?|deg(?:rees)?|grados|wgs ?84"
    r"|text|id|code|units?:?)[\s)\]]*"
)


def names_a_total(text: str) -> bool:
    return bool(re.fullmatch(_TOTAL, text.casefold().rstrip(".:")))


class Body:
    """A row of units becomes part of `header`. `notes` tell of each row that is left out."""

    def __init__(self, sheet: Sheet, position: int, quiet_title: bool = False) -> None:
        self._sheet, self.notes = sheet, list[str]()
        self.number, first = sheet.rows[position]
        self.header, self.rows = list(first), list(sheet.rows[position + 1 :])
        if position and not quiet_title:
            self.notes.append(f"rows above the header in row {self.number} are skipped")
        repeated = {number for number, cells in self.rows if cells == first}
        self._skip(repeated, "the header again")
        if self.rows and _holds_units(self.rows[0][1]):
            number, units = self.rows.pop(0)
            self.header = [_with_unit(cell, cell_at(units, k)) for k, cell in enumerate(first)]
            self.notes.append(f"row {number} gives the units")

    def skip_totals(self, needed: Sequence[int], sure: bool = False) -> None:
        """Every true row fills the `needed` columns. If `sure`, none is called `Total`."""
        totals, since = set[int](), 0
        for k, (number, cells) in enumerate(self.rows):
            lacking = _lacks(cells, needed)
            label = (
                _label(cells, lacking) if lacking or not needed or k == len(self.rows) - 1 else None
            )
            if label is not None and k:
                groups = [row for row in self.rows[:k] if row[0] not in totals], self.rows[since:k]
                plain = names_a_total(label) and (sure or lacking)
                columns = range(len(cells)) if lacking or not needed else needed[:1]
                if plain or self._sums_up(
                    cells, columns, groups, names_a_total(label) or (lacking and bool(label))
                ):
                    totals.add(number)
                    since = k + 1
        self._skip(self._footnotes(max(totals, default=math.inf)), "a note")
        self._skip(totals, "a row of totals")
        if hidden := [str(number) for number, _ in self.rows if number in self._sheet.hidden]:
            self.notes.append(f"the hidden row(s) {listed(hidden, 30)} are read like the others")

    def _sums_up(
        self, cells: Sequence[Any], columns: Sequence[int], groups: Sequence[list[Row]], named: bool
    ) -> bool:
        """A shop may be called Total. Only a row that is plainly `named` may sum up just one."""
        enough = [rows for rows in groups if len(rows) > 1 or (rows and named)]
        return any(self._is_sum(cell_at(cells, k), rows, k) for rows in enough for k in columns)

    def _is_sum(self, cell: Any, rows: Sequence[Row], column: int) -> bool:
        if isinstance(cell, Unreadable):
            return not cell.date
        cells = [cell, *(cell_at(cells, column) for _, cells in rows)]
        figures = [figure_and_unit(c)[0] if isinstance(c, str) else c for c in cells]
        try:
            numbers, filled = Numbers(self._sheet, figures, None), filterfalse(is_blank, figures)
            total, *parts = (numbers.read(c, "", str(numbers.mark) not in str(c)) for c in filled)
            return (
                not is_blank(cell) and total != 0 and math.isclose(total, sum(parts), rel_tol=1e-4)
            )
        except (InputError, TypeError, ValueError):
            return False

    def _footnotes(self, last_total: float) -> set[int]:
        notes = set()
        for number, cells in reversed(self.rows):
            text, *others = [cell for cell in cells if not is_blank(cell)] or [None]
            alone = isinstance(text, str) and all(
                isinstance(c, str) and not re.search(r"^\W*\d", c) for c in others
            )
            if not (alone and (_NOTE.match(text) or (number > last_total and not others))):
                break
            notes.add(number)
        return notes if len(notes) < len(self.rows) else set()

    def _skip(self, numbers: set[int], what: str) -> None:
        if numbers:
            self.rows = [row for row in self.rows if row[0] not in numbers]
            first, *more = sorted(numbers)
            also = f", as are the row(s) {listed(map(str, more))}" if more else ""
            self.notes.append(f"row {first} is {what}, and is skipped{also}")


def _lacks(cells: Sequence[Any], needed: Sequence[int]) -> bool:
    own = (cell_at(cells, column) for column in needed)
    return any(is_blank(cell) or cell == "-" or names_a_total(str(cell)) for cell in own)


def _label(cells: Sequence[Any], lacking: bool) -> str | None:
    """The row's word for a total; empty if it has only figures, and None if it is a true row.

    Where it is `lacking` nothing, only its first cell counts.
    """
    cells = cells if lacking else [cell for cell in cells if not is_blank(cell)][:1]
    texts = [c.strip() for c in cells if isinstance(c, str) and re.search(r"[^\W\d_]{3}", c)]
    words = [text for text in texts if not figure_and_unit(text)[1]]
    totals = (text for text in words if re.search(rf"\b(?:{_TOTAL})\b", text.casefold()))
    return next(totals, "" if lacking and not words and is_blank(cell_at(cells, 0)) else None)


def _holds_units(cells: Sequence[Any]) -> bool:
    filled = [cell for cell in cells if not is_blank(cell)]
    if not all(isinstance(cell, str) for cell in filled):
        return False
    units = [cell for cell in filled if not _NO_UNIT.fullmatch(cell)]
    known = all(unit_of(words_in(cell)) and not re.fullmatch(r"[\d\s.,]+", cell) for cell in units)
    plain = (len(c.strip()) > 1 or not c.isalpha() or len(units) < len(cells) for c in units)
    return known and (any(plain) or not units)


def _with_unit(heading: Any, unit: Any) -> Any:
    if not isinstance(heading, str) or is_blank(unit) or _NO_UNIT.fullmatch(unit):
        return heading
    text = f"{heading} ({unit.strip(' ()[]')})"
    return Named(text, heading.field, heading.unit) if isinstance(heading, Named) else text
