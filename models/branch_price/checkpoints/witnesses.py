"""What a certificate needs of a saved search. Nodes share most steps, so these stand apart."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ..certifying.steps import Turn, Witness
from ..node import Node


def witnesses_record(nodes: Sequence[Node], closed: Sequence[Witness]) -> dict[str, Any]:
    steps = dict[bytes, int]()

    def number(step: bytes) -> int:
        return steps.setdefault(step, len(steps))

    def way(trail: Sequence[Turn]) -> list[int]:
        return [2 * number(turn.step) + turn.side for turn in trail]

    witnesses = [*(node.witness for node in nodes), *closed]
    return {
        "trails": [way(node.trail) for node in nodes],
        "leaves": [[own.bound, way(own.trail), number(own.leaf)] for own in witnesses],
        "sizes": list(map(len, steps)),
        "steps": np.frombuffer(b"".join(steps), np.uint8),
    }


def take_witnesses(record: Mapping[str, Any], nodes: Sequence[Node]) -> list[Witness]:
    """The nodes get their own, and those of the closed ones are returned."""
    whole = np.asarray(record["steps"], np.uint8).tobytes()
    steps = [whole[first:end] for first, end in pairwise(accumulate(record["sizes"], initial=0))]

    def trail(way: Sequence[int]) -> tuple[Turn, ...]:
        return tuple(Turn(steps[turn // 2], turn % 2) for turn in way)

    witnesses = [
        Witness(float(bound), trail(way), steps[leaf]) for bound, way, leaf in record["leaves"]
    ]
    for node, way, witness in zip(nodes, record["trails"], witnesses[: len(nodes)], strict=True):
        node.trail, node.witness = trail(way), witness
    return witnesses[len(nodes) :]
