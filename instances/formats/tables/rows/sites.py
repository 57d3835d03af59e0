"""Depots and customers from the rows of one sheet."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from ....errors import InputError, NoInstanceError, brief, located, log
from ....fields import REQUIRED, SITE_FIELDS, fields_of
from ....instance import UNLIMITED, Customer, Depot, check_node_count
from ....sites import check_position
from ....values.validation import plain, printable
from ..cells import Numbers, Sheet, Unreadable, cell_at, is_blank, unguarded
from ..headings import ROLES, SETTING_COLUMNS, is_header, meaning
from .columns import (
    axes_of,
    evident_role,
    loose_columns,
    plain_columns,
    refuse_misspelt_amounts,
    with_id,
)
from .several import ids_in, load_columns
from .time_columns import TimeColumns, window_columns

HEADER_WITHIN = 50  # rows that are not empty
_KINDS = {field.name: field.kind for field in SITE_FIELDS if field.kind != "loads"}
_NUMERIC = [name for name, kind in _KINDS.items() if kind not in ("switch", "ids", "text")]
_DEFAULTS = {"capacity": UNLIMITED, "opening_cost": 0.0}
_SWITCHES = dict.fromkeys(("yes", "y", "true", "1", "x", "si", "sí", "verdadero"), True)
_SWITCHES |= dict.fromkeys(("no", "n", "false", "0", "falso"), False)


def header_position(sheet: Sheet) -> int | None:
    rows = list(enumerate(sheet.rows[:HEADER_WITHIN]))
    fitting = (k for loosely in (False, True) for k, (_, row) in rows if is_header(row, loosely))
    return next(fitting, None)


def identifier(cell: Any, sheet: Sheet) -> Any:
    if isinstance(cell, Unreadable):
        raise InputError(f"id {cell.cause}")
    if isinstance(cell, str):
        return unguarded(cell.strip()) if sheet.name is None else cell.strip()
    if cell is None:
        raise InputError("id is empty")
    return str(plain(cell)) if type(cell) in (int, float) else cell


class SiteTable:
    """`role` is what the sheet's name says that its rows are, if anything.

    `likely_role` is for a file that is one of two, and counts where the headings do not tell.
    """

    def __init__(
        self,
        sheet: Sheet,
        role: str | None,
        decimal: str | None,
        source: object,
        likely_role: str | None = None,
    ) -> None:
        position = header_position(sheet)
        if position is None:
            raise InputError(f"{sheet.place()}: no header such as id, x, y, demand is found")
        self._sheet, self._rows = sheet, sheet.rows[position + 1 :]
        check_node_count(len(self._rows))
        number, header = sheet.rows[position]
        self._width, self._notes = len(header), list[str]()
        self.defaulted: set[str] = set()  # the amounts that no column gives
        with located(sheet.place(number)):
            self._loads = load_columns(header, "demands")
            others = [None if k in self._loads.values() else cell for k, cell in enumerate(header)]
            self._find_columns(others, role, likely_role)
        self.times = TimeColumns(header, self._columns, [cells for _, cells in self._rows])
        numeric = [self._columns[key] for key in (*self.axes, *_NUMERIC) if key in self._columns]
        numeric += self._loads.values()
        cells = (cell_at(row, column) for _, row in self._rows for column in numeric)
        self._numbers = Numbers(sheet, chain(cells, self._proofs_by_degrees()), decimal)
        self._warn_of_unused(header, position, source)

    def _find_columns(self, header: Sequence[Any], role: str | None, likely: str | None) -> None:
        columns = window_columns(header, plain_columns(header), [row for _, row in self._rows])
        kinds = self._cells(columns["type"]) if likely and "type" in columns else None
        if kinds is not None and not any(meaning(kind, ROLES) for kind in kinds):
            del columns["type"]  # the kind of shop, say
        self._role = None if "type" in columns else role or evident_role(header, columns) or likely
        if "type" not in columns and self._role is None:
            kind = InputError if "demand" in columns else NoInstanceError
            raise kind("the column 'type' is missing")
        loose = loose_columns(header, columns, self._role)
        # Stored solutions of such a table go by its names, which must therefore stay its ids.
        name_is_id = not likely and "id" not in columns and self._are_distinct(columns.get("name"))
        loose = {key: k for key, k in loose.items() if key != "id" or not name_is_id}
        self._notes += [
            f"{brief(header[loose[key]])} is read as {key}" for key in _NUMERIC if key in loose
        ]
        self._columns = with_id(columns | loose, name_is_id)
        self.axes = axes_of(self._columns)
        if self._role != "customer":
            refuse_misspelt_amounts(header, self._columns)

    def _proofs_by_degrees(self) -> Iterator[str]:
        """No latitude is in the thousands, so 7.155 proves the decimal point as 7.1550 does."""
        for key in {"lat", "lon"} & set(self.axes):
            cells = self._cells(self._columns[key])
            yield from (f"{cell.strip()}0" for cell in cells if isinstance(cell, str))

    def _cells(self, column: int) -> list[Any]:
        return [cell_at(cells, column) for _, cells in self._rows]

    def _are_distinct(self, column: int | None) -> bool:
        cells = [None] if column is None else self._cells(column)
        return not any(map(is_blank, cells)) and len(set(cells)) == len(cells)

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
        name = self._read(number, cells, "id")
        own = {field.name: field.default is REQUIRED for field in fields_of(role)}
        keys = (key for key in _KINDS if own.get(key) or self._is_filled(cells, key))
        values = {key: self._read(number, cells, key) for key in keys}
        if demands := self._further_loads(number, cells):
            values["demands"] = demands
        for key in [key for key in values if key not in own]:
            if values.pop(key):
                raise InputError(f"{self._sheet.place(number)}: a {role} cannot have a {key}")
        values |= zip("xy", (self._read(number, cells, axis) for axis in self.axes), strict=False)
        with located(self._sheet.place(number)):
            site = (Depot if role == "depot" else Customer)(name, name=self._name(cells), **values)
            if self.axes == ("lon", "lat"):
                check_position(site, geographic=True)
            return site

    def _further_loads(self, number: int, cells: Sequence[Any]) -> dict[str, Any]:
        loads = {}
        for name, column in self._loads.items():
            if not is_blank(cell := cell_at(cells, column)) and cell != "-":
                with located(self._sheet.place(number, column)):
                    loads[name] = self._numbers.read(cell, name)
        return loads

    def _name(self, cells: Sequence[Any]) -> str:
        cell = cell_at(cells, self._columns["name"]) if "name" in self._columns else None
        usable = not is_blank(cell) and not isinstance(cell, Unreadable)
        return printable(str(identifier(cell, self._sheet))) if usable else ""

    def _is_filled(self, cells: Sequence[Any], key: str) -> bool:
        cell = cell_at(cells, self._columns[key]) if key in self._columns else None
        return not is_blank(cell) and str(cell).strip() != "-"

    def _read(self, number: int, cells: Sequence[Any], key: str) -> Any:
        if key not in self._columns and key in _DEFAULTS:
            self.defaulted.add(key)
            return _DEFAULTS[key]
        if key not in self._columns:
            raise InputError(f"{self._sheet.place(number)}: this row needs the column '{key}'")
        cell = cell_at(cells, self._columns[key])
        try:
            if key == "type":
                return _role_in(cell)
            if _KINDS.get(key) == "switch":
                return _switch_in(cell, key)
            if _KINDS.get(key) == "time":
                return self.times.read(cell, key, self._numbers)
            if _KINDS.get(key) == "ids":
                return ids_in(cell, key)
            is_id = key in ("id", "current_depot")
            return identifier(cell, self._sheet) if is_id else self._numbers.read(cell, key)
        except InputError as error:
            raise InputError(f"{self._sheet.place(number, self._columns[key])}: {error}") from None

    def _warn_of_unused(self, header: Sequence[Any], position: int, source: object) -> None:
        used = {*self._columns.values(), *self._loads.values()}
        unused = [
            brief(c)
            for k, c in enumerate(header)
            if k not in used and not is_blank(c) and not meaning(c, SETTING_COLUMNS)
        ]
        notes = self._notes + [f"columns not used: {', '.join(unused)}"] * bool(unused)
        if position:
            top = self._sheet.rows[position][0]
            notes.append(f"rows above the header in row {top} are skipped")
        for note in notes:
            where = ": ".join(filter(None, [str(source), self._sheet.place()]))
            log.warning("%s: %s", where, note)


def _role_in(cell: Any) -> str:
    role = meaning(cell, ROLES)
    if role is None:
        found = "empty" if is_blank(cell) else brief(getattr(cell, "cause", cell))
        raise InputError(f"type must be depot or customer, but is {found}")
    return role


def _switch_in(cell: Any, key: str) -> bool:
    word = str(plain(cell) if isinstance(cell, float) else cell).strip().casefold()
    if word not in _SWITCHES:
        raise InputError(f"{key} must be yes or no, not {brief(getattr(cell, 'cause', cell))}")
    return _SWITCHES[word]
