"""An instance's settings in a table: as rows of a name and a value, or as columns of sites."""

from typing import Any

from ...errors import InputError, brief, located
from ...fields import SETTING_FIELDS, fields_of
from ...limits import Limits
from ...values.validation import finite
from .cells import Numbers, Sheet, cell_at, is_blank
from .headings import SETTING_COLUMNS, SETTINGS, meaning, refuse_misspelt_limit
from .rows.sites import header_position, identifier

Settings = dict[str, Any]
_TEXTS = ("format", "name", "distance", *(f.key for f in SETTING_FIELDS if f.kind == "text"))


def add_setting_rows(settings: Settings, sheet: Sheet, decimal: str | None) -> None:
    numbers = Numbers(sheet, (cell_at(cells, 1) for _, cells in sheet.rows), decimal)
    for position, (number, cells) in enumerate(sheet.rows):
        key, value = meaning(cells[0], SETTINGS), cell_at(cells, 1)
        heading = is_blank(value) or str(value).strip().casefold() in ("value", "valor")
        if heading and (key is None or position == 0):
            continue
        with located(sheet.place(number, 1 if key else 0)):
            if key is None:
                allowed = ", ".join(dict.fromkeys(SETTINGS.values()))
                raise InputError(f"the setting {brief(cells[0])} is none of {allowed}")
            if sheet.name is None and not all(map(is_blank, cells[2:])):
                raise InputError(f"{key} has more than one value; is a decimal comma not quoted?")
            _set(settings, key, value, sheet, numbers)


def take_settings(settings: Settings, sheet: Sheet, decimal: str | None) -> Sheet:
    """Read those above and beside a table of sites. Returns the sheet without the rows above."""
    position = header_position(sheet)
    if position is None:
        return sheet
    above = [row for row in sheet.rows[:position] if meaning(row[1][0], SETTINGS) and row[1][1:]]
    add_setting_rows(settings, Sheet(sheet.name, above, sheet.delimiter), decimal)
    (_, header), *rows = sheet.rows[position:]
    for column, heading in enumerate(header):
        if key := meaning(heading, SETTING_COLUMNS):
            filled = [(k, row[column]) for k, row in rows if not is_blank(cell_at(row, column))]
            numbers = Numbers(sheet, (cell for _, cell in filled), decimal)
            for number, cell in filled:
                with located(sheet.place(number, column)):
                    _set(settings, key, cell, sheet, numbers)
    titles = [row for row in sheet.rows[:position] if row not in above]
    for number, cells in titles:
        with located(sheet.place(number)):
            refuse_misspelt_limit(cells[0])
    return Sheet(sheet.name, [*titles, *sheet.rows[position:]], sheet.delimiter)


def _set(settings: Settings, key: str, cell: Any, sheet: Sheet, numbers: Numbers) -> None:
    value: Any = identifier(cell, sheet) if key in _TEXTS else finite(numbers.read(cell, key), key)
    if key in (field.key for field in fields_of("limits")):
        Limits(**{key: value})  # so that a fault is named in its place
    if settings.setdefault(key, value) != value:
        both = f"{brief(settings[key])} and {brief(value)}"
        raise InputError(f"{key} holds for the whole instance, but is given as {both}")
