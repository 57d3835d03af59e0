"""Calls a user's function in a copy of this process, in which its module is as just imported."""

import contextlib
import faulthandler
import signal
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

from ...instances.user_code import place_in_dump
from ...runtime.processes.forked import DiedError, Send, messages
from ...runtime.run import Run, SolverError
from .answers import Answers, Ending, deadline, interruption
from .statements import Statement

Report = Callable[[Statement], None]
Call = Callable[[Report], Statement]


def call_apart(call: Call, answers: Answers, run: Run) -> Ending:
    with tempfile.TemporaryFile("w+", errors="replace") as dump:
        work = partial(_work, call, dump, run)
        sent = messages(
            work, lambda: run.elapsed >= interruption(run), lambda: run.elapsed >= deadline(run)
        )
        try:
            with contextlib.closing(sent):
                return _ending(sent, answers, run)
        except DiedError as death:
            if run.elapsed >= interruption(run):
                return Ending(run.elapsed, stopped=True)
            dump.seek(0)
            raise SolverError(f"the method {death}{place_in_dump(dump.read())}") from None


def _ending(sent: Iterator[Any], answers: Answers, run: Run) -> Ending:
    for what, seconds, content in sent:
        if what == "report":
            answers.add(seconds, content)
        elif what == "answer":
            return Ending(seconds, content)
        elif seconds < interruption(run):
            raise SolverError(content)
        else:
            return Ending(seconds, stopped=True)
    return Ending(run.elapsed, stopped=True)


def _work(call: Call, dump: IO[str], run: Run, send: Send) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    faulthandler.enable(dump, all_threads=False)
    content: Statement | str
    try:
        what, content = "answer", call(lambda statement: send(("report", run.elapsed, statement)))
    except (SolverError, KeyboardInterrupt) as error:
        what, content = "crash", str(error) or "KeyboardInterrupt"
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, ValueError):
            stream.flush()
    send((what, run.elapsed, content))
