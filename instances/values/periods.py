"""How days, weeks, months and years stand to a run of the routes, and to a payment of the rents."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from ..errors import InputError, brief
from ..questions import Remedy, ask
from .units import DAY, MEASURES, ONE, Measure, Unit

_YEAR, _WEEK = MEASURES["year"], MEASURES["week"]
_MOST_DAYS = {"week": 7, "month": 31, "quarter": 92, "year": 366}
_WORKING_DAYS = {"week": 5, "month": 21, "quarter": 63, "year": 250}  # only as examples
_WEEKLY = Fraction(48, 52), Fraction(53, 52)  # runs in a week that count as one a week


class Horizon(NamedTuple):
    length: Fraction
    unit: Measure

    def __str__(self) -> str:
        name = "day" if self.unit == DAY else self.unit.name
        return f"{float(self.length):g} {name}{'s' if self.length != 1 else ''}"


def horizon_in(text: Any) -> Horizon | None:
    if text is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,6}(?:\.[0-9]{1,6})?)\s*(\w+)\s*", str(text).casefold())
    unit = MEASURES.get(found[2]) if found else None
    if not (found and unit and unit.is_period and float(found[1])):
        raise InputError(f"horizon must be a time such as 5y or 18months, not {brief(text)}")
    return Horizon(Fraction(found[1]), unit)


@dataclass(frozen=True)
class Calendar:
    """The routes are run `runs` times in the period `payment`.

    `spread` is the share of a one-off cost that falls to one payment.
    """

    payment: Measure | None = None
    runs: Fraction | None = None
    spread: Fraction = ONE

    def for_a_run(self, per: Measure, is_load: bool) -> Fraction:
        if per == DAY or self.runs is None:
            return ONE
        runs = self.runs * per.over(self.payment)
        # A week's load goes out on the week's run, though some weeks of the year are not worked.
        return ONE if is_load and per == _WEEK and _is_weekly(runs) else 1 / runs

    def for_a_payment(self, per: Measure | None) -> Fraction:
        if per is None or not per.is_period:
            return self.spread
        return (self.runs or ONE) if per == DAY else 1 / per.over(self.payment)


def _is_weekly(runs: Fraction) -> bool:
    return _WEEKLY[0] <= runs <= _WEEKLY[1]


class Stated(Protocol):
    """A column, a setting or a flag."""

    unit: Unit

    @property
    def key(self) -> str: ...

    @property
    def dimensions(self) -> tuple[str, str]:
        """Its field's `kind` and `per`."""

    def answer(self, unit: str, when: str) -> Remedy: ...


def period_of(amount: Stated) -> Measure | None:
    per = amount.unit.per
    return per if per and per.is_period and amount.dimensions[1] in ("run", "payment") else None


def _longest(amounts: Iterable[Stated]) -> Stated | None:
    """Of those that are given for more than a day."""
    long = [own for own in amounts if period_of(own) not in (None, DAY)]
    return max(long, key=lambda own: (own.unit.per or DAY).size, default=None)


def calendar_of(amounts: Sequence[Stated], runs: float | None, horizon: Horizon | None) -> Calendar:
    """It asks for whatever the periods of the `amounts` leave open."""
    rents = [own for own in amounts if own.key == "opening_cost"]
    costs = [own for own in amounts if own.dimensions[0] == "cost"]
    demand = _longest(own for own in amounts if own.key == "demand")
    daily = any(period_of(own) == DAY for own in amounts)
    if demand and runs in (None, 1) and not (daily or horizon or _longest(costs)):
        return Calendar(demand.unit.per, ONE)  # one run delivers that period's demand
    leading = _longest(rents) or _longest(costs) or _longest(amounts)
    payment = leading.unit.per if leading else None
    if leading and payment:
        _check_runs(leading, payment, runs, daily)
    if demand and rents and not any(map(period_of, rents)):
        _ask_for_period(rents[0], f"{demand} is {Unit(per=demand.unit.per)}")
    count = None if runs is None else Fraction(repr(runs))
    if payment and count:
        _check_loads(amounts, Calendar(payment, count))
    return Calendar(payment, count, _spread(amounts, payment, count, horizon))


def _check_runs(leading: Stated, payment: Measure, runs: float | None, daily: bool) -> None:
    name = payment.name
    usual = Remedy(f"if they are run so often in a {name}", {"periods": _WORKING_DAYS[name]})
    if runs is None:
        ask(f"{leading} is for a {name}. How often are the routes run in a {name}?", usual)
    elif runs > _MOST_DAYS[name]:
        text = f"{leading} is for a {name}, and a {name} cannot hold {runs:g} daily runs."
        ask(text, usual, accept="" if daily else "runs")


def _ask_for_period(rent: Stated, reason: str) -> None:
    answers = (rent.answer(f"per {name}", f"if it is for a {name}") for name in ("year", "month"))
    ask(f"{rent} names no period, though {reason}.", *answers)


def _check_loads(amounts: Sequence[Stated], calendar: Calendar) -> None:
    loads = [own for own in amounts if own.dimensions in (("load", "run"), ("loads", "run"))]
    divided = [o for o in loads if (per := period_of(o)) and calendar.for_a_run(per, True) != 1]
    for own in (own for own in divided if own.unit.per == _WEEK != calendar.payment):
        text = f"{own} is for a week, but the routes are not run once a week."
        ask(text, own.answer("per run", "if each run has so much"), accept="weeks")
    period = next((Unit(per=own.unit.per) for own in divided if own.key == "demand"), None)
    for own in (own for own in loads if period and not own.unit.per):
        ask(
            f"{own} names no period, while the demand is {period}.",
            own.answer("per run", "if it is for one run of the routes"),
            own.answer(str(period), "if it is for the same time as the demand"),
        )


def one_offs(amounts: Iterable[Stated]) -> list[Stated]:
    return [own for own in amounts if own.dimensions[1] == "payment" and not period_of(own)]


def _spread(
    amounts: Sequence[Stated], payment: Measure | None, runs: Fraction | None, time: Horizon | None
) -> Fraction:
    rents, once = [own for own in amounts if own.key == "opening_cost"], one_offs(amounts)
    if not any(map(period_of, rents)):
        if time and once:
            _ask_for_period((rents or once)[0], "a horizon is given")
        return ONE
    if not once:
        return ONE
    if time and payment:
        years = time.length / 365 if time.unit == DAY else time.length * time.unit.over(_YEAR)
        return payment.over(_YEAR) / years
    if time and time.unit == DAY:
        return (runs or ONE) / time.length
    example = ("5y", "five years") if payment else ("1250d", "1,250 working days")
    for own in once:
        ask(
            f"{own} is paid once, beside rents that recur. Over what time is it to be spread?",
            Remedy(f"if over {example[1]}", {"horizon": example[0]}),
            own.answer(str(Unit(per=payment or DAY)), "if it recurs as they do"),
        )
    return ONE
