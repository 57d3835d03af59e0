"""Which depot sets are sampled, and which of them get longer searches."""

import numpy as np

from lrpbench.heuristics.tuned.exploring import entrants, sample
from lrpbench.heuristics.tuned.hybrid import Hybrid
from lrpbench.heuristics.tuned.ils.local_search import Candidate
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.instances import Vehicle, generate
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run


def new_hybrid(iterations=10, longest=None, **parameters):
    data = ProblemData.of(generate(20, 30, seed=1, vehicle=Vehicle(5000), max_route_length=longest))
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


def test_sampling_ends_once_the_leaders_are_far_back_unless_no_estimate_orders_the_sets():
    guided, blind = new_hybrid(2000), new_hybrid(2000, estimate=False)
    for hybrid in (guided, blind):
        sample(hybrid, 1.0)
    assert len(guided.as_found) >= 48 and guided.budget.used < 0.5 < 1 <= blind.budget.used
    assert guided.best.cost <= blind.best.cost * 1.01


def test_it_goes_on_under_a_limit_that_the_estimate_does_not_know():
    hybrid = new_hybrid(2000, longest=1e5)
    sample(hybrid, 1.0)
    assert hybrid.budget.used >= 1
