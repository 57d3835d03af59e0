"""Vehicle types from the rows of one sheet."""

from collections.abc import Sequence
from typing import Any

from ....errors import InputError, located
from ....instance import UNLIMITED
from ....vehicles import VehicleType
from ..cells import HEADER_WITHIN, Sheet
from ..columns.meanings import OF_VEHICLES, is_vehicle_header, vehicle_meanings
from ..headings import REMARKS, meaning
from .table import HeadedTable


def vehicle_header(sheet: Sheet) -> int | None:
    rows = enumerate(sheet.rows[:HEADER_WITHIN])
    return next((k for k, (_, cells) in rows if is_vehicle_header(cells)), None)


class VehicleTable(HeadedTable):
    fields, further_field = OF_VEHICLES, "capacities"

    def __init__(self, sheet: Sheet, decimal: str | None, source: object) -> None:
        position = vehicle_header(sheet)
        if position is None:
            advice = "--column HEADING=FIELD names any other"
            raise InputError(f"no header such as id, capacity, fixed_cost is found; {advice}")
        super().__init__(sheet, position, decimal, source)
        with located(sheet.place(self.body.number)):
            self.body.skip_totals([], sure=True)
            if not self.body.rows:
                raise InputError("no vehicle type stands below the header")
            self._claim(map(vehicle_meanings, self.header))
            ids = sorted(self._claims["id"])
            self.columns["id"] = next((k for _, k in ids if self.are_distinct(k)), ids[0][1])
            for key in self._claims.keys() - {"id", "capacity"}:
                self._take(key)

    def rows(self) -> list[VehicleType]:
        """Their amounts are in the table's units, and they name depots as it does."""
        rows = [self._type(number, cells) for number, cells in self.body.rows]
        remarks = [k for k, cell in enumerate(self.header) if meaning(cell, REMARKS)]
        self.report(f"{len(rows)} vehicle type(s)", "vehicle", remarks)
        return rows

    def _type(self, number: int, cells: Sequence[Any]) -> VehicleType:
        self._require_width(number, cells)
        keys = (
            key for key in self.columns if key in ("id", "capacity") or self._is_filled(cells, key)
        )
        # Where only further loads are measured, the demand limits no vehicle.
        values: dict[str, Any] = {"capacity": UNLIMITED}
        values |= {key: self._cell(number, cells, key) for key in keys}
        loads = self._further_loads(number, cells)
        with located(self.sheet.place(number)):
            return VehicleType(**values, capacities=loads)
