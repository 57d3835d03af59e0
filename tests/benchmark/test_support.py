"""A method runs only on what it supports, and proves only what the checker agrees with."""

from dataclasses import replace

import pytest

from lrpbench.benchmark import export_model, solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import Instance, TooLargeError, load_instance, with_limits
from lrpbench.models import dynamic_programming
from lrpbench.runtime.problem_data.vehicle_types import TypeData
from support import single_depot

TIMED = with_limits(load_instance("fleet-3x12"), max_route_duration=500)


@pytest.fixture
def without_durations(monkeypatch):
    def take_from(*names):
        for name in names:
            features = BUILTIN[name].features - {"route duration"}
            monkeypatch.setitem(BUILTIN, name, replace(BUILTIN[name], features=features))

    return take_from


def test_an_instance_names_the_features_that_it_uses():
    assert single_depot().features == set() == with_limits(single_depot(), speed=2).features
    assert TIMED.features == {"fleet", "route duration"}
    rules = with_limits(
        TIMED, max_route_length=9, max_depots=2, open_depots="D1", close_depots="D2"
    )
    others = {"missing roads", "periods", "closing costs", "travel times"}
    assert rules.features | others == BUILTIN["dp"].features
    assert BUILTIN["exact"].features - BUILTIN["dp"].features == {
        *("time windows", "vehicle types", "further loads", "time costs"),
        *("allowed depots", "handling costs", "trips", "release times", "speed factors", "shifts"),
        *("days", "sizes", "plants"),
    }


def test_a_method_refuses_by_name_and_says_which_would_do(without_durations, tmp_path):
    without_durations("aco", "milp")
    words = "does not support route duration, which fleet-3x12 has. Use aco-ils, aco-ils-classic,"
    with pytest.raises(TooLargeError, match=f"^aco {words}"):
        solve(TIMED, "aco")
    with pytest.raises(TooLargeError, match=f"^milp {words}"):
        export_model(TIMED, tmp_path / "model.lp")
    assert solve("fleet-3x12", "aco").status == "feasible"


def test_exact_chooses_among_those_that_support_the_instance(without_durations):
    assert BUILTIN["exact"].resolved(TIMED).name == "dp"
    without_durations("dp")
    assert BUILTIN["exact"].resolved(TIMED).name == "branch-price"


def test_a_new_feature_is_refused_by_all_of_ours_and_given_to_a_users_method(monkeypatch):
    monkeypatch.setattr(Instance, "features", frozenset({"teleports"}))
    for name in BUILTIN:
        with pytest.raises(TooLargeError, match=r"teleports, which tiny-3x5 has\. No other"):
            solve("tiny-3x5", name)
    assert solve("tiny-3x5", lambda _: None).status == "no-solution"


def test_list_shows_the_features(cli):
    assert (
        "It supports: closing costs, depot counts, fleet, forced depots," in cli("list", "dp").out
    )


@pytest.mark.parametrize("method", ["dp", "branch-cut", "branch-price", "milp-tight"])
def test_a_proof_that_overlooks_a_cost_is_an_error(method, monkeypatch):
    usual = TypeData.of
    monkeypatch.setattr(TypeData, "of", lambda *given: replace(usual(*given), fixed_cost=0.0))
    result = solve("fleet-3x12", method)
    assert result.status == "error" and "the proof is of the cost" in result.message


def test_so_is_one_whose_own_tables_overlook_it(monkeypatch):
    tables = dynamic_programming._Tables
    right = tables._single_routes
    monkeypatch.setattr(tables, "_single_routes", lambda *args: 0.99 * right(*args))
    assert "the proof is of the cost" in solve("fleet-3x12", "dp").message
