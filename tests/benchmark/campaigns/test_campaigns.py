import contextlib
import json
import os
import random
import resource
import shutil
import signal
import sqlite3
import sys
import time
from types import SimpleNamespace

import faulty_methods
import pytest

from lrpbench.benchmark import (
    Campaign,
    Variant,
    bench,
    load_results,
    read_campaign,
    run_campaign,
    solve,
)
from lrpbench.benchmark.analysis.summaries import per_instance
from lrpbench.benchmark.campaigns import worker
from lrpbench.benchmark.campaigns.store import writing
from lrpbench.instances import InputError, write_instance
from support import ROOT, SAMPLES, has_ended, launch, single_depot, wait_for

QUICK = faulty_methods.all_in_one


def made(campaign, folder, **options):
    """How many runs a call makes."""
    results = []
    run_campaign(
        campaign, out=folder, progress=lambda _, __, result: results.append(result), **options
    )
    return len(list(filter(None, results)))


def stored(folder):
    with (
        contextlib.suppress(sqlite3.Error),
        contextlib.closing(
            sqlite3.connect(f"file:{folder}/results.sqlite?mode=rw", uri=True)
        ) as store,
    ):
        return dict(store.execute("SELECT seed, seconds FROM runs"))
    return {}


@pytest.fixture
def slow_campaign(tmp_path, monkeypatch):
    write_instance(single_depot(), tmp_path / "line.json")
    monkeypatch.chdir(ROOT / "tests")
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    return [
        "bench",
        tmp_path / "line.json",
        "--methods",
        "faulty_methods:slow",
        "--set",
        "seconds=0.01",
        "--out",
        tmp_path / "runs",
    ]


def test_only_what_is_missing_or_changed_is_run(tmp_path):
    def campaign(instance=None, seeds=2, **variant):
        return Campaign(
            instance or single_depot(), [Variant(faulty_methods.slow, **variant)], seeds=seeds
        )

    assert [made(campaign(seeds=seeds), tmp_path) for seeds in (2, 2, 3)] == [2, 0, 1]
    changes = [
        campaign(single_depot(far=4)),
        campaign(settings={"seconds": 0}),
        campaign(time_limit=9),
        campaign(version="2"),
    ]
    assert [made(changed, tmp_path) for changed in changes] == [2, 2, 2, 2]
    assert len(per_instance(load_results(tmp_path))) == 5, "unlike runs must not share a row"


@pytest.mark.slow
def test_an_edited_method_is_run_again(tmp_path):
    source = tmp_path / "mine.py"
    write_instance(single_depot(), tmp_path / "line.json")
    for comment, runs in (("", 1), ("", 1), ("# edited", 2)):
        source.write_text(f"def solve(instance): pass\n{comment}")
        assert (
            launch(
                "bench", "line.json", "--methods", "mine:solve", "--out", "runs", cwd=tmp_path
            ).wait()
            == 0
        )
        assert len(load_results(tmp_path / "runs")) == runs


def test_a_failing_method_costs_one_row_and_enters_no_mean(tmp_path, monkeypatch):
    def monotonic():
        """Time passes only while the method hangs."""
        hanging = tmp_path / "hanging"
        times.append(times[-1] + (hanging.exists() and not has_ended(int(hanging.read_text()))))
        return times[-1]

    times = [0]
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(worker, "time", SimpleNamespace(monotonic=monotonic))
    campaign = Campaign(single_depot(), [Variant(faulty_methods.by_seed, timeout=3)], seeds=8)
    results = run_campaign(campaign, out=tmp_path)
    assert list(results["status"]) == [
        "feasible",
        *["error"] * 4,
        "no-solution",
        "error",
        "feasible",
    ]
    for seed, words in {
        1: "my mistake",
        2: "status 7",
        3: "killed",
        4: "'a' is missing",
        6: "not a Solution",
    }.items():
        assert words in results["message"][seed]
    row = per_instance(results).iloc[0]
    assert (row["mean"], row["failed"], row["runs"]) == (16, 6, 8)
    few = Campaign(single_depot(), campaign.methods, seeds=2)
    assert (made(few, tmp_path), made(few, tmp_path, retry_errors=True)) == (0, 1)


def test_the_store_holds_all_that_a_run_depended_on(tmp_path):
    results = bench("decimal-2x4", ["milp", "aco"], seeds=2, iterations=3, out=tmp_path)
    assert list(zip(results["method"], results["seed"], strict=True)) == [
        ("milp", 0),
        ("aco", 0),
        ("aco", 1),
    ]
    assert "cbc " in results["software"][0] and "cores" in results["machine"][0]
    assert (
        json.loads(results["settings"][1])["q0"] == 0.9
        and results["trace"][1]
        and results["routes"][1]
    )
    with contextlib.closing(sqlite3.connect(tmp_path / "results.sqlite")) as store:
        assert (
            len(json.loads(store.execute("SELECT data FROM instances").fetchone()[0])["customers"])
            == 4
        )


@pytest.mark.slow
def test_killed_at_random_moments_no_row_is_lost_or_doubled(slow_campaign, tmp_path):
    chance, seen, words = random.Random(0), {}, [*slow_campaign, "--seeds", 200, "--jobs", 2]
    for attempt in range(20 if os.environ.get("HYPOTHESIS_PROFILE") == "long" else 6):
        process = launch(*words)
        if attempt % 4:
            wait_for(
                lambda seen=seen, process=process: (
                    len(stored(tmp_path / "runs")) > len(seen) or process.poll() == 0
                )
            )
        time.sleep(chance.uniform(0, 0.05 if attempt % 4 else 0.5))
        process.kill()
        process.communicate()
        now = stored(tmp_path / "runs")
        assert seen.items() <= now.items()
        seen = now
    assert launch(*words).wait() == 0
    assert seen.items() <= stored(tmp_path / "runs").items()
    assert sorted(load_results(tmp_path / "runs")["seed"]) == list(range(200))


@pytest.mark.slow
def test_ctrl_c_keeps_what_is_finished(slow_campaign, tmp_path):
    process = launch(*slow_campaign, "--seeds", 50_000)
    wait_for(lambda: stored(tmp_path / "runs"))
    process.send_signal(signal.SIGINT)
    assert "the same command goes on" in process.communicate()[1] and process.returncode == 130
    assert set(load_results(tmp_path / "runs")["status"]) == {"feasible"}


@pytest.mark.slow
def test_a_full_disk_is_explained_and_loses_nothing(slow_campaign, tmp_path):
    assert launch(*slow_campaign, "--seeds", 3).wait() == 0
    before, size = stored(tmp_path / "runs"), (tmp_path / "runs" / "results.sqlite").stat().st_size
    process = launch(
        *slow_campaign,
        "--seeds",
        200,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
    )
    assert "Is the disk full" in process.communicate()[1] and process.returncode == 2
    assert before.items() <= stored(tmp_path / "runs").items()


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda data: b"my thesis" * 99, "corrupt"),
        (lambda data: b"x", "corrupt|not a result store"),
        (lambda data: data[: len(data) // 2], "corrupt"),
        (lambda data: data[:8192] + bytes(4096) + data[12288:], "corrupt"),
        (lambda data: data.replace(b"CREATE TABLE runs", b"CREATE TABL\xff runs"), "corrupt"),
        (lambda data: data.replace(b'{"ants": ', b'{"ants"; '), "corrupt"),
        (lambda data: data[:63] + b"\x09" + data[64:], "version 9"),
        (lambda data: data[:68] + b"else" + data[72:], "not a result store"),
    ],
)
def test_a_bad_store_is_left_untouched(damage, words, tmp_path):
    data = damage((SAMPLES / "format-1" / "results.sqlite").read_bytes())
    (tmp_path / "results.sqlite").write_bytes(data)
    for use in (lambda: bench(single_depot(), QUICK, out=tmp_path), lambda: load_results(tmp_path)):
        with pytest.raises(InputError, match=words):
            use()
    assert (tmp_path / "results.sqlite").read_bytes() == data


def test_a_store_opens_where_sqlite_takes_its_options_only_by_name(tmp_path, monkeypatch):
    """As from Python 3.15 on. `make versions` tries the real one."""
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda path, /, **options: connect(path, **options))
    bench(single_depot(), QUICK, out=tmp_path)
    assert set(load_results(tmp_path)["status"]) == {"feasible"}


def test_a_store_of_format_1_still_opens_and_grows(tmp_path):
    shutil.copy(SAMPLES / "format-1" / "results.sqlite", tmp_path)
    bench(single_depot(), QUICK, out=tmp_path)
    results = load_results(tmp_path)
    assert list(results["method"]) == ["dp", "aco", "aco", "all_in_one"]
    assert (results["cost"][0], results["status"][0], len(results["routes"][0])) == (
        770,
        "optimal",
        3,
    )
    assert read_campaign(SAMPLES / "format-1" / "campaign.toml").methods[1].settings == {"q0": 0.5}


def test_a_second_writer_is_refused(tmp_path):
    with writing(tmp_path), pytest.raises(InputError, match="another campaign is writing"):
        bench(single_depot(), QUICK, out=tmp_path)


def test_a_program_gets_its_words_as_they_are(tmp_path):
    code = "import sys; print(sys.argv[1:3]); sys.exit(4)"
    result = solve(single_depot(), [sys.executable, "-c", code, "$(touch x); *", "{seed}"], seed=5)
    assert (result.status, result.message) == (
        "error",
        "the program ended with exit status 4: ['$(touch x); *', '5']",
    )


def test_an_entry_point_is_a_method(tmp_path, monkeypatch):
    (tmp_path / "mine-1.dist-info").mkdir()
    (tmp_path / "mine-1.dist-info" / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (tmp_path / "mine-1.dist-info" / "entry_points.txt").write_text(
        "[lrpbench.methods]\nmine = faulty_methods:all_in_one\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert solve(single_depot(), "mine").cost == 16


@pytest.mark.slow
def test_a_closure_runs_in_a_worker():
    order = ["b", "a"]
    assert bench(single_depot(), lambda _: [faulty_methods.Route("D", order)])["cost"][0] == 16


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("sources = [", "Invalid value"),
        ("seeds = 2", "'sources' is missing"),
        ("sources = ['small']\nsedes = 2", "unknown key 'sedes'"),
        ("sources = ['small']\nseeds = 'many'", "seeds must be a whole number"),
        ("sources = ['small']\nmethods = ['aco', 'aco']", "used twice"),
        ("sources = ['small']\nmethods = [{method = 'aco', settings = {q0 = 2}}]", "from 0 to 1"),
        (
            "sources = ['small']\nmethods = [{method = 'aco', time_limit = -1}]",
            "must not be negative",
        ),
        ("sources = ['small']\nmethods = [{command = ['no-such-program']}]", "not found"),
        ("sources = ['small']\nmethods = [7]", "a command is a list"),
    ],
)
def test_a_bad_campaign_file_is_explained(text, words, cli, tmp_path):
    (tmp_path / "c.toml").write_text(text)
    reply = cli("bench", "c.toml")
    assert reply.status == 2 and reply.err.startswith("error: c.toml: ") and words in reply.err


def test_every_upsert_names_its_target_as_sqlite_before_3_35_needs(monkeypatch):
    statements, connect = [], sqlite3.connect

    def traced(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(statements.append)
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced)
    bench(single_depot(), QUICK)
    upserts = [statement for statement in statements if "ON CONFLICT" in statement]
    assert upserts and all("ON CONFLICT (" in statement for statement in upserts)
