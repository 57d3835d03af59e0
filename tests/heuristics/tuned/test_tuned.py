import signal
from dataclasses import fields
from itertools import pairwise

import pytest
from hypothesis import given

from lrpbench.benchmark import assert_no_regression, read_campaign, run_campaign, solve
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.instances import Vehicle, generate, load_instance
from support import COSTS, ROOT, brute_force, instances, up_to

SWITCHES = [spec.name for spec in fields(TunedParameters) if spec.type is bool]


@given(instances())
def test_tiny_instances_are_solved_to_optimality(instance):
    result, optimum = solve(instance, iterations=300), brute_force(instance)
    assert result.status == ("infeasible" if optimum is None else "feasible"), result.message
    assert result.cost == pytest.approx(optimum)


@pytest.mark.parametrize("name", up_to(20))
def test_reference_optima(name):
    assert solve(name, iterations=1500).cost == pytest.approx(COSTS[name], abs=1e-4)


def test_depots_that_hold_the_demand_exactly():
    assert solve("exact-fit-5x50", iterations=10_000).cost == pytest.approx(COSTS["exact-fit-5x50"])


def test_a_public_instance(public):
    assert solve(public / "akca" / "r30x5a-1", iterations=2000).cost == pytest.approx(
        819.5, abs=0.05
    )


def test_costs_have_not_risen():
    # On means, with a tolerance: another processor's last digits can turn a search elsewhere.
    results = run_campaign(read_campaign(ROOT / "tests" / "gate.toml"))
    assert_no_regression(results, ROOT / "tests" / "gate.csv", tolerance=1, mean=True)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_seed_and_an_iteration_limit_fix_the_answer(jobs):
    instance = generate(8, 150, vehicle=Vehicle(6000, 100))
    first, again, other = (
        solve(instance, iterations=400, seed=seed, jobs=jobs, time_limit=limit)
        for seed, limit in ((1, None), (1, 3600), (2, None))
    )
    assert first.solution == again.solution != other.solution


def test_a_large_instance_gets_near_the_baseline_in_a_short_run():
    large = generate(20, 1200, layout="clustered", vehicle=Vehicle(4000, 100))
    assert solve(large, iterations=1500).cost < 1.01 * solve(large, "two-stage", iterations=50).cost


@pytest.mark.parametrize("switch", SWITCHES)
def test_each_component_can_be_switched_off(switch):
    # Chains need long routes, and crossover many routes and a long run.
    instance, iterations = {
        "chains": (generate(2, 150), 100),
        "crossover": (generate(6, 120, vehicle=Vehicle(2000, 100)), 5000),
        "depot_moves": (generate(8, 120, vehicle=Vehicle(4000, 100)), 300),
    }.get(switch, (generate(6, 40, vehicle=Vehicle(4000, 100)), 900))
    usual, without = (
        solve(instance, iterations=iterations, settings={switch: on}) for on in (True, False)
    )
    assert without.status == "feasible"
    assert [cost for _, cost in without.trace] != [cost for _, cost in usual.trace]


@pytest.mark.parametrize("method", ["aco-ils", "aco", "two-stage"])
def test_a_start_is_never_made_worse(method):
    best = solve("small-10x15", "dp")
    assert solve("small-10x15", method, iterations=1, start=best.solution).cost == pytest.approx(
        best.cost
    )


@pytest.mark.parametrize("method", ["aco-ils", "aco-ils-classic", "branch-cut"])
def test_ctrl_c_keeps_the_best_so_far(method):
    seen = []

    def interrupt(_, cost):
        seen.append(cost)
        if len(seen) == 2:
            signal.raise_signal(signal.SIGINT)

    result = solve("uniform-10x50", method, iterations=10**9, on_improvement=interrupt)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.cost == pytest.approx(seen[-1])
    assert all(a[0] <= b[0] and a[1] > b[1] for a, b in pairwise(result.trace))


def test_it_stops_by_itself_and_even_the_shortest_limit_gives_a_solution():
    assert solve("tiny-3x5").status == solve("uniform-10x50", time_limit=1e-6).status == "feasible"


@given(instances(roomy=True))
def test_the_baseline_solves_any_variant(instance):
    result = solve(instance, "two-stage", iterations=30)
    assert result.status == "feasible", result.message
    assert result.cost >= brute_force(instance) - 1e-9


def test_the_baseline_is_a_fair_one():
    assert (
        solve(load_instance("fleet-3x12"), "two-stage", iterations=500).cost
        < 1.05 * COSTS["fleet-3x12"]
    )
    large = generate(12, 600, vehicle=Vehicle(8000, 100))
    assert solve(large, "two-stage", iterations=20).cost < 1.1 * solve(large, iterations=300).cost
