"""The solution that a user gives a run to begin from."""

from ..heuristics.completion import completed
from ..instances import InputError, Instance, Solution, check
from ..instances.display import listed
from ..instances.errors import log
from ..instances.problem_data.data import ProblemData

# Further customers can mend a missing road or too few depots, but not these.
_BEYOND_MENDING = ("unknown", "repeated", "vehicle_capacity", "capacity", "vehicle")


def usable_start(instance: Instance, start: Solution) -> Solution | None:
    """A feasible solution. One that only leaves customers out is completed, if that can be done."""
    start = Solution(start.routes)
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
