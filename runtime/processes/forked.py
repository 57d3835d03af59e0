"""Calls a library in a copy of this process, which can be killed if the library never returns."""

import contextlib
import os
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe
from typing import NoReturn, TypeVar

from ..run import Run, SolverError
from .children import cause_of_death, die_with_parent

Answer = TypeVar("Answer")
_POLL_SECONDS = 0.02


def answer_in_time(function: Callable[[], Answer], run: Run, grace: float) -> Answer | None:
    """None if it has not returned `grace` seconds after the run is over."""
    if not hasattr(os, "fork"):
        return function()
    reader, writer = Pipe(duplex=False)
    if (pid := os.fork()) == 0:
        _answer(function, run, writer)
    writer.close()
    try:
        failure, answer = reader.recv() if _comes(reader, pid, run, grace) else ("", None)
    except EOFError:
        failure, answer = None, None
    finally:
        reader.close()
        os.kill(pid, signal.SIGKILL)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    if failure != "":
        raise SolverError(failure or f"the solver {cause_of_death(status)}")
    return answer


def _comes(reader: Connection, pid: int, run: Run, grace: float) -> bool:
    while not (run.over or reader.poll(_POLL_SECONDS)):
        pass
    os.kill(pid, signal.SIGINT)
    return reader.poll(grace)


def _answer(function: Callable[[], object], run: Run, writer: Connection) -> NoReturn:
    try:
        die_with_parent()
        signal.signal(signal.SIGINT, lambda *_: run.interrupt.set())
        writer.send(("", function()))
    except Exception as error:
        with contextlib.suppress(OSError):
            writer.send((f"{type(error).__name__}: {error}", None))
    finally:
        os._exit(0)
