"""The arithmetic of units: which a field may be given in, and the factors to an instance's own.

A field has a dimension above the stroke, its `kind`, and may have one below, its `per`.
"""

from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from ..errors import InputError
from .periods import Calendar
from .units import DAY, MEASURES, ONE, Measure, Unit

_KIND_OF_UNIT = {"cost": "money", "time": "time"}


class Quantity(Protocol):
    """What a field says of itself."""

    @property
    def kind(self) -> str: ...

    @property
    def per(self) -> str: ...


def suits(field: Quantity, unit: Unit) -> bool:
    if field.kind in ("load", "loads"):
        fitting = not unit.kind or bool(unit.of and unit.of.is_load)
    elif field.kind in ("length", "speed"):
        fitting = unit.of is None or unit.kind == "length"  # no other column would tell its size
    else:
        fitting = unit.kind in ("", _KIND_OF_UNIT.get(field.kind))
    return fitting and suits_divisor(field, unit.per)


def suits_divisor(field: Quantity, per: Measure | None) -> bool:
    if per == DAY and field.kind == "cost" and field.per == "time":
        return False  # a day's wage is paid for a route, and not for 24 hours at the wheel
    if per is None or per.kind == field.per or (per.is_load and field.per == "load"):
        return True
    if field.kind == "speed" or (field.kind == "cost" and field.per not in ("run", "payment")):
        return False
    if per.is_period and field.per not in ("run", "payment"):
        return per == DAY  # what one vehicle or one visit takes cannot be told from a week's
    return per.is_period or per.kind == "each" or (per.kind == "stop" and field.kind != "cost")


def load_kind(measure: Measure | None) -> str:
    """Empty for one that may stand for any load."""
    return measure.kind if measure and measure.is_load and measure.kind != "load" else ""


def differ(one: Measure | None, other: Measure | None) -> bool:
    """Whether they are plainly two loads. A weight without a unit may be meant loosely."""
    known = [load_kind(measure) for measure in (one, other) if measure and measure.size]
    return len(known) == 2 and all(known) and known[0] != known[1]


@dataclass(frozen=True)
class Units:
    """An instance's, as far as they are known."""

    time: Measure | None = None
    length: Measure | None = None
    load: Unit = Unit()  # noqa: RUF009  it cannot be changed
    calendar: Calendar = Calendar()  # noqa: RUF009  nor can this

    def own(self, field: Quantity, like: Unit) -> Unit:
        """What a value that is given in the unit `like` is converted to."""
        of = {"time": self.time, "length": self.length, "speed": self.length}
        of |= {"cost": like.of, "load": self.load.of, "loads": self.load.of}
        per = {"time": self.time, "length": self.length, "load": self.load.of}
        per |= {"run": like.per if like.per == DAY else MEASURES["run"]}
        scale = self.load.scale if field.kind in ("load", "loads") else ONE
        if field.per == "payment":
            return Unit(like.of, self.calendar.payment)
        whole = field.kind == "time" or like.per is None
        return Unit(of.get(field.kind), None if whole else per.get(field.per), scale)

    def factor(self, field: Quantity, unit: Unit) -> Fraction:
        above = self._above(field, unit) if unit else ONE
        return unit.scale * above * self._below(field, unit.per)

    def _above(self, field: Quantity, unit: Unit) -> Fraction:
        if field.kind in ("load", "loads"):
            return self._in_loads(unit.of)
        if unit.of is None or unit.kind == "money":
            return unit.of.size if unit.of else ONE
        return unit.of.over(self.time if field.kind == "time" else self.length)

    def _in_loads(self, measure: Measure | None) -> Fraction:
        own = self.load.of
        named = measure and own and measure.size and own.size
        # Of two words, one that is not known may be any other unit.
        unknown = measure and own and named and not (measure.kind and own.kind)
        if measure and own and (differ(measure, own) or (unknown and measure != own)):
            raise InputError(f"it counts {measure.name}, but the demand is in {own.name}")
        return (measure.over(own) if measure else ONE) / self.load.scale

    def _below(self, field: Quantity, per: Measure | None) -> Fraction:
        if field.per == "payment":
            return self.calendar.for_a_payment(per)
        if per is None:
            return ONE
        if field.per == "load" and per.is_load:
            return 1 / self._in_loads(per)
        if field.per in ("time", "length"):
            return 1 / per.over(self.time if field.per == "time" else self.length)
        is_run = per.is_period and field.per == "run"
        return self.calendar.for_a_run(per, field.kind != "cost") if is_run else ONE
