"""Gives a parent some routes of its mate, in place of those that serve the same customers.

This is the selective route exchange of Nagata and Kobayashi (2010), with the two groups of routes
grown until they serve nearly the same customers.
"""

from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Ints
from ....runtime.kernels.by_reference import by_reference
from ....runtime.kernels.compiled import as_int, entry, inline, kernel
from ....runtime.kernels.records import Record, Records
from ....runtime.problem_data.data import ProblemData
from ...giant_tour import NOWHERE
from ...random_numbers import Stream, below, uniform
from .. import constants
from ..ils.moves.strings import recreate
from ..ils.records import Search
from ..ils.solution import load_tour


class Part(Record):
    """A vehicle's day in either parent, with the homes of its further trips among its customers."""

    first: int  # its customers' places in the two giant tours, laid end to end
    end: int
    stops: int
    shared: int  # of its customers, those in the other parent's group
    step: int  # at which it joined its own group, or NOWHERE


@by_reference
class Crossover(NamedTuple):
    both: Ints  # the parent's giant tour, and then the mate's
    parts: Records[Part]
    part_of: Ints  # each customer's route in the parent, and in the mate
    child: Ints
    further: int  # the first node of a giant tour that begins a further trip


def new_crossover(data: ProblemData) -> Crossover:
    n = data.n
    both, part_of, child = (np.zeros(shape, np.int64) for shape in (4 * n, (2, n), 2 * n))
    return Crossover(both, Part.zeros(2 * n), part_of, child, n + data.homes.number.size)


@entry
def cross(
    search: Search, crossover: Crossover, parent: Ints, mate: Ints, steps: int, longest_seam: int
) -> bool:
    """Load a child, and focus the search on its seam. False if the parents do not differ."""
    own = _index(crossover, parent, as_int(0), as_int(0), as_int(0))
    count = _index(crossover, mate, as_int(1), len(parent), own)
    last = NOWHERE
    for _ in range(constants.CROSSOVER_TRIES):
        seed = _differing_route(crossover, own, count, search.random)
        if seed == NOWHERE:
            return False
        for part in crossover.parts[:count]:
            part.shared, part.step = 0, NOWHERE
        seam, last = _grow(crossover, own, count, seed, steps, search.random)
        if seam <= longest_seam:
            break
        steps = 2 + below(search.random, steps)
    load_tour(search, crossover.child[: _write_child(crossover, own, count, last)])
    counters = search.counters
    counters.logged = counters.removed = counters.gaps = counters.focus = 0
    for customer in range(len(search.near)):
        dropped = _is_in(crossover.parts[crossover.part_of[0, customer]], last)
        if dropped != _is_in(crossover.parts[crossover.part_of[1, customer]], last):
            search.focus[counters.focus] = customer
            counters.focus += 1
        if search.node[customer].route == NOWHERE:
            search.removed[counters.removed] = customer
            counters.removed += 1
    recreate(search, np.inf)
    return True


@kernel
def _index(crossover: Crossover, giant: Ints, side: int, offset: int, count: int) -> int:
    for place in range(len(giant)):
        node = crossover.both[offset + place] = giant[place]
        if node < crossover.part_of.shape[1]:
            crossover.part_of[side, node] = count - 1
            crossover.parts[count - 1].stops += 1
        elif node < crossover.further:
            part = crossover.parts[count]
            part.first, part.stops = offset + place + 1, 0
            count += 1
        crossover.parts[count - 1].end = offset + place + 1
    return count


@kernel
def _differing_route(crossover: Crossover, own: int, count: int, random: Stream) -> int:
    """One of the mate's that the parent lacks."""
    start = below(random, count - own)
    for turn in range(count - own):
        index = own + (start + turn) % (count - own)
        part = crossover.parts[index]
        home = crossover.part_of[0, crossover.both[part.first]]
        twin = crossover.parts[home]
        same = twin.end - twin.first == part.end - part.first
        same &= crossover.both[twin.first - 1] == crossover.both[part.first - 1]
        for node in crossover.both[part.first : part.end]:
            same &= node >= crossover.further or crossover.part_of[0, node] == home
        if not same:
            return index
    return NOWHERE


@kernel
def _grow(
    crossover: Crossover, own: int, count: int, index: int, steps: int, random: Stream
) -> tuple[int, int]:
    """Add routes to the two groups. Returns the shortest seam of the later steps, and its step."""
    seam, shortest, last = 0, crossover.part_of.shape[1] + 1, 0
    for step in range(steps):
        part = crossover.parts[index]
        part.step, seam = step, seam + part.stops - 2 * part.shared
        for customer in crossover.both[part.first : part.end]:
            if customer < crossover.further:
                crossover.parts[crossover.part_of[as_int(index < own), customer]].shared += 1
        if seam == 0:
            return seam, step
        if 2 * step >= steps - 1 and seam < shortest:
            shortest, last = seam, step
        index = _best_covered(crossover.parts[:count], random)
    return shortest, last


@inline
def _best_covered(parts: Records[Part], random: Stream) -> int:
    best, most = NOWHERE, 0.0
    for index in range(len(parts)):
        part = parts[index]
        if part.shared and part.step == NOWHERE:
            share = (part.shared + uniform(random)) / part.stops
            if share > most:
                best, most = index, share
    return best


@inline
def _is_in(part: Part, last: int) -> bool:
    return 0 <= part.step <= last


@kernel
def _write_child(crossover: Crossover, own: int, count: int, last: int) -> int:
    """The parent's routes outside its group, less the customers of the mate's group; and that."""
    length = 0
    for index in range(count):
        part, start = crossover.parts[index], length
        if _is_in(part, last) == (index >= own):
            home = crossover.both[part.first - 1]  # it is written with its trip's first customer
            for node in crossover.both[part.first : part.end]:
                if node >= crossover.further:
                    home = node if length > start else home
                elif index >= own or not _is_in(crossover.parts[crossover.part_of[1, node]], last):
                    if home != NOWHERE:
                        crossover.child[length], length, home = home, length + 1, NOWHERE
                    crossover.child[length], length = node, length + 1
    return length
