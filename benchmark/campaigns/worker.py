"""Processes that make runs one after another, so that a crash or a hang costs only one.

Tasks and replies travel as pickles over their standard input and output.
"""

import contextlib
import logging
import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import cloudpickle

from ...instances import InputError, Result
from ...instances.errors import log
from ...instances.user_code import described
from ...runtime.processes.children import cause_of_death, child
from ...runtime.processes.forked import CAN_FORK
from ...runtime.processes.scratch import new_scratch
from ...runtime.run import Run
from ..checkpoints import as_one_run
from ..methods import Builtin
from ..seeding import seeded
from ..solving import execute
from ..user_methods.function import Function
from .campaign import Task
from .environment import environment

_WARM_UP_SECONDS, _SPARE_SECONDS = 900.0, 30.0
_OUTSIDE_SIGNALS = (1, 9, 15)  # SIGHUP, SIGKILL and SIGTERM, which no crash raises
# Times are those of one core, and a set of ids has the same order in every process.
_VARIABLES = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "PYTHONHASHSEED": "0"}


class Finished(NamedTuple):
    result: Result
    environment: str


def failure(task: Task, message: str, seconds: float = 0.0) -> Finished:
    result = Result(
        task.instance.name, task.setup.label, "error", None, None, seconds, task.seed, message
    )
    return Finished(result, environment())


class Worker:
    """Use it from one thread: Linux ends a child when the thread that started it ends."""

    def __init__(self, stop: threading.Event | None = None) -> None:
        self._stop = stop or threading.Event()
        self._servers: dict[tuple[str, str], _Server] = {}

    def run(self, task: Task) -> Finished:
        method = task.setup.method
        # A user's module has a process to itself, in which nothing else has ever run.
        owner = method.module_name if isinstance(method, Function) else "", task.setup.judge.version
        server = self._servers.setdefault(owner, _Server(self._stop))
        finished = server.run(task)
        if server.killed_from_outside:
            finished = server.run(task)
        if any(owner) and not CAN_FORK:
            server.close()
        return finished

    def close(self) -> None:
        for server in self._servers.values():
            server.close()


class _Server:
    """One process, which is started anew if it is lost."""

    def __init__(self, stop: threading.Event) -> None:
        self._stop, self.killed_from_outside = stop, False
        self._resources = contextlib.ExitStack()
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()

    def run(self, task: Task) -> Finished:
        self.killed_from_outside = False
        if self._process is None or self._process.poll() is not None:
            self._restart()
        assert self._process and self._process.stdin
        with contextlib.suppress(OSError):  # if it has just died, the reader says so
            pickle.dump(cloudpickle.dumps(task), self._process.stdin)
            self._process.stdin.flush()
        began, allowed = time.monotonic(), _WARM_UP_SECONDS
        while time.monotonic() < began + allowed and not self._stop.is_set():
            with contextlib.suppress(queue.Empty):
                kind, content = self._replies.get(timeout=0.1)
                if kind == "finished":
                    return Finished(*content)
                if kind == "started":
                    began, allowed = time.monotonic(), task.setup.hung_after
                elif kind == "evaluating":  # it has a watchdog of its own, which knows the line
                    allowed = time.monotonic() - began + content + _SPARE_SECONDS
                elif kind == "log":
                    log.log(*content)
                else:
                    return self._lost(task, content or self._cause_of_death(), began)
        return self._lost(task, f"no answer within {allowed:g} s; the run was killed", began)

    def close(self) -> None:
        self._resources.close()
        self._process = None

    def _lost(self, task: Task, message: str, began: float) -> Finished:
        self.close()
        return failure(task, message, time.monotonic() - began)

    def _cause_of_death(self) -> str:
        assert self._process
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(10)
        self.killed_from_outside = -(self._process.returncode or 0) in _OUTSIDE_SIGNALS
        return f"the worker {cause_of_death(self._process.returncode)}"

    def _restart(self) -> None:
        self.close()
        # The files and the processes that a killed run leaves go with this folder.
        scratch = self._resources.enter_context(new_scratch())
        variables = _VARIABLES | scratch.environment
        variables |= {"PYTHONPATH": _import_path()}
        command = [sys.executable, "-P", "-c", f"import {__name__} as w; w.serve()"]
        command.append(str(scratch.folder))
        started = child(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=variables)
        self._process, self._replies = self._resources.enter_context(started), queue.SimpleQueue()
        assert self._process.stdout
        # Its own copy of the pipe, so that closing the process never waits for the reader.
        pipe = os.fdopen(os.dup(self._process.stdout.fileno()), "rb")
        threading.Thread(target=_relay, args=(pipe, self._replies), daemon=True).start()


def _import_path() -> str:
    """Ours, less the standard library, which would break a program on another Python."""
    standard = Path(os.__file__).parent
    own = (p or "." for p in sys.path if Path(p) not in (standard, standard / "lib-dynload"))
    return os.pathsep.join(own)


def _relay(pipe: IO[bytes], replies: queue.SimpleQueue[tuple[str, Any]]) -> None:
    with pipe, contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(pipe))
    replies.put(("lost", ""))


class _Replies(logging.Handler):
    def __init__(self, pipe: IO[bytes]) -> None:
        super().__init__()
        self._pipe = pipe

    def send(self, kind: str, content: Any = None) -> None:
        self._pipe.write(pickle.dumps((kind, content)))
        self._pipe.flush()

    def emit(self, record: logging.LogRecord) -> None:
        self.send("log", (record.levelno, record.getMessage()))


def serve() -> None:
    """The worker's own side."""
    tasks, replies = os.fdopen(os.dup(0), "rb"), _Replies(os.fdopen(os.dup(1), "wb"))
    # What a method prints or reads must not touch the pipes.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    log.addHandler(replies)
    log.setLevel(logging.INFO)
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            _serve_one(pickle.load(tasks), replies)


def _serve_one(payload: bytes, replies: _Replies) -> None:
    def started() -> None:
        # Only now, since compiled code may be cached in the usual temporary folder.
        tempfile.tempdir = sys.argv[1]
        replies.send("started")

    tempfile.tempdir = None
    try:
        with seeded(0):  # this imports a user's module, which may draw numbers
            task: Task = pickle.loads(payload)
        setup = task.setup
        if isinstance(setup.method, Function):
            setup.method.apart = CAN_FORK
        if isinstance(setup.method, Builtin) and not setup.version.startswith(
            setup.method.version()
        ):
            raise InputError("this worker has another version of lrpbench than the campaign")
        run = Run(setup.time_limit, setup.iterations, task.seed, setup.solver or "cbc")
        run = replace(run, start=task.start)
        evaluating = partial(replies.send, "evaluating")
        judge = replace(setup.judge, timeout=setup.hung_after, on_step=evaluating)
        make = partial(
            execute, task.instance, setup.method, setup.settings, on_start=started, judge=judge
        )
        path = task.checkpoint
        result = as_one_run(path, task.instance, run, make) if path else make(run)
    except Exception as error:  # a refusal, or a user's module that fails to load here
        replies.send("lost", str(error) if isinstance(error, InputError) else described(error))
    else:
        replies.send("finished", (result, environment(setup.solver)))
