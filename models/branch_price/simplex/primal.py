"""The primal simplex method, for new columns. It takes the steepest edge (Goldfarb and Reid)."""

import math

from ....instances.values.arrays import Floats
from ....runtime.kernels.compiled import entry, inline
from ....runtime.kernels.records import at
from .basis import (
    LEAST_PIVOT,
    Basis,
    dot,
    exchange,
    find_column,
    find_row,
    jitter,
    move,
    priced_twice,
    update_inverse,
)

_WIDENING = 1e-7  # of a basic variable's bounds
_OVERSTEP = 1e-9  # past a bound, which is allowed for the sake of a larger pivot (Harris)


@entry
def primal_steps(basis: Basis, tolerance: float, most: int, scratch: Floats) -> None:
    """Until no reduced cost is of use, in at most `most` steps."""
    floors, ceilings, overlaps = scratch[0], scratch[1], scratch[2]
    for place in range(len(floors)):
        _widen(basis, place, place, floors, ceilings)
    for steps in range(most):
        entering = _steepest(basis, tolerance)
        if entering < 0:
            return
        new = at(basis.variables, entering)
        find_column(basis, entering)
        place, step = _first_to_block(basis, new.direction, floors, ceilings)
        if new.high - new.low <= step:
            move(basis, entering, new.direction * (new.high - new.low))
            new.direction = -new.direction
            continue
        move(basis, entering, new.direction * step)
        _pivot(basis, entering, place, overlaps)
        _widen(basis, place, len(floors) + steps, floors, ceilings)


@inline
def _widen(basis: Basis, place: int, seed: int, floors: Floats, ceilings: Floats) -> None:
    own, margin = at(basis.variables, basis.basic[place]), _WIDENING * jitter(seed)
    floors[place] = min(own.low, own.value) - margin
    ceilings[place] = max(own.high, own.value) + margin


@inline
def _steepest(basis: Basis, tolerance: float) -> int:
    best, steepest = -1, 0.0
    for variable in range(len(basis.variables)):
        own = at(basis.variables, variable)
        gain = max(-own.direction * own.reduced_cost - tolerance, 0.0)
        if gain * gain > steepest * own.weight:
            if not own.weight:
                find_column(basis, variable)
                own.weight = 1 + dot(basis.column, basis.column)
            if gain * gain > steepest * own.weight:
                best, steepest = variable, gain * gain / own.weight
    return best


@inline
def _first_to_block(
    basis: Basis, direction: float, floors: Floats, ceilings: Floats
) -> tuple[int, float]:
    """The place that leaves, and the entering variable's step."""
    longest, best, step, largest = math.inf, -1, math.inf, LEAST_PIVOT
    for choosing in (False, True):
        for place in range(len(floors)):
            rate = direction * basis.column[place]
            value = at(basis.variables, basis.basic[place]).value
            room = max(value - floors[place] if rate > 0 else ceilings[place] - value, 0.0)
            if room < longest * abs(rate) and abs(rate) > largest:
                if choosing:
                    best, step, largest = place, room / abs(rate), abs(rate)
                else:
                    longest = min(longest, (room + _OVERSTEP) / abs(rate))
    return best, step


@inline
def _pivot(basis: Basis, entering: int, place: int, overlaps: Floats) -> None:
    find_row(basis, place)
    for row in range(len(overlaps)):
        own = at(basis.variables, row).place
        overlaps[row] = dot(basis.inverse[row], basis.column) if own < 0 else -basis.column[own]
        update_inverse(basis, row, place)
    new, pivot = at(basis.variables, entering), basis.column[place]
    weight, price = 1 + dot(basis.column, basis.column), new.reduced_cost
    for variable in range(len(basis.variables)):
        other = at(basis.variables, variable)
        if other.direction:
            share, overlap = priced_twice(basis, variable, basis.row, overlaps)
            share /= pivot
            other.reduced_cost -= share * price
            grown = max(other.weight + share * (share * weight - 2 * overlap), 1 + share * share)
            other.weight = grown * (other.weight > 0)
    old = exchange(basis, entering, place, 1.0 if new.direction * pivot > 0 else -1.0)
    old.reduced_cost, old.weight = -price / pivot, weight / (pivot * pivot)
