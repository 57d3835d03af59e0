"""A basis with its whole inverse. On some hundred rows, that is faster than sparse factors."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances.values.arrays import Floats, Ints
from ....runtime.kernels.compiled import entry, inline, kernel, summing
from ....runtime.kernels.records import Record, Records, at

LEAST_PIVOT = 1e-7
_NOISE = 1e-12  # in the inverse, which would fill up if such entries counted


class Variable(Record):
    """The first ones are the rows' activities, so row i says that its sum less variable i is 0."""

    cost: float
    low: float
    high: float
    value: float
    reduced_cost: float
    weight: float  # the squared length of the edge on which it would enter; 0 if not known
    direction: float  # in which it can leave its bound: 1, −1, or 0 if it is fixed or basic
    place: int  # in the basis, or −1


class Basis(NamedTuple):
    starts: NDArray[np.uint32]  # of each column's groups, the activities left out
    rows: NDArray[np.uint32]  # in groups of four, so that a sum need not wait for each term
    entries: Floats  # likewise, and filled up with 0
    variables: Records[Variable]
    basic: Ints  # the variable at each place
    inverse: Floats  # row × place
    column: Floats  # the entering variable's, in terms of the basis
    row: Floats  # the inverse's at the leaving place


@summing
def dot(one: Floats, other: Floats) -> float:
    total = 0.0
    for index in range(len(one)):
        total += one[index] * other[index]
    return total


@kernel
def add_multiple(target: Floats, factor: float, source: Floats) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@inline
def clear(values: Floats) -> None:
    for index in range(len(values)):
        values[index] = 0.0


@inline
def priced(basis: Basis, variable: int, prices: Floats) -> float:
    """The variable's entries, each times the price of its row."""
    if variable < len(prices):
        return float(-prices[variable])
    total, column = 0.0, np.uint64(variable - len(prices))
    for group in range(basis.starts[column], basis.starts[column + np.uint64(1)]):
        total += _group_priced(basis, group, prices)
    return total


@inline
def priced_twice(basis: Basis, variable: int, one: Floats, other: Floats) -> tuple[float, float]:
    if variable < len(one):
        return -one[variable], -other[variable]
    first, second, column = 0.0, 0.0, np.uint64(variable - len(one))
    for group in range(basis.starts[column], basis.starts[column + np.uint64(1)]):
        first += _group_priced(basis, group, one)
        second += _group_priced(basis, group, other)
    return first, second


@inline
def _group_priced(basis: Basis, group: int, prices: Floats) -> float:
    entries, rows = basis.entries, basis.rows
    first = np.uint64(4) * np.uint64(group)
    second, third, fourth = first + np.uint64(1), first + np.uint64(2), first + np.uint64(3)
    half = entries[first] * prices[rows[first]] + entries[second] * prices[rows[second]]
    rest = entries[third] * prices[rows[third]] + entries[fourth] * prices[rows[fourth]]
    return float(half + rest)


@inline
def jitter(seed: int) -> float:
    """From 1 to 2. Bounds or costs that are moved by such amounts leave no ties to cycle on."""
    return 1 + (seed * seed % 1_000_003 * 2_654_435_761 + seed) % 1_000_003 / 1_000_003


@kernel
def find_column(basis: Basis, variable: int) -> None:
    clear(basis.column)
    column = variable - len(basis.basic)
    if column < 0:
        add_multiple(basis.column, -1.0, basis.inverse[variable])
        return
    for index in range(4 * basis.starts[column], 4 * basis.starts[column + 1]):
        add_multiple(basis.column, basis.entries[index], basis.inverse[basis.rows[index]])


@kernel
def find_row(basis: Basis, place: int) -> None:
    for row in range(len(basis.row)):
        value = basis.inverse[row, place]
        basis.row[row] = value if abs(value) > _NOISE else 0.0


@inline
def update_inverse(basis: Basis, row: int, place: int) -> None:
    """One row's part of an exchange, for which `column` and `row` have been found."""
    factor = basis.row[row] / basis.column[place]
    if factor:
        add_multiple(basis.inverse[row], -factor, basis.column)
    basis.inverse[row, place] = factor


@kernel
def move(basis: Basis, variable: int, step: float) -> None:
    """The basic variables follow, by its `column`."""
    at(basis.variables, variable).value += step
    for place in range(len(basis.basic)):
        at(basis.variables, basis.basic[place]).value -= step * basis.column[place]


@inline
def exchange(basis: Basis, entering: int, place: int, direction: float) -> Variable:
    """Returns the variable that leaves, and can then move in that direction."""
    new, old = at(basis.variables, entering), at(basis.variables, basis.basic[place])
    old.place, old.direction = -1, direction if old.low < old.high else 0.0
    new.place, new.direction, new.reduced_cost, basis.basic[place] = place, 0.0, 0.0, entering
    return old


@entry
def invert(basis: Basis) -> None:
    """Of the variables that have a place. Those that are too many go, and activities fill in."""
    rows = len(basis.basic)
    for row in range(rows):
        clear(basis.inverse[row])
        basis.inverse[row, row], basis.basic[row] = -1.0, row
    for variable in range(rows, len(basis.variables)):
        if at(basis.variables, variable).place >= 0:
            _bring_in(basis, variable)
    for own in basis.variables:
        own.place, own.weight = -1, 0.0
    for place in range(rows):
        at(basis.variables, basis.basic[place]).place = place


@inline
def _bring_in(basis: Basis, variable: int) -> None:
    find_column(basis, variable)
    place, largest = -1, 100 * LEAST_PIVOT
    for row in range(len(basis.basic)):
        unwanted = basis.basic[row] == row and at(basis.variables, row).place < 0
        if unwanted and abs(basis.column[row]) > largest:
            place, largest = row, abs(basis.column[row])
    if place >= 0:
        find_row(basis, place)
        for row in range(len(basis.basic)):
            update_inverse(basis, row, place)
        basis.basic[place] = variable


@entry
def recompute(basis: Basis) -> float:
    """All values and reduced costs, from the true bounds and costs. Returns the rows' error."""
    for index in range(len(basis.variables)):
        own = at(basis.variables, index)
        if own.place >= 0:
            basis.basic[own.place], own.direction, own.value = index, 0.0, 0.0
        else:
            own.value = own.high if own.direction < 0 else own.low
            own.direction = 0.0 if own.low == own.high else -1.0 if own.direction < 0 else 1.0
    clear(basis.row)
    # The second pass takes out the error that the inverse has gathered.
    for _ in range(2):
        _correct_duals(basis, basis.row)
    for index in range(len(basis.variables)):
        own = at(basis.variables, index)
        own.reduced_cost = own.cost - priced(basis, index, basis.row) if own.place < 0 else 0.0
    error = 0.0
    for _ in range(2):
        error = _correct_values(basis, basis.row)
    return error


@inline
def _correct_duals(basis: Basis, duals: Floats) -> None:
    for place, variable in enumerate(basis.basic):
        basis.column[place] = at(basis.variables, variable).cost - priced(basis, variable, duals)
    for row in range(len(duals)):
        duals[row] += dot(basis.inverse[row], basis.column)


@inline
def _correct_values(basis: Basis, errors: Floats) -> float:
    rows, largest = len(errors), 0.0
    for row in range(rows):
        errors[row] = -at(basis.variables, row).value
    for column in range(len(basis.starts) - 1):
        value = at(basis.variables, rows + column).value
        if value != 0:
            for index in range(4 * basis.starts[column], 4 * basis.starts[column + 1]):
                errors[basis.rows[index]] += value * basis.entries[index]
    clear(basis.column)
    for row in range(rows):
        add_multiple(basis.column, errors[row], basis.inverse[row])
        largest = max(largest, abs(errors[row]))
    for place in range(rows):
        at(basis.variables, basis.basic[place]).value -= basis.column[place]
    return largest
