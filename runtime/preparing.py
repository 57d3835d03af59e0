"""Lets a run end while it is still preparing, which takes many seconds at the largest sizes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from .run import Run

_GRACE = 0.25  # seconds, in which a small instance gets a solution however short its limit is
_EARLY = 1.0  # seconds; what is still being prepared after them is not small
_BLOCK = 2**21  # numbers between two looks at the clock

_Number = TypeVar("_Number", bound=np.generic)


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


def row_blocks(shape: tuple[int, ...]) -> Iterator[slice]:
    """The rows of a table of this shape. A run can end between the blocks of a large one."""
    step = 1 + _BLOCK // max(1, shape[1])
    yield slice(0, step)
    for start in range(step, shape[0], step):
        look_at_clock()
        yield slice(start, start + step)


def by_rows(work: Callable[[slice], NDArray[_Number]], shape: tuple[int, ...]) -> NDArray[_Number]:
    """What `work` gives for all the blocks, one below the other."""
    blocks = row_blocks(shape)
    first = work(next(blocks))
    if len(first) == shape[0]:
        return first
    # Joining the blocks at the end would itself be a long step.
    whole = np.empty((shape[0], *first.shape[1:]), first.dtype)
    whole[: len(first)] = first
    for rows in blocks:
        whole[rows] = work(rows)
    return whole
