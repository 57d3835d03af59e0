"""What tables of sites and of vehicle types share: columns with units, and what is said of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ....display import listed
from ....errors import InputError, brief, log, understood
from ....fields import Field
from ....values.units import Unit, scaled, unit_in
from ..body import Body
from ..cells import Numbers, Sheet, cell_at, identifier, is_blank
from ..columns.amounts import Amounts, is_amount, seconds_in
from ..columns.meanings import Certainty, Meaning
from ..columns.naming import advice
from ..columns.unused import unused_notes
from .several import ids_in, load_columns

LOADS = ("demand", "capacity")
_AMOUNTS = ("load", "loads", "cost", "length", "time")
_NOT_GIVEN = frozenset(["-", "–", "n/a", "na", "none", "any", "unlimited", "no limit", "24/7"])
_EMPTY_MEANS = dict.fromkeys(("fixed_cost", "handling_cost", "service_time"), "0")
_EMPTY_MEANS["cost_per_distance"] = "--cost-per-distance, which is 1 by default"
Claims = dict[str, list[tuple[Certainty, int]]]  # for each field, the columns that may be its own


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

    def __init__(self, sheet: Sheet, position: int, decimal: str | None, source: object) -> None:
        self.sheet, self.source, self._decimal = sheet, source, decimal
        self.body = Body(sheet, position)
        self.header, self._width = self.body.header, len(self.body.header)
        self.where = ": ".join(filter(None, [str(source), sheet.place()]))
        self.columns: dict[str, int] = {}
        self.ranks: dict[str, Certainty] = {}
        self.further: dict[str, int] = {}  # by the load's name
        self.notes: list[str] = []
        self._added: dict[str, list[int]] = {}  # costs that the user has given several columns
        self._claims: Claims = {}
        self._amounts: dict[int, Amounts] = {}

    def cells(self, column: int) -> list[Any]:
        return [cell_at(cells, column) for _, cells in self.body.rows]

    def are_distinct(self, column: int | None) -> bool:
        cells = [None] if column is None else self.cells(column)
        return not any(map(is_blank, cells)) and len(set(cells)) == len(cells)

    def _claim(self, meanings: Iterable[Sequence[Meaning]]) -> None:
        """Each column claims the first of its meanings that its cells bear out."""
        self.further = load_columns(self.header, self.further_field)
        for column, own in enumerate(meanings):
            fitting = (found for found in own if self._bears_out(found, column))
            if column not in self.further.values() and (found := next(fitting, None)):
                self._claims.setdefault(found.key, []).append((found.rank, column))

    def _bears_out(self, found: Meaning, column: int) -> bool:
        field = self.fields.get(found.key)
        if found.rank < Certainty.USUAL or field is None or field.kind in ("ids", "text", "switch"):
            return True
        cells = [cell for cell in self.cells(column) if not is_blank(cell)]
        clocked = field.kind == "time" and any(seconds_in(cell) is not None for cell in cells)
        if found.needs_unit and not clocked:
            return bool(Amounts(self.header[column], cells, field).unit.kind)
        return clocked or any(map(is_amount, cells)) or not self.body.rows

    def _take(self, key: str) -> None:
        """The surest of its claims. Of two vague ones neither is taken, which is then said."""
        rank = min(self._claims[key])[0]
        first, *others = (column for own, column in self._claims[key] if own == rank)
        if (
            others
            and rank == Certainty.NAMED
            and key in self.fields
            and self.fields[key].kind == "cost"
        ):
            self._added[key] = others
        elif others and rank <= Certainty.LOOSE:
            raise self.tie(key, [first, *others], rank)
        elif others:
            return
        self.columns[key], self.ranks[key] = first, rank

    def tie(self, key: str, columns: Sequence[int], rank: Certainty) -> InputError:
        both = " and ".join(brief(self.header[column]) for column in columns)
        verb = "both mean" if rank <= Certainty.OWN else "could each be the"
        way = advice(self.header[columns[0]], key)
        return InputError(f"{both} {verb} {key}; name the right one, as in {way}")

    def loads(self, key: str) -> list[Load]:
        """The columns that may be its `demand` or `capacity`, and then those of further loads."""
        field = self.fields[key]
        found = [Load(r, k, self.amounts(k, field).unit) for r, k in self._claims.get(key, ())]
        named = (
            self.further.items() if (key == "demand") == (self.further_field == "demands") else ()
        )
        return found + [Load(Certainty.OWN, k, unit_in(name) or Unit(), name) for name, k in named]

    def amounts(self, column: int, field: Field) -> Amounts:
        if column not in self._amounts:
            # The name of a further load says all, so no unit is applied to it.
            heading = (
                ""
                if load_columns([self.header[column]], self.further_field)
                else self.header[column]
            )
            self._amounts[column] = Amounts(heading, self.cells(column), field)
        return self._amounts[column]

    @cached_property
    def measured(self) -> dict[str, Amounts]:
        """By field, or for a further load as in `demands:kg`."""
        own = {
            key: self.amounts(column, self.fields[key])
            for key, column in self.columns.items()
            if key in self.fields and self.fields[key].kind in _AMOUNTS
        }
        load = self.fields[self.further_field]
        return own | {f"{load.name}:{n}": self.amounts(k, load) for n, k in self.further.items()}

    def _figures(self) -> Iterator[Any]:
        """All that may tell the decimal mark."""
        added = [self.amounts(k, self.fields[key]) for key, own in self._added.items() for k in own]
        for amounts in (*self.measured.values(), *added):
            yield from amounts.figures()

    @cached_property
    def _numbers(self) -> Numbers:
        return Numbers(self.sheet, self._figures(), self._decimal)

    def _is_filled(self, cells: Sequence[Any], key: str) -> bool:
        cell = cell_at(cells, self.columns[key]) if key in self.columns else None
        if key in self._added:
            return True
        # Any other word may be an id.
        absent = _NOT_GIVEN if key in self.measured or key == "max_vehicles" else ("-",)
        return not is_blank(cell) and str(cell).strip().casefold() not in absent

    def _cell(self, number: int, cells: Sequence[Any], key: str) -> Any:
        column = self.columns[key]
        try:
            if key in self._added:
                return self._sum(cells, key)
            return self._value(key, cell_at(cells, column))
        except InputError as error:
            raise InputError(f"{self.sheet.place(number, column)}: {error}") from None

    def _value(self, key: str, cell: Any) -> Any:
        kind = self.fields[key].kind if key in self.fields else "text"
        if kind in ("ids", "text"):
            return ids_in(cell, key) if kind == "ids" else identifier(cell, self.sheet, key)
        if key in self.measured:
            return self.measured[key].read(cell, key, self._numbers)
        return self._numbers.read(cell, key)

    def _sum(self, cells: Sequence[Any], key: str) -> float:
        total, first = 0.0, self.measured[key]
        for column in (self.columns[key], *self._added[key]):
            amounts, cell = self.amounts(column, self.fields[key]), cell_at(cells, column)
            per, own = amounts.unit.per, first.unit.per
            if per and own and per != own and not (per.kind == own.kind and per.size and own.size):
                raise InputError(
                    f"{brief(amounts.heading)} cannot be added to a cost in {first.unit}"
                )
            value = 0 if is_blank(cell) or cell == "-" else amounts.read(cell, key, self._numbers)
            total += scaled(value, 1 / per.over(own)) if per else value
        return total

    def _further_loads(self, number: int, cells: Sequence[Any]) -> dict[str, Any]:
        loads = {}
        for name, column in self.further.items():
            cell, amounts = cell_at(cells, column), self.measured[f"{self.further_field}:{name}"]
            if not is_blank(cell) and str(cell).strip().casefold() not in _NOT_GIVEN:
                try:
                    loads[name] = amounts.read(cell, name, self._numbers)
                except InputError as error:
                    raise InputError(f"{self.sheet.place(number, column)}: {error}") from None
        return loads

    def _require_width(self, number: int, cells: Sequence[Any]) -> None:
        if self.sheet.name is None and not all(map(is_blank, cells[self._width :])):
            raise InputError(
                f"{self.sheet.place(number)}: there are {len(cells)} cells, but the header has "
                f"{self._width}; is a delimiter in a number or a name not quoted?"
            )

    def report(self, what: str, role: str, spared: Iterable[int] = ()) -> None:
        """`what` counts its rows. The `spared` columns are used elsewhere."""
        uses: dict[int, list[str]] = {}
        further = ((f"{self.further_field}:{name}", k) for name, k in self.further.items())
        added = ((key, k) for key, own in self._added.items() for k in own)
        for key, column in (*self.columns.items(), *further, *added):
            uses.setdefault(column, []).append(key)
        taken = {*uses, *spared}
        unused = [
            cell for k, cell in enumerate(self.header) if k not in taken and not is_blank(cell)
        ]
        units = (
            note for k, amounts in self._amounts.items() if k in uses for note in amounts.notes
        )
        for note in (
            *self.body.notes,
            *self.notes,
            *units,
            *self._gaps(role),
            *unused_notes(unused, role),
        ):
            log.warning("%s: %s", self.where, note)
        used = ", ".join(self._described(column, keys) for column, keys in sorted(uses.items()))
        left = f"; left out: {', '.join(map(brief, unused))}" * bool(unused)
        understood.info("%s: %s, with %s%s", self.where, what, used, left)

    def _gaps(self, role: str) -> Iterator[str]:
        """Under its own name, a field is left empty on purpose, as in the tables that we write."""
        for key, meant in _EMPTY_MEANS.items():
            heading = self.header[self.columns[key]] if key in self.columns else key
            empty = [k for k, cells in self.body.rows if not self._is_filled(cells, key)]
            if heading != key and empty and role != "site":
                rows = listed(map(str, empty), 5)
                yield f"{brief(heading)} is empty in the row(s) {rows}, and is taken as {meant}"

    def _described(self, column: int, keys: list[str]) -> str:
        amounts, heading, fields = (
            self._amounts.get(column),
            self.header[column],
            " and ".join(keys),
        )
        unit = amounts and (
            "clock times" if amounts.clocked else amounts.unit.kind and amounts.unit
        )
        if amounts and not unit and amounts.unit.per:
            unit = amounts.unit
        return (
            fields if heading == fields else f"{brief(heading)} as {fields}"
        ) + f" ({unit})" * bool(unit)
