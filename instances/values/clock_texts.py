"""Times as people, spreadsheets and programs write them in a table."""

import datetime
import re
from typing import Any

from .times import clock_seconds

DAY_SECONDS = 86_400
# What a heading may say of its cells, in the place of a unit.
NOTATION = re.compile(r"(?i)(?<![a-z:])(mm:ss|h?h:mm|hh\.mm|hhmm)(?![a-z:])")
_DIGITS = {"hhmm": r"([0-9]{0,2}?)([0-5][0-9]|0)", "hh.mm": r"([0-9]{1,2})(?:[.,]([0-5][0-9]?))?"}
_DATED = re.compile(r"[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4},?[ T]+[0-9]{1,2}:[0-9]{2}.{0,20}")
_SPAN = re.compile(
    r"(?i)[0-9]+ days?,? [0-9:.]+|P(?=.*[0-9])[0-9DTHMS.]+"
    r"|(?:[0-9]+ ?(?:days?|hours?|hrs?|h|minutes?|mins?|m|seconds?|secs?|s) ?){2,4}"
)
_RANGE = re.compile(r"\s*(?:[-–\u2014]|\bto\b|\bbis\b|\ba\b(?!\.| ?m\b))\s*", re.IGNORECASE)
_HALF_DAY = re.compile(r"(?i)[ap]\.? ?m\.?$")
_EPOCH = datetime.datetime(1970, 1, 1)


class Stamp(float):
    """A time that came with a date: the seconds from 1970 on its own clock.

    `offset` is how far that clock is ahead of UTC, if it says.
    """

    offset: float | None = None

    @classmethod
    def of(cls, moment: datetime.datetime) -> "Stamp":
        stamp = cls((moment.replace(tzinfo=None) - _EPOCH).total_seconds())
        if (offset := moment.utcoffset()) is not None:
            stamp.offset = offset.total_seconds()
        return stamp

    @classmethod
    def unix(cls, seconds: float) -> "Stamp":
        return cls.of(datetime.datetime.fromtimestamp(seconds, datetime.UTC))


def seconds_of(cell: Any, notation: str = "") -> float | None:
    """Of a time of day or a span of time. None for all else, a number with one unit too."""
    text = f"{cell:g}" if isinstance(cell, float) else str(cell).strip()
    if notation in _DIGITS and (found := re.fullmatch(_DIGITS[notation], text)):
        return 3600.0 * int(found[1] or 0) + 60 * int((found[2] or "").ljust(2, "0"))
    if isinstance(cell, datetime.datetime):
        return Stamp.of(cell)
    if (seconds := clock_seconds(cell)) is not None:
        return seconds / 60 if notation == "mm:ss" and text.count(":") == 1 else seconds
    return _parsed(text) if isinstance(cell, str) and len(text) <= 50 else None


def _parsed(text: str) -> float | None:
    if not (_DATED.fullmatch(text) or _SPAN.fullmatch(text)):
        return None
    import pandas as pd

    try:
        if _DATED.fullmatch(text):
            return Stamp.of(pd.Timestamp(text).to_pydatetime(warn=False))
        plain = text if text[0] == "P" else re.sub(r"(min|hr|sec)s", r"\1", text.lower())
        return float(pd.Timedelta(plain).total_seconds())
    except (ValueError, OverflowError):
        return None


def ends_of(cell: Any) -> list[Any]:
    """Of a range such as `8:00-12:00`. In `4-6 PM`, the one `PM` may stand for both."""
    if not isinstance(cell, str):
        return [cell]
    dated = re.split(r"\s+(?:[-–\u2014/]|to)\s+", cell.strip())
    ends = dated if len(dated) == 2 else _RANGE.split(cell.strip())
    marked = [bool(_HALF_DAY.search(end)) for end in ends]
    if len(ends) != 2 or sum(marked) != 1:
        return ends
    pairs = [
        [end if has_mark else f"{end} {half}" for end, has_mark in zip(ends, marked, strict=True)]
        for half in ("am", "pm")
    ]
    times = [(list(map(clock_seconds, pair)), pair) for pair in pairs]
    spans = [((b - a - 1) % DAY_SECONDS, pair) for (a, b), pair in times if a is not None is not b]
    return min(spans)[1] if spans else ends
