import numba
import pytest

from lrpbench.runtime.kernels.records import Record, at, column


class Stop(Record):
    load: int
    cost: float
    done: bool


def test_python_and_kernels_share_the_fields():
    @numba.njit
    def finish(stops, total):
        at(stops, 1).done = True
        total.cost = at(stops, 0).load + at(stops, 1).cost

    stops, total = Stop.zeros(2), Stop.zero()
    column(stops, Stop.load)[:], stops[1].cost = [3, 4], 0.5
    finish(stops, total)
    assert (total.cost, column(stops, Stop.done).tolist()) == (3.5, [False, True])


def test_a_field_that_numpy_would_hide_is_refused():
    with pytest.raises(TypeError, match="size"):

        class Route(Record):
            size: int
