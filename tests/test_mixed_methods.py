"""Every method on mixed fleets and network costs, against the brute force and listed optima."""

import os
import random
import time
from dataclasses import replace

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brute_force import optimum
from limited import with_random_limits, with_random_windows
from lrpbench.benchmark import export_model, solve
from lrpbench.benchmark.starts import usable_start
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    TooLargeError,
    VehicleType,
    generate,
    known_cost,
    load_instance,
    load_instances,
)
from lrpbench.runtime.processes.forked import answer_in_time
from lrpbench.runtime.run import Run, SolverError
from mixed import with_random_fleet
from support import SAMPLES, instances, listed_costs, random_instance

LISTED = listed_costs("fleets")
TINY = instances(fewest_customers=2, roomy=True)
VAN, LORRY = VehicleType("van", 4, 10, max_vehicles=1), VehicleType("lorry", 9, 30)


def listed(name):
    return load_instance(SAMPLES / "fleets" / f"{name}.json")


def mixed(instance, seed):
    draw = random.Random(seed)
    instance = with_random_limits(instance, draw) if seed % 4 == 0 else instance
    return with_random_fleet(
        with_random_windows(instance, draw) if seed % 3 == 0 else instance, draw
    )


def village(*customers, types=(VAN, LORRY)):
    depots = [Depot("D", 99, 0, 0, 0), Depot("E", 99, 50, 9, 9)]
    return Instance("village", depots, customers, vehicle_types=types)


@given(st.builds(mixed, TINY, st.integers(0, 2**32)))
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
    cases = [mixed(random_instance(random.Random(seed)), seed) for seed in range(60)]
    solvable = [(instance, truth) for instance in cases if (truth := optimum(instance))]
    hits = [solve(one, iterations=300).cost == pytest.approx(truth) for one, truth in solvable]
    assert sum(hits) >= 0.9 * len(hits) >= 20


@given(TINY, st.integers(0, 2**32))
def test_periods_and_closing_costs_are_for_every_method(instance, seed):
    draw = random.Random(seed)
    instance = with_random_fleet(with_random_limits(instance, draw), draw, ["periods", "closing"])
    truth = optimum(instance)
    for method in ("dp", "branch-cut"):
        assert solve(instance, method).cost == (truth and pytest.approx(truth))
    assert solve(instance, "aco", iterations=2).status != "error"


@pytest.mark.parametrize("name", LISTED)
def test_the_listed_optima(name):
    instance, cost = listed(name), pytest.approx(LISTED[name])
    proof = solve(instance, "branch-price", settings={"warm_start": False})
    assert (proof.status, proof.cost) == ("optimal", cost)
    found = solve(instance, iterations=600, seed=1)
    assert found.cost == cost
    assert found.trace[-1][0] < found.seconds, "the search knew the cost"


@pytest.mark.parametrize("name", ["access-3x9", "weight-3x9", "all-3x9"])
def test_two_stage_passes_the_rules_on(name):
    assert 1 - 1e-6 < solve(listed(name), "two-stage", iterations=100).cost / LISTED[name] < 1.2


def test_a_library_that_never_returns_is_given_up():
    run = Run()
    assert answer_in_time(lambda: 7, run, 60) == 7
    with pytest.raises(SolverError, match="died with status 3"):
        answer_in_time(lambda: os._exit(3), run, 60)
    run.interrupt.set()
    assert answer_in_time(lambda: time.sleep(600), run, 0.05) is None


def test_an_exported_model_has_the_fleet(tmp_path):
    export_model(listed("network-3x9"), tmp_path / "model.mps", "milp-tight")
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(tmp_path / "model.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(LISTED["network-3x9"], rel=1e-4)


@pytest.mark.parametrize("method", ["dp", "branch-cut", "milp", "aco", "aco-ils-classic"])
def test_the_other_methods_refuse_by_name(method):
    with pytest.raises(TooLargeError, match=r"support .*vehicle types.*Use aco-ils"):
        solve(listed("types-3x9"), method)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            village(Customer("a", 5, 1, 1, vehicle_types=["van"])),
            "customer 'a' cannot be served: no vehicle type that it allows can carry its demand 5",
        ),
        (
            village(
                Customer("a", 1, 1, 1, demands={"kg": 7}),
                types=[replace(VAN, capacities={"kg": 6})],
            ),
            "can carry its demand 1 and 7 kg",
        ),
        (
            village(Customer("a", 1, 1, 1, depots=["E"]), types=[replace(VAN, depots=["D"])]),
            "no depot that it allows has a vehicle that may serve it",
        ),
        (
            village(Customer("a", 3, 1, 1), Customer("b", 3, 1, 2), types=[VAN]),
            "the fleet is too small: its 1 vehicle(s) cannot carry the total demand 6",
        ),
        (
            village(*(Customer(name, 3, 1, 1, vehicle_types=["van"]) for name in "ab")),
            "2 customer(s) depend on the type(s) 'van', whose 1 vehicle(s) cannot carry their",
        ),
    ],
)
def test_a_count_shows_that_there_is_no_solution(instance, reason):
    result = solve(instance)
    assert result.status == "infeasible" and reason in result.message


def test_a_start_without_types_gets_the_cheapest_that_fit():
    a, b = Customer("a", 3, 1, 1), Customer("b", 3, 1, 2, vehicle_types=["van"])
    instance = village(a, b, Customer("c", 4, 5, 5))
    start = usable_start(instance, Solution([Route("D", ["a"]), Route("D", ["b"])]))
    assert [
        (sorted(r.customers), r.vehicle_type) for r in start.routes if "b" not in r.customers
    ] == [(["a", "c"], "lorry")]
    with pytest.raises(InputError, match="the starting solution is not feasible"):
        solve(instance, "exact", start=Solution([Route("D", ["a", "b"])]))


def test_the_command_line_names_each_routes_type_and_each_cost(cli):
    path = SAMPLES / "format-3" / "network.json"
    shown = cli("solve", path, "--iterations", 50, "--out", "s.json").out
    assert "West by van: " in shown and " + handling " in shown
    assert cli("check", path, "s.json").status == 0


def test_a_generated_network_has_every_rule_and_a_solution():
    instance = generate(4, 20, seed=1, vehicle_types=3, network=True, windows=0.3)
    assert instance.features >= {"further loads", "time costs", "allowed depots", "handling costs"}
    assert instance.features >= {"closing costs", "periods", "route length", "route duration"}
    assert solve(instance, iterations=100).status == "feasible"


def test_the_shipped_set_has_proven_optima():
    shipped = load_instances("fleets")
    assert {known_cost(instance).kind for instance in shipped} == {"optimum"}
    for instance in (one for one in shipped if len(one.customers) <= 20):
        assert solve(instance, iterations=600).cost == pytest.approx(known_cost(instance).cost)
