"""What a user's method is given, whether it is a function or a program."""

import json
from typing import Any

import numpy as np

from ...instances import InputError, Instance
from ...instances.values.arrays import Floats
from ...runtime.problem_data.arcs import ArcData, Rates
from ..methods import Settings

RUN_OPTIONS = ("seed", "time_limit", "iterations")


def cost_matrix(instance: Instance) -> Floats:
    """The cost of each leg in the order of `Instance.sites`, depots first.

    It is that of all periods, at the instance's own cost per distance.
    """
    rates = Rates(instance.periods * instance.cost_per_distance)
    return np.roll(ArcData.of(instance, False).cost_at(rates), len(instance.depots), axis=(0, 1))


def storable(settings: Settings) -> dict[str, Any]:
    try:
        json.dumps(dict(settings), allow_nan=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"settings must be numbers, text or lists of them: {error}") from None
    return dict(settings)
