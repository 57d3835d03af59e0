"""Lets a run end while it is still preparing, which takes many seconds at the largest sizes."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .run import Run

_GRACE = 0.25  # seconds, in which a small instance gets a solution however short its limit is


class RunOverError(Exception):
    """The run has ended, and what was being prepared is not nearly ready."""


@dataclass
class _Watch:
    run: Run
    over_since: float | None = None


_WATCH: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def stoppable(run: Run) -> Iterator[None]:
    """Within it, `look_at_clock` may raise `RunOverError`."""
    token = _WATCH.set(_Watch(run))
    try:
        yield
    finally:
        _WATCH.reset(token)


def look_at_clock() -> None:
    """For long loops that know of no run."""
    if (watch := _WATCH.get()) is None or not watch.run.over:
        return
    if watch.over_since is None:
        watch.over_since = watch.run.elapsed
    if watch.run.elapsed > watch.over_since + _GRACE:
        raise RunOverError
