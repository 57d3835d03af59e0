"""Vehicle types from the rows of one sheet."""

import re
from collections.abc import Sequence
from typing import Any

from ....errors import InputError, brief, located, log
from ....fields import REQUIRED, fields_of
from ....vehicles import VehicleType
from ..cells import Numbers, Sheet, cell_at, is_blank
from ..headings import REMARKS, VEHICLE_COLUMNS, meaning
from ..records import names_a_total
from .several import ids_in, load_columns
from .sites import HEADER_WITHIN, identifier

_FIELDS = {field.name: field for field in fields_of("vehicle_type")}


def is_vehicle_header(cells: Sequence[Any]) -> bool:
    return {"id", "capacity"} <= {meaning(cell, VEHICLE_COLUMNS) for cell in cells[:1000]}


def vehicle_header(sheet: Sheet) -> int | None:
    rows = enumerate(sheet.rows[:HEADER_WITHIN])
    return next((k for k, (_, cells) in rows if is_vehicle_header(cells)), None)


class VehicleTable:
    """Each column may be a rule of the problem, so one that is not known is refused."""

    def __init__(self, sheet: Sheet, decimal: str | None, source: object) -> None:
        position = vehicle_header(sheet)
        if position is None:
            raise InputError("no header such as id, capacity, fixed_cost is found")
        self._sheet, ((number, header), *self._rows) = sheet, sheet.rows[position:]
        with located(sheet.place(number)):
            self._loads, self._width = load_columns(header, "capacities"), len(header)
            self._columns = self._find_columns(header)
            self._drop_totals(source)
            if not self._rows:
                raise InputError("no vehicle type stands below the header")
        numeric = [k for key, k in self._columns.items() if key not in ("id", "depots")]
        cells = (
            cell_at(row, k) for _, row in self._rows for k in (*numeric, *self._loads.values())
        )
        self._numbers = Numbers(sheet, cells, decimal)
        named = (header[column] for column in self._columns.values())
        if units := [brief(cell) for cell in named if re.search(r"[(\[]", cell)]:
            log.warning("%s: %s must be in the instance's own units", source, ", ".join(units))

    def types(self) -> list[VehicleType]:
        return [self._type(number, cells) for number, cells in self._rows]

    def _drop_totals(self, source: object) -> None:
        for row in list(self._rows):
            if names_a_total(str(cell_at(row[1], self._columns["id"])).strip()):
                log.warning(
                    "%s: %s is a row of totals, and is skipped", source, self._sheet.place(row[0])
                )
                self._rows.remove(row)

    def _find_columns(self, header: Sequence[Any]) -> dict[str, int]:
        columns: dict[str, int] = {}
        for column, cell in enumerate(header):
            if column in self._loads.values() or is_blank(cell) or bool(meaning(cell, REMARKS)):
                continue
            if not (key := meaning(cell, VEHICLE_COLUMNS)):
                known = ", ".join(["id", *_FIELDS]) + ":NAME"
                raise InputError(f"the column {brief(cell)} is none of {known}")
            if columns.setdefault(key, column) != column:
                raise InputError(f"{brief(header[columns[key]])} and {brief(cell)} both mean {key}")
        return columns

    def _type(self, number: int, cells: Sequence[Any]) -> VehicleType:
        def read(key: str, column: int) -> Any:
            with located(self._sheet.place(number, column)):
                return self._value(key, cell_at(cells, column))

        def is_given(key: str, column: int) -> bool:
            needed = key == "id" or _FIELDS[key].default is REQUIRED
            return needed or not (is_blank(cell := cell_at(cells, column)) or cell == "-")

        values = {key: read(key, k) for key, k in self._columns.items() if is_given(key, k)}
        key = "capacities"
        loads = {name: read(key, k) for name, k in self._loads.items() if is_given(key, k)}
        with located(self._sheet.place(number)):
            if not all(map(is_blank, cells[self._width :])):
                raise InputError(f"there are {len(cells)} cells, but the header has {self._width}")
            return VehicleType(**values, capacities=loads)

    def _value(self, key: str, cell: Any) -> Any:
        if key == "id":
            return identifier(cell, self._sheet)
        return ids_in(cell, key) if key == "depots" else self._numbers.read(cell, key)
