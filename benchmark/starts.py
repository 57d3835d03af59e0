"""The solution that a user gives a run to begin from."""

import logging
from dataclasses import replace

from ..heuristics import repair
from ..heuristics.completion import completed
from ..heuristics.vehicle_choice import with_cheapest_types
from ..instances import InputError, Instance, Solution, check
from ..instances.display import listed
from ..instances.errors import log
from ..instances.instance import NETWORK
from ..runtime.problem_data.data import ProblemData
from .methods.network.repairing import repaired_network
from .methods.supplying import second_echelon, supplied

_SLIPS = ("unknown", "repeated")  # which no change of scenario explains
# Further customers can mend a missing road or too few depots, but not these.
_BEYOND_COMPLETING = {"vehicle_capacity", "capacity", "vehicle", "capacities"}
_BEYOND_COMPLETING |= {"depots", "vehicle_types"}
_OF_SUPPLY = ("supply_routes", "supply_vehicle", "supply_matrix", "plants")


def usable_start(instance: Instance, start: Solution, repairing: bool = False) -> Solution | None:
    """A feasible solution, if one can be made of it.

    One that only leaves customers out is completed. One that breaks a rule is refused, unless
    `repairing`. With days or sizes, leaving a customer out counts as breaking a rule.
    """
    if instance.plants:
        return _with_plants(instance, start.bare(), repairing)
    if instance.features & NETWORK:
        return _of_a_network(instance, Solution(start.routes), repairing)
    start = _with_types(instance, Solution(start.routes))
    violations = check(instance, start).details
    missing = {str(violation.place) for violation in violations if violation.rule == "missing"}
    for slip in (violation for violation in violations if violation.rule in _SLIPS):
        raise InputError(f"the starting solution is not feasible: {slip.text}")
    if faults := [v.text for v in violations if v.rule in _BEYOND_COMPLETING or not missing]:
        if not repairing:
            raise InputError(
                f"the starting solution is not feasible: {faults[0]}. Only aco-ils repairs a start"
            )
        return _repaired_and_told(instance, start, faults)
    if not missing:
        return start
    data = ProblemData.of(instance)
    tours = completed(data, data.tours(start))
    if tours is not None and check(instance, data.solution(tours)).ok:
        named = listed(map(repr, sorted(missing)), 5)
        log.info("The start is completed with %d missing customer(s): %s.", len(missing), named)
        return data.solution(tours)
    if repairing and (faults := [v.text for v in violations if v.rule != "missing"]):
        return _repaired_and_told(instance, start, faults)
    log.warning(
        "the start has no room for its %d missing customer(s); the search begins without it",
        len(missing),
    )
    return None


def _with_plants(instance: Instance, start: Solution, repairing: bool) -> Solution | None:
    """One without supply routes is given some."""
    faults = [own for own in check(instance, start).details if own.rule in _OF_SUPPLY]
    if faults and start.supply_routes and not repairing:
        raise InputError(f"the starting solution is not feasible: {faults[0].text}")
    routes = usable_start(second_echelon(instance), Solution(start.routes), repairing)
    found = supplied(instance, routes and replace(routes, supply_routes=start.supply_routes))
    if routes and not found:
        log.warning("no supply routes are found for the start, so the search begins without it")
    elif found and found.supply_routes != start.supply_routes:
        log.info("The start is given supply routes that fit its loads.")
    return found


def _of_a_network(instance: Instance, start: Solution, repairing: bool) -> Solution | None:
    violations = check(instance, start).details
    for fault in (own for own in violations if own.rule in _SLIPS or not repairing):
        raise InputError(f"the starting solution is not feasible: {fault.text}")
    faults = [violation.text for violation in violations]
    return _repaired_and_told(instance, start, faults) if faults else start


def repaired(instance: Instance, start: Solution) -> Solution | None:
    """As much of it as keeps the rules, with each other customer put where it costs least."""
    verdict = check(instance, start)
    if any(violation.rule in _SLIPS for violation in verdict.details):
        return None
    if instance.plants and verdict.ok:
        return start
    if instance.plants:
        return supplied(instance, repaired(second_echelon(instance), Solution(start.routes)))
    if instance.features & NETWORK:
        return repaired_network(instance, start)
    return repair.repaired(instance, start)


def _repaired_and_told(instance: Instance, start: Solution, faults: list[str]) -> Solution | None:
    found = repaired(instance, start)
    more = f" (and {len(faults) - 1} more)" if len(faults) > 1 else ""
    outcome = (
        "It is repaired" if found else "It cannot be repaired, so the search begins without it"
    )
    level = logging.INFO if found else logging.WARNING
    log.log(level, "the start is not feasible here: %s%s. %s", faults[0], more, outcome)
    return found


def _with_types(instance: Instance, start: Solution) -> Solution:
    """Routes that name no vehicle type get the cheapest that fit, or else the largest."""
    used = [route for route in start.routes if route.customers]
    free = [route.vehicle_type is None for route in used]
    if not instance.vehicle_types or not any(free):
        return start
    largest = max(instance.vehicle_types, key=lambda kind: kind.capacity).id
    named = Solution([replace(r, vehicle_type=r.vehicle_type or largest) for r in start.routes])
    if any(violation.rule == "unknown" for violation in check(instance, named).details):
        return named  # whose fault is named next
    data = ProblemData.of(instance)
    tours = with_cheapest_types(data, data.tours(start), free)
    return named if tours is None else data.solution(tours)
