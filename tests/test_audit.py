"""The first instances of `make audit`, its truths, and that it can fail."""

import subprocess
import sys
from dataclasses import replace

import pytest

from audit import listing, middle, small
from audit.__main__ import hardly_reached
from audit.faults import FAULTS
from audit.parts import PARTS
from audit.trials import Trial, false_claim
from brute_force import optimum as optimum_with_limits
from lrpbench.benchmark import solve
from lrpbench.instances import Result, Solution
from support import ROOT, brute_force

SCIP_CUTS_OFF_THE_OPTIMUM = 2870
FIRST_SOLUTION_FAR_BELOW_THE_SCALE = 141
TWO_HALVES_OF_ONE_VEHICLE = 4033
DEMANDS_THAT_DWARF_A_DEPOT = 1556, 1763, 2859


@pytest.mark.parametrize(
    "seed",
    [
        *range(12),  # one of each kind
        SCIP_CUTS_OFF_THE_OPTIMUM,
        FIRST_SOLUTION_FAR_BELOW_THE_SCALE,
        TWO_HALVES_OF_ONE_VEHICLE,
        *DEMANDS_THAT_DWARF_A_DEPOT,
    ],
)
def test_every_exact_method_proves_the_truth(seed):
    assert [trial for trial in small.trials(seed) if trial.fault or not trial.proof] == []


def test_the_middle_tier_is_clean_and_reaches_the_search():
    trials = [
        t for seed in (1, 2, 4, 7, 12, 14, 20) for t in middle.trials(seed, ["branch-price", "dp"])
    ]
    assert [t for t in trials if t.fault or not (t.proof or t.method == middle.CAPPED)] == []
    assert {"arc fixing", "enumeration", "MIP", "label cap"} <= {p for t in trials for p in t.parts}


def test_dp_which_is_its_truth_agrees_with_enumeration():
    instances = (small.hostile_instance(seed) for seed in range(150))
    for instance in (i for i in instances if len(i.customers) <= 5 and len(i.depots) <= 4):
        optimum = brute_force(instance)
        assert solve(instance, "dp").cost == (optimum and pytest.approx(optimum, rel=1e-12))


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(k, marks=pytest.mark.slow) for k in range(10, 25))]
)
def test_the_listing_of_routes_agrees_with_brute_force(seed):
    whole = middle.middle_instance(seed)
    sites = slice(len(whole.depots) + 7)
    matrix, times = (m if m is None else m[sites, sites] for m in (whole.matrix, whole.time_matrix))
    instance = replace(whole, customers=whole.customers[:7], matrix=matrix, time_matrix=times)
    optimum = optimum_with_limits(instance)
    assert listing.optimum(instance)[0] == (optimum and pytest.approx(optimum, rel=1e-12))


@pytest.mark.parametrize(
    ("status", "cost", "bound"),
    [("optimal", 101, 101), ("feasible", 102, 101), ("infeasible", None, None), ("feasible", 9, 1)],
)
def test_it_sees_a_false_claim(status, cost, bound):
    assert false_claim(Result("x", "m", status, cost and Solution([], cost), bound), 100)


def test_it_sees_a_part_that_is_hardly_reached():
    usual = Trial(0, "m", True, "", "", 0.0, frozenset(PARTS) - {"MIP"})
    assert hardly_reached([*[usual] * 1000, *[usual._replace(parts={"MIP"})] * 7], 1000) == ["MIP"]


@pytest.mark.parametrize("name", FAULTS)
def test_each_fault_still_has_its_place(name):
    assert (ROOT / FAULTS[name].file).read_text().count(FAULTS[name].right) == 1


@pytest.mark.parametrize(
    "name",
    ["fixing at half the gap"],
)
def test_it_catches_a_planted_fault(name):
    """`make audit` has the others, some of which compile for a while."""
    command = [sys.executable, "-m", "audit.faults", name, "2"]
    assert "false optimal" in subprocess.check_output(command, cwd=ROOT / "tests", text=True)
