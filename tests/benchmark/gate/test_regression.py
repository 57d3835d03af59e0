import pytest

from lrpbench.benchmark import assert_no_regression, regress, save_baseline, write_report
from support import FILES, HOSTILE, SAMPLES, store_of

pytestmark = pytest.mark.usefixtures("believed")

BEFORE = [(HOSTILE, "m", 0, 100), (HOSTILE, "m", 1, 100)]


@pytest.mark.slow
def test_a_weakened_heuristic_fails_and_an_unchanged_one_passes(cli):
    campaign = ["bench", "uniform-10x50", "--seeds", 2, "--iterations", 100, "--out"]
    assert cli(*campaign, "before").status == cli(*campaign, "now").status == 0
    assert cli("regress", "now", "--baseline", "before").status == 0
    # The same folder: the good runs that it still holds must not stand in for the new ones.
    assert cli(*campaign, "now", "--set", "local_search=off").status == 0
    reply = cli("regress", "now", "--baseline", "before", "--tolerance", 1)
    assert reply.status == 1 and "REGRESSION uniform-10x50, aco-ils, seed 1" in reply.out


@pytest.mark.parametrize("keep", [save_baseline, write_report])
@pytest.mark.parametrize(
    ("costs", "options", "fault"),
    [
        ([100, 100], {}, None),
        ([90, 100], {}, None),
        ([100, 101], {"tolerance": 1}, None),
        ([100, 101.1], {"tolerance": 1}, r"seed 1: 100 -> 101.1 \(\+1.1 %\)"),
        ([95, 105], {"mean": True}, None),
        ([100], {"tolerance": 50}, "seed 1: missing"),
        ([100, None], {"tolerance": 50, "mean": True}, "seed 1: failed"),
    ],
)
def test_what_counts_as_a_regression(costs, options, fault, keep, tmp_path):
    keep(store_of(tmp_path / "before", BEFORE), tmp_path / "b.csv")
    now = store_of(
        tmp_path / "now", [(HOSTILE, "m", seed, cost) for seed, cost in enumerate(costs)]
    )
    if fault:
        with pytest.raises(AssertionError, match=fault):
            assert_no_regression(now, tmp_path / "b.csv", **options)
    else:
        assert regress(now, tmp_path / "b.csv", **options).ok


def test_other_data_under_the_same_name_are_no_match(tmp_path):
    before = store_of(tmp_path / "before", BEFORE)
    assert "data have changed" in regress(before.assign(fingerprint="other"), before).regressions[0]


def test_only_time_limited_runs_from_another_machine_get_a_warning(tmp_path):
    before = store_of(tmp_path, BEFORE)
    assert "different machines" in regress(before.assign(machine="faster"), before).warnings[0]
    counted = before.assign(time_limit=None, iterations=5)
    assert not regress(counted.assign(machine="faster"), counted).warnings


def test_a_baseline_of_format_1_still_opens():
    comparison = regress(SAMPLES / "format-1", SAMPLES / "format-1" / "baseline.csv")
    assert (comparison.ok, comparison.compared) == (True, 3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("instance,method,seed,cost\n", "at least one row"),
        ("instance,method,cost\na,m,1", "'seed' is missing"),
        ("instance,method,seed,cost\na,m,0,cheap", "row 2: cost must be a number"),
        ("instance,method,seed,cost\na,m,0,1\na,m,0,2", "row 3: a, m, seed 0 is repeated"),
    ],
)
def test_a_bad_baseline_is_bad_input_not_a_pass(text, words, cli, tmp_path):
    store_of(tmp_path / "now", BEFORE)
    (tmp_path / "b.csv").write_text(text)
    reply = cli("regress", "now", "--baseline", "b.csv")
    assert reply.status == 2 and words in reply.err


@pytest.mark.parametrize(("cost", "ok"), [(942.4887301, True), (942.49, False)])
def test_a_baseline_with_a_decimal_comma(cost, ok, tmp_path):
    now = store_of(tmp_path, [("fleet-3x12", "aco-ils", 0, cost)])
    assert regress(now, FILES / "baseline-decimal-comma.csv").ok == ok


def test_a_typed_baseline_gets_the_care_of_any_table(cli, tmp_path):
    store_of(tmp_path / "now", [("a", "m", 0, 1250)])
    (tmp_path / "b.csv").write_text(
        "Costs\nInstance;Method;Seed;Cost\na.dat;m;0;1.250\nTotal;;0;1.250"
    )
    assert "is ambiguous" in cli("regress", "now", "--baseline", "b.csv").err
    reply = cli("regress", "now", "--baseline", "b.csv", "--decimal", ",")
    assert reply.status == 0 and "'Total' (row 4)" in reply.err


def test_a_crash_in_the_baseline_is_named_and_excuses_none(cli, tmp_path):
    store_of(tmp_path / "now", [("a", "m", 0, 5), ("a", "m", 1, None)])
    assert "a, m, seed 1 (error)" in cli("regress", "now", "--save-baseline", "b.csv").err
    reply = cli("regress", "now", "--baseline", "b.csv")
    assert reply.status == 1 and "seed 1: failed" in reply.out and "seed 1 (error)" in reply.err
