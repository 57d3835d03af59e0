"""A node of the search, and how it is split."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.problem_data.data import ProblemData
from .pricing import Pairs
from .rows import DayColumn, DayRow, Fractions, day_row


@dataclass(frozen=True)
class DayNode:
    bound: float
    opened: Flags  # the depots that must be open
    allowed: Ints  # the customers that each home may serve
    pairs: Pairs
    rows: Sequence[DayRow]
    days: Sequence[DayColumn]  # with which its master starts, if it allows them
    live: Sequence[Ints]  # each home's trips that may be in a better solution

    def allows(self, day: DayColumn) -> bool:
        return not day.members & ~int(self.allowed[day.home]) and self.pairs.allow(day.members)

    def served(self, data: ProblemData) -> Ints:
        """The customers that each depot may serve."""
        return np.asarray(np.bitwise_or.reduce(self.allowed.reshape(-1, data.m)))


def children(data: ProblemData, node: DayNode, point: Fractions) -> Sequence[DayNode] | None:
    """By the first kind of decision that is fractional. None if none is, and nothing overloaded."""
    by_home, depots = point.by_home(data), data.homes.depot[: data.homes.number.size]
    if (found := _most_fractional(point, point.opened)) is not None:
        opened, closed = (
            node.opened | (np.arange(data.m) == found),
            node.allowed * (depots != found),
        )
        return replace(node, opened=opened), replace(node, allowed=closed)
    for groups in _fleets(data):
        if (found := _most_fractional(point, counts := groups @ by_home[:, -1])) is not None:
            own, most = groups[found].reshape(-1, data.m), math.floor(counts[found])
            rows = day_row(data, most + 1, own), day_row(data, -most, -own)
            return [replace(node, rows=[*node.rows, row]) for row in rows]
    if (found := _most_fractional(point, point.together().ravel())) is not None:
        pair, (apart, together) = 1 << found // data.n | 1 << found % data.n, node.pairs
        splits = Pairs(apart, (*together, pair)), Pairs((*apart, pair), together)
        return [replace(node, pairs=pairs) for pairs in splits]
    if (found := _most_fractional(point, by_home[:, :-1].ravel())) is not None:
        return _assigned(node, found % data.n, np.arange(len(depots)) == found // data.n)
    return _against_overload(data, node, point)


def _most_fractional(point: Fractions, values: Floats) -> int | None:
    off = abs(values - values.round())
    return int(off.argmax()) if off.max() > point.noise else None


def _fleets(data: ProblemData) -> Iterator[Floats]:
    """Group × home: all vehicles, those of each type, of each depot, and of each home."""
    homes = np.eye(data.homes.number.size)[data.homes.number]
    yield from (homes.sum(axis=(0, 1))[None], homes.sum(axis=1), homes.sum(axis=0))
    yield np.eye(data.homes.number.size)


def _assigned(node: DayNode, customer: int, homes: Flags) -> list[DayNode]:
    """The customer is served by one of these homes, or by none."""
    barred = (side.astype(np.int64) << customer for side in (~homes, homes))
    return [replace(node, allowed=node.allowed & ~own) for own in barred]


def _against_overload(data: ProblemData, node: DayNode, point: Fractions) -> list[DayNode] | None:
    """The master's tolerance lets a depot hold a little too much."""
    visits = point.by_home(data).reshape(-1, data.m, data.n + 1).sum(axis=0)[:, :-1] > 0.5
    choices = (node.served(data)[:, None] >> np.arange(data.n) & 1).sum(axis=0)
    for depot in np.flatnonzero(visits @ data.demand > data.capacity):
        free, own = np.flatnonzero(visits[depot] & (choices > 1)), data.homes.depot == depot
        return _assigned(node, int(free[0]), own[: len(node.allowed)]) if len(free) else []
    return None
