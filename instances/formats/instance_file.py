"""Instances from and to files."""

import contextlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import InputError, brief, located
from ..instance import Instance
from ..questions import note
from ..scenario import amount_in
from ..user_problem import ProblemSpec, UserProblem, find_problem
from . import json_values, native
from .files import PathLike, read_bytes, require_writable, write_file
from .literature import prodhon
from .options_file import with_file
from .reading.assembly import Assembly, understanding
from .reading.recognition import Hints, content_of, name_of, parsed
from .reading.summary import Understanding
from .tables.cells import HEADER_WITHIN, Sheet, csv_sheet, csv_text, delimiter_among
from .tables.columns.meanings import heads_only_vehicles, is_vehicle_header
from .tables.columns.naming import ColumnNames, ColumnOption
from .tables.headings import LIKELY_SHEETS, SHEETS, meaning
from .tables.orders import OrderLines, heads_orders
from .tables.rows.vehicle_table import VehicleTable, vehicle_header
from .tables.workbook_writing import workbook_bytes
from .tables.writing import as_one_table, as_tables
from .text import as_ascii, decode


def read_instance(path: PathLike, **options: Any) -> Instance:
    """Read any supported format. What is given here takes the place of what the file says.

    The options are the command line's flags. `depots`, `plants`, `vehicles` and `orders` are
    tables, and `matrix`, `time_matrix` and `supply_matrix` files of distances and times.

    `columns` gives the field of any heading, as in
    {"Rent": "opening_cost"}. An amount may be text with a unit, such as "20t" or "5y". `options`
    is a TOML file of further ones. `problem` is a module, or its name, that may have a `read`.

    If the files leave the problem open, `InputError` lists each question with its answers.
    """
    return understand(path, **options).settled()


def understand(path: PathLike, **options: Any) -> Understanding:
    flags = with_file(options)
    accept = flags.pop("accept", None)
    return understanding(path, lambda: _assembled(path, **flags), accept)


def _assembled(
    path: PathLike,
    *,
    depots: PathLike | None = None,
    vehicles: PathLike | None = None,
    matrix: PathLike | None = None,
    time_matrix: PathLike | None = None,
    orders: PathLike | None = None,
    plants: PathLike | None = None,
    supply_matrix: PathLike | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: ColumnOption = None,
    problem: ProblemSpec = None,
    **flags: Any,
) -> Assembly:
    distance = flags.get("distance")
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {brief(decimal)}")
    if matrix is not None and distance not in (None, "matrix"):
        raise InputError(f"give a matrix or the distance {brief(distance)}, but not both")
    capacity = amount_in(flags.get("vehicle_capacity"), "vehicle_capacity")[0]
    hints = Hints(decimal, encoding, capacity, distance, ColumnNames(columns))
    with located(path):
        found = _read_by(find_problem(problem), Path(path)) or parsed(
            Path(path), hints, "customer" if depots else None
        )
    assembly = Assembly(found, path, hints, flags | {"time_unit": flags.get("time_unit") or None})
    if depots:
        with located(depots):
            other = parsed(Path(depots), hints, "depot")
        with located(path):
            assembly.take_depots(other, depots)
    if plants:
        with located(plants):
            other = parsed(Path(plants), hints, "depot")
        with located(path):
            assembly.take_plants(other, plants)
    if vehicles:
        assembly.vehicles = [_vehicle_table(vehicles, hints)]
    if orders:
        assembly.orders = _order_lines(orders, hints)
    matrices = {"matrix": matrix, "time_matrix": time_matrix, "supply_matrix": supply_matrix}
    for kind, file in matrices.items():
        setattr(assembly, kind, file and (file, _matrix_content(file, encoding, kind)))
    return assembly


def _read_by(problem: UserProblem | None, path: Path) -> Instance | None:
    """An instance file that has its extra data is complete, as one from `convert` is."""
    if not (problem and problem.read):
        return None
    with contextlib.suppress(InputError):
        record = json_values.parse(decode(read_bytes(path), path)) if path.suffix == ".json" else {}
        if "format" in record and (own := native.read(record, name_of(path))).has_extra:
            note(f"{path} has its extra data, so {problem.name}.read is not called")
            return own
    return problem.instance_in(path)


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write .json, .dat, .csv or .xlsx, by the name. A format that would lose data is refused."""
    require_writable(Path(path), tuple(_WRITERS))
    with located(path):
        content = _WRITERS[Path(path).suffix.lower()](instance)
    write_file(path, content)


def _sheets_in(path: PathLike, hints: Hints, is_header: Callable[[Any], bool]) -> list[Sheet]:
    sheets, names = content_of(read_bytes(Path(path)), path, hints.encoding), hints.names
    if isinstance(sheets, str):
        lines = sheets.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
        own = partial(names.in_row, sheet=Path(path).name)
        delimiter = delimiter_among(lines, lambda row: is_header(own(row)))
        sheets = [csv_sheet(sheets, delimiter or max(",;\t", key=lines[0].count))]
    return [names.applied(sheet, path) for sheet in sheets]


def _order_lines(path: PathLike, hints: Hints) -> OrderLines:
    with located(path):
        return OrderLines(_sheets_in(path, hints, heads_orders), hints.decimal, path)


def _vehicle_table(path: PathLike, hints: Hints) -> VehicleTable:
    with located(path):
        sheets = _sheets_in(path, hints, is_vehicle_header)
        named = [sheet for sheet in sheets if meaning(sheet.name, SHEETS) == "vehicles"]
        headed = [(s, k) for s in sheets if (k := vehicle_header(s)) is not None]
        evident = [sheet for sheet, k in headed if heads_only_vehicles(sheet.rows[k][1])]
        found = named or evident or [sheet for sheet, _ in headed] or sheets
        if len(found) != 1:
            raise InputError("name the sheet of the vehicle types 'vehicles'")
        return VehicleTable(found[0], hints.decimal, path)


def _matrix_content(path: PathLike, encoding: str | None, kind: str) -> bytes | Sheet:
    with located(path):
        data = read_bytes(Path(path))
        if encoding is None and (plain := as_ascii(data)):
            return plain  # decoding a million rows would take as long as parsing them
        content = content_of(data, path, encoding)
        if isinstance(content, str):
            return content.encode()
        sheets = [sheet for sheet in content if sheet.rows]
        sheets = [s for s in sheets if meaning(s.name, LIKELY_SHEETS | SHEETS) == kind] or sheets
        if len(sheets) != 1:
            advice = f"or one that is called '{kind}'"
            raise InputError(
                f"a matrix file needs one sheet with data, not {len(sheets)}, {advice}"
            )
    return sheets[0]


def _as_csv(instance: Instance) -> str:
    # The mark makes Excel read the file as UTF-8.
    return "\ufeff" + csv_text(as_one_table(instance))


def _as_workbook(instance: Instance) -> bytes:
    return workbook_bytes(as_tables(instance))


_WRITERS: dict[str, Callable[[Instance], str | bytes]] = {
    ".json": native.write,
    ".dat": prodhon.write,
    ".csv": _as_csv,
    ".xlsx": _as_workbook,
}
