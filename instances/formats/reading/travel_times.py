"""How long a leg takes: by a matrix of times, by those beside the distances, or by a speed."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...errors import InputError, located
from ...instance import Instance
from ...questions import Remedy, ask, note
from ...values.distances import distances
from ...values.times import converted
from ..tables.matrix.legs import Matrix

_SLOWEST, _FASTEST = 3, 150  # km/h
_SAMPLE = 200  # sites, whose legs tell the usual speed
_A_UNIT = {"s": "a second", "min": "a minute", "h": "an hour", "d": "a day"}


class Travel(NamedTuple):
    """`beside` says that the times are to come from the file of the distances."""

    distances: Matrix | None
    times: Matrix | None
    beside: bool = False

    @classmethod
    def of(cls, distances: Matrix | None, times: Matrix | None, has_speed: bool) -> "Travel":
        if times or distances is None or distances.times is None:
            return cls(distances, times)
        if has_speed:
            note(f"{distances.source}: its times are not used, since a speed is given")
            return cls(distances, None)
        if isinstance(distances.times, Matrix):
            return cls(distances, distances.times._replace(source=distances.source), True)
        return cls(distances, None, True)


def with_times(instance: Instance, times: Matrix, stated_unit: str) -> Instance:
    """Times that name no unit are in the `stated_unit`, or else in the instance's."""
    unit = instance.time_unit
    matrix = converted(times.costs, times.unit or stated_unit or unit, unit)
    return replace(instance, time_matrix=matrix)


def with_times_beside(instance: Instance, matrix: Matrix, stated_unit: str) -> Instance:
    """A fault in them is an error only if some rule needs them."""
    try:
        with located(matrix.source):
            if not isinstance(matrix.times, Matrix):
                raise matrix.times or InputError("it has no times")
            timed = with_times(instance, matrix.times, stated_unit)
    except InputError as error:
        if instance.depends_on_time:
            raise
        note(f"{error}. Its times are left out, since no rule needs them")
        return instance
    # Where the distances are the times, every method can keep a limit on them.
    return instance if np.array_equal(timed.time_matrix, instance.matrix) else timed  # type: ignore[arg-type]


def ask_about_speed(instance: Instance, source: object) -> None:
    speed, km, unit = instance.limits.speed, instance.km_per_unit, instance.time_unit
    if not (km and unit and instance.depends_on_time):
        return
    answers = [Remedy("if that is their speed", {"speed": "50km/h"})]
    if instance.time_matrix is not None:
        speed, answers = _usual_speed(instance), []
    if not _SLOWEST <= (per_hour := converted(speed * km, "h", unit)) <= _FASTEST and speed:
        own = f", which is {speed * km:.4g} km {_A_UNIT[unit]}" if unit != "h" else ""
        text = f"{source}: vehicles drive at {per_hour:.4g} km/h{own}"
        ask(
            f"{text}. Are the units of the distances and the times right?", *answers, accept="speed"
        )


def _usual_speed(instance: Instance) -> float:
    """0 if no leg tells it."""
    assert instance.time_matrix is not None
    times = instance.time_matrix[:_SAMPLE, :_SAMPLE]
    if instance.matrix is not None:
        lengths = instance.matrix[:_SAMPLE, :_SAMPLE]
    else:
        points = np.array([(site.x, site.y) for site in instance.sites[:_SAMPLE]])
        lengths = distances(points, instance.distance)
    driven = (times > 0) & (lengths > 0) & (lengths < np.inf)
    return float(np.median(lengths[driven] / times[driven])) if driven.any() else 0.0
