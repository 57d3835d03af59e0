"""Vehicle types from the rows of one sheet, which has a row for each type or for each vehicle."""

import re
from collections.abc import Sequence

from ....errors import InputError, brief, located
from ....instance import UNLIMITED
from ....questions import ask
from ....vehicles import VehicleType
from ..cells import HEADER_WITHIN, Named, Sheet
from ..columns.meanings import OF_VEHICLES, is_vehicle_header, vehicle_meanings
from ..headings import bare
from .row import TableRow, read_row
from .table import HeadedTable

_OF_ONE_VEHICLE = re.compile("(?:vehicle|truck|lorry|van)(?:id|code|no|number)")
_OF_ROW = ("id", "registration", "capacity", "max_vehicles")  # which tell no two types apart


def vehicle_header(sheet: Sheet) -> int | None:
    rows = enumerate(sheet.rows[:HEADER_WITHIN])
    return next((k for k, (_, cells) in rows if is_vehicle_header(cells)), None)


class VehicleTable(HeadedTable):
    fields, further_field, role = OF_VEHICLES, "capacities", "vehicle"

    def __init__(self, sheet: Sheet, decimal: str | None, source: object) -> None:
        position = vehicle_header(sheet)
        if position is None:
            own = ", ".join(
                brief(cell) for _, cells in sheet.rows[:1] for cell in cells[:40] if cell
            )
            advice = "with --column HEADING=FIELD, say which are the id and the capacity"
            raise InputError(f"no table of vehicles is recognised in the headings {own}; {advice}")
        super().__init__(sheet, position, decimal, source)
        with located(sheet.place(self.body.number)):
            self.body.skip_totals([], sure=True)
            if not self.body.rows:
                raise InputError("no vehicle type stands below the header")
            self._claim(map(vehicle_meanings, self.header))
            self._take_all(but=("id", "capacity"))
        ids = [k for _, k in sorted(self.claims.get("id") or self.claims["registration"])]
        single = "registration" in self.columns
        self.columns["id"] = next((k for k in ids if single or self.are_distinct(k)), ids[0])

    def rows(self, merge: bool) -> list[TableRow]:
        """If they may `merge`, as no customer names a type, like vehicles become one type."""
        rows = [read_row(self, VehicleType, *row, ("id", "capacity")) for row in self.body.rows]
        single, kinds = self._lists_vehicles(rows), dict[object, TableRow]()
        typed = not self.are_distinct(self.columns["id"])
        for row in rows:
            row.plain.pop("registration", None)
            # Where only further loads are measured, the demand limits no vehicle.
            row.plain = {"capacity": UNLIMITED} | row.plain
            if not single:
                continue
            name = row.plain["id"] if typed or not merge else ""
            first = kinds.setdefault((name, _content(row)), row)
            first.plain["max_vehicles"] = first.plain.get("max_vehicles", 0) + 1
        names = [row.plain["id"] for row in kinds.values()]
        for row in (row for row in kinds.values() if merge and names.count(row.plain["id"]) > 1):
            row.plain["id"] += f" (row {row.number})"
        return list(kinds.values()) or rows

    def _lists_vehicles(self, rows: Sequence[TableRow]) -> bool:
        heading = self.header[column := self.columns["id"]]
        if "max_vehicles" in self.columns:
            return False
        if "registration" in self.columns or not self.are_distinct(column):
            return True
        if isinstance(heading, Named) or not _OF_ONE_VEHICLE.fullmatch(bare(heading)):
            return False
        if len(set(map(_content, rows))) < len(rows):
            return True  # two types would not be alike in every way
        ask(
            f"{self.where}: is each {brief(heading)} one vehicle, or a type?",
            self.answer("if it is one vehicle", {column: "registration"}),
            self.answer("if it is a type, of which there are any number", {column: "id"}),
        )
        return False


def _content(row: TableRow) -> str:
    figures = [(id(own), x) for own, x in row.figures.items()]
    return repr([figures, {k: v for k, v in row.plain.items() if k not in _OF_ROW}])
