"""The arcs into each vertex that a labelling tries, from the cheapest on."""

import math

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.compiled import entry


def cheapest_tails(cost: Floats, most: int) -> tuple[Ints, Ints]:
    """The depot always comes first, so that a thinned graph still has all short routes."""
    if most < len(cost):
        tails, degree = np.empty(cost.shape, np.int64), np.empty(len(cost), np.int64)
        _pick_cheapest(cost, most, tails, degree)
        return tails, degree
    order = cost.copy()
    order[:, -1] = -math.inf
    return np.argsort(order, axis=1), (order < math.inf).sum(axis=1)


@entry
def _pick_cheapest(cost: Floats, most: int, tails: Ints, degree: Ints) -> None:
    """Sorting all arcs would take as long as the quick labelling that follows."""
    depot = len(cost) - 1
    for head in range(depot + 1):
        own, picked, room, count = cost[head], tails[head], most if head < depot else depot + 1, 1
        picked[0], worst = depot, math.inf
        for tail in range(depot):
            if own[tail] < worst:
                place = min(count, room - 1)
                count = place + 1
                while place > 1 and own[picked[place - 1]] > own[tail]:
                    picked[place], place = picked[place - 1], place - 1
                picked[place] = tail
                if count == room:
                    worst = own[picked[room - 1]]
        degree[head] = count
