"""Shows how far a run or a campaign has come, on standard error."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

from ..instances import Result

Progress = Callable[[int, int, Result | None], None]
_LOG_SECONDS, _NOTEBOOK_SECONDS = 10, 0.2  # between two lines


def _display(*columns: Any) -> Any:
    from rich.console import Console
    from rich.progress import Progress as Display
    from rich.progress import TextColumn, TimeElapsedColumn

    text = TextColumn("{task.description}", markup=False)
    columns, console = (*columns, TimeElapsedColumn(), text), Console(stderr=True)
    return Display(*columns, console=console, transient=True, redirect_stdout=False)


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
    """One line that changes in a terminal or a notebook; in a log, a line now and then."""
    if not sys.stderr.isatty():
        with _plain_lines() as say:
            yield SearchStatus(say)
        return
    from rich.progress import SpinnerColumn

    with _display(SpinnerColumn()) as display:
        task, hint = display.add_task("searching"), "; Ctrl-C stops and keeps it"
        yield SearchStatus(lambda line: display.update(task, description=line + hint))


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar in a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        with _plain_lines() as say:
            yield lambda k, total, result: say(f"{k}/{total} runs", k == total) if result else None
        return
    from rich.progress import BarColumn, MofNCompleteColumn

    with _display(BarColumn(), MofNCompleteColumn()) as display:
        task = display.add_task("")

        def show(done: int, total: int, result: Result | None) -> None:
            latest = f"{result.instance}, {result.method}: {result.status}" if result else ""
            display.update(task, completed=done, total=total, description=latest)

        yield show


@contextlib.contextmanager
def step_counter() -> Iterator[Callable[[int, int], None]]:
    """As `progress_bar`, for the steps of a certificate."""
    if not sys.stderr.isatty():
        with _plain_lines() as say:
            yield lambda done, total: say(f"{done}/{total} steps")
        return
    with progress_bar() as show:
        yield lambda done, total: show(done, total, None)


@contextlib.contextmanager
def _plain_lines() -> Iterator["_NowAndThen"]:
    say = _NowAndThen()
    try:
        yield say
    finally:
        say.finish()


class _NowAndThen:
    """A notebook is no terminal, but it too can write over a line."""

    def __init__(self) -> None:
        self._in_place = type(sys.stderr).__module__.startswith("ipykernel")
        self._last, self._latest, self._width = time.monotonic(), "", 0

    def __call__(self, line: str, urgent: bool = False) -> None:
        self._latest, pause = line, _NOTEBOOK_SECONDS if self._in_place else _LOG_SECONDS
        if urgent or time.monotonic() > self._last + pause:
            self._last, self._width = time.monotonic(), max(self._width, len(line))
            shown = f"\r{line:<{self._width}}" if self._in_place else f"{line}\n"
            print(shown, end="", file=sys.stderr, flush=True)

    def finish(self) -> None:
        if self._in_place and self._latest:
            print(f"\r{self._latest:<{self._width}}", file=sys.stderr)
