"""A cost matrix in a sheet: ids along the top and down the side, a row for each start."""

import logging
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import InputError, brief, located
from ...instance import Customer, Depot
from ...runtime.arrays import Flags, Floats
from ...validation import finite
from .cells import Numbers, Sheet, cell_at, is_blank
from .sites import HEADER_WITHIN, identifier

NO_ROAD = "inf"
_INFINITE = frozenset([NO_ROAD, "+inf", "infinity", "∞"])
_NOT_GIVEN = frozenset(["na", "n/a", "nan", "null", "none", "-", "–", "—"])


def read_matrix(
    sheet: Sheet, sites: Sequence[Depot | Customer], decimal: str | None, source: object
) -> Floats:
    """In the order of `sites`, and infinite where there is no road."""
    table = _MatrixTable(sheet, sites)
    matrix, empty = table.costs(decimal)
    where = ": ".join(filter(None, [str(source), sheet.place()]))
    if (triangle := table.open_triangle(np.isnan(matrix))) is not None:
        matrix[triangle], empty = matrix.T[triangle], empty & ~triangle
        note = "%s: half the matrix is empty, so each cost is taken to hold both ways"
        logging.getLogger("lrpbench").warning(note, where)
    else:
        table.require_full_rows()
    if empty.any():
        start, end = (brief(sites[k].id) for k in np.argwhere(empty)[0])
        logging.getLogger("lrpbench").warning(
            "%s: %d empty cell(s) are read as no road, the first from %s to %s; "
            "write inf where that is meant",
            *(where, empty.sum(), start, end),
        )
    return np.where(np.isnan(matrix), math.inf, matrix)


class _MatrixTable:
    def __init__(self, sheet: Sheet, sites: Sequence[Depot | Customer]) -> None:
        index = {site.id: k for k, site in enumerate(sites)}
        if len(index) < len(sites):
            raise InputError(
                "a matrix is matched by id, so no depot may share its id with a customer"
            )
        (top, header), *self._rows = sheet.rows[_header_position(sheet) :]
        self._sheet, self._width = sheet, len(header)
        self._columns = [k for k, cell in enumerate(header) if k and not is_blank(cell)]
        above = [(top, column, header[column]) for column in self._columns]
        beside = [(number, 0, cells[0]) for number, cells in self._rows]
        self._targets = list(_matched(sheet, above, index, "column"))
        self._starts = list(_matched(sheet, beside, index, "row"))
        is_depot = np.array([isinstance(site, Depot) for site in sites])
        self._drivable = ~(is_depot[:, None] & is_depot) & ~np.eye(len(sites), dtype=np.bool_)

    def costs(self, decimal: str | None) -> tuple[Floats, Flags]:
        """The costs, NaN where none is given; and which of those cells are empty."""
        sheet, rows = self._sheet, self._rows
        numbers = Numbers(sheet, (cell for _, cells in rows for cell in cells[1:]), decimal)
        matrix, empty = np.zeros(self._drivable.shape), np.zeros_like(self._drivable)
        for start, (number, cells) in zip(self._starts, rows, strict=True):
            if not all(map(is_blank, cells[self._width :])):
                raise InputError(f"{sheet.place(number)}: there are more cells than the header has")
            for target, column in zip(self._targets, self._columns, strict=True):
                cell = cell_at(cells, column)
                word = cell.strip().casefold() if isinstance(cell, str) else None
                if is_blank(cell) or word in _NOT_GIVEN:
                    matrix[start, target], empty[start, target] = math.nan, not word
                elif word in _INFINITE:
                    matrix[start, target] = math.inf
                else:
                    matrix[start, target] = cost_at(sheet, numbers, number, cells, column)
        matrix[np.isnan(matrix) & ~self._drivable] = 0
        return matrix, empty & self._drivable

    def open_triangle(self, not_given: Flags) -> Flags | None:
        """The side of the diagonal, as the sheet is laid out, on which no cost is given.

        It cannot mean one-way roads, since no vehicle could then return to its depot.
        """
        for order in (self._starts, self._targets):
            rank = np.argsort(order)
            for side in (rank[:, None] < rank, rank[:, None] > rank):
                if not_given[side & self._drivable].all():
                    return np.asarray(side & self._drivable)
        return None

    def require_full_rows(self) -> None:
        """In a text file, a row that ends early has more likely lost a cell than a road."""
        for start, (number, cells) in zip(self._starts, self._rows, strict=True):
            ends = zip(self._targets, self._columns, strict=True)
            lacking = [target for target, column in ends if column >= len(cells)]
            if self._sheet.name is None and self._drivable[start, lacking].any():
                raise InputError(
                    f"{self._sheet.place(number)}: there are {len(cells)} cells, but the header "
                    f"has {self._width} (truncated?); write inf where there is no road"
                )


def _header_position(sheet: Sheet) -> int:
    filled = [
        sum(not is_blank(cell) for cell in cells[1:]) for _, cells in sheet.rows[:HEADER_WITHIN]
    ]
    if not filled:
        raise InputError(f"{sheet.place()}: the matrix is empty")
    return next((position for position, count in enumerate(filled) if count > 1), 0)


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
