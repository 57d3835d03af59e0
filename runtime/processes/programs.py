"""Runs a solver or a user's program within a run's limit, and keeps the end of its output."""

import contextlib
import math
import os
import signal
import subprocess
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...instances.values.validation import printable
from ..run import Run
from .children import child
from .scratch import Scratch

MOST_OUTPUT = 2**18  # bytes; a program may write without end
_POLL_SECONDS = 0.02
_DRAIN_SECONDS = 5.0  # only a process that has escaped us can hold the pipe open for so long


class Exit(NamedTuple):
    status: int | None  # None if the program had to be killed
    seconds: float  # on the run's clock
    output: str

    @property
    def last_words(self) -> str:
        return " ".join(printable(self.output[-300:]).split())


def run_program(
    command: Sequence[str],
    scratch: Scratch,
    run: Run,
    grace: float,
    watch: Callable[[], None] = lambda: None,
) -> Exit:
    """`watch` is called all the while.

    Past the run's limit or on Ctrl-C it gets SIGINT, and has `grace` seconds to save its answer.
    """

    def wait_until(condition: Callable[[], bool]) -> None:
        while not condition() and not _ends(process, _POLL_SECONDS):
            watch()

    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with child(command, env=scratch.environment, **streams) as process:
        assert process.stdout
        tail = _Tail(os.dup(process.stdout.fileno()))
        wait_until(lambda: run.over)
        asked = min(run.elapsed, run.time_limit or math.inf)
        wait_until(lambda: run.interrupt.is_set() or run.elapsed >= asked + grace / 2)
        process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
        wait_until(lambda: run.elapsed >= asked + grace)
        watch()
        status, seconds = process.poll(), run.elapsed
    scratch.kill_processes()
    return Exit(status, seconds, tail.text())


def _ends(process: subprocess.Popen[bytes], seconds: float) -> bool:
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(seconds)
    return process.returncode is not None


class _Tail:
    """Reads a pipe as fast as it fills, so that the program never waits, and then closes it."""

    def __init__(self, pipe: int) -> None:
        self._kept = bytearray()
        self._reader = threading.Thread(target=self._read, args=[pipe], daemon=True)
        self._reader.start()

    def text(self) -> str:
        self._reader.join(_DRAIN_SECONDS)
        return bytes(self._kept).decode(errors="replace")

    def _read(self, pipe: int) -> None:
        with os.fdopen(pipe, "rb", buffering=0) as stream:
            while part := stream.read(MOST_OUTPUT):
                self._kept += part
                del self._kept[:-MOST_OUTPUT]
