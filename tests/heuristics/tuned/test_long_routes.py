import math
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark import solve
from lrpbench.heuristics.tuned.geometry import Geometry
from lrpbench.heuristics.tuned.long_routes.intra_route import new_tour
from lrpbench.heuristics.tuned.long_routes.lin_kernighan import iterate
from lrpbench.instances import Customer, Depot, Instance, generate, with_limits
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run


def tour_of(points):
    customers = [Customer(str(k), 0, *point) for k, point in enumerate(points[1:])]
    return Instance("tour", [Depot("D", 1, 0, *points[0])], customers)


def tour_on(instance, seed):
    data, order = (
        ProblemData.of(instance),
        np.random.default_rng(seed).permutation(len(instance.sites)),
    )
    tour = new_tour(Geometry.of(data), order, np.array([seed], np.uint64), Run())
    return tour, lambda order: data.cost[order, np.roll(order, 1)].sum()


@given(st.integers(4, 60), st.integers(0, 2**32), st.booleans())
def test_the_running_change_is_that_of_a_full_costing(size, seed, metric):
    chance = np.random.default_rng(seed)
    instance = tour_of(chance.integers(0, 12, (size, 2)).tolist())
    if not metric:
        half = chance.integers(0, 50, (size, size))
        instance = replace(instance, distance="matrix", matrix=half + half.T)
    tour, length = tour_on(instance, seed)
    first = length(tour.order)
    for temperature in (0.0, 9.0, 1e9, 0.0):
        iterate(tour, 60, temperature)
        assert (tour.order[tour.position] == np.arange(size)).all()
        assert length(tour.order) == pytest.approx(first + tour.state.total, abs=1e-6)


@given(st.integers(0, 2**32))
def test_lin_kernighan_finds_the_best_of_all_orders(seed):
    tour, length = tour_on(tour_of(np.random.default_rng(seed).random((7, 2)).tolist()), seed)
    iterate(tour, 500, 0.0)
    assert length(tour.order) == pytest.approx(min(length([6, *p]) for p in permutations(range(6))))


def test_a_grid_of_nine_hundred_is_toured_by_unit_arcs_alone():
    result = solve(tour_of([(x, y) for x in range(30) for y in range(30)]), iterations=1500)
    assert result.cost == 900 == pytest.approx(result.trace[-1][1])


def test_far_clusters_on_a_circle_are_visited_in_turn():
    angles = [k + j / 1000 for k in range(6) for j in range(40)]
    points = [(1000 * math.cos(angle), 1000 * math.sin(angle)) for angle in angles]
    best = sum(map(math.dist, points, points[1:] + points[:1]))  # they are in convex position
    shuffled = np.random.default_rng(0).permutation(points).tolist()
    assert solve(tour_of(shuffled), iterations=100).cost == pytest.approx(best)


def test_lin_kernighan_pays_on_several_long_routes():
    instance = generate(3, 1500, layout="clustered")
    start = solve(instance, iterations=20, settings={"chains": False})
    with_chains, without = (
        solve(instance, iterations=1000, start=start, settings={"chains": on})
        for on in (True, False)
    )
    assert with_chains.cost < without.cost


def test_long_routes_keep_their_limits():
    assert solve(with_limits(generate(3, 300), min_depots=3), iterations=200).status == "feasible"


def test_many_customers_at_each_address():
    addresses = [(x, y) for x in range(6) for y in range(6)]
    points = np.random.default_rng(0).permutation(addresses * 12).tolist()
    assert solve(tour_of(points), iterations=1500).cost == 36


@pytest.mark.parametrize(("addresses", "cost"), [(1, 0), (2, 2), (3, 4), (4, 6)])
def test_a_long_route_to_hardly_any_addresses(addresses, cost):
    assert solve(tour_of([(x, 0) for x in range(addresses)] * 40), iterations=20).cost == cost
