"""A table of order lines: a date, a customer, a quantity and perhaps further loads."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from ...days import Day
from ...display import listed
from ...errors import InputError, brief, located
from ...fields import fields_of
from ...questions import ACCEPTABLE, ColumnUse, Remedy, ask, describe, findings
from ...sites import Customer
from ...values.conversion import load_kind
from ...values.names import Names
from ...values.units import Unit, scaled
from ...values.validation import finite
from .body import Body
from .cells import HEADER_WITHIN, IGNORE, Named, Numbers, Sheet, cell_at, identifier, is_blank
from .columns.amounts import Amounts
from .columns.heading import heading_of
from .headings import LOOSE_ORDER_COLUMNS, ORDER_COLUMNS, meaning
from .rows.several import named_columns

_NEEDED = ("date", "customer", "demand")
_LOADS = {field.name: field for field in fields_of("customer")}
_DATE = re.compile(r"(\d{1,4})[-/.](\d{1,2})[-/.](\d{1,4})(?:[ T].*)?")


def _claims(header: Sequence[Any], rooms: Sequence[Unit] = ()) -> dict[str, list[int]]:
    """The surest columns for each field. A load in the unit of one of the `rooms` is the demand."""
    ranked = defaultdict[str, list[tuple[int, int]]](list)
    kinds = {load_kind(unit.of) for unit in rooms} - {""}
    for column, cell in enumerate(header[:1000]):
        for rank, words in enumerate((ORDER_COLUMNS, LOOSE_ORDER_COLUMNS), 2):
            if key := meaning(cell, words):
                ranked[key].append((rank * (not isinstance(cell, Named)), column))
        if not isinstance(cell, Named) and (unit := _load_unit(cell)):
            ranked["demand"].append((1 if load_kind(unit.of) in kinds else 3, column))
    surest = ((key, min(own)[0], own) for key, own in ranked.items())
    return {key: sorted({k for rank, k in own if rank == least}) for key, least, own in surest}


def _load_unit(cell: Any) -> Unit | None:
    unit = heading_of(cell).unit
    return unit if unit.of and unit.of.is_load and not unit.per else None


def heads_orders(cells: Sequence[Any]) -> bool:
    return _claims(cells).keys() >= set(_NEEDED)


class OrderLines:
    """`measured` has the columns of its loads, and `further` the names of all but the demand."""

    def __init__(self, sheets: Sequence[Sheet], decimal: str | None, source: object) -> None:
        rows = (
            (s, k, cells) for s in sheets for k, (_, cells) in enumerate(s.rows[:HEADER_WITHIN])
        )
        found = next(((sheet, k) for sheet, k, cells in rows if heads_orders(cells)), None)
        if found is None:
            raise InputError(
                "no table of orders is recognised. With --column HEADING=FIELD, say which are the "
                "date, the customer and the demand"
            )
        self._sheet, self._body, self.source = found[0], Body(*found), source
        self._where, self._decimal = self._sheet.within(source), decimal

    def choose_columns(self, rooms: Sequence[Unit]) -> None:
        """`rooms` are the units of the depots' capacities, or else of the vehicles'."""
        claims = _claims(self._body.header, rooms)
        self._columns = {key: self._chosen(key, own) for key, own in claims.items()}
        self._body.skip_totals([self._columns["customer"]])
        self.further = self._further_columns()
        loads = {"demand": self._columns["demand"]} | {
            f"demands:{n}": k for n, k in self.further.items()
        }
        self.measured = {self._amounts(key, column): column for key, column in loads.items()}
        figures = (figure for own in self.measured for figure in own.figures())
        self._numbers = Numbers(self._sheet, figures, self._decimal)

    @property
    def is_history(self) -> bool:
        """Unless each day says how often it is run."""
        return "periods" not in self._columns

    def _chosen(self, key: str, columns: list[int]) -> int:
        headings = [str(self._body.header[column]) for column in columns]
        answers = (
            Remedy("takes this one", columns={(self._sheet.title, own): key}) for own in headings
        )
        if len(columns) > 1:
            ask(
                f"{self._where}: {' and '.join(map(brief, headings))} could each be the {key}.",
                *answers,
            )
        return columns[0]

    def _further_columns(self) -> dict[str, int]:
        """A load in a unit goes by that unit's name. It counts if vehicles have such a capacity."""
        further = named_columns(self._body.header, "demands")
        taken = {*self._columns.values(), *further.values()}
        for column, cell in enumerate(self._body.header):
            unnamed = getattr(cell, "field", "") != IGNORE
            if column not in taken and unnamed and (unit := _load_unit(cell)):
                further.setdefault(unit.name, column)
        return further

    def _cells(self, column: int) -> list[Any]:
        return [cell_at(cells, column) for _, cells in self._body.rows]

    def _amounts(self, key: str, column: int) -> Amounts:
        heading, field = self._body.header[column], _LOADS[key.partition(":")[0]]
        is_name = ":" in key and ":" in heading
        own = Amounts("" if is_name else heading, self._cells(column), field, self._where)
        own.heading, own.table, own.key, own.named, own.seen = (
            heading,
            self._sheet.title,
            key,
            key,
            [1],
        )
        return own

    def days(self, customers: Iterable[Customer]) -> list[Day]:
        """One for each date, in the order of the table. The loads are in the instance's units."""
        dates, names, periods = _Dates(self._sheet), Names(customers), dict[str, float]()
        lines = defaultdict[str, defaultdict[str, list[list[float]]]](lambda: defaultdict(list))
        for number, cells in self._body.rows:
            with located(self.source), located(self._sheet.place(number)):
                date = dates.of(cell_at(cells, self._columns["date"]))
                lines[date][self._customer(cells, names)].append(self._loads(cells))
                if periods.setdefault(date, often := self._periods(cells)) != often:
                    raise InputError(f"the day {brief(date)} has other periods on an earlier row")
        visits = (visit for day in lines.values() for visit in day.values())
        netted = self._nets_returns(chain.from_iterable(visits))
        days = (self._day(date, periods[date], own, netted) for date, own in lines.items())
        if not (found := list(filter(None, days))):
            raise InputError(f"{self._where}: there is no order to deliver")
        self._report(len(found))
        return found

    def _customer(self, cells: Sequence[Any], names: Names) -> str:
        text = str(identifier(cell_at(cells, self._columns["customer"]), self._sheet, "customer"))
        if len(found := names.meant_by(text)) != 1:
            fault = f"may be {listed(map(brief, found))}" if found else "is not among the customers"
            raise InputError(f"the customer {brief(text)} {fault}")
        return found[0]

    def _loads(self, cells: Sequence[Any]) -> list[float]:
        def load(own: Amounts, cell: Any) -> float:
            if is_blank(cell) and own.key != "demand":
                return 0.0
            return finite(own.read(cell, own.key, self._numbers), own.key, signed=True)

        return [load(own, cell_at(cells, column)) for own, column in self.measured.items()]

    def _periods(self, cells: Sequence[Any]) -> float:
        if self.is_history:
            return 1.0
        return finite(
            self._numbers.read(cell_at(cells, self._columns["periods"]), "periods"), "periods"
        )

    def _nets_returns(self, lines: Iterable[list[float]]) -> bool:
        returned, netted = (
            [line[0] for line in lines if min(line) < 0],
            "corrections" in findings().accepted,
        )
        if returned:
            lines_in_all = f"{len(returned):,} line(s) are negative, with {sum(returned):,.10g}"
            text = f"{self._where}: {lines_in_all} in all."
            other = Remedy(f"if {ACCEPTABLE['corrections']}", {"accept": ["corrections"]})
            ask(text, other, accept="corrections" if netted else "returns")
        return netted

    def _day(
        self, date: str, periods: float, lines: dict[str, list[list[float]]], netted: bool
    ) -> Day | None:
        sums = ((customer, self._total(own, netted)) for customer, own in lines.items())
        totals = {customer: loads for customer, loads in sums if loads}
        demand, *further = (
            {c: own[k] for c, own in totals.items()} for k in range(len(self.measured))
        )
        named = dict(zip(self.further, further, strict=True))
        with located(self._where), located(f"day {brief(date)}"):
            return Day(date, periods, demand, named) if totals else None

    def _total(self, lines: list[list[float]], netted: bool) -> list[float]:
        """Empty if nothing is left to deliver. An order of 0 is still a visit."""
        kept = [line for line in lines if netted or min(line) >= 0]
        sums = [max(0.0, float(f"{math.fsum(own):.15g}")) for own in zip(*kept, strict=True)]
        if not any(sums) and (not kept or min(map(min, kept)) < 0):
            return []
        return [scaled(total, own.factor) for total, own in zip(sums, self.measured, strict=True)]

    def _report(self, dates: int) -> None:
        fields = {k: key for key, k in self._columns.items()} | {
            k: a.key for a, k in self.measured.items()
        }
        uses = [
            ColumnUse(
                str(cell),
                fields.get(k, ""),
                "",
                [str(getattr(c, "date", c)) for c in self._cells(k)[:3]],
            )
            for k, cell in enumerate(self._body.header)
            if not is_blank(cell)
        ]
        what = f"{self._where}: {len(self._body.rows):,} order line(s) on {dates:,} day(s)"
        describe(
            f"{what}, with {', '.join(f'{brief(u.heading)} as {u.field}' for u in uses if u.field)}"
        )
        findings().tables[what] = uses


class _Dates:
    """Only which lines share a date matters, so it need not know a day from a month."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._ids, self._year_first = sheet, dict[object, str](), set[bool]()

    def of(self, cell: Any) -> str:
        text = getattr(cell, "date", "") or str(identifier(cell, self._sheet, "date"))
        if not text:
            raise InputError("date is empty")
        if not (found := _DATE.fullmatch(text)):
            return text
        self._year_first.add(len(found[1]) == 4)
        if len(self._year_first) > 1:
            raise InputError(f"the date {brief(text)} is written otherwise than those above it")
        parts = tuple(int(part) % 2000 for part in found.groups())
        return self._ids.setdefault(parts, text[: found.end(3)])
