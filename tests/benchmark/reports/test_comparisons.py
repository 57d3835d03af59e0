"""No method gains by failing, and each figure agrees with an example worked by hand."""

import math
import tempfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lrpbench.benchmark import report, write_plots
from lrpbench.benchmark.analysis.anytime import convergence, primal_integrals, time_to_target
from lrpbench.benchmark.analysis.significance import friedman, holm, paired_tests
from lrpbench.benchmark.analysis.summaries import per_instance, per_set, performance_profiles
from lrpbench.instances import InputError, Reference
from support import store_of

pytestmark = pytest.mark.usefixtures("believed")


def table(folder, known=None, **costs):
    """Each method's costs by instance; a list stands for several seeds, and ... for no run."""
    runs = [
        (f"i{k}", method, seed, cost)
        for method, column in costs.items()
        for k, cell in enumerate(column)
        for seed, cost in enumerate(cell if isinstance(cell, list) else [cell])
        if cost is not ...
    ]
    return store_of(folder, runs, known)


def curve(frame, method):
    return frame[frame["method"] == method].drop(columns="method").to_numpy().tolist()


@pytest.fixture
def fragile(tmp_path):
    """It is the best on four instances, and fails on the other six."""
    steady = [102, 104, 104, 110, *[100] * 6]
    return table(tmp_path / "runs", fragile=[100] * 4 + [None] * 6, steady=steady)


def test_the_profile_by_hand(fragile, tmp_path):
    write_plots(fragile, tmp_path)
    profile = pd.read_csv(tmp_path / "profile.csv")
    assert list(profile) == ["method", "gap_percent", "share"]
    assert curve(profile, "fragile") == [[0, 0.4], [10.5, 0.4]]
    assert curve(profile, "steady") == [[0, 0.6], [2, 0.7], [4, 0.9], [10, 1], [10.5, 1]]
    assert {p.stem for p in tmp_path.glob("*.csv")} == {p.stem for p in tmp_path.glob("*.pdf")}


def test_one_failed_seed_or_a_missing_run_is_no_solved_instance(tmp_path):
    results = table(tmp_path, a=[[90, None], 100, ...], b=[100, 100, 100])
    profile = performance_profiles(per_instance(results))
    assert (curve(profile, "a")[-1][1], curve(profile, "b")[0][1]) == (1 / 3, 1)


def test_an_infeasible_instance_is_nobodys_failure(tmp_path):
    runs = [("none", "a", 0, None, "infeasible", None), ("none", "b", 0, None, "no-solution", None)]
    results = store_of(tmp_path, [*runs, ("x", "a", 0, 5), ("x", "b", 0, 5)])
    assert set(performance_profiles(per_instance(results))["share"]) == {1}
    assert paired_tests(per_instance(results))[0].instances == 1


def test_a_failure_ranks_last(fragile):
    (pair,) = paired_tests(per_instance(fragile))
    assert (pair.wins, pair.losses, pair.ties, pair.compared) == (4, 6, 0, 4)
    assert pair.p < 0.1  # the six losses have the ranks 5 to 10
    assert list(friedman(per_instance(fragile))[0]) == pytest.approx([1.6, 1.4])


def test_statistics_by_hand(tmp_path):
    steps = np.arange(1.0, 9)
    summary = per_instance(table(tmp_path, a=100 + 0 * steps, b=100 + steps, c=100 + 2 * steps))
    first = paired_tests(summary)[0]
    # Eight wins of eight: 2 of the 2**8 sign patterns are as extreme.
    assert (first.wins, first.p, first.holm) == (8, pytest.approx(2 / 256), pytest.approx(6 / 256))
    assert holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])
    ranks, p, _ = friedman(summary)
    assert list(ranks) == [1, 2, 3] and p == pytest.approx(np.exp(-16 / 2))  # χ² = 16, 2 degrees
    against = paired_tests(summary, control="a")[0]
    half = 2.3646 * math.sqrt(6 / 8)  # t for 7 degrees; 1 to 8 have the variance 6
    assert (against.first, against.mean, against.holm) == ("b", 4.5, pytest.approx(4 / 256))
    assert against.interval == pytest.approx((4.5 - half, 4.5 + half), abs=1e-3)


def test_the_control_in_a_report(fragile, cli):
    shown = cli("report", "runs", "--control", "steady").out
    assert "Against the control steady" in shown and "Paired" not in shown
    row = next(line for line in shown.splitlines() if "[" in line)
    assert row.split()[:8] == ["fragile", "4/10", "-5.000", "[-10.512,", "0.512]", "4", "6", "0"]
    with pytest.raises(InputError, match="no method 'stedy'"):
        report(fragile, control="stedy")


def test_seeds_do_not_make_up_for_instances(tmp_path):
    results = table(tmp_path, x=[list(range(10, 19))] * 5, y=[list(range(20, 29))] * 5)
    assert "Too few instances for a test: two methods share at most 5" in report(results)


_COLUMN = st.lists(st.sampled_from([90, 95, 100, 120, 300, None, ...]), min_size=9, max_size=9)


def first_pair(**costs):
    with tempfile.TemporaryDirectory() as folder:
        everywhere = {name: [100, *column] for name, column in costs.items()}
        pair = paired_tests(per_instance(table(folder, **everywhere)))[0]
    return pair.wins, pair.losses, pair.ties, pair.p, pair.mean


@settings(max_examples=settings().max_examples // 3)  # each example writes three stores
@given(_COLUMN, _COLUMN, _COLUMN, st.integers(0, 8))
@pytest.mark.slow
def test_no_third_method_and_no_failure_helps_in_a_pair(a, b, c, k):
    alone = first_pair(a=a, b=b)
    assert first_pair(a=a, b=b, c=[x // 2 if isinstance(x, int) else x for x in c]) == alone
    worse = first_pair(a=[*a[:k], ... if a[k] is ... else None, *a[k + 1 :]], b=b)
    assert worse[0] <= alone[0] and worse[1] >= alone[1]


def test_convergence_ends_where_the_table_does(fragile):
    means = per_set(per_instance(fragile)).set_index("method")["gap"]
    ends = convergence(fragile).groupby("method").last()
    assert ends["gap_percent"].to_dict() == pytest.approx(means.to_dict()) and means["steady"] == 2
    assert ends["failed_runs"].to_dict() == {"fragile": 6, "steady": 0}


def runs_with(*traces, limit=10.0):
    costs = [trace[-1][1] if trace else math.nan for trace in traces]
    facts = {"instance": "x", "method": "m", "status": "", "reference": 200.0, "seconds": 10.0}
    facts |= {"reference_kind": "optimum", "seconds_to_best": 0.0, "time_limit": limit}
    return pd.DataFrame({"trace": traces, "cost": costs} | facts)


def test_the_primal_integral_by_hand():
    # 10 % for 2 s, as 300 is above the cap; 5 % for 3 s; 1 % for 5 s; and the last is too late.
    trace = [[1, 300], [2, 210], [5, 202], [11, 200]]
    runs = runs_with(trace, [[0, 200]], [], [[4, 190]])
    assert primal_integrals(runs) == pytest.approx([4.0, 0, 10, 4 - 3])
    assert math.isnan(primal_integrals(runs_with(trace, limit=math.nan))[0])


def test_the_time_to_a_target_by_hand():
    runs = runs_with([[1, 300], [2, 210], [5, 202]], [[3, 200]], [], [[4, 203]])
    shares = time_to_target(runs, [1.0]).drop(columns="gap_percent")
    assert curve(shares, "m") == [[0.001, 0], [3, 0.25], [5, 0.5], [10, 0.5]]


def test_a_stored_run_has_its_primal_integral(tmp_path):
    results = table(tmp_path, {"i0": Reference(100, "published")}, a=[102], b=[None])
    # No solution for 0.5 s, 103 for 0.5 s, and 102 for 9 s.
    assert list(results["primal_integral"]) == pytest.approx([0.5 + 0.15 + 1.8, 10])


@pytest.mark.parametrize(("cpu", "cause"), [(2 / 7, "was busy"), (3.9, "several"), (1.9, None)])
def test_the_report_says_when_processor_time_and_wall_time_differ(cpu, cause, fragile):
    shown = report(fragile.assign(cpu_seconds=cpu))
    assert ("Processor time and wall time differ for steady" in shown) == bool(cause)
    assert (cause or "") in shown
