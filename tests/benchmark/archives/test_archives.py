"""An archive is whole, and no edit to it or to a store passes."""

import hashlib
import json
import os
import shutil
import sqlite3
import sys
import zipfile
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

import pytest

from lrpbench.benchmark import (
    Variant,
    archive,
    bench,
    load_results,
    read_campaign,
    regress,
    report,
    run_campaign,
    verify,
)
from lrpbench.benchmark.archives.tables import table_faults
from lrpbench.benchmark.campaigns import archive_file
from lrpbench.instances import InputError
from lrpbench.instances.catalog.collection import public_files
from support import HOSTILE, ROOT, SAMPLES, single_depot

MINE = """
from helper import routes
open(__file__ + ".imported", "w").close()
def solve(instance):
    return routes(instance)
"""


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    folder = tmp_path_factory.mktemp("paper")
    (folder / "archived_method.py").write_text(MINE.replace("helper", "archived_helper"))
    shutil.copy(ROOT / "docs/examples/nearest.py", folder / "archived_helper.py")
    with (folder / "archived_helper.py").open("a") as file:
        file.write("\ndef routes(instance):\n    return solve(instance, 0)\n")
    program = [sys.executable, str(shutil.copy(ROOT / "docs/examples/first_fit.py", folder))]
    methods = ["dp", Variant("aco", label=HOSTILE), "archived_method:solve", program]
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        bench(["tiny-3x5", "fleet-3x12"], methods, seeds=2, time_limit=99, out=folder / "runs")
    archive(folder / "runs", folder / "paper.zip")
    return folder


def members(path):
    with zipfile.ZipFile(path) as zipped:
        return {name: zipped.read(name) for name in zipped.namelist()}


def zipped(files, path, rehash):
    if rehash:
        own = {name: data for name, data in files.items() if name != "SHA256SUMS"}
        sums = (f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in own.items())
        files = own | {"SHA256SUMS": "".join(sums)}
    with zipfile.ZipFile(path, "w") as file:
        for name, data in files.items():
            file.writestr(name, data)
    return path


def test_it_holds_everything_and_needs_nothing_else(made, cli, tmp_path):
    files = members(shutil.copy(made / "paper.zip", tmp_path))
    sources = {name.rpartition("/")[2] for name in files if name.startswith("sources/")}
    assert sources == {"archived_method.py", "archived_helper.py", "first_fit.py"}
    assert {"README.md", "campaign.toml", "tables/wide.tex", "instances/tiny-3x5.json"} < {*files}
    assert b'"host": "host 1"' in files["archive.json"]
    (made / "archived_method.py.imported").unlink()
    assert cli("verify", "paper.zip")[:2] == (0, "OK: all 12 run(s) hold\n")
    assert load_results("paper.zip").equals(load_results(made / "runs"))
    assert cli("report", "paper.zip").out == report(made / "runs")
    assert regress("paper.zip", made / "runs").compared == 12
    assert not (made / "archived_method.py.imported").exists() and verify(made / "runs").ok


def test_its_campaign_repeats_its_runs(made, tmp_path, monkeypatch):
    shutil.unpack_archive(made / "paper.zip", tmp_path)
    monkeypatch.syspath_prepend(next(tmp_path.glob("sources/archived*")))
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), os.pathsep)  # for `python`
    again, first = (
        run_campaign(read_campaign(tmp_path / "campaign.toml")),
        load_results(made / "runs"),
    )
    columns = ["instance", "method", "seed", "cost"]
    assert again[columns].equals(first[columns])


def with_runs(change):
    def edit(files):
        runs = [json.loads(line) for line in files["runs.jsonl"].splitlines()]
        change(runs)
        files["runs.jsonl"] = "".join(json.dumps(run) + "\n" for run in runs).encode()

    return edit


def edit_instance(files):
    record = json.loads(files["instances/tiny-3x5.json"])
    record["depots"][0]["capacity"] += 1
    files["instances/tiny-3x5.json"] = json.dumps(record).encode()


SECOND = f"tiny-3x5, {HOSTILE}, seed 0: "
EDITS = [
    (with_runs(lambda r: r[1].update(cost=r[1]["cost"] - 0.01)), SECOND + "its cost is stored as"),
    (with_runs(lambda r: r[1]["routes"][0]["customers"].pop()), SECOND + "its routes fail"),
    (with_runs(lambda r: r[1].update(routes=r[0]["routes"])), SECOND + "its cost is stored as"),
    (with_runs(lambda r: r[1].update(routes=7)), SECOND + "'routes' must be a list"),
    (with_runs(lambda r: r.pop(1)), SECOND + "the run was asked for, but is missing"),
    (with_runs(lambda r: r[1].update(time_limit=1.0)), SECOND + "its label, settings, limits"),
    (with_runs(lambda r: r[1].update(status="optimal")), SECOND + "it has a proof"),
    (with_runs(lambda r: r[1]["trace"].insert(0, [0, 1])), SECOND + "its trace does not fall"),
    (with_runs(lambda r: r[1].update(claimed_bound=999)), "claims the bound 999"),
    (edit_instance, "instance tiny-3x5: its data have changed"),
    (lambda files: files.pop("instances/tiny-3x5.json"), "instance tiny-3x5: its data are missing"),
]


@pytest.mark.parametrize(("edit", "words"), EDITS)
@pytest.mark.parametrize("rehash", [False, True])
def test_an_edited_archive_fails_even_with_new_hashes(edit, words, rehash, made, cli, tmp_path):
    edit(files := members(made / "paper.zip"))
    reply = cli("verify", zipped(files, tmp_path / "edited.zip", rehash))
    assert reply.status == 1 and words in reply.out
    assert ("FAULT the file" in reply.out) != rehash


def test_other_damage_to_an_archive(made, cli, tmp_path):
    files = members(made / "paper.zip")
    for change, words in (
        ({"tables/wide.tex": b"0.00"}, "'tables/wide.tex' has changed"),
        ({"../more.py": b""}, "'../more.py' has no hash"),
        ({"runs.jsonl": b"{"}, "runs.jsonl, line 1: the run cannot be read"),
    ):
        reply = cli("verify", zipped(files | change, tmp_path / "edited.zip", False))
        assert reply.status == 1 and words in reply.out
    (tmp_path / "short.zip").write_bytes((made / "paper.zip").read_bytes()[:999])
    assert "short.zip: this is no readable zip file" in cli("verify", "short.zip").err
    newer = {"archive.json": files["archive.json"].replace(b"archive/2", b"archive/9")}
    with pytest.raises(InputError, match="a newer lrpbench may read it"):
        verify(zipped(files | newer, tmp_path / "newer.zip", True))


@pytest.mark.parametrize(
    ("name", "true", "false"),
    [
        ("report.md", "307.75", "307.70"),
        ("report.md", "feasible", "optimal"),
        ("report.md", "2 seed(s)", "20 seed(s)"),
        ("report.md", "| dp ", "| mine "),
        ("wide.md", "307.75", "307.70"),
        ("wide.md", "dp best", "mine best"),
        ("wide.tex", "307.75", "307.70"),
        ("wide.tex", "{c}{dp}", "{c}{mine}"),
        ("wide.tex", "\nfleet-3x12", "\n%fleet-3x12"),
        ("runs.csv", "307.7", "307.6"),
        ("runs.csv", "feasible", "optimal"),
    ],
)
def test_an_edited_table_fails_even_with_new_hashes(name, true, false, made, tmp_path):
    files, name = members(made / "paper.zip"), f"tables/{name}"
    edited = files[name].replace(true.encode(), false.encode(), 1)
    (fault,) = verify(zipped(files | {name: edited}, tmp_path / "a.zip", rehash=True)).faults
    assert fault.startswith(f"the table {name!r} contradicts the runs: at ")


def test_so_does_a_table_that_is_cut_short_added_or_left_out(made, tmp_path):
    files = members(made / "paper.zip")
    short = {"tables/runs.csv": b"".join(files["tables/runs.csv"].splitlines(True)[:-1])}
    without = {name: data for name, data in files.items() if name != "tables/wide.md"}
    for edited in (files | short, files | {"tables/better.md": b"0.00"}, without):
        assert not verify(zipped(edited, tmp_path / "a.zip", rehash=True)).ok


def test_an_invented_optimum_is_an_alert_and_no_reference(cli, tmp_path):
    bench(single_depot(), ["aco"], iterations=1, out="runs")
    archive("runs", "true.zip")
    index = json.loads((files := members("true.zip"))["archive.json"])
    index["instances"][0].update(known_cost=16.0, known_kind="optimum")
    zipped(files | {"archive.json": json.dumps(index).encode()}, "a.zip", rehash=True)
    reply = cli("report", "a.zip")
    assert "ALERT line: aco is stored with an optimum that is not on record" in reply.err
    assert "0.00 best" in reply.out and "0.00 opt" not in reply.out


def test_a_run_that_is_passed_off_as_an_exact_methods_is_an_alert(made, cli, tmp_path):
    forged = with_runs(lambda r: r[1].update(method="dp", status="optimal", bound=r[1]["cost"]))
    forged(files := members(made / "paper.zip"))
    assert "ALERT" in cli("report", zipped(files, tmp_path / "a.zip", rehash=True)).err


@pytest.mark.parametrize("folder", ["", "paper/", "my work/paper/", "paper\\"])
def test_it_may_be_unpacked_and_zipped_again(folder, made, tmp_path):
    files = {folder + name: data for name, data in members(made / "paper.zip").items()}
    clutter = [f"{folder}.DS_Store", f"{folder}tables/Thumbs.db", "__MACOSX/paper/._README.md"]
    again = zipped(files | dict.fromkeys(clutter, b"x"), tmp_path / "again.zip", rehash=False)
    assert verify(again).ok and report(again) == report(made / "runs")
    assert not verify(zipped(files | {"more.py": b""}, tmp_path / "more.zip", rehash=False)).ok


def test_the_tables_of_our_own_archive_say_what_its_runs_do():
    """It is older than the records that come from it. Its instances need not be fetched."""
    files = members(ROOT / "docs" / "solutions" / "published.zip")
    with patch.object(archive_file, "_fetched", str), archive_file.store_in(files) as store:
        runs = [
            run | {"fault": "", "invented_optimum": False, "taken_as_stored": False}
            for run in store.runs()
        ]
    assert list(table_faults(files, runs)) == []


def edited_store(made, folder, statement):
    shutil.copy(made / "runs" / "results.sqlite", folder)
    with closing(sqlite3.connect(folder / "results.sqlite")) as database, database:
        database.execute(statement)
    return folder


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE runs SET cost = cost + 1 WHERE rowid = 2", SECOND + "its cost is stored as"),
        ("UPDATE runs SET cost = 'low' WHERE rowid = 2", SECOND + "its record cannot be read"),
        ("UPDATE runs SET routes = '[' WHERE rowid = 2", SECOND + "its record cannot be read"),
        ("DELETE FROM runs WHERE rowid = 2", SECOND + "the run was asked for"),
        ("DELETE FROM instances WHERE rowid = 1", SECOND + "the instance does not hold"),
        ("UPDATE instances SET data = replace(data, '\"x\": ', '\"x\": 1')", "data have changed"),
        ("UPDATE instances SET known_cost = 400", "its optimum is not the one on record"),
    ],
)
def test_an_edited_store_fails(statement, words, made, cli, tmp_path):
    reply = cli("verify", edited_store(made, tmp_path, statement))
    assert reply.status == 1 and words in reply.out


def test_an_edited_cost_is_an_alert_and_no_record(made, cli, tmp_path):
    folder = edited_store(made, tmp_path, "UPDATE runs SET cost = 300 WHERE rowid IN (2, 3)")
    results = load_results(folder)
    assert list(results["status"][:3]) == ["optimal", "error", "error"]
    assert not results["below_best_known"].any() and results["gap_percent"].min() == 0
    reply = cli("report", folder)
    assert reply.out.startswith("ALERT") and "its cost is stored as 300, but" in reply.err
    assert "will find 2 fault(s)" in cli("archive", folder, "--out", "bad.zip").err


@pytest.mark.parametrize("sample", ["format-1", "format-3"])
def test_stores_of_each_version_verify_and_stay_as_they_are(sample, tmp_path):
    before = (SAMPLES / sample / "results.sqlite").read_bytes()
    (tmp_path / "results.sqlite").write_bytes(before)
    archive(tmp_path, tmp_path / "old.zip")
    assert verify(tmp_path).ok and verify(tmp_path / "old.zip").ok
    assert report(tmp_path / "old.zip", "csv") == report(tmp_path, "csv")
    assert (tmp_path / "results.sqlite").read_bytes() == before


def test_the_first_version_of_an_archive_opens():
    results = load_results(SAMPLES / "format-3" / "archive.zip")
    assert str(verify(SAMPLES / "format-3" / "archive.zip")) == "OK: all 4 run(s) hold"
    assert (results["claimed_bound"].max(), results["cost"].min()) == (
        300,
        pytest.approx(307.75, 1e-4),
    )


def test_public_instances_can_be_left_to_the_reader_to_fetch(public, cli):
    own = public / "prins" / "coord20-5-1.dat"
    bench([own, "tiny-3x5"], ["aco"], seeds=1, iterations=1, out="runs")
    assert cli("archive", "runs", "--out", "a.zip", "--without-public").status == 0
    files = members("a.zip")
    assert [name for name in files if name.startswith("instances/")] == ["instances/tiny-3x5.json"]
    assert b'"coord20-5-1"' in files["campaign.toml"] and b"fetch" in files["README.md"]
    reply = cli("verify", "a.zip")
    assert reply.status == 2 and "`lrpbench fetch prins` gets it" in reply.err
    for name in ("coord20-5-1", "coord20-5-2"):
        public_files()[name].cached.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(own.with_stem(name), public_files()[name].cached)
    assert verify("a.zip").ok and load_results("a.zip").equals(load_results("runs"))

    def naming(name):
        index = json.loads(files["archive.json"])
        index["instances"][0]["public"] = name
        return zipped(files | {"archive.json": json.dumps(index).encode()}, "b.zip", rehash=True)

    assert "no longer have its fingerprint" in verify(naming("coord20-5-2")).faults[0]
    with pytest.raises(InputError, match="not on record"):
        verify(naming(str(own)))
