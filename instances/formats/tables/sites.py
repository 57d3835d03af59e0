"""Depots and customers from the rows of one sheet."""

import logging
from collections.abc import Iterator, Sequence
from typing import Any

from ...errors import InputError, brief, located
from ...instance import Customer, Depot, check_node_count, check_position
from ...validation import plain
from .cells import Numbers, Sheet, Unreadable, cell_at, is_blank, unguarded
from .headings import COLUMNS, ROLES, SETTING_COLUMNS, is_header, meaning, refuse_misspelt_limit

HEADER_WITHIN = 50  # rows that are not empty
_AMOUNTS = {"depot": ("capacity", "opening_cost"), "customer": ("demand",)}
_OPTIONAL = {"depot": ("max_vehicles", "must_open"), "customer": ("service_time",)}
_ALL_AMOUNTS = ("capacity", "opening_cost", "demand", "max_vehicles", "service_time")
_SWITCHES = dict.fromkeys(("yes", "y", "true", "1", "x", "si", "sí", "verdadero"), True)
_SWITCHES |= dict.fromkeys(("no", "n", "false", "0", "falso"), False)


def header_position(sheet: Sheet) -> int | None:
    rows = enumerate(sheet.rows[:HEADER_WITHIN])
    return next((position for position, (_, cells) in rows if is_header(cells)), None)


def identifier(cell: Any, sheet: Sheet) -> Any:
    if isinstance(cell, Unreadable):
        raise InputError(f"id {cell.cause}")
    if isinstance(cell, str):
        return unguarded(cell.strip()) if sheet.name is None else cell.strip()
    if cell is None:
        raise InputError("id is empty")
    return str(plain(cell)) if type(cell) in (int, float) else cell


class SiteTable:
    """`role` is what the sheet's name says that its rows are, if anything."""

    def __init__(self, sheet: Sheet, role: str | None, decimal: str | None, source: object) -> None:
        position = header_position(sheet)
        if position is None:
            raise InputError(f"{sheet.place()}: no header such as id, x, y, demand is found")
        self._sheet, self._rows = sheet, sheet.rows[position + 1 :]
        check_node_count(len(self._rows))
        number, header = sheet.rows[position]
        self._width = len(header)
        with located(sheet.place(number)):
            self._columns = _columns(header)
            self.axes = _axes(self._columns)
            self._role = None if "type" in self._columns else role or _evident_role(self._columns)
        numeric = [
            self._columns[key] for key in (*self.axes, *_ALL_AMOUNTS) if key in self._columns
        ]
        cells = (cell_at(row, column) for _, row in self._rows for column in numeric)
        self._numbers = Numbers(sheet, cells, decimal)
        self._warn_of_unused(header, position, source)

    def sites(self) -> Iterator[tuple[str, Depot | Customer]]:
        """Each site, with the place that it stands in."""
        for number, cells in self._rows:
            place = self._sheet.place(number)
            if self._sheet.name is None and not all(map(is_blank, cells[self._width :])):
                raise InputError(
                    f"{place}: there are {len(cells)} cells, but the header has {self._width}; "
                    "is a delimiter in a number or a name not quoted?"
                )
            yield place, self._site(number, cells)

    def _site(self, number: int, cells: Sequence[Any]) -> Depot | Customer:
        role = self._role or self._read(number, cells, "type")
        values = [self._read(number, cells, key) for key in ("id", *_AMOUNTS[role], *self.axes)]
        given = {
            key: self._read(number, cells, key)
            for key in (*_ALL_AMOUNTS, "must_open")
            if key not in _AMOUNTS[role] and self._is_filled(cells, key)
        }
        for key in given:
            if given[key] and key not in _OPTIONAL[role]:
                raise InputError(f"{self._sheet.place(number)}: a {role} cannot have a {key}")
        optional = {key: given[key] for key in _OPTIONAL[role] if key in given}
        with located(self._sheet.place(number)):
            site = Depot(*values, **optional) if role == "depot" else Customer(*values, **optional)
            if self.axes == ("lon", "lat"):
                check_position(site, geographic=True)
            return site

    def _is_filled(self, cells: Sequence[Any], key: str) -> bool:
        cell = cell_at(cells, self._columns[key]) if key in self._columns else None
        return not is_blank(cell) and str(cell).strip() != "-"

    def _read(self, number: int, cells: Sequence[Any], key: str) -> Any:
        if key not in self._columns:
            raise InputError(f"{self._sheet.place(number)}: this row needs the column '{key}'")
        cell = cell_at(cells, self._columns[key])
        try:
            if key == "type":
                return _role_in(cell)
            if key == "must_open":
                return _switch_in(cell)
            return identifier(cell, self._sheet) if key == "id" else self._numbers.read(cell, key)
        except InputError as error:
            raise InputError(f"{self._sheet.place(number, self._columns[key])}: {error}") from None

    def _warn_of_unused(self, header: Sequence[Any], position: int, source: object) -> None:
        used = self._columns.values()
        unused = [
            brief(c)
            for k, c in enumerate(header)
            if k not in used and not is_blank(c) and not meaning(c, SETTING_COLUMNS)
        ]
        notes = [f"columns not used: {', '.join(unused)}"] if unused else []
        if position:
            notes.append(
                f"rows above the header in row {self._sheet.rows[position][0]} are skipped"
            )
        for note in notes:
            where = ": ".join(filter(None, [str(source), self._sheet.place()]))
            logging.getLogger("lrpbench").warning("%s: %s", where, note)


def _role_in(cell: Any) -> str:
    role = meaning(cell, ROLES)
    if role is None:
        found = "empty" if is_blank(cell) else brief(getattr(cell, "cause", cell))
        raise InputError(f"type must be depot or customer, but is {found}")
    return role


def _switch_in(cell: Any) -> bool:
    word = str(plain(cell) if isinstance(cell, float) else cell).strip().casefold()
    if word not in _SWITCHES:
        raise InputError(f"must_open must be yes or no, not {brief(getattr(cell, 'cause', cell))}")
    return _SWITCHES[word]


def _columns(header: Sequence[Any]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, cell in enumerate(header):
        if key := meaning(cell, COLUMNS):
            if key in columns:
                raise InputError(f"{brief(header[columns[key]])} and {brief(cell)} both mean {key}")
            columns[key] = column
        elif not meaning(cell, SETTING_COLUMNS):
            refuse_misspelt_limit(cell)
    if "name" in columns:
        columns.setdefault("id", columns.pop("name"))
    if "id" not in columns:
        raise InputError("the column 'id' is missing")
    return columns


def _axes(columns: dict[str, int]) -> tuple[str, ...]:
    axes = tuple(key for key in ("x", "y", "lon", "lat") if key in columns)
    if axes not in ((), ("x", "y"), ("lon", "lat")):
        raise InputError(f"give the columns x and y, or lat and lon; found {', '.join(axes)}")
    return axes


def _evident_role(columns: dict[str, int]) -> str:
    if ("demand" in columns) == ("capacity" in columns):
        raise InputError("the column 'type' is missing")
    return "customer" if "demand" in columns else "depot"
