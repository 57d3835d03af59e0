"""Units of time, and times of day."""

import datetime
import re
from typing import Any

from ..errors import InputError, brief

SECONDS = {"s": 1, "min": 60, "h": 3600, "d": 86_400}  # in each unit
_WORDS = {
    "s": "s sec secs second seconds seg segundo segundos",
    "min": "min mins minute minutes minuto minutos",
    "h": "h hr hrs hour hours hora horas",
    "d": "d day days dia dias día días",
}
_UNITS = {word: unit for unit, words in _WORDS.items() for word in words.split()}
_CLOCK = re.compile(r"([0-9]{1,3})(?:[:h]([0-5][0-9])(?::([0-5][0-9]))?)? ?(?:([ap])\.? ?m\.?)?")


def unit_named(word: Any) -> str:
    """Empty text stands for no unit."""
    unit = _UNITS.get(word.strip().casefold(), "") if isinstance(word, str) else ""
    if not unit and word != "":
        raise InputError(f"the time unit {brief(word)} is none of {', '.join(SECONDS)}")
    return unit


def unit_in(heading: Any) -> str:
    """As in `Service (min)` or `time_s`; empty if it names none."""
    text = str(heading).casefold()
    inside = re.findall(r"[(\[]([^)\]]*)", text)
    words = re.findall(r"[^\W\d_]+", inside[-1] if inside else text)
    return _UNITS.get(words[-1], "") if words else ""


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
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)


def converted(time: Any, unit: str, to: str) -> Any:
    """A number or an array."""
    return time if unit == to else time * SECONDS[unit] / SECONDS[to]
