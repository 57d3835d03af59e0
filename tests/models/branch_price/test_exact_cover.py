import math
import random

import pytest

from lrpbench.instances import Customer, Depot, Instance, Vehicle, check
from lrpbench.models.branch_price.columns.generation import Generation
from lrpbench.models.branch_price.exact_cover import find_first_solution
from lrpbench.models.branch_price.node import Node
from lrpbench.models.branch_price.pricing.pricer import Pricer
from lrpbench.models.branch_price.problem import Problem
from lrpbench.models.incumbent import Incumbent
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run


def hidden_routes(seed, room):
    """Six routes of five stops from two depots, among two more one-way roads from each site."""
    draw, sites = random.Random(seed), range(32)
    order = draw.sample(sites[2:], 30)
    roads = {(a, draw.choice(sites)) for a in sites for _ in range(2)}
    for k in range(6):
        stops = order[5 * k : 5 * k + 5]
        roads |= set(zip([k % 2, *stops], [*stops, k % 2], strict=True))
    matrix = [[draw.randint(1, 99) if (a, b) in roads else math.inf for b in sites] for a in sites]
    depots, customers = [Depot(d, room, 5) for d in "AB"], [Customer(str(i), 1) for i in order]
    return Instance("hidden", depots, customers, "matrix", Vehicle(6, 1), matrix)


def first_solution(instance):
    problem, run = Problem(data := ProblemData.of(instance)), Run()
    incumbent, root = Incumbent.of_run(data, run), Node.root(problem, 0, [])
    find_first_solution(Generation(problem, root, Pricer(problem, 1e8, run), incumbent, run), run)
    assert problem.has_few_roads
    return data.solution(incumbent.tours) if incumbent.tours else None


@pytest.mark.parametrize(("seed", "room"), [(0, 30), (1, 30), (2, 15), (3, 15)])
def test_it_finds_routes_that_fit_the_depots(seed, room):
    instance = hidden_routes(seed, room)
    assert check(instance, first_solution(instance)).ok


def test_it_ends_where_there_are_none():
    assert first_solution(hidden_routes(0, 14)) is None
