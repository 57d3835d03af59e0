import json
import sys
import tomllib
from dataclasses import replace

import pytest

from lrpbench.benchmark import load_results, read_campaign, tune, verify
from lrpbench.instances import Customer, Depot, InputError, Instance, write_instance

pytest.importorskip("optuna")
METHOD = "tunable_methods:detours"
SPACE = {"x": (0.0, 1.0), "parts": (1, 5), "style": ["plain", "crash"]}


def line(base):
    depots = [Depot(str(k), 1, base + k, 0, 0) for k in range(100)]
    return Instance(f"line-{base}", depots, [Customer("a", 1, 0, 0)])


@pytest.mark.slow
def test_it_finds_good_settings_and_goes_on_from_its_stored_runs(tmp_path):
    def search(trials, **options):
        made = []

        def show(done, total, result):
            made.extend([done] * bool(result))

        given = {"test": line(300), "out": tmp_path, "progress": show} | options
        return tune(line(100), METHOD, SPACE, trials=trials, **given), len(made)

    (short, _), (found, runs) = search(14), search(24, jobs=2)
    assert found.trials[:14].equals(short.trials) and runs <= 10 + 1
    assert type(found.settings["parts"]) is int and found.settings["style"] == "plain"
    costs = found.results.set_index("method")["cost"]
    assert costs["defaults"] == 300 + 42 + 20 and costs["tuned"] <= 310
    assert costs["tuned"] - 200 == pytest.approx(found.trials["score"].min())
    assert search(24)[1] == 0 and verify(tmp_path).ok
    assert set(load_results(tmp_path).query("label == 'trial 1'")["instance"]) == {"line-100"}


@pytest.mark.slow
def test_the_command_prints_an_entry_that_a_campaign_takes(cli, tmp_path):
    words = ["tune", "tiny-3x5", "--test", "decimal-2x4", "small-5x10", "--method", "aco"]
    words += ["--param", "q0=0.1:0.9", "--param", "ants=2,3", "--trials", 2, "--set", "exponent=2"]
    record = json.loads(cli(*words, "--out", "runs", "--json").out)
    assert list(record["settings"]) == ["exponent", "q0", "ants"] and len(record["trials"]) == 2
    assert record["test"]["tuned"]["instances"] == record["test"]["defaults"]["instances"] == 2
    shown = cli(*words, "--out", "runs").out
    assert "Against the control defaults" in shown
    entry = shown[shown.index("[[methods]]") :]
    (tmp_path / "c.toml").write_text(f'sources = ["small"]\n{entry}')
    assert read_campaign("c.toml").methods[0].settings == record["settings"]


def test_a_program_without_defaults(tmp_path, caplog):
    code = "import json, sys; json.dump(dict(routes=[dict(depot=sys.argv[1], customers=['a'])]), "
    command = [sys.executable, "-S", "-c", code + "open(sys.argv[3], 'w'))", "{k}"]
    found = tune(line(100), command, {"k": (1, 9)}, test=line(200), trials=3)
    assert found.defaults == {"k": 5} and "k has no default" in caplog.text
    assert tomllib.loads(found.entry)["methods"] == [
        {"command": command, "settings": found.settings}
    ]


@pytest.mark.slow
def test_an_exact_method_is_tuned_for_time():
    found = tune(
        "tiny-3x5", "branch-cut", {"warm_start": [True, False]}, test="decimal-2x4", trials=1
    )
    assert found.trials["score"][0] < 60 and set(found.results["status"]) == {"optimal"}


def test_an_overlap_is_refused_under_any_name(cli, tmp_path):
    write_instance(line(100), "a.json")
    write_instance(replace(line(100), name="other"), "b.csv")
    reply = cli("tune", "a.json", "--test", "b.csv", "--param", "q0=0.1:0.5", "--out", "runs")
    assert reply.status == 2 and "also tuned on" in reply.err and not (tmp_path / "runs").exists()


@pytest.mark.parametrize(
    ("space", "words"),
    [
        ({"q": (0, 1)}, "unknown parameter 'q'"),
        ({"q0": (0.5, 2)}, "must be a number from 0 to 1"),
        ({"q0": (0.5, 0.5)}, "must be below the high one"),
        ({"q0": (0.0, 1.0, "log")}, "above 0"),
        ({"ants": (1.0, 5.0)}, "must be a whole number"),
        ({"q0": ("a", 1)}, "must be a number"),
        ({"q0": [0.5]}, "at least two values"),
        ({}, "at least one parameter"),
    ],
)
def test_a_bad_range_is_refused_before_any_run(space, words):
    with pytest.raises(InputError, match=words):
        tune("tiny-3x5", "aco-ils", space, test="decimal-2x4", trials=1)


def test_a_method_that_always_fails_has_no_best_settings():
    with pytest.raises(InputError, match=r"no trial has found any solution.*a poor choice"):
        tune(line(1), METHOD, {"x": (0, 9)}, test=line(2), trials=1, settings={"style": "crash"})
