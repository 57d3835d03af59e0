"""Gives routes that were planned or repaired by themselves their supply routes."""

from dataclasses import replace

import numpy as np

from ...instances.checker import check
from ...instances.instance import Instance
from ...instances.solution import Solution
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Run


def second_echelon(instance: Instance) -> Instance:
    if not instance.plants:
        return instance
    return replace(instance, plants=(), supply_vehicle=None, supply_matrix=None)


def supplied(instance: Instance, solution: Solution | None) -> Solution | None:
    """It keeps supply routes of its own that fit. None if no feasible solution is found."""
    if solution is None or not instance.plants or check(instance, solution).ok:
        return solution
    from ...heuristics.two_echelon.planning import Planner

    if not check(second_echelon(instance), Solution(solution.routes)).ok:
        return None
    data = ProblemData.of(instance.at_largest_sizes())
    found = Planner(data, np.random.default_rng(0), Run()).with_supply(solution)
    return found if found and check(instance, found).ok else None
