"""A row of a table, before its amounts are brought into the instance's units."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from ....errors import InputError
from ....sites import Size
from ....values.units import scaled
from ....values.validation import finite
from ..cells import cell_at, is_blank
from ..columns.amounts import Amounts
from ..extra_cells import extra_value
from .table import HeadedTable

NOT_GIVEN = frozenset(["-", "–", "n/a", "na", "none", "any", "unlimited", "no limit", "24/7"])


@dataclass
class TableRow:
    """Its `figures` are in the units of their columns, and it names other parts as they do."""

    table: HeadedTable
    kind: type
    number: int
    cells: Sequence[Any]
    plain: dict[str, Any]
    figures: dict[Amounts, float]
    code: str = ""
    largest_vehicle: str = ""
    size: str = ""
    of_plant: bool = False
    sizes: list["TableRow"] = field(default_factory=list)  # with only what differs between them

    def place(self, key: str = "") -> str:
        table = self.table
        return f"{table.source}: {table.sheet.place(self.number, table.columns.get(key))}"

    def value(self, amounts: Amounts) -> float:
        """The row's amount, in the instance's units."""
        times = 1.0
        if amounts.is_per_demand:
            times = sum(self.value(own) for own in self.figures if own.key == "demand")
        return scaled(self.figures[amounts] * times, amounts.factor)

    def built(self) -> Any:
        values = self._values()
        try:
            if self.sizes:
                values["sizes"] = [Size(row.size, **row._values()) for row in self.sizes]
            return self.kind(**values)
        except InputError as error:
            raise InputError(f"{self.place()}: {error}") from None

    def _values(self) -> dict[str, Any]:
        values, parts = dict(self.plain), dict[str, list[float]]()
        for own in (own for own in self.figures if own.key != "speed"):
            parts.setdefault(own.key, []).append(self.value(own))
        for key, total in zip(parts, map(math.fsum, parts.values()), strict=True):
            name, _, load = key.partition(":")
            values[name] = {**values.get(name, {}), load: total} if load else total
        return values


def read_row(
    table: HeadedTable, kind: type, number: int, cells: Sequence[Any], needed: Sequence[str]
) -> TableRow:
    """The `needed` fields may not be empty."""
    if table.sheet.name is None and not all(map(is_blank, cells[len(table.header) :])):
        raise InputError(
            f"{table.sheet.place(number)}: there are {len(cells)} cells, but the header has "
            f"{len(table.header)}; is a delimiter in a number or a name not quoted?"
        )
    row, column = TableRow(table, kind, number, cells, {}, {}), 0
    try:
        for key, column in table.plain_columns:
            # Any other word may be an id.
            absent = {"max_vehicles": NOT_GIVEN, "name": ()}.get(key, ("-",))
            if key in needed or _is_given(cell_at(cells, column), absent):
                row.plain[key] = table.value(key, cell_at(cells, column))
        for amounts, column in table.measured.items():
            cell = cell_at(cells, column)
            wanted = (amounts.key in needed and column not in table.added) or _is_given(
                cell, NOT_GIVEN
            )
            if wanted and (value := table.figure(amounts, cell)) is not None:
                amounts.seen.append(finite(value, amounts.key))
                row.figures[amounts] = value if isinstance(value, float) else float(value)
        for name, column in table.extra.items():
            if not is_blank(cell := cell_at(cells, column)):
                value = extra_value(cell, name, table.sheet, table.extra_numbers[column])
                row.plain.setdefault("extra", {})[name] = value
    except InputError as error:
        raise InputError(f"{table.sheet.place(number, column)}: {error}") from None
    return row


def _is_given(cell: Any, absent: Collection[str]) -> bool:
    return not is_blank(cell) and str(cell).strip().casefold() not in absent
