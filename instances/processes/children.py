"""Child processes that can be stopped and never outlive their parent."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import psutil

from ..runtime.run import SolverError

_PR_SET_PDEATHSIG = 1
# Looked up before any fork, after which no lock may be taken.
_PRCTL = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


def die_with_parent() -> None:
    if _PRCTL:
        _PRCTL(_PR_SET_PDEATHSIG, signal.SIGKILL)


def cause_of_death(status: int | None) -> str:
    if status is None or status >= 0:
        return f"died with status {status or 0}"
    return f"died of signal {-status} ({signal.strsignal(-status)})"


@contextlib.contextmanager
def child(command: Sequence[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """Start a program, without a shell. On leaving, it and all that it started are killed."""
    if _PRCTL:
        options["preexec_fn"] = die_with_parent
    options.setdefault("stdin", subprocess.DEVNULL)
    try:
        # In a session of its own the terminal's Ctrl-C reaches it only through us.
        process = subprocess.Popen(command, start_new_session=True, **options)
    except OSError as error:
        raise SolverError(f"cannot start {command[0]}: {error.strerror}") from None
    try:
        yield process
    finally:
        kill_family(process.pid, process.poll() is None)
        with contextlib.suppress(BrokenPipeError):
            process.__exit__(None, None, None)


def kill_family(pid: int, alive: bool) -> None:
    """Kill a process that leads a group, and all that it has started."""
    with contextlib.suppress(psutil.Error):
        leader = [psutil.Process(pid)] if alive else []
        for member in (*(c for one in leader for c in one.children(recursive=True)), *leader):
            with contextlib.suppress(psutil.Error):
                member.kill()
    if os.name == "posix":
        with contextlib.suppress(OSError):
            os.killpg(pid, signal.SIGKILL)
