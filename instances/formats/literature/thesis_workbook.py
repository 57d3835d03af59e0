"""The workbook that the thesis's own program reads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...instance import Instance
from ...sites import Customer, Depot
from ...values.arrays import Floats
from ...values.validation import finite
from ..tables.cells import Numbers, Sheet, cell_at

_REQUIRED = ("demanda", "Capacidad depositos", "Costo deposito", "Matriz costo cliente")
_FIRST_DEPOT_COLUMN = 101


def is_thesis_layout(sheets: Sequence[Sheet]) -> bool:
    return len({_key(sheet.name) for sheet in sheets} & set(map(_key, _REQUIRED))) >= 2


def read(sheets: Sequence[Sheet], name: str, decimal: str | None) -> Instance:
    named = {_key(sheet.name): sheet for sheet in sheets}
    for required in _REQUIRED:
        if _key(required) not in named:
            raise InputError(f"the thesis's layout needs the sheet '{required}'")
    *lists, costs = (named[_key(required)] for required in _REQUIRED)
    demands, capacities, opening = (
        _column(sheet, what, decimal)
        for sheet, what in zip(lists, ("demand", "capacity", "opening cost"), strict=True)
    )
    n, m = len(demands), len(capacities)
    if len(opening) != m:
        raise InputError(f"{lists[2].place()}: {len(opening)} opening costs, but {m} capacities")
    if n >= _FIRST_DEPOT_COLUMN:
        raise InputError(f"{lists[0].place()}: {n} demands, but this layout holds 100 customers")
    depot_points = _points(named.get("coordenadas2"), m, decimal)
    points = _points(named.get("coordenadas1"), n, decimal)
    depots = [Depot(f"D{j + 1}", capacities[j], opening[j], *depot_points[j]) for j in range(m)]
    customers = [Customer(str(i + 1), demands[i], *points[i]) for i in range(n)]
    return Instance(name, depots, customers, "matrix", matrix=_matrix(costs, n, m, decimal))


def _key(name: str | None) -> str:
    return (name or "").strip().casefold().replace("ó", "o")


def _column(sheet: Sheet, what: str, decimal: str | None) -> list[float]:
    rows, last = dict(sheet.rows), sheet.rows[-1][0] if sheet.rows else 1
    numbers = Numbers(sheet, (cells[0] for cells in rows.values()), decimal)
    return [_number_at(sheet, numbers, k, rows.get(k, ()), 0, what) for k in range(1, last + 1)]


def _matrix(sheet: Sheet, n: int, m: int, decimal: str | None) -> Floats:
    rows, matrix = dict(sheet.rows), np.zeros((m + n, m + n))
    figures = (cell for k, cells in sheet.rows if k > 1 for cell in cells[1:])
    numbers = Numbers(sheet, figures, decimal)
    for number, cells in sheet.rows:
        beyond = cells[1:] if number > n + 1 else cells[_FIRST_DEPOT_COLUMN + m :]
        if number > 1 and any(beyond):
            raise InputError(
                f"{sheet.place(number)}: costs beyond the {n} customers and {m} depots"
            )
    for i in range(n):
        row = (sheet, numbers, i + 2, rows.get(i + 2, ()))
        matrix[m + i, m:] = [0 if other == i else _number_at(*row, other + 1) for other in range(n)]
        both_ways = [_number_at(*row, _FIRST_DEPOT_COLUMN + j) for j in range(m)]
        matrix[m + i, :m] = matrix[:m, m + i] = both_ways
    return matrix


def _points(sheet: Sheet | None, count: int, decimal: str | None) -> list[Any]:
    """x in row 2 and y in row 3, perhaps after a column of labels."""
    if sheet is None or not any(number > 1 for number, _ in sheet.rows):
        return [()] * count
    axes = [(k, dict(sheet.rows).get(k, [None]), what) for k, what in ((2, "x"), (3, "y"))]
    corner = axes[0][1][0]
    first = int(corner is None or (isinstance(corner, str) and not any(map(str.isdigit, corner))))
    numbers = Numbers(sheet, (cell for _, cells, _ in axes for cell in cells[first:]), decimal)
    return [
        tuple(_number_at(sheet, numbers, k, cells, column, what) for k, cells, what in axes)
        for column in range(first, first + count)
    ]


def _number_at(
    sheet: Sheet, numbers: Numbers, row: int, cells: Sequence[Any], column: int, what: str = "cost"
) -> float:
    try:
        return finite(numbers.read(cell_at(cells, column), what), what, signed=what in ("x", "y"))
    except InputError as error:
        raise InputError(f"{sheet.place(row, column)}: {error}") from None
