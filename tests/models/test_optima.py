"""A wrong "optimal" is the worst fault, so every exact method meets plain enumeration."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark import solve
from lrpbench.benchmark.methods.builtin import BUILTIN
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    TooLargeError,
    Vehicle,
    generate,
    load_instance,
)
from lrpbench.models import dynamic_programming
from lrpbench.models.bounds import opening_bound, routing_bound
from lrpbench.models.branch_cut import branch_and_cut as branch_cut
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import COSTS, brute_force, feasible_groupings, instances, up_to

COLD = {"warm_start": False}


def assert_proves(result, optimum):
    assert result.status == ("infeasible" if optimum is None else "optimal"), result.message
    assert result.cost == result.bound == (optimum and pytest.approx(optimum, rel=1e-6))


def some_start(instance, rank):
    """None, or the solution of that rank in cost: the best ones and the worst."""
    data = ProblemData.of(instance)
    ranked = sorted(feasible_groupings(instance), key=data.cost_of)
    return data.solution(ranked[rank % len(ranked)]) if ranked and rank is not None else None


STARTS = st.sampled_from([None, None, -1, 0, 1, 3])


@given(instances(most_customers=7))
def test_dp(instance):
    optimum = brute_force(instance)
    assert_proves(solve(instance, "dp"), optimum)
    data = ProblemData.of(instance)
    assert optimum is None or opening_bound(data) + routing_bound(data) <= optimum + 1e-9


@given(instances(most_customers=4, most_depots=2), STARTS)
def test_milp(instance, rank):
    assert_proves(solve(instance, "milp", start=some_start(instance, rank)), brute_force(instance))


@pytest.mark.parametrize("method", ["milp-tight", "branch-cut"])
@given(instances(), STARTS)
def test_from_no_start_and_from_poor_ones(method, instance, rank):
    result = solve(instance, method, settings=COLD, start=some_start(instance, rank))
    assert_proves(result, brute_force(instance))


@pytest.mark.parametrize("listed_depots", [0, 12])
@given(instances(most_customers=10, most_depots=4, fewest_customers=7))
def test_branch_cut_against_dp_where_it_must_branch(listed_depots, instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(branch_cut, "MOST_LISTED_DEPOTS", listed_depots)
        assert_proves(solve(instance, "branch-cut", settings=COLD), solve(instance, "dp").cost)


@pytest.mark.parametrize(
    ("name", "method"),
    [
        (name, method)
        for name in up_to(15)
        for method in ("dp", "milp-tight", "branch-cut", "exact")
        if (name, method) != ("exact-fit-5x14", "milp-tight")  # it takes as long as all the others
    ],
)
def test_reference_optima(name, method):
    assert_proves(solve(name, method), COSTS[name])


@pytest.mark.parametrize("solver", ["cbc", "highs", "scip"])
@pytest.mark.parametrize(
    "name", ["tiny-3x5", "non-metric-2x5", "zero-demand-2x6", "decimal-2x4", "no-packing-2x3"]
)
def test_the_printed_model_with_each_solver(name, solver):
    assert_proves(solve(name, "milp", solver=solver), COSTS[name])


def test_branch_cut_at_the_size_of_the_thesis():
    result = solve("uniform-5x30", "branch-cut")
    assert_proves(result, COSTS["uniform-5x30"])
    assert result.message == "started from aco-ils"


def test_branch_cut_on_a_public_instance(public):
    assert_proves(solve(public / "prins" / "coord20-5-1b.dat", "branch-cut"), 39104)


@pytest.mark.parametrize("method", ["milp", "milp-tight", "branch-cut"])
@pytest.mark.parametrize("unit", [1e-7, 1e9])
def test_the_unit_of_cost_makes_no_difference(method, unit):
    usual = load_instance("decimal-2x4")
    depots = [replace(depot, opening_cost=depot.opening_cost * unit) for depot in usual.depots]
    scaled = replace(usual, depots=depots, cost_per_distance=unit)
    result = solve(scaled, method, settings={} if method == "milp" else COLD)
    assert_proves(result, COSTS["decimal-2x4"] * unit)


@pytest.mark.parametrize("method", ["dp", "milp", "milp-tight", "branch-cut", "aco-ils"])
@pytest.mark.parametrize("vehicle", [None, Vehicle(2e9)])
def test_an_overload_in_the_tenth_digit_is_an_overload(method, vehicle):
    depots = [Depot("near", 4e9 if vehicle else 2e9, 1, 0, 0), Depot("far", 4e9, 500, 50, 0)]
    customers = [Customer("a", 1e9, 1, 0), Customer("b", 1e9 + 1, 2, 0), Customer("c", 0, 3, 0)]
    instance = Instance("x", depots, customers, vehicle=vehicle)
    cold = COLD if method in ("milp-tight", "branch-cut") else {}
    result = solve(instance, method, iterations=50, settings=cold)
    assert result.cost == pytest.approx(brute_force(instance)), result.message


def test_milp_has_enough_routes_when_single_trips_are_cheapest():
    matrix = [[0, 1, 1, 1, 1]] + [[1] + [50] * 4] * 4
    instance = Instance(
        "star", [Depot("D", 9, 0)], [Customer(c, 1) for c in "abcd"], "matrix", Vehicle(9), matrix
    )
    assert_proves(solve(instance, "milp"), 8)


@pytest.mark.parametrize("method", [branch_cut, dynamic_programming])
@pytest.mark.parametrize("looks", [0, 3, 30, 100])
def test_stopped_at_any_moment_the_bound_holds_for_the_whole_problem(method, looks):
    answers = iter([False] * looks)

    class Impatient(Run):
        over = property(lambda _: next(answers, True))

    outcome = method.solve(ProblemData.of(load_instance("small-10x15")), None, Impatient())
    assert not outcome.proven and 0 < outcome.bound <= COSTS["small-10x15"]


@pytest.mark.parametrize("method", ["dp", "milp", "milp-tight", "branch-cut"])
def test_too_large_is_refused_with_advice(method):
    with pytest.raises(TooLargeError, match="aco-ils"):
        solve(generate(30, 600), method)


@pytest.mark.parametrize("method", ["branch-price", "exact"])
def test_pricing_takes_the_largest_public_size_and_little_more(method):
    def data(depots, customers):
        return replace(generate(depots, customers), vehicle=Vehicle(3000))

    assert BUILTIN[method].resolved(data(30, 600)).name == "branch-price"
    for size in (34, 600), (1, 1420):
        with pytest.raises(TooLargeError, match="aco-ils"):
            BUILTIN[method].resolved(data(*size))
