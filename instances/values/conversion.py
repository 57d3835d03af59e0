"""Which units a field may be given in, and their factors to an instance's own."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from ..errors import InputError
from .units import MEASURES, ONE, Measure, Unit

_KIND_OF_UNIT = {"cost": "money", "length": "length", "time": "time", "speed": "length"}


class Quantity(Protocol):
    """What a field says of itself."""

    @property
    def kind(self) -> str: ...

    @property
    def per(self) -> str: ...


def suits(field: Quantity, unit: Unit) -> bool:
    if field.kind in ("load", "loads"):
        fitting = not unit.kind or bool(unit.of and unit.of.is_load)
    else:
        fitting = unit.kind in ("", _KIND_OF_UNIT.get(field.kind))
    return fitting and suits_divisor(field, unit.per)


def suits_divisor(field: Quantity, per: Measure | None) -> bool:
    if per is None or per.kind == field.per or (per.is_load and field.per == "load"):
        return True
    if field.kind == "speed" or (field.kind == "cost" and field.per not in ("run", "payment")):
        return False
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
    """An instance's, as far as they are known. `payment` is the period of its opening costs."""

    time: Measure | None = None
    length: Measure | None = None
    load: Unit = Unit()  # noqa: RUF009  it cannot be changed
    payment: Measure | None = None
    periods: float | None = None

    def own(self, field: Quantity, like: Unit) -> Unit:
        """What a value that is given in the unit `like` is converted to."""
        money = like.of and like.of.size != 1 and MEASURES["£" if like.name == "pence" else "$"]
        of = {"time": self.time, "length": self.length, "speed": self.length}
        of |= {"cost": money or like.of, "load": self.load.of}
        per = {"time": self.time, "length": self.length, "load": self.load.of}
        per |= {"run": self.load.per or MEASURES["route"], "payment": self.payment}
        scale = self.load.scale if field.kind == "load" else ONE
        whole = field.kind == "time" or like.per is None
        return Unit(of.get(field.kind), None if whole else per.get(field.per), scale)

    def factor(self, field: Quantity, unit: Unit) -> Fraction:
        if not unit:
            return ONE
        return unit.scale * self._above(field, unit) * self._below(field, unit.per)

    def _above(self, field: Quantity, unit: Unit) -> Fraction:
        if field.kind == "load":
            return self._in_loads(unit.of)
        if unit.of is None or unit.kind == "money":
            return unit.of.size if unit.of else ONE
        return unit.of.over(self.time if field.kind == "time" else self.length)

    def _in_loads(self, measure: Measure | None) -> Fraction:
        if measure and differ(measure, self.load.of):
            raise InputError(f"it counts {measure.name}, but the demand is in {self.load.name}")
        return (measure.over(self.load.of) if measure else ONE) / self.load.scale

    def _below(self, field: Quantity, per: Measure | None) -> Fraction:
        if per is None:
            return ONE
        if field.per == "load" and per.is_load:
            return 1 / self._in_loads(per)
        if field.per in ("time", "length"):
            return 1 / per.over(self.time if field.per == "time" else self.length)
        if not per.is_period or field.per not in ("run", "payment"):
            return ONE
        return self._for_a_run(field, per) if field.per == "run" else self._for_a_payment(per)

    def _for_a_payment(self, per: Measure) -> Fraction:
        if per.name == "d" and (self.load.per or per) == per:
            return Fraction(repr(self.periods or 1))
        if self.payment and not _convertible(per, self.payment):
            raise InputError(f"it is {Unit(per=per)}, but the rent is {Unit(per=self.payment)}")
        return 1 / per.over(self.payment)

    def _for_a_run(self, field: Quantity, per: Measure) -> Fraction:
        """How many days of a week or a year are worked is known only from `periods`."""
        run = self.load.per if self.load.per and self.load.per.is_period else None
        if run and _convertible(per, run):
            return 1 / per.over(run)
        if (field.kind == "cost" and per.name == "d") or (field.kind == "load" and not run):
            return ONE
        if self.periods and per.name != "d" and _convertible(per, self.payment or per):
            return 1 / per.over(self.payment) / Fraction(repr(self.periods))
        if field.kind == "cost" and not self.periods:
            return ONE  # which draws the warning that asks for them
        advice = "" if self.periods or per.name == "d" else ", and --periods is not given"
        raise InputError(f"it is {Unit(per=per)}, but the demand is {Unit(per=run)}{advice}")


def _convertible(one: Measure, other: Measure) -> bool:
    return one == other or (one.kind == other.kind and bool(one.size and other.size))
