"""The cross-exchange and SWAP*, against the checker's costs and worked examples."""

from itertools import pairwise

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
from lrpbench.heuristics.vehicle_choice import at_mean_rates
from lrpbench.instances import Customer, Depot, Instance, Limits, Vehicle, VehicleType, check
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
    data = at_mean_rates(ProblemData.of(instance))
    local_search = LocalSearch(Geometry.of(data), TunedParameters(soft_capacity=False), Run())
    search = local_search.prepared(giant_tour.joined(tours, data.n), seed)
    for penalty in search.penalty:
        penalty.price = 1e12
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


def _just_keeping(rule, draw):
    """Four random routes, and an instance in which they keep the rule with little to spare."""
    points, tours = draw.random((48, 2)), [(0, list(range(k, k + 12))) for k in range(0, 48, 12)]
    arrivals = [
        np.cumsum(
            [np.hypot(*(a - b)) for a, b in pairwise([(0.5, 0.5), *points[stops], (0.5, 0.5)])]
        )
        for _, stops in tours
    ]
    longest, starts = (
        max(own[-1] for own in arrivals),
        np.concatenate([own[:-1] for own in arrivals]),
    )
    more = {
        "windows": lambda i: {"earliest": max(0, starts[i] - 1.5), "latest": starts[i] + 1.5},
        "loads": lambda i: {"demands": {"kg": 1 + i % 4}},
        "access": lambda i: {"vehicle_types": [f"T{i // 12}", f"T{i % 4}"]},
    }.get(rule, lambda i: {})
    customers = [Customer(str(i), 1, *points[i], **more(i)) for i in range(48)]
    sites = "rules", [Depot("D", 99, 0, 0.5, 0.5)], customers
    if rule in ("windows", "length"):
        limits = Limits(longest if rule == "length" else None)
        return Instance(*sites, vehicle=Vehicle(14), limits=limits), tours
    types = [VehicleType(f"T{k}", 13 + k, 0, 1 + k, capacities={"kg": 31}) for k in range(4)]
    return Instance(*sites, vehicle_types=types), list(enumerate(stops for _, stops in tours))


@pytest.mark.parametrize("exchange", [cross, swap])
@pytest.mark.parametrize("rule", ["windows", "length", "rates", "loads", "access"])
def test_under_every_rule_an_exchange_that_promises_a_gain_makes_it_and_fits(exchange, rule):
    cases = (_just_keeping(rule, np.random.default_rng(seed)) for seed in range(3))
    assert sum(len(list(descend(exchange, *case, seed=1))) for case in cases) >= 3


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
