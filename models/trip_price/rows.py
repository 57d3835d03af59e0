"""The master's columns and rows. A row sees of a day only its home and its customers."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.problem_data.data import ProblemData

_VIOLATION = 0.02  # of a subset row, from which it is worth adding
_NEW_SUBSETS, _SUBSETS_AT_A_CUSTOMER = 25, 5  # in one round


class DayColumn(NamedTuple):
    home: int
    members: int
    cost: float
    trips: tuple[int, ...]  # their places in the home's list


class DayRow(NamedTuple):
    """Its sum is at least `least`. A day that has two customers of `subset` counts -1."""

    least: float
    visits: Floats  # home × each customer, and then the day itself
    openings: Floats
    subset: int = 0
    is_cut: bool = False  # whether it may be dropped


class DayPrices(NamedTuple):
    visits: Floats  # as a row's
    subsets: Ints
    subset_prices: Floats


class Fractions(NamedTuple):
    """A solution of the master, without the days that it does not use."""

    opened: Floats
    days: Sequence[DayColumn]
    values: Floats
    visits: Floats  # day × each customer, and then 1
    noise: float  # by which a sum may miss a whole number, for the stand-in's sake and the solver's

    def by_home(self, data: ProblemData) -> Floats:
        """Laid out as a row's `visits`."""
        totals = np.zeros((data.homes.number.size, data.n + 1))
        homes = np.array([day.home for day in self.days], np.int64)
        np.add.at(totals, homes, self.values[:, None] * self.visits)
        return totals

    def together(self) -> Floats:
        """Customer × customer."""
        return np.asarray((self.values * self.visits.T @ self.visits)[:-1, :-1])


def has_two(members: Ints) -> Flags:
    return np.asarray(members & (members - 1) != 0)


def visits_of(days: Sequence[DayColumn], n: int) -> Floats:
    members = np.array([day.members | 1 << n for day in days], np.int64)
    return np.asarray(members[:, None] >> np.arange(n + 1) & 1, float)


def day_row(
    data: ProblemData, least: float, days: ArrayLike = 0, openings: ArrayLike = 0
) -> DayRow:
    """`days` has a weight for each type and depot."""
    visits = np.zeros((*data.homes.number.shape, data.n + 1))
    visits[..., -1] = days
    return DayRow(least, visits.reshape(-1, data.n + 1), np.zeros(data.m) + np.asarray(openings))


def opening_rows(data: ProblemData) -> Iterator[DayRow]:
    """Those that the master starts with, besides that each customer is visited once."""
    rules = data.rules
    for depot, own in enumerate(np.eye(data.m)):
        yield day_row(data, 0, own, -own)
        yield day_row(data, 0, -own, rules.depot_days[depot] * own)
        room = max(1, int(data.capacity[depot]))
        yield _taken(data, depot, data.demand / room)
    for shared in data.shared:
        row = day_row(data, -1)
        homes = data.homes.number[:, list(shared.depots)].ravel()
        row.visits[homes, :-1] = -data.demand / max(1, shared.capacity)
        yield row
    for vehicle, own in zip(data.types, np.eye(len(data.types)), strict=True):
        yield day_row(data, -vehicle.most, -own[:, None])
    yield day_row(data, -rules.most_days, -1)
    yield day_row(data, rules.least_depots, 0, rules.counted)
    yield day_row(data, -rules.most_depots, 0, -1 * rules.counted)


def _taken(data: ProblemData, depot: int, shares: Floats) -> DayRow:
    """The shares of the customers that a depot serves sum to no more than it is open."""
    row = day_row(data, 0, 0, np.arange(data.m) == depot)
    row.visits[data.homes.number[:, depot], :-1] = -shares
    return row


def only_open_depots(data: ProblemData, point: Fractions) -> list[DayRow]:
    served = point.by_home(data).reshape(-1, data.m, data.n + 1).sum(axis=0)[:, :-1]
    pairs = np.argwhere(served > point.opened[:, None] + 1e-6).tolist()
    return [_taken(data, depot, np.eye(data.n)[i])._replace(is_cut=True) for depot, i in pairs]


def subset_rows(data: ProblemData, point: Fractions) -> list[DayRow]:
    """Of three customers, only one day can have two (Jepsen and others, 2008)."""
    triples = np.array(list(combinations(range(data.n), 3)), np.int64).reshape(-1, 3)
    sums = point.values @ (point.visits[:, triples].sum(axis=2) >= 2)
    rows, times = list[DayRow](), np.zeros(data.n)
    for index in np.argsort(-sums, kind="stable")[: (sums > 1 + _VIOLATION).sum()]:
        if len(rows) < _NEW_SUBSETS and times[triples[index]].max() < _SUBSETS_AT_A_CUSTOMER:
            times[triples[index]] += 1
            rows.append(
                day_row(data, -1)._replace(subset=int((1 << triples[index]).sum()), is_cut=True)
            )
    return rows
