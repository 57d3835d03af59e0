"""A finished search is never lost."""

import errno
import json
import os
import pty
import re
import signal
from pathlib import Path

import pytest

from lrpbench.benchmark import bench, load_results
from lrpbench.benchmark.campaigns.store import Store
from lrpbench.benchmark.cli import saving
from lrpbench.benchmark.judging import Judge
from lrpbench.instances import check, load_instance, read_solution
from support import launch

SOLVE = ["solve", "tiny-3x5", "--method", "dp"]
ALL = ["--plot", "map.svg", "--out", "plan.xlsx", "--out", "plan.csv", "--out", "s.json"]


def is_solution(path, instance="tiny-3x5"):
    return check(load_instance(instance), read_solution(path)).ok


def files():
    return {path.name for path in Path.cwd().iterdir()}


@pytest.fixture
def disk_full_for(monkeypatch):
    def fill(is_full):
        def write(path, content):
            if is_full(path):
                raise OSError(errno.ENOSPC, "No space left on device")
            return usual(path, content)

        usual = Path.write_bytes
        monkeypatch.setattr(Path, "write_bytes", write)

    return fill


@pytest.mark.parametrize("name", ["s.json", "plan.xlsx", "map.svg"])
def test_one_output_that_fails_costs_no_other(name, cli, disk_full_for):
    disk_full_for(lambda path: path.suffix == Path(name).suffix)
    reply = cli(*SOLVE, *ALL)
    assert (reply.status, files()) == (2, set(ALL[1::2]) - {name}) and "optimal" in reply.out
    assert reply.err.count("error:") == 1
    assert f"error: {name}: cannot be written: No space left on device. Written: " in reply.err


def test_a_writer_that_crashes_gives_no_traceback(cli, monkeypatch):
    monkeypatch.setattr(saving, "write_plan", lambda *_, problem: 1 / 0)
    reply = cli(*SOLVE, *ALL)
    assert (reply.status, files()) == (2, {"s.json", "map.svg"})
    assert "plan.xlsx: cannot be written: ZeroDivisionError" in reply.err


def test_if_nothing_can_be_written_a_copy_is_kept_and_named(cli, disk_full_for, tmp_path):
    disk_full_for(lambda path: path.is_relative_to(tmp_path))
    reply = cli(*SOLVE, *ALL)
    assert (reply.status, files()) == (2, set())
    assert is_solution(re.search(r"The solution is kept in (.*)", reply.err)[1])


def test_if_not_even_that_the_error_holds_the_solution(cli, disk_full_for):
    disk_full_for(lambda _: True)
    assert json.loads(cli(*SOLVE, *ALL).err.partition("solution:")[2])["status"] == "optimal"


@pytest.mark.parametrize(("presses", "status", "lost"), [(1, 0, set()), (2, 130, {"plan.xlsx"})])
def test_ctrl_c_while_a_workbook_is_written(presses, status, lost, cli, monkeypatch):
    def interrupted(instance, result, path, problem):
        assert is_solution("s.json")
        for _ in range(presses * (path.suffix == ".xlsx")):
            signal.raise_signal(signal.SIGINT)
        usual(instance, result, path)

    usual = saving.write_plan
    monkeypatch.setattr(saving, "write_plan", interrupted)
    reply = cli(*SOLVE, *ALL)
    assert (reply.status, files()) == (status, set(ALL[1::2]) - lost)
    assert ("error: plan.xlsx: it was given up" in reply.err) == bool(lost)


@pytest.mark.parametrize(("owner", "name"), [(Judge, "passed"), (saving, "write_solution")])
def test_ctrl_c_between_the_search_and_its_file(owner, name, cli, monkeypatch):
    usual = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *a: signal.raise_signal(signal.SIGINT) or usual(*a))
    assert cli(*SOLVE, "--out", "s.json").status == 0 and is_solution("s.json")


def test_ctrl_c_while_a_campaign_stores_a_run(tmp_path, monkeypatch):
    usual = Store.add
    monkeypatch.setattr(Store, "add", lambda *a: signal.raise_signal(signal.SIGINT) or usual(*a))
    with pytest.raises(KeyboardInterrupt):
        bench("tiny-3x5", "dp", out=tmp_path)
    assert list(load_results(tmp_path)["status"]) == ["optimal"]


def test_a_run_for_which_the_store_has_no_room_is_kept_elsewhere(cli, monkeypatch):
    def add(store, task, result, environment):
        store._connection.execute("PRAGMA max_page_count = 1")
        usual(store, task, result, environment * 1000)

    usual = Store.add
    monkeypatch.setattr(Store, "add", add)
    reply = cli("bench", "tiny-3x5", "--methods", "dp", "--out", "runs")
    assert reply.status == 2 and "Is the disk full" in reply.err
    assert is_solution(re.search(r"is not stored. The solution is kept in (.*)", reply.err)[1])


def test_output_to_a_full_disk_is_an_error_that_names_a_copy():
    with Path("/dev/full").open("w") as full:
        process = launch(*SOLVE, "--json", stdout=full)
    error = process.communicate()[1]
    assert process.returncode == 2 and "standard output: cannot be written: No space" in error
    assert is_solution(re.search(r"kept in (.*)", error)[1])


@pytest.mark.parametrize("out", [True, False])
@pytest.mark.slow
def test_a_closed_terminal_keeps_the_search(out, tmp_path, user_folders):
    screen, terminal = pty.openpty()
    process, shown = (
        launch(
            *(
                "solve",
                "uniform-10x50",
                "--time-limit",
                3000,
                *["--out", tmp_path / "s.json"] * out,
            ),
            stdout=terminal,
            stderr=terminal,
            env=os.environ | {"TERM": "xterm"},
        ),
        b"",
    )
    os.close(terminal)
    while b"best " not in shown:
        shown += os.read(screen, 4096)
    os.close(screen)
    for number in (signal.SIGHUP, signal.SIGTERM):  # a session manager sends both
        process.send_signal(number)
    assert process.wait() == 0
    (kept,) = (tmp_path if out else user_folders / "data" / "lrpbench" / "rescued").iterdir()
    assert is_solution(kept, "uniform-10x50") and "interrupted" in kept.read_text()


def test_under_nohup_a_hangup_changes_nothing(tmp_path):
    code = "import os, signal\ndef solve(instance): os.kill(os.getpid(), signal.SIGHUP)"
    (tmp_path / "mine.py").write_text(code)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    process = launch("solve", "tiny-3x5", "--method", "mine:solve", cwd=tmp_path)
    assert "no-solution (the method returned no solution)" in process.communicate()[0]


def test_every_plot_is_written(cli):
    assert cli(*SOLVE, "--plot", "a.html", "--plot", "a.png").status == 0
    assert files() == {"a.html", "a.png"}
