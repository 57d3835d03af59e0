"""Times that name no unit among others that do, and what their figures look like."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from ...errors import brief
from ...fields import MOMENTS
from ...questions import Remedy, ask
from ...values.clock_texts import Stamp
from ...values.times import converted
from ..tables.columns.amounts import SECONDS, Amounts
from ..tables.rows.row import TableRow
from ..tables.rows.time_columns import ENDS

_UNIX = 1e9, 1e10  # from the year 2001 to 2286
_SERIAL = 36_526  # what a spreadsheet keeps for the first day of 2000
_LONG_SERVICE = 2 * 3600
# In minutes, the least and the most that a bare flag can be taken for.
_PLAUSIBLE = {"max_route_duration": (20, 2880), "service_time": (0.25, 180)}
_PLAUSIBLE["reload_time"] = 1, 300
_WAYS = {"hhmm": "830 is the clock time 8:30", "hh.mm": "8.30 is the clock time 8:30"}
_WAYS |= {
    "d": "they are days, or fractions of a day",
    "h": "they are hours",
    "min": "they are minutes",
}
_WAYS |= {"s": "they are seconds", "hh:mm": "they are hours and minutes"}
_WAYS |= {"mm:ss": "they are minutes and seconds"}


def take_unix_times(columns: Sequence[Amounts], rows: Sequence[TableRow]) -> None:
    for own in (own for own in columns if own.key in MOMENTS and own.seen and not own.unit.kind):
        if _UNIX[0] < min(own.seen) and max(own.seen) < _UNIX[1]:
            own.unit, own.clocked = SECONDS, True
            for row in (row for row in rows if own in row.figures):
                row.figures[own] = Stamp.unix(row.figures[own])


def ask_about_times(columns: Sequence[Amounts], unit: str, stated: bool) -> None:
    """The `unit` of the instance is `stated` if the user has given it for all bare times."""
    timed = [own for own in columns if own.field.kind == "time" and any(own.seen)]
    timed.sort(key=lambda own: (own.where, own.key in ENDS))
    doubtful = [own for own in timed if _is_doubtful(own, unit, stated)]
    # Both ends of a window are in one unit.
    for _, same in groupby(doubtful, lambda own: (own.where, own.key in ENDS or own.key)):
        group = list(same)
        named = " and ".join(dict.fromkeys(brief(own.heading) for own in group))
        ask(f"{group[0].where}: {named}: the unit of these times is not clear.", *_answers(group))


def _is_doubtful(own: Amounts, unit: str, stated: bool) -> bool:
    if getattr(own.heading, "unit", "") or own.notation:
        return False
    if own.clocked:
        return own.key == "service_time" and max(own.seen) > _LONG_SERVICE
    in_hours = own.key in MOMENTS and (own.unit.name if own.unit.kind else unit) == "h"
    return not (own.unit.kind or stated) or (in_hours and _are_dotted(own.seen))


def _are_dotted(figures: Sequence[float]) -> bool:
    hundredths = {round(100 * (figure % 1), 6) for figure in figures}
    return hundredths <= {0, 15, 30, 45} and hundredths != {0} and max(figures) <= 24


def _answers(columns: Sequence[Amounts]) -> Iterator[Remedy]:
    figures = [figure for own in columns for figure in own.seen]
    most, of_day = max(figures), columns[0].key in MOMENTS
    fitting = {
        "hhmm": of_day and 24 < most <= 2400 and all(x % 100 in range(60) for x in figures),
        "hh.mm": of_day and _are_dotted(figures),
        "d": most <= 1 or (of_day and min(figures) > _SERIAL and any(x % 1 for x in figures)),
        "h": most <= (3 if columns[0].key == "service_time" else 48),
        "min": most <= 2880 and (most > 24 or not of_day),
        "s": most > (2400 if of_day else 60),
    }
    for way in ("mm:ss", "hh:mm") if columns[0].clocked else filter(fitting.get, fitting):
        named = {k: v for own in columns for k, v in own.answer(way, "").columns.items()}
        yield Remedy(f"if {_WAYS[way]}", columns=named)


def ask_about_flags(flags: Mapping[str, Any], unit: str) -> None:
    """A bare flag is in the instance's unit, which the user may not have in mind."""
    for key, (least, most) in _PLAUSIBLE.items():
        value = flags[key] if isinstance(flags.get(key), int | float) else 0
        if value > 0 and not least <= converted(value, unit, "min") <= most:
            ways = [
                Remedy(f"if {_WAYS[own]}", {key: f"{value:g}{own}"}) for own in ("h", "min", "s")
            ]
            ask(f"The {key} {value:g} names no unit, and is unlikely to be in {unit}.", *ways)
