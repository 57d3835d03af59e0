"""What a user's method is given, whether it is a function or a program."""

import json
from typing import Any

import numpy as np

from ...instances import InputError
from ...instances.values.arrays import Floats
from ...runtime.problem_data.data import ProblemData
from ..methods import Settings

RUN_OPTIONS = ("seed", "time_limit", "iterations")


def cost_matrix(data: ProblemData) -> Floats:
    """The cost of each leg in the order of `Instance.sites`, depots first.

    It is that of all periods, at the instance's own cost per distance.
    """
    rate = data.instance.periods * data.instance.cost_per_distance
    cost = data.arcs.cost_at(rate) if data.instance.vehicle_types else data.cost
    return np.roll(cost, data.m, axis=(0, 1))


def storable(settings: Settings) -> dict[str, Any]:
    try:
        json.dumps(dict(settings), allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"settings must be numbers, text or lists of them: {error}") from None
    return dict(settings)
