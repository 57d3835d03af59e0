"""Runs the main commands on the oldest and on the newest versions that lrpbench claims to support.

The oldest are the floors in pyproject.toml, on the oldest Python. The newest are the latest
releases, on the newest Python on the path that has them all. `make versions` runs this file.
"""

import json
import shlex
import shutil
import subprocess
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

ROOT = Path(__file__).parent.parent
BUILD = ROOT / "build" / "versions"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = ("cluster", "peers", "tune")
FLEET = "--vehicle-capacity 60 --vehicle-cost 25"
PLANS = (
    "--out p.xlsx --out p.csv --out p.geojson --out p.json --plot p.html --plot p.png --plot p.pdf"
)
# Each command, and what it must print. The costs are the shipped instances' optima.
COMMANDS = [
    ("--help", "Commands"),
    ("list", "branch-price"),
    ("list aco-ils", "evaporation"),
    ("generate --customers 9 --out made.xlsx", ""),
    ("convert made.xlsx made.csv", ""),
    ("solve made.csv --method dp --seed 1 --seed 2", "optimal"),
    ("solve western.csv --method dp", "Bogotá"),
    (f"solve depots.csv shops.csv --matrix distances.csv {FLEET} --iterations 99 {PLANS}", "North"),
    (f"check shops.csv p.json --depots depots.csv --matrix distances.csv {FLEET}", "OK"),
    ("solve fleet-3x12 --iterations 500", "942.49"),
    ("solve fleet-3x12 --method aco-ils-classic", "feasible"),
    ("solve fleet-3x12 --method two-stage --iterations 50", "feasible"),
    ("solve small-10x15 --method branch-cut", "cost      9932.79"),
    ("solve uniform-5x30 --method branch-price --set warm_start=off", "(optimum; gap 0.00 %)"),
    *(
        (f"solve fleet-3x12 --method milp-tight --solver {solver}", "optimal")
        for solver in ("cbc", "highs", "scip")
    ),
    ("solve decimal-2x4 --method milp --out model.lp --out m.json", "cost      96.44"),
    ("bench campaign.toml --jobs 2 --out runs --strict", "first fit"),
    *((f"report runs --out report.{kind}", "") for kind in ("md", "tex", "csv", "xlsx", "html")),
    ("report runs --layout wide --plots plots", "aco-ils"),
    ("report runs --control aco-ils --columns gap,cpu --tables-only --format latex", "caption"),
    ("archive runs --out paper.zip", ""),
    ("verify paper.zip", "OK"),
    ("tune tiny-3x5 --method aco --param q0=0.1:0.9 --trials 12 --test decimal-2x4", "q0 ="),
    ("regress runs --save-baseline baseline.csv", ""),
    ("regress runs --baseline baseline.csv --significance 0.2", "passed"),
    ("bench tiny-3x5 --methods lifted:solve,milp --time-limit 60 --strict", "claimed optimal"),
    ("solve uniform-5x20 --problem prizes --method collect:solve", "checked   served"),
    ("experiment factorial tiny-3x5 --factor q0=0.1,0.9 --out factorial", "q0"),
]
# What no single command can set up.
SCRIPTS = {
    "the range of tested releases in instances/kernels/releases.py": """
from lrpbench.runtime.kernels.releases import is_tested
assert is_tested()
""",
    "a cluster": """
from distributed import LocalCluster
from lrpbench.benchmark import Campaign, run_campaign
with LocalCluster(n_workers=1, processes=False, host="127.0.0.1", protocol="tcp",
                  dashboard_address="127.0.0.1:0") as cluster:
    results = run_campaign(Campaign("tiny-3x5", "dp"), scheduler=cluster.scheduler_address)
assert list(results["status"]) == ["optimal"]
""",
    "a download": """
import http.server, threading
from lrpbench.instances import InputError, fetch
server = http.server.HTTPServer(("127.0.0.1", 0), http.server.SimpleHTTPRequestHandler)
threading.Thread(target=server.serve_forever, daemon=True).start()
try:
    fetch("akca", f"http://127.0.0.1:{server.server_port}")
except InputError as error:
    assert "404" in str(error), error
""",
    "a MIP in HiGHS": """
import numpy as np
from lrpbench.runtime.run import Run
from lrpbench.models.solvers.linear_program import LinearProgram
program = LinearProgram(np.ones(2), np.zeros(2), np.ones(2))
program.add_dense_rows(np.ones((1, 2)), np.array([1.5]), np.array([9.0]))
assert program.solve_integer(9.0, 100, Run())[0] == 2
""",
}


def uv(*words):
    command = [sys.executable, "-m", "uv", "--quiet", *map(str, words)]
    return subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True).stdout


def install(folder, python, resolution):
    uv("venv", "--python", python, folder / "venv")
    extras = [f"--extra={extra}" for extra in EXTRAS]
    into = ["pip", "install", "--python", folder / "venv"]
    uv(*into, "--no-build", "--resolution", resolution, "-r", "pyproject.toml", *extras)
    uv(*into, "--no-deps", *BUILD.glob("*.whl"))
    listed = json.loads(uv("pip", "list", "--python", folder / "venv", "--format", "json"))
    return {canonicalize_name(package["name"]): package["version"] for package in listed}


def floors(python):
    extras = (line for extra in EXTRAS for line in PROJECT["optional-dependencies"][extra])
    for need in map(Requirement, (*PROJECT["dependencies"], *extras)):
        if not need.marker or need.marker.evaluate({"python_version": python}):
            (floor,) = (part.version for part in need.specifier if part.operator == ">=")
            yield canonicalize_name(need.name), floor


def oldest():
    python, folder = PROJECT["requires-python"].removeprefix(">="), BUILD / "oldest"
    installed = install(folder, python, "lowest-direct")
    untested = [
        f"{name} {floor} cannot be installed with the others; {installed[name]} was tested"
        for name, floor in floors(python)
        if Version(floor) != Version(installed[name])
    ]
    return _summary("oldest", python, installed, [*untested, *failures(folder)])


def newest():
    found = json.loads(uv("python", "list", "--only-installed", "--output-format", "json"))
    folder = BUILD / "newest"
    for python in sorted(found, key=lambda python: Version(python["version"]), reverse=True):
        try:
            installed = install(folder, python["path"], "highest")
        except subprocess.CalledProcessError:
            print(f"Python {python['version']} lacks some dependency, and is passed over.")
            shutil.rmtree(folder, ignore_errors=True)
        else:
            return _summary("newest", python["version"], installed, list(failures(folder)))
    return False


def _summary(end, python, installed, faults):
    versions = ", ".join(f"{name} {installed[name]}" for name, _ in floors(python))
    verdict = f"{len(faults)} FAILED" if faults else "all passed"
    print(f"{end}: Python {python}, {versions}", *faults, f"{end}: {verdict}\n", sep="\n")
    return not faults


def failures(folder):
    work, programs = (
        shutil.copytree(ROOT / "docs" / "examples", folder / "work"),
        folder / "venv/bin",
    )
    table = (
        "type,id,x,y,demand\ndepot,Bogotá,0,0,\ncustomer,Medellín,1,1,2\ncustomer,Cúcuta,2,1,2\n"
    )
    (work / "western.csv").write_text(table, "cp1252")
    runs = [(line, [programs / "lrpbench", *shlex.split(line)], text) for line, text in COMMANDS]
    runs += [(name, [programs / "python", "-c", code], "") for name, code in SCRIPTS.items()]
    for name, command, expected in runs:
        ended = subprocess.run(command, cwd=work, capture_output=True, text=True, check=False)
        if ended.returncode or expected not in ended.stdout or "Warning" in ended.stderr:
            yield f"FAILED: {name}\n{(ended.stdout + ended.stderr)[-400:]}"


def main():
    shutil.rmtree(BUILD, ignore_errors=True)
    uv("build", "--out-dir", BUILD)
    with ThreadPoolExecutor() as threads:
        return all(list(threads.map(lambda end: end(), (oldest, newest))))


if __name__ == "__main__":
    sys.exit(not main())
