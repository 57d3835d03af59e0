"""`exact` on an instance where the labelling of `branch-price` is stuck."""

from unittest.mock import patch

import pytest

from audit.small import hostile_instance
from audit.trials import false_claim
from lrpbench.benchmark import solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.benchmark.methods.starting import warm_start
from lrpbench.instances import known_cost, load_instance
from lrpbench.models.branch_price import constants
from lrpbench.runtime.run import Outcome, Run
from support import SAMPLES

COLD = {"warm_start": False}
NAME = "fleet-3x12"


@pytest.fixture(autouse=True)
def priced():
    for name in ("branch-price", "branch-cut"):  # while their constants are the usual ones
        BUILTIN[name].warm_up(load_instance(NAME))
    with patch("lrpbench.benchmark.methods.builtin.fastest_first", lambda _: ["branch-price"]):
        yield


def test_branch_cut_shows_that_there_is_no_solution():
    with patch.object(constants, "SLOW_WORK", 1e7):
        result = solve(SAMPLES / "proofs" / "stalls-on-limits.json", "exact", settings=COLD)
    assert result.status == "infeasible"


@pytest.mark.parametrize("stuck", [{"SLOW_WORK": 0}, {"MOST_LABELS_AT_A_VERTEX": 3}])
def test_a_slow_labelling_and_one_that_is_given_up(stuck, tmp_path):
    optimum = pytest.approx(known_cost(load_instance(NAME)).cost)
    with patch.multiple(constants, **stuck):
        result = solve(NAME, "exact", settings=COLD, checkpoint=tmp_path / "c")
        again = solve(NAME, "branch-price", checkpoint=tmp_path / "c")
    assert (result.status, result.cost) == (again.status, again.cost) == ("optimal", optimum)
    assert "handed over to branch-cut" in result.message


@pytest.mark.parametrize("turn", [0, 30])
def test_whichever_ends_the_search_it_agrees_with_dp(turn):
    for seed in range(12):
        instance, told = hostile_instance(seed), []
        with patch.multiple(constants, SLOW_WORK=0, FIRST_TURN=turn):
            result = solve(
                instance, "exact", settings=COLD, on_bound=lambda *at, to=told: to.append(at[1])
            )
        assert result.status in ("optimal", "infeasible") and told == sorted(told), seed
        assert not false_claim(result, solve(instance, "dp").cost), seed


def test_branch_price_by_name_does_not_hand_over():
    with patch.object(constants, "MOST_LABELS_AT_A_VERTEX", 3):
        assert solve(NAME, "branch-price", settings=COLD).status == "feasible"


def test_nor_does_exact_where_the_other_model_is_too_large():
    with (
        patch.object(constants, "MOST_LABELS_AT_A_VERTEX", 3),
        patch("lrpbench.models.branch_cut.branch_and_cut._MOST_EDGES", 100),
    ):
        assert solve(NAME, "exact", settings=COLD).status == "feasible"


@pytest.mark.parametrize(("customers", "searches"), [(40, 1), (41, 2)])
def test_a_warm_start_that_finds_nothing_goes_on_until_its_first_solution(customers, searches):
    runs = []
    warm_start(lambda run: runs.append(run) or Outcome(), customers, Run(time_limit=1e6), True)
    assert len(runs) == searches and not runs[0].first_only
    for run in runs[1:]:
        assert run.iterations > runs[0].iterations and not run.over
        run.record(7.0)
        assert run.over
