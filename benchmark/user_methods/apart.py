"""Calls a function in a copy of this process, which is thrown away afterwards.

The copy starts with the user's module as just imported, and can be killed whatever it is doing.
"""

import contextlib
import faulthandler
import multiprocessing
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import IO, Any

from ...runtime.processes.children import cause_of_death, die_with_parent, kill_family
from ...runtime.run import Run, SolverError
from .answers import Answers, Ending, deadline, interruption
from .crashes import place_in_dump
from .statements import Statement

Report = Callable[[Statement], None]
Call = Callable[[Report], Statement]
CAN_FORK = hasattr(os, "fork")
_POLL_SECONDS = 0.02
_DYING_SECONDS = 10  # from closing its pipe to having an exit status, on a busy machine


def call_apart(call: Call, answers: Answers, run: Run) -> Ending:
    receiver, sender = multiprocessing.Pipe(duplex=False)
    with receiver, sender, tempfile.TemporaryFile("w+", errors="replace") as dump:
        context = multiprocessing.get_context("fork")
        copy = context.Process(target=_in_copy, args=(call, sender, dump, run))
        copy.start()
        sender.close()
        assert copy.pid
        try:
            ending = _listen(copy, receiver, answers, run)
            copy.join(0 if ending else _DYING_SECONDS)
            status = copy.exitcode
        finally:
            kill_family(copy.pid, copy.exitcode is None)
            copy.join()
        if ending is None and run.elapsed < interruption(run):
            dump.seek(0)
            raise SolverError(f"the method {cause_of_death(status)}{place_in_dump(dump.read())}")
    return ending or Ending(run.elapsed, stopped=True)


def _listen(copy: BaseProcess, receiver: Connection, answers: Answers, run: Run) -> Ending | None:
    """None if the copy dies."""
    assert copy.pid
    interrupted = False
    while run.elapsed < deadline(run):
        if not interrupted and run.elapsed >= interruption(run) and copy.is_alive():
            interrupted = True
            os.kill(copy.pid, signal.SIGINT)
        if not receiver.poll(_POLL_SECONDS):
            if copy.is_alive() or receiver.poll():  # its own children may hold the pipe open
                continue
            return None
        try:
            kind, seconds, content = receiver.recv()
        except (EOFError, OSError):
            return None
        if kind == "report":
            answers.add(seconds, content)
        elif kind == "crash" and not interrupted:
            raise SolverError(content)
        else:
            return Ending(seconds, content) if kind == "answer" else Ending(seconds, stopped=True)
    return Ending(run.elapsed, stopped=True)


def _in_copy(call: Call, sender: Connection, dump: IO[str], run: Run) -> None:
    lock = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with lock:
            # An interruption in the middle of a message would garble the rest.
            before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
            try:
                sender.send((kind, run.elapsed, content))
            finally:
                signal.pthread_sigmask(signal.SIG_SETMASK, before)

    die_with_parent()
    os.setpgid(0, 0)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    faulthandler.enable(dump, all_threads=False)
    try:
        ending: tuple[str, Any] = "answer", call(lambda statement: send("report", statement))
    except SolverError as error:
        ending = "crash", str(error)
    except KeyboardInterrupt:
        ending = "crash", "KeyboardInterrupt"
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    send(*ending)
