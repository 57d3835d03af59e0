"""Lin and Kernighan (1973) on 3-opt moves, with kicks (Martin, Otto and Felten, 1991).

A move drops the arcs t1-t2, t3-t4 and t5-t6, and adds t2-t3, t4-t5 and t6-t1.
"""

import math

from ....runtime.kernels.compiled import as_bool, as_int, entry, inline, kernel
from ....runtime.kernels.records import at
from ...giant_tour import NOWHERE
from ...random_numbers import below, uniform
from .. import constants
from .array_tour import ArrayTour, arc, beside, flip, lies_between, next_awake, take_back, wake

# What is gained before the closing arc is paid for, then t3, t4, t5 and t6.
Move = tuple[float, int, int, int, int]
_FLIPS_IN_A_STEP = 3 * constants.LIN_KERNIGHAN_DEPTH + 4


@entry
def iterate(tour: ArrayTour, steps: int, temperature: float) -> None:
    """Look at about `steps` sites. When none is awake, keep or undo the kick, and kick again."""
    state = tour.state
    for step in range(steps * constants.MOST_OVERTIME):
        if step >= steps and (state.waiting == 0 or state.flips == 0):
            break
        full = state.flips + _FLIPS_IN_A_STEP > len(tour.log)
        if state.waiting == 0 or full:
            _settle(tour, -temperature * math.log(1 - uniform(tour.random)))
        if state.waiting == 0:
            _kick(tour)
        else:
            _improve_at(tour, next_awake(tour))
        if state.change < 0:
            _settle(tour, 0.0)
    _settle(tour, 0.0)


@kernel
def _settle(tour: ArrayTour, slack: float) -> None:
    if tour.state.change > slack + tour.state.noise:
        take_back(tour, as_int(0))
    else:
        tour.state.total += tour.state.change
    tour.state.flips, tour.state.change = 0, 0.0


@kernel
def _improve_at(tour: ArrayTour, t1: int) -> None:
    kept = tour.state.flips
    for side in range(2):
        t2 = beside(tour, t1, side == 0)
        gain = arc(tour, t1, t2)
        for _ in range(constants.LIN_KERNIGHAN_DEPTH):
            gain, t3, t4, t5, t6 = _best_move(tour, t1, t2, gain, kept)
            if t3 == NOWHERE:
                break
            _make(tour, t1, t2, t3, t4, t5, t6)
            if gain - arc(tour, t6, t1) > tour.state.noise:
                tour.state.change -= gain - arc(tour, t6, t1)
                _wake_since(tour, kept)
                return
            t2 = t6
        take_back(tour, kept)


@kernel
def _best_move(tour: ArrayTour, t1: int, t2: int, gain: float, kept: int) -> Move:
    """The first that improves the tour, or else the one that leaves most to go on with."""
    forward, none = beside(tour, t1, as_bool(True)) == t2, as_int(NOWHERE)
    best, following = (0.0, none, none, none, none), beside(tour, t2, forward)
    for index in range(tour.first_option[t2], tour.first_option[t2 + 1]):
        t3, left = at(tour.options, index).site, gain - at(tour.options, index).cost
        if left <= tour.state.noise:
            break
        for side in range(2 if t3 != t1 and t3 != following else 0):
            t4 = beside(tour, t3, forward == (side == 1))
            freed = left + arc(tour, t3, t4)
            if side == 0 and freed - arc(tour, t4, t1) > tour.state.noise:
                return freed, t3, t4, none, t4
            if t4 != t1:
                best = _best_ending(tour, t1, t2, (freed, t3, t4, none, none), best, kept)
                if best[1] == t3 and best[0] - arc(tour, best[4], t1) > tour.state.noise:
                    return best
    return best


@inline
def _best_ending(tour: ArrayTour, t1: int, t2: int, begun: Move, best: Move, kept: int) -> Move:
    gain, t3, t4, _, _ = begun
    forward = beside(tour, t1, as_bool(True)) == t2
    # If t4 comes after t3, the stretch from t2 to t3 has closed on itself, and must be opened.
    looped = beside(tour, t3, forward) == t4
    for index in range(tour.first_option[t4], tour.first_option[t4 + 1]):
        t5, left = at(tour.options, index).site, gain - at(tour.options, index).cost
        if left <= tour.state.noise:
            break
        inside = lies_between(tour, t2, t5, t3, forward)
        usable = t5 != t3 and t5 != t1 and (inside or not looped)
        for side in range(usable * (1 + (looped and t5 != t2))):
            t6 = beside(tour, t5, forward == (inside and side == 0))
            freed = left + arc(tour, t5, t6)
            if t6 != t4 and freed - arc(tour, t6, t1) > tour.state.noise:
                return freed, t3, t4, t5, t6
            if t6 != t4 and freed > best[0] and not _is_new(tour, t5, t6, kept):
                best = freed, t3, t4, t5, t6
    return best


@inline
def _is_new(tour: ArrayTour, one: int, other: int, kept: int) -> bool:
    """A step that dropped an arc of its own would go in circles."""
    for logged in tour.log[kept : tour.state.flips]:
        if (logged.b == one and logged.c == other) or (logged.b == other and logged.c == one):
            return True
    return False


@kernel
def _make(tour: ArrayTour, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    forward = beside(tour, t1, as_bool(True)) == t2
    if beside(tour, t3, forward) != t4:
        flip(tour, t1, t2, t3, t4)
        if t5 != NOWHERE:
            flip(tour, t1, t4, t5, t6)
    elif beside(tour, t5, forward) == t6:
        flip(tour, t1, t2, t4, t3)
        flip(tour, t1, t3, t5, t6)
        flip(tour, t3, t5, t4, t2)
    else:
        flip(tour, t1, t2, t5, t6)
        flip(tour, t2, t5, t4, t3)


@kernel
def _wake_since(tour: ArrayTour, kept: int) -> None:
    for logged in tour.log[kept : tour.state.flips]:
        for site in (logged.a, logged.b, logged.c, logged.d):
            wake(tour, site)


@kernel
def _kick(tour: ArrayTour) -> None:
    """A double bridge between four sites near each other, which no step easily undoes."""
    forward, a = as_bool(True), tour.order[below(tour.random, len(tour.order))]
    b, c, d = _stroll(tour, a), _stroll(tour, a), _stroll(tour, a)
    if lies_between(tour, a, c, b, forward):
        b, c = c, b
    if lies_between(tour, a, d, c, forward):
        c, d = d, c
    if lies_between(tour, a, c, b, forward):
        b, c = c, b
    if (a - b) * (a - c) == 0 or (b - c) * (c - d) == 0 or d == a:
        return
    a2, b2 = beside(tour, a, forward), beside(tour, b, forward)
    c2, d2 = beside(tour, c, forward), beside(tour, d, forward)
    tour.state.change += arc(tour, a, c2) + arc(tour, d, b2) + arc(tour, c, a2) + arc(tour, b, d2)
    tour.state.change -= arc(tour, a, a2) + arc(tour, b, b2) + arc(tour, c, c2) + arc(tour, d, d2)
    flip(tour, a, a2, d2, d)
    flip(tour, a, d, c, c2)
    flip(tour, d, c, b, b2)
    flip(tour, c, b, d2, a2)
    _wake_since(tour, as_int(0))


@kernel
def _stroll(tour: ArrayTour, site: int) -> int:
    for _ in range(1 + below(tour.random, as_int(constants.KICK_STEPS))):
        first, end = tour.first_option[site], tour.first_option[site + 1]
        site = (
            at(tour.options, first + below(tour.random, end - first)).site if end > first else site
        )
    return site
