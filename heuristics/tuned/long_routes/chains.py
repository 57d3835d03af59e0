"""Chains of 3-opt moves (Lin and Kernighan, 1973), with kicks (Martin, Otto and Felten, 1991).

A move drops the legs t1-t2, t3-t4 and t5-t6, and adds t2-t3, t4-t5 and t6-t1.
"""

import math

from ....instances.kernels.compiled import as_bool, as_int, entry, inline, kernel
from ....instances.kernels.records import at
from ...chance import below, uniform
from ...giant_tour import NOWHERE
from .. import tuning
from .ring import Ring, beside, flip, leg, lies_between, next_awake, take_back, wake

# What is gained before the closing leg is paid for, then t3, t4, t5 and t6.
Move = tuple[float, int, int, int, int]
_FLIPS_IN_A_CHAIN = 3 * tuning.CHAIN_DEPTH + 4


@entry
def iterate(ring: Ring, steps: int, temperature: float) -> None:
    """Look at about `steps` sites. When none is awake, keep or undo the kick, and kick again."""
    state = ring.state
    for step in range(steps * tuning.MOST_OVERTIME):
        if step >= steps and (state.waiting == 0 or state.flips == 0):
            break
        full = state.flips + _FLIPS_IN_A_CHAIN > len(ring.log)
        if state.waiting == 0 or full:
            _settle(ring, -temperature * math.log(1 - uniform(ring.random)))
        if state.waiting == 0:
            _kick(ring)
        else:
            _improve_at(ring, next_awake(ring))
        if state.change < 0:
            _settle(ring, 0.0)
    _settle(ring, 0.0)


@kernel
def _settle(ring: Ring, slack: float) -> None:
    if ring.state.change > slack + ring.state.noise:
        take_back(ring, as_int(0))
    else:
        ring.state.total += ring.state.change
    ring.state.flips, ring.state.change = 0, 0.0


@kernel
def _improve_at(ring: Ring, t1: int) -> None:
    kept = ring.state.flips
    for side in range(2):
        t2 = beside(ring, t1, side == 0)
        gain = leg(ring, t1, t2)
        for _ in range(tuning.CHAIN_DEPTH):
            gain, t3, t4, t5, t6 = _best_move(ring, t1, t2, gain, kept)
            if t3 == NOWHERE:
                break
            _make(ring, t1, t2, t3, t4, t5, t6)
            if gain - leg(ring, t6, t1) > ring.state.noise:
                ring.state.change -= gain - leg(ring, t6, t1)
                _wake_since(ring, kept)
                return
            t2 = t6
        take_back(ring, kept)


@kernel
def _best_move(ring: Ring, t1: int, t2: int, gain: float, kept: int) -> Move:
    """The first that improves the ring, or else the one that leaves most to go on with."""
    forward, none = beside(ring, t1, as_bool(True)) == t2, as_int(NOWHERE)
    best, following = (0.0, none, none, none, none), beside(ring, t2, forward)
    for index in range(ring.first_option[t2], ring.first_option[t2 + 1]):
        t3, left = at(ring.options, index).site, gain - at(ring.options, index).cost
        if left <= ring.state.noise:
            break
        for side in range(2 if t3 != t1 and t3 != following else 0):
            t4 = beside(ring, t3, forward == (side == 1))
            freed = left + leg(ring, t3, t4)
            if side == 0 and freed - leg(ring, t4, t1) > ring.state.noise:
                return freed, t3, t4, none, t4
            if t4 != t1:
                best = _best_ending(ring, t1, t2, (freed, t3, t4, none, none), best, kept)
                if best[1] == t3 and best[0] - leg(ring, best[4], t1) > ring.state.noise:
                    return best
    return best


@inline
def _best_ending(ring: Ring, t1: int, t2: int, begun: Move, best: Move, kept: int) -> Move:
    gain, t3, t4, _, _ = begun
    forward = beside(ring, t1, as_bool(True)) == t2
    # If t4 comes after t3, the stretch from t2 to t3 has closed on itself, and must be opened.
    looped = beside(ring, t3, forward) == t4
    for index in range(ring.first_option[t4], ring.first_option[t4 + 1]):
        t5, left = at(ring.options, index).site, gain - at(ring.options, index).cost
        if left <= ring.state.noise:
            break
        inside = lies_between(ring, t2, t5, t3, forward)
        usable = t5 != t3 and t5 != t1 and (inside or not looped)
        for side in range(usable * (1 + (looped and t5 != t2))):
            t6 = beside(ring, t5, forward == (inside and side == 0))
            freed = left + leg(ring, t5, t6)
            if t6 != t4 and freed - leg(ring, t6, t1) > ring.state.noise:
                return freed, t3, t4, t5, t6
            if t6 != t4 and freed > best[0] and not _is_new(ring, t5, t6, kept):
                best = freed, t3, t4, t5, t6
    return best


@inline
def _is_new(ring: Ring, one: int, other: int, kept: int) -> bool:
    """A chain that dropped a leg of its own would go in circles."""
    for logged in ring.log[kept : ring.state.flips]:
        if (logged.b == one and logged.c == other) or (logged.b == other and logged.c == one):
            return True
    return False


@kernel
def _make(ring: Ring, t1: int, t2: int, t3: int, t4: int, t5: int, t6: int) -> None:
    forward = beside(ring, t1, as_bool(True)) == t2
    if beside(ring, t3, forward) != t4:
        flip(ring, t1, t2, t3, t4)
        if t5 != NOWHERE:
            flip(ring, t1, t4, t5, t6)
    elif beside(ring, t5, forward) == t6:
        flip(ring, t1, t2, t4, t3)
        flip(ring, t1, t3, t5, t6)
        flip(ring, t3, t5, t4, t2)
    else:
        flip(ring, t1, t2, t5, t6)
        flip(ring, t2, t5, t4, t3)


@kernel
def _wake_since(ring: Ring, kept: int) -> None:
    for logged in ring.log[kept : ring.state.flips]:
        for site in (logged.a, logged.b, logged.c, logged.d):
            wake(ring, site)


@kernel
def _kick(ring: Ring) -> None:
    """A double bridge between four sites near each other, which no chain easily undoes."""
    forward, a = as_bool(True), ring.order[below(ring.random, len(ring.order))]
    b, c, d = _stroll(ring, a), _stroll(ring, a), _stroll(ring, a)
    if lies_between(ring, a, c, b, forward):
        b, c = c, b
    if lies_between(ring, a, d, c, forward):
        c, d = d, c
    if lies_between(ring, a, c, b, forward):
        b, c = c, b
    if (a - b) * (a - c) == 0 or (b - c) * (c - d) == 0 or d == a:
        return
    a2, b2 = beside(ring, a, forward), beside(ring, b, forward)
    c2, d2 = beside(ring, c, forward), beside(ring, d, forward)
    ring.state.change += leg(ring, a, c2) + leg(ring, d, b2) + leg(ring, c, a2) + leg(ring, b, d2)
    ring.state.change -= leg(ring, a, a2) + leg(ring, b, b2) + leg(ring, c, c2) + leg(ring, d, d2)
    flip(ring, a, a2, d2, d)
    flip(ring, a, d, c, c2)
    flip(ring, d, c, b, b2)
    flip(ring, c, b, d2, a2)
    _wake_since(ring, as_int(0))


@kernel
def _stroll(ring: Ring, site: int) -> int:
    for _ in range(1 + below(ring.random, as_int(tuning.KICK_STEPS))):
        first, end = ring.first_option[site], ring.first_option[site + 1]
        site = (
            at(ring.options, first + below(ring.random, end - first)).site if end > first else site
        )
    return site
