"""The releases of Numba whose private parts we have tested ourselves against."""

import numba

_OLDEST, _NEWEST = (0, 61), (0, 68)  # `make versions` tries both, and fails on a later one


def is_tested() -> bool:
    """On any other, the stock compiler runs. It takes longer, and gives the same results."""
    release = tuple(map(int, numba.__version__.split(".")[:2]))
    return _OLDEST <= release <= _NEWEST
