"""A model in a file has the optimum of its instance, whatever rules that has."""

import random

import highspy
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brute_force import optimum
from limited import UNIX, on_a_later_clock, with_random_limits
from lrpbench.benchmark import export_model
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import load_instance
from mixed import with_random_fleet
from support import SAMPLES, instances


def optimum_of(path):
    solver = highspy.Highs()
    solver.silent()
    solver.setOptionValue("mip_rel_gap", 0)
    solver.setOptionValue("mip_feasibility_tolerance", 1e-9)  # some limits are missed by 1e-6
    solver.readModel(str(path))
    solver.run()
    solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return solver.getObjectiveValue() if solved else None


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("method", ["milp", "milp-tight"])
def test_a_depot_that_must_be_open_is_paid_for(method, suffix, cli):
    source = SAMPLES / "claims" / "must-open.json"
    assert cli("solve", source, "--method", method, "--out", f"m.{suffix}").status == 0
    assert optimum_of(f"m.{suffix}") == pytest.approx(307.75, abs=0.005)


@given(instances(most_customers=4, roomy=True), st.integers(0, 2**32))
def test_with_closing_costs_periods_and_any_other_rule(tmp_path_factory, plain, seed):
    draw, folder = random.Random(seed), tmp_path_factory.mktemp("models")
    instance = with_random_limits(plain, draw) if seed % 2 else plain
    instance = with_random_fleet(instance, draw) if seed % 3 else instance
    truth = optimum(instance)
    for method in (name for name in ("milp", "milp-tight") if not BUILTIN[name].lacks(instance)):
        export_model(instance, path := folder / draw.choice(["m.lp", "m.mps"]), method)
        assert truth is None or optimum_of(path) == pytest.approx(truth, rel=1e-5)


def test_windows_on_a_late_clock_still_bind(tmp_path):
    instance = load_instance(SAMPLES / "windows" / "roads-shift-3x9.json")
    for name, own in {"a": instance, "b": on_a_later_clock(instance, UNIX)}.items():
        export_model(own, tmp_path / f"{name}.lp", "milp-tight")
    assert (tmp_path / "a.lp").read_text() == (tmp_path / "b.lp").read_text()
