"""Grafts some routes of one solution into another, in place of those that serve the same customers.

This is the selective route exchange of Nagata and Kobayashi (2010), with the two groups of routes
grown until they serve nearly the same customers.
"""

from typing import NamedTuple

import numpy as np

from ....instances.kernels.compiled import as_int, entry, inline, kernel
from ....instances.kernels.records import Record, Records
from ....instances.problem_data.data import Ints
from ...chance import Stream, below, uniform
from ...giant_tour import NOWHERE
from .. import tuning
from ..ils.moves.strings import recreate
from ..ils.records import Search
from ..ils.solution import load_tour


class Part(Record):
    """A route of either parent."""

    first: int  # its customers' places in the two giant tours, laid end to end
    end: int
    shared: int  # of its customers, those in the other parent's group
    step: int  # at which it joined its own group, or NOWHERE


class Graft(NamedTuple):
    both: Ints  # the host's giant tour, and then the donor's
    parts: Records[Part]
    part_of: Ints  # each customer's route in the host, and in the donor
    child: Ints


def new_graft(n: int) -> Graft:
    return Graft(
        np.zeros(4 * n, np.int64),
        Part.zeros(2 * n),
        np.zeros((2, n), np.int64),
        np.zeros(2 * n, np.int64),
    )


@entry
def cross(
    search: Search, graft: Graft, host: Ints, donor: Ints, steps: int, longest_seam: int
) -> bool:
    """Load a child, and focus the search on its seam. False if the parents do not differ."""
    hosts = _index(graft, host, as_int(0), as_int(0), as_int(0))
    count = _index(graft, donor, as_int(1), len(host), hosts)
    last = NOWHERE
    for _ in range(tuning.GRAFT_TRIES):
        seed = _differing_route(graft, hosts, count, search.random)
        if seed == NOWHERE:
            return False
        for part in graft.parts[:count]:
            part.shared, part.step = 0, NOWHERE
        seam, last = _grow(graft, hosts, count, seed, steps, search.random)
        if seam <= longest_seam:
            break
        steps = 2 + below(search.random, steps)
    load_tour(search, graft.child[: _write_child(graft, hosts, count, last)])
    counters = search.counters
    counters.logged = counters.removed = counters.gaps = counters.focus = 0
    for customer in range(len(search.near)):
        dropped = _is_in(graft.parts[graft.part_of[0, customer]], last)
        if dropped != _is_in(graft.parts[graft.part_of[1, customer]], last):
            search.focus[counters.focus] = customer
            counters.focus += 1
        if search.node[customer].route == NOWHERE:
            search.removed[counters.removed] = customer
            counters.removed += 1
    return recreate(search, np.inf)


@kernel
def _index(graft: Graft, giant: Ints, side: int, offset: int, count: int) -> int:
    for place in range(len(giant)):
        node = graft.both[offset + place] = giant[place]
        if node >= graft.part_of.shape[1]:
            part = graft.parts[count]
            part.first = offset + place + 1
            count += 1
        else:
            graft.part_of[side, node] = count - 1
        graft.parts[count - 1].end = offset + place + 1
    return count


@kernel
def _differing_route(graft: Graft, hosts: int, count: int, random: Stream) -> int:
    """One of the donor's that the host lacks."""
    start = below(random, count - hosts)
    for turn in range(count - hosts):
        index = hosts + (start + turn) % (count - hosts)
        part = graft.parts[index]
        home = graft.part_of[0, graft.both[part.first]]
        twin = graft.parts[home]
        same = twin.end - twin.first == part.end - part.first
        same &= graft.both[twin.first - 1] == graft.both[part.first - 1]
        for place in range(part.first, part.end):
            same &= graft.part_of[0, graft.both[place]] == home
        if not same:
            return index
    return NOWHERE


@kernel
def _grow(
    graft: Graft, hosts: int, count: int, index: int, steps: int, random: Stream
) -> tuple[int, int]:
    """Add routes to the two groups. Returns the shortest seam of the later steps, and its step."""
    seam, shortest, last = 0, graft.part_of.shape[1] + 1, 0
    for step in range(steps):
        part = graft.parts[index]
        part.step, seam = step, seam + part.end - part.first - 2 * part.shared
        for place in range(part.first, part.end):
            graft.parts[graft.part_of[as_int(index < hosts), graft.both[place]]].shared += 1
        if seam == 0:
            return seam, step
        if 2 * step >= steps - 1 and seam < shortest:
            shortest, last = seam, step
        index = _best_covered(graft.parts[:count], random)
    return shortest, last


@inline
def _best_covered(parts: Records[Part], random: Stream) -> int:
    best, most = NOWHERE, 0.0
    for index in range(len(parts)):
        part = parts[index]
        if part.shared and part.step == NOWHERE:
            share = (part.shared + uniform(random)) / (part.end - part.first)
            if share > most:
                best, most = index, share
    return best


@inline
def _is_in(part: Part, last: int) -> bool:
    return 0 <= part.step <= last


@kernel
def _write_child(graft: Graft, hosts: int, count: int, last: int) -> int:
    """The host's routes outside its group, less the customers of the donor's group; and that."""
    length = 0
    for index in range(count):
        part, start = graft.parts[index], length
        if _is_in(part, last) == (index >= hosts):
            for place in range(part.first, part.end):
                customer = graft.both[place]
                if index >= hosts or not _is_in(graft.parts[graft.part_of[1, customer]], last):
                    if length == start:
                        graft.child[length], length = graft.both[part.first - 1], length + 1
                    graft.child[length], length = customer, length + 1
    return length
