"""Calls every kernel, since the search solves a small instance before it has needed them all."""

import numpy as np

from ...runtime.problem_data.data import ProblemData
from ...runtime.run import Run
from ..incumbent import Incumbent
from .columns.generation import Generation
from .cuts.capacity import least_entered_first, rounded_capacity
from .cuts.subset_rows import subset_rows
from .master.rows import RowTable, SubsetRow
from .node import Node
from .pricing.arcs import cheapest_tails
from .pricing.pricer import Pricer
from .pricing.tabu import routes_near
from .problem import Problem
from .tree.shrinking import fix_arcs


def reach_every_kernel(data: ProblemData) -> None:
    problem, run = Problem(data), Run()
    node, pricer = Node.root(problem, 0.0, []), Pricer(problem, 1e7, run)
    generation = Generation(problem, node, pricer, Incumbent.of_run(data, run), run)
    generation.converge()
    point = generation.master.point()
    _ = *rounded_capacity(point), *subset_rows(point, "all", 1)
    row = SubsetRow("subset_row", -1, np.zeros(data.m), np.arange(3), None)
    RowTable(problem, [row]).subset_prices(np.ones(1))
    generation.prices.reduced_costs(point.routes, problem)
    fix_arcs(generation, np.ones(problem.homes), enumerating=True)
    routes_near(problem, generation.prices, point.routes)
    least_entered_first(point.flow(), np.ones(data.n))
    cheapest_tails(np.zeros((3, 3)), 2)
