"""The dual simplex method, for new rows. It takes the steepest edge (Forrest and Goldfarb)."""

import math

from ....instances.values.arrays import Floats
from ....runtime.kernels.compiled import entry, inline
from ....runtime.kernels.records import at
from .basis import (
    LEAST_PIVOT,
    Basis,
    add_multiple,
    clear,
    exchange,
    find_column,
    find_row,
    jitter,
    move,
    priced,
    update_inverse,
)

FEASIBLE = 1e-8  # a value may lie this far outside its bounds
_RAISE = 100  # of each reduced cost, in tolerances


@entry
def dual_steps(
    basis: Basis, tolerance: float, most: int, enough: float, scratch: Floats
) -> tuple[int, float]:
    """Until all values keep their bounds, or the objective has gained `enough`.

    Returns the steps and the gain, which is infinite if there is no solution. A reduced cost of
    the wrong sign is taken for 0, so the primal method may have to follow.
    """
    weights, overlaps, rates, gain = scratch[0], scratch[1], scratch[2], 0.0
    _begin(basis, tolerance, weights)
    for steps in range(most):
        place, excess = _steepest(basis, weights)
        if place < 0 or gain >= enough:
            return steps, gain
        find_row(basis, place)
        entering = _first_to_block(basis, 1.0 if excess > 0 else -1.0, tolerance, rates)
        if entering < 0:
            return steps, math.inf
        new = at(basis.variables, entering)
        step = max(new.direction * new.reduced_cost, 0.0) / rates[entering]
        for variable in range(len(basis.variables)):
            other = at(basis.variables, variable)
            other.reduced_cost -= step * rates[variable] * other.direction
        find_column(basis, entering)
        move(basis, entering, excess / basis.column[place])
        _pivot(basis, place, weights, overlaps)
        old = exchange(basis, entering, place, -1.0 if excess > 0 else 1.0)
        old.reduced_cost = old.direction * max(step, _RAISE * tolerance * jitter(steps))
        gain += step * abs(excess)
    return most, gain


@inline
def _begin(basis: Basis, tolerance: float, weights: Floats) -> None:
    for variable in range(len(basis.variables)):
        own = at(basis.variables, variable)
        raised = max(own.direction * own.reduced_cost, 0.0) + _RAISE * tolerance * jitter(variable)
        own.reduced_cost, own.weight = own.direction * raised, 0.0
    clear(weights)
    for row in range(len(basis.basic)):
        for place in range(len(basis.basic)):
            weights[place] += basis.inverse[row, place] * basis.inverse[row, place]


@inline
def _steepest(basis: Basis, weights: Floats) -> tuple[int, float]:
    """The place that leaves, and by how much its value is too high."""
    best, excess, steepest = -1, 0.0, 0.0
    for place in range(len(basis.basic)):
        own = at(basis.variables, basis.basic[place])
        outside = own.value - min(max(own.value, own.low), own.high)
        if outside * outside > max(steepest * weights[place], FEASIBLE * FEASIBLE):
            best, excess, steepest = place, outside, outside * outside / weights[place]
    return best, excess


@inline
def _first_to_block(basis: Basis, sign: float, tolerance: float, rates: Floats) -> int:
    """The variable that enters. `rates` become the speeds at which reduced costs near 0.

    The one that blocks first can always enter, even if the tolerance is lost beside its cost.
    """
    longest, best, largest = math.inf, -1, 0.0
    for variable in range(len(basis.variables)):
        own = at(basis.variables, variable)
        rate = sign * own.direction * priced(basis, variable, basis.row) if own.direction else 0.0
        room, rates[variable] = max(own.direction * own.reduced_cost, 0.0) + tolerance, rate
        if room < longest * rate and rate > LEAST_PIVOT:
            longest, best, largest = room / rate, variable, rate
    for variable in range(len(basis.variables)):
        own = at(basis.variables, variable)
        if (own.direction * own.reduced_cost <= longest * rates[variable]) & (
            rates[variable] > largest
        ):
            best, largest = variable, rates[variable]
    return best


@inline
def _pivot(basis: Basis, place: int, weights: Floats, overlaps: Floats) -> None:
    rows, weight = len(basis.basic), 0.0
    clear(overlaps)
    for row in range(rows):
        if basis.row[row]:
            add_multiple(overlaps[:rows], basis.row[row], basis.inverse[row])
            weight += basis.row[row] * basis.row[row]
        update_inverse(basis, row, place)
    for other in range(rows):
        share = basis.column[other] / basis.column[place]
        weights[other] = max(weights[other] + share * (share * weight - 2 * overlaps[other]), 1e-6)
    weights[place] = weight / (basis.column[place] * basis.column[place])
