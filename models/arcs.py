"""From a solver's chosen arcs back to routes."""

from collections import defaultdict
from collections.abc import Iterable

from ..instances.arrays import Arrays, Tour
from ..instances.run import Outcome, SolverError
from .bounds import Incumbent
from .solvers.answer import Answer


def tours_along(arcs: Iterable[tuple[int, int]], n: int) -> list[Tour]:
    """Follow the arcs out of each depot. Raises if they are not routes that visit everyone once."""
    following = defaultdict(list)
    for tail, head in arcs:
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
    if sum(len(stops) for _, stops in tours) != n:
        raise SolverError("the solver's values leave customers unserved")
    return tours


def conclude(
    arrays: Arrays,
    incumbent: Incumbent,
    answer: Answer,
    arcs: Iterable[tuple[int, int]],
    bound: float,
) -> Outcome:
    """Set a solver's answer against the start, which it must not contradict."""
    tours = tours_along(arcs, arrays.n) if answer.values else None
    cost = arrays.cost_of(tours) if tours else float("inf")
    if answer.finished and cost > incumbent.cost * (1 + 1e-6):
        raise SolverError("the solver claims a proof that the starting solution refutes")
    if tours:
        incumbent.offer(tours)
    return incumbent.outcome(bound, answer.finished, answer.message)
