"""What `exact` mostly runs: `branch-price`, and `branch-cut` where its labelling is stuck."""

from ..runtime.problem_data.data import ProblemData
from ..runtime.run import Outcome, Run
from .branch_cut import branch_and_cut as branch_cut
from .branch_price import branch_and_price as branch_price
from .branch_price.branch_and_price import require_size
from .parameters import PriceParameters

__all__ = ["require_size", "solve"]


def solve(data: ProblemData, parameters: PriceParameters, run: Run) -> Outcome:
    helper = branch_cut.search if branch_cut.fits(data) else None
    return branch_price.solve(data, parameters, run, helper)
