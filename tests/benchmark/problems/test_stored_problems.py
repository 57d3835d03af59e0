"""Runs under a user's problem: in stores, reports, the gate, archives, and when its code fails."""

import json
import re
import sqlite3
import sys
import uuid
import zipfile
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from lrpbench.benchmark import (
    Campaign,
    archive,
    bench,
    load_results,
    regress,
    report,
    run_campaign,
    save_baseline,
    solve,
    tune,
    verify,
)
from lrpbench.benchmark.user_methods.problems import judge_of
from lrpbench.instances import InputError, Route, Solution, known_cost, load_instance
from support import SAMPLES, single_depot

TINY = known_cost(load_instance("tiny-3x5")).cost
HALF = 'return {"cost": verdict.cost / 2, "routes": len(solution.routes)}'


@pytest.fixture
def module(cli, monkeypatch):
    """Writes a problem whose second line is given, and returns its name."""
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def write(body=HALF, name=None, more=""):
        name = name or f"p{uuid.uuid4().hex[:6]}"
        Path(f"{name}.py").write_text(
            f"def evaluate(instance, solution, verdict):\n    {body}\n{more}"
        )
        sys.modules.pop(name, None)
        sys.path_importer_cache.clear()
        return name

    return write


@pytest.mark.parametrize("method", ["exact", "milp-tight", "aco-ils"])
def test_nothing_that_ships_or_is_proven_shows(method, module, cli):
    words = "--problem", module(), "--iterations", 50
    reply = cli("solve", "tiny-3x5", "--method", method, "--out", "s.json", *words)
    assert not re.search("optim|bound|reference|at least|new best|ALERT", reply.out + reply.err)
    saved = json.loads(Path("s.json").read_text())
    assert (saved["status"], saved["bound"], saved["figures"]) == ("feasible", None, {})
    assert [cost for _, cost in saved["trace"]] == [pytest.approx(TINY / 2)]


def test_nor_in_any_report(module, cli, public):
    name, prins = module(), next(public.rglob("coord20-5-1.dat"))
    results = bench(["tiny-3x5", prins], ["exact", "aco"], iterations=5, problem=name, out="runs")
    assert set(results["status"]) == {"feasible"} and set(results["reference_kind"]) == {
        "best-found"
    }
    assert results[["bound", "best_bound", "best_known"]].isna().all(axis=None)
    assert not results[["alert", "below_best_known", "exact"]].any(axis=None)
    for layout in ("long", "wide"):
        assert not re.search(
            r"\bopt|bound|\*|†|54793|307\.75", cli("report", "runs", "--layout", layout).out
        )
    assert "no cost ships" in cli("regress", "runs").err and not Path("runs/new-best").exists()
    assert (
        "not those of" in cli("bench", prins, "--problem", name, "--references", "literature").err
    )


def test_runs_under_different_problems_never_mix(module, cli):
    half, double = module(), module('return {"cost": 2 * verdict.cost}')
    Path("costs.csv").write_text("instance,cost\ntiny-3x5,100\n")
    words = "bench", "tiny-3x5", "decimal-2x4", "--methods", "dp,aco", "--out", "runs"
    for more in (["--problem", half, "--references", "costs.csv"], [], ["--problem", double]):
        assert "already stored" not in cli(*words, *more).err
    assert "4 of 4 runs are already stored" in cli(*words, "--problem", half).err
    results = load_results("runs")
    assert results["latest"].all() and not results["alert"].any()
    tiny = results[(results["method"] == "dp") & results["instance"].str.startswith("tiny")]
    assert {run.instance: (run.status, run.cost, run.reference) for run in tiny.itertuples()} == {
        "tiny-3x5": ("optimal", pytest.approx(TINY), pytest.approx(TINY)),
        f"tiny-3x5 [{half}]": ("feasible", pytest.approx(TINY / 2), 100),
        f"tiny-3x5 [{double}]": ("feasible", pytest.approx(2 * TINY), pytest.approx(2 * TINY)),
    }
    text = report("runs")
    assert text.count("Time, under") == 3 and "(all" not in text
    assert set(load_results("runs", double)["instance"]) == {"tiny-3x5", "decimal-2x4"}
    for kind in ("xlsx", "tex"):
        assert cli("report", "runs", "--out", f"r.{kind}", "--control", "dp").status == 0


def test_an_edit_makes_the_runs_again_and_the_earlier_ones_stay_apart(module, cli):
    name = module()
    bench("tiny-3x5", ["dp"], problem=name, out="runs")
    module('return {"cost": verdict.cost / 4}', name)
    assert "has changed" in cli("report", "runs", "--problem", name).err
    assert "another source" in str(verify("runs", problem=name))
    assert bench("tiny-3x5", ["dp"], problem=name, out="runs")["cost"][0] == pytest.approx(TINY / 4)
    results = load_results("runs")
    assert results["instance"].nunique() == 2 and results["gap_percent"].tolist() == [0, 0]
    archive("runs", "a.zip", problem=name)
    assert str(verify("a.zip", problem=name)) == "OK: all 1 run(s) hold"


def test_the_version_is_of_what_it_imports_and_not_of_the_methods_beside_it(module):
    Path("paper").mkdir()
    files = {
        "__init__": "",
        "rates": "RATE = 1",
        "search": "",
        "own": "from . import rates\nevaluate = abs",
    }
    for name, text in files.items():
        Path(f"paper/{name}.py").write_text(text)
    versions = [judge_of("paper.own").version]
    for name in ("search", "rates"):
        Path(f"paper/{name}.py").write_text("RATE = 2")
        versions.append(judge_of("paper.own").version)
    assert versions[0] == versions[1] != versions[2]


def test_a_problem_of_a_notebook_with_a_solutions_extra_data(cli):
    def at(rate):
        return SimpleNamespace(
            evaluate=lambda _, own, __: rate * own.extra["a"] + own.routes[1].extra["b"]
        )

    def method(_):
        return Solution([Route("D", ["a", "b"]), Route("D", [], extra={"b": 1})], extra={"a": 7})

    costs = [bench(single_depot(), [method], problem=at(k), out="runs")["cost"][0] for k in (2, 3)]
    archive("runs", "a.zip", problem=at(3))
    assert costs == [15, 22] and verify("a.zip", problem=at(3)).ok
    assert load_results("a.zip")["extra"].tolist() == [{"a": 7}]


def test_without_the_problem_stored_costs_are_taken_and_said_to_be(module, cli):
    name = module(more="open('ran', 'w').close()")
    cli("bench", "tiny-3x5", "--methods", "dp", "--problem", name, "--out", "runs")
    Path("ran").unlink()
    del sys.modules[name]
    gate = "regress", "runs", "--baseline", "runs"
    commands = ("report", "runs"), gate, ("archive", "runs", "--out", "a.zip"), ("report", "a.zip")
    for words in commands:
        reply = cli(*words)
        assert reply.status == 0 and "not checked again" in reply.err
    reply = cli("verify", "a.zip")
    assert reply.status == 1 and f"could not be checked without --problem {name}" in reply.out
    assert not Path("ran").exists()
    for words in (*commands, ("verify", "runs"), ("verify", "a.zip")):
        reply = cli(*words, "--problem", name)
        assert reply.status == 0 and "not checked again" not in reply.out + reply.err


def test_a_referee_checks_and_repeats_an_archive_with_the_source_in_it(module, cli, monkeypatch):
    name = module(
        more="from support import single_depot\nread = lambda at: single_depot(far=len(at.name))"
    )
    Path("x.own").touch()
    cost = bench("x.own", ["dp"], problem=name, out="runs")["cost"][0]
    archive("runs", "a.zip")
    with zipfile.ZipFile("a.zip") as zipped:
        zipped.extractall("unpacked")
    Path(f"{name}.py").unlink()
    del sys.modules[name]
    (source,) = Path("unpacked/sources").glob(f"problem_*/{name}.py")
    assert cli("verify", "a.zip", "--problem", source).status == 0
    assert cli("bench", "unpacked/campaign.toml", "--out", "again").status == 0
    assert load_results("again")["cost"].tolist() == [cost] == [(10 + 2 * 5) / 2]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ("cost = 1, trace = '[[0, 1]]'", "its cost is stored as 1"),
        ("""checked_figures = '{"routes": 9}'""", "its figure 'routes' is stored as 9"),
        ("status = 'optimal', bound = cost", "it has a proof"),
        ("problem = '', problem_version = ''", "its cost is stored as"),
    ],
)
def test_a_changed_store_is_found_out(change, fault, module):
    bench("tiny-3x5", ["dp"], problem=(name := module()), out="runs")
    with closing(sqlite3.connect("runs/results.sqlite")) as store, store:
        store.execute(f"UPDATE runs SET {change}")
    assert fault in str(verify("runs", problem=name))


def test_the_gate_compares_only_runs_under_the_same_problem(module, cli):
    name = module()
    own, usual = (bench("tiny-3x5", ["dp"], problem=problem) for problem in (name, None))
    save_baseline(own, "own.csv")
    save_baseline(usual, "usual.csv")
    assert regress(own, "own.csv", problem=name).ok
    assert not regress(own, "usual.csv").ok and not regress(usual, "own.csv").ok
    assert not regress(own.assign(cost=own["cost"] * 1.01), "own.csv").ok
    Path("typed.csv").write_text(f"instance,method,seed,cost\ntiny-3x5,dp,0,{TINY / 2 + 0.01}\n")
    assert regress(own, "typed.csv").ok
    cheaper = bench("tiny-3x5", ["dp"], problem=module('return {"cost": 1}', name))
    assert "its source has changed" in str(regress(cheaper, "own.csv"))


def test_tuning_goes_by_the_problems_cost(module):
    def method(instance, order="ab"):
        return [Route("D", list(order))]

    name = module("return 1 + (solution.routes[0].customers[0] == 'a')")
    space = {"order": ["ab", "ba"]}
    found = tune(single_depot(), method, space, test=single_depot(far=4), trials=6, problem=name)
    assert found.settings == {"order": "ba"} and found.results["cost"].tolist() == [1, 2]


def test_a_campaigns_file_finds_the_problem_beside_it(module, cli):
    Path("paper").mkdir()
    Path(f"{(name := module())}.py").rename(f"paper/{name}.py")
    Path("paper/c.toml").write_text(f'sources = ["tiny-3x5"]\nmethods = ["dp"]\nproblem = "{name}"')
    assert f"{TINY / 2:.2f}" in cli("bench", "paper/c.toml").out


FAULTS = {
    "1 / 0": "ZeroDivisionError.*line 2",
    "return {'cost': float('nan')}": "cost must be finite, not nan.*line 1",
    "return {'share': float('inf')}": "'share' must be finite.*line 1",
    "return {'cost': -1}": "Add a constant.*line 1",
    "return {'cost': '1'}": "cost must be a number.*line 1",
    "return {'violation': ['late']}": "is 'violations' meant.*line 1",
    "return {'violations': False}": "list of sentences.*line 1",
    "pass": "returns None.*line 1",
    "raise SystemExit(0)": "SystemExit.*line 2",
    "import os; os._exit(3)": "died with status 3.*line 1",
    "import ctypes; ctypes.string_at(0)": "died of signal 11.*line 2",
    "while True: pass": r"no answer within 1 s.*line 2",
    "import itertools; sum(itertools.repeat(0))": r"no answer within 1 s.*line 2",
}


@pytest.mark.parametrize("body", FAULTS)
def test_an_evaluation_that_fails_is_named_with_its_line(body, module):
    name = module(body, more="timeout = 1" if "answer" in FAULTS[body] else "")
    result = solve("tiny-3x5", "dp", problem=name)
    assert result.status == "error" and f"({name}.py, line" in result.message
    assert re.search(FAULTS[body], result.message), result.message


@pytest.mark.slow
def test_and_costs_no_other_run(module):
    hangs = "while instance.name == 'tiny-3x5': pass"
    name = module(f"{hangs}\n    return 1 / ('zero' not in instance.name)")
    results = run_campaign(Campaign("small", ["dp"], timeout=5, problem=name))
    assert results["status"].tolist() == ["error", "feasible", "error", "feasible"]
    assert "line 2" in results["message"][0] and "line 3" in results["message"][2]


def test_an_evaluation_changes_nothing_and_prints_nothing_into_the_result(module, cli):
    name = module("print('noise'); instance.extra['seen'] = 1; return {}")
    assert solve(instance := single_depot(), "dp", problem=name).cost == 16 and not instance.extra
    assert json.loads(cli("solve", "tiny-3x5", "--method", "dp", "--json", "--problem", name).out)


@pytest.mark.parametrize(
    ("problem", "cause"),
    [("nowhere", "No module named"), ("json", "a module with evaluate"), ("no.py", "no such file")],
)
def test_what_is_no_problem_is_refused(problem, cause):
    with pytest.raises(InputError, match=cause):
        bench("tiny-3x5", problem=problem)


@pytest.mark.parametrize("file", ["results.sqlite", "archive.zip"])
def test_the_frozen_samples(file):
    results = load_results(SAMPLES / "format-4" / file)
    own = results[results["problem"] == "prizes"].iloc[0]
    assert (len(results), own["cost"], own["checked_figures"]) == (2, 24, '{"served": 3.0}')
    assert regress(results, SAMPLES / "format-4" / "baseline.csv").compared == 2
    assert len(verify(SAMPLES / "format-4" / file).faults) == 1  # for lack of the problem
