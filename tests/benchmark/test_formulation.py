"""`build_model`, and the figures by which formulations are compared."""

import random
from dataclasses import replace
from itertools import pairwise, permutations

import highspy
import pulp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brute_force import optimum
from limited import with_random_limits
from lrpbench.benchmark import build_model, export_model, solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Solution,
    check,
    generate,
    known_cost,
    load_instance,
    shipped_sets,
)
from lrpbench.models.solvers.adapter import cbc_program
from mixed import with_random_fleet
from support import HOSTILE, SAMPLES, instances

MILPS = pytest.mark.parametrize("method", ["milp", "milp-tight"])
# West serves both for 10 + 6, and East for 11 + 18. One each cost 21 + 2 + 14 or 21 + 6 + 18.
LINE = Instance(
    "line",
    [Depot("West", 9, 10, 0, 0), Depot("East", 9, 11, 10, 0)],
    [Customer("a", 1, 1, 0), Customer("b", 1, 3, 0)],
)


def by_plain_pulp(model):
    model.problem.solve(pulp.COIN_CMD(path=cbc_program(), msg=False))
    return pulp.value(model.problem.objective)


def relaxed(path):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(path))
    solver.setOptionValue("solve_relaxation", True)
    solver.run()
    size = {"variables": solver.getNumCol(), "rows": solver.getNumRow()}
    return size | {"lp_bound": solver.getObjectiveValue()}


@MILPS
@pytest.mark.parametrize("source", [*shipped_sets()["small"], SAMPLES / "claims/must-open.json"])
def test_plain_pulp_finds_the_checkers_cost_and_highs_the_same_relaxation(source, method, tmp_path):
    instance = load_instance(source)
    model, truth = build_model(instance, method), pytest.approx(optimum(instance))
    assert by_plain_pulp(model) == truth == check(instance, model.solution()).cost
    export_model(instance, tmp_path / "m.lp", method)
    answer, written = model.solve(), relaxed(tmp_path / "m.lp")
    assert (answer["status"], answer["bound"]) == ("optimal", truth)
    for figures in (answer["figures"], solve(instance, method).figures):
        assert {key: figures[key] for key in written} == pytest.approx(written, rel=1e-9)
        assert figures["lp_bound"] <= figures["root_bound"] <= answer["bound"] * (1 + 1e-9)


@settings(max_examples=12)
@given(instances(most_customers=4, roomy=True), st.integers(0, 2**32))
def test_its_expressions_tell_the_solution_under_any_rule(plain, seed):
    draw = random.Random(seed)
    instance = with_random_limits(plain, draw) if seed % 2 else plain
    instance = with_random_fleet(instance, draw) if seed % 3 else instance
    method = "milp-tight" if BUILTIN["milp"].lacks(instance) else "milp"
    model, truth = build_model(instance, method), optimum(instance)
    answer = model.solve()
    if truth is None or not check(instance, Solution(answer["routes"])).ok:
        return  # a route may pass a limit within the solver's tolerance
    assert model.problem.objective.value() == pytest.approx(truth, rel=1e-5)
    depots, customers = ({s.id: s for s in own} for own in (instance.depots, instance.customers))
    paths = [
        [depots[r.depot], *map(customers.get, r.customers), depots[r.depot]]
        for r in answer["routes"]
    ]
    legs = {leg for path in paths for leg in pairwise(path)}
    assert {leg for leg in permutations(instance.sites, 2) if model.drives(*leg).value()} == legs
    for depot in instance.depots:
        own = {site for path in paths if path[0] is depot for site in path[1:-1]}
        assert {c for c in instance.customers if model.serves(depot, c).value()} == own
        assert model.open(depot).value() == (bool(own) or depot.must_open)


@MILPS
@pytest.mark.parametrize(
    ("row", "cost"),
    [
        (lambda m: m.open("West") == 0, 11 + 18),
        (lambda m: m.open("West") + m.open("East") == 2, 21 + 2 + 14),
        (lambda m: m.serves("West", "b") + m.serves("East", "a") == 2, 21 + 6 + 18),
        (lambda m: m.drives("a", "b") + m.drives("b", "a") == 0, 21 + 2 + 14),
    ],
)
def test_a_row_of_the_users_binds_the_routes(row, cost, method):
    model = build_model(LINE, method)
    model.problem += row(model)
    assert model.solve()["bound"] == cost == check(LINE, model.solution()).cost


def test_values_that_the_printed_rows_leave_free_are_put_right():
    model = build_model(LINE)
    model.solve()
    for name in ("y_East", "z_East_a"):
        model.problem.variablesDict()[name].varValue = 1
    assert (model.open("East").value(), model.serves("East", "a").value()) == (0, 0)


def test_a_changed_objective_keeps_its_constant_and_small_costs_are_told_apart():
    model = build_model(LINE)
    model.problem.setObjective(1e-9 * (model.problem.objective + 100 * model.open("West")) + 1e-8)
    assert model.solve()["bound"] == pytest.approx(39e-9) == model.problem.objective.value()


def test_a_model_without_a_solution_or_without_a_family_of_rows():
    model = build_model(LINE)
    model.problem += model.open("West") + model.open("East") == 0
    assert (model.solve()["status"], model.solve()["routes"]) == ("infeasible", None)
    with pytest.raises(InputError, match="not been solved"):
        model.solution()
    with pytest.raises(RuntimeError, match="a loop that passes no depot"):
        build_model(LINE, without=["mtz"]).solve()
    with pytest.raises(InputError, match="no rows 'subtours'; it has visit, mtz"):
        build_model(LINE, without=["subtours"])


def test_its_answer_is_a_users_method():
    result = solve(LINE, lambda instance, time_limit: build_model(instance).solve(time_limit))
    assert (result.status, result.claimed_status, result.claimed_bound) == (
        "feasible",
        "optimal",
        16,
    )
    assert set(result.figures) == {"nodes", "root_bound", "lp_bound", "variables", "rows"}


@MILPS
def test_a_written_model_is_read_by_the_ids(method, tmp_path):
    export_model(LINE, tmp_path / "m.lp", method)
    own = {"milp": ("x_West_a_r1", "mtz_a_b_r2:"), "milp-tight": ("x_East_a_b", "leave_West_a:")}
    assert all(
        name in (tmp_path / "m.lp").read_text() for name in ("y_West", "z_East_b", *own[method])
    )


@MILPS
def test_no_ids_make_two_names_alike_or_a_file_unreadable(method, tmp_path):
    ids = ["West", "a_b", "a b", "a.b", "a.b..c2", "中", "文", HOSTILE, "e1", "x" * 300, "x" * 301]
    customers = [Customer(name, 0, k, 0) for k, name in enumerate(ids)]
    for suffix in ("lp", "mps"):
        sizes = []
        for own in (customers, [replace(c, id=str(k)) for k, c in enumerate(customers)]):
            export_model(replace(LINE, customers=own), path := tmp_path / f"m.{suffix}", method)
            sizes.append(relaxed(path))
        assert sizes[0] == pytest.approx(sizes[1])
    model = build_model(replace(LINE, customers=customers[:2]), method)
    with pytest.raises(InputError, match="give the site"):
        model.drives("West", "a_b")
    with pytest.raises(InputError, match="has no depot 'a_b'"):
        model.open("a_b")
    assert model.drives(LINE.depots[0], customers[0]) and model.serves("West", "West")


@pytest.mark.parametrize("method", [name for name, method in BUILTIN.items() if method.exact])
def test_every_exact_method_has_its_nodes_and_its_root_bound(method):
    result = solve(SAMPLES / "claims" / "must-open.json", method)
    assert result.figures["nodes"] >= 1 and 150 < result.figures["root_bound"] <= result.cost + 1e-6


@pytest.mark.parametrize("solver", ["cbc", "highs", "scip"])
def test_a_solver_that_branches_has_a_root_bound_below_the_optimum(solver):
    result = solve(generate(2, 6, seed=1), "milp", solver=solver)
    assert result.status == "optimal" and result.figures["nodes"] > 1
    assert result.figures["lp_bound"] <= result.figures["root_bound"] < result.cost


@pytest.mark.slow
def test_so_have_our_own_searches():
    instance = load_instance("clustered-5x30")
    for method in ("branch-price", "branch-cut"):
        figures = solve(instance, method).figures
        assert figures["nodes"] > 1 and 0.8 < figures["root_bound"] / known_cost(instance).cost < 1
