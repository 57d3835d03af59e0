"""The numbers of one column, whose cells may have units of their own or be clock times."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ....errors import InputError, brief
from ....fields import Field
from ....questions import Remedy
from ....values.clock_texts import NOTATION, seconds_of
from ....values.conversion import differ, suits
from ....values.units import MEASURES, ONE, Unit, figure_and_unit, scaled
from ...text import NUMBER
from ..cells import IGNORE, Formatted, Numbers, Unreadable
from .heading import heading_of

SECONDS = Unit(MEASURES["s"])
_NOTHING = re.compile(r"\s*[£$€]?\s*-\s*[£$€]?\s*")  # how accountants write 0, beside a currency


class Amounts:
    """`unit` is that of what `read` gives: the heading's, or else that of the first cell with one.

    Clock times are read as seconds, and money in whole units of its currency. `key` is its field,
    or such as `demands:kg`; `named` is what `--column` would call it. `factor` leads to the
    instance's unit `target`, once that is chosen, and `seen` has what has been read.
    """

    def __init__(self, heading: Any, cells: Sequence[Any], field: Field, where: str = "") -> None:
        self.heading, self.field, self.where, self.table = heading, field, where, ""
        self.key = self.named = field.key
        self.dimensions: tuple[str, str] = field.kind, field.per
        self.factor, self.target = ONE, Unit()
        self.seen: list[float] = []
        notation = NOTATION.search(getattr(heading, "unit", "") or str(heading))
        self.notation = notation[1].lower() if notation else ""
        texts = dict.fromkeys(cell for cell in cells if isinstance(cell, str))
        self._texts = {text: _split(text) for text in texts}
        headed = Unit() if notation else heading_of(heading).unit
        self.is_suited = suits(field, headed)
        self._headed = headed if self.is_suited else Unit()
        own = [*self._texts.values(), *(self._parts(c) for c in cells if isinstance(c, Formatted))]
        written = [unit for _, unit in own if unit and suits(field, unit)]
        self._bare = self._headed.completed_by((*written, Unit())[0]._replace(scale=ONE))
        self._mixed = not self._headed.is_exact and len({unit.of for unit in written} - {None}) > 1
        self.clocked = field.kind == "time" and any(self._seconds(c) is not None for c in cells)
        self.unit = SECONDS if self.clocked else self._bare
        if field.kind == "cost":
            self.unit = _in_whole_money(self._bare)
        self.is_converted = self._bare != self.unit and not self.clocked
        self._is_plain = not (self.is_converted or self.clocked or self._mixed)

    def __str__(self) -> str:
        return f"{self.where}: {brief(self.heading)}" if self.where else str(self.heading)

    def answer(self, unit: str, when: str) -> Remedy:
        return Remedy(when, columns={(self.table, str(self.heading)): f"{self.named} ({unit})"})

    def left_out(self) -> Remedy:
        return leaving_out(self.table, self.heading)

    @property
    def is_per_demand(self) -> bool:
        return self.field.kind == "time" and bool(self.unit.per and self.unit.per.is_load)

    def share(self, unit: Unit, clocked: bool) -> None:
        """Read in the unit of another column, which its own bare numbers are then taken in."""
        self._bare = self._bare if self._bare.kind else unit
        self.unit, self.clocked, self._is_plain = unit, clocked, False

    def figures(self) -> Iterator[str]:
        return (figure for figure, _ in self._texts.values())

    def _seconds(self, cell: Any) -> float | None:
        return seconds_in(cell, self.notation)

    def _parts(self, cell: Any) -> tuple[Any, Unit]:
        if isinstance(cell, Formatted) and not self._headed.is_exact:
            return cell, cell.unit
        return self._texts.get(cell) or _split(cell) if isinstance(cell, str) else (cell, Unit())

    def read(self, cell: Any, what: str, numbers: Numbers) -> Any:
        if self._is_plain and type(cell) is str and cell.isdecimal():
            return float(cell)
        if self.clocked and (seconds := self._seconds(cell)) is not None:
            return seconds
        figure, unit = self._parts(cell)
        if not suits(self.field, unit):
            raise InputError(f"{what} cannot be in {unit}, as in {brief(cell)}")
        sums = self.field.kind == "cost" and self.field.per in ("run", "payment")
        sums &= numbers.mark is not None or unit.scale == self._bare.scale == 1
        grouped = self._bare.kind == "money" and str(numbers.mark) not in str(figure)
        value = numbers.read(figure, what, money=sums and (unit.kind == "money" or grouped))
        if value != 0 and not unit.kind and not self._headed.is_exact:
            if self.clocked:
                fault = "is a bare number among clock times; write 08:00"
                raise InputError(f"{what} {brief(cell)} {fault}")
            if self._mixed:
                raise InputError(f"{what} {brief(cell)} has no unit, among cells of several units")
        if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e300:
            return value  # for the instance's own checks
        return self._in_own_unit(value, unit.completed_by(self._bare), what, cell)

    def _in_own_unit(self, value: float, unit: Unit, what: str, cell: Any) -> float:
        if unit == self.unit or value != value:
            return value
        other_money = unit.kind == "money" and currencies_differ([unit, self.unit])
        if other_money or differ(unit.of, self.unit.of) or unit.per != (self.unit.per or unit.per):
            raise InputError(f"{what} {brief(cell)} is in {unit}, but its column is in {self.unit}")
        size = unit.of.over(self.unit.of) if unit.of else ONE
        return scaled(value, size * unit.scale / self.unit.scale)


def leaving_out(table: str, *headings: Any) -> Remedy:
    return Remedy("leaves it out", columns={(table, str(own)): IGNORE for own in headings})


def is_plain_number(cell: Any) -> bool:
    return type(cell) in (int, float) or (isinstance(cell, str) and cell.isdecimal())


def _split(text: str) -> tuple[str, Unit]:
    if NUMBER.fullmatch(text):
        return text, Unit()
    is_nothing = _NOTHING.fullmatch(text) and text.strip() != "-"
    return ("0", Unit()) if is_nothing else figure_and_unit(text)


def _in_whole_money(unit: Unit) -> Unit:
    whole = {"pence": MEASURES["£"], "cents": MEASURES["$"]._replace(name="")}
    return Unit(whole.get(unit.name, unit.of), unit.per)


def currencies_differ(units: Sequence[Unit]) -> bool:
    """Many currencies are written with the dollar's sign."""
    names = {_in_whole_money(unit).name for unit in units if unit.kind == "money"} - {""}
    return len(names - {"$"}) > 1 or ("$" in names and bool(names & {"£", "€", "¥", "₹"}))


def seconds_in(cell: Any, notation: str = "") -> float | None:
    if not isinstance(cell, Unreadable):
        return seconds_of(cell, notation)
    # A spreadsheet takes a typed 07:30 for hours, whatever the heading says.
    typed = notation == "mm:ss" and cell.seconds and cell.seconds >= 3600 and not cell.seconds % 60
    return cell.seconds / 60 if typed and cell.seconds else cell.seconds


def unit_of_cell(cell: Any) -> Unit:
    if isinstance(cell, Formatted):
        return cell.unit
    return _split(cell)[1] if isinstance(cell, str) else Unit()


def is_amount(cell: Any) -> bool:
    """Or a cell that has lost its value, and may have held one."""
    if isinstance(cell, str):
        return bool(re.fullmatch(r"[-+]?[\d\s.,']*\d\.?(?:[eE][-+]?\d+)?", _split(cell)[0].strip()))
    lost = isinstance(cell, Unreadable) and not cell.date
    return lost or (isinstance(cell, int | float) and not isinstance(cell, bool))
