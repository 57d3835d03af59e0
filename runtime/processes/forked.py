"""Calls a function in a copy of this process, which can be killed whatever it is doing."""

import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator
from multiprocessing.connection import Connection, Pipe
from typing import Any, NoReturn, TypeVar

import psutil

from ..run import Run, SolverError
from .children import cause_of_death, die_with_parent, kill_family

Answer = TypeVar("Answer")
Send = Callable[[Any], None]
CAN_FORK = hasattr(os, "fork")
_POLL_SECONDS = 0.02
_DYING_SECONDS = 10  # on a busy machine


class DiedError(SolverError):
    """The copy has ended before it was done with."""


def messages(
    work: Callable[[Send], None], interrupts: Callable[[], bool], kills: Callable[[], bool]
) -> Generator[Any, None, None]:
    """What `work` sends from the copy. Closing this kills the copy and all that it has started."""
    receiver, sender = Pipe(duplex=False)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()  # or the copy would write it again
    if (pid := os.fork()) == 0:
        _in_copy(work, sender)
    sender.close()
    try:
        with receiver:
            yield from _received(receiver, pid, interrupts, kills)
        return
    except (EOFError, OSError):
        _wait_for_death(pid)
    finally:
        kill_family(pid, alive=True)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    raise DiedError(cause_of_death(status))


def _received(
    receiver: Connection, pid: int, interrupts: Callable[[], bool], kills: Callable[[], bool]
) -> Iterator[Any]:
    copy, interrupted = psutil.Process(pid), False
    while not kills():
        if not interrupted and (interrupted := interrupts()):
            os.kill(pid, signal.SIGINT)
        if receiver.poll(_POLL_SECONDS):
            yield receiver.recv()
        # Its own children may hold the pipe open.
        elif copy.status() == psutil.STATUS_ZOMBIE and not receiver.poll():
            raise EOFError


def _wait_for_death(pid: int) -> None:
    """Its pipe closes a moment before it has an exit status, which a kill would then replace."""
    end = time.monotonic() + _DYING_SECONDS
    while psutil.Process(pid).status() != psutil.STATUS_ZOMBIE and time.monotonic() < end:
        time.sleep(_POLL_SECONDS)


def _in_copy(work: Callable[[Send], None], sender: Connection) -> NoReturn:
    lock, status = threading.Lock(), 1

    def send(message: Any) -> None:
        with lock:
            # An interruption in the middle of a message would garble the rest.
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            try:
                sender.send(message)
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, before)

    try:
        die_with_parent()
        os.setpgid(0, 0)
        work(send)
        status = 0
    finally:
        os._exit(status)


def answer_in_time(function: Callable[[], Answer], run: Run, grace: float) -> Answer | None:
    """None if it has not returned `grace` seconds after the run is over."""
    end = math.inf

    def work(send: Send) -> None:
        signal.signal(signal.SIGINT, lambda *_: run.interrupt.set())
        try:
            send(("", function()))
        except Exception as error:
            send((f"{type(error).__name__}: {error}", None))

    def is_late() -> bool:
        nonlocal end
        end = min(end, run.elapsed + grace) if run.over else end
        return run.elapsed > end

    if not CAN_FORK:
        return function()
    try:
        with contextlib.closing(messages(work, lambda: run.over, is_late)) as sent:
            failure, answer = next(sent, ("", None))
    except DiedError as death:
        failure = f"the solver {death}"
    if failure:
        raise SolverError(failure)
    return answer
