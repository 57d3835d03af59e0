"""Depots and customers from the rows of one sheet."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ....errors import InputError, brief, located
from ....fields import REQUIRED, SITE_FIELDS, fields_of
from ....instance import UNLIMITED, check_node_count
from ....sites import Customer, Depot, check_position
from ....values.validation import plain, printable
from ..cells import Unreadable, cell_at, identifier, is_blank
from ..columns.amounts import Amounts
from ..columns.heading import heading_of
from ..columns.meanings import Certainty
from ..headings import KINDS_OF_SITE, meaning
from .positions import degrees_in, required_pair
from .site_columns import SiteColumns
from .time_columns import ENDS, WindowColumns

_KEYS = list(dict.fromkeys(field.name for field in SITE_FIELDS if field.kind != "loads"))
_DEFAULTS = {"capacity": UNLIMITED, "opening_cost": 0.0}
_SWITCHES = dict.fromkeys(("yes", "y", "true", "1", "x", "si", "sí", "verdadero"), True)
_SWITCHES |= dict.fromkeys(("no", "n", "false", "0", "falso"), False)


class SiteRow(NamedTuple):
    """Its amounts are in its table's units, and it names other parts as the table does."""

    site: Depot | Customer
    table: "SiteTable"
    number: int
    code: str = ""
    largest_vehicle: str = ""

    def place(self, key: str = "") -> str:
        table = self.table
        return f"{table.source}: {table.sheet.place(self.number, table.columns.get(key))}"


class SiteTable(SiteColumns):
    @cached_property
    def roles(self) -> set[str]:
        """Of the rows that are taken from it."""
        if self.role:
            return {self.role}
        found = (meaning(cell, KINDS_OF_SITE) for cell in self.cells(self.columns["type"]))
        return {role for role in found if role in ("depot", "customer")}

    @cached_property
    def defaulted(self) -> set[str]:
        """The depots' amounts that no column gives."""
        return _DEFAULTS.keys() - self.columns.keys() if "depot" in self.roles else set()

    @cached_property
    def _windows(self) -> WindowColumns:
        columns = {key: self.columns[key] for key in ENDS if key in self.columns}
        headings = {key: self.header[column] for key, column in columns.items()}
        cells = {key: self.cells(column) for key, column in columns.items()}
        return WindowColumns(headings, cells, whole=len(set(columns.values())) < len(columns))

    @cached_property
    def measured(self) -> dict[str, Amounts]:
        for key, amounts in self._windows.amounts.items():
            self._amounts[self.columns[key]] = amounts
        return super().measured | self._windows.amounts

    def _figures(self) -> Iterator[Any]:
        yield from super()._figures()
        for key in (key for key in (*self.axes, "max_vehicles") if key in self.columns):
            cells = self.cells(self.columns[key])
            yield from cells
            if key in ("lat", "lon"):  # none is in the thousands, so 7.155 proves the mark too
                yield from (f"{cell.strip()}0" for cell in cells if isinstance(cell, str))

    def rows(self) -> list[SiteRow]:
        check_node_count(len(self.body.rows))
        counts, rows = Counter[str](), []
        for number, cells in self.body.rows:
            self._require_width(number, cells)
            role = self.role or self._cell(number, cells, "type")
            counts[role] += 1
            if role in self.roles:
                site = self._site(number, cells, role, counts[role])
                largest = self._text(cells, self.columns.get("largest_vehicle")) * (
                    role == "customer"
                )
                rows.append(SiteRow(site, self, number, self._text(cells, self.code), largest))
        self._report(counts)
        return rows

    def _site(self, number: int, cells: Sequence[Any], role: str, count: int) -> Depot | Customer:
        name = self._cell(number, cells, "id") if "id" in self.columns else str(count)
        own = {field.name: field.default is REQUIRED for field in fields_of(role)}
        keys = (key for key in _KEYS if own.get(key) or self._is_filled(cells, key))
        values = {key: self._read(number, cells, key) for key in keys}
        if demands := self._further_loads(number, cells):
            values["demands"] = demands
        for key in [key for key in values if key not in own]:
            if values.pop(key) and self.ranks.get(key) != Certainty.USUAL:
                raise InputError(f"{self.sheet.place(number)}: a {role} cannot have a {key}")
        values |= zip("xy", self._position(number, cells), strict=False)
        with located(self.sheet.place(number)):
            kind = Depot if role == "depot" else Customer
            site = kind(name, name=self._text(cells, self.columns.get("name")), **values)
            if self.axes == ("lon", "lat"):
                check_position(site, geographic=True)
            return site

    def _position(self, number: int, cells: Sequence[Any]) -> list[Any]:
        if not self.pair:
            return [self._cell(number, cells, axis) for axis in self.axes]
        pair = self._cell(number, cells, "position")
        return [pair[self.pair.index(axis)] for axis in self.axes]

    def _text(self, cells: Sequence[Any], column: int | None) -> str:
        cell = None if column is None else cell_at(cells, column)
        usable = not is_blank(cell) and not isinstance(cell, Unreadable)
        return printable(str(identifier(cell, self.sheet))) if usable else ""

    def _read(self, number: int, cells: Sequence[Any], key: str) -> Any:
        if key in self.columns:
            return self._cell(number, cells, key)
        if key in _DEFAULTS:
            return _DEFAULTS[key]
        advice = "; --column HEADING=demand names it"
        raise InputError(f"{self.sheet.place(number)}: this row needs the column '{key}'{advice}")

    def _value(self, key: str, cell: Any) -> Any:
        special = {"type": _role_in, "must_open": _switch_in, "position": required_pair}
        if key in special:
            return special[key](cell)
        if key in ENDS:
            return self._windows.read(cell, key, self._numbers)
        if key in self.axes:
            degrees = degrees_in(cell) if key in ("lat", "lon") else None
            return self._numbers.read(cell, key) if degrees is None else degrees
        if key == "capacity" and str(cell).strip().casefold() in ("unlimited", "no limit", "inf"):
            return UNLIMITED
        return super()._value(key, cell)

    def _report(self, counts: Counter[str]) -> None:
        for key in ("demand", "capacity", "opening_cost"):
            if self.ranks.get(key) == Certainty.LOOSE:
                heading = self.header[self.columns[key]]
                if not heading_of(heading).unit.is_exact:
                    self.notes.append(f"{brief(heading)} is read as {key}")
        what = " and ".join(
            f"{counts[role]} {role}(s)" for role in sorted(self.roles, reverse=True)
        )
        self.report(what, self.role or "site", self.settings)


def _role_in(cell: Any) -> str:
    role = meaning(cell, KINDS_OF_SITE)
    if role is None or role == "site":
        found = "empty" if is_blank(cell) else brief(getattr(cell, "cause", cell))
        raise InputError(f"type must be depot or customer, but is {found}")
    return role


def _switch_in(cell: Any) -> bool:
    word = str(plain(cell) if isinstance(cell, float) else cell).strip().casefold()
    if word not in _SWITCHES:
        raise InputError(f"must_open must be yes or no, not {brief(getattr(cell, 'cause', cell))}")
    return _SWITCHES[word]
