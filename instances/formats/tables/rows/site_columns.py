"""Which column of a table of sites holds what."""

from collections.abc import Collection

from ....errors import InputError, NoInstanceError, brief, located
from ....values.positions import axes_of_pairs, pair_in
from ..cells import HEADER_WITHIN, Sheet, is_blank
from ..columns.amounts import is_amount
from ..columns.heading import heading_of
from ..columns.meanings import (
    OF_SITES,
    Certainty,
    Meaning,
    header_strength,
    key_with_unit,
    site_meanings,
)
from ..extra_cells import OF_INSTANCE, extra_name
from ..headings import ROLES, SETTING_COLUMNS, meaning
from .columns import axes_of, evident_role
from .table import LOADS, HeadedTable
from .time_columns import ENDS, holds_times

SIZE_COLUMNS = ("size_id", "size_status")
_LABELS = ("id", "name", "label")


def header_position(sheet: Sheet) -> int | None:
    found = []
    for position, (_, cells) in enumerate(sheet.rows[:HEADER_WITHIN]):
        if (rank := header_strength(cells)) == Certainty.OWN:
            return position
        found += [(rank, position)] if rank is not None else []
    return min(found)[1] if found else None


class SiteColumns(HeadedTable):
    """`role` is what the sheet's name says that its rows are, if anything.

    `likely_role` counts only where the headings do not tell. `paired` says that the table is one
    of two files.
    """

    fields, further_field = OF_SITES, "demands"

    def __init__(
        self,
        sheet: Sheet,
        decimal: str | None,
        source: object,
        role: str | None = None,
        likely_role: str | None = None,
        paired: bool = False,
    ) -> None:
        position = header_position(sheet)
        if position is None:
            raise InputError(f"{sheet.place()}: no header such as id, x, y, demand is found")
        super().__init__(sheet, position, decimal, source)
        self.spared = {
            column
            for column, cell in enumerate(self.header)
            if key_with_unit(cell, SETTING_COLUMNS) or extra_name(cell, OF_INSTANCE)
        }
        self.code: int | None = None  # a column that other tables may know its sites by
        self.pair: tuple[str, ...] = ()  # the axes, as they are written in one cell
        meanings = [[] if k in self.spared else site_meanings(c) for k, c in enumerate(self.header)]
        with located(sheet.place(self.body.number)):
            self.role = self._role(meanings, role, likely_role)
            self._claim([found for found in own if self._suits_role(found)] for own in meanings)
            self._find_columns()
            needed = [
                self.columns[k] for k in ("lat", "x", "position", "type") if k in self.columns
            ]
            self.body.skip_totals(needed[:1])
            self._find_labels(paired)

    def _role(
        self, meanings: list[list[Meaning]], named: str | None, likely: str | None
    ) -> str | None:
        """None if a column gives each row's."""
        known = named or evident_role(meanings, Certainty.LOOSE)
        known = known or likely or evident_role(meanings, Certainty.USUAL)
        for column, own in enumerate(meanings):
            if own and own[0].key == "type":
                typed = any(meaning(cell, ROLES) for cell in self.cells(column))
                if typed or (not known and own[0].rank <= Certainty.OWN):
                    return None
                own.clear()  # the kind of shop, say
        if known is None:
            plain = any(own[0][:2] == (Certainty.OWN, "demand") for own in meanings if own)
            raise (InputError if plain else NoInstanceError)("the column 'type' is missing")
        return known

    def _suits_role(self, found: Meaning) -> bool:
        """In a table of customers, `Warehouse` is not their id."""
        return self.role is None or found.role in (self.role, "site")

    def _bears_out(self, found: Meaning, column: int) -> bool:
        cells, heading = self.cells(column), self.header[column]
        if found.key in (*ENDS, "window"):
            plain = found.rank == Certainty.NAMED or str(heading).casefold() in ENDS
            surely = found.needs_unit or not heading_of(heading).name
            return plain or holds_times(found.key, cells, surely)
        if found.key in SIZE_COLUMNS and found.rank == Certainty.USUAL:
            first = self.cells(0)  # such words mean sizes only where a depot has several rows
            return self.role == "depot" and len(set(first)) < len(first)
        if found.key == "position":
            return found.rank == Certainty.NAMED or any(map(pair_in, cells))
        return super()._bears_out(found, column)

    def _find_columns(self) -> None:
        self._take_all(but=(*LOADS, *_LABELS))
        for key in ("x", "y") if "lat" in self.columns else ():
            if self.ranks.get(key, Certainty.OWN) > Certainty.OWN:
                del self.columns[key]
        self.axes = axes_of(self.columns)
        if self.axes:
            self.columns.pop("position", None)
        else:
            self._find_pairs()
        if "window" in self.columns:
            self._split_window()

    def _find_pairs(self) -> None:
        for _, column in self.claims.get("label", ()):  # such as `Location`
            cells = [cell for cell in self.cells(column) if not is_blank(cell)]
            if cells and all(pair_in(cell) and "." in cell for cell in cells):
                self.columns.setdefault("position", column)
        if "position" in self.columns:
            heading = self.header[column := self.columns["position"]]
            self.pair = axes_of_pairs(heading, self.cells(column))
            self.axes = axes_of(self.pair)
            self.notes.append(f"{brief(heading)} is read as {' and then '.join(self.pair)}")

    def _split_window(self) -> None:
        column, rank = self.columns.pop("window"), self.ranks["window"]
        ends = min((self.ranks[key] for key in ENDS if key in self.columns), default=None)
        if ends == rank <= Certainty.OWN:
            raise InputError(f"{brief(self.header[column])} gives the windows a second time")
        if ends is None or rank < ends:
            self.columns |= dict.fromkeys(ENDS, column)

    def _find_labels(self, paired: bool) -> None:
        """Stored solutions go by the ids, so a vague heading never takes them from a name."""
        if (ids := sorted(self.claims.get("id", ())))[1:] and ids[0][0] == ids[1][
            0
        ] <= Certainty.OWN:
            self.take("id", [k for rank, k in ids if rank == ids[0][0]], ids[0][0])
        plain, loose, usual = (self._labels(ranks) for ranks in ([0, 1, 2], [3], [4]))
        known = loose | plain
        name_is_id = not paired and self.are_distinct(plain.get("name"))
        order = [plain.get("id"), plain.get("name") if name_is_id else None, loose.get("id")]
        named = known.get("label", known.get("name"))
        self.code = usual.get("id") if self.are_distinct(usual.get("id")) else None
        order += [named if self.code is None or self.are_distinct(named) else None, self.code]
        order += [usual.get("name"), usual.get("label"), self._first_text()]
        column = next((column for column in order if column is not None), None)
        if column is None:
            self.notes.append("no column is the id, so the rows are numbered from 1")
        else:
            self.columns["id"] = column
        if column in (plain.get("id"), loose.get("id"), self.code):
            self.code = None
        names = (own.get(key) for own in (known, usual) for key in ("name", "label"))
        for name in (name for name in names if name not in (None, column)):
            self.columns.setdefault("name", name or 0)

    def are_distinct(self, column: int | None) -> bool:
        """A depot may have a row for each of its sizes."""
        if column is None or "size_id" not in self.columns:
            return super().are_distinct(column)
        cells, sizes = self.cells(column), self.cells(self.columns["size_id"])
        return not any(map(is_blank, cells)) and len(set(zip(cells, sizes, strict=True))) == len(
            cells
        )

    def take_codes_as_ids(self) -> None:
        if self.code is not None:
            self.columns |= {"name": self.columns["id"], "id": self.code}
            self.code = None

    def _labels(self, ranks: Collection[int]) -> dict[str, int]:
        """Of several columns for one, a heading of the table's own role comes first."""
        found = {}
        for key in _LABELS:
            claims = [
                (r, self._is_neutral(k), k) for r, k in self.claims.get(key, ()) if r in ranks
            ]
            # Among depots and customers together, `Warehouse` would say who serves whom.
            assigning = key == "label" and self.role is None and "id" in self.claims
            claims = [
                c for c in claims if (c[1] or not assigning) and c[2] not in self.columns.values()
            ]
            if claims:
                found[key] = min(claims)[2]
        return found

    def _is_neutral(self, column: int) -> bool:
        return site_meanings(self.header[column])[0].role == "site"

    def _first_text(self) -> int | None:
        """A first column of distinct words names the sites, whatever its heading."""
        free = 0 not in self._taken() and not hasattr(self.header[0], "field")
        if not free or not self.are_distinct(0) or all(map(is_amount, self.cells(0))):
            return None
        return 0

    def _taken(self) -> set[int]:
        loads = (column for key in LOADS for _, column in self.claims.get(key, ()))
        named = *self.further.values(), *self.extra.values()
        return {*self.columns.values(), *named, *self.spared, *loads}
