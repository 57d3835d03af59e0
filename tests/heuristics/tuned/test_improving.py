import random

import numpy as np
import pytest

from audit.small import hostile_instance, limited_instance, mixed_instance, timed_instance
from lrpbench.benchmark import solve
from lrpbench.heuristics import giant_tour
from lrpbench.heuristics.tuned.aco_ils import improve
from lrpbench.instances import Vehicle, check, generate, known_cost, load_instance
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run


def test_a_missing_customer_goes_to_the_cheapest_place_even_in_a_full_vehicle():
    data = ProblemData.of(generate(2, 9, seed=3, vehicle=Vehicle(1000, 10)))
    for missing in range(9):
        others = [customer for customer in range(9) if customer != missing]
        first, second = others[:5], others[5:]
        ways = [[(0, [*first[:k], missing, *first[k:]]), (1, second)] for k in range(6)]
        ways += [[(0, first), (1, [*second[:k], missing, *second[k:]])] for k in range(4)]
        giant = giant_tour.with_everyone(giant_tour.joined([(0, first), (1, second)], 9), data)
        assert giant_tour.split(giant, 9) == min(ways, key=data.cost_of)


def test_a_few_iterations_complete_the_outline_of_an_optimum():
    instance = load_instance("uniform-10x50")
    data = ProblemData.of(instance)
    optimal = data.tours(solve(instance, iterations=2000, seed=1).solution)
    starts = [data.solution((home, stops[k::2]) for home, stops in optimal) for k in (0, 1)]
    found = improve(data, starts, Run(iterations=300)).solution
    assert check(instance, found).cost == pytest.approx(known_cost(instance).cost)


@pytest.mark.parametrize(
    "instance_of", [hostile_instance, limited_instance, timed_instance, mixed_instance]
)
def test_starts_that_break_every_rule_lead_to_a_solution_or_to_none(instance_of):
    solved = 0
    for seed in range(25):
        data, draw = ProblemData.of(instance_of(seed)), random.Random(seed)
        homes, starts = data.m * len(data.types), []
        for _ in range(draw.randint(1, 4)):
            served = draw.sample(range(data.n), draw.randint(1, data.n))
            parts = np.array_split(served, draw.randint(1, len(served)))
            starts.append(data.solution((draw.randrange(homes), part) for part in parts))
        if found := improve(data, starts, Run(iterations=30)).solution:
            assert not check(instance_of(seed), found).violations
            solved += 1
    assert solved >= 5  # many of these instances have no solution
