"""Gives near customers near numbers, so that the costs which a search reads lie side by side."""

from dataclasses import replace

import numpy as np

from ...runtime.problem_data.data import ProblemData
from . import tuning

_CACHE_LINE = 8  # costs
_MATRICES = ("matrix", "time_matrix")


def renumbered(data: ProblemData) -> ProblemData:
    """The same instance with the same ids. One with a huge matrix stays, to spare the copy."""
    instance, m = data.instance, data.m
    given = {key: matrix for key in _MATRICES if (matrix := getattr(instance, key)) is not None}
    huge = len(given) * len(instance.sites) ** 2 > tuning.MOST_COPIED
    if data.n < tuning.RENUMBERED or huge:
        return data
    points = np.array([(customer.x, customer.y) for customer in instance.customers], float)
    if np.isnan(points).any():
        return data
    from scipy.spatial import KDTree

    order = KDTree(points, leafsize=_CACHE_LINE).indices
    sites = np.r_[:m, m + order]
    moved = {key: matrix[np.ix_(sites, sites)] for key, matrix in given.items()}
    customers = [instance.customers[i] for i in order]
    return ProblemData.of(replace(instance, customers=customers, **moved), data.restricted)
