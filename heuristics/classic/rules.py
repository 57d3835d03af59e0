"""The thesis's formulas for scores and pheromone."""

import numpy as np

from ...instances.values.arrays import Floats
from ...runtime.kernels.compiled import entry, inline
from ...runtime.problem_data.data import ProblemData
from .parameters import Rule

FIRST_PHEROMONE = 0.01
_LEAST_SCORE = 1e-300  # an allowed option must keep a chance when its score underflows


def least_cost(data: ProblemData) -> float:
    """Stands in for a cost or saving of 0 or less, which the thesis's formulas cannot take."""
    return 1e-9 * float(max(data.cost.max(), data.opening_cost.max())) or 1.0


def depots_to_select(data: ProblemData, extra: int) -> int:
    """Equation 26, with the mean capacity where the thesis prints the total."""
    total = sum(data.stated_capacity.tolist())
    needed = int(np.ceil(round(data.stated_demand * data.m / total, 9))) if total else 0
    return min(data.m, needed + extra)


@entry
def deposit(worst: float, best_so_far: float, iteration_best: float) -> float:
    """Δ of the global updates (equations 41, 43 and 45)."""
    return ((worst - best_so_far) + (worst - iteration_best)) / worst if worst else 0.0


def update_globally(pheromone: Floats, deposits: Floats, rule: Rule) -> None:
    """Equations 42 and 44."""
    pheromone *= 1 - rule.evaporation
    pheromone += rule.evaporation * deposits


@inline
def updated_locally(pheromone: float, first: float, rule: Rule) -> float:
    """Equations 30, 35 and 39."""
    return (1 - rule.evaporation) * pheromone + rule.evaporation * first


@entry
def score(pheromone: float, attractiveness: float, rule: Rule) -> float:
    return float(min(max(pheromone * attractiveness**rule.exponent, _LEAST_SCORE), 1e300))
