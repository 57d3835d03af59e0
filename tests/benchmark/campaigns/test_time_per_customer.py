import zipfile
from pathlib import Path

import pytest

from lrpbench.benchmark import Campaign, Variant, archive, bench, load_results, report, run_campaign
from lrpbench.instances import InputError

SOURCES = "tiny-3x5", "zero-demand-2x6"


def test_each_instance_gets_its_own_limit_and_an_archive_repeats_them(cli):
    def told(_, time_limit):
        return {"figures": {"given": time_limit}}

    results = bench(SOURCES, [told], time_per_customer=0.7, out="runs")
    assert results["time_limit"].tolist() == [3.5, 4.2]  # 6 * 0.7 is 4.199999999999999
    assert results["figures"].tolist() == ['{"given": 3.5}', '{"given": 4.2}']
    assert report("runs").count("told: 0.7 s per customer") == 1
    archive("runs", "a.zip")
    with zipfile.ZipFile("a.zip") as zipped:
        assert [name for name in zipped.namelist() if "toml" in name] == ["campaign.toml"]
        assert b"time_per_customer = 0.7" in zipped.read("campaign.toml")


def test_a_methods_own_limit_and_the_flags_take_the_place_of_either_kind(cli):
    variants = [Variant("dp", label="fixed", time_limit=9), "dp"]
    results = run_campaign(Campaign("tiny-3x5", variants, time_per_customer=20))
    assert results["time_limit"].tolist() == [9, 100]
    Path("c.toml").write_text('sources = ["tiny-3x5"]\nmethods = ["dp"]\ntime_limit = 7')
    assert cli("bench", "c.toml", "--time-per-customer", 2, "--out", "runs").status == 0
    assert load_results("runs")["time_limit"].tolist() == [10]


def test_tune_takes_it(cli):
    words = "tune", SOURCES[0], "--test", SOURCES[1], "--method", "aco", "--param", "q0=0.1,0.9"
    assert cli(*words, "--trials", 1, "--time-per-customer", 0.01, "--out", "runs").status == 0
    assert set(load_results("runs")["time_limit"]) == {0.05, 0.06}


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"time_per_customer": 0}, "above 0"),
        ({"time_per_customer": "1"}, "must be a number"),
        ({"time_per_customer": 1, "time_limit": 1}, "not both"),
    ],
)
def test_what_makes_no_sense_is_refused(limits, cause):
    with pytest.raises(InputError, match=cause):
        bench("tiny-3x5", **limits)
