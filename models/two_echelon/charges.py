"""A bound on the first echelon's cost that is linear in the open depots, and so joins the rents."""

import math
from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Flags, Floats
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Run
from ..solvers.linear_program import LinearProgram
from .listing import fewest_trucks, plant_choices

_AIM = 0.9  # the weight of the sets that have been cheap, beside that of all sets


class Charges(NamedTuple):
    base: float
    by_depot: Floats


def fitted_charges(sets: Flags, floors: Floats, aims: list[Flags]) -> Charges:
    """The highest at the mean of the `aims`, under the `floors` of all `sets`."""
    aim = sets.mean(axis=0)
    aim = _AIM * np.mean(aims, axis=0) + (1 - _AIM) * aim if aims else aim
    scale, free = floors.max() or 1.0, np.r_[True, ~sets.all(axis=0)]
    program = LinearProgram(-np.r_[1, aim], np.zeros(len(free)), free.astype(float))
    table = np.c_[np.ones(len(sets)), sets]
    program.add_dense_rows(table, np.full(len(sets), -math.inf), floors / scale)
    program.solve(Run())
    by_depot = scale * program.optimum().values[1:].clip(0)
    # By our own sum, so that the solver's error cannot matter.
    return Charges(float((floors - sets @ by_depot).min()), by_depot)


def rough_charges(data: ProblemData, live: Flags, most: float) -> Charges:
    """For any number of depots: each is entered once, and each truck must get home."""
    supply = data.supply
    assert supply
    legs = supply.cost + np.diag(np.full(len(supply.cost), math.inf))
    legs = legs[np.r_[live, np.ones(len(supply.capacity), np.bool_)]]
    home = supply.vehicle_cost + legs[: live.sum(), data.m :].min()
    rent = min(rent for rent, _ in plant_choices(supply))
    return Charges(rent + fewest_trucks(supply) * home, legs[:, : data.m].min(axis=0).clip(0, most))
