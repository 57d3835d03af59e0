"""No rounding between an instance and a solver may lead to a false claim or a broken solution."""

import pytest

from lrpbench.benchmark import solve
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    Limits,
    Route,
    Solution,
    check,
    read_instance,
    read_solution,
)
from support import SAMPLES

EXACT = ["exact", "dp", "branch-cut", "branch-price", "milp-tight"]
HEURISTICS = ["aco-ils", "aco-ils-classic", "two-stage"]


@pytest.mark.parametrize("method", [*EXACT, "aco-ils"])
@pytest.mark.parametrize("name", ["rounded-loads-a", "rounded-loads-b"])
def test_a_depot_that_holds_exactly_a_demand_of_many_digits_is_used(name, method):
    instance = read_instance(SAMPLES / "proofs" / f"{name}.json")
    known = check(instance, read_solution(SAMPLES / "proofs" / f"{name}.solution.json"))
    result = solve(instance, method, iterations=300)
    assert known.ok and result.cost == pytest.approx(known.cost) == pytest.approx(257.60, abs=0.005)
    assert result.status == ("optimal" if method in EXACT else "feasible")


def kiosk(capacity, main=1e15):
    """The kiosk saves 198 if it holds 1e-6, which is less than one unit beside the other demand."""
    depots = [Depot("main", main, 0, 0, 0), Depot("kiosk", capacity, 0, 101, 0)]
    return Instance("kiosk", depots, [Customer("big", 1e14, 1, 0), Customer("tiny", 1e-6, 100, 0)])


@pytest.mark.parametrize("method", [*EXACT, "milp"])
def test_where_the_roundings_disagree_there_is_a_bound_and_no_proof(method):
    assert (solve(kiosk(1e-6), method).status, solve(kiosk(1e-6), method).cost) == ("optimal", 4)
    result = solve(kiosk(0.9e-6), method)
    assert (result.status, result.cost, result.bound) == ("feasible", 200, pytest.approx(4, 1e-5))
    assert "too close to their limits" in result.message
    assert [cost for _, cost in result.trace] == [200]


@pytest.mark.parametrize("method", HEURISTICS)
def test_a_heuristic_never_ends_on_what_fits_only_by_rounding(method):
    assert solve(kiosk(0.9e-6), method, iterations=20).cost == 200


@pytest.mark.parametrize("method", [*EXACT, *HEURISTICS])
def test_a_restriction_without_a_solution_proves_nothing(method):
    """Each kiosk holds one small demand. Rounded down both fit one, and rounded up neither fits."""
    depots = [Depot("a", 1e-6, 0, 100, 0), Depot("b", 1e-6, 0, 200, 0), Depot("c", 1e14, 0, -99, 0)]
    customers = [Customer("big", 1e14, 0, 0), *(Customer(c, 1e-6, 100, 0) for c in "xy")]
    instance = Instance("x", depots, customers, limits=Limits(max_route_length=300))
    routes = [Route("a", ["x"]), Route("b", ["y"]), Route("c", ["big"])]
    assert check(instance, Solution(routes)).ok
    assert solve(instance, method, iterations=20).status in ("feasible", "no-solution")


def there_and_back(length, **limits):
    """The near depot is free, and the other always keeps the limit."""
    matrix = [[0, 0, length - 1], [0, 0, 1], [1, 1, 0]]
    depots = [Depot("free", 1, 0), Depot("dear", 1, 1e12)]
    return Instance(
        "x", depots, [Customer("c", 1)], "matrix", None, matrix, 1, False, Limits(**limits)
    )


@pytest.mark.parametrize("method", [*EXACT, "milp", "aco-ils"])
@pytest.mark.parametrize(
    "limits", [{"max_route_length": 1e9}, {"max_route_duration": 1e8, "speed": 10}]
)
def test_a_route_on_the_very_edge_of_its_limit_is_judged_as_the_checker_does(method, limits):
    verdicts = set()
    for length in (1e9 + 1 - 1e-6, 1e9 + 1, 1e9 + 1 + 1e-6):
        instance = there_and_back(length, **limits)
        fits = check(instance, Solution([Route("free", ["c"])])).ok
        result = solve(instance, method, iterations=20)
        assert result.cost == (length if fits else 1e12 + 2)
        assert result.status == ("optimal" if fits and method != "aco-ils" else "feasible")
        verdicts.add(fits)
    assert verdicts == {True, False}
