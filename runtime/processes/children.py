"""Child processes that can be stopped and never outlive their parent."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import psutil

from ..run import SolverError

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
    _signal_group(pid, "SIGSTOP")  # so that none is both counted here and waited for
    leader, others = [], set(filter(partial(_is_in_group, pid), psutil.process_iter()))
    with contextlib.suppress(psutil.Error):
        leader = [psutil.Process(pid)] if alive else []
        others.update(*(one.children(recursive=True) for one in leader))
    for member in (*leader, *others):
        with contextlib.suppress(psutil.Error):
            _Unwaited.seconds += sum(member.cpu_times()[:4]) * (member.pid != pid)
            member.kill()
    _signal_group(pid, "SIGKILL")


def processor_seconds(own: bool) -> float:
    """Of all child processes that have ended, and with `own` of this process too."""
    children = _Unwaited.seconds
    if os.name == "posix":
        import resource

        children += sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    return children + time.process_time() * own


class _Unwaited:
    """The system adds a process's time to its parent's only if that waits for it."""

    seconds = 0.0


def _is_in_group(leader: int, process: psutil.Process) -> bool:
    with contextlib.suppress(OSError):
        return os.name == "posix" and process.pid != leader == os.getpgid(process.pid)
    return False


def _signal_group(leader: int, name: str) -> None:
    if os.name == "posix":
        with contextlib.suppress(OSError):
            os.killpg(leader, getattr(signal, name))
