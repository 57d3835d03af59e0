"""Child processes that can be stopped and never outlive their parent."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import psutil

from ..validation import printable
from .run import Run, SolverError

_PR_SET_PDEATHSIG = 1
_POLL_SECONDS = 0.02


@contextlib.contextmanager
def child(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Start a program, without a shell. On leaving, it and all that it started are killed."""
    if sys.platform == "linux":
        prctl = ctypes.CDLL(None).prctl  # looked up before the fork, where no lock can be held
        options["preexec_fn"] = lambda: prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    options.setdefault("stdin", subprocess.DEVNULL)
    try:
        # In a session of its own the terminal's Ctrl-C reaches it only through us.
        process = subprocess.Popen(command, start_new_session=True, **options)
    except OSError as error:
        raise SolverError(f"cannot start {command[0]}: {error.strerror}") from None
    try:
        yield process
    finally:
        _kill_family(process)
        with contextlib.suppress(BrokenPipeError):
            process.__exit__(None, None, None)


def run_program(command: Sequence[str], log: Path, run: Run, grace: float) -> int | None:
    """The program's exit status, or None if it had to be killed.

    At the run's limit or on Ctrl-C it gets SIGINT, and then `grace` seconds to save its answer.
    """
    with log.open("wb") as output, child(command, stdout=output, stderr=output) as process:
        while not run.over and not _ends(process, _POLL_SECONDS):
            continue
        asked = time.perf_counter()
        if not _ends(process, 0 if run.interrupt.is_set() else grace / 2):
            process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            _ends(process, asked + grace - time.perf_counter())
        return process.poll()


def _ends(process: subprocess.Popen[bytes], seconds: float) -> bool:
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(max(0.0, seconds))
    return process.returncode is not None


def _kill_family(process: subprocess.Popen[bytes]) -> None:
    if process.poll() is None:
        with contextlib.suppress(psutil.Error):
            for descendant in psutil.Process(process.pid).children(recursive=True):
                with contextlib.suppress(psutil.Error):
                    descendant.kill()
        process.kill()
    if os.name == "posix":
        with contextlib.suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)


def last_words(log: Path) -> str:
    """The end of a program's output, for a message."""
    with log.open("rb") as file:
        file.seek(max(0, log.stat().st_size - 300))
        text = file.read().decode(errors="replace")
    return " ".join(printable(text).split())
