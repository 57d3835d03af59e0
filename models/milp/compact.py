"""Solving a model that is written out in full, and reading routes back from its values."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, permutations, product, starmap
from typing import Any, Protocol

import pulp

from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.run import PRECISION, Run, SolverError
from ..incumbent import Incumbent
from ..proof import Finding
from ..solvers.adapter import solve_problem
from .fleet import FleetRows


class Compact(Protocol):
    problem: Any
    fleet: FleetRows | None

    def values_of(self, tours: Sequence[Tour]) -> dict[str, float]: ...

    def arcs_in(self, values: dict[str, float]) -> Iterable[tuple[int, int]]: ...

    def assigned(self, depot: int, customer: int) -> Any: ...

    def driven(self, tail: int, head: int) -> Any: ...

    def opened(self, depot: int) -> Any: ...

    def pin(self, node: int) -> None: ...


def solve_compact(
    model: Compact, data: ProblemData, incumbent: Incumbent, run: Run, root_bound: float = 0.0
) -> Finding:
    """The incumbent must be a solution of the model, so the solver must not contradict it."""
    bound = 0.0
    while True:
        answer = solve_problem(model.problem, model.values_of(incumbent.tours), run)
        bound = max(bound, answer.bound or 0)
        branched = answer.root_bound is not None
        run.count_nodes(answer.nodes, max(root_bound, answer.root_bound or 0) if branched else None)
        tours = tours_in(model, answer.values, data.n) if answer.values else []
        if answer.values and sum(len(stops) for _, stops in tours) != data.n:
            raise SolverError("the solver's values leave customers unserved")
        if not (faults := list(_rows_against(model, data, tours))):
            break
        for fault in faults:
            model.problem += fault
    claimed = (data.cost_of(tours) if tours else math.inf) if answer.finished else bound
    if incumbent.tours and claimed > incumbent.cost * (1 + PRECISION):
        claim = "a bound" if not answer.finished else "an optimum" if tours else "infeasibility"
        raise SolverError(f"{run.solver} claims {claim} that a checked solution refutes")
    if tours:
        incumbent.offer(tours)
    impossible = answer.finished and not tours
    return Finding(math.inf if impossible else bound, answer.finished, answer.message)


def _rows_against(model: Compact, data: ProblemData, tours: Sequence[Tour]) -> Iterator[Any]:
    """One for each fault that the model's rounded numbers have let through."""
    for day in data.days(tours):
        vehicle = model.fleet and model.fleet.types[data.homes.vehicle_type[day[0][0]]]
        driven = (vehicle or model).driven
        for _, stops in filter(data.too_heavy, day):
            yield pulp.lpSum(starmap(driven, permutations(stops, 2))) <= len(stops) - 2
        if data.too_long(*day):
            reloads = vehicle.reloads.along(day) if vehicle else []
            arcs = [*starmap(driven, pairwise(data.path(*day))), *reloads]
            yield pulp.lpSum(arcs) <= len(arcs) - 1
    for depots, customers in data.overloads(tours):
        if depots:
            served = starmap(model.assigned, product(depots, customers))
            yield pulp.lpSum(served) <= len(customers) - 1


def tours_in(model: Compact, values: dict[str, float], n: int) -> list[Tour]:
    """Follow the arcs out of each depot. Raises if they are not routes."""
    following = defaultdict(list)
    for tail, head in model.arcs_in(values):
        following[tail].append(head)
    tours: list[Tour] = []
    for depot in [node for node in following if node >= n]:
        for node in following[depot]:
            stops = []
            while node < n and len(following.get(node, ())) == 1:
                stops.append(node)
                node = following.pop(node)[0]
            if node != depot:
                raise SolverError("the solver's values are not routes")
            tours.append((depot - n, stops))
    if any(node < n for node in following):
        raise SolverError("the solver's values have a loop that passes no depot")
    return model.fleet.with_types(tours, values) if model.fleet else tours
