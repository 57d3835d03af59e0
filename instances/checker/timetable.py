"""When a route leaves, arrives and waits. In decimals, so that a late clock loses no digit."""

import math
from decimal import Context, Decimal, localcontext
from itertools import accumulate
from typing import NamedTuple

from ..limits import TOLERANCE
from ..values.times import clock_value

_DIGITS = Context(60)
_HURRY = _DIGITS.add(1, Decimal(repr(TOLERANCE)))
_NEVER = Decimal("Infinity")


class Gate(NamedTuple):
    """When a vehicle may go on from a place."""

    earliest: float
    latest: float | None = None


class Timetable(NamedTuple):
    """It leaves at the earliest of the times that make it shortest.

    Each list has an entry for each leg.
    """

    departure: float
    arrivals: list[float]
    starts: list[float]
    waits: list[float]
    lateness: list[float]  # 0 where the tolerance covers it
    least_duration: float  # if it uses the tolerance


class _Driven(NamedTuple):
    departure: Decimal
    arrivals: list[Decimal]
    starts: list[Decimal]
    lateness: list[Decimal]  # negative where it is in time


def without_windows(steps: list[float]) -> Timetable:
    """A step is a stop's service and the leg after it."""
    times, none = list(accumulate(steps)), [0.0] * len(steps)
    return Timetable(0.0, times, times, none, none, math.fsum(steps) / (1 + TOLERANCE))


def timetable_of(gates: list[Gate], steps: list[float]) -> Timetable:
    """The first gate is the departure's, and each step ends at one of the others.

    A route is judged as if it drove and served quicker by the tolerance. So what is forgiven grows
    with the time that it is under way, and not with the clock.
    """
    with localcontext(_DIGITS):
        true = [Decimal(repr(step)) for step in steps]
        driven = _shortest(gates, true, 0)
        hurried = _shortest(gates, [step / _HURRY for step in true], 1)
        late = zip(driven.lateness, hurried.lateness, strict=True)
        visits = zip(driven.arrivals, driven.starts, strict=True)
        return Timetable(
            float(driven.departure),
            list(map(float, driven.arrivals)),
            list(map(float, driven.starts)),
            [float(start - arrival) if arrival < start else 0.0 for arrival, start in visits],
            [float(by) if 0 < at_best < _NEVER else 0.0 for by, at_best in late],
            float(hurried.starts[-1] - hurried.departure),
        )


def _shortest(gates: list[Gate], steps: list[Decimal], leeway: int) -> _Driven:
    """Leaving later saves waiting, until some stop would be late (Savelsbergh, 1992)."""
    opens, *earliest = (clock_value(gate.earliest, -leeway) for gate in gates)
    latest = [None if g.latest is None else clock_value(g.latest, leeway) for g in gates[1:]]
    first = _drive(opens, steps, earliest, latest)
    if _NEVER in steps:
        return first
    waited, slack = Decimal(0), _NEVER
    for arrival, start, late in zip(first.arrivals, first.starts, first.lateness, strict=True):
        waited += start - arrival
        slack = min(slack, waited - late)
    delay = max(Decimal(0), min(slack, waited))
    # The delay makes no stop late, though its last digit might seem to.
    return _drive(first.departure + delay, steps, earliest, latest)._replace(
        lateness=first.lateness
    )


def _drive(
    departure: Decimal, steps: list[Decimal], earliest: list[Decimal], latest: list[Decimal | None]
) -> _Driven:
    driven, clock = _Driven(departure, [], [], []), departure
    for step, opens, closes in zip(steps, earliest, latest, strict=True):
        driven.arrivals.append(clock + step)
        driven.starts.append(clock := max(clock + step, opens))
        driven.lateness.append(-_NEVER if closes is None else clock - closes)
    return driven
