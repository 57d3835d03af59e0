"""Every cut of this formulation says how often routes must enter a set of customers."""

from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Flags, Floats
from .formulation import DepotIndexed, LinearRow, row

ALL_LAYERS = -1


class Cut(NamedTuple):
    """The routes of `layer` enter `members` at least `constant` + `shares`·z times.

    `shares` is per customer, or per layer and customer in a cut on all layers. In a `multistar`
    cut, the stops just before and after the set take their shares of a vehicle too.
    """

    family: str
    layer: int
    members: Flags
    shares: Floats | float = 0.0
    constant: float = 0


def as_row(model: DepotIndexed, cut: Cut) -> LinearRow:
    """Over the edges that cross the set's boundary or those inside it, whichever are fewer."""
    members, shares, everywhere = np.append(cut.members, False), np.ravel(cut.shares), cut.layer < 0
    tail, head = members[model.tail], members[model.head]
    own = (model.layer == cut.layer) | everywhere
    inside, crossing = model.x[own & tail & head], own & (tail != head)
    assigned, size = model.z.ravel() if everywhere else model.z[cut.layer], int(members.sum())
    if cut.family == "multistar":
        outer_end = np.where(tail, model.head, model.tail)[crossing]
        edges = (model.x[crossing], 1 - 2 * np.append(shares, 0)[outer_end])
        return row(cut.family, 0, np.inf, edges, (assigned, -2 * shares * cut.members))
    if crossing.sum() < len(inside) + size * (not everywhere):
        terms = (model.x[crossing], 1), (assigned, -2 * shares)
        return row(cut.family, 2 * cut.constant, np.inf, *terms)
    if everywhere:
        return row(cut.family, -np.inf, size - cut.constant, (inside, 1), (assigned, shares))
    return row(cut.family, -np.inf, -cut.constant, (inside, 1), (assigned, shares - cut.members))
