"""Users' own data in a table: under a heading `extra:NAME`, each cell is one JSON value."""

import json
import re
from typing import Any

from ...errors import InputError, located
from .. import json_values
from .cells import Numbers, Sheet, Unreadable, identifier, is_number

OF_INSTANCE = "instance_extra"  # in a table of sites, where `extra` is each site's own
_WORDS = {"true": True, "false": False, "null": None}
_CODE = re.compile(r"0\d+|\d{16,}")  # as a number it would lose digits
_PLAIN_TEXT = re.compile(r"[^\W\d_](?:.*\S)?")


def extra_name(heading: Any, *fields: str) -> str:
    """Empty unless the heading is one of `fields`, a colon and a name."""
    text = getattr(heading, "field", heading)
    field, _, name = text.partition(":") if isinstance(text, str) else ("", "", "")
    return name.strip() if field.strip().casefold() in (fields or ("extra", OF_INSTANCE)) else ""


def extra_value(cell: Any, name: str, sheet: Sheet, numbers: Numbers) -> Any:
    if isinstance(cell, Unreadable) and cell.date:
        return cell.date
    if isinstance(cell, int | float | list | tuple | dict):  # a DataFrame may hold any of them
        return cell
    text = identifier(cell, sheet, f"extra:{name}")
    if not isinstance(text, str):
        return text
    if text.startswith(("[", "{", '"')):
        with located(f"extra:{name}"):
            return _from_json(text)
    if is_number(text) and not _CODE.fullmatch(text):
        return numbers.read(text, f"extra:{name}")
    return _WORDS.get(text.casefold(), text)


def _from_json(text: str) -> Any:
    try:
        (value,) = json_values.parse(f'{{"": {text}}}').values()
    except ValueError:
        raise InputError('a cell that begins with [, { or " must be JSON, as [1, "a"] is') from None
    return value


def extra_cell(value: Any) -> Any:
    """Text that would be read as something else is quoted."""
    if isinstance(value, str):
        plain = _PLAIN_TEXT.fullmatch(value) and value.isprintable()
        if plain and value.casefold() not in _WORDS:
            return value
    elif type(value) in (int, float):
        return value
    return json.dumps(value)
