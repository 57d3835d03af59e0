"""Depots and customers from the rows of one sheet."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from ....errors import InputError, brief, located
from ....fields import Field, fields_of
from ....instance import UNLIMITED, check_node_count
from ....sites import Customer, Depot, check_degrees
from ....values.positions import degrees_in, required_pair
from ....values.validation import finite, plain, printable
from ..cells import Unreadable, cell_at, identifier, is_blank
from ..columns.amounts import Amounts
from ..columns.meanings import Certainty
from ..headings import KINDS_OF_SITE, bare, meaning, names_plants
from ..vocabulary import IN_USE
from .row import TableRow, read_row
from .site_columns import SIZE_COLUMNS, SiteColumns
from .time_columns import ENDS, WindowColumns

_DEFAULTS = {"depot": {"capacity": UNLIMITED, "opening_cost": 0.0}, "customer": {"demand": 0.0}}
_FIELDS = {role: {field.name for field in fields_of(role)} for role in _DEFAULTS}
_SWITCHES = dict.fromkeys(("yes", "y", "true", "1", "x", "si", "sí", "verdadero"), True)
_SWITCHES |= dict.fromkeys(("no", "n", "false", "0", "falso"), False)


class SiteTable(SiteColumns):
    of_plants = False  # whether the user has given it as theirs

    @cached_property
    def roles(self) -> set[str]:
        """The roles of the rows that are taken from this table."""
        if self.role:
            return {self.role}
        found = (meaning(cell, KINDS_OF_SITE) for cell in self.cells(self.columns["type"]))
        return {role for role in found if role in ("depot", "customer")}

    @cached_property
    def defaulted(self) -> set[str]:
        """The amounts that its sites need, and that no column gives."""
        return {key for role in self.roles for key in _DEFAULTS[role]} - self.columns.keys()

    @cached_property
    def _windows(self) -> WindowColumns:
        columns = {key: self.columns[key] for key in ENDS if key in self.columns}
        headings = {key: self.header[column] for key, column in columns.items()}
        cells = {key: self.cells(column) for key, column in columns.items()}
        return WindowColumns(headings, cells, whole=len(set(columns.values())) < len(columns))

    def _amounts(self, column: int, key: str, field: Field) -> Amounts:
        if key not in ENDS:
            return super()._amounts(column, key, field)
        amounts = self._placed(self._windows.amounts[key], column, key)
        amounts.named = "window" if all(self.columns.get(end) == column for end in ENDS) else key
        return amounts

    def _figures(self) -> Iterator[Any]:
        yield from super()._figures()
        for key in (key for key in (*self.axes, "max_vehicles") if key in self.columns):
            cells = self.cells(self.columns[key])
            yield from cells
            if key in ("lat", "lon"):  # none is in the thousands, so 7.155 proves the mark too
                yield from (f"{cell.strip()}0" for cell in cells if isinstance(cell, str))

    def rows(self) -> Iterator[TableRow]:
        check_node_count(len(self.body.rows))
        counts = Counter[str]()
        for number, cells in self.body.rows:
            role = self.role or self._role_of(number, cells)
            counts[role] += 1
            if role in self.roles:
                yield self._row(number, cells, role, counts[role])

    def _role_of(self, number: int, cells: Sequence[Any]) -> str:
        cell = cell_at(cells, column := self.columns["type"])
        if (role := meaning(cell, KINDS_OF_SITE)) in (None, "site"):
            found = "empty" if is_blank(cell) else brief(getattr(cell, "cause", cell))
            place = self.sheet.place(number, column)
            raise InputError(f"{place}: type must be depot, customer or plant, but is {found}")
        return str(role)

    def _row(self, number: int, cells: Sequence[Any], role: str, count: int) -> TableRow:
        own, needed = _FIELDS[role], ("id", "position", *self.axes, *_DEFAULTS[role])
        row = read_row(self, Depot if role == "depot" else Customer, number, cells, needed)
        values = row.plain
        called = self.sheet.name if self.role else cell_at(cells, self.columns["type"])
        row.of_plant = role == "depot" and (self.of_plants or names_plants(called))
        if self.code is not None:
            row.code = self._text(cell_at(cells, self.code))
        row.largest_vehicle = values.pop("largest_vehicle", "") * (role == "customer")
        row.size, status = (values.pop(key, "") for key in SIZE_COLUMNS)
        if row.size and bare(status) in IN_USE.split():
            values["current_size"] = row.size
        pair = dict(zip(self.pair, values.pop("position", ()), strict=True))
        place = [pair[axis] if pair else values.pop(axis) for axis in self.axes]
        labels = {"id": values.pop("id", str(count)), "name": values.pop("name", "")}
        foreign = [(key, values.pop(key)) for key in list(values) if key not in own]
        others = [a for a in row.figures if a.key.partition(":")[0] not in own]
        for key, value in (*foreign, *((a.key, row.figures.pop(a)) for a in others)):
            if value and key != "type" and self.ranks.get(key) != Certainty.USUAL:
                raise InputError(f"{self.sheet.place(number)}: a {role} cannot have a {key}")
        row.plain = _DEFAULTS[role] | values | labels | dict(zip("xy", place, strict=False))
        if self.axes == ("lon", "lat"):
            with located(self.sheet.place(number)):
                check_degrees(*place)
        return row

    def _text(self, cell: Any) -> str:
        usable = not is_blank(cell) and not isinstance(cell, Unreadable)
        return printable(str(identifier(cell, self.sheet))) if usable else ""

    def figure(self, amounts: Amounts, cell: Any) -> Any:
        if amounts.key in ENDS:
            return self._windows.read(cell, amounts.key, self.numbers)
        word = str(cell).strip().casefold() if amounts.key == "capacity" else ""
        return None if word in ("unlimited", "no limit", "inf") else super().figure(amounts, cell)

    def value(self, key: str, cell: Any) -> Any:
        special = {"type": str, "must_open": switch_in, "position": required_pair}
        if key in special or key in ("name", "largest_vehicle", "size_status"):
            return special.get(key, self._text)(cell)  # type: ignore[operator]
        if key in self.axes:
            degrees = degrees_in(cell) if key in ("lat", "lon") else None
            return finite(
                self.numbers.read(cell, key) if degrees is None else degrees, key, signed=True
            )
        return super().value(key, cell)


def switch_in(cell: Any, what: str = "must_open") -> bool:
    word = str(plain(cell) if isinstance(cell, float) else cell).strip().casefold()
    if word not in _SWITCHES:
        raise InputError(f"{what} must be yes or no, not {brief(getattr(cell, 'cause', cell))}")
    return _SWITCHES[word]
