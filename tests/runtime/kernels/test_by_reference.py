from typing import NamedTuple

import numba
import numpy as np
import pytest

from lrpbench.runtime.kernels.by_reference import by_reference
from lrpbench.runtime.kernels.compiled import inline, kernel


@by_reference
class Weights(NamedTuple):
    table: np.ndarray
    factor: float


@by_reference
class State(NamedTuple):
    totals: np.ndarray
    weights: Weights | None


@kernel
def add(state, amount):
    state.totals[0] += amount


@inline
def weight(weights, index):
    if weights is None:
        return 1.0
    return weights.table[index, 1] * weights.factor


@numba.njit(_nrt=False)
def running_sums(state):
    for index in range(1, len(state.totals)):
        add(state, weight(state.weights, index))
        state.totals[index] = state.totals[0]


@pytest.mark.parametrize(
    ("weights", "sums"),
    [
        (None, [3, 1, 2, 3]),
        (Weights(np.arange(8.0).reshape(4, 2), 2.0), [30, 6, 16, 30]),
        (Weights(np.arange(8).reshape(2, 4).T, 1.0), [18, 5, 11, 18]),
    ],
)
def test_kernels_read_its_fields_and_see_what_others_write_into_its_arrays(weights, sums):
    state = State(np.zeros(4), weights)
    running_sums(state)
    assert state.totals.tolist() == sums


def test_a_misspelt_field_does_not_compile():
    with pytest.raises(numba.TypingError, match="total"):
        numba.njit(lambda state: state.total)(State(np.zeros(1), None))
