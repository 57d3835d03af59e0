"""What solvers do wrong, and what must come of it."""

import json
import math
import re
import signal
import sys
from dataclasses import replace

import highspy
import psutil
import pytest

from audit.small import in_process
from lrpbench.benchmark import solve
from lrpbench.instances import load_instance
from lrpbench.models.branch_cut import callbacks
from lrpbench.models.depot_indexed.formulation import DepotIndexed
from lrpbench.models.depot_indexed.relaxation import Relaxation
from lrpbench.models.milp import compact
from lrpbench.models.solvers import adapter
from lrpbench.models.solvers.answer import Answer
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import COSTS, SAMPLES, has_ended, launch, wait_for, warm_up


@pytest.fixture
def fake_cbc(tmp_path, monkeypatch):
    def install(code):
        program = tmp_path / "cbc"
        head = f"#!{sys.executable}\nimport signal, sys, time\nanswer = sys.argv[-1]\n"
        asked = "if answer == '-quit':\n    sys.exit()\n" if "CBC" not in code else ""
        program.write_text(head + asked + code)
        program.chmod(0o755)
        monkeypatch.setattr(adapter, "cbc_program", lambda: str(program))

    return install


@pytest.fixture
def timed_out(clock, monkeypatch):
    """Our clock stands still, so the solver is sure to start and must stop by its own limit."""
    exits, usual = [], adapter.run_program
    monkeypatch.setattr(adapter, "run_program", lambda *a: exits.append(usual(*a)) or exits[-1])
    clock(lambda: 0.0)
    yield
    assert [(end.status, bool(re.search("time limit", end.output, re.I))) for end in exits] == [
        (0, True)
    ]


@pytest.mark.parametrize("solver", ["cbc", "highs", "scip"])
def test_a_time_out_is_no_proof(solver, timed_out):
    result = solve("small-10x15", "milp", time_limit=1, solver=solver)
    assert result.status == "feasible"
    assert 0 < result.bound <= COSTS["small-10x15"]


def test_the_result_is_never_worse_than_the_start(timed_out):
    start = solve("small-10x15", iterations=50)
    result = solve("small-10x15", "milp", time_limit=1, start=start.solution)
    assert result.status == "feasible" and result.cost <= start.cost


@pytest.mark.parametrize(
    ("code", "status", "words"),
    [
        ("print('out of memory'); sys.exit(3)", "error", "exit status 3: out of memory"),
        ("pass", "error", "cbc failed"),
        (
            "open(answer, 'w').write('Stopped on time - objective value 9\\n0 x_0_1_0 1 0')",
            "error",
            "unserved",
        ),
        (
            "open(answer, 'w').write('Stopped on time (no integer solution)\\n0 y_5 0.5 0')",
            "feasible",
            "",
        ),
    ],
)
def test_a_misbehaving_solver_never_gives_a_false_answer(code, status, words, fake_cbc):
    fake_cbc(code)
    result = solve("tiny-3x5", "milp")
    assert (result.status, words in result.message) == (status, True)


def test_a_solver_that_ignores_its_limit_is_killed(fake_cbc, clock_file):
    tick = f"open({str(clock_file)!r}, 'a').write('x'); time.sleep(0.01)"
    fake_cbc(f"signal.signal(2, signal.SIG_IGN)\nwhile True: {tick}")
    result = solve("tiny-3x5", "milp", time_limit=2)
    assert result.status == "feasible" and "was killed" in result.message


def test_a_proof_of_infeasibility_is_not_believed_against_a_start(fake_cbc):
    fake_cbc("open(answer, 'w').write('Infeasible - objective value 0')")
    assert solve("tiny-3x5", "milp", start=solve("tiny-3x5", "dp").solution).status == "error"


def test_nor_against_a_plain_packing(fake_cbc):
    fake_cbc("open(answer, 'w').write('Infeasible - objective value 0')")
    result = solve("tiny-3x5", "milp")
    assert result.status == "error" and "refuted by a solution that costs" in result.message


def test_nor_when_a_model_without_costs_has_a_solution(monkeypatch):
    def confused_by_costs(problem, start, run):
        costs = any(weight for _, weight in problem.objective.items())
        return Answer(finished=True) if costs else adapter.solve_problem(problem, start, run)

    monkeypatch.setattr(compact, "solve_problem", confused_by_costs)
    result = solve("tiny-3x5", "milp")
    assert result.status == "error" and "without costs it finds a solution" in result.message


@pytest.mark.parametrize("method", ["dp", "milp", "milp-tight", "branch-cut"])
def test_a_run_too_short_to_search_still_has_a_solution(method):
    cold = {"warm_start": False} if method in ("milp-tight", "branch-cut") else {}
    result = solve("small-10x15", method, time_limit=1e-6, settings=cold)
    assert result.status == "feasible" and result.bound <= COSTS["small-10x15"] <= result.cost


def test_a_missing_solver_is_an_error(monkeypatch):
    monkeypatch.setattr(adapter, "cbc_program", lambda: "no-such-cbc")
    result = solve("tiny-3x5", "milp")
    assert (result.status, "cannot start no-such-cbc" in result.message) == ("error", True)


def test_ids_that_look_alike_stay_apart():
    instance, ids = load_instance("decimal-2x4"), ["A-1", "A 1", "A_1", "A+1"]
    customers = [replace(c, id=new) for c, new in zip(instance.customers, ids, strict=True)]
    routes = solve(replace(instance, customers=customers), "milp").solution.routes
    assert sorted(stop for route in routes for stop in route.customers) == sorted(ids)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("method", ["milp", "milp-tight"])
def test_an_exported_model_has_the_same_optimum(method, suffix, cli):
    assert (
        cli("solve", "non-metric-2x5", "--method", method, "--out", f"model.{suffix}").status == 0
    )
    solver = highspy.Highs()
    solver.readModel(f"model.{suffix}")
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(406)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.slow
def test_no_solver_outlives_its_parent(number, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    process = launch("solve", "uniform-5x20", "--method", "milp", "--json")
    (solver,) = wait_for(
        lambda: [p for p in psutil.Process(process.pid).children() if "cbc" in p.name()]
    )
    process.send_signal(number)
    out, _ = process.communicate()
    assert wait_for(lambda: has_ended(solver.pid))
    assert number == signal.SIGKILL or "interrupted" in json.loads(out)["message"]


def run_highs_on(threads):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("threads", threads)
    solver.addVar(0, 1)
    return solver.run() == highspy.HighsStatus.kOk


def test_the_callers_own_use_of_highs_changes_nothing():
    def root_bound():
        model = DepotIndexed.of(
            ProblemData.of(load_instance("small-10x15")), range(10), False, False
        )
        relaxation = Relaxation(model)
        relaxation.tighten(math.inf, 5, Run())
        return relaxation.bound

    alone = root_bound()
    assert run_highs_on(threads=2)
    assert root_bound() == alone > 0.7 * COSTS["small-10x15"]
    assert run_highs_on(threads=3)
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("method", ["milp-tight", "branch-cut"])
@pytest.mark.parametrize("call", ["run", "addRows"])
def test_a_refusal_of_highs_is_an_error_not_a_lack_of_cuts(method, call, monkeypatch):
    warm_up(method)
    monkeypatch.setattr(highspy.Highs, call, lambda *_: highspy.HighsStatus.kError)
    result = solve("small-5x10", method)
    assert result.status == "error" and "HiGHS" in result.message


def test_a_failure_inside_scips_search_is_an_error_with_its_cause(monkeypatch):
    def broken(*_):
        raise ZeroDivisionError("in a callback")

    warm_up("branch-cut")
    monkeypatch.setattr(callbacks, "routes_and_faults", broken)
    result = solve("small-5x10", "branch-cut", settings={"warm_start": False})
    assert result.status == "error" and "in a callback" in result.message


@pytest.mark.parametrize(
    ("banner", "version"),
    [
        ("Welcome to the CBC MILP Solver \nVersion: 2.10.3 \nBuild Date: Dec 15 2019", "2.10.3"),
        ("CBC devel (git:1a2b3c) - COIN-OR Branch and Cut", "devel"),
    ],
)
def test_cbcs_version_is_read_from_either_banner(banner, version, fake_cbc):
    fake_cbc(f"print({banner!r})")
    assert adapter.cbc_version() == version


def with_a_faulty_presolve(monkeypatch, status):
    usual = highspy.Highs.getModelStatus

    def faulty(solver):
        honest = solver.getOptionValue("presolve")[1] == "off"
        return usual(solver) if honest else getattr(highspy.HighsModelStatus, status)

    monkeypatch.setattr(highspy.Highs, "getModelStatus", faulty)


@pytest.mark.parametrize("status", ["kInfeasible", "kUnboundedOrInfeasible"])
def test_what_the_presolve_of_highs_calls_infeasible_is_solved_without_it(status, monkeypatch):
    with_a_faulty_presolve(monkeypatch, status)
    with in_process(None):
        result = solve("decimal-2x4", "milp", solver="highs")
    assert (result.status, result.cost) == ("optimal", pytest.approx(COSTS["decimal-2x4"]))


def test_unbounded_or_infeasible_is_infeasible(monkeypatch):
    usual, codes = highspy.Highs.getModelStatus, highspy.HighsModelStatus
    vague = {codes.kInfeasible: codes.kUnboundedOrInfeasible}
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda s: vague.get(usual(s), usual(s)))
    instance = load_instance(SAMPLES / "windows" / "infeasible-2x5.json")
    with in_process(None):
        result = solve(instance, "milp-tight", solver="highs", settings={"warm_start": False})
    assert result.status == "infeasible"
