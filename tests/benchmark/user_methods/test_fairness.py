import math
import random
import shutil
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from faulty_methods import CHEAP, ZIGZAG, draws, failing_late, improving
from late_method import ANSWERS, SILENT, STOPS, STUBBORN, overrun

from lrpbench.benchmark import bench, judging, load_results, solve
from lrpbench.benchmark.cli.options import method_names
from lrpbench.benchmark.user_methods.function import Function
from lrpbench.instances import Route, load_instance, write_instance
from support import ROOT, launch, single_depot


@pytest.fixture
def campaign(tmp_path):
    """Run `bench` in a process of its own, beside the modules given by name."""
    write_instance(single_depot(), tmp_path / "line.json")

    def run(method, *flags, **modules):
        for name, text in modules.items():
            (tmp_path / f"{name}.py").write_text(text)
        process = launch(
            "bench", "line.json", "--methods", method, "--out", "runs", *flags, cwd=tmp_path
        )
        process.communicate()
        return process.returncode, load_results(tmp_path / "runs")

    return run


def test_the_global_generators_are_seeded_from_the_runs_seed():
    first, second = (list(bench(ZIGZAG, draws, seeds=3, jobs=j)["message"]) for j in (1, 2))
    assert first == second
    for seed, message in enumerate(first):
        assert f"{random.Random(seed).random()}, {np.random.RandomState(seed).random()}" in message


def test_solve_seeds_them_too_and_gives_the_callers_back():
    random.seed(7)
    assert str(random.Random(2**40).random()) in solve(ZIGZAG, draws, seed=2**40).message
    assert random.random() == random.Random(7).random()


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_each_run_sees_the_module_as_just_imported_without_a_new_import(jobs, campaign, tmp_path):
    mine = "open('imports', 'a').write('x')\nseen = []\n"
    mine += "def solve(instance):\n seen.append(1)\n raise ValueError(len(seen))"
    _, results = campaign("mine:solve", "--seeds", 8, "--jobs", jobs, mine=mine)
    assert set(results["message"]) == {"ValueError: 1 (mine.py, line 5, in solve)"}
    assert len((tmp_path / "imports").read_text()) <= 1 + jobs


@pytest.mark.parametrize("method", ["mine:solve", f"exec:{sys.executable} mine.py"])
@pytest.mark.slow
def test_an_edited_helper_makes_the_stored_runs_stale(method, campaign):
    modules = {"mine": "def solve(instance):\n import moves", "moves": "from tuning import HEAT"}
    counts = [
        len(campaign(method, **modules, tuning=f"HEAT = {heat}", other=f"X = {other}")[1])
        for heat, other in ((1, 1), (1, 22), (22, 22))
    ]
    assert counts == [1, 1, 2]


@pytest.mark.parametrize(
    ("fault", "words", "flags"),
    [
        ("json.loads('{')", "JSONDecodeError: ", []),
        ("ctypes.string_at(0)", "the method died of signal 11", ["--strict"]),
    ],
)
@pytest.mark.slow
def test_a_crash_names_the_users_file_and_line_and_strict_fails(fault, words, flags, campaign):
    modules = {
        "mine": "import moves\ndef solve(instance): moves.swap()",
        "moves": f"import ctypes, json\ndef swap():\n {fault}",
    }
    status, results = campaign("mine:solve", *flags, **modules)
    assert status == len(flags) and results["message"][0].startswith(words)
    assert results["message"][0].endswith("(moves.py, line 3, in swap)")
    assert not flags or campaign("dp", *flags)[0] == 0


def test_functions_and_programs_get_the_cost_matrix(tmp_path):
    instance, seen = load_instance("fleet-3x12"), []
    solve(instance, lambda _, cost_matrix: seen.append(cost_matrix))
    code = f"import shutil, sys; shutil.copy(sys.argv[1], {str(tmp_path / 'm')!r})"
    solve(instance, [sys.executable, "-c", code, "{cost_matrix}"])
    points = [(site.x, site.y) for site in instance.sites]
    expected = np.array([[math.dist(a, b) for b in points] for a in points])
    expected[:3, :3] = 0
    assert seen[0] == pytest.approx(expected) and (np.loadtxt(tmp_path / "m") == seen[0]).all()


def test_a_program_on_another_python_is_not_handed_our_standard_library(tmp_path):
    bench(ZIGZAG, [["sh", "-c", 'echo "$PYTHONPATH" > "$0"', str(tmp_path / "path")]])
    folders = (tmp_path / "path").read_text().strip().split(":")
    assert str(ROOT / "tests") in folders and str(Path(random.__file__).parent) not in folders


def test_a_function_that_takes_any_option_gets_nothing_new():
    seen = {}
    solve(ZIGZAG, lambda _, **options: seen.update(options), seed=3)
    assert seen == {"seed": 3}


def test_reports_are_checked_and_make_the_trace(ticking):
    row, heard = bench(ZIGZAG, improving).iloc[0], []
    assert row["cost"] == 16 and row["trace"][-1][1] == 16
    ticking(1.0)
    result = solve(ZIGZAG, improving, on_improvement=lambda _, cost: heard.append(cost))
    assert heard == [cost for _, cost in result.trace] == [18, 16]
    assert "fails the check" in result.message


def test_ctrl_c_keeps_what_a_function_has_reported():
    def stopped(instance, on_improvement):
        on_improvement(CHEAP)
        raise KeyboardInterrupt

    assert (solve(ZIGZAG, stopped).cost, solve(ZIGZAG, stopped).interrupted) == (16, True)


def test_ctrl_c_while_its_reports_are_checked_keeps_them(monkeypatch):
    def check(*given):
        monkeypatch.setattr(judging, "check", usual)
        signal.raise_signal(signal.SIGINT)
        return usual(*given)

    usual = judging.check
    monkeypatch.setattr(judging, "check", check)
    assert solve(ZIGZAG, lambda _, on_improvement: on_improvement(CHEAP)).cost == 16


def test_a_crash_after_a_report_is_an_error_that_names_the_reported_cost():
    routes = {"routes": [{"depot": "D", "customers": list("abc")}]}
    code = f"import json, sys; json.dump({routes}, open(sys.argv[2], 'w')); sys.exit(3)"
    messages = [
        *bench(ZIGZAG, failing_late, seeds=3).query("status == 'error'")["message"],
        *(solve(ZIGZAG, m).message for m in (failing_late, [sys.executable, "-c", code])),
    ]
    causes = "ZeroDivisionError", "status 7", "fails the check", "ZeroDivisionError", "status 3"
    for message, cause in zip(messages, causes, strict=True):
        assert cause in message and message.endswith("it reported a solution that costs 16")


@pytest.mark.parametrize(
    ("seed", "cost"), [(SILENT, None), (STOPS, 18), (STUBBORN, 18), (ANSWERS, 16)]
)
def test_functions_and_programs_overrun_by_one_rule(seed, cost, clock_file, monkeypatch):
    def function(instance, seed, on_improvement):
        stops = overrun(seed, clock_file, lambda s: on_improvement([Route("D", list(s))]))
        return [Route("D", list(stops))]

    monkeypatch.setattr(Function, "apart", True)  # as in a campaign
    program = [sys.executable, str(ROOT / "tests" / "late_method.py"), "{seed}", str(clock_file)]
    for method in (function, program):
        clock_file.write_text("")
        result = solve(ZIGZAG, method, seed=seed, time_limit=10)
        assert result.cost == cost and "overran" in result.message


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("exec:./a,exec:./b", ["exec:./a", "exec:./b"]),
        ("dp, exec:a --sizes 1,2,dp", ["dp", "exec:a --sizes 1,2,dp"]),
        ("exec:a {solution} {time_limit},aco-ils", ["exec:a {solution} {time_limit}", "aco-ils"]),
        ("exec:a --fast,m:f", ["exec:a --fast", "m:f"]),
        ("exec:a --use 'x,dp'", ["exec:a --use 'x,dp'"]),
        ("exec:a ',exec:b'", ["exec:a ',exec:b'"]),
        ("exec:a {instance} {solution},dp,m:f", ["exec:a {instance} {solution}", "dp", "m:f"]),
    ],
)
def test_a_list_of_methods_is_split_between_commands(text, names):
    assert method_names([text]) == names


def test_programs_of_one_name_are_two_methods(cli):
    for folder in "xy":
        Path(folder).mkdir()
        shutil.copy(shutil.which("true"), f"{folder}/a")
    cli("bench", "tiny-3x5", "--methods", "exec:x/a,exec:y/a", "--out", "runs")
    assert list(load_results("runs")["method"]) == ["x/a", "y/a"]
