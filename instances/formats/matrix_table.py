"""A cost matrix in a sheet: ids along the top and down the side, a row for each start."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError, brief, located
from ..instance import Customer, Depot
from ..validation import finite
from .cells import Numbers, Sheet, cell_at, is_blank
from .site_table import HEADER_WITHIN, identifier


def read_matrix(sheet: Sheet, sites: Sequence[Depot | Customer], decimal: str | None) -> Floats:
    """In the order of `sites`. Entries that no route can use may be empty."""
    index = {site.id: k for k, site in enumerate(sites)}
    if len(index) < len(sites):
        raise InputError("a matrix is matched by id, so no depot may share its id with a customer")
    filled = [
        sum(not is_blank(cell) for cell in cells[1:]) for _, cells in sheet.rows[:HEADER_WITHIN]
    ]
    if not filled:
        raise InputError(f"{sheet.place()}: the matrix is empty")
    (top, header), *rows = sheet.rows[next((k for k, count in enumerate(filled) if count > 1), 0) :]
    labels = [
        (top, column, cell) for column, cell in enumerate(header) if column and not is_blank(cell)
    ]
    targets = list(_matched(sheet, labels, index, "column"))
    starts = list(_matched(sheet, [(number, 0, cells[0]) for number, cells in rows], index, "row"))
    numbers = Numbers(sheet, (cell for _, cells in rows for cell in cells[1:]), decimal)
    matrix = np.zeros((len(sites), len(sites)))
    for start, (number, cells) in zip(starts, rows, strict=True):
        if not all(map(is_blank, cells[len(header) :])):
            raise InputError(f"{sheet.place(number)}: there are more cells than the header has")
        for target, (_, column, _) in zip(targets, labels, strict=True):
            unused = start == target or (type(sites[start]) is type(sites[target]) is Depot)
            if not (unused and is_blank(cell_at(cells, column))):
                matrix[start, target] = cost_at(sheet, numbers, number, cells, column)
    return matrix


def cost_at(
    sheet: Sheet, numbers: Numbers, row: int, cells: Sequence[Any], column: int, what: str = "cost"
) -> float:
    try:
        return finite(numbers.read(cell_at(cells, column), what), what, signed=what in ("x", "y"))
    except InputError as error:
        raise InputError(f"{sheet.place(row, column)}: {error}") from None


def _matched(
    sheet: Sheet, labels: list[tuple[int, int, Any]], index: dict[str, int], what: str
) -> Iterator[int]:
    waiting = dict(index)
    for row, column, cell in labels:
        with located(sheet.place(row, column)):
            name = identifier(cell, sheet)
            if name not in waiting:
                fault = "is repeated" if name in index else "is no depot or customer"
                raise InputError(f"id {brief(name)} in the matrix {fault}")
        yield waiting.pop(name)
    if waiting:
        where = f"{sheet.place()}: " if sheet.name else ""
        raise InputError(f"{where}the matrix has no {what} for id {brief(next(iter(waiting)))}")
