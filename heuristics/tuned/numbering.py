"""Gives near customers near numbers, so that the costs which a search reads lie side by side."""

from dataclasses import replace

import numpy as np

from ...instances.problem_data.arrays import Arrays, Floats, Ints
from . import tuning

_CACHE_LINE = 8  # costs


def renumbered(arrays: Arrays) -> Arrays:
    """The same instance with the same ids. One with a matrix stays, since a copy would be large."""
    instance = arrays.instance
    if arrays.n < tuning.RENUMBERED or instance.matrix is not None:
        return arrays
    points = np.array([(customer.x, customer.y) for customer in instance.customers])
    order = _halved(points, np.arange(arrays.n))
    customers = [instance.customers[i] for i in order]
    return Arrays.of(replace(instance, customers=customers), arrays.restricted)


def _halved(points: Floats, group: Ints) -> Ints:
    """In the order of a k-d tree's leaves."""
    if len(group) <= _CACHE_LINE:
        return group
    longer_side = np.ptp(points[group], axis=0).argmax()
    halves = np.array_split(group[np.argsort(points[group, longer_side], kind="stable")], 2)
    return np.concatenate([_halved(points, half) for half in halves])
