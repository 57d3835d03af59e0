"""Heuristics on matrices with missing roads, and with huge numbers that mark them."""

import math
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from audit.small import hostile_instance
from hard_shapes import one_way
from lrpbench.benchmark import solve
from lrpbench.heuristics.roads import Roads
from lrpbench.heuristics.tuned.colonies.cycle_cover import routes_on_roads
from lrpbench.instances import Customer, Depot, Instance, check, load_instance, read_instance
from lrpbench.runtime.problem_data.data import ProblemData
from support import SAMPLES

METHODS = ["aco-ils", "aco", "aco-ils-classic", "two-stage"]


def marked(big_m, share=0.3):
    """`fleet-3x12` as a matrix, without that share of its roads."""
    usual = load_instance("fleet-3x12")
    points = np.array([(site.x, site.y) for site in usual.sites])
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    matrix[np.random.default_rng(1).random(matrix.shape) < share] = big_m
    return replace(usual, distance="matrix", matrix=matrix)


@pytest.mark.parametrize("method", METHODS)
def test_the_size_of_a_big_m_changes_nothing(method):
    results = [solve(marked(big_m, 0.2), method, iterations=60) for big_m in (1e6, 1e15, math.inf)]
    assert results[0].cost < 1e6
    assert results[0].solution == results[1].solution == results[2].solution


def test_on_the_files_that_differ_only_in_their_big_m():
    def cost(name):
        files = SAMPLES / "proofs" / "noroad-sites.csv", SAMPLES / "proofs" / f"noroad-{name}.csv"
        instance = read_instance(files[0], matrix=files[1], vehicle_capacity=30)
        return solve(instance, iterations=2000).cost

    assert cost("intmax") == pytest.approx(cost("100"), rel=2e-3)


@pytest.mark.parametrize("big_m", [1e9, math.inf])
def test_the_optimum_is_reached_on_few_roads(big_m):
    instance = marked(big_m, 0.6)
    assert solve(instance, iterations=1000).cost == pytest.approx(solve(instance, "dp").cost)


@pytest.mark.parametrize("method", METHODS)
def test_no_missing_road_is_used_and_no_false_claim_is_made(method):
    for seed in range(25):
        instance = hostile_instance(seed)
        result, optimum = solve(instance, method, iterations=5), solve(instance, "dp").cost
        assert result.status != "error", (seed, result.message)
        assert result.status != "infeasible" or optimum is None
        assert all(cost >= optimum * (1 - 1e-6) for _, cost in result.trace)


@pytest.mark.parametrize("big_m", [1e4, math.inf])
def test_a_forbidden_arc_from_a_depot_counts_as_the_way_round(big_m):
    matrix = [[0, 3, big_m], [3, 0, 4], [5, 4, 0]]
    customers = [Customer("a", 1), Customer("b", 1)]
    roads = Roads.of(
        ProblemData.of(Instance("t", [Depot("D", 9, 0)], customers, "matrix", None, matrix))
    )
    assert 5 <= roads.longest < 10 and roads.round_trips().tolist() == [[6], [12]]


def test_distant_clusters_are_not_taken_for_big_ms():
    matrix = [[0, 1, 1, 50], [1, 0, 1, 50], [1, 1, 0, 50], [50, 50, 50, 0]]
    customers = [Customer(name, 1) for name in "abc"]
    instance = Instance("t", [Depot("D", 9, 0)], customers, "matrix", None, matrix)
    assert not Roads.of(ProblemData.of(instance)).any_forbidden


@pytest.mark.parametrize("seed", [110, 233, 307, 320, 333])
def test_dear_arcs_that_every_good_solution_needs_are_no_big_ms(seed):
    instance = hostile_instance(seed)
    assert solve(instance, iterations=2000).cost == pytest.approx(solve(instance, "dp").cost)


@pytest.mark.parametrize("seed", range(3))
def test_routes_are_found_on_a_few_one_way_roads(seed):
    instance = one_way(seed, customers=56, depots=3)
    data, steps = ProblemData.of(instance), count()
    tours = routes_on_roads(Roads.of(data), seed, lambda: next(steps) < 50_000)
    assert check(instance, data.solution(tours)).ok


def test_a_run_turns_to_the_cycle_cover_if_its_searches_stay_off_the_roads():
    assert solve(one_way(1, customers=77), iterations=8000).status == "feasible"


def test_no_cycle_cover_exists_if_two_customers_can_be_left_only_for_a_third():
    no = math.inf
    matrix = [[0, 1, 1, 1], [no, 0, no, 1], [no, no, 0, 1], [1, no, no, 0]]
    customers = [Customer(name, 1) for name in "abc"]
    instance = Instance("t", [Depot("D", 9, 0)], customers, "matrix", None, matrix)
    assert routes_on_roads(Roads.of(ProblemData.of(instance)), 0, lambda: True) is None
