"""No rounding between an instance and a solver may lead to a false claim or a broken solution."""

import math
import random
from dataclasses import replace

import numpy as np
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
from lrpbench.instances.checker.arithmetic import distance_between
from lrpbench.models.bounds import opening_bound
from lrpbench.runtime.problem_data.data import ProblemData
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


COORDINATES = {
    "computed tenths": lambda draw: 0.1 * draw.randint(0, 60),
    "far from the origin": lambda draw: 5e6 + draw.randint(0, 60) / 3 * 0.3,
    "a last digit off": lambda draw: math.nextafter(draw.randint(1, 9) / 2, draw.choice([0, 9])),
    "wide": lambda draw: draw.choice([0, 1, 10**8, 10**8 + 1, 3 * 10**9, 4 * 10**9]),
    "two decimals": lambda draw: draw.randint(0, 30) / 100,
}


@pytest.mark.parametrize(
    "rule", ["euclidean", "euclidean-round", "euclidean-ceil", "euclidean-ceil100"]
)
@pytest.mark.parametrize("kind", COORDINATES)
def test_the_solvers_distances_are_the_checkers(rule, kind):
    draw = random.Random(0)
    points = [(COORDINATES[kind](draw), COORDINATES[kind](draw)) for _ in range(70)]
    customers = [Customer(str(i), 1, *point) for i, point in enumerate(points)]
    instance = Instance("x", [Depot("D", 99, 0, *points[0])], customers, rule)
    theirs = np.array(
        [[distance_between(instance, a, b) for b in range(1, 71)] for a in range(1, 71)]
    )
    error = 1e-15 * theirs * (rule == "euclidean")
    assert (abs(ProblemData.of(instance).cost[:70, :70] - theirs) <= error).all()


@pytest.mark.parametrize("spread", [1e-5, 1, 80])
def test_on_a_sphere_the_two_roundings_of_a_limit_enclose_the_checkers(spread):
    draw = random.Random(0)
    for _ in range(100):
        x, y = draw.uniform(-99, 99), draw.uniform(-9, 9)
        far = x + spread * draw.random(), y + spread * draw.random()
        instance = Instance("x", [Depot("D", 1, 0, x, y)], [Customer("c", 1, *far)], "great-circle")
        edge = 2 * distance_between(instance, 0, 1) / (1 + 1e-9)
        for limit in (edge * (1 - 1e-15), edge * (1 + 1e-15)):
            limited = replace(instance, limits=Limits(limit))
            loose, tight = (
                ProblemData.of(limited, side).admits([(0, [0])]) for side in (False, True)
            )
            assert tight <= check(limited, Solution([Route("D", ["c"])])).ok <= loose


def test_the_bound_on_opening_costs_buys_no_depot_for_a_rounding_error():
    for seed in range(50):
        draw = random.Random(seed)
        demands = [draw.uniform(1, 9) * 1e13, draw.uniform(1, 9) * 1e13, 1e-3 / 3]
        depots = [Depot(str(j), demand, 1, 0, 0) for j, demand in enumerate(demands[:2])]
        customers = [Customer(str(i), demand, 0, 0) for i, demand in enumerate(demands)]
        data = ProblemData.of(Instance("x", [*depots, Depot("dear", 1e-2, 1000, 0, 0)], customers))
        # The checker's slack is taken away, so that the two depots hold the demand to the unit.
        exact = replace(data, capacity=np.array([data.demand[0], data.demand[1:].sum(), 5]))
        assert opening_bound(exact) == pytest.approx(2)
