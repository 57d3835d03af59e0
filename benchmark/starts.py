"""The solution that a user gives a run to begin from."""

from dataclasses import replace

from ..heuristics.completion import completed
from ..heuristics.vehicle_choice import with_cheapest_types
from ..instances import InputError, Instance, Solution, check
from ..instances.display import listed
from ..instances.errors import log
from ..instances.problem_data.data import ProblemData

# Further customers can mend a missing road or too few depots, but not these.
_BEYOND_MENDING: tuple[str, ...] = (
    "unknown",
    "repeated",
    "vehicle_capacity",
    "capacity",
    "vehicle",
)
_BEYOND_MENDING += ("capacities", "depots", "vehicle_types")


def usable_start(instance: Instance, start: Solution) -> Solution | None:
    """A feasible solution. One that only leaves customers out is completed, if that can be done."""
    start = _with_types(instance, Solution(start.routes))
    violations = check(instance, start).details
    missing = {str(violation.place) for violation in violations if violation.rule == "missing"}
    if faults := [v.text for v in violations if v.rule in _BEYOND_MENDING or not missing]:
        raise InputError(f"the starting solution is not feasible: {faults[0]}")
    if not missing:
        return start
    data = ProblemData.of(instance)
    tours = completed(data, data.tours(start))
    if tours is None or not check(instance, data.solution(tours)).ok:
        log.warning(
            "the start has no room for its %d missing customer(s); the search begins without it",
            len(missing),
        )
        return None
    named = listed(map(repr, sorted(missing)), 5)
    log.info("The start is completed with %d missing customer(s): %s.", len(missing), named)
    return data.solution(tours)


def _with_types(instance: Instance, start: Solution) -> Solution:
    """Routes that name no vehicle type get the cheapest that fit."""
    used = [route for route in start.routes if route.customers]
    free = [route.vehicle_type is None for route in used]
    if not instance.vehicle_types or not any(free):
        return start
    first = instance.vehicle_types[0].id
    named = Solution([replace(r, vehicle_type=r.vehicle_type or first) for r in start.routes])
    if any(violation.rule == "unknown" for violation in check(instance, named).details):
        return named  # whose fault is named next
    data = ProblemData.of(instance)
    tours = with_cheapest_types(data, data.tours(start), free)
    if tours is None:
        raise InputError("the starting solution is not feasible: no vehicle types fit its routes")
    return data.solution(tours)
