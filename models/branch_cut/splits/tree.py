"""The compiled depth-first search, which gives one more customer a depot at each level.

No tour gets shorter by a further stop, so the tours of the customers placed so far bound all the
splits that agree with them.
"""

import math
from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.by_reference import by_reference
from ....runtime.kernels.compiled import as_int, entry, inline, kernel
from ....runtime.kernels.records import Record, Records
from .tours import (
    DepotTour,
    Sites,
    SpanningArrays,
    can_rise,
    cheapest_insertion,
    raise_bound,
    shorten,
)


class Level(Record):
    customer: int
    depot: int  # that it has now, or −1
    replaced: int  # that depot's tour before


@by_reference
class SplitTree(NamedTuple):
    """Depot k is site n + k. Tour k is its empty one, and level i makes tour `depots` + i."""

    cost: Floats
    demand: Ints
    capacity: Ints
    levels: Records[Level]
    untried: Floats  # level × depot: the detour, which is infinite once that was tried
    placed: Flags
    current: Ints  # each depot's tour
    tours: Records[DepotTour]
    stops: Sites  # tour × place
    penalties: Floats  # tour × site
    detours: Floats  # tour × customer, or −1 until they are needed
    scratch: SpanningArrays


def new_tree(cost: Floats, demand: Ints, capacity: Ints) -> SplitTree:
    n, depots, size = len(demand), len(capacity), len(cost)
    tours, stops = DepotTour.zeros(size), np.zeros((size, n + 2), np.uint32)
    for depot in range(depots):
        tours[depot].sites, stops[depot] = 1, n + depot
    ints, floats = np.zeros((3, n + 1), np.int64), np.zeros((2, n + 1))
    scratch = SpanningArrays(ints[0], floats[0], ints[1], stops[0].copy(), ints[2], floats[1])
    levels = Level.zeros(n), np.zeros((n, depots)), np.zeros(n, np.bool_), np.arange(depots)
    tables = np.zeros((size, size)), np.full((size, n), -1.0)
    return SplitTree(cost, demand, capacity, *levels, tours, stops, *tables, scratch)


@entry
def descend(tree: SplitTree, depth: int, cutoff: float, nodes: int) -> int:
    """Go on from `depth`, or begin if no customer is placed, and return the depth to go on from.

    That is −1 at the end. It is n at a split that may be below the cutoff.
    """
    n = len(tree.demand)
    fresh, depth = depth == 0 and not tree.tours[len(tree.capacity)].sites, min(depth, n - 1)
    for _ in range(nodes):
        if fresh:
            _choose_customer(tree, depth)
        placed = _place_elsewhere(tree, depth)
        fresh = placed and not _ruled_out(tree, cutoff)
        depth += fresh - (not placed)
        if not 0 <= depth < n:
            return depth
    if fresh:
        _choose_customer(tree, depth)
    return depth


@kernel
def _choose_customer(tree: SplitTree, depth: int) -> None:
    """The one whose two shortest detours are the longest, so that both raise the bound."""
    level, highest = tree.levels[depth], -math.inf
    for tour in tree.current:
        _note_detours(tree, tour)
    for customer in range(len(tree.demand)):
        first = second = math.inf
        for depot in range(0 if tree.placed[customer] else len(tree.capacity)):
            detour = _detour(tree, depot, customer)
            first, second = min(first, detour), min(second, max(first, detour))
        # Those that fit nowhere come first, and then those that fit only one depot.
        score = first + min(second, 1e300)
        if not tree.placed[customer] and score > highest:
            level.customer, highest = customer, score
    level.depot, tree.placed[level.customer] = -1, True
    for depot in range(len(tree.capacity)):
        tree.untried[depth, depot] = _detour(tree, depot, level.customer)


@inline
def _note_detours(tree: SplitTree, tour: int) -> None:
    stops, sites = tree.stops[tour], tree.tours[tour].sites
    for customer in range(len(tree.demand)):
        if not tree.placed[customer] and tree.detours[tour, customer] < 0:
            detour = cheapest_insertion(tree.cost, stops, sites, customer)[0]
            tree.detours[tour, customer] = max(0.0, detour)


@inline
def _detour(tree: SplitTree, depot: int, customer: int) -> float:
    tour = tree.current[depot]
    fits = tree.demand[customer] <= tree.capacity[depot] - tree.tours[tour].load
    return float(tree.detours[tour, customer]) if fits else math.inf


@inline
def _place_elsewhere(tree: SplitTree, depth: int) -> bool:
    """Move the level's customer to its next depot, or take it away if it has had them all."""
    level, untried, depot = tree.levels[depth], tree.untried[depth], as_int(0)
    if level.depot >= 0:
        tree.current[level.depot] = level.replaced
    for other in range(len(untried)):
        depot = other if untried[other] < untried[depot] else depot
    if untried[depot] == math.inf:
        tree.placed[level.customer] = False
        return False
    level.depot, level.replaced, untried[depot] = depot, tree.current[depot], math.inf
    tree.current[depot] = len(untried) + depth
    _extend(tree, level.replaced, level.customer, tree.current[depot])
    return True


@inline
def _extend(tree: SplitTree, source: int, customer: int, target: int) -> None:
    """The longer tour keeps the bound and the penalties of the shorter one."""
    old, new = tree.tours[source], tree.tours[target]
    detour, after = cheapest_insertion(tree.cost, tree.stops[source], old.sites, customer)
    for place in range(old.sites + 1):
        site = tree.stops[source, place]
        tree.stops[target, place + (place > after)] = site
        tree.penalties[target, site] = tree.penalties[source, site]
    tree.stops[target, after + 1], tree.penalties[target, customer] = customer, 0.0
    for other in range(len(tree.demand)):
        tree.detours[target, other] = -1.0
    new.sites, new.load = old.sites + 1, old.load + tree.demand[customer]
    new.length, new.bound, new.trees = old.length + detour, old.bound, 0
    shorten(tree.cost, tree.stops[target], new)


@inline
def _ruled_out(tree: SplitTree, cutoff: float) -> bool:
    """Bounds are raised only if the known tours are too long, and first where they lag most."""
    length = bound = 0.0
    for index in tree.current:
        length, bound = length + tree.tours[index].length, bound + tree.tours[index].bound
    while bound < cutoff <= length:
        index, widest = as_int(-1), 0.0
        for other in tree.current:
            tour = tree.tours[other]
            if can_rise(tour) and tour.length - tour.bound > widest:
                index, widest = other, tour.length - tour.bound
        if index < 0:
            return False
        tour = tree.tours[index]
        rest, penalties = bound - tour.bound, tree.penalties[index]
        raise_bound(tree.cost, tree.stops[index], tour, penalties, cutoff - rest, tree.scratch)
        if tour.bound >= cutoff - rest:
            return True
        bound = rest + tour.bound
    return bound >= cutoff
