"""The numbers of one column, whose cells may have units of their own or be clock times."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from ....errors import InputError, brief
from ....values.conversion import Quantity, differ, suits
from ....values.times import clock_seconds
from ....values.units import MEASURES, ONE, Unit, figure_and_unit, scaled
from ...text import NUMBER
from ..cells import Numbers, Unreadable, is_blank
from .heading import heading_of

SECONDS = Unit(MEASURES["s"])
_NOTHING = re.compile(r"\s*[£$€]?\s*-\s*[£$€]?\s*")  # how accountants write 0, beside a currency


class Amounts:
    """`unit` is that of what `read` gives: the heading's, or else that of the first cell with one.

    Clock times are read as seconds, and money in whole units of its currency.
    """

    def __init__(self, heading: Any, cells: Sequence[Any], field: Quantity) -> None:
        self.heading, self._field, self.notes = heading, field, list[str]()
        self._texts = {cell: _split(cell) for cell in cells if isinstance(cell, str)}
        headed = heading_of(heading).unit
        if not suits(field, headed):
            self.notes.append(f"the unit in {brief(heading)} does not suit it, and is not applied")
        self._headed = headed if suits(field, headed) else Unit()
        written = [unit for _, unit in self._texts.values() if unit and suits(field, unit)]
        self._bare = self._headed.completed_by(
            written[0]._replace(scale=ONE) if written else Unit()
        )
        self._mixed = not self._headed.is_exact and len({unit.of for unit in written} - {None}) > 1
        self.clocked = field.kind == "time" and any(seconds_in(c) is not None for c in cells)
        self.unit = SECONDS if self.clocked else self._bare
        if field.kind == "cost":
            self.unit = _in_whole_money(self._bare)
        self.is_converted = self._bare != self.unit and not self.clocked
        if self.is_converted:
            self.notes.append(f"{brief(heading)} is converted from {self._bare} to {self.unit}")
        elif len({self._bare.of, *(unit.of for unit in written)} - {None}) > 1 and not self.clocked:
            self.notes.append(f"the cells of {brief(heading)} are converted to {self.unit}")

    def share(self, unit: Unit, clocked: bool) -> None:
        """Read in the unit of another column, which its own bare numbers are then taken in."""
        self._bare = self._bare if self._bare.kind else unit
        self.unit, self.clocked = unit, clocked

    def figures(self) -> Iterator[str]:
        return (figure for figure, _ in self._texts.values())

    def read(self, cell: Any, what: str, numbers: Numbers) -> Any:
        if self.clocked and (seconds := seconds_in(cell)) is not None:
            return seconds
        figure, unit = (
            self._texts.get(cell) or _split(cell) if isinstance(cell, str) else (cell, Unit())
        )
        if not suits(self._field, unit):
            raise InputError(f"{what} cannot be in {unit}, as in {brief(cell)}")
        sums = self._field.kind == "cost" and self._field.per in ("run", "payment")
        grouped = self._bare.kind == "money" and str(numbers.mark) not in str(figure)
        value = numbers.read(figure, what, money=sums and (unit.kind == "money" or grouped))
        if value != 0 and not unit.kind and not self._headed.is_exact:
            if self.clocked:
                raise InputError(
                    f"{what} {brief(cell)} is a bare number among clock times; write 08:00"
                )
            if self._mixed:
                raise InputError(f"{what} {brief(cell)} has no unit, among cells of several units")
        if isinstance(value, bool) or not isinstance(value, int | float) or abs(value) > 1e300:
            return value  # for the instance's own checks
        return self._in_own_unit(value, unit.completed_by(self._bare), f"{what} {brief(cell)}")

    def _in_own_unit(self, value: float, unit: Unit, what: str) -> float:
        if unit == self.unit or value != value:
            return value
        other_money = unit.kind == "money" and currencies_differ([unit, self.unit])
        if other_money or differ(unit.of, self.unit.of) or unit.per != (self.unit.per or unit.per):
            raise InputError(f"{what} is in {unit}, but its column is in {self.unit}")
        size = unit.of.over(self.unit.of) if unit.of else ONE
        return scaled(value, size * unit.scale / self.unit.scale)


def _split(text: str) -> tuple[str, Unit]:
    if NUMBER.fullmatch(text):
        return text, Unit()
    return (
        ("0", Unit()) if _NOTHING.fullmatch(text) and text.strip() != "-" else figure_and_unit(text)
    )


def _in_whole_money(unit: Unit) -> Unit:
    whole = {"pence": MEASURES["£"], "cents": MEASURES["$"]._replace(name="")}
    return Unit(whole.get(unit.name, unit.of), unit.per)


def currencies_differ(units: Sequence[Unit]) -> bool:
    """Many currencies are written with the dollar's sign."""
    names = {_in_whole_money(unit).name for unit in units if unit.kind == "money"} - {""}
    return len(names - {"$"}) > 1 or ("$" in names and bool(names & {"£", "€", "¥", "₹"}))


def seconds_in(cell: Any) -> float | None:
    return cell.seconds if isinstance(cell, Unreadable) else clock_seconds(cell)


def is_amount(cell: Any) -> bool:
    """Or a cell that has lost its value, and may have held one."""
    if isinstance(cell, str):
        return bool(re.fullmatch(r"[-+]?[\d\s.,']*\d\.?(?:[eE][-+]?\d+)?", _split(cell)[0].strip()))
    lost = isinstance(cell, Unreadable) and not cell.is_date
    return lost or (
        isinstance(cell, int | float) and not isinstance(cell, bool) and not is_blank(cell)
    )
