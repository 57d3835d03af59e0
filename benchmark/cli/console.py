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


class SearchStatus:
    """Turns what a run reports into one line, and shows that whenever it changes."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._cost = show, 0.0
        self._best, self._proof = "no solution yet", ""

    def on_improvement(self, seconds: float, cost: float) -> None:
        self._cost, self._best = cost, f"best {cost:,.2f}, found at {seconds:.1f} s"
        self._show(self._best + self._proof)

    def on_bound(self, _: float, bound: float, open_nodes: int) -> None:
        gap = f", gap {100 * (self._cost / bound - 1):.2f} %" if self._cost >= bound > 0 else ""
        self._proof = f"; bound {bound:,.2f}{gap}, {open_nodes} open node(s)"
        self._show(self._best + self._proof)


@contextlib.contextmanager
def live_status() -> Iterator[SearchStatus]:
    """One line that changes in a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        yield SearchStatus(_NowAndThen())
        return
    from rich.progress import SpinnerColumn

    with _display(SpinnerColumn()) as display:
        task = display.add_task("searching")
        yield SearchStatus(
            lambda line: display.update(task, description=f"{line}; Ctrl-C stops and keeps it")
        )


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar in a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        say = _NowAndThen()
        yield (
            lambda done, total, result: (
                say(f"{done}/{total} runs", done == total) if result else None
            )
        )
        return
    from rich.progress import BarColumn, MofNCompleteColumn

    with _display(BarColumn(), MofNCompleteColumn()) as display:
        task = display.add_task("")

        def show(done: int, total: int, result: Result | None) -> None:
            latest = f"{result.instance}, {result.method}: {result.status}" if result else ""
            display.update(task, completed=done, total=total, description=latest)

        yield show


class _NowAndThen:
    def __init__(self) -> None:
        self._last = time.monotonic()

    def __call__(self, line: str, urgent: bool = False) -> None:
        if urgent or time.monotonic() > self._last + _PLAIN_REPORT_SECONDS:
            self._last = time.monotonic()
            print(line, file=sys.stderr)
