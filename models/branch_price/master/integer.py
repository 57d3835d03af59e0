"""The master over a complete pool of routes, solved in integers by HiGHS."""

import numpy as np

from ...incumbent import Incumbent
from .. import constants
from ..routes import Routes
from .point import is_solution
from .program import Master


def integer_bound(master: Master, pool: Routes, incumbent: Incumbent, cutoff: float) -> float:
    """It holds for the pool's solutions under the cutoff, whose best goes to the incumbent."""
    problem = master.problem
    integer = Master(problem, master.opened, master.live, 0.0, master.run)
    integer.add_routes(pool)
    integer.add_rows(master.rows)
    program = integer.program.in_highs()
    program.fix_at_zero(np.array([0]))
    bound, values = program.solve_integer(cutoff, constants.MIP_NODES, master.run)
    if values is not None:
        tours = integer.routes[values[1 + problem.m :] > 0.5].tours()
        if is_solution(problem, tours):
            incumbent.offer(tours)
    return bound
