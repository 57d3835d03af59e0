"""A matrix laid out as a square, with a row for each start, and with or without labels."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ....errors import InputError, brief, located
from ....fields import fields_of
from ....values.arrays import Flags, Floats
from ....values.validation import LARGEST_NUMBER
from ..cells import HEADER_WITHIN, Numbers, Row, Sheet, cell_at, identifier, is_blank
from ..columns.amounts import Amounts
from .labels import SiteLabels, extra_note
from .legs import INFINITE, NOT_GIVEN, Legs, cost_in, drivable, unit_of_matrix

_DURATION = next(field for field in fields_of("limits") if field.kind == "time")
_FIGURE = re.compile(r"[+-]?[0-9.,]+(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class _Layout:
    """The rows of costs, the columns that hold them, and the labels of each if there are any."""

    rows: Sequence[Row]
    columns: Sequence[int]
    above: list[str] | None = None
    beside: list[str] | None = None


# Gives the numbers in these rows and columns, where that is quicker than cell by cell.
Block = Callable[[Sequence[Row], Sequence[int]], Floats]


def read(
    sheet: Sheet, labels: SiteLabels, decimal: str | None, times: bool, block: Block | None = None
) -> Legs:
    if len(sheet.rows) < 2:
        raise InputError("the matrix has only one row")
    layout, size = _layout(sheet, labels), len(labels)
    legs = Legs(np.zeros((size, size)), np.zeros((size, size), np.bool_))
    targets = _sites(layout.above or layout.beside, labels, "column", legs.notes)
    starts = _sites(layout.beside or layout.above, labels, "row", legs.notes)
    legs.notes[:] = dict.fromkeys(legs.notes)
    rows = [(start, row) for start, row in zip(starts, layout.rows, strict=True) if start >= 0]
    columns = [(end, k) for end, k in zip(targets, layout.columns, strict=True) if end >= 0]
    for _, (number, cells) in rows:
        if not all(map(is_blank, cells[layout.columns[-1] + 1 :])):
            raise InputError(f"{sheet.place(number)}: there are more cells than the header has")
    orders = [start for start, _ in rows], [end for end, _ in columns]
    titles = (cells[0] for _, cells in sheet.rows[: _first_position(sheet) + 1])
    legs.unit = next(filter(None, (unit_of_matrix(t, times) for t in (*titles, sheet.name))), "")
    if block:
        _fill_at_once(legs, block([row for _, row in rows], [k for _, k in columns]), orders)
    else:
        _fill(legs, rows, columns, sheet, decimal, times)
    legs.empty, used = np.isnan(legs.costs), drivable(labels.is_depot)
    if not (legs.empty.any() and _mirrored(legs, used, orders)) and not block:
        _require_full_rows(sheet, rows, columns, used)
    return legs


def _fill(
    legs: Legs,
    rows: list[tuple[int, Row]],
    columns: list[tuple[int, int]],
    sheet: Sheet,
    decimal: str | None,
    times: bool,
) -> None:
    figures = [cell_at(cells, k) for _, (_, cells) in rows for _, k in columns]
    read = Numbers(sheet, figures, decimal).read
    if times and (amounts := Amounts(f"({legs.unit})", figures, _DURATION)).clocked:
        read, legs.unit = partial(amounts.read, numbers=Numbers(sheet, figures, decimal)), "s"
    for start, (number, cells) in rows:
        for end, column in columns:
            try:
                legs.costs[start, end] = cost_in(cell_at(cells, column), read)
            except InputError as error:
                if start != end:  # programs mark the diagonal in many ways
                    raise InputError(f"{sheet.place(number, column)}: {error}") from None


def _fill_at_once(legs: Legs, values: Floats, orders: Sequence[list[int]]) -> None:
    if all(order == sorted(order) for order in orders):
        legs.costs = values
    else:
        legs.costs[np.ix_(*orders)] = values
    bad = (legs.costs < 0) | ((legs.costs > LARGEST_NUMBER) & (legs.costs < np.inf))
    if bad.sum() > bad.diagonal().sum():
        raise ValueError  # which reading cell by cell can locate
    legs.costs[bad] = 0


def _layout(sheet: Sheet, labels: SiteLabels) -> _Layout:
    rows = sheet.rows[_first_position(sheet) :]
    (top, header), body, size = rows[0], rows[1:], len(labels)
    width, widest = _width(header), max(_width(cells) for _, cells in rows)
    columns = [k for k in range(1, width) if not is_blank(header[k])]
    above = [_label(sheet, top, header, k) for k in columns]
    if not labels.covers(above) or len(body) < size:
        if size <= width == len(body) and not any(map(is_blank, header[:width])):
            # R leaves out the corner, and pandas may leave out the rows' labels.
            above, shift = [_label(sheet, top, header, 0), *above], int(widest > width)
            beside = [_label(sheet, *row, 0) for row in body] if shift else None
            return _Layout(body, range(shift, width + shift), above, beside)
        unlabelled = len(rows) == size >= widest and _are_costs(header)
        if unlabelled and not _lacks_a_site(header, above, labels):
            return _Layout(rows, range(size))
        if len(rows) == size == widest - 1 and _are_costs(header[1:]) and not is_blank(header[0]):
            beside = [_label(sheet, *row, 0) for row in rows]
            if labels.covers(beside):
                return _Layout(rows, range(1, widest), None, beside)
        if _are_costs(header) and not is_blank(header[0]) and len(body) != size:
            raise InputError(
                f"the matrix has {len(rows)} rows of {widest} numbers and no labels, "
                f"but there are {size} depots and customers"
            )
    return _Layout(body, columns, above, [_label(sheet, *row, 0) for row in body])


def _first_position(sheet: Sheet) -> int:
    """A title has few cells, and so has the first row of a lower triangle, but that is a number."""
    for position, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        filled = sum(not is_blank(cell) for cell in cells[1:])
        if filled > 1 or (_are_costs(cells) and _is_zero(cells[0])):
            return position
    return 0


def _is_zero(cell: Any) -> bool:
    return not is_blank(cell) and not str(cell).strip("0., ")


def _width(cells: Sequence[Any]) -> int:
    return next((k + 1 for k in reversed(range(len(cells))) if not is_blank(cells[k])), 0)


def _are_costs(cells: Sequence[Any]) -> bool:
    words = (cell.strip().casefold() for cell in cells if isinstance(cell, str))
    return all(not w or w in NOT_GIVEN | INFINITE or _FIGURE.fullmatch(w) for w in words)


def _lacks_a_site(header: Sequence[Any], above: list[str], labels: SiteLabels) -> bool:
    """With one site too few, a matrix with labels has the shape of one without."""
    ids = {site.id for site in labels.sites}
    return is_blank(header[0]) and len(set(above)) == len(above) and set(above) <= ids


def _label(sheet: Sheet, row: int, cells: Sequence[Any], column: int) -> str:
    with located(sheet.place(row, column)):
        return str(identifier("" if is_blank(cells[column]) else cells[column], sheet))


def _sites(texts: list[str] | None, labels: SiteLabels, what: str, notes: list[str]) -> list[int]:
    """The site of each row or column, or -1 for one that is not needed."""
    if texts is None or (not labels.covers(texts) and _only_count(texts, len(labels))):
        notes.append(labels.order_note())
        return list(range(len(labels)))
    found, seen = labels.find(texts), set()
    for text, site in zip(texts, found, strict=True):
        if site in seen and site >= 0:
            raise InputError(f"id {brief(text)} in the matrix is repeated")
        seen.add(site)
    extra = [text for text, site in zip(texts, found, strict=True) if site < 0]
    for site in (site for site in range(len(labels)) if site not in seen):
        hint = f"; {brief(extra[0])} in it is no depot or customer" if extra else ""
        raise InputError(f"the matrix has no {what} for id {labels.name(site)}{hint}")
    notes += [extra_note(extra)] if extra else []
    return found


def _only_count(texts: list[str], size: int) -> bool:
    """Where the user gave no labels, pandas writes 0, 1, 2 and R writes V1, V2, V3."""
    styles = ("", 0), ("", 1), ("V", 1), ("X", 1)
    return texts in ([f"{mark}{first + k}" for k in range(size)] for mark, first in styles)


def _mirrored(legs: Legs, used: Flags, orders: Sequence[list[int]]) -> bool:
    """Fill the side of the diagonal, as the sheet is laid out, on which no cost is given.

    It cannot mean one-way roads, since no vehicle could then return to its depot.
    """
    for rank in map(np.argsort, orders):
        for side in ((rank[:, None] < rank) & used, (rank[:, None] > rank) & used):
            if np.isnan(legs.costs[side]).all():
                legs.costs[side], legs.empty[side] = legs.costs.T[side], False
                legs.notes.append(
                    "half the matrix is empty, so each cost is taken to hold both ways"
                )
                return True
    return False


def _require_full_rows(
    sheet: Sheet, rows: list[tuple[int, Row]], columns: list[tuple[int, int]], used: Flags
) -> None:
    """In a text file, a row that ends early has more likely lost a cell than a road."""
    for start, (number, cells) in rows if sheet.name is None else ():
        if used[start, [end for end, column in columns if column >= len(cells)]].any():
            raise InputError(
                f"{sheet.place(number)}: there are {len(cells)} cells, but the header "
                f"has {columns[-1][1] + 1} (truncated?); write inf where there is no road"
            )
