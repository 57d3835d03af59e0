"""The kinds of row beside the master's fixed ones, and the coefficients of routes in them.

Every row says that a sum is at least `low`. `openings` are the weights of the depots' variables y.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.compiled import entry
from ..pricing.graph import LoadPrices, SubsetPrices, lowest_bit
from ..problem import Problem
from ..routes import Routes, Stops

_NO_EDGES = np.zeros((0, 2), np.int64)


@dataclass(frozen=True, eq=False)
class Row:
    family: str
    low: float
    openings: Floats


@dataclass(frozen=True, eq=False)
class EntryRow(Row):
    """It counts how often routes enter `members`, with a weight for each home.

    For one customer that is its visits, and for all customers the number of routes.
    """

    members: Flags  # with the depot, which is never one
    weights: Floats
    every_visit: bool = False  # whether a step from one member to another counts too

    def negated(self, low: float) -> "EntryRow":
        return replace(self, low=low, openings=-self.openings, weights=-self.weights)


@dataclass(frozen=True, eq=False)
class LoadRow(Row):
    """Each route of `depots` takes away its load, counted in full vehicles."""

    depots: Flags


@dataclass(frozen=True, eq=False)
class KnapsackRow(Row):
    """Each route of `depot` takes away the share that `rounded_loads` gives its load."""

    depot: int
    rounding: Ints  # the multiplier, the divisor, and what these leave over of the depot's capacity


def rounded_loads(loads: Ints, times: Ints, divisor: Ints, spare: Ints) -> Floats:
    """Mixed-integer rounding of loads × `times` ÷ `divisor`. It rises with the load."""
    integer, rest = np.divmod(times * loads, divisor)
    return np.asarray(integer + (rest - spare).clip(0) / (divisor - spare))


@dataclass(frozen=True, eq=False)
class SubsetRow(Row):
    """A route takes away 1 for every second visit to `members`.

    It forgets an odd visit on any edge outside `memory`, which keeps the labelling fast.
    """

    members: Ints
    memory: Ints | None  # pairs of customers; None stands for all


def entry_row(
    problem: Problem,
    family: str,
    low: float,
    customers: Flags | Ints | Sequence[int] | slice = slice(None),
    weights: Floats | Flags | float = 1.0,
    openings: Floats | Flags | float = 0.0,
) -> EntryRow:
    members = np.zeros(problem.n + 1, np.bool_)
    members[:-1][customers] = True
    by_home = np.resize(np.asarray(weights, float), problem.homes)  # a depot's hold for each type
    return EntryRow(family, float(low), np.zeros(problem.m) + openings, members, by_home)


def only(problem: Problem, depot: int) -> Floats:
    """The weights that pick out one depot."""
    return np.asarray(np.arange(problem.m) == depot, float)


def of_type(problem: Problem, index: int) -> Floats:
    """The weights that pick out the homes of one vehicle type."""
    return np.asarray(problem.data.homes.vehicle_type == index, float)


class RowTable:
    """Rows in arrays, a group for each kind."""

    def __init__(self, problem: Problem, rows: Sequence[Row]) -> None:
        self._problem, self.count = problem, len(rows)
        self.lows = np.array([row.low for row in rows], float)
        self.openings = np.reshape([row.openings for row in rows], (-1, problem.m))
        self.entry_places, self.knapsack_places, self.subset_places = (
            np.flatnonzero([isinstance(row, kind) for row in rows])
            for kind in (EntryRow, KnapsackRow, SubsetRow)
        )
        entries = [row for row in rows if isinstance(row, EntryRow)]
        self.members = np.reshape([row.members for row in entries], (-1, problem.n + 1)) > 0
        # A step that begins at one of these is no entry.
        self.within = self.members & ~np.array([row.every_visit for row in entries], bool)[:, None]
        self.weights = np.reshape([row.weights for row in entries], (-1, problem.homes))
        self.load_rows = [(k, row.depots) for k, row in enumerate(rows) if isinstance(row, LoadRow)]
        self.knapsacks = [row for row in rows if isinstance(row, KnapsackRow)]
        self._subsets = [row for row in rows if isinstance(row, SubsetRow)]
        self._unlimited = _word_of([row.memory is None for row in self._subsets])

    def coefficients(self, routes: Routes) -> Floats:
        """Route × row."""
        table = np.zeros((len(routes), self.count))
        entries = np.zeros((len(routes), len(self.members)), np.int16)
        _count_entries(self.members.T.copy(), self.within.T.copy(), routes.stops, entries)
        table[:, self.entry_places] = entries * self.weights.T[routes.homes]
        loads, depots = routes.totals(self._problem.demand), self._problem.depots_of(routes)
        for place, row in zip(self.knapsack_places, self.knapsacks, strict=True):
            table[:, place] = -rounded_loads(loads, *row.rounding) * (depots == row.depot)
        for column, own in self.load_rows:
            table[:, column] = -loads * own[depots] / self._problem.largest_load
        pairs = np.zeros((len(routes), len(self._subsets)))
        state = np.zeros(self._all_subsets.members.shape[1], np.int64)
        _count_pairs(self._all_subsets, self._unlimited, routes.stops, state, pairs)
        table[:, self.subset_places] = -pairs
        return table

    def load_prices(self, duals: Floats) -> LoadPrices:
        """Only the rows that have a price."""
        prices = duals[self.knapsack_places]
        rows = [row for row, price in zip(self.knapsacks, prices, strict=True) if price > 0]
        roundings = np.array([row.rounding for row in rows], np.int64).reshape(-1, 3)
        return LoadPrices(
            np.array([r.depot for r in rows], np.int64), roundings, prices[prices > 0]
        )

    def subset_prices(self, duals: Floats) -> SubsetPrices:
        """Only the rows that have a price, so that the labels' states are short."""
        priced = np.flatnonzero(duals[self.subset_places] > 0)
        priced = priced[np.argsort(-duals[self.subset_places][priced])]
        bits, vertices = self._all_subsets, self._problem.n + 1
        words, places = -(-len(priced) // 64), np.full(len(self._subsets), -1)
        places[priced] = np.arange(len(priced))
        members = np.zeros((vertices, words), np.int64)
        memory = np.zeros((vertices, vertices, words), np.int64)
        if words:
            _move_bits(bits.members, places, members)
            _move_bits(bits.memory.reshape(vertices**2, -1), places, memory.reshape(-1, words))
            memory |= _word_of([self._subsets[k].memory is None for k in priced])
        return SubsetPrices(members, memory, duals[self.subset_places][priced])

    @cached_property
    def _all_subsets(self) -> SubsetPrices:
        vertices, words = self._problem.n + 1, -(-len(self._subsets) // 64)
        members = np.zeros((vertices, words), np.int64)
        memory = np.zeros((vertices, vertices, words), np.int64)
        for place, row in enumerate(self._subsets):
            _set_bit(
                row.members, _NO_EDGES if row.memory is None else row.memory, place, members, memory
            )
        return SubsetPrices(members, memory, np.zeros(0))


@entry
def _set_bit(own: Ints, edges: Ints, place: int, members: Ints, memory: Ints) -> None:
    word, bit = place >> 6, 1 << (place & 63)
    for member in own:
        members[member, word] |= bit
    for edge in range(len(edges)):
        memory[edges[edge, 0], edges[edge, 1], word] |= bit
        memory[edges[edge, 1], edges[edge, 0], word] |= bit


def _word_of(flags: Sequence[bool]) -> Ints:
    padded = np.zeros(-(-len(flags) // 64) * 64, np.bool_)
    padded[: len(flags)] = flags
    return np.asarray((padded.reshape(-1, 64).astype(np.int64) << np.arange(64)).sum(axis=1))


@entry
def _count_entries(member_of: Flags, within: Flags, stops: Stops, entries: Stops) -> None:
    home = len(member_of) - 1
    for route in range(len(stops)):
        tail, counts = home, entries[route]
        for head in stops[route]:
            if head == home:
                break
            inside, was_inside = member_of[head], within[tail]
            for row in range(len(counts)):
                counts[row] += inside[row] > was_inside[row]
            tail = head


@entry
def _count_pairs(
    subsets: SubsetPrices, unlimited: Ints, stops: Stops, state: Ints, pairs: Floats
) -> None:
    for route in range(len(stops)):
        tail = len(subsets.members) - 1
        for word in range(len(state)):
            state[word] = 0
        for head in stops[route]:
            for word in range(len(state)):
                state[word] &= subsets.memory[head, tail, word] | unlimited[word]
                second = state[word] & subsets.members[head, word]
                state[word] ^= subsets.members[head, word]
                while second:
                    pairs[route, 64 * word + lowest_bit(second)] += 1
                    second &= second - 1
            tail = head


@entry
def _move_bits(source: Ints, places: Ints, target: Ints) -> None:
    """In each row, bit k goes to `places[k]`, or is dropped if that is −1."""
    for row in range(len(source)):
        for word in range(source.shape[1]):
            bits = source[row, word]
            while bits:
                place = places[64 * word + lowest_bit(bits)]
                if place >= 0:
                    target[row, place >> 6] |= 1 << (place & 63)
                bits &= bits - 1
