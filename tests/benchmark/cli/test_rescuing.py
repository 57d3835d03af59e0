"""The finished runs of a campaign or a study outlive a full disk and a signal."""

import errno
import json
import re
import signal
from dataclasses import replace
from pathlib import Path

import pytest

from lrpbench import scenarios
from lrpbench.benchmark import load_results
from lrpbench.benchmark.cli import studies
from lrpbench.benchmark.reports.study.wording import Wording
from lrpbench.benchmark.studies import running
from lrpbench.instances import Customer, Depot, Instance, write_instance
from support import SAMPLES, launch, wait_for

# Today it costs 10 + 2 × 9 from Old, and from New it would cost 10 + 2 × 1.
TOWN = Instance(
    "town",
    [Depot("Old", 9, 10, 0, 0), Depot("New", 9, 10, 10, 0)],
    [Customer("a", 1, 9, 0, current_depot="Old")],
)
STUDY = ["scenarios", "town.json", "--jobs", 1]
WAITING = """
import pathlib, signal
def solve(instance, seed):
    if seed:
        pathlib.Path("waiting").touch()
        signal.pause()
    return [{"depot": "New", "customers": ["a"]}]
"""


@pytest.fixture(autouse=True)
def town(cli):
    write_instance(TOWN, "town.json")


def kept(text):
    return Path(re.search(r"kept in (.*?)(, which|$)", text, re.MULTILINE)[1])


def costs_in(path):
    return {own["name"]: own["cost"] for own in json.loads(path.read_text())["scenarios"]}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_bench_without_a_folder_keeps_its_runs_on_a_signal(number):
    Path("waiting.py").write_text(WAITING)
    process = launch("bench", "town.json", "--methods", "waiting:solve", "--seeds", 2)
    wait_for(Path("waiting").exists)
    process.send_signal(number)
    folder = kept(process.communicate()[1])
    assert process.returncode == 130 and list(load_results(folder)["cost"]) == [12]


@pytest.mark.parametrize("command", [["bench", "town.json", "--methods", "dp"], STUDY])
def test_both_keep_them_if_the_standard_output_is_on_a_full_disk(command):
    with Path("/dev/full").open("w") as full:
        process = launch(*command, stdout=full)
        messages = process.communicate()[1]
    assert process.returncode == 2 and "Traceback" not in messages
    assert "the standard output: cannot be written: No space left" in messages
    if command is STUDY:
        assert costs_in(kept(messages)) == {"today": 28, "best": 12, "next best": 28}
    else:
        assert list(load_results(kept(messages))["cost"]) == [12]


def test_a_study_whose_file_cannot_be_written_is_kept_elsewhere(cli, monkeypatch):
    def write(path, content):
        if path.suffix == ".xlsx":
            raise OSError(errno.ENOSPC, "No space left on device")
        return usual(path, content)

    usual = Path.write_bytes
    monkeypatch.setattr(Path, "write_bytes", write)
    reply = cli(*STUDY, "--out", "study.xlsx")
    assert reply.status == 2 and costs_in(kept(reply.err)) == {
        "today": 28,
        "best": 12,
        "next best": 28,
    }
    assert "kept in" not in cli(*STUDY, "--out", "study.xlsx", "--out", "study.json").err


def test_so_is_one_whose_writing_is_given_up(cli, monkeypatch):
    def write(study, path, **options):
        if path.suffix == ".html":
            raise KeyboardInterrupt
        usual(study, path)

    usual = studies.write_study
    monkeypatch.setattr(studies, "write_study", write)
    assert costs_in(kept(cli(*STUDY, "--out", "study.html").err))["best"] == 12


def test_nothing_is_left_behind_by_a_run_that_ends_well(cli, user_folders):
    assert cli(*STUDY).status == cli("bench", "town.json", "--methods", "dp").status == 0
    assert not list(user_folders.glob("data/lrpbench/rescued/*"))


def when_best_ends(monkeypatch, change):
    def run_locally(tasks, jobs):
        for task, finished in usual(tasks, jobs):
            is_best = task.instance.customers[0].depots is None
            yield task, finished._replace(result=change(finished.result)) if is_best else finished

    usual = running.run_locally
    monkeypatch.setattr(running, "run_locally", run_locally)


def test_an_interrupted_study_recommends_nothing_and_keeps_what_it_has(cli, monkeypatch):
    when_best_ends(monkeypatch, lambda _: signal.raise_signal(signal.SIGINT))
    reply = cli(*STUDY, "--out", "study.html")
    assert reply.status == 130 and reply.out.startswith("No recommendation")
    assert costs_in(kept(reply.err)) == {"today": 28, "best": None}
    assert not re.search("Keep 1 depot|Serve the customers", Path("study.html").read_text())


def test_nor_does_one_whose_search_for_the_best_has_failed(monkeypatch):
    failure = {"status": "error", "solution": None, "bound": None}
    when_best_ends(monkeypatch, lambda result: replace(result, **failure))
    study = scenarios(TOWN, jobs=1)
    assert study.saving() is None and Wording(study).headline().startswith("No recommendation")


def test_a_search_that_found_nothing_gets_todays_network_to_start_from(monkeypatch):
    nothing = iter([{"status": "no-solution", "solution": None, "bound": None}])
    when_best_ends(monkeypatch, lambda result: replace(result, **next(nothing, {})))
    assert scenarios(TOWN, jobs=1).saving() == 16


def test_two_dollars_in_a_scenarios_name_stop_no_file(cli):
    files = ["--out", "study.xlsx", "--out", "study.html"]
    assert cli(*STUDY, "--file", SAMPLES / "claims" / "dollars.toml", *files).status == 0
