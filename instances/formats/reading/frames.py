"""An instance from pandas DataFrames, which are read as tables of sites are."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import InputError, brief, located
from ...instance import Instance
from ...values.matrices import square_matrix
from ..options_file import with_file
from ..tables.cells import Sheet
from ..tables.columns.meanings import Certainty, site_meanings
from ..tables.columns.naming import ColumnNames
from ..tables.contents import read_contents
from ..tables.matrix.legs import Matrix
from ..tables.matrix.pairs import is_header
from ..tables.rows.vehicle_table import VehicleTable
from .assembly import Assembly, Given, understanding
from .recognition import Hints

if TYPE_CHECKING:
    from pandas import DataFrame


def instance_from_frames(
    depots: "DataFrame",
    customers: "DataFrame",
    matrix: Any = None,
    *,
    name: str = "instance",
    time_matrix: Any = None,
    vehicles: "DataFrame | None" = None,
    plants: "DataFrame | None" = None,
    supply_matrix: Any = None,
    **options: Any,
) -> Instance:
    """The columns are those of a table of sites; without an id or a name, the index gives the ids.

    `matrix` is an array with the depots first, in which NaN or infinity means no road; or a
    DataFrame, square or long, that goes by id. So is `time_matrix`. `vehicles` has a row for each
    vehicle type. `plants` has the columns of `depots`, and they come first in `supply_matrix`.
    `options` are those of `read_instance`.
    """
    flags = with_file(options)
    decimal, accept = flags.pop("decimal", None), flags.pop("accept", None)
    files = {"depots", "plants", "matrix", "time_matrix", "supply_matrix", "vehicles", "encoding"}
    for key in flags.keys() & files:
        raise InputError(f"the option {key} is for a file, but the tables are DataFrames")

    def assembled() -> Assembly:
        hints = Hints(decimal, names=(names := ColumnNames(flags.pop("columns", None))))
        # As with two files, any column of ids comes before the names.
        sheets = [_sites(depots, "depots", names), _sites(customers, "customers", names)]
        assembly = Assembly(read_contents(sheets, decimal, name, "customer"), name, hints, flags)
        size, assembly.name = sum(len(table.body.rows) for table in assembly.tables.sites), name
        with located(name):
            assembly.matrix = _given(matrix, name, size, names)
            assembly.time_matrix = _given(time_matrix, name, size, names)
            if plants is not None:
                own = read_contents([_sites(plants, "plants", names)], decimal, name, "depot")
                assembly.take_plants(own, "the plants")
                size = len(own.sites[0].body.rows) + len(assembly.tables.sites[0].body.rows)
            assembly.supply_matrix = _given(supply_matrix, name, size, names)
            fleet = [] if vehicles is None else [names.applied(_sheet(vehicles, "vehicles"))]
            assembly.vehicles = [VehicleTable(sheet, decimal, name) for sheet in fleet]
        return assembly

    return understanding(name, assembled, accept).settled()


def _given(matrix: Any, name: str, size: int, names: ColumnNames) -> Given:
    if matrix is None or hasattr(matrix, "columns"):
        return None if matrix is None else (name, _matrix_sheet(matrix, names))
    try:
        costs = np.array(matrix, np.float64)
    except (TypeError, ValueError):
        raise InputError(f"the matrix must be a square of numbers, not {brief(matrix)}") from None
    return Matrix(square_matrix(np.where(np.isnan(costs), np.inf, costs), size))


def _sites(frame: "DataFrame", role: str, names: ColumnNames) -> Sheet:
    if not hasattr(frame, "columns"):
        raise InputError(f"the {role} must be a DataFrame, not {brief(frame)}")
    header = names.in_row(list(frame.columns), role)
    keys = {
        found.key
        for cell in header
        for found in site_meanings(cell)[:1]
        if found.rank < Certainty.USUAL or found.key == "id"
    }
    if "id" not in keys and (frame.index.name or not keys & {"name", "label"}):
        frame = frame.rename_axis("id").reset_index()
    return names.applied(_sheet(frame, role))


def _matrix_sheet(frame: "DataFrame", names: ColumnNames) -> Sheet:
    long = is_header(names.in_row(list(frame.columns)))
    return _sheet(frame if long else frame.rename_axis(" ").reset_index(), "matrix")


def _sheet(frame: "DataFrame", name: str) -> Sheet:
    """The header is row 1, as in the file that the frame would make."""
    if not hasattr(frame, "columns"):
        raise InputError(f"the {name} must be a DataFrame, not {brief(frame)}")
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = [
        [c.item() if isinstance(c, np.generic) else c for c in r] for r in (frame.columns, *values)
    ]
    return Sheet(name, list(enumerate(rows, 1)))
