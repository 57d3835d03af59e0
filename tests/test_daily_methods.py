"""Every method on trips, release times, speeds and shifts, against truths of the tests' own."""

import random
from dataclasses import replace

import pytest
from daily import RULES, with_random_days
from hypothesis import given
from hypothesis import strategies as st

from audit import days
from brute_force import optimum
from limited import with_random_windows
from lrpbench.benchmark import solve
from lrpbench.benchmark.starts import usable_start
from lrpbench.instances import (
    Route,
    Solution,
    TooLargeError,
    Vehicle,
    check,
    generate,
    known_cost,
    load_instance,
    load_instances,
    with_limits,
)
from lrpbench.models.trip_price import search
from mixed import with_random_fleet
from support import SAMPLES, instances, listed_costs, random_instance

LISTED = listed_costs("trips")
COLD = {"warm_start": False}


def listed(name):
    return load_instance(SAMPLES / "trips" / f"{name}.json")


def daily(instance, seed, rules=None):
    draw = random.Random(seed)
    instance = with_random_windows(instance, draw) if seed % 2 else instance
    return with_random_days(with_random_fleet(instance, draw, ["types", "time"]), draw, rules)


@given(st.builds(daily, instances(4, fewest_customers=2, roomy=True), st.integers(0, 2**32)))
def test_each_method_against_the_brute_force(instance):
    truth = optimum(instance)
    for method in ("trip-price", "milp-tight"):
        result = solve(instance, method, settings=COLD)
        assert result.status == ("infeasible" if truth is None else "optimal"), result
        assert result.cost == (truth and pytest.approx(truth))
    assert solve(instance, iterations=100).status != "error"
    assert solve(instance, "two-stage", iterations=20).status != "error"


@pytest.mark.parametrize("rule", RULES)
def test_the_heuristic_nearly_always_reaches_the_brute_force(rule):
    tiny = (random_instance(random.Random(seed)) for seed in range(40))
    cases = [daily(one, k, [rule]) for k, one in enumerate(tiny) if len(one.customers) <= 4]
    solvable = [(instance, truth) for instance in cases if (truth := optimum(instance))]
    hits = [solve(one, iterations=200).cost == pytest.approx(truth) for one, truth in solvable]
    assert len(hits) >= 5 and sum(hits) >= len(hits) - 1


@pytest.mark.parametrize("name", LISTED)
def test_the_listed_optima_are_proven_and_reached(name):
    result = solve(listed(name), "exact", settings=COLD)
    assert (result.status, result.cost) == ("optimal", pytest.approx(LISTED[name], abs=1e-5))
    assert solve(listed(name), iterations=1500).cost == pytest.approx(LISTED[name])


def test_the_compact_model_proves_a_listed_optimum():
    result = solve(listed("windows-3x8"), "milp-tight", solver="highs")
    assert (result.status, result.cost) == ("optimal", pytest.approx(LISTED["windows-3x8"]))


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 7, 90, 102])
def test_the_audit_of_days_is_clean(seed):
    assert [trial for trial in days.trials(seed) if trial.fault or not trial.proof] == []


def test_the_listing_of_days_agrees_with_brute_force():
    for whole in map(days.busy_instance, range(4)):
        sites = slice(len(whole.depots) + 5)
        part = replace(whole, customers=whole.customers[:5], matrix=whole.matrix[sites, sites])
        assert days.listed_optimum(part)[0] == pytest.approx(optimum(part))


def test_with_too_many_trips_the_compact_model_takes_over(monkeypatch):
    monkeypatch.setattr(search, "_MOST_PATHS", 3)
    result = solve(listed("windows-3x8"), "exact", solver="highs")
    assert "handed over to milp-tight" in result.message
    assert (result.status, result.cost) == ("optimal", pytest.approx(LISTED["windows-3x8"]))


def test_a_large_instance_gets_a_solution_and_a_bound():
    result = solve(generate(9, 200, vehicle=Vehicle(3000, 300), max_trips=3), "exact")
    assert result.status == "feasible" and 0 < result.bound < result.cost
    assert "too many trips" in result.message


def test_two_stage_reloads():
    result = solve("releases-3x10", "two-stage", iterations=200)
    assert result.status == "feasible" and result.solution.has_reloads


@pytest.mark.parametrize("method", ["branch-price", "dp", "milp", "branch-cut", "aco"])
def test_the_others_refuse_trips_by_name(method):
    with pytest.raises(TooLargeError, match=r"does not support .*trips.* Use aco-ils"):
        solve("trips-3x8", method)


def test_a_start_keeps_its_trips_and_is_completed_by_one_more():
    instance = with_limits(load_instance("trips-3x8"), max_vehicles=2)
    routes = solve(instance, "exact").routes
    (longest,) = [route for route in routes if len(route.trips) == 3]
    shorter = Route(longest.depot, trips=longest.trips[:2])
    start = usable_start(instance, Solution([shorter, *(r for r in routes if r is not longest)]))
    assert check(instance, start).ok


def test_a_start_with_too_many_trips_is_repaired():
    start = solve("trips-3x8", "exact").solution
    fewer = with_limits(load_instance("trips-3x8"), max_trips=2)
    found = solve(fewer, start=Solution(start.routes), iterations=300)
    assert found.cost == pytest.approx(solve(fewer, "exact").cost)


def test_the_shipped_set_has_proven_optima():
    shipped = load_instances("trips")
    assert {known_cost(instance).kind for instance in shipped} == {"optimum"}
    for instance in (one for one in shipped if len(one.customers) <= 15):
        assert solve(instance, iterations=1500).cost == pytest.approx(known_cost(instance).cost)
