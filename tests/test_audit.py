"""The first instances of `make audit`, and its own judgement of claims."""

import pytest

from audit import false_claim, hostile_instance, trials
from lrpbench.benchmark import solve
from lrpbench.instances import Result, Solution
from support import brute_force

SCIP_CUTS_OFF_THE_OPTIMUM = 2870
FIRST_SOLUTION_FAR_BELOW_THE_SCALE = 141


@pytest.mark.parametrize(
    "seed", [*range(40), SCIP_CUTS_OFF_THE_OPTIMUM, FIRST_SOLUTION_FAR_BELOW_THE_SCALE]
)
def test_every_exact_method_proves_the_truth(seed):
    assert [trial for trial in trials(seed) if trial.fault or not trial.proof] == []


def test_dp_which_is_its_truth_agrees_with_enumeration():
    instances = (hostile_instance(seed) for seed in range(150))
    for instance in (i for i in instances if len(i.customers) <= 5 and len(i.depots) <= 4):
        optimum = brute_force(instance)
        assert solve(instance, "dp").cost == (optimum and pytest.approx(optimum, rel=1e-12))


@pytest.mark.parametrize(
    ("status", "cost", "bound"),
    [("optimal", 101, 101), ("feasible", 102, 101), ("infeasible", None, None), ("feasible", 9, 1)],
)
def test_it_sees_a_false_claim(status, cost, bound):
    assert false_claim(Result("x", "m", status, cost and Solution([], cost), bound), 100)
