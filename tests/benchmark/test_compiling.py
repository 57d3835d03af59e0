"""How two processes share the first compiling. The kernels here only note who reached them."""

import os
import sys
from unittest.mock import patch

import pytest

from lrpbench.benchmark.methods import compiling
from lrpbench.runtime.kernels import compiled

KERNELS = """
import os
from pathlib import Path
from lrpbench.runtime.kernels import compiled
from support import wait_for

HERE = Path(__file__).parent
compiled._cache_folder = lambda module: str(HERE / "cache")

def note(name):
    with (HERE / name).open("a") as file:
        print(os.getpid(), file=file)

def slow(toy):
    note("slow")
    if "WAITS" in os.environ:
        wait_for(lambda: any(HERE.glob("cache/*quick*.done")))

def quick(toy):
    note("quick")

def reach_every_kernel(toy):
    note("all")

KERNEL_GROUPS = slow, quick
"""


@pytest.fixture
def compile_once(tmp_path, monkeypatch):
    (tmp_path / "kernels_of_a_test.py").write_text(KERNELS)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    monkeypatch.setattr(compiled, "_cache_folder", compiled._cache_folder)  # to have it put back
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1}, raising=False)
    monkeypatch.delitem(sys.modules, "kernels_of_a_test", raising=False)
    steps = tuple(compiling.steps_of(__import__("kernels_of_a_test"), False, False))

    def run():
        compiling.compile_kernels.__wrapped__(steps)
        return [(tmp_path / name).read_text().split() for name in ("slow", "quick", "all")]

    return run


def test_a_helper_takes_a_part_and_only_the_first_time(compile_once, monkeypatch):
    monkeypatch.setenv("WAITS", "1")
    slow, quick, whole = compile_once()
    assert slow == whole == [str(os.getpid())] and len(quick) == 1 and quick != slow
    with patch.object(compiling.subprocess, "Popen", side_effect=AssertionError):
        assert compile_once() == [slow, quick, 2 * whole]


def test_without_a_helper_this_process_does_it_all(compile_once):
    with patch.object(compiling.subprocess, "Popen", side_effect=OSError):
        assert compile_once() == [[str(os.getpid())]] * 3
