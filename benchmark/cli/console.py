"""Progress and warnings, on standard error."""

import contextlib
import ctypes
import logging
import os
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from ...instances import Result
from ..campaigns.runner import Progress

_PLAIN_REPORT_SECONDS = 10


class Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # `sys.stderr` is looked up now, since a live display takes its place.
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)


@contextlib.contextmanager
def output_kept_clean() -> Iterator[None]:
    """What a user's function or a solver's own library prints must not mix with the result."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            yield
    finally:
        if os.name == "posix":
            ctypes.CDLL(None).fflush(None)
        os.dup2(saved, 1)
        os.close(saved)


def _display(*columns: Any) -> Any:
    from rich.console import Console
    from rich.progress import Progress as Display
    from rich.progress import TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    return Display(
        *columns,
        TimeElapsedColumn(),
        text,
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )


@contextlib.contextmanager
def live_cost() -> Iterator[Callable[[float, float], None] | None]:
    """In a terminal, show the best cost so far."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import SpinnerColumn

    with _display(SpinnerColumn()) as display:
        task = display.add_task("searching")
        yield lambda seconds, cost: display.update(
            task,
            description=f"best {cost:,.2f}, found at {seconds:.1f} s; Ctrl-C stops and keeps it",
        )


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar in a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _PlainProgress()
        return
    from rich.progress import BarColumn, MofNCompleteColumn

    with _display(BarColumn(), MofNCompleteColumn()) as display:
        task = display.add_task("")

        def show(done: int, total: int, result: Result | None) -> None:
            latest = f"{result.instance}, {result.method}: {result.status}" if result else ""
            display.update(task, completed=done, total=total, description=latest)

        yield show


class _PlainProgress:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, done: int, total: int, result: Result | None) -> None:
        if result and (done == total or time.monotonic() > self._last + _PLAIN_REPORT_SECONDS):
            self._last = time.monotonic()
            print(f"{done}/{total} runs", file=sys.stderr)
