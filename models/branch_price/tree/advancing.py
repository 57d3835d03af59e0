"""The work on one node. It depends on nothing but its arguments, so any machine can do it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....runtime.problem_data.data import Tour
from ....runtime.run import Run
from ...incumbent import Incumbent
from ..columns.generation import Generation
from ..node import Node
from ..pricing.pricer import OutOfTimeError, Pricer, SlowLabellingError, TooHardError
from ..problem import Problem
from .bounding import Bounding
from .improving import Favoured, favoured_by


class Advanced(NamedTuple):
    """`successors` take the node's place, and may be the node itself.

    It has none either if it is `given_up`, which says why. `tours` are the best that are known.
    """

    node: Node
    successors: Sequence[Node]
    given_up: str = ""
    slow: bool = False
    solves: int = 0
    favoured: Favoured | None = None
    tours: Sequence[Tour] = ()


class Allowance(NamedTuple):
    """For a node's labellings, and for a pool."""

    memory: float
    patience: float
    may_enumerate: bool


def advance(
    run: Run,
    problem: Problem,
    node: Node,
    pricer: Pricer,
    incumbent: Incumbent,
    rival: Callable[[], float],
    may_enumerate: bool,
) -> Advanced:
    try:
        generation = Generation(problem, node, pricer, incumbent, run)
        successors = Bounding(generation, may_enumerate).advance(rival)
        solves, favoured = generation.master.solves, favoured_by(generation)
        return Advanced(node, successors, solves=solves, favoured=favoured)
    except (OutOfTimeError, SlowLabellingError) as stop:
        return Advanced(node, [node], slow=isinstance(stop, SlowLabellingError))
    except TooHardError as reason:
        return Advanced(node, [], str(reason))


def advance_apart(
    run: Run,
    problem: Problem,
    node: Node,
    tours: Sequence[Tour],
    rival: float,
    allowance: Allowance,
) -> Advanced:
    """On a worker, which hears of no better solution and no other node until it has ended."""
    incumbent = Incumbent(problem.data, lambda *_: None)
    incumbent.certifying = problem.certifying
    if tours:
        incumbent.offer(tours)
    pricer = Pricer(problem, allowance.memory, run, allowance.patience)
    done = advance(run, problem, node, pricer, incumbent, lambda: rival, allowance.may_enumerate)
    return done._replace(tours=incumbent.tours)
