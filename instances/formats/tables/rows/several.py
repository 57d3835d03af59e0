"""Fields of several values: ids in one cell; further loads and extra data in a column each."""

import re
from collections.abc import Sequence
from typing import Any

from ....errors import InputError, brief
from ....values.validation import plain
from ..cells import Unreadable, unguarded

SEPARATORS = ";|"


def ids_in(cell: Any, what: str) -> list[str]:
    if isinstance(cell, Unreadable):
        raise InputError(f"{what} {cell.cause}")
    text = str(plain(cell)) if type(cell) in (int, float) else unguarded(str(cell).strip())
    return [name.strip() for name in re.split(f"[{SEPARATORS}]", text) if name.strip()]


def ids_text(names: Sequence[str]) -> str:
    return f"{SEPARATORS[0]} ".join(names)


def named_heading(field: str, name: str) -> str:
    return f"{field}:{name}"


def named_columns(header: Sequence[Any], field: str) -> dict[str, int]:
    """By their names, as in `demands:kg`."""
    columns: dict[str, int] = {}
    for column, cell in enumerate(header):
        first, colon, name = (
            part.strip() for part in getattr(cell, "field", str(cell)).partition(":")
        )
        if colon and first.casefold() == field and columns.setdefault(name, column) != column:
            raise InputError(f"the column {brief(cell)} is repeated")
    return columns
