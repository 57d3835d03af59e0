"""The cross-exchange, against the checker's costs and a worked example."""

import numba
import numpy as np
import pytest

from lrpbench.heuristics import giant_tour
from lrpbench.heuristics.tuned.geometry import Geometry
from lrpbench.heuristics.tuned.ils.local_search import LocalSearch, current_tour
from lrpbench.heuristics.tuned.ils.moves.cross_exchange import cross_exchange
from lrpbench.heuristics.tuned.ils.solution import mark
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.instances import Customer, Depot, Instance, Vehicle, check
from lrpbench.instances.problem_data.data import ProblemData
from lrpbench.instances.runtime.run import Run


@numba.njit(_nrt=False)
def exchange(search, customer):
    mark(search)
    return cross_exchange(search, customer, -1e-9)


def descend(instance, tours, seed):
    """Yields the tours after each exchange, which must be feasible and cheaper than the last."""
    data = ProblemData.of(instance)
    local_search = LocalSearch(Geometry.of(data), TunedParameters(soft_capacity=False), Run())
    search = local_search.prepared(giant_tour.joined(tours, data.n), seed)
    cost = check(instance, data.solution(tours)).cost
    for attempt in range(200 * data.n):
        if exchange(search, attempt % data.n):
            tours = giant_tour.split(current_tour(search), data.n)
            verdict = check(instance, data.solution(tours))
            assert verdict.ok and verdict.cost < cost
            cost = verdict.cost
            yield tours


@pytest.mark.parametrize("seed", range(6))
def test_an_exchange_that_promises_a_gain_makes_it_and_fits(seed):
    draw = np.random.default_rng(seed)
    customers = [Customer(str(i), int(draw.integers(1, 4)), *draw.random(2)) for i in range(60)]
    tours = [(k % 2, list(range(15 * k, 15 * k + 15))) for k in range(4)]
    loads = [sum(customers[i].demand for i in stops) for _, stops in tours]
    depots = [Depot(f"D{j}", loads[j] + loads[j + 2] + 1, 0, j, j) for j in range(2)]
    instance = Instance("random", depots, customers, vehicle=Vehicle(max(loads)))
    assert len(list(descend(instance, tours, seed))) > 10


def test_two_full_routes_give_each_other_back_their_middles():
    upper = [Customer(f"u{x}", 1, x, 2) for x in range(40)]
    lower = [Customer(f"l{x}", 1, x, -2) for x in range(40)]
    instance = Instance("rows", [Depot("D", 80, 0, -5, 0)], upper + lower, vehicle=Vehicle(40))
    crossed = [(0, [x + 40 * (row ^ (5 <= x < 30)) for x in range(40)]) for row in range(2)]
    *_, last = descend(instance, crossed, seed=0)
    assert sorted(sorted(stops) for _, stops in last) == [list(range(40)), list(range(40, 80))]
