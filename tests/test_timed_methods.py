"""Every method under time windows, against the brute force and against listed optima."""

import random
from dataclasses import replace

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brute_force import optimum
from limited import with_random_limits, with_random_windows
from lrpbench.benchmark import export_model, solve
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    TooLargeError,
    Vehicle,
    generate,
    known_cost,
    load_instance,
    load_instances,
    with_limits,
)
from support import SAMPLES, instances, listed_costs, random_instance

LISTED = listed_costs("windows")


def listed(name):
    return load_instance(SAMPLES / "windows" / f"{name}.json")


def timed(instance, seed):
    draw = random.Random(seed)
    return with_random_windows(with_random_limits(instance, draw) if seed % 2 else instance, draw)


@given(st.builds(timed, instances(fewest_customers=2, roomy=True), st.integers(0, 2**32)))
def test_each_method_against_the_brute_force(instance):
    truth, cold = optimum(instance), {"warm_start": False}
    for method in ("branch-price", "milp-tight"):
        result = solve(instance, method, settings=cold)
        assert result.status == ("infeasible" if truth is None else "optimal"), result
        assert result.cost == (truth and pytest.approx(truth))
    found = solve(instance, iterations=300)
    assert found.status != "error" and (found.cost is None or found.cost >= truth * (1 - 1e-9))
    assert solve(instance, "two-stage", iterations=20).status != "error"


def test_the_heuristic_nearly_always_reaches_the_brute_force():
    cases = [timed(random_instance(random.Random(seed)), seed) for seed in range(60)]
    solvable = [(instance, truth) for instance in cases if (truth := optimum(instance))]
    hits = [solve(one, iterations=300).cost == pytest.approx(truth) for one, truth in solvable]
    assert sum(hits) >= 0.9 * len(hits) >= 20


@given(instances(fewest_customers=2, roomy=True), st.integers(0, 2**32))
def test_dp_keeps_a_duration_by_a_matrix_of_times(instance, seed):
    draw = random.Random(seed)
    times = [[draw.randint(0, 9) for _ in instance.sites] for _ in instance.sites]
    instance = with_random_limits(instance, draw) if seed % 3 == 0 else instance
    customers = [replace(c, service_time=draw.randint(0, 2)) for c in instance.customers]
    limits = replace(instance.limits, max_route_duration=draw.randint(8, 25))
    instance = replace(instance, customers=customers, time_matrix=times, limits=limits)
    truth, result = optimum(instance), solve(instance, "dp")
    assert result.status == ("infeasible" if truth is None else "optimal"), result
    assert result.cost == (truth and pytest.approx(truth))


def test_dp_finds_an_order_that_is_neither_the_shortest_nor_the_quickest():
    # The three orders of the ring, in either direction: a b c, a c b and b a c.
    lengths = [[0, 1, 5, 3], [1, 0, 1, 9], [5, 1, 0, 2], [3, 9, 2, 0]]
    times = [[0, 4, 1, 3], [4, 0, 1, 1], [1, 1, 0, 4], [3, 1, 4, 0]]
    sites = [Depot("D", 9, 0)], [Customer(name, 1) for name in "abc"]
    instance = Instance("x", *sites, "matrix", matrix=lengths, time_matrix=times)
    for limit, cost in ((12, 7), (10, 17), (9, 18), (5, None)):
        assert solve(with_limits(instance, max_route_duration=limit), "dp").cost == cost


@pytest.mark.parametrize("name", LISTED)
def test_the_listed_optima(name):
    instance, cost = listed(name), pytest.approx(LISTED[name])
    proof = solve(instance, "branch-price", settings={"warm_start": False})
    assert (proof.status, proof.cost) == ("optimal", cost)
    assert solve(instance, iterations=1000, seed=1).cost == cost


def test_a_model_on_which_cbc_crashes_is_proven_infeasible():
    instance = listed("infeasible-2x5")
    assert optimum(instance) is None
    assert solve(instance, "milp-tight", settings={"warm_start": False}).status == "infeasible"


def test_two_stage_passes_the_windows_on():
    found = solve(listed("roads-shift-3x9"), "two-stage", iterations=100)
    assert found.cost == pytest.approx(LISTED["roads-shift-3x9"])


def test_an_exported_model_has_the_windows(tmp_path):
    export_model(listed("roads-shift-3x9"), tmp_path / "model.mps", "milp-tight")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / "model.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(LISTED["roads-shift-3x9"], rel=1e-4)


@pytest.mark.parametrize("method", ["dp", "branch-cut", "milp", "aco", "aco-ils-classic"])
def test_the_other_methods_refuse_by_name(method):
    with pytest.raises(TooLargeError, match=r"support time windows.*Use aco-ils"):
        solve(listed("roads-3x9"), method)


def test_a_customer_may_be_in_time_only_by_way_of_another():
    customers = [Customer("a", 1, 1, 0), Customer("b", 1, 2, 0, latest=2)]
    times = [[0, 1, 9], [1, 0, 1], [1, 1, 0]]
    instance = Instance("x", [Depot("D", 9, 0, 0, 0)], customers, time_matrix=times)
    for method in ("aco-ils", "exact", "milp-tight"):
        assert solve(instance, method, iterations=20).routes[0].customers == ("a", "b")


@pytest.mark.parametrize(
    ("window", "closing", "reason"),
    [
        ({"latest": 4}, None, "no vehicle is there before 7, but its latest time is 4"),
        ({"earliest": 20}, 24, "a vehicle that serves it at 20 cannot be back at a depot in time"),
    ],
)
def test_a_window_that_cannot_be_met_is_named_at_once(window, closing, reason):
    depot = Depot("D", 9, 0, 0, 0, earliest=2, latest=closing)
    instance = Instance("x", [depot], [Customer("a", 1, 1, 0), Customer("far", 1, 3, 4, **window)])
    result = solve(instance)
    assert result.status == "infeasible"
    assert result.message == f"customer 'far' cannot be served in time: {reason}"


@pytest.mark.parametrize("vehicle", [None, Vehicle(5000)])
@pytest.mark.parametrize("speed", [1, 50])
def test_generated_windows_can_be_met_and_bind(vehicle, speed):
    plain = generate(4, 15, seed=3, vehicle=vehicle)
    instance = generate(4, 15, seed=3, vehicle=vehicle, windows=0.1, speed=speed)
    untimed = [replace(c, earliest=None, latest=None, service_time=0) for c in instance.customers]
    assert tuple(untimed) == plain.customers
    assert solve(instance, iterations=300).cost > 1.01 * solve(plain, iterations=300).cost


def test_the_shipped_set_has_proven_optima():
    shipped = load_instances("windows")
    assert {known_cost(instance).kind for instance in shipped} == {"optimum"}
    assert {10, 100} <= {len(instance.customers) for instance in shipped}
    for instance in (one for one in shipped if len(one.customers) <= 25):
        assert solve(instance, iterations=1000).cost == pytest.approx(known_cost(instance).cost)
