"""Nodes share most of their rows and steps, but one that returns from a worker has copies.

A large tree would keep thirty times as many rows, in memory and in each of its checkpoints.
"""

from collections.abc import Iterable
from weakref import WeakValueDictionary

import numpy as np

from ..certifying.steps import Turn
from ..master.rows import Row
from ..node import Node


class Originals:
    def __init__(self) -> None:
        self._rows, self._turns = WeakValueDictionary[object, Row](), dict[Turn, Turn]()

    def restore(self, node: Node) -> None:
        """Each copy gives way to the first that was seen."""
        node.rules, node.cuts = self._first(node.rules), self._first(node.cuts)
        if start := node.warm_start:
            node.warm_start = start._replace(tight_rows=frozenset(self._first(start.tight_rows)))
        if centre := node.centre:
            node.centre = centre._replace(rows=self._first(centre.rows))
        node.trail = self._way(node.trail)
        node.witness = node.witness._replace(trail=self._way(node.witness.trail))

    def _first(self, rows: Iterable[Row]) -> list[Row]:
        return [self._rows.setdefault(_content(row), row) for row in rows]

    def _way(self, trail: Iterable[Turn]) -> tuple[Turn, ...]:
        return tuple(self._turns.setdefault(turn, turn) for turn in trail)


def _content(row: Row) -> tuple[object, ...]:
    fields = vars(row).values()
    return type(row), *((f.dtype, f.tobytes()) if isinstance(f, np.ndarray) else f for f in fields)
