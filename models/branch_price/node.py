"""A part of the problem that the search has yet to rule out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...instances.values.arrays import Flags
from ...runtime.problem_data.data import Tour
from .certifying.steps import Turn, Witness
from .master.formulation import first_rows
from .master.program import Centre, WarmStart
from .master.rows import Row
from .pricing.neighbourhoods import Neighbourhoods
from .problem import Problem
from .routes import Routes

_ROW_BYTES = 1000  # rows are shared between nodes, so this is generous


@dataclass
class Node:
    """No solution in it that is cheaper than the cutoff costs under `bound` or leaves its arcs."""

    bound: float
    opened: Flags  # the depots that are open in all its solutions
    rules: list[Row]  # the formulation's and the branches', which define the node
    cuts: list[Row]
    packed_arcs: NDArray[np.uint8]
    routes: Routes  # to start its master with
    neighbourhoods: Neighbourhoods
    pool: Routes | None = None  # once they are enumerated: all the routes that it needs
    fixing_gap: float = math.inf  # the gap at which arcs were last fixed
    failed_pool: float = math.inf  # the size of the last pool that its MIP did not settle
    rounds: int = 0  # of subset rows
    idle_rounds: int = 0  # those of them that gained little
    # Only a search for a certificate keeps the way to a node, and what gives it its bound.
    trail: tuple[Turn, ...] = ()
    witness: Witness = field(default_factory=Witness)
    # These come from its last master or its parent's. They only save time; no checkpoint has them.
    warm_start: WarmStart | None = None
    centre: Centre | None = None
    exact_work: int = 0  # of the last exact labelling
    blind_splits: int = 0  # since then, for labellings that were too hard

    @classmethod
    def root(cls, problem: Problem, bound: float, start: Sequence[Tour]) -> "Node":
        opened, arcs = np.zeros(problem.m, np.bool_), np.packbits(problem.all_arcs(), axis=2)
        routes, neighbourhoods = Routes.of(problem.n, start), Neighbourhoods.nearest(problem.data)
        return cls(bound, opened, first_rows(problem), [], arcs, routes, neighbourhoods)

    def arcs(self) -> Flags:
        """Home × tail × head."""
        return np.unpackbits(self.packed_arcs, axis=2, count=self.routes.n + 1).view(np.bool_)

    def set_arcs(self, arcs: Flags) -> None:
        self.packed_arcs = np.packbits(arcs, axis=2)

    @property
    def bytes(self) -> int:
        pool = 0 if self.pool is None else self.pool.bytes
        rows = _ROW_BYTES * (len(self.rules) + len(self.cuts))
        arrays = self.packed_arcs.nbytes + self.neighbourhoods.members.nbytes
        return arrays + self.routes.bytes + pool + rows + len(self.witness.leaf)


def live_depots(problem: Problem, arcs: Flags) -> Flags:
    return np.asarray(problem.by_type(live_homes(arcs)).any(axis=0))


def live_homes(arcs: Flags) -> Flags:
    return np.asarray(arcs[:, -1].any(axis=1) & arcs[:, :, -1].any(axis=1))
