"""Users' programs leave no processes, folders or unbounded logs behind."""

import os
import signal
import sys

import psutil
import pytest

from lrpbench.benchmark import solve
from lrpbench.instances import write_instance
from lrpbench.runtime.processes import scratch
from lrpbench.runtime.processes.programs import MOST_OUTPUT, run_program
from lrpbench.runtime.run import Run
from support import has_ended, launch, single_depot, wait_for

# One grandchild is ordinary. The other leaves its parent, its group and its session.
FAMILY = """
import os, pathlib, subprocess, sys, time
def solve(instance=None, wait=True):
    plain = subprocess.Popen(["sleep", "600"]).pid
    daemon = subprocess.check_output("setsid sleep 600 >/dev/null & echo $!", shell=True, text=True)
    pathlib.Path("draft").write_text(f"{os.getpid()} {plain} {daemon}")
    os.rename("draft", "pids")
    time.sleep(600 * wait)
if __name__ == "__main__":
    solve(wait=sys.argv[1] != "quit")
"""
PROGRAM = f"exec:{sys.executable} family.py"


@pytest.fixture
def temporary(tmp_path, monkeypatch):
    (tmp_path / "family.py").write_text(FAMILY)
    (tmp_path / "tmp").mkdir()
    write_instance(single_depot(), tmp_path / "line.json")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setattr("tempfile.tempdir", None)
    return tmp_path / "tmp"


def family(temporary):
    wait_for((temporary.parent / "pids").exists)
    return list(map(int, (temporary.parent / "pids").read_text().split()))


@pytest.mark.parametrize(
    ("command", "method", "number"),
    [
        ("bench", PROGRAM, signal.SIGHUP),
        ("bench", PROGRAM, signal.SIGKILL),
        ("bench", "family:solve", signal.SIGTERM),
        ("bench", "family:solve", signal.SIGKILL),
        ("solve", PROGRAM, signal.SIGHUP),
        ("solve", PROGRAM, signal.SIGKILL),
    ],
)
@pytest.mark.slow
def test_nothing_outlives_a_command_however_it_ends(command, method, number, temporary):
    process = launch(command, "line.json", "--method", method)
    pids = family(temporary)
    assert not any(map(has_ended, pids)) and list(temporary.iterdir())
    process.send_signal(number)
    assert "Traceback" not in process.communicate()[1]
    assert wait_for(lambda: all(map(has_ended, pids)) and not list(temporary.iterdir()))


def test_nothing_outlives_a_programs_own_run(temporary):
    before = psutil.Process().children()
    assert "wrote no solution file" in solve("line.json", f"{PROGRAM} quit").message
    assert wait_for(lambda: all(map(has_ended, family(temporary))))
    assert not list(temporary.iterdir()) and set(psutil.Process().children()) <= set(before)


def test_a_folder_whose_owner_is_dead_goes_and_no_other(temporary):
    stale, cache = temporary / "lrpbench-run-stale", temporary / f"lrpbench-{os.getuid()}"
    for folder in (stale, cache):
        folder.mkdir()
        (folder / ".owner").touch()
    with scratch.new_scratch() as first:
        scratch._sweep_stale.cache_clear()
        with scratch.new_scratch() as second:
            assert set(temporary.iterdir()) == {first.folder, second.folder, cache}


def test_only_the_end_of_a_flood_of_output_is_kept(temporary):
    flood = "import sys\nfor _ in range(50): print('x' * 10**6)\nsys.exit('the last words')"
    with scratch.new_scratch() as place:
        ended = run_program([sys.executable, "-u", "-c", flood], place, Run(), 1)
        assert sum(file.stat().st_size for file in temporary.rglob("*") if file.is_file()) == 0
    assert len(ended.output) == MOST_OUTPUT and ended.last_words.endswith("x the last words")
