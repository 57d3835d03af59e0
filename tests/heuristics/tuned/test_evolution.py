import random
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limited import with_random_limits
from lrpbench.benchmark import solve
from lrpbench.heuristics import giant_tour
from lrpbench.heuristics.tuned import constants
from lrpbench.heuristics.tuned.evolution.crossover import cross, new_crossover
from lrpbench.heuristics.tuned.evolution.population import Population
from lrpbench.heuristics.tuned.geometry import Geometry
from lrpbench.heuristics.tuned.ils.local_search import LocalSearch, current_tour
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.instances import Vehicle, check, generate
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import instances, with_legs_capped

FLEET = generate(4, 30, seed=1, vehicle=Vehicle(2500, 100))


def child_of(data, parent, mate, seed, steps):
    parent, mate = (giant_tour.joined(tours, data.n) for tours in (parent, mate))
    search = LocalSearch(Geometry.of(data), TunedParameters(), Run()).prepared(parent, seed)
    crossed = cross(search, new_crossover(data), parent, mate, steps, 99)
    return crossed, search, giant_tour.split(current_tour(search), data.n)


@given(instances(most_customers=14, most_depots=4), st.integers(0, 2**32), st.integers(2, 20))
def test_a_child_visits_everyone_once_and_knows_its_cost(instance, seed, steps):
    instance = with_random_limits(instance, random.Random(seed)) if seed % 2 else instance
    data, chance = ProblemData.of(instance), np.random.default_rng(seed)

    def parent():
        parts = np.array_split(chance.permutation(data.n), chance.integers(1, data.n + 1))
        return [(chance.integers(data.m), part.tolist()) for part in parts]

    _, search, tours = child_of(data, parent(), parent(), seed, steps)
    assert sorted(stop for _, stops in tours for stop in stops) == list(range(data.n))
    true = check(with_legs_capped(instance, search.penalties.ceiling), data.solution(tours)).cost
    assert search.totals.cost + data.rules.sunk_cost == pytest.approx(true, abs=1e-6)


def test_routes_that_serve_the_same_customers_are_exchanged_without_a_seam():
    data = ProblemData.of(generate(2, 8, vehicle=Vehicle(10**6)))
    parent = [(0, [0, 1]), (0, [2, 3]), (1, [4, 5]), (1, [6, 7])]
    mate = [(0, [0, 2]), (0, [1, 3]), (1, [4, 6]), (1, [5, 7])]
    children = [child_of(data, parent, mate, seed, 8) for seed in range(12)]
    assert all(search.counters.focus == 0 for _, search, _ in children)
    assert {str(sorted(c[2])) for c in children} == {
        str(mate[:2] + parent[2:]),
        str(parent[:2] + mate[2:]),
    }
    assert not child_of(data, parent, parent, 0, 8)[0]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_run_with_crossover_repeats_and_reaches_the_proven_optimum(jobs):
    with patch.object(
        Population, "next_generation", autospec=True, side_effect=Population.next_generation
    ) as next_generation:
        first, again = (solve(FLEET, iterations=2500, jobs=jobs) for _ in range(2))
    assert next_generation.called
    assert first.solution == again.solution
    assert first.cost == pytest.approx(solve(FLEET, "branch-price").bound)


@pytest.mark.parametrize(("customers", "slow"), [(30, True), (31, False)])
def test_a_large_instance_gets_one_slow_search_in_place_of_a_population(
    customers, slow, monkeypatch
):
    lengths, cool = [], LocalSearch.cool

    def watched(*arguments):
        found = cool(*arguments)
        lengths.append(found.iterations)
        return found

    monkeypatch.setattr(LocalSearch, "cool", watched)
    monkeypatch.setattr(constants, "SLOW_COOLING", customers)
    assert solve(FLEET, iterations=1400).status == "feasible"
    assert (max(lengths) > 700) == slow
