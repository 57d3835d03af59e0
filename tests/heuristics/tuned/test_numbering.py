import numpy as np

from lrpbench.heuristics.tuned.numbering import renumbered
from lrpbench.instances import generate
from lrpbench.runtime.problem_data.data import ProblemData


def test_the_same_customers_come_in_an_order_of_short_steps():
    given = ProblemData.of(generate(3, 500))
    data = renumbered(given)
    assert set(data.instance.customers) == set(given.instance.customers)
    steps = [np.diagonal(each.cost, 1)[:499].mean() for each in (data, given)]
    assert steps[0] < steps[1] / 4


def test_a_solution_costs_the_same_in_either_numbering():
    given = ProblemData.of(generate(3, 500))
    data, tours = renumbered(given), [(0, range(200)), (2, range(200, 500))]
    assert data.cost_of(data.tours(given.solution(tours))) == given.cost_of(tours)
