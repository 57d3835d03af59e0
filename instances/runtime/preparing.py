"""Lets a run end while it is still preparing, which takes many seconds at the largest sizes."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from .run import Run

_GRACE = 0.25  # seconds, in which a small instance gets a solution however short its limit is
_EARLY = 1.0  # seconds; what is still being prepared after them is not small


class RunOverError(Exception):
    """The run has ended, and what was being prepared is not nearly ready."""


@dataclass
class _Ending:
    run: Run
    over_since: float | None = None


_ENDING: ContextVar[_Ending | None] = ContextVar("ending", default=None)


@contextmanager
def stoppable(run: Run) -> Iterator[None]:
    """Within it, `look_at_clock` may raise `RunOverError`."""
    token = _ENDING.set(_Ending(run))
    try:
        yield
    finally:
        _ENDING.reset(token)


def look_at_clock() -> None:
    """For long loops that know of no run."""
    if (ending := _ENDING.get()) is None or not ending.run.over:
        return
    if ending.over_since is None:
        ending.over_since = ending.run.elapsed
    if ending.run.elapsed > min(ending.over_since, _EARLY) + _GRACE:
        raise RunOverError
