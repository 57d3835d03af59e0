"""What all forms of matrix share: the meaning of a cell, and of the cells that are left out."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ....questions import ask, describe, note
from ....values.arrays import Flags, Floats
from ....values.units import MEASURES, words_in
from ....values.validation import finite
from ..cells import is_blank
from ..columns.heading import heading_of
from .labels import SiteLabels

NO_ROAD = "inf"
INFINITE = frozenset([NO_ROAD, "+inf", "infinity", "∞"])
NOT_GIVEN = frozenset(["na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—"])


class Matrix(NamedTuple):
    """Depots first, and infinite where there is no road. The unit is empty if it is not known.

    `times` are those that came beside the distances, or else why they cannot be read.
    """

    costs: Floats
    unit: str = ""
    times: "Matrix | InputError | None" = None
    source: object = None
    priced: bool = False  # whether it holds money


@dataclass
class Legs:
    """In the order of the labels. `costs` is NaN where none is given; `empty` may be slips.

    `told` says where the numbers stand in the file.
    """

    costs: Floats
    empty: Flags
    notes: list[str] = field(default_factory=list)
    unit: str = ""
    times: "Legs | InputError | None" = None
    told: str = "a square"
    priced: bool = False


def unit_of_matrix(heading: Any, times: bool) -> str:
    kind, unit = "time" if times else "length", heading_of(heading).unit
    if unit.kind == kind and unit.scale == 1:
        return unit.name
    words = words_in(heading[:100]) if isinstance(heading, str) and not unit.per else []
    return next((MEASURES[w].name for w in words if w in MEASURES and MEASURES[w].kind == kind), "")


def cost_in(cell: Any, read: Callable[[Any, str], Any]) -> float:
    word = cell.strip().casefold() if isinstance(cell, str) else None
    if is_blank(cell) or word in NOT_GIVEN:
        return math.nan
    if word in INFINITE or (isinstance(cell, float) and cell == math.inf):
        return math.inf
    return finite(read(cell, "cost"), "cost")


def drivable(is_depot: Flags) -> Flags:
    """No route stays in one place or drives between depots."""
    return ~(is_depot[:, None] & is_depot) & ~np.eye(len(is_depot), dtype=np.bool_)


def finished(legs: Legs, labels: SiteLabels, where: object, times: bool) -> Matrix:
    used = drivable(labels.is_depot)
    if (empty := legs.empty & used).any():
        start, end = map(labels.name, divmod(int(empty.argmax()), len(empty)))
        legs.notes.append(
            f"{empty.sum()} empty cell(s) are read as no road, the first from {start} to {end}; "
            "n/a and a dash count as empty"
        )
    if not legs.costs.any(where=used):
        ask(f"{where}: the matrix is all zeros, as if all sites were one.", accept="zero-legs")
    beside, told = legs.times, [_told(legs, "times" if times else "distances")]
    if isinstance(beside, Legs):
        told.append(_told(beside, "times"))
    describe(f"{where}: {'; '.join(told)}")
    for line in legs.notes:
        note(f"{where}: {line}")
    own = Matrix(_ordered(beside, labels), beside.unit) if isinstance(beside, Legs) else beside
    return Matrix(_ordered(legs, labels), legs.unit, own, where, legs.priced)


def _told(legs: Legs, what: str) -> str:
    return f"{legs.told} as {what}" + (f" ({legs.unit})" if legs.unit else "")


def _ordered(legs: Legs, labels: SiteLabels) -> Floats:
    costs, unknown = legs.costs, np.isnan(legs.costs)
    if unknown.any():
        costs[unknown] = np.where(drivable(labels.is_depot)[unknown], math.inf, 0)
    order = np.argsort(~labels.is_depot, kind="stable")
    return costs if (np.diff(order) == 1).all() else costs[np.ix_(order, order)]
