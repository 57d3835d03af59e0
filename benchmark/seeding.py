"""The global random generators, as a user's code finds them."""

import contextlib
import pickle
import random
from collections.abc import Callable, Iterator

import numpy as np


@contextlib.contextmanager
def seeded(seed: int) -> Iterator[Callable[[], bool]]:
    """Seed them, and afterwards give the caller's own sequences back.

    It gives a function that tells whether anything has been drawn from them.
    """
    before = random.getstate(), np.random.get_state()
    random.seed(seed)
    np.random.seed(seed if seed < 2**32 else divmod(seed, 2**32))
    fresh = _states()
    try:
        yield lambda: _states() != fresh
    finally:
        random.setstate(before[0])
        np.random.set_state(before[1])


def _states() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))
