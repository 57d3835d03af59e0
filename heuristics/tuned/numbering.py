"""Gives near customers near numbers, so that the costs which a search reads lie side by side."""

from dataclasses import replace

import numpy as np

from ...instances.problem_data.data import ProblemData
from . import tuning

_CACHE_LINE = 8  # costs


def renumbered(data: ProblemData) -> ProblemData:
    """The same instance with the same ids. One with a matrix stays, since a copy would be large."""
    instance = data.instance
    if (
        data.n < tuning.RENUMBERED
        or instance.matrix is not None
        or instance.time_matrix is not None
    ):
        return data
    from scipy.spatial import KDTree

    points = np.array([(customer.x, customer.y) for customer in instance.customers])
    order = KDTree(points, leafsize=_CACHE_LINE).indices
    customers = [instance.customers[i] for i in order]
    return ProblemData.of(replace(instance, customers=customers), data.restricted)
