"""Which depot sets are sampled, and which of them get longer searches."""

import numpy as np

from lrpbench.heuristics.tuned.exploring import entrants
from lrpbench.heuristics.tuned.hybrid import Hybrid
from lrpbench.heuristics.tuned.ils.local_search import Candidate
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.instances import Vehicle, generate
from lrpbench.instances.problem_data.data import ProblemData
from lrpbench.instances.runtime.run import Run


def new_hybrid(iterations=10, **parameters):
    data = ProblemData.of(generate(20, 30, seed=1, vehicle=Vehicle(5000)))
    return Hybrid(data, TunedParameters(**parameters), Run(iterations=iterations), None, None)


def having_found(costs):
    """The k-th depot set is depot k alone."""
    hybrid = new_hybrid()
    for depot, cost in enumerate(costs):
        hybrid.note(Candidate(np.zeros(0, int), (depot,), cost, cost, 0, (0, 0)))
    return hybrid


def test_a_set_with_a_good_estimate_enters_the_halving_despite_a_poor_search():
    # The second is 10 % behind, which no longer search would make up.
    hybrid = having_found([103, 110, 102, 101.5, 101, 100])
    assert [one.depots[0] for one in entrants(hybrid)] == [5, 0, 4, 2, 3]
