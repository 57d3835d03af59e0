"""Lists every route that visits no customer twice and whose reduced cost is under a limit.

Of the paths that serve the same customers and end at the same vertex, only the cheapest in true
costs is kept, since it can stand in for the others in any solution.
"""

from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.compiled import entry, inline, kernel
from ....runtime.kernels.records import Record, Records, at
from ..routes import Stops
from .graph import Label, carry, extend_along, extend_to, no_longer, start
from .joining import Halves, can_end
from .labels import Cursor

_MIXER = 0x2545F4914F6CDD1D  # an odd number with well-spread bits


class End(Record):
    vertex: int
    true_cost: float
    stops: int


class PathCounts(Record):
    extended: int
    paths: int
    routes: int


class Paths(NamedTuple):
    """By their number of stops, so that a path's rivals are all known before it is extended."""

    items: Records[Label]
    ends: Records[End]
    states: Ints
    served: Ints  # a bit for each customer, and for each marked edge
    table: Ints  # open hashing: a path's place, or 0
    tally: PathCounts

    @staticmethod
    def bytes_each(words: int, bits: int) -> int:
        return Label.layout.itemsize + End.layout.itemsize + 8 * (words + bits // 64 + 5)

    @classmethod
    def empty(cls, room: int, words: int, bits: int) -> "Paths":
        states, served = (np.zeros((room, k), np.int64) for k in (words, bits // 64 + 1))
        table = np.zeros(2 << room.bit_length(), np.int64)
        return cls(Label.zeros(room), End.zeros(room), states, served, table, PathCounts.zero())


class Listing(NamedTuple):
    limit: float
    true_cost: Floats  # tail × head
    # A bit for each edge that a branch insists on, or −1. A path without it is no stand-in.
    marks: Ints


@entry
def enumerate_routes(halves: Halves, listing: Listing, paths: Paths, cursor: Cursor) -> bool:
    """Go on with an enumeration, and say whether it has ended. The labellings must be complete."""
    tally, depot = paths.tally, len(halves.degree) - 1
    if tally.paths == 0:
        start(halves.graph, at(paths.items, 0), paths.states[0])
        at(paths.ends, 0).vertex, tally.paths = depot, 1
    while tally.extended < tally.paths and cursor.work <= cursor.pause:
        parent, tail = tally.extended, at(paths.ends, tally.extended).vertex
        if tally.paths + depot + 1 >= len(paths.items):
            cursor.overflow = True
            return True
        if tail != depot or parent == 0:
            for head in halves.heads[tail, : halves.degree[tail]]:
                if _can_go_on(halves, listing.limit, paths, parent, head, cursor):
                    _note_end(listing, paths, parent, head)
                    _file(paths, head == depot)
        tally.extended += 1
    return tally.extended == tally.paths


@kernel
def _can_go_on(
    halves: Halves, limit: float, paths: Paths, parent: int, head: int, cursor: Cursor
) -> bool:
    """Write the longer path into the first free place, if a route under `limit` begins so."""
    graph, label, tail = halves.graph, at(paths.items, parent), at(paths.ends, parent).vertex
    cursor.work += 2
    rest = graph.cost[head, tail] + halves.returns[head, label.bucket]
    if label.cost + rest >= limit or paths.served[parent, head >> 6] >> (head & 63) & 1:
        return False
    moved, state = at(paths.items, paths.tally.paths), paths.states[paths.tally.paths]
    extend_along(graph, label, tail, head, moved)
    carry(graph.subsets, paths.states[parent], tail, head, state)
    moved.parent = parent
    useful = can_end(graph, halves.backward, moved, state, head, limit, cursor)
    return useful and extend_to(graph, head, moved, state)


@inline
def _note_end(listing: Listing, paths: Paths, parent: int, head: int) -> None:
    before, end = at(paths.ends, parent), at(paths.ends, paths.tally.paths)
    end.vertex, end.stops = head, before.stops + 1
    end.true_cost = before.true_cost + listing.true_cost[before.vertex, head]
    served = paths.served[paths.tally.paths]
    for word in range(len(served)):
        served[word] = paths.served[parent, word]
    for bit in (head, listing.marks[before.vertex, head]):
        if bit >= 0:
            served[bit >> 6] |= 1 << (bit & 63)


@kernel
def _file(paths: Paths, is_route: bool) -> None:
    """Keep the new path, or put it in place of a worse rival, or drop it for a better one."""
    new, mask = paths.tally.paths, len(paths.table) - 1
    key = at(paths.ends, new).vertex
    for word in paths.served[new]:
        key = (key ^ word ^ key >> 29) * _MIXER
    slot = ((key ^ key >> 31) * _MIXER >> 32) & mask
    while paths.table[slot]:
        rival = paths.table[slot]
        if _serve_the_same(paths, rival, new):
            if _no_worse(paths, rival, new, is_route):
                return
            if _no_worse(paths, new, rival, is_route):
                paths.items[rival], paths.ends[rival] = at(paths.items, new), at(paths.ends, new)
                for word in range(paths.states.shape[1]):
                    paths.states[rival, word] = paths.states[new, word]
                return
        slot = (slot + 1) & mask
    paths.table[slot] = new
    paths.tally.paths += 1
    paths.tally.routes += is_route


@inline
def _serve_the_same(paths: Paths, one: int, other: int) -> bool:
    for word in range(paths.served.shape[1]):
        if paths.served[one, word] != paths.served[other, word]:
            return False
    return at(paths.ends, one).vertex == at(paths.ends, other).vertex


@inline
def _no_worse(paths: Paths, one: int, other: int, is_route: bool) -> bool:
    shorter = is_route or no_longer(at(paths.items, one), at(paths.items, other))
    return shorter and at(paths.ends, one).true_cost <= at(paths.ends, other).true_cost


@entry
def write_listed(paths: Paths, routes: Ints, stops: Stops) -> None:
    for row in range(len(routes)):
        path = routes[row]
        while path > 0:
            end = at(paths.ends, path)
            stops[row, end.stops - 1] = end.vertex
            path = at(paths.items, path).parent
