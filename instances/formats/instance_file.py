"""Instances from and to files. On reading, the content decides the format, not the name."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from ..errors import InputError, NoInstanceError, brief, located
from ..instance import Instance
from ..scenario import with_limits
from ..validation import printable
from . import json_values, native
from .files import PathLike, read_bytes, require_writable, write_file
from .literature import (
    akca,
    barreto,
    cordeau,
    prodhon,
    schneider,
    thesis_workbook,
    vrplib,
    vrplib_solution,
)
from .tables import instance_table
from .tables.cells import Sheet, csv_sheet, csv_text, delimiter_among
from .tables.headings import is_header
from .tables.matrix import read_matrix
from .tables.workbook import read_sheets, workbook_bytes
from .text import NUMBER, decode

_FIRST_LINES = 200


def read_instance(
    path: PathLike,
    *,
    matrix: PathLike | None = None,
    vehicle_capacity: float | None = None,
    vehicle_cost: float | None = None,
    cost_per_distance: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **limits: Any,
) -> Instance:
    """Read any supported format. What is given here takes the place of what the file says.

    `matrix` is a CSV file or a workbook of travel costs. `decimal` is "." or ",". `limits` are
    those that `with_limits` takes.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {brief(decimal)}")
    with located(path):
        found = _parsed(Path(path), decimal, encoding, vehicle_capacity)
        if isinstance(found, instance_table.Contents):
            if vehicle_capacity is not None:
                found.settings["vehicle_capacity"] = vehicle_capacity
            if matrix is None:
                found = instance_table.instance_from(found, _name(path), decimal)
    if matrix is not None:
        found = _with_matrix(found, path, matrix, decimal, encoding)
    assert isinstance(found, Instance)
    return with_limits(
        _with_costs(found, vehicle_capacity, vehicle_cost, cost_per_distance), **limits
    )


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write .json, .dat, .csv or .xlsx, by the name. A format that would lose data is refused."""
    require_writable(Path(path), tuple(_WRITERS))
    with located(path):
        content = _WRITERS[Path(path).suffix.lower()](instance)
    write_file(path, content)


def _parsed(
    path: Path, decimal: str | None, encoding: str | None, vehicle_capacity: float | None
) -> Instance | instance_table.Contents:
    content, name = _content(path, encoding), _name(path)
    if not isinstance(content, str):
        if thesis_workbook.is_thesis_layout(content):
            return thesis_workbook.read(content, name, decimal)
        return instance_table.read_contents(content, decimal, path)
    lines = content.lstrip().split("\n", _FIRST_LINES)[:_FIRST_LINES]
    if re.match(r"\{|\[\s*[\[{\d\"\]]", content.lstrip()):
        record = json_values.parse(content)
        if "routes" in record:
            raise NoInstanceError("this is a solution, not an instance")
        return (schneider.read if "vehicle_capacity" in record else native.read)(record, name)
    if vrplib.is_vrplib("\n".join(lines)):
        return vrplib.read(content, name)
    if vrplib_solution.is_solution(content):
        raise NoInstanceError("this is a solution, not an instance")
    if delimiter := delimiter_among(lines, is_header):
        return instance_table.read_contents([csv_sheet(content, delimiter)], decimal, path)
    rows = [line.split() for line in lines if line.strip()]
    if NUMBER.fullmatch(rows[0][0]):
        if barreto.is_barreto(rows):
            return barreto.read(path, vehicle_capacity, encoding)
        reader = cordeau if cordeau.is_cordeau(rows) else akca if len(rows[0]) == 5 else prodhon
        return cast(Instance, reader.read(content, name))
    raise NoInstanceError(
        f"line 1: {brief(lines[0])} begins no known format. A table needs a header such as "
        "type, id, x, y, demand, capacity, opening_cost"
    )


def _content(path: Path, encoding: str | None) -> str | list[Sheet]:
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a password-protected workbook; save it as .xlsx")
    return read_sheets(data) if data.startswith(b"PK\x03\x04") else decode(data, path, encoding)


def _name(path: PathLike) -> str:
    return printable(Path(path).stem) or "instance"


def _with_matrix(
    found: Instance | instance_table.Contents,
    path: PathLike,
    matrix: PathLike,
    decimal: str | None,
    encoding: str | None,
) -> Instance:
    sites = found.sites if isinstance(found, Instance) else found.ordered_sites()
    with located(matrix):
        content = _content(Path(matrix), encoding)
        if isinstance(content, str):
            content = [csv_sheet(content, _matrix_delimiter(content))]
        sheets = [sheet for sheet in content if sheet.rows]
        if len(sheets) != 1:
            raise InputError(f"a matrix file needs one sheet with data, not {len(sheets)}")
        costs = read_matrix(sheets[0], sites, decimal, matrix)
    with located(path):
        if isinstance(found, Instance):
            return replace(found, distance="matrix", matrix=costs)
        return instance_table.instance_from(found, _name(path), decimal, costs)


def _matrix_delimiter(text: str) -> str:
    """A comma may be a decimal mark, so it is the delimiter only if nothing else is."""
    last_rows = text.strip().rsplit("\n", 2)[-2:]
    return next((mark for mark in ";\t" if all(mark in row for row in last_rows)), ",")


def _with_costs(
    instance: Instance, capacity: float | None, fixed_cost: float | None, rate: float | None
) -> Instance:
    if capacity is fixed_cost is rate is None:
        return instance
    if own := instance.vehicle:
        capacity = own.capacity if capacity is None else capacity
        fixed_cost = own.fixed_cost if fixed_cost is None else fixed_cost
    rate = instance.cost_per_distance if rate is None else rate
    return replace(
        instance, vehicle=instance_table.vehicle_from(capacity, fixed_cost), cost_per_distance=rate
    )


def _as_csv(instance: Instance) -> str:
    # The mark makes Excel read the file as UTF-8.
    return "\ufeff" + csv_text(instance_table.as_one_table(instance))


def _as_workbook(instance: Instance) -> bytes:
    return workbook_bytes(instance_table.as_tables(instance))


_WRITERS: dict[str, Callable[[Instance], str | bytes]] = {
    ".json": native.write,
    ".dat": prodhon.write,
    ".csv": _as_csv,
    ".xlsx": _as_workbook,
}
