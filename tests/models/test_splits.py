"""The search over splits, against `dp` and against every order of a few stops."""

import math
import random
from dataclasses import replace
from itertools import combinations, pairwise, permutations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark import solve
from lrpbench.instances import Customer, Depot, Instance, Vehicle, generate
from lrpbench.models.branch_cut import branch_and_cut as branch_cut
from lrpbench.models.branch_cut.splits import SplitSearch, splitting, suits_splits
from lrpbench.models.branch_cut.splits.tree import descend, new_tree
from lrpbench.models.depot_indexed.formulation import DepotIndexed
from lrpbench.models.incumbent import Incumbent
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run


def tightly_packed(seed, customers=12):
    """Some depots hold the demand exactly. Small grids give ties, and rounding shortcuts."""
    draw, side = random.Random(seed), (8, 40, 1000)[seed % 3]
    demands = [draw.randint(0, 30) for _ in range(customers)]
    count = 2 + seed % 2
    rooms = [max(1, sum(demands[k::count])) + draw.choice([0, 0, 2]) for k in range(count)]

    def place():
        return draw.randrange(side), draw.randrange(side)

    return Instance(
        f"packed-{seed}",
        [Depot(f"D{k}", room, draw.randrange(side), *place()) for k, room in enumerate(rooms)],
        [Customer(str(i), demand, *place()) for i, demand in enumerate(demands)],
        distance="euclidean-round" if seed % 4 == 1 else "euclidean",
    )


def by_splits(instance, cutoff):
    data, run = ProblemData.of(instance), Run()
    incumbent = Incumbent.of_run(data, run)
    incumbent.cost = cutoff
    for size in range(1, data.m + 1):
        for depots in combinations(range(data.m), size):
            splits = SplitSearch(DepotIndexed.of(data, depots, True, False), incumbent, run)
            assert splits.advance(math.inf) >= incumbent.cutoff and splits.finished
    return incumbent.cost


@pytest.mark.parametrize("seed", range(12))
def test_it_finds_the_optimum_just_below_its_cutoff_however_often_it_pauses(seed):
    instance = tightly_packed(seed)
    optimum = solve(instance, "dp").cost
    with patch.object(splitting, "_NODES", 1 + seed):
        assert by_splits(instance, optimum + 1) == pytest.approx(optimum)


def test_a_bound_that_is_too_high_would_lose_it():
    instance = tightly_packed(2)
    optimum = solve(instance, "dp").cost
    with patch.object(splitting, "descend", lambda *at: descend(*at[:2], 0.99 * at[2], at[3])):
        assert by_splits(instance, optimum + 1) == optimum + 1


def test_it_needs_no_cutoff():
    instance = tightly_packed(2)
    assert by_splits(instance, math.inf) == pytest.approx(solve(instance, "dp").cost)


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), min_size=2, max_size=8))
def test_the_shortest_tour_lies_between_the_bound_and_the_known_tour(points):
    n, cost = len(points) - 1, np.array([[math.dist(a, b) for b in points] for a in points])
    orders = ((n, *order, n) for order in permutations(range(n)))
    shortest = min(sum(cost[leg] for leg in pairwise(order)) for order in orders)
    for cutoff in (shortest * 0.999, shortest + 1e-6):
        tree = new_tree(cost, np.ones(n, np.int64), np.array([n]))
        depth = descend(tree, 0, cutoff, 100)
        assert all(tour.bound <= shortest + 1e-9 for tour in tree.tours)
    assert depth == n and sorted(tree.stops[n, 1 : n + 1]) == list(range(n))
    assert tree.tours[n].length == pytest.approx(sum(cost[leg] for leg in pairwise(tree.stops[n])))


def test_it_is_not_finished_when_the_run_ends():
    data, run = ProblemData.of(tightly_packed(0)), Run()
    splits = SplitSearch(
        DepotIndexed.of(data, (0, 1), True, False), Incumbent.of_run(data, run), run
    )
    run.interrupt.set()
    assert splits.advance(math.inf) == 0 and not splits.finished


def test_only_full_single_vehicles_on_symmetric_roads_suit_it():
    def suits(instance, directed=False):
        return suits_splits(DepotIndexed.of(ProblemData.of(instance), (0, 1), True, directed))

    instance = tightly_packed(2)
    assert suits(instance) and not suits(instance, directed=True)
    assert not suits(replace(instance, vehicle=Vehicle(60)))
    assert not suits(replace(instance, depots=[replace(d, capacity=999) for d in instance.depots]))


def test_branch_cut_proves_two_depots_that_hold_the_demand_exactly():
    """SCIP alone reaches the same cost, in half a minute."""
    instance = generate(5, 30, layout="clustered", seed=104)
    with patch.multiple(branch_cut, _SLICE_SECONDS=0.05, _SPLIT_SLICES=math.inf):
        result = solve(instance, "branch-cut")
    assert (result.status, round(result.cost, 2)) == ("optimal", 7243.05)


def test_scip_is_closed_after_an_error_since_freeing_it_later_can_crash_python():
    search = branch_cut.LazySearch
    with (
        patch.object(search, "advance", side_effect=RuntimeError("planted")),
        patch.object(search, "close", autospec=True, side_effect=search.close) as close,
    ):
        result = solve(generate(5, 30, layout="clustered", seed=104), "branch-cut")
    assert result.status == "error" and close.call_count == 1
