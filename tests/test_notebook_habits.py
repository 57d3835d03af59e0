import math
import os
import shutil
import signal
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest

import lrpbench
from lrpbench.instances import InputError, Result, Route, Solution, generate, read_instance
from support import FILES, HOSTILE, ROOT, single_depot

DEPOTS = pd.DataFrame({"id": [0], "capacity": [50], "opening_cost": [10]})
CUSTOMERS = pd.DataFrame({"demand": [5, 7]}, index=[1, 2])
COSTS = np.array([[0, 12.9, 19.1], [12.8, 0, 13.1], [20, 13.2, 0]])


def test_the_top_package_has_the_everyday_names_and_imports_nothing_heavy(tmp_path):
    code = "import sys, lrpbench; print(lrpbench.__version__, 'numpy' in sys.modules)"
    said = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert said == [
        tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"],
        "False",
    ]
    assert all(getattr(lrpbench, name) for name in lrpbench.__all__)
    assert not hasattr(lrpbench, "nothing")


@pytest.mark.parametrize(
    "matrix",
    [COSTS, COSTS.tolist(), pd.DataFrame(COSTS).iloc[::-1], pd.read_csv(FILES / "matrix-long.csv")],
)
def test_frames_make_the_same_instance_as_files(matrix):
    expected = read_instance(
        FILES / "sites3.csv", matrix=FILES / "matrix-bare.csv", vehicle_capacity=9
    )
    assert (
        lrpbench.instance_from_frames(DEPOTS, CUSTOMERS, matrix, name="sites3", vehicle_capacity=9)
        == expected
    )


def test_frames_are_read_and_faulted_as_tables_are():
    frames = pd.read_csv(FILES / "depots.csv"), pd.read_csv(FILES / "clients.csv")
    assert lrpbench.instance_from_frames(*frames, name="clients") == read_instance(
        FILES / "clients.csv", depots=FILES / "depots.csv"
    )
    gap = np.where(COSTS == 13.1, np.nan, COSTS)
    assert lrpbench.instance_from_frames(DEPOTS, CUSTOMERS, gap).matrix[1, 2] == math.inf
    for arguments, words in (
        (
            (DEPOTS, CUSTOMERS.assign(demand=[5, None]), COSTS),
            "'customers', row 3.*demand is empty",
        ),
        ((DEPOTS, CUSTOMERS, COSTS[:2, :2]), "2 rows, but there are 3"),
        ((DEPOTS, CUSTOMERS, "far"), "a square of numbers"),
        (([], CUSTOMERS), "must be a DataFrame"),
    ):
        with pytest.raises(InputError, match=words):
            lrpbench.instance_from_frames(*arguments)


def test_a_result_stands_for_its_solution(tmp_path):
    instance = single_depot()
    result = lrpbench.solve(instance, "dp")
    assert (
        lrpbench.check(instance, result).cost
        == lrpbench.solve(instance, "dp", start=result).cost
        == 16
    )
    lrpbench.write_plan(instance, result, tmp_path / "p.csv")
    lrpbench.plot_solution(instance, result, tmp_path / "m.svg")
    assert result.to_frame().to_numpy().tolist() == [
        [1, "D", k, c] for k, c in enumerate(result.routes[0].customers, 1)
    ]
    with pytest.raises(InputError, match="no solution; its status is infeasible"):
        lrpbench.check(instance, Result("line", "dp", "infeasible"))


def test_large_objects_show_briefly_and_names_stay_text():
    instance = generate(5, 2000)
    solution = Solution([Route(HOSTILE, [c.id for c in instance.customers])] * 99, 5)
    result = Result(HOSTILE, "m", "feasible", solution, trace=[(1, 5)] * 999)
    shown = instance, solution, solution.routes[0], result, lrpbench.check(instance, solution)
    assert all(len(repr(thing)) < 200 for thing in shown)
    html = result._repr_html_()
    assert "<td>feasible</td>" in html and "<i>" not in html and len(html) < 9000


def test_ctrl_c_stops_the_callers_loop_only_on_request():
    def press(*_):
        if not pressed:
            pressed.append(True)
            os.kill(os.getpid(), signal.SIGINT)

    pressed = []
    options = {"iterations": 10**9, "on_improvement": press, "progress": True}
    assert lrpbench.solve("uniform-5x30", **options).interrupted
    pressed.clear()
    with pytest.raises(KeyboardInterrupt) as stop:
        lrpbench.solve("uniform-5x30", **options, raise_on_interrupt=True)
    assert stop.value.result.status == "feasible"


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path, monkeypatch):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    folder = shutil.copytree(ROOT / "docs" / "examples", tmp_path / "examples")
    notebook = nbformat.read(folder / "notebook.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    outputs = str([cell.get("outputs") for cell in notebook.cells])
    assert all(
        words in outputs for words in ("<td>feasible</td>", "'optimal'", "found at", "7/7 runs")
    )
    assert (folder / "map.html").exists()
