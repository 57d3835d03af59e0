"""From the witnesses of all nodes to a certificate's tree."""

from collections.abc import Iterator, Sequence
from typing import Any

from ....runtime.run import Derivation
from ...incumbent import Incumbent
from ..problem import Problem
from .steps import Witness, unpacked

_SLACK = 2e-8  # of the goal, so that the checker drops every arc that the search has dropped


def derivation(problem: Problem, witnesses: Sequence[Witness], incumbent: Incumbent) -> Derivation:
    """Every solution under the cutoff lies in a node that has one of the witnesses."""
    goal = min(incumbent.cutoff, problem.dearest, *(witness.bound for witness in witnesses))
    goal -= min(_SLACK * goal, incumbent.step / 20 or goal)
    return Derivation(max(0.0, goal), problem.unit, lambda: _steps(problem, witnesses))


def _steps(problem: Problem, witnesses: Sequence[Witness]) -> Iterator[Any]:
    """In preorder. A witness that stands on the way to others makes them needless."""
    waiting = [(0, witnesses)]
    while waiting:
        depth, group = waiting.pop()
        if here := [witness for witness in group if len(witness.trail) == depth]:
            leaf = max(here).leaf
            yield unpacked(leaf) if leaf else unpriced_leaf(problem.n, problem.m)
        elif group:
            yield (step := unpacked(group[0].trail[depth].step))
            sides = (1, 0) if step["step"] == "branch" else (0,)
            waiting += [(depth + 1, [w for w in group if w.trail[depth].side == s]) for s in sides]


def unpriced_leaf(n: int, m: int) -> dict[str, Any]:
    return {"step": "leaf", "visits": [0] * n, "rooms": [0] * m, "rows": [], "neighbours": [[]] * n}
