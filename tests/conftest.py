import gc
import itertools
import logging
import os
import re
import shlex
import signal
import sys
import uuid
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from lrpbench.benchmark.campaigns import rechecking
from lrpbench.benchmark.cli import main
from lrpbench.runtime.run import Run

gc.set_threshold(100_000)  # a worker holds millions of objects, which each full collection visits
_QUIET = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=25, **_QUIET)
settings.register_profile("long", max_examples=250, **_QUIET)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
os.environ.setdefault(
    "NUMBA_CACHE_DIR", os.environ.get("XDG_CACHE_HOME") or str(Path.home() / ".cache")
)


def pytest_collection_modifyitems(items):
    """That test needs the search's inner kernels, which the cache does not keep.

    If it comes first, its process compiles them once for itself and for the cache.
    """
    items.sort(key=lambda item: item.name != "test_every_kind_of_move_on_any_instance")


class Reply(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["lrpbench", *map(str, words)])
        monkeypatch.setattr(logging.getLogger("lrpbench"), "handlers", [])
        with pytest.raises(SystemExit) as stop:
            main()
        return Reply(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def usual_signals():
    """As in a terminal. A background job and its children ignore SIGINT, and under nohup SIGHUP."""
    usual = dict.fromkeys((signal.SIGTERM, signal.SIGHUP), signal.SIG_DFL)
    usual[signal.SIGINT] = signal.default_int_handler
    before = {number: signal.signal(number, handler) for number, handler in usual.items()}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.fixture(autouse=True)
def user_folders(monkeypatch, tmp_path_factory):
    """No test sees or changes what the user has fetched or found. Compiled code stays shared."""
    home = tmp_path_factory.getbasetemp() / f"user-{uuid.uuid4().hex}"
    monkeypatch.setenv("XDG_CACHE_HOME", str(home / "cache"))
    monkeypatch.setenv("XDG_DATA_HOME", str(home / "data"))
    return home


@pytest.fixture
def believed(monkeypatch):
    """For `support.store_of`, whose made-up costs no routes bear out."""
    monkeypatch.setattr(rechecking.Rechecker, "fault_of", lambda *_: "")
    monkeypatch.setattr(rechecking, "optimum_holds", lambda _: True)


@pytest.fixture
def public():
    if not os.environ.get("LRPBENCH_PUBLIC_DATA"):
        pytest.skip("LRPBENCH_PUBLIC_DATA does not name the folder of public instances")
    return Path(os.environ["LRPBENCH_PUBLIC_DATA"])


@pytest.fixture
def clock(monkeypatch):
    """Give every run in this process, and in its forks, a function for a clock."""
    return lambda seconds: monkeypatch.setattr(Run, "elapsed", property(lambda _: seconds()))


@pytest.fixture
def ticking(monkeypatch):
    """A run's clock goes on by a step each time that it is read, and so not with the machine."""

    def install(step):
        clocks = defaultdict(partial(itertools.count, 0, step))  # parts of a run share `began`
        monkeypatch.setattr(Run, "elapsed", property(lambda run: next(clocks[run.began])))

    return install


@pytest.fixture
def clock_file(clock, tmp_path):
    """A clock that stands still until some process puts it on: its size is the time."""
    path = tmp_path / "clock"
    path.touch()
    clock(lambda: path.stat().st_size)
    return path


@pytest.fixture(autouse=True)
def read_lines(caplog):
    """What a reader says is among the captured messages."""
    caplog.set_level(logging.INFO, "lrpbench")


@pytest.fixture
def answers():
    """For each open question in a message, the words of each way to settle it."""

    def in_text(text):
        found = re.findall(r"(?m)^\d+\. (.*(?:\n   \S.*)*)((?:\n     --.*)*)", text)
        ways = (
            [line.strip().rpartition("   ")[0] for line in own.split("\n")[1:]] for _, own in found
        )
        return {
            question: list(map(shlex.split, own))
            for (question, _), own in zip(found, ways, strict=True)
        }

    return in_text
