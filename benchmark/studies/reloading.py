"""What a study's `today` and `best` would be if vehicles ran several trips."""

import math
from collections.abc import Iterator, Sequence
from itertools import permutations

from ...heuristics.vehicle_choice import route_cost
from ...instances import Depot, Instance, Solution, VehicleType, with_limits
from ...instances.values.times import SECONDS
from ...runtime.problem_data.data import ProblemData

MOST_TRIPS = 3
_RELOAD_SECONDS, _RELOAD_SHARE = 1800, 1 / 16  # the second is of a shift, for times with no unit
_TRIED = 20  # of a depot's routes, the quickest


def with_trips(instance: Instance, plans: Sequence[Solution]) -> Instance | None:
    """None unless vehicles have a shift, into which two routes of some plan would fit."""
    if not instance.has_fleet or (shift := _longest_shift(instance)) is None:
        return None
    unit, reload = SECONDS.get(instance.time_unit), None
    if not any(vehicle.reload_time for vehicle in instance.fleet):
        reload = _RELOAD_SECONDS / unit if unit else float(f"{_RELOAD_SHARE * shift:.2g}")
    reloading = with_limits(instance, max_trips=MOST_TRIPS, reload_time=reload)
    for name, day in reloading.by_day.items():
        data = ProblemData.of(day.at_largest_sizes())
        own = (Solution([route for route in plan.routes if route.day == name]) for plan in plans)
        if any(any(_pairs_that_fit(data, plan)) for plan in own):
            return reloading
    return None


def _longest_shift(instance: Instance) -> float | None:
    limits = instance.limits.max_route_duration, *(t.max_route_duration for t in instance.fleet)
    if any(limits):
        return max(filter(None, limits))
    parts: list[Depot | VehicleType] = [*instance.depots, *instance.fleet]
    hours = [(own.earliest or 0, own.latest) for own in parts]
    return max((end - start for start, end in hours if end is not None), default=None)


def _pairs_that_fit(data: ProblemData, plan: Solution) -> Iterator[bool]:
    """The vehicle of the first route drives both."""
    times, tours = data.arcs.durations(math.inf, data.types[0].pace).on_arcs(), data.tours(plan)
    tours.sort(key=lambda tour: times[data.path(tour)[:-1], data.path(tour)[1:]].sum())
    for depot in {data.depot_of(home) for home, _ in tours}:
        own = [tour for tour in tours if data.depot_of(tour[0]) == depot][:_TRIED]
        for (home, one), (_, two) in permutations(own, 2):
            for day in (data.day_of(home, [one, two]), data.day_of(home, [two, one])):
                yield route_cost(data, *day) < math.inf
