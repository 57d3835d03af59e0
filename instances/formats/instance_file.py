"""Instances from and to files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError, brief, located
from ..fields import FIELDS
from ..instance import Instance
from ..scenario import amount_in
from . import native
from .files import PathLike, read_bytes, require_writable, write_file
from .literature import prodhon
from .reading.assembly import Assembly
from .reading.recognition import Hints, content_of, name_of, parsed
from .tables.cells import HEADER_WITHIN, Sheet, csv_sheet, csv_text, delimiter_among
from .tables.columns.meanings import heads_only_vehicles, is_vehicle_header
from .tables.columns.naming import ColumnNames, ColumnOption
from .tables.headings import LIKELY_SHEETS, SHEETS, meaning
from .tables.rows.vehicle_table import VehicleTable, vehicle_header
from .tables.workbook import workbook_bytes
from .tables.writing import as_one_table, as_tables
from .text import as_ascii

# What `read_instance` takes besides its path, each with its type.
READING_OPTIONS: dict[str, type] = {"depots": Path, "matrix": Path, "mirror_matrix": bool}
READING_OPTIONS |= {f.key: str if f.kind == "text" else float for f in FIELDS if f.flag}
READING_OPTIONS |= {"decimal": str, "encoding": str, "open_depots": list, "close_depots": list}
READING_OPTIONS |= {"distance": str, "time_matrix": Path, "vehicles": Path, "columns": dict}


def read_instance(
    path: PathLike,
    *,
    matrix: PathLike | None = None,
    vehicle_capacity: float | str | None = None,
    vehicle_cost: float | str | None = None,
    cost_per_distance: float | str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    depots: PathLike | None = None,
    distance_unit: str | None = None,
    mirror_matrix: bool = False,
    distance: str | None = None,
    time_matrix: PathLike | None = None,
    time_unit: str | None = None,
    vehicles: PathLike | None = None,
    periods: float | None = None,
    columns: ColumnOption = None,
    **limits: Any,
) -> Instance:
    """Read any supported format. What is given here takes the place of what the file says.

    `depots` is a table of depots, and `matrix` a file of distances, which `mirror_matrix` completes
    if half of it is zero. `decimal` is "." or ",". `time_matrix` is a file of travel times, and
    all times are brought into `time_unit`. `vehicles` is a table of vehicle types. `columns` gives
    the field of any heading, as in {"Rent": "opening_cost"}. `limits` are those that `with_limits`
    takes. An amount may be text with a unit, such as "20t".
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {brief(decimal)}")
    if matrix is not None and distance not in (None, "matrix"):
        raise InputError(f"give a matrix or the distance {brief(distance)}, but not both")
    capacity = amount_in(vehicle_capacity, "vehicle_capacity")[0]
    hints = Hints(decimal, encoding, capacity, distance, ColumnNames(columns))
    flags = limits | {"vehicle_capacity": vehicle_capacity, "vehicle_cost": vehicle_cost}
    flags |= {"cost_per_distance": cost_per_distance, "periods": periods, "distance": distance}
    flags |= {"distance_unit": distance_unit, "time_unit": time_unit or None}
    with located(path):
        found = parsed(Path(path), hints, "customer" if depots else None)
    assembly = Assembly.of(
        found, name_of(path), path, hints, flags | {"mirror_matrix": mirror_matrix}
    )
    if depots:
        with located(depots):
            other = parsed(Path(depots), hints, "depot")
        with located(path):
            assembly.take_depots(other, depots)
    if vehicles:
        assembly.vehicles = [_vehicle_table(vehicles, hints)]
    if matrix is not None:
        assembly.matrix = matrix, _matrix_content(matrix, encoding, "matrix")
    if time_matrix is not None:
        assembly.time_matrix = time_matrix, _matrix_content(time_matrix, encoding, "time_matrix")
    return assembly.instance()


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write .json, .dat, .csv or .xlsx, by the name. A format that would lose data is refused."""
    require_writable(Path(path), tuple(_WRITERS))
    with located(path):
        content = _WRITERS[Path(path).suffix.lower()](instance)
    write_file(path, content)


def _vehicle_table(path: PathLike, hints: Hints) -> VehicleTable:
    with located(path):
        sheets, names = content_of(read_bytes(Path(path)), path, hints.encoding), hints.names
        if isinstance(sheets, str):
            lines = sheets.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
            delimiter = delimiter_among(lines, lambda row: is_vehicle_header(names.in_row(row)))
            sheets = [csv_sheet(sheets, delimiter or ",")]
        sheets = list(map(names.applied, sheets))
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
