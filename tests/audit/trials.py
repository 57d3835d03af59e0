"""What both tiers share: the judgement of one run, and the settings that make a search cramped."""

import itertools
import random
from typing import NamedTuple
from unittest.mock import patch

from lrpbench.models.branch_price import constants
from lrpbench.runtime.run import Run

PRECISION = 1e-6  # as the manual states it


class Trial(NamedTuple):
    seed: int
    method: str
    proof: bool
    fault: str
    message: str
    seconds: float
    parts: frozenset  # of the search, which the run has reached

    @classmethod
    def of(cls, seed, method, result, truth, parts=()):
        proof, fault = result.status in ("optimal", "infeasible"), false_claim(result, truth)
        message = f"{result.status}: {result.message}"
        return cls(seed, method, proof, fault, message, result.seconds, frozenset(parts))


def false_claim(result, truth):
    if "fails the check" in result.message:
        return result.message
    if truth is None:
        return "" if result.cost is None else "a solution where there is none"
    if result.status == "infeasible":
        return f"false infeasible: the optimum is {truth!r}"
    if result.status == "optimal" and result.cost > truth * (1 + PRECISION):
        return f"false optimal {result.cost!r}: the optimum is {truth!r}"
    if result.status != "optimal" and (result.bound or 0) > truth * (1 + 1e-12):
        return f"bound {result.bound!r} above the optimum {truth!r}"
    if result.cost is not None and result.cost < truth * (1 - 1e-12):
        return f"cost {result.cost!r} below the optimum {truth!r}"
    return ""


def cramped(seed):
    """Settings under which `branch-price` must treat a small instance as it does a large one."""
    choices = {
        "FIRST_NEIGHBOURS": [1, 2, 3],
        "USUAL_NEIGHBOURS": [1, 3, 4],
        "MOST_BUCKETS": [1, 4, 512],
        "MOST_POOL": [-1, 10, 1000],
        "MIP_ROUTES": [0, 0, 10],
        "PATIENCE": [0, 2],
        "SHORT_ROUTE": [0, 99],
        "CHEAP_GAIN": [0.03, 2],
        "EARLY_BRANCH_GAIN": [0.1, 2],
        "FIRST_IMPROVEMENT": [0, 1200],
        "TABU_STEPS": [0, 5],
        "TAIL_GAIN": [0.03, 9],
        "BOUND_LOSS": [0.02, 0.5],
        "LIGHT_WORK": [0, 0, 1000],
        "NEW_LINKS": [2, 25],
    }
    draw = random.Random(seed)
    return patch.multiple(
        constants, **{name: draw.choice(values) for name, values in choices.items()}
    )


def stopped_after(looks):
    """A clock that runs out once it has been read so often, which is the same on any machine."""
    count = itertools.count()
    return patch.object(Run, "over", property(lambda _: next(count) >= looks))
