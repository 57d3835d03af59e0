"""Instances from and to files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError, brief, located
from ..fields import FIELDS
from ..instance import Instance
from ..vehicles import VehicleType
from . import native
from .files import PathLike, read_bytes, require_writable, write_file
from .literature import prodhon
from .reading.assembly import adjusted, assembled, joined, with_times, with_vehicle_types
from .reading.recognition import Hints, content_of, name_of, parsed
from .tables.cells import Sheet, csv_sheet, csv_text, delimiter_among
from .tables.headings import SHEETS, meaning
from .tables.instance_table import Contents
from .tables.rows.sites import HEADER_WITHIN
from .tables.rows.vehicle_table import VehicleTable, is_vehicle_header, vehicle_header
from .tables.workbook import workbook_bytes
from .tables.writing import as_one_table, as_tables
from .text import as_ascii

# What `read_instance` takes besides its path, each with its type.
READING_OPTIONS: dict[str, type] = {"depots": Path, "matrix": Path, "mirror_matrix": bool}
READING_OPTIONS |= {f.key: str if f.kind == "text" else float for f in FIELDS if f.flag}
READING_OPTIONS |= {"decimal": str, "encoding": str, "open_depots": list, "close_depots": list}
READING_OPTIONS |= {"distance": str, "time_matrix": Path, "vehicles": Path}


def read_instance(
    path: PathLike,
    *,
    matrix: PathLike | None = None,
    vehicle_capacity: float | None = None,
    vehicle_cost: float | None = None,
    cost_per_distance: float | None = None,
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
    **limits: Any,
) -> Instance:
    """Read any supported format. What is given here takes the place of what the file says.

    `depots` is a table of depots, and `matrix` a file of distances, which `mirror_matrix` completes
    if half of it is zero. `decimal` is "." or ",". `time_matrix` is a file of travel times, and
    all times are brought into `time_unit`. `vehicles` is a table of vehicle types. `limits` are
     those that `with_limits` takes.
    """
    if decimal not in (None, ".", ","):
        raise InputError(f"the decimal mark must be '.' or ',', not {brief(decimal)}")
    hints = Hints(decimal, encoding, vehicle_capacity, time_unit or "")
    with located(path):
        found = parsed(Path(path), hints, "customer" if depots else None)
    if depots:
        with located(depots):
            other = parsed(Path(depots), hints, "depot")
        with located(path):
            found = joined(found, other, depots)
    if vehicles:
        found = with_vehicle_types(found, _vehicle_types(vehicles, hints))
    main = Path(str(found.source)) if isinstance(found, Contents) and depots else path
    if matrix is not None and distance not in (None, "matrix"):
        raise InputError(f"give a matrix or the distance {brief(distance)}, but not both")
    distances, times = (_matrix_file(file, encoding) for file in (matrix, time_matrix))
    instance = assembled(found, name_of(main), main, hints, distances)
    return adjusted(
        with_times(instance, found, main, hints, times),
        matrix or path,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=vehicle_cost,
        cost_per_distance=cost_per_distance,
        distance_unit=distance_unit,
        mirror_matrix=mirror_matrix,
        distance=distance,
        periods=periods,
        **limits,
    )


def write_instance(instance: Instance, path: PathLike) -> None:
    """Write .json, .dat, .csv or .xlsx, by the name. A format that would lose data is refused."""
    require_writable(Path(path), tuple(_WRITERS))
    with located(path):
        content = _WRITERS[Path(path).suffix.lower()](instance)
    write_file(path, content)


def _vehicle_types(path: PathLike, hints: Hints) -> list[VehicleType]:
    with located(path):
        sheets = content_of(read_bytes(Path(path)), path, hints.encoding)
        if isinstance(sheets, str):
            lines = sheets.split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
            sheets = [csv_sheet(sheets, delimiter_among(lines, is_vehicle_header) or ",")]
        named = [sheet for sheet in sheets if meaning(sheet.name, SHEETS) == "vehicles"]
        found = named or [sheet for sheet in sheets if vehicle_header(sheet) is not None] or sheets
        if len(found) != 1:
            raise InputError("name the sheet of the vehicle types 'vehicles'")
        return VehicleTable(found[0], hints.decimal, path).types()


def _matrix_file(
    path: PathLike | None, encoding: str | None
) -> tuple[object, bytes | Sheet] | None:
    return None if path is None else (path, _matrix_content(path, encoding))


def _matrix_content(path: PathLike, encoding: str | None) -> bytes | Sheet:
    with located(path):
        data = read_bytes(Path(path))
        if encoding is None and (plain := as_ascii(data)):
            return plain  # decoding a million rows would take as long as parsing them
        content = content_of(data, path, encoding)
        if isinstance(content, str):
            return content.encode()
        sheets = [sheet for sheet in content if sheet.rows]
        if len(sheets) != 1:
            raise InputError(f"a matrix file needs one sheet with data, not {len(sheets)}")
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
