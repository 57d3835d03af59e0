"""The solution that a user gives a run to begin from."""

import logging

from ..heuristics.completion import completed
from ..instances import InputError, Instance, Solution, check
from ..instances.checker import Audit
from ..instances.problem_data.arrays import Arrays


def usable_start(instance: Instance, start: Solution) -> Solution | None:
    """A feasible solution. One that only leaves customers out is completed, if that can be done."""
    start, audit = Solution(start.routes), Audit(instance)
    violations = check(instance, start).violations
    missing = {c.id for c in instance.customers} - {c for r in start.routes for c in r.customers}
    if missing:
        # Further customers can mend a missing road or too few depots, but not these.
        faults = (*audit.visit_violations(start), *audit.capacity_violations(start))
        violations = tuple(fault for fault in faults if not fault.endswith("no route visits it"))
    if violations:
        raise InputError(f"the starting solution is not feasible: {violations[0]}")
    if not missing:
        return start
    arrays, log = Arrays.of(instance), logging.getLogger("lrpbench")
    tours = completed(arrays, arrays.tours(start))
    if tours is None or not check(instance, arrays.solution(tours)).ok:
        log.warning(
            "the start has no room for its %d missing customer(s); the search begins without it",
            len(missing),
        )
        return None
    named = ", ".join(map(repr, sorted(missing)[:5])) + ", …" * (len(missing) > 5)
    log.info("The start is completed with %d missing customer(s): %s.", len(missing), named)
    return arrays.solution(tours)
