"""A whole solution in one array: each route is n plus its home, followed by its customers."""

from collections.abc import Iterable

import numpy as np

from ..instances.values.arrays import Ints
from ..runtime.problem_data.data import ProblemData, Tour

NOWHERE = -1  # in place of a node


def joined(tours: Iterable[Tour], n: int) -> Ints:
    return np.array([node for depot, stops in tours for node in (n + depot, *stops)], np.int64)


def split(giant: Ints, n: int) -> list[Tour]:
    parts = np.split(giant, np.flatnonzero(giant >= n)[1:])
    return [(int(part[0]) - n, part[1:].tolist()) for part in parts if len(part) > 1]


def sites_of(giant: Ints, data: ProblemData) -> Ints:
    """The same routes without their vehicle types."""
    return np.append(np.arange(data.n), data.n + data.homes.depot).take(giant)


def homes(giant: Ints, n: int) -> Ints:
    """The depot node of the route that each position belongs to."""
    starts = giant >= n
    return np.take(giant[starts], np.cumsum(starts) - 1)


def successors(giant: Ints, n: int) -> Ints:
    """The node that is driven to from each position."""
    following = np.roll(giant, -1)
    return np.where(following >= n, homes(giant, n), following)


def with_everyone(giant: Ints, data: ProblemData) -> Ints:
    """Each missing customer goes where the detour is least, whatever rule that breaks."""
    for customer in np.setdiff1d(np.arange(data.n), giant):
        starts = sites_of(giant, data)
        ends, cost = successors(starts, data.n), data.cost
        detours = cost[starts, customer] + cost[customer, ends] - np.nan_to_num(cost[starts, ends])
        giant = np.insert(giant, detours.argmin() + 1, customer)
    return giant
