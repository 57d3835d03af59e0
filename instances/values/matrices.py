"""Checks on a matrix of distances or of times, which has a row for each site."""

import math
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .validation import LARGEST_NUMBER, finite

_SITES = "depots and customers"


def square_matrix(rows: Any, size: int, sites: str = _SITES) -> NDArray[np.float64]:
    """A checked copy, infinite where a row has None."""
    if not _is_sequence(rows):
        raise InputError("distance 'matrix' needs a matrix, as a list of rows")
    if len(rows) != size:
        raise InputError(f"matrix has {len(rows)} rows, but there are {size} {sites}")
    whole = isinstance(rows, np.ndarray) and rows.shape == (size, size) and rows.dtype.kind in "fiu"
    if whole and rows.min() >= 0 and (rows[rows > LARGEST_NUMBER] == math.inf).all():
        return np.asarray(np.add(rows, 0.0, dtype=np.float64, order="C"))
    return np.array([_matrix_row(row, k, size) for k, row in enumerate(rows, 1)]) + 0.0


def frozen_matrix(rows: Any, size: int, depots: int, sites: str = _SITES) -> NDArray[np.float64]:
    matrix = square_matrix(rows, size, sites)
    # No route stays in one place or drives between depots, so no road is missing there.
    for unused in (np.diag_indices(size), np.s_[:depots, :depots]):
        matrix[unused] = np.where(np.isinf(matrix[unused]), 0, matrix[unused])
    matrix.flags.writeable = False
    return matrix


def _matrix_row(row: Any, number: int, size: int) -> NDArray[np.float64]:
    if not _is_sequence(row) or len(row) != size:
        found = f"has {len(row)} entries" if _is_sequence(row) else "is not a list"
        raise InputError(f"matrix row {number} {found}; it needs {size}")
    kinds = set(map(type, row))
    if kinds <= {int, float, np.float64, type(None)}:
        gaps = type(None) in kinds
        values = np.array([math.inf if v is None else v for v in row] if gaps else row)
        if values.dtype != object:
            usual = (values >= 0) & (values <= LARGEST_NUMBER)
            if (usual | (values == math.inf)).all():
                return values.astype(np.float64)
    return np.array([_leg(v, f"matrix row {number}, column {k}") for k, v in enumerate(row, 1)])


def _leg(value: Any, place: str) -> float:
    if value is None or (isinstance(value, Real) and value == math.inf):
        return math.inf
    try:
        return finite(value, place)
    except InputError as error:
        raise InputError(f"{error}; no road is null in JSON, and math.inf in Python") from None


def _is_sequence(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
