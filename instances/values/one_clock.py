"""Puts windows that have dates, or that pass midnight, on one clock that counts on past 24."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import InputError
from ..questions import ask, note
from .clock_texts import DAY_SECONDS, Stamp
from .times import clock_text

_HOUR = 3600
# `9:00-5:00` and `12:30-1:30` lack a PM, and are no nights.
_EVENING, _LONGEST_NIGHT, _DAWN = 13 * _HOUR, 16 * _HOUR, 5 * _HOUR
_FIRST_DAYS = 60 * DAY_SECONDS  # on which a spreadsheet keeps a time of 24:00 or more


@dataclass
class Hours:
    """A site's window, in seconds."""

    place: str
    earliest: float | None
    latest: float | None

    @property
    def ends(self) -> list[float]:
        return [end for end in (self.earliest, self.latest) if end is not None]

    def move(self, seconds: float) -> None:
        self.earliest = None if self.earliest is None else max(0, self.earliest + seconds)
        self.latest = None if self.latest is None else self.latest + seconds

    def __str__(self) -> str:
        return f"{self.place}: {'-'.join(clock_text(end, 's') for end in self.ends)}"


def put_on_one_clock(depots: Sequence[Hours], customers: Sequence[Hours]) -> None:
    _drop_a_spreadsheets_day(depots, customers)
    _drop_dates([*depots, *customers])
    at_night = [own for own in depots if _pass_midnight(own)]
    late = [own for own in customers if _pass_midnight(own)]
    if not (at_night or late):
        return
    note(f"{(at_night or late)[0]} passes midnight, so the hours count on past 24")
    opens = min((own.earliest or 0 for own in depots), default=0)
    if depots and all(own.latest is not None for own in depots):
        for own in customers if at_night else late:
            _move_into(own, opens, max(own.latest or 0 for own in depots))
        return
    for own in [own for own in customers if own.latest is not None and own.latest <= _DAWN][:1]:
        text = f"{own} may be in the night of {(at_night or late)[0]}, or in the night before"
        ask(f"{text}. For the same night, count its hours on past 24.", accept="nights")


def _drop_a_spreadsheets_day(depots: Sequence[Hours], customers: Sequence[Hours]) -> None:
    """Libraries give a bare time the date 1 January 1900, on which it reads as 24 hours more."""

    def on_that_day(own: Hours) -> bool:
        return all(isinstance(end, Stamp) and end // DAY_SECONDS == 1 for end in own.ends)

    by_day = [own for own in depots if own.latest is not None and own.latest <= DAY_SECONDS]
    if depots and all(map(on_that_day, customers)):
        dated = [own for own in depots if on_that_day(own)]
        for own in (*dated, *customers) if len(dated) + len(by_day) >= len(depots) else ():
            own.move(-DAY_SECONDS)


def _drop_dates(sites: Sequence[Hours]) -> None:
    """They count from the midnight before the first of them, in the first time zone."""
    ends = [end for own in sites for end in own.ends]
    stamps = [end for end in ends if isinstance(end, Stamp) and abs(end) > _FIRST_DAYS]
    if not stamps:
        return
    zone = next((own.offset for own in stamps if own.offset is not None), None)
    local = {id(s): s - (0 if s.offset is None else s.offset - (zone or 0)) for s in stamps}
    first, last = min(local.values()), max(local.values())
    for own in sites:
        own.earliest, own.latest = (
            local[id(end)] - first // DAY_SECONDS * DAY_SECONDS if id(end) in local else end
            for end in (own.earliest, own.latest)
        )
    note("the windows have dates, and count from the midnight before the first")
    if last - first > DAY_SECONDS:
        days = f"{(last - first) / DAY_SECONDS:,.1f} days"
        ask(f"The windows' dates span {days}, but a plan is for one day.", accept="dates")
    if zone == 0 and len(stamps) < len(ends):
        ask("Some windows are in UTC, as Unix times are, but others name no zone.", accept="utc")


def _pass_midnight(own: Hours) -> bool:
    if own.earliest is None or own.latest is None or own.earliest <= own.latest:
        return False
    if own.earliest < _EVENING or own.latest + DAY_SECONDS - own.earliest > _LONGEST_NIGHT:
        advice = "write the afternoon as 17:00, and count the hours after midnight on past 24"
        raise InputError(f"{own}: latest is before earliest; {advice}")
    own.latest += DAY_SECONDS
    return True


def _move_into(own: Hours, opens: float, closes: float) -> None:
    """To the day on which it meets the depots' hours."""
    if own.earliest is None or own.latest is None:
        if own.ends[0] < opens and own.ends[0] + DAY_SECONDS <= closes:
            own.move(DAY_SECONDS)
        return
    moves = [
        seconds
        for seconds in (0, DAY_SECONDS, -DAY_SECONDS)
        if own.earliest + seconds < closes and own.latest + seconds > opens
    ]
    if len(moves) > 1 and own.latest - own.earliest >= DAY_SECONDS:
        own.earliest, own.latest = opens, closes
    elif len(moves) > 1:
        text = f"{own} meets the depots' hours twice, and lrpbench has no second window"
        ask(f"{text}; it is read as it stands.", accept="nights")
    elif moves:
        own.move(moves[0])
