"""Which depot sets are sampled, and which of them get longer searches."""

from dataclasses import replace

import numpy as np
import pytest

from lrpbench.heuristics.tuned.exploring import entrants, explore, sample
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


@pytest.mark.parametrize(
    ("rent", "most", "expected"), [(0, None, True), (1, None, False), (0, 2, False)]
)
def test_no_time_goes_to_a_choice_among_depots_that_cost_nothing(rent, most, expected):
    instance = generate(3, 30, seed=1, vehicle=Vehicle(5000), max_depots=most)
    free = replace(instance, depots=[replace(d, opening_cost=rent) for d in instance.depots])
    hybrid = Hybrid(ProblemData.of(free), TunedParameters(), Run(iterations=5000), None, None)
    explore(hybrid)
    assert (len(hybrid.as_found) == 1) == expected
