import json
import os
import pty
import signal
import subprocess
import sys
from dataclasses import replace

import pytest

from lrpbench.instances import Customer, check, load_instance, read_solution, write_instance
from support import SAMPLES, launch, single_depot


def test_solve_then_check(cli, tmp_path):
    workbook = SAMPLES / "thesis-workbook.xlsx"
    reply = cli("solve", workbook, "--iterations", 50, "--json", "--out", "s.json")
    record = json.loads(reply.out)
    assert (reply.status, record["cost"], record["status"], record["bound"]) == (
        0,
        770,
        "feasible",
        None,
    )
    assert cli("check", workbook, "s.json").status == 0
    (tmp_path / "s.json").write_text(json.dumps(record | {"cost": 769}))
    reply = cli("check", workbook, "s.json")
    assert reply.status == 1 and "stated cost is 769" in reply.out


@pytest.mark.parametrize("method", ["aco-ils", "milp", "dp"])
def test_too_much_demand_is_infeasible_with_the_reason(method, cli, tmp_path):
    write_instance(
        replace(single_depot(), customers=[Customer(c, 3, 0, 0) for c in "ab"]), "x.json"
    )
    (tmp_path / "earlier.json").write_text("kept")
    reply = cli("solve", "x.json", "--method", method, "--out", "earlier.json")
    assert (
        reply.status == 1
        and "infeasible (total demand 6 exceeds total depot capacity 5)" in reply.out
    )
    assert (tmp_path / "earlier.json").read_text() == "kept"


def test_enough_capacity_in_the_wrong_pieces_is_another_reason(cli):
    assert "infeasible (the demands cannot be packed" in cli("solve", "no-packing-2x3").out


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve nowhere.json", "nowhere.json: no such file"),
        ("solve small", "is a set"),
        ("solve tiny-3x5 --method tabu", "allowed: aco-ils, aco"),
        ("solve tiny-3x5 --method nowhere:solve", "cannot be loaded"),
        ("solve tiny-3x5 --solver glpk", "allowed: cbc"),
        ("solve tiny-3x5 --set colour=red", "allowed: ants"),
        ("solve tiny-3x5 --set ants", "NAME=VALUE"),
        ("solve tiny-3x5 --method aco --set q0=1.5", "q0 must be a number from 0 to 1"),
        ("solve tiny-3x5 --time-limit nan", "must be finite"),
        ("solve tiny-3x5 --iterations 0", "from 1 up"),
        ("solve tiny-3x5 --seed -1", "from 0 up"),
        ("solve tiny-3x5 --out plan.doc", "must end in one of"),
        ("solve tiny-3x5 --out model.lp", "only milp and milp-tight"),
        ("solve tiny-3x5 --out plan.geojson", "needs latitudes"),
        ("solve tiny-3x5 --vehicle-cost 5", "needs a vehicle capacity"),
        ("solve prototype-1 --plot map.png", "no coordinates"),
        ("solve uniform-5x30 --method dp", "Use branch-cut"),
        ("bench small --methods aco,milp --set colour=red", "unknown parameter 'colour'"),
        ("bench small --seeds 0", "from 1 to"),
        ("bench .", "no instance file"),
        ("report .", "no result store"),
        ("generate --layout round", "uniform, clustered"),
        ("generate --customers 0", "customers must be"),
        ("experiment factorial --factor colour=1,2", "allowed: q0, exponent"),
        ("experiment factorial --factor q0=0.5", "two different levels"),
        ("experiment factorial --factor q0=0.5,3", "from 0 to 1"),
    ],
)
def test_bad_usage_exits_2_and_says_why(command, words, cli, tmp_path):
    reply = cli(*command.split())
    assert (reply.status, reply.out, list(tmp_path.iterdir())) == (2, "", [])
    assert words in reply.err


def test_in_a_folder_other_files_are_skipped_but_a_broken_instance_is_not(cli, tmp_path):
    write_instance(single_depot(), "line.json")
    (tmp_path / "costs.csv").write_text("instance,cost\nline,16\n")
    assert cli("solve", "line.json", "--method", "aco", "--out", "solution.json").status == 0
    reply = cli("bench", ".", "--methods", "aco")
    assert (reply.status, reply.err.count("is skipped")) == (0, 2)
    (tmp_path / "broken.json").write_text('{"depots": [')
    assert cli("bench", ".").status == 2


def test_an_option_that_keeps_only_its_last_value_says_so(cli, tmp_path):
    reply = cli("generate", "--out", "a.json", "--out=b.json", "--open", "D1", "--open", "D2")
    assert reply.err == "warning: --out is given 2 times, and only the last counts\n"
    assert [path.name for path in tmp_path.iterdir()] == ["b.json"]


def test_one_depot_is_no_plural(cli):
    cli("generate", "--depots", 1, "--customers", 2, "--out", "one.json")
    assert ": 1 depot, 2 customers\n" in cli("solve", "one.json", "--iterations", 1).out


def test_an_input_is_never_overwritten(cli):
    assert cli("generate", "--out", "mine.xlsx").status == 0
    assert "would be overwritten" in cli("solve", "mine.xlsx", "--out", "./mine.xlsx").err


@pytest.mark.slow
def test_an_edited_file_with_a_famous_name_gets_no_reference_unless_asked(cli, tmp_path):
    write_instance(single_depot("coord20-5-1"), "x.json")
    reply = cli("bench", "x.json", "--methods", "aco")
    assert "0.00 best" in reply.out and "not on record" in reply.err
    (tmp_path / "mine.csv").write_text("instance,cost\ncoord20-5-1,8\n")
    assert (
        "100.00 pub" in cli("bench", "x.json", "--methods", "aco", "--references", "mine.csv").out
    )


def test_in_a_terminal_progress_is_live_and_ctrl_c_prints_and_saves(tmp_path):
    screen, terminal = pty.openpty()
    words = ["solve", "uniform-10x50", "--time-limit", 3000, "--out", tmp_path / "s.json"]
    process, shown = launch(*words, stderr=terminal, env=os.environ | {"TERM": "xterm"}), b""
    os.close(terminal)
    while b"best " not in shown:
        shown += os.read(screen, 4096)
    process.send_signal(signal.SIGINT)
    assert "feasible (interrupted)" in process.communicate()[0] and process.returncode == 0
    assert check(load_instance("uniform-10x50"), read_solution(tmp_path / "s.json")).ok
    os.close(screen)


def test_what_a_method_prints_stays_out_of_the_result(tmp_path):
    code = "import ctypes\ndef solve(instance): print('a'); ctypes.CDLL(None).puts(b'b')"
    (tmp_path / "noisy.py").write_text(code)
    process = launch("solve", "tiny-3x5", "--method", "noisy:solve", "--json", cwd=tmp_path)
    assert json.loads(process.communicate()[0])["status"] == "no-solution"


def test_starting_imports_nothing_heavy():
    code = "import sys, lrpbench.benchmark.cli; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numba", "pandas", "scipy", "matplotlib", "pulp", "openpyxl", "pyscipopt"}
