"""Small CSV files with named columns: known costs, baselines and an experiment's responses."""

from collections.abc import Sequence
from pathlib import Path

from ...errors import InputError, brief
from ...validation import finite
from ..files import read_bytes
from ..text import NUMBER, decode
from .cells import csv_sheet, unguarded


def read_records(path: Path, required: Sequence[str]) -> list[tuple[int, dict[str, str]]]:
    """Each row with its number, by column name. If some are `required`, names are lower-cased."""
    text = decode(read_bytes(path), path)
    first_line = text.lstrip().partition("\n")[0]
    sheet = csv_sheet(text, max(",;\t", key=first_line.count))
    if len(sheet.rows) < 2:
        raise InputError("a header and at least one row are needed")
    (first, header), *rows = sheet.rows
    names = [unguarded(name.strip()) for name in header]
    names = [name.lower().replace(" ", "_") for name in names] if required else names
    for name in (*required, *filter(None, names)):
        if names.count(name) != 1:
            fault = "is repeated" if name in names else "is missing"
            raise InputError(f"row {first}: the column {brief(name)} {fault}")
    for number, cells in rows:
        if len(cells) != len(names):
            raise InputError(
                f"row {number} has {len(cells)} cells, but the header has {len(names)}"
            )
    return [
        (k, {n: unguarded(c.strip()) for n, c in zip(names, cells, strict=True)})
        for k, cells in rows
    ]


def number_in(record: dict[str, str], column: str, *, signed: bool = False) -> float:
    text = record[column]
    return finite(
        float(text) if NUMBER.fullmatch(text) else text, column, signed=signed, limit=1e100
    )
