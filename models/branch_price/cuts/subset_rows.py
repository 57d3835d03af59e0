"""Subset-row cuts (Jepsen, Petersen, Spoorendonk and Pisinger, 2008), with limited memory.

Of an odd number of customers, routes can serve at most half in pairs. So the routes that serve an
odd number of them have shares that add up to at least 1, and the search looks for sets where they
do not.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.compiled import entry, kernel
from .. import constants
from ..master.point import Point
from ..master.rows import SubsetRow

Memory = Literal["edges", "vertices", "all"]
_PARTNERS = 16  # the nearest customers, of which one joins a set, with any other customer
_GROWN = 3  # sets for each customer that are grown by two more
_ALIKE = 1e-9  # weights that differ by less are taken in the order in which they are found


class _SetSearch(NamedTuple):
    """A set's weight is the total share of the routes that visit it an odd number of times."""

    partners: Ints
    starts: Ints  # of each customer's part of `routes`
    routes: Ints  # those that visit it an odd number of times
    shares: Floats  # route × customer: the route's share, where it does
    odd: Flags  # the routes that count for the set at hand
    change: Floats  # of that set's weight, if a customer joins or leaves it
    tried: Flags


def subset_rows(point: Point, memory: Memory, most: int) -> Iterator[SubsetRow]:
    uses, chosen = Counter[int](), 0
    for members in _violated_sets(point):
        if chosen < most and all(uses[i] < constants.SUBSET_ROWS_OF_A_CUSTOMER for i in members):
            uses.update(members)
            chosen += 1
            edges = None if memory == "all" else _memory(point, members, memory == "vertices")
            low, openings = -(len(members) // 2), np.zeros(point.problem.m)
            yield SubsetRow("subset_row", low, openings, np.array(members), edges)


def _violated_sets(point: Point) -> list[tuple[int, ...]]:
    n, odd = point.problem.n, point.visits.T % 2 == 1
    customers, routes = np.nonzero(odd)
    starts, shares = np.searchsorted(customers, np.arange(n + 1)), (odd * point.shares).T.copy()
    scratch = np.zeros(len(shares), np.bool_), shares.sum(axis=0), np.zeros(n, np.bool_)
    search = _SetSearch(_partners(point), starts, routes.copy(), shares, *scratch)
    sets = np.arange(n)[:, None]
    found: dict[tuple[int, ...], float] = {(i,): point.shares[odd[i]].sum() for i in range(n)}
    for copies in (search.partners.shape[1], 3, 1) if n > 2 else ():
        sets, weights = _grown(search, sets, copies)
        found.update(zip(map(tuple, sets.tolist()), weights.tolist(), strict=True))
        sets = sets[np.argsort(weights, kind="stable")[: _GROWN * n]]
    violated = [s for s in found if found[s] < 1 - 2 * constants.LEAST_SUBSET_VIOLATION]
    return sorted(violated, key=lambda members: found[members] + 0.04 * len(members))


def _partners(point: Point) -> Ints:
    """For each customer, those who share fractional routes with it, and then the nearest."""
    n, cost = point.problem.n, point.problem.data.cost
    together = np.einsum("ri,rj->ij", point.visits * point.shares[:, None], point.visits)
    doubt = np.minimum(together, 1 - together).round(3)
    np.fill_diagonal(doubt, -1)
    return np.ascontiguousarray(np.lexsort((cost[:n, :n], -doubt))[:, : min(_PARTNERS, n - 1)])


def _grown(search: _SetSearch, sets: Ints, copies: int) -> tuple[Ints, Floats]:
    """Each set with two more members, in its `copies` best ways, and the weight of each."""
    pairs, weights = np.zeros((len(sets), copies, 2), np.int64), np.full((len(sets), copies), 2.0)
    _best_pairs(search, np.ascontiguousarray(sets), pairs, weights)
    larger = np.hstack([sets.repeat(copies, axis=0), pairs.reshape(-1, 2)])[weights.ravel() < 2]
    larger, first = np.unique(np.sort(larger, axis=1), axis=0, return_index=True)
    return larger, weights[weights < 2][first]


@entry
def _best_pairs(search: _SetSearch, sets: Ints, pairs: Ints, weights: Floats) -> None:
    for index in range(len(sets)):
        members, weight = sets[index], 0.0
        for customer in range(len(search.tried)):
            search.tried[customer] = False
        for member in members:
            weight += _toggle(search, member)
        for member in members:
            for first in search.partners[member]:
                if not search.tried[first]:
                    with_first = weight + _toggle(search, first)
                    _try_seconds(search, with_first, first, pairs[index], weights[index])
                    _toggle(search, first)
        for member in members:
            _toggle(search, member)


@kernel
def _toggle(search: _SetSearch, customer: int) -> float:
    change, search.tried[customer] = search.change[customer], True
    for route in search.routes[search.starts[customer] : search.starts[customer + 1]]:
        factor, shares = 2.0 if search.odd[route] else -2.0, search.shares[route]
        search.odd[route] = not search.odd[route]
        for other in range(len(shares)):
            search.change[other] += factor * shares[other]
    return float(change)


@kernel
def _try_seconds(
    search: _SetSearch, with_first: float, first: int, pairs: Ints, weights: Floats
) -> None:
    """Keep the lightest pairs in order."""
    for second in range(len(search.change)):
        weight, place = with_first + search.change[second], len(weights) - 1
        if weight < weights[place] - _ALIKE and not search.tried[second]:
            while place and weights[place - 1] > weight + _ALIKE:
                weights[place] = weights[place - 1]
                pairs[place, 0], pairs[place, 1] = pairs[place - 1, 0], pairs[place - 1, 1]
                place -= 1
            weights[place], pairs[place, 0], pairs[place, 1] = weight, first, second


def _memory(point: Point, members: tuple[int, ...], whole_vertices: bool) -> Ints:
    """The least that lets each route in use keep its coefficient (Pecin et al., 2017)."""
    edges = set(combinations(members, 2))
    for _, stops in point.routes[point.visits[:, members].sum(axis=1) > 1].tours():
        visits = [place for place, stop in enumerate(stops) if stop in members]
        for first, second in _closest_pairing(visits):
            edges.update((stops[place], stops[place + 1]) for place in range(first, second))
    if whole_vertices:
        edges = set(combinations({vertex for edge in edges for vertex in edge}, 2))
    return np.array(sorted(edges), np.int64).reshape(-1, 2)


def _closest_pairing(visits: list[int]) -> list[tuple[int, int]]:
    """Of an odd number of visits, one stays single."""
    singles = range(0, len(visits), 2) if len(visits) % 2 else [len(visits)]
    paired = (visits[:single] + visits[single + 1 :] for single in singles)
    pairings = (list(zip(places[::2], places[1::2], strict=True)) for places in paired)
    return min(pairings, key=lambda pairs: sum(second - first for first, second in pairs))
