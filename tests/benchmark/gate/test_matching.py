"""A baseline finds its runs under either name of a function, or says why it finds none."""

import importlib
import sys
from pathlib import Path

import pytest

from lrpbench.benchmark import bench, regress, save_baseline
from lrpbench.instances import write_instance
from support import single_depot

SOURCE = "def solve(instance):\n    return [{'depot': 'D', 'customers': ['a', 'b']}]\n"


@pytest.fixture
def mysa(cli, tmp_path, monkeypatch):
    for name in ("mysa", "theirs"):
        Path(f"{name}.py").write_text(SOURCE)
        monkeypatch.delitem(sys.modules, name, raising=False)
    monkeypatch.syspath_prepend(tmp_path)
    write_instance(single_depot(), "line.json")
    return importlib.import_module("mysa")


def test_a_function_matches_its_name_on_the_command_line_and_no_other_modules(mysa):
    by_name, by_function = (bench("line.json", [how]) for how in ("mysa:solve", mysa.solve))
    for saved, current in ((by_name, by_function), (by_function, by_name)):
        save_baseline(saved, "baseline.csv")
        comparison = regress(current, "baseline.csv")
        assert (comparison.ok, comparison.compared, comparison.warnings) == (True, 1, ())
    save_baseline(by_name.assign(label="theirs:solve"), "baseline.csv")
    assert "they have 'solve'" in regress(by_function, "baseline.csv").regressions[0]


@pytest.mark.parametrize("significance", [None, 0.05])
@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("line,other,0,16,", "no run has this method's label; they have 'mysa:solve'"),
        ("ring,mysa:solve,0,16,", "no run is on this instance; they are on 'line'"),
        ("line,mysa:solve,0,16,abc", "the instance's data have changed"),
    ],
)
def test_a_baseline_that_matches_nothing_says_why(mysa, row, cause, significance):
    Path("typed.csv").write_text(f"instance,method,seed,cost,fingerprint\n{row}\n")
    comparison = regress(bench("line.json", ["mysa:solve"]), "typed.csv", significance=significance)
    assert cause in comparison.regressions[0]


def test_it_names_the_seeds_that_were_run(mysa):
    Path("typed.csv").write_text("instance,method,seed,cost\nline,mysa:solve,7,16\n")
    results = bench("line.json", ["mysa:solve"]).assign(seedless=False)
    assert "have the seeds 0" in str(regress(results, "typed.csv"))
