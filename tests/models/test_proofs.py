"""Costs of very different sizes must never lead to a false proof."""

import pytest

from lrpbench.benchmark import solve
from lrpbench.instances import check, read_instance, read_solution
from lrpbench.models.solvers import adapter
from lrpbench.models.solvers.answer import Answer
from support import SAMPLES

PROOFS = SAMPLES / "proofs"
OPTIMA = {
    "sparse-13x7": 2.51,
    "sparse-8x12": 405,
    "sparse-13x7-b": 2.75,
    "wide-range-3x8": 4000000000.1116,
}
RUNS = [
    ("branch-cut", "cbc"),
    ("branch-price", "cbc"),
    *(("milp-tight", solver) for solver in ("cbc", "highs", "scip")),
]


@pytest.mark.parametrize("warm", [True, False])
@pytest.mark.parametrize(("method", "solver"), RUNS)
@pytest.mark.parametrize("name", OPTIMA)
def test_big_ms_do_not_set_the_scale(name, method, solver, warm):
    result = solve(PROOFS / f"{name}.json", method, solver=solver, settings={"warm_start": warm})
    assert (result.status, result.cost) == ("optimal", pytest.approx(OPTIMA[name], rel=1e-6))


@pytest.mark.parametrize("name", OPTIMA)
def test_dp_needs_no_scale(name):
    assert solve(PROOFS / f"{name}.json", "dp").cost == pytest.approx(OPTIMA[name], rel=1e-12)


def test_a_road_matrix_beyond_dp():
    instance = read_instance(PROOFS / "road-2x40.json")
    known = check(instance, read_solution(PROOFS / "road-2x40.solution.json"))
    result = solve(instance, "exact")
    assert known.ok and known.cost == pytest.approx(59.14)
    assert result.status == "optimal" and result.cost <= known.cost + 1e-9


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "optimum"), [("cbc-restart", 3578.864731412543), ("cbc-lost-node", 864)]
)
def test_cbc_does_not_lose_the_optimum(name, optimum):
    """The optimum is that of a list of all routes."""
    instance = read_instance(SAMPLES / "proofs" / f"{name}.json")
    start = read_solution(SAMPLES / "proofs" / f"{name}.start.json")
    result = solve(instance, "milp-tight", start=start, settings={"warm_start": False})
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum))


@pytest.mark.parametrize("second", [Answer(), Answer(bound=1.0), Answer(finished=True)])
def test_a_proof_of_cbc_that_is_not_confirmed_is_none(second, monkeypatch):
    searches = iter([adapter._search, lambda *_: second])
    monkeypatch.setattr(adapter, "_search", lambda *given: next(searches)(*given))
    result = solve("decimal-2x4", "milp")
    assert (result.status, round(result.cost, 2)) == ("feasible", 96.44)
    assert result.bound < result.cost and "could not confirm" in result.message


@pytest.mark.parametrize("first", [Answer(finished=True), Answer({"x": 1.0}, 1e9, True)])
def test_a_search_that_refutes_the_first_needs_confirming_too(first, monkeypatch):
    searches = iter([lambda *_: first, adapter._search, lambda *_: Answer()])
    monkeypatch.setattr(adapter, "_search", lambda *given: next(searches)(*given))
    command = adapter.cbc.command
    monkeypatch.setattr(
        adapter.cbc, "command", lambda *given, **more: command(*given[:3], {}, **more)
    )
    result = solve("decimal-2x4", "milp")
    assert (result.status, round(result.cost, 2)) == ("feasible", 96.44)
