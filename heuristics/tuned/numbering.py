"""Gives near customers near numbers, so that the costs which a search reads lie side by side."""

import numpy as np

from ...runtime.problem_data.data import ProblemData
from . import constants

_CACHE_LINE = 8  # costs


def renumbered(data: ProblemData) -> ProblemData:
    points = data.arcs.points[: data.n]
    if data.n < constants.RENUMBERED or np.isnan(points).any():
        return data
    from scipy.spatial import KDTree

    return data.in_order(KDTree(points, leafsize=_CACHE_LINE).indices)
