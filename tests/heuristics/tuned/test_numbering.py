import random

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limited import with_random_limits, with_random_windows
from lrpbench.heuristics.tuned.numbering import renumbered
from lrpbench.instances import generate
from lrpbench.runtime.problem_data.data import ProblemData
from mixed import with_random_fleet
from support import instances


def test_the_same_customers_come_in_an_order_of_short_steps():
    plain = ProblemData.of(generate(3, 500))
    data = renumbered(plain)
    assert set(data.ids.customers) == set(plain.ids.customers)
    steps = [np.diagonal(each.cost, 1)[:499].mean() for each in (data, plain)]
    assert steps[0] < steps[1] / 4


def test_a_solution_costs_the_same_in_either_numbering():
    plain = ProblemData.of(generate(3, 500))
    data, tours = renumbered(plain), [(0, range(200)), (2, range(200, 500))]
    assert data.cost_of(data.tours(plain.solution(tours))) == plain.cost_of(tours)


@given(instances(most_customers=8), st.integers(0, 2**32))
def test_every_rule_moves_with_its_customers(instance, seed):
    draw = random.Random(seed)
    instance = with_random_fleet(
        with_random_windows(with_random_limits(instance, draw), draw), draw
    )
    order = draw.sample(range(len(instance.customers)), len(instance.customers))
    data = ProblemData.of(instance)
    moved = data.in_order(np.array(order))
    for home in range(data.homes.number.size):
        tour = home, draw.sample(order, draw.randint(1, len(order)))
        (same,) = moved.tours(data.solution([tour]))
        assert list(moved.variable_costs(same)) == list(data.variable_costs(tour))
        assert moved.too_long(same) == data.too_long(tour)
        assert moved.too_heavy(same) == data.too_heavy(tour)
