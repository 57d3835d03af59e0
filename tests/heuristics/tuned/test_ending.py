"""A run on very many sites can end between any two blocks of its work, and loses nothing."""

from unittest.mock import patch

import numpy as np
import pytest

from lrpbench.benchmark import solve
from lrpbench.heuristics.tuned import aco_ils, constants
from lrpbench.heuristics.tuned.budget import Effort
from lrpbench.heuristics.tuned.colonies import depot_sets
from lrpbench.heuristics.tuned.hybrid import Hybrid
from lrpbench.heuristics.tuned.ils.local_search import Cooling
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.instances import Vehicle, generate
from lrpbench.runtime import preparing
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run

INSTANCE = generate(12, 80, seed=2, vehicle=Vehicle(3000, 10))


@pytest.mark.parametrize("large", [50, 1000])
def test_the_size_of_the_blocks_changes_no_solution(large):
    with patch.object(constants, "LARGE", large):
        whole = solve(INSTANCE, iterations=600).solution
        with patch.object(preparing, "_BLOCK", 70):
            assert solve(INSTANCE, iterations=600).solution == whole


def test_a_run_ends_between_blocks_but_never_within_a_small_table():
    table = np.arange(60.0).reshape(20, 3)
    (run := Run(iterations=1)).interrupt.set()
    with patch.object(preparing, "_GRACE", -1), preparing.stoppable(run):
        assert preparing.by_rows(lambda rows: table[rows, 1], table.shape)[-1] == 58
        with patch.object(preparing, "_BLOCK", 9), pytest.raises(preparing.RunOverError):
            preparing.by_rows(lambda rows: table[rows, 1], table.shape)


def test_a_search_keeps_what_it_found_if_the_run_ends_as_it_lists_its_new_depots():
    hybrid = Hybrid(ProblemData.of(INSTANCE), TunedParameters(), Run(iterations=9), None, None)
    local = hybrid.local_search
    state = local.prepared(hybrid.colonies.propose_on(range(12)), 1)
    first, before, listed = state.totals.depots_key, state.totals.cost, local.open_depots
    ended = []

    def open_depots(state):
        if state.totals.depots_key != first:
            ended.append(True)
            raise preparing.RunOverError
        return listed(state)

    with patch.object(local, "open_depots", open_depots):
        found = local.cool(state, Cooling(Effort(300), depots_fixed_until=0))
    assert ended and found.cost < before


@pytest.mark.parametrize(("each", "left"), [(0.5, 954), (50, 900)])
def test_a_search_leaves_time_to_wind_up_but_at_most_a_tenth(each, left):
    limits = []
    with (
        patch.object(constants, "WINDING_UP", each),
        patch.object(
            aco_ils, "_search", lambda hybrid: limits.append(hybrid.budget.run.time_limit)
        ),
    ):
        aco_ils.solve(ProblemData.of(INSTANCE), TunedParameters(), Run(time_limit=1000))
    assert limits == [pytest.approx(left, abs=1)]


def test_balancing_takes_fewer_rounds_where_each_is_long():
    reach = np.random.default_rng(1).uniform(1, 2, (50, 4))
    with (
        patch.object(constants, "MOST_BALANCED", 3 * reach.size),
        patch.object(depot_sets, "look_at_clock") as rounds,
    ):
        depot_sets.balancing_prices(reach, np.full(50, 2), np.full(4, 25))
    assert rounds.call_count == 3 < constants.BALANCING_ROUNDS
