"""Every method under limits, against the brute force. The audit adds hostile costs."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from brute_force import optimum
from limited import with_random_limits
from lrpbench.benchmark import export_model, solve
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    Limits,
    Route,
    Vehicle,
    known_cost,
    load_instances,
    with_limits,
)
from support import brute_force, instances

SHIPPED = load_instances("limits")
LIMITED = st.builds(
    lambda instance, seed: with_random_limits(instance, random.Random(seed)),
    instances(fewest_customers=2, roomy=True),
    st.integers(0, 2**32),
)


@given(instances(most_customers=5))
def test_the_two_brute_forces_agree_without_limits(instance):
    truth = brute_force(instance)
    assert optimum(instance) == (truth and pytest.approx(truth))


@given(LIMITED)
def test_exact_methods_and_aco_ils_reach_the_optimum(instance):
    truth = optimum(instance)
    for method in ("dp", "branch-cut", "branch-price", "aco-ils"):
        result = solve(instance, method, iterations=300)
        assert result.cost == (truth and pytest.approx(truth, rel=1e-6)), (method, result.message)
        assert result.status in (
            ("optimal", "infeasible")
            if method != "aco-ils"
            else ("feasible", "infeasible", "no-solution")
        )
        assert not result.trace or result.trace[-1][1] == pytest.approx(result.cost)


@pytest.mark.parametrize("method", ["aco", "aco-ils-classic", "two-stage"])
@given(LIMITED)
def test_the_other_heuristics_never_break_a_limit_or_claim_too_much(method, instance):
    result, truth = solve(instance, method, iterations=5), optimum(instance)
    assert result.status in ("no-solution", "infeasible" if truth is None else "feasible"), (
        result.message
    )


@pytest.mark.parametrize("instance", SHIPPED, ids=lambda instance: instance.name)
def test_the_shipped_optima_hold_and_each_instances_limits_bind(instance):
    known = known_cost(instance)
    assert known.kind == "optimum"
    for method in ("dp", "branch-price", "aco-ils"):
        assert solve(instance, method, iterations=1000).cost == pytest.approx(known.cost)
    depots = [Depot(d.id, d.capacity, d.opening_cost, d.x, d.y) for d in instance.depots]
    free = Instance("free", depots, instance.customers, vehicle=instance.vehicle)
    assert solve(free, "dp").cost < known.cost - 0.01


@pytest.mark.parametrize("method", ["aco-ils-classic", "two-stage"])
def test_the_baselines_solve_most_of_the_shipped_set(method):
    assert len(SHIPPED) == 12
    assert sum(solve(i, method, iterations=30).status == "feasible" for i in SHIPPED) >= 9


@pytest.mark.parametrize(
    "method", ["dp", "milp", "milp-tight", "branch-cut", "branch-price", "aco-ils"]
)
def test_a_customer_beyond_a_direct_trip_is_reached_by_way_of_others(method):
    matrix = [[0, 1, 50, 1], [1, 0, 1, 0.5], [50, 1, 0, 1], [1, 0.5, 1, 0]]
    customers = [Customer(name, 1) for name in "abc"]
    instance = Instance(
        "x", [Depot("D", 9, 0)], customers, "matrix", Vehicle(9), matrix, limits=Limits(4)
    )
    assert solve(instance, method, iterations=20).cost == 4


def test_a_stopped_run_counts_a_forced_depot_in_its_bound_and_trace():
    depots = [Depot("D", 99, 5, 0, 0), Depot("Old", 0, 1000, 9, 9, must_open=True)]
    instance = Instance("x", depots, [Customer(str(i), 1, i * i % 7, i) for i in range(8)])
    result = solve(instance, "branch-cut", time_limit=1e-9)
    assert 1005 < result.bound <= solve(instance, "dp").cost <= result.cost == result.trace[-1][1]


def test_a_users_function_gets_the_limits():
    def one_each(instance):
        assert instance.limits.max_route_length == 9999
        return [Route(instance.depots[0].id, [c.id]) for c in instance.customers]

    result = solve(with_limits(SHIPPED[0], max_route_length=9999, max_vehicles=4), one_each)
    assert result.status == "error" and "fails the check" in result.message


@pytest.mark.parametrize("method", ["milp", "milp-tight"])
def test_only_an_instance_with_limits_has_rows_for_them(method, tmp_path):
    free = Instance(
        "x",
        [Depot("D", 9, 1, 0, 0), Depot("E", 9, 1, 5, 0)],
        [Customer("a", 1, 1, 1), Customer("b", 1, 4, 1)],
    )
    for instance, expected in (
        (free, False),
        (with_limits(free, max_route_length=9, max_depots=1), True),
    ):
        export_model(instance, tmp_path / "x.lp", method)
        text = (tmp_path / "x.lp").read_text()
        assert ("length_" in text, "most_depots" in text) == (expected, expected)
