"""What all forms of matrix share: the meaning of a cell, and of the cells that are left out."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ....errors import log
from ....problem_data.data import Flags, Floats
from ....values.validation import finite
from ..cells import Numbers, is_blank
from .labels import SiteLabels

NO_ROAD = "inf"
INFINITE = frozenset([NO_ROAD, "+inf", "infinity", "∞"])
NOT_GIVEN = frozenset(["na", "n/a", "nan", "null", "none", "-", "–", "—"])


class Matrix(NamedTuple):
    """Depots first, and infinite where there is no road. The unit is empty if it is not known."""

    costs: Floats
    unit: str = ""


@dataclass
class Legs:
    """In the order of the labels. `costs` is NaN where none is given; `empty` may be slips."""

    costs: Floats
    empty: Flags
    notes: list[str] = field(default_factory=list)
    unit: str = ""


def cost_in(cell: Any, numbers: Numbers) -> float:
    word = cell.strip().casefold() if isinstance(cell, str) else None
    if is_blank(cell) or word in NOT_GIVEN:
        return math.nan
    if word in INFINITE or (isinstance(cell, float) and cell == math.inf):
        return math.inf
    return finite(numbers.read(cell, "cost"), "cost")


def drivable(is_depot: Flags) -> Flags:
    """No route stays in one place or drives between depots."""
    return ~(is_depot[:, None] & is_depot) & ~np.eye(len(is_depot), dtype=np.bool_)


def finished(legs: Legs, labels: SiteLabels, where: object) -> Matrix:
    costs, used = legs.costs, drivable(labels.is_depot)
    unknown, empty = np.isnan(costs), legs.empty & used
    costs[unknown] = np.where(used[unknown], math.inf, 0)
    if empty.any():
        start, end = map(labels.name, np.argwhere(empty)[0])
        legs.notes.append(
            f"{empty.sum()} empty cell(s) are read as no road, the first from {start} to {end}; "
            "write inf where that is meant"
        )
    for note in legs.notes:
        log.warning("%s: %s", where, note)
    order = np.argsort(~labels.is_depot, kind="stable")
    return Matrix(costs if (np.diff(order) == 1).all() else costs[np.ix_(order, order)], legs.unit)
