"""The rules by which TSPLIB and VRPLIB files give the length of a leg (Reinelt, 1995)."""

from collections.abc import Callable

import numpy as np

from ....values.arrays import Floats
from ....values.distances import between_rows, blocks_of
from ..number_lines import NumberLines

OWN_RULES = {"EUC_2D": "euclidean-round", "CEIL_2D": "euclidean-ceil", "FLOAT_2D": "euclidean"}
OWN_RULES["EXACT_2D"] = "euclidean"
_ROUNDINGS: dict[str, Callable[[Floats], Floats]] = {
    "euclidean-round": lambda legs: np.floor(legs + 0.5),
    "euclidean-ceil": np.ceil,
}
_SURE_WHOLE = 5e6  # between whole coordinates up to this size, doubles round every leg rightly
# Each is a triangle and its distance from the diagonal. One side by column is the other by row.
TRIANGLES = {
    "LOWER_ROW": (np.tril_indices, -1),
    "UPPER_ROW": (np.triu_indices, 1),
    "LOWER_DIAG_ROW": (np.tril_indices, 0),
    "UPPER_DIAG_ROW": (np.triu_indices, 0),
    "UPPER_COL": (np.tril_indices, -1),
    "LOWER_COL": (np.triu_indices, 1),
    "UPPER_DIAG_COL": (np.tril_indices, 0),
    "LOWER_DIAG_COL": (np.triu_indices, 0),
}


def explicit(lines: NumberLines, size: int, layout: str) -> Floats:
    count = (
        size**2
        if layout == "FULL_MATRIX"
        else size * (size + 1 - 2 * abs(TRIANGLES[layout][1])) // 2
    )
    weights = lines.numbers(count, "a weight")
    lines.finish()
    if layout == "FULL_MATRIX":
        return weights.reshape(size, size)
    triangle, offset = TRIANGLES[layout]
    matrix, (rows, columns) = np.zeros((size, size)), triangle(size, offset)
    matrix[rows, columns] = matrix[columns, rows] = weights
    return matrix


def in_doubles(points: Floats, rule: str) -> Floats | None:
    """The matrix by TSPLIB's own arithmetic, if in some leg that is not one of our exact rules.

    Its published costs were worked out in doubles, in which a leg of exactly 63.5 may round down.
    """

    def rounded(rows: slice) -> Floats:
        across, up = (points[rows, axis, None] - points[:, axis] for axis in (0, 1))
        return _ROUNDINGS[rule](np.sqrt(across * across + up * up))

    if rule not in _ROUNDINGS or (not (points % 1).any() and np.abs(points).max() < _SURE_WHOLE):
        return None
    exact = between_rows(points, rule)
    if all(np.array_equal(rounded(rows), exact(rows)) for rows in blocks_of(points)):
        return None
    return np.vstack([rounded(rows) for rows in blocks_of(points)])


def _apart(points: Floats) -> Floats:
    return np.asarray(np.abs(points.T[:, :, None] - points.T[:, None]))


def _pseudo_euclidean(points: Floats) -> Floats:
    return np.asarray(np.ceil(np.sqrt((_apart(points) ** 2).sum(axis=0) / 10)))


def _geographical(points: Floats) -> Floats:
    """The decimals of a coordinate are minutes. The constants are the format's own."""
    lat, lon = (3.141592 * (np.trunc(points) + 5 * (points - np.trunc(points)) / 3) / 180).T
    pairs = (lon, -lon), (lat, -lat), (lat, lat)
    across, apart, together = (np.cos(a[:, None] + b) for a, b in pairs)
    angle = np.arccos((((1 + across) * apart - (1 - across) * together) / 2).clip(-1, 1))
    return np.asarray(np.floor(6378.388 * angle + 1))


COMPUTED_RULES: dict[str, Callable[[Floats], Floats]] = {
    "ATT": _pseudo_euclidean,
    "GEO": _geographical,
    "MAN_2D": lambda points: np.floor(_apart(points).sum(axis=0) + 0.5),
    "MAX_2D": lambda points: np.floor(_apart(points).max(axis=0) + 0.5),
}
