"""An instance's settings in a table: as rows of a name and a value, or as columns of sites."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from ...errors import InputError, brief, located
from ...fields import SETTING_FIELDS
from ...limits import Limits
from ...values.units import unit_in
from ...values.validation import finite
from .cells import Numbers, Sheet, cell_at, identifier, is_blank
from .columns.amounts import Amounts, is_amount, seconds_in
from .columns.meanings import key_with_unit
from .columns.unused import ask_about, doubt_about, is_ignored
from .extra_cells import OF_INSTANCE, extra_name, extra_value
from .headings import SETTING_COLUMNS, SETTINGS
from .rows.site_columns import header_position
from .rows.sites import switch_in

_NUMBERS = {field.key: field for field in SETTING_FIELDS if field.kind not in ("text", "switch")}
_THOUSANDS = re.compile(r"(?i)[£$€]\s*(?:'?000|k\b|m\b)|\bin (?:thousands|millions)|\ben miles")


@dataclass
class Settings:
    """`measured` has the unit of each value that is a number."""

    source: object = ""
    values: dict[str, Any] = field(default_factory=dict)
    measured: dict[str, Amounts] = field(default_factory=dict)

    @property
    def extra(self) -> dict[str, Any]:
        return {name: value for key, value in self.values.items() if (name := extra_name(key))}

    def add_rows(self, sheet: Sheet, decimal: str | None) -> None:
        figures = Amounts("", [cell_at(cells, 1) for _, cells in sheet.rows], _NUMBERS["periods"])
        numbers = Numbers(sheet, figures.figures(), decimal)
        for position, (number, cells) in enumerate(sheet.rows):
            key, value = _key(cells[0], SETTINGS), cell_at(cells, 1)
            heading = is_blank(value) or str(value).strip().casefold() in ("value", "valor")
            if (heading and (key is None or position == 0)) or is_ignored(cells[0], sheet):
                continue
            with located(sheet.place(number, 1 if key else 0)):
                if key is None:
                    allowed = ", ".join(dict.fromkeys(SETTINGS.values()))
                    raise InputError(f"the setting {brief(cells[0])} is none of {allowed}")
                self._set(key, _with_unit(cells, sheet), value, sheet, numbers)

    def take_from(self, sheet: Sheet, decimal: str | None) -> Sheet:
        """Read those above and beside a table of sites. Returns the sheet without the former."""
        position = header_position(sheet)
        if position is None:
            return sheet
        first = sheet.rows[:position]
        above = [row for row in first if _key(row[1][0], SETTINGS) and row[1][1:]]
        self.add_rows(replace(sheet, rows=above), decimal)
        (_, header), *rows = sheet.rows[position:]
        for column, heading in enumerate(header):
            if key := _key(heading, SETTING_COLUMNS, OF_INSTANCE):
                filled = [(k, row[column]) for k, row in rows if not is_blank(cell_at(row, column))]
                numbers = Numbers(sheet, (cell for _, cell in filled), decimal)
                for number, cell in filled:
                    with located(sheet.place(number, column)):
                        self._set(key, heading, cell, sheet, numbers)
        titles = [row for row in first if row not in above]
        for number, cells in titles:
            self._ask_about_title(sheet, number, *(c for c in cells if not is_blank(c)))
        return replace(sheet, rows=[*titles, *sheet.rows[position:]])

    def _ask_about_title(self, sheet: Sheet, number: int, first: Any, *others: Any) -> None:
        """It may be a setting in other words, or say that all sums are in thousands."""
        figures = [cell for cell in others if is_amount(cell) or seconds_in(cell) is not None]
        in_thousands = _THOUSANDS.search(" ".join(map(str, (first, *others))))
        doubt = "names a scale" if in_thousands else figures and doubt_about(first, figures)
        if isinstance(first, str) and not is_ignored(first, sheet) and doubt:
            ask_about(
                f"{self.source}: {sheet.place(number)}", sheet, first, doubt, "site", lambda *_: ""
            )

    def _set(self, key: str, heading: Any, cell: Any, sheet: Sheet, numbers: Numbers) -> None:
        if key in _NUMBERS:
            own = Amounts(heading, [cell], _NUMBERS[key], sheet.within(self.source))
            amounts = self.measured.setdefault(key, own)
            own.table = sheet.title
            own.named = own.field.column or key
            if not (own.is_suited or key == "periods"):
                raise InputError(f"the unit in {brief(heading)} does not suit {key}")
            value: Any = finite(amounts.read(cell, key, numbers), key)
            amounts.seen.append(value)
        elif key == "single_sourcing":
            value = switch_in(cell, key)
        elif name := extra_name(key):
            value = extra_value(cell, name, sheet, numbers)
        else:
            value = identifier(cell, sheet)
        if key in _NUMBERS and _NUMBERS[key].owner == "limits":
            Limits(**{key: value})  # so that a fault is named in its place
        if self.values.setdefault(key, value) != value:
            both = f"{brief(self.values[key])} and {brief(value)}"
            raise InputError(f"{key} holds for the whole instance, but is given as {both}")


def _key(heading: Any, words: Mapping[str, str], *extra: str) -> str | None:
    name = extra_name(heading, *extra)
    return f"extra:{name}" if name else key_with_unit(heading, words)


def _with_unit(cells: Any, sheet: Sheet) -> Any:
    """A row's name, with the unit that may follow its value."""
    rest = [cell for cell in cells[2:] if not is_blank(cell)]
    if rest and isinstance(rest[0], str) and not rest[0].strip().isdigit() and unit_in(rest[0]):
        return f"{cells[0]} ({rest[0]})"
    if rest and sheet.name is None:
        raise InputError(f"{cells[0]} has more than one value; is a decimal comma not quoted?")
    return cells[0]
