"""What tables of sites and of vehicle types share: which column holds what, in which unit."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ....errors import InputError, brief
from ....fields import MOST_COUNTED, Field
from ....questions import Remedy, ask
from ....values.units import Unit, unit_in
from ..body import Body
from ..cells import IGNORE, Named, Numbers, Sheet, cell_at, identifier, is_blank
from ..columns.amounts import Amounts, is_amount, is_plain_number, seconds_in
from ..columns.heading import AS_IS, heading_of
from ..columns.meanings import Certainty, Meaning
from .several import ids_in, named_columns

LOADS = ("demand", "capacity")
_AMOUNTS = ("load", "loads", "cost", "length", "time", "speed")


class Load(NamedTuple):
    """A column that may be a demand or a capacity. Only a further load has a `name`."""

    rank: Certainty
    column: int
    unit: Unit
    name: str = ""


class HeadedTable:
    """The loads are chosen later, by comparing all tables, and then the rows are read."""

    fields: Mapping[str, Field]
    further_field: str
    role: str | None

    def __init__(self, sheet: Sheet, position: int, decimal: str | None, source: object) -> None:
        self.sheet, self.source, self._decimal = sheet, source, decimal
        self.body = Body(sheet, position)
        self.header, self.where = self.body.header, sheet.within(source)
        self.columns: dict[str, int] = {}
        self.ranks: dict[str, Certainty] = {}
        self.further: dict[str, int] = {}  # by the load's name
        self.extra: dict[str, int] = {}
        self.notes: list[str] = []
        self.spared: set[int] = set()  # columns that are used elsewhere, or have been asked about
        self.demand, self._cells = Unit(), dict[int, list[Any]]()
        self.added: dict[int, str] = {}  # the further columns of a cost
        self.claims: dict[str, list[tuple[Certainty, int]]] = {}  # the columns that may be a field

    def cells(self, column: int) -> list[Any]:
        if len(self._cells.get(column, ())) != len(self.body.rows):  # totals may have been dropped
            self._cells[column] = [cell_at(cells, column) for _, cells in self.body.rows]
        return self._cells.get(column, [])

    def are_distinct(self, column: int | None) -> bool:
        cells = [None] if column is None else self.cells(column)
        return not any(map(is_blank, cells)) and len(set(cells)) == len(cells)

    def answer(self, when: str, fields: Mapping[int, str]) -> Remedy:
        places = {(self.sheet.title, str(self.header[k])): meant for k, meant in fields.items()}
        return Remedy(when, columns=places)

    def _claim(self, meanings: Iterable[Sequence[Meaning]]) -> None:
        """Each column claims the first of its meanings that its cells bear out."""
        self.further = named_columns(self.header, self.further_field)
        self.extra = named_columns(self.header, "extra")
        for column, own in enumerate(meanings):
            fitting = (found for found in own if self._bears_out(found, column))
            if column in self.further.values() or not (found := next(fitting, None)):
                continue
            if found.adds:
                self.added[column] = found.key
            else:
                self.claims.setdefault(found.key, []).append((found.rank, column))

    def _bears_out(self, found: Meaning, column: int) -> bool:
        field = self.fields.get(found.key)
        if found.rank < Certainty.USUAL or field is None or field.kind in ("ids", "text", "switch"):
            return True
        cells = [cell for cell in self.cells(column) if not is_blank(cell)]
        clocked = field.kind == "time" and any(seconds_in(cell) is not None for cell in cells)
        if found.needs_unit and not clocked:
            return bool(Amounts(self.header[column], cells, field).unit.kind)
        return clocked or any(map(is_amount, cells)) or not self.body.rows

    def _take_all(self, but: Sequence[str]) -> None:
        for key in [key for key in self.claims if key not in but]:
            rank = min(self.claims[key])[0]
            self.take(key, [column for own, column in self.claims[key] if own == rank], rank)
        for column, key in list(self.added.items()):
            pair = self.columns.setdefault(key, column), column
            # Without a period, a cost of setting up may be part of the other cost already.
            timed = any(heading_of(self.header[k]).unit.per for k in pair)
            if pair[0] == column or not (timed or isinstance(self.header[column], Named)):
                del self.added[column]

    def take(self, key: str, columns: Sequence[int], rank: Certainty) -> None:
        """The first. The others are as sure, so the user must choose, or have said to add them."""
        self.columns[key], self.ranks[key] = columns[0], rank
        is_cost = key in self.fields and self.fields[key].kind == "cost"
        if is_cost and rank == Certainty.NAMED:
            self.added |= dict.fromkeys(columns[1:], key)
        elif columns[1:] and rank == Certainty.USUAL and key not in self.fields:
            del self.columns[key]
        elif columns[1:]:
            # A load that is not chosen may still limit the vehicles.
            others = {} if key in LOADS and rank > Certainty.OWN else dict.fromkeys(columns, IGNORE)
            answers = [self.answer("takes this one", others | {k: key}) for k in columns]
            answers += [self.answer("adds them", dict.fromkeys(columns, key))] if is_cost else []
            both = " and ".join(brief(self.header[column]) for column in columns)
            if len({str(self.header[column]).casefold() for column in columns}) == 1:
                raise InputError(f"{both} both mean {key}; rename one of them")
            ask(f"{self.where}: {both} could each be the {key}.", *answers)
            self.spared.update(columns)

    def loads(self, key: str) -> list[Load]:
        """The columns that may be its `demand` or `capacity`, and then those of further loads."""
        found = [Load(r, k, self.unit_of(k, key)) for r, k in self.claims.get(key, ())]
        named = self.further.items() if (key == "demand") == (self.role != "vehicle") else ()
        return found + [Load(Certainty.OWN, k, unit_in(name) or Unit(), name) for name, k in named]

    def unit_of(self, column: int, key: str) -> Unit:
        cells = [cell for cell in self.cells(column) if not is_plain_number(cell)]
        return Amounts(self.header[column], cells, self.fields[key]).unit

    def uses(self) -> list[tuple[int, str]]:
        further = ((k, f"{self.further_field}:{name}") for name, k in self.further.items())
        extra = ((k, f"extra:{name}") for name, k in self.extra.items())
        own = ((k, key) for key, k in self.columns.items())
        return [*own, *further, *self.added.items(), *extra]

    @cached_property
    def measured(self) -> dict[Amounts, int]:
        """Each with its column."""
        fields = ((k, key, self.fields.get(key.partition(":")[0])) for k, key in self.uses())
        return {self._amounts(k, key, f): k for k, key, f in fields if f and f.kind in _AMOUNTS}

    @cached_property
    def plain_columns(self) -> list[tuple[str, int]]:
        measured = {amounts.key for amounts in self.measured}
        return [(key, column) for key, column in self.columns.items() if key not in measured]

    def _amounts(self, column: int, key: str, field: Field) -> Amounts:
        heading = self.header[column]
        is_name = ":" in key and ":" in heading  # as in `demands:kg`, which is no unit
        return self._placed(
            Amounts("" if is_name else heading, self.cells(column), field), column, key
        )

    def _placed(self, amounts: Amounts, column: int, key: str) -> Amounts:
        amounts.heading = self.header[column]
        amounts.where = self.where
        amounts.table = self.sheet.title
        amounts.key, amounts.named = key, ("+" if column in self.added else "") + key
        if not amounts.is_suited:
            text = f"{amounts} has a unit that is not known, or does not suit the field {key}."
            as_is = amounts.answer(AS_IS, "takes its numbers as they are")
            ask(text, as_is, amounts.left_out())
        return amounts

    def _figures(self) -> Iterator[Any]:
        """All that may tell the decimal mark."""
        yield from (figure for amounts in self.measured for figure in amounts.figures())
        yield from (
            self.cells(self.columns["speed_factor"]) if "speed_factor" in self.columns else ()
        )

    @cached_property
    def numbers(self) -> Numbers:
        return Numbers(self.sheet, self._figures(), self._decimal)

    @cached_property
    def extra_numbers(self) -> dict[int, Numbers]:
        """A column of extra data may hold any text, so it tells no other column's decimal mark."""
        figures = list(self._figures()) if self.extra else []
        columns = ((k, [*figures, *self.cells(k)]) for k in self.extra.values())
        return {k: Numbers(self.sheet, cells, self._decimal) for k, cells in columns}

    def figure(self, amounts: Amounts, cell: Any) -> Any:
        return amounts.read(cell, amounts.key.rpartition(":")[2], self.numbers)

    def value(self, key: str, cell: Any) -> Any:
        """What a cell says, for a field that has no unit."""
        kind = self.fields[key].kind if key in self.fields else "text"
        if kind in ("ids", "text"):
            return ids_in(cell, key) if kind == "ids" else identifier(cell, self.sheet, key)
        if key == "max_trips" and str(cell).strip().casefold() in ("unlimited", "no limit", "any"):
            return MOST_COUNTED
        return self.numbers.read(cell, key)

    @cached_property
    def unused(self) -> list[int]:
        taken = {column for column, _ in self.uses()} | self.spared
        width = max([len(self.header), *(len(c) for _, c in self.body.rows if self.sheet.name)])
        others = (column for column in range(width) if column not in taken)
        return [
            k for k in others if not all(map(is_blank, [cell_at(self.header, k), *self.cells(k)]))
        ]
