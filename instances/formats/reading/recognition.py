"""What a file is. Its content decides, not its name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, cast

from ...errors import InputError, NoInstanceError, brief
from ...instance import Instance
from ...values.validation import printable
from .. import json_values, native
from ..files import PathLike, read_bytes
from ..literature import (
    akca,
    barreto,
    prodhon,
    schneider,
    smio,
    smio_solution,
    thesis_workbook,
    two_echelon,
    unsolved,
)
from ..literature.routing import cordeau, solomon, vrplib, vrplib_solution
from ..tables.cells import Sheet, csv_sheet, delimiter_among
from ..tables.columns.meanings import Certainty, header_strength
from ..tables.columns.naming import ColumnNames
from ..tables.contents import Contents, no_table, read_contents
from ..tables.workbook import read_sheets
from ..text import NUMBER, decode

_FIRST_LINES = 200
_OTHER_JSON = {
    "routes": "a solution",
    "features": "GeoJSON",
    "distances": "a matrix, which --matrix takes",
    "durations": "a matrix, which --matrix takes",
    "rows": "a matrix, which --matrix takes",
    "sources_to_targets": "a matrix, which --matrix takes",
}
_OWN_OUTPUT = re.compile(r"lrpbench-(plan|baseline|study)/\d")


@dataclass(frozen=True)
class Hints:
    """What the user says of a file, where its content leaves something open."""

    decimal: str | None = None
    encoding: str | None = None
    vehicle_capacity: float | None = None
    distance: str | None = None
    names: ColumnNames = field(default_factory=ColumnNames)


def parsed(path: Path, hints: Hints, likely_role: str | None = None) -> Instance | Contents:
    """A whole instance; or tables, which other files may complete."""
    content, name = content_of(read_bytes(path), path, hints.encoding), name_of(path)
    if not isinstance(content, str):
        _refuse_own_output(str([sheet.rows[:2] for sheet in content if sheet.name == "about"]))
        if thesis_workbook.is_thesis_layout(content):
            return thesis_workbook.read(content, name, hints.decimal)
        sheets = [hints.names.applied(sheet, path) for sheet in content]
        return read_contents(sheets, hints.decimal, path, likely_role)
    lines = content.lstrip().split("\n", _FIRST_LINES)[:_FIRST_LINES]
    if re.match(r"\{|\[\s*[\[{\d\"\]]", content.lstrip()):
        return _from_json(content, name)
    if vrplib.is_vrplib("\n".join(lines)):
        return vrplib.read(content, name, own_rule=hints.distance is None)
    if smio.is_smio("\n".join(lines)):
        return smio.read(content, name)
    if solomon.is_solomon("\n".join(lines)):
        return solomon.read(content, name)
    if vrplib_solution.is_solution(content) or smio_solution.is_solution(content):
        raise NoInstanceError("this is a solution, not an instance")
    _refuse_own_output("".join(lines[:2]))
    for rank in (Certainty.LOOSE, Certainty.USUAL):
        if delimiter := delimiter_among(lines, partial(_heads_sites, hints.names, path, rank)):
            sheet = hints.names.applied(csv_sheet(content, delimiter), path)
            return read_contents([sheet], hints.decimal, path, likely_role)
    return _from_numbers(content, [line.split() for line in lines if line.strip()], path, hints)


def _heads_sites(names: ColumnNames, path: Path, vaguest: Certainty, cells: Sequence[str]) -> bool:
    strength = header_strength(names.in_row(cells, path.name)) if len(cells) > 1 else None
    return strength is not None and strength <= vaguest


def content_of(data: bytes, path: PathLike, encoding: str | None) -> str | list[Sheet]:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a password-protected workbook; save it as .xlsx")
    return read_sheets(data) if data.startswith(b"PK\x03\x04") else decode(data, path, encoding)


def name_of(path: PathLike) -> str:
    return printable(Path(path).stem) or "instance"


def _refuse_own_output(text: str) -> None:
    if found := _OWN_OUTPUT.search(text):
        raise NoInstanceError(f"this is a {found[1]}, not an instance")


def _from_json(text: str, name: str) -> Instance:
    if text.lstrip().startswith("["):
        raise NoInstanceError("expected a JSON object, found a list; --matrix takes one of rows")
    record = json_values.parse(text)
    if "routes" in record or not {"format", "depots", "customers"} & record.keys():
        kind = next((kind for key, kind in _OTHER_JSON.items() if key in record), "other JSON")
        raise NoInstanceError(f"this is {kind}, not an instance with 'depots' and 'customers'")
    return (schneider.read if "vehicle_capacity" in record else native.read)(record, name)


def _from_numbers(text: str, rows: Sequence[list[str]], path: Path, hints: Hints) -> Instance:
    """A format is blamed for a fault only if the file's first lines have that format's shape."""
    numeric = bool(NUMBER.fullmatch(rows[0][0]))
    if numeric and (read := two_echelon.reader_for(text, rows)):
        return read(text, name_of(path))
    if numeric and barreto.is_barreto(rows):
        return barreto.read(path, hints.vehicle_capacity, hints.encoding)
    reader: Any = cordeau if cordeau.is_cordeau(rows) else akca if len(rows[0]) == 5 else prodhon
    try:
        return cast(Instance, reader.read(text, name_of(path)))
    except InputError:
        unsolved.refuse_known(text)
        if numeric and (reader is cordeau or reader.has_shape(rows)):
            raise
    mark = max(",;\t|", key=text[:10_000].count)
    if not numeric and sum(mark in line for line in text.split("\n", 9)[:9]) > 1:
        cells = (line.replace('"', "").split(mark) for line in text.split("\n", 9)[:9])
        raise no_table([Sheet(None, list(enumerate(cells)))])
    raise NoInstanceError(
        f"line 1: {brief(' '.join(rows[0]))} begins no known format. A table needs a header such "
        "as type, id, x, y, demand, capacity, opening_cost"
    )
