"""Functions that each reach some kernels with a toy, so that two processes can compile them."""

import numpy as np

from ...runtime.kernels.compiled import compile_for
from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Run
from .. import giant_tour
from .colonies.pheromones import Colonies
from .evolution.crossover import cross, new_crossover
from .geometry import Geometry
from .ils.annealing import anneal
from .ils.local_search import LocalSearch, current_tour
from .long_routes.intra_route import new_tour
from .long_routes.lin_kernighan import iterate
from .parameters import TunedParameters


def _local_search(toy: ProblemData) -> LocalSearch:
    return LocalSearch(Geometry.of(toy), TunedParameters(), Run())


def annealing(toy: ProblemData) -> None:
    """It takes as long as all the others together."""
    compile_for(anneal, _local_search(toy).state, 0, 1.0, 1.0, 0.0)


def long_routes(toy: ProblemData) -> None:
    if toy.reversible:
        iterate(new_tour(Geometry.of(toy), np.arange(toy.n), np.zeros(1, np.uint64), Run()), 1, 0.0)


def ants(toy: ProblemData) -> None:
    generator = np.random.default_rng(0)
    Colonies(Geometry.of(toy), TunedParameters(), generator, lambda giant, _: giant).propose()


def whole_solutions(toy: ProblemData) -> None:
    local_search = _local_search(toy)
    giant = giant_tour.joined([(j, range(j, toy.n, toy.m)) for j in range(toy.m)], toy.n)
    if toy.rules.limits_anything:
        local_search.by_insertion(giant, 0)
    search = local_search.prepared(giant, 0)
    cross(search, new_crossover(toy), giant, giant, 2, 0)
    current_tour(search)


KERNEL_GROUPS = annealing, long_routes, ants, whole_solutions
