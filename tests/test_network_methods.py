"""Sizes, inbound costs and days under each method that has them, against the tests' own truths."""

import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit import networks
from lrpbench import scenarios
from lrpbench.benchmark import build_model, solve
from lrpbench.benchmark.methods.network.crossing import crossed
from lrpbench.benchmark.starts import repaired
from lrpbench.instances import (
    Customer,
    Day,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    TooLargeError,
    check,
    known_cost,
    load_instance,
    load_instances,
    with_limits,
)
from support import SAMPLES, instances, listed_costs

LISTED = listed_costs("networks")
QUICK = [name for name in LISTED if name.endswith("3x8") and name != "all-3x8"]


def listed(name):
    return load_instance(SAMPLES / "networks" / f"{name}.json")


@given(instances(4, fewest_customers=2, roomy=True), st.integers(0, 2**32))
def test_each_method_against_the_brute_force(instance, seed):
    instance = networks.with_random_year(instance, random.Random(seed))
    truth, result = (
        networks.optimum(instance),
        solve(instance, "exact", settings={"warm_start": False}),
    )
    assert result.status == ("infeasible" if truth is None else "optimal"), result
    assert result.cost == (truth and pytest.approx(truth))
    assert solve(instance, iterations=100).status != "error"


@pytest.mark.parametrize("seed", range(8))
def test_the_audit_of_networks_is_clean(seed):
    assert [trial for trial in networks.trials(seed) if trial.fault or not trial.proof] == []


@pytest.mark.parametrize("name", [*QUICK, pytest.param("days-4x18", marks=pytest.mark.slow)])
def test_the_listed_optima_are_proven_and_reached(name):
    result = solve(listed(name), "exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(LISTED[name], abs=1e-5))
    assert solve(listed(name), iterations=4000).cost == pytest.approx(LISTED[name])


def test_a_least_number_of_depots_counts_over_all_days():
    instance = with_limits(listed("days-3x8"), min_depots=3)
    found, proven = solve(instance, iterations=2000), solve(instance, "exact")
    assert len(proven.solution.open_depots) == 3 and found.cost >= proven.cost > LISTED["days-3x8"]


def test_a_seeded_run_repeats_also_on_two_threads():
    one, two = (solve(listed("days-4x18"), iterations=600, seed=3, jobs=2) for _ in range(2))
    assert one.solution == two.solution


def test_a_start_is_kept_and_one_that_breaks_a_rule_is_refused():
    best = solve(instance := listed("days-3x8"), "exact")
    assert solve(instance, start=best, iterations=1).cost == best.cost
    with pytest.raises(InputError, match="names no day"):
        solve(instance, start=Solution([replace(route, day=None) for route in best.routes]))


@pytest.mark.parametrize("name", ["days-3x8", "sizes-3x8"])
def test_a_start_is_repaired_after_the_loss_of_a_depot(name):
    best = solve(instance := listed(name), iterations=300).solution
    lost = with_limits(instance, close_depots=best.open_depots[:1])
    assert not check(lost, best).ok and check(lost, repaired(lost, Solution(best.routes))).ok
    assert solve(lost, start=best, iterations=1).status == "feasible"


@pytest.mark.parametrize(("shared", "cost"), [({}, 2 + 2), ({"c": 1}, 12 + 2)])
def test_two_plans_give_their_better_days_unless_a_customer_binds_those(shared, cost):
    """All lie on a line. One plan uses the depot at 0 on both days, and the other that at 4."""
    depots = [Depot("W", 9, 0, 0, 0), Depot("E", 9, 0, 4, 0)]
    customers = [Customer(name, 0, x, 0) for name, x in (("a", -1), ("b", 5), ("c", 5))]
    days = [Day("Mon", 1, {"a": 1} | shared), Day("Tue", 1, {"b": 1} | shared)]
    instance = Instance("line", depots, customers, days=days)
    west, east = (Solution([Route(j, list(d.demand), day=d.id) for d in days]) for j in "WE")
    verdict = check(instance, crossed(instance, west, east))
    assert verdict.ok and verdict.cost == cost


def test_an_impossible_day_is_named():
    instance = listed("days-3x8")
    peak, *others = instance.days
    peak = replace(peak, demand=dict.fromkeys(peak.demand, 34))
    result = solve(replace(instance, days=[*others, peak]))
    assert result.status == "infeasible" and f"on day {peak.id!r}" in result.message


def test_so_is_a_depot_that_overflows_with_its_own_customers():
    instance = listed("days-3x8")
    tied = [replace(customer, depots=["D1"]) for customer in instance.customers]
    result = solve(replace(instance, customers=tied))
    assert result.status == "infeasible" and "that only depot 'D1' may serve" in result.message


@pytest.mark.parametrize("name", ["sizes-3x8", "days-3x8"])
def test_the_others_refuse_by_name(name):
    feature = name.partition("-")[0]
    with pytest.raises(TooLargeError, match=f"does not support {feature}|and {feature}"):
        solve(listed(name), "branch-price")
    with pytest.raises(InputError, match=f"has {feature}"):
        build_model(listed(name), "milp-tight")


def test_a_study_keeps_todays_size_and_scales_every_day():
    instance = load_instance("year-sizes-trips-3x10")
    first, *others = instance.depots
    customers = [replace(customer, current_depot=first.id) for customer in instance.customers]
    instance = replace(
        instance, depots=[replace(first, current_size="L"), *others], customers=customers
    )
    study = scenarios(instance, demand_factors=[0.5], method="aco-ils", iterations=300, jobs=1)
    assert study.today.sizes == {first.id: "L"} and study.saving() >= 0
    halved = study["demand x0.5"].instance.days[0].demand
    assert halved == {name: load / 2 for name, load in instance.days[0].demand.items()}
    assert check(instance, Solution(study.best.result.routes)).cost == study.best.cost


def test_the_shipped_set_has_proven_optima():
    shipped = load_instances("networks")
    assert {known_cost(instance).kind for instance in shipped} == {"optimum"}
    for instance in (one for one in shipped if len(one.customers) <= 10):
        assert solve(instance, iterations=3000).cost == pytest.approx(known_cost(instance).cost)
