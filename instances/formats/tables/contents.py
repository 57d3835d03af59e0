"""What the sheets of a user's file hold: sites, vehicle types, settings and perhaps matrices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...errors import InputError, NoInstanceError, located, log
from .cells import HEADER_WITHIN, Sheet
from .columns.meanings import Certainty, header_strength, heads_only_vehicles
from .headings import COLUMNS, LIKELY_SHEETS, SHEETS, meaning
from .matrix.pairs import is_header as heads_legs
from .rows.site_columns import header_position
from .rows.sites import SiteTable
from .rows.vehicle_table import VehicleTable, vehicle_header
from .settings import Settings

FORMATS = ("lrpbench-table/1", "lrpbench-table/2", "lrpbench-table/3")


@dataclass
class Contents:
    """No row is read yet, since what a column means may depend on another table."""

    source: object
    sites: list[SiteTable] = field(default_factory=list)
    vehicles: list[Sheet] = field(default_factory=list)
    settings: Settings = field(default_factory=Settings)
    matrix: Sheet | None = None
    time_matrix: Sheet | None = None

    @property
    def roles(self) -> set[str]:
        return {role for table in self.sites for role in table.roles}

    @property
    def axes(self) -> tuple[str, ...]:
        return self.sites[0].axes

    def keep_only(self, role: str) -> None:
        for table in self.sites:
            table.roles &= {role}
        self.sites = [table for table in self.sites if table.roles]

    def take_depots_of(self, other: "Contents") -> None:
        """They take the place of any here."""
        if other.axes != self.axes:
            raise InputError(f"its coordinates are of another kind than those in {other.source}")
        own, given = self.settings, other.settings
        for key in own.values.keys() & given.values.keys() - {"name", "format"}:
            if own.values[key] != given.values[key]:
                raise InputError(f"its {key} differs from that in {other.source}")
        self.keep_only("customer")
        other.keep_only("depot")
        self.sites[:0] = other.sites
        self.settings = Settings(given.values | own.values, given.measured | own.measured)
        self.vehicles = self.vehicles or other.vehicles

    def vehicle_tables(self, decimal: str | None) -> list[VehicleTable]:
        with located(self.source):
            return [VehicleTable(sheet, decimal, self.source) for sheet in self.vehicles]


def read_contents(
    sheets: Sequence[Sheet], decimal: str | None, source: object, likely_role: str | None = None
) -> Contents:
    """`likely_role` is for a file that is one of two, and counts where the headings do not tell."""
    reader = _Reader(Contents(source), decimal, likely_role)
    filled = [sheet for sheet in sheets if sheet.rows]
    doubtful = [sheet for sheet in filled if not reader.takes(sheet, filled)]
    for sheet in doubtful:
        if not reader.takes_for_lack_of_better(sheet):
            log.warning("%s: %s is not used%s", source, sheet.place(), _advice(sheet))
    contents = reader.contents
    if not contents.sites:
        raise NoInstanceError("no sheet has a header such as type, id, x, y, demand, capacity")
    if len({table.axes for table in contents.sites}) > 1:
        raise InputError("the sheets of depots and customers have different kinds of coordinates")
    order = [sheet.name for sheet in filled]
    contents.sites.sort(key=lambda table: order.index(table.sheet.name))
    return contents


@dataclass
class _Reader:
    contents: Contents
    decimal: str | None
    likely_role: str | None

    def takes(self, sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
        """By its name, or by headings that leave no doubt."""
        kind, contents = meaning(sheet.name, SHEETS), self.contents
        if kind is None and sheet.name and _has_header(sheet, heads_only_vehicles):
            kind = "vehicles"
        if kind == "vehicles":
            if vehicle_header(sheet) is None:
                return False
            contents.vehicles.append(sheet)
        elif kind in ("matrix", "time_matrix"):
            if earlier := getattr(contents, kind):
                raise InputError(f"{earlier.place()} and {sheet.place()} are both matrices")
            setattr(contents, kind, sheet)
        elif kind == "settings":
            contents.settings.add_rows(sheet, self.decimal)
        elif kind or _plainly_holds_sites(sheet, sheets):
            contents.sites.append(self._site_table(sheet, kind))
        else:
            return False
        return True

    def takes_for_lack_of_better(self, sheet: Sheet) -> bool:
        """A summary has much the same headings as the table that it sums up."""
        contents = self.contents
        placed = any(table.axes for table in contents.sites)
        named = meaning(sheet.name, LIKELY_SHEETS) == "matrix"
        if (named or not placed) and not contents.matrix and _has_header(sheet, heads_legs):
            contents.matrix = sheet
            return True
        if (
            header_position(sheet) is None
            or meaning(sheet.name, SHEETS) is not None
            or len(contents.roles) == 2
        ):
            return False
        table = self._site_table(sheet, None)
        if table.roles & contents.roles:
            return False
        contents.sites.append(table)
        return True

    def _site_table(self, sheet: Sheet, role: str | None) -> SiteTable:
        bare, named = (
            self.contents.settings.take_from(sheet, self.decimal),
            meaning(sheet.name, LIKELY_SHEETS),
        )
        likely = named if named in ("depot", "customer") else self.likely_role
        paired = self.likely_role is not None
        return SiteTable(bare, self.decimal, self.contents.source, role, likely, paired)


def _has_header(sheet: Sheet, is_header: Callable[[Sequence[Any]], bool]) -> bool:
    return any(is_header(cells) for _, cells in sheet.rows[:HEADER_WITHIN])


def _plainly_holds_sites(sheet: Sheet, sheets: Sequence[Sheet]) -> bool:
    """Beside a table with capacities, one with only loose headings does not."""
    position = header_position(sheet)
    strength = None if position is None else header_strength(sheet.rows[position][1])

    def has_capacities(cells: Sequence[Any]) -> bool:
        plain = any(meaning(cell, COLUMNS) == "capacity" for cell in cells[:1000])
        return plain and header_strength(cells) == Certainty.OWN

    if strength == Certainty.LOOSE:
        return not any(_has_header(other, has_capacities) for other in sheets)
    return strength == Certainty.OWN


def _advice(sheet: Sheet) -> str:
    if meaning(sheet.name, SHEETS) == "vehicles":
        return "; vehicle types need an id and a capacity, which --column HEADING=FIELD can name"
    return "; for its distances to count, call it 'matrix'" * _has_header(sheet, heads_legs)
