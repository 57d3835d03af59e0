"""The master over a complete pool of routes, solved in whole numbers by HiGHS."""

import numpy as np

from ...incumbent import Incumbent
from .. import tuning
from ..routes import Routes
from .point import is_solution
from .program import Master


def bound_in_whole_numbers(
    master: Master, pool: Routes, incumbent: Incumbent, cutoff: float
) -> float:
    """It holds for the pool's solutions under the cutoff, whose best goes to the incumbent."""
    problem = master.problem
    whole = Master(problem, master.opened, master.live, 0.0, master.run)
    whole.program.fix_at_zero(np.array([0]))
    whole.add_routes(pool)
    whole.add_rows(master.rows)
    bound, values = whole.program.solve_whole(cutoff, tuning.MIP_NODES, master.run)
    if values is not None:
        tours = whole.routes[values[1 + problem.m :] > 0.5].tours()
        if is_solution(problem, tours):
            incumbent.offer(tours)
    return bound
