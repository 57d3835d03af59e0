"""The cross-exchange and SWAP*, against the checker's costs and worked examples."""

import numba
import numpy as np
import pytest

from lrpbench.heuristics import giant_tour
from lrpbench.heuristics.tuned import constants
from lrpbench.heuristics.tuned.geometry import Geometry
from lrpbench.heuristics.tuned.ils.local_search import LocalSearch, current_tour
from lrpbench.heuristics.tuned.ils.moves.cross_exchange import cross_exchange
from lrpbench.heuristics.tuned.ils.moves.swap_star import swap_star
from lrpbench.heuristics.tuned.ils.solution import mark
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.instances import Customer, Depot, Instance, Vehicle, check
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run


@numba.njit(_nrt=False)
def cross(search, customer):
    mark(search)
    return cross_exchange(search, customer, -1e-9)


@numba.njit(_nrt=False)
def swap(search, customer):
    mark(search)
    return swap_star(search, customer, -1e-9)


def descend(exchange, instance, tours, seed, customers=None):
    """Yields the tours after each exchange, which must be feasible and cheaper than the last."""
    data = ProblemData.of(instance)
    local_search = LocalSearch(Geometry.of(data), TunedParameters(soft_capacity=False), Run())
    search = local_search.prepared(giant_tour.joined(tours, data.n), seed)
    cost = check(instance, data.solution(tours)).cost
    for customer in 200 * list(customers or range(data.n)):
        if exchange(search, customer):
            tours = giant_tour.split(current_tour(search), data.n)
            verdict = check(instance, data.solution(tours))
            assert verdict.ok and verdict.cost < cost
            cost = verdict.cost
            yield tours


@pytest.mark.parametrize("exchange", [cross, swap])
@pytest.mark.parametrize("stops", [15, 2 * constants.SCANNED_STOPS])
@pytest.mark.parametrize("seed", range(6))
def test_an_exchange_that_promises_a_gain_makes_it_and_fits(exchange, stops, seed):
    draw = np.random.default_rng(seed)
    demands = draw.integers(1, 4, 4 * stops).tolist()
    customers = [Customer(str(i), demand, *draw.random(2)) for i, demand in enumerate(demands)]
    tours = [(k % 2, list(range(stops * k, stops * (k + 1)))) for k in range(4)]
    loads = [sum(demands[i] for i in route) for _, route in tours]
    depots = [Depot(f"D{j}", loads[j] + loads[j + 2] + 1, 0, j, j) for j in range(2)]
    instance = Instance("random", depots, customers, vehicle=Vehicle(max(loads)))
    assert len(list(descend(exchange, instance, tours, seed))) > 10


def test_two_full_routes_give_each_other_back_their_middles():
    upper = [Customer(f"u{x}", 1, x, 2) for x in range(40)]
    lower = [Customer(f"l{x}", 1, x, -2) for x in range(40)]
    instance = Instance("rows", [Depot("D", 80, 0, -5, 0)], upper + lower, vehicle=Vehicle(40))
    crossed = [(0, [x + 40 * (row ^ (5 <= x < 30)) for x in range(40)]) for row in range(2)]
    *_, last = descend(cross, instance, crossed, seed=0)
    assert sorted(sorted(stops) for _, stops in last) == [list(range(40)), list(range(40, 80))]


@pytest.mark.parametrize("length", [8, 2 * constants.SCANNED_STOPS])
def test_two_full_routes_trade_one_customer_for_two_far_from_their_places(length):
    """Each row has strays from the other: one near the depot, and a pair at the far end."""
    upper = [Customer(f"u{x}", 10, 2 * x, 2) for x in range(length)]
    lower = [Customer(f"l{x}", 10, 2 * x, -2) for x in range(length)]
    end = 2 * length - 3
    strays = [Customer("one", 3, 1, -2), Customer("a", 1, end, 2), Customer("b", 2, end + 0.5, 2)]
    depots, vehicle = [Depot("D", 1000, 0, -5, 0)], Vehicle(10 * length + 3)
    instance = Instance("rows", depots, upper + lower + strays, vehicle=vehicle)
    up, low, (one, *pair) = np.split(np.arange(2 * length + 3), [length, 2 * length])
    strayed = [(0, [up[0], one, *up[1:]]), (0, [*low[:-1], *pair, low[-1]])]
    first = next(descend(swap, instance, strayed, seed=0, customers=[one]))
    mended = [[*up[:-1], *pair, up[-1]], [low[0], one, *low[1:]]]
    assert [list(stops) for _, stops in first] == mended
