"""Units of time, and times of day."""

import datetime
import re
from decimal import Context, Decimal
from typing import Any

from ..errors import InputError, brief
from .units import MEASURES, unit_in

SECONDS = {unit: int(MEASURES[unit].size) for unit in ("s", "min", "h", "d")}  # in each
_SURE_DIGITS, _DOUBT = Context(15), Decimal("1e-15")
_CLOCK = re.compile(
    r"([0-9]{1,3})(?:(?::| ?h ?)([0-5][0-9])(?::([0-5][0-9]))?)? ?(?:([ap])\.? ?m\.?|min|m|h)?"
)


def clock_value(time: float, leeway: int) -> Decimal:
    """A time as it is written. One of more digits than a double is sure of has been computed.

    Its last digits are then in doubt, and a `leeway` of 1 or -1 gives the most or the least.
    """
    written = Decimal(repr(time))
    if _SURE_DIGITS.plus(written) == written:
        return written
    return Context(60).fma(written, leeway * _DOUBT, written)


def unit_named(word: Any) -> str:
    """Empty text stands for no unit."""
    found = unit_in(word) if isinstance(word, str) else None
    unit = found.name if found and found.kind == "time" and not found.per else ""
    if not unit and word != "":
        raise InputError(f"the time unit {brief(word)} is none of {', '.join(SECONDS)}")
    return unit


def clock_seconds(value: Any) -> float | None:
    """Since midnight, from a text such as `8:30`, `26:00` or `5 pm`, or from a time; else None."""
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, datetime.time):
        return 3600.0 * value.hour + 60 * value.minute + value.second
    found = _CLOCK.fullmatch(" ".join(value.casefold().split())) if isinstance(value, str) else None
    if not found or not (found[2] or found[4]) or (found[4] and not 1 <= int(found[1]) <= 12):
        return None
    hours = int(found[1]) % 12 + 12 * (found[4] == "p") if found[4] else int(found[1])
    return 3600.0 * hours + 60 * int(found[2] or 0) + int(found[3] or 0)


def clock_text(time: float, unit: str, exact: bool = False) -> str:
    """To the minute, or if `exact` to the second. The hours go on past 24."""
    step = 1 if exact else 60
    minutes, seconds = divmod(step * round(time * SECONDS[unit] / step), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def converted(time: Any, unit: str, to: str) -> Any:
    """A number or an array."""
    return time if unit == to else time * SECONDS[unit] / SECONDS[to]
