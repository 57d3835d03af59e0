"""What the sheets of a user's file hold: sites, vehicle types, settings and perhaps matrices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...display import listed
from ...errors import InputError, NoInstanceError, brief, located
from ...questions import ask, findings, note
from .cells import HEADER_WITHIN, Sheet, cell_at, is_blank
from .columns.amounts import leaving_out
from .columns.meanings import Certainty, header_strength, heads_only_vehicles
from .columns.unused import doubt_about
from .headings import COLUMNS, LIKELY_SHEETS, SHEETS, bare, meaning, names_plants
from .matrix.pairs import is_header as heads_legs
from .orders import heads_orders
from .rows.site_columns import header_position
from .rows.sites import SiteTable
from .rows.vehicle_table import VehicleTable, vehicle_header
from .settings import Settings

FORMATS = tuple(f"lrpbench-table/{version}" for version in range(1, 5))


@dataclass
class Contents:
    """No row is read yet, since what a column means may depend on another table."""

    source: object
    sites: list[SiteTable] = field(default_factory=list)
    vehicles: list[Sheet] = field(default_factory=list)
    settings: Settings = field(default_factory=Settings)
    matrix: Sheet | None = None
    time_matrix: Sheet | None = None
    supply_matrix: Sheet | None = None
    days: Sheet | None = None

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
        """The other's depots take the place of any here."""
        if other.axes != self.axes:
            raise InputError(f"its coordinates are of another kind than those in {other.source}")
        own, given = self.settings, other.settings
        for key in own.values.keys() & given.values.keys() - {"name", "format"}:
            if own.values[key] != given.values[key]:
                raise InputError(f"its {key} differs from that in {other.source}")
        self.keep_only("customer")
        other.keep_only("depot")
        self.sites[:0] = other.sites
        self.settings = Settings(
            self.source, given.values | own.values, given.measured | own.measured
        )
        self.vehicles = self.vehicles or other.vehicles

    def vehicle_tables(self, decimal: str | None) -> list[VehicleTable]:
        with located(self.source):
            return [VehicleTable(sheet, decimal, self.source) for sheet in self.vehicles]


def read_contents(
    sheets: Sequence[Sheet], decimal: str | None, source: object, likely_role: str | None = None
) -> Contents:
    """`likely_role` is for a file that is one of two, and counts where the headings do not tell."""
    reader = _Reader(Contents(source, settings=Settings(source)), decimal, likely_role)
    filled = [sheet for sheet in sheets if sheet.rows]
    doubtful = [sheet for sheet in filled if not reader.takes(sheet, filled)]
    unused = [sheet for sheet in doubtful if not reader.takes_for_lack_of_better(sheet)]
    contents = reader.contents
    if not contents.sites:
        raise no_table(unused)
    for sheet in unused:
        _ask_about_sheet(sheet, source)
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
        named = kind or names_plants(sheet.name)
        if kind == "vehicles":
            if vehicle_header(sheet) is None:
                return False
            contents.vehicles.append(sheet)
        elif kind in ("matrix", "time_matrix", "supply_matrix"):
            if earlier := getattr(contents, kind):
                raise InputError(f"{earlier.place()} and {sheet.place()} are both matrices")
            setattr(contents, kind, sheet)
        elif kind == "days":
            contents.days = sheet if _has_header(sheet, heads_orders) else None
            return contents.days is not None
        elif kind == "settings":
            contents.settings.add_rows(sheet, self.decimal)
        elif (named and header_position(sheet) is not None) or _plainly_holds_sites(sheet, sheets):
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
        if header_position(sheet) is None or bare(sheet.name) in SHEETS or len(contents.roles) == 2:
            return False
        table = self._site_table(sheet, None)
        if table.roles & contents.roles:
            return False
        contents.sites.append(table)
        return True

    def _site_table(self, sheet: Sheet, role: str | None) -> SiteTable:
        rest = self.contents.settings.take_from(sheet, self.decimal)
        named = meaning(sheet.name, LIKELY_SHEETS)
        likely = named if named in ("depot", "customer") else self.likely_role
        paired = self.likely_role is not None
        return SiteTable(rest, self.decimal, self.contents.source, role, likely, paired)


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


def _likely_header(sheet: Sheet) -> int:
    filled = [sum(not is_blank(cell) for cell in cells) for _, cells in sheet.rows[:HEADER_WITHIN]]
    return next(k for k, count in enumerate(filled) if 2 * count > max(filled))


def _headings(sheet: Sheet) -> str:
    cells = [c for c in sheet.rows[_likely_header(sheet)][1] if isinstance(c, str) and c.strip()]
    findings().unknown += [(sheet.title, cell) for cell in cells[:40]]
    return listed(map(brief, cells), 40)


def no_table(sheets: Sequence[Sheet]) -> NoInstanceError:
    own = "; ".join(f"{s.place() or 'it'} has the headings {_headings(s)}" for s in sheets[:10])
    return NoInstanceError(
        f"no table of sites is recognised: {own or 'there are no cells'}. With --column "
        "HEADING=FIELD, say which are the id, lat and lon (or x and y), demand, capacity and "
        "opening_cost"
    )


def _ask_about_sheet(sheet: Sheet, source: object) -> None:
    (_, header), *rows = sheet.rows[_likely_header(sheet) :][:HEADER_WITHIN]
    columns = ([cell_at(cells, k) for _, cells in rows] for k in range(min(len(header), 100)))
    doubts = [doubt_about(*column) for column in zip(header, columns, strict=False)]
    doubts += [doubt_about(own[0], own[1:2]) for own in (header, *dict(rows).values()) if own[1:]]
    if _has_header(sheet, heads_legs):
        doubts.insert(0, "holds legs; for its distances to count, call it 'matrix'")
    elif header_position(sheet) is not None or bare(sheet.name) in LIKELY_SHEETS | SHEETS:
        doubts.insert(0, "looks like a part of the network")
    if doubt := next(filter(None, doubts), ""):
        text = f"{sheet.within(source)} is not used, but {doubt}. It has {_headings(sheet)}"
        left_out = leaving_out(sheet.title, "*")
        ask(f"{text}, whose fields can be named.", left_out)
    else:
        note(f"{sheet.within(source)} is not used")
