import ast
import importlib
import re
import tomllib
from collections import Counter

import pytest

from support import ROOT

PACKAGES = ("instances", "runtime", "models", "heuristics", "benchmark")
# In each folder, a part may import only from the lines above its own, and from itself.
LAYERS = {
    "": ["instances", "runtime", "models heuristics", "benchmark"],
    "instances": [
        "errors display user_code",
        "questions",
        "values",
        "fields",
        "days fingerprint limits sites vehicles",
        "plants",
        "instance solution typical_days",
        "checker scenario",
        "user_problem",
        "plan",
        "formats",
        "catalog",
    ],
    "instances/formats": [
        "files text json_values",
        "native",
        "tables",
        "literature options_file plan_file",
        "plan_reading reading",
        "instance_file solution_file",
    ],
    "runtime": [
        "run parameters sources",
        "preparing checkpoint_file",
        "kernels problem_data processes",
    ],
    "models": [
        "bounds counting held_karp loads parameters solvers",
        "incumbent scaling",
        "proof",
        "depot_indexed dynamic_programming two_echelon",
        "milp branch_cut branch_price",
        "handing_over trip_price",
    ],
    "models/branch_price": [
        "constants routes",
        "problem",
        "pricing simplex",
        "master",
        "cuts certifying",
        "node",
        "checkpoints columns",
        "exact_cover tree",
        "warm_up",
        "branch_and_price",
    ],
    "models/trip_price": [
        "trips rows",
        "chaining master",
        "pricing",
        "branching",
        "bounding",
        "search",
    ],
    "heuristics": [
        "random_numbers giant_tour within_limits roads vehicle_choice",
        "completion packing",
        "repair",
        "classic tuned two_stage",
        "two_echelon",
    ],
    "heuristics/tuned": [
        "constants parameters",
        "budget geometry numbering",
        "colonies ils",
        "evolution long_routes",
        "hybrid kernel_groups",
        "exploring exploiting",
        "aco_ils",
    ],
    "benchmark/methods": [
        "method rounding supplying",
        "choice compiling network starting",
        "echelons standing_in",
        "builtin",
    ],
    "benchmark": [
        "certificates dask_cluster interrupts seeding",
        "judging",
        "methods",
        "checkpoints user_methods starts progress",
        "solving keeping",
        "campaigns formulation",
        "analysis studies",
        "gate reports benchmarking",
        "archives experiments tuning",
        "cli",
    ],
}
SOURCES = [path for package in PACKAGES for path in (ROOT / package).rglob("*.py")]


def imported(path):
    """The project's modules that a file imports, as paths of names."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = (
                *package[: len(package) - node.level + 1],
                *filter(None, (node.module or "").split(".")),
            )
            yield from ((*base, alias.name) for alias in node.names)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            names = [getattr(node, "module", ""), *(alias.name for alias in node.names)]
            assert not any(name.startswith("lrpbench") for name in names), (
                f"{path}: import relatively"
            )


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_one_way(folder):
    rank = {part: k for k, line in enumerate(LAYERS[folder]) for part in line.split()}
    inside = tuple(filter(None, folder.split("/")))
    for path in SOURCES:
        if path.is_relative_to(ROOT / folder) and path != ROOT / folder / "__init__.py":
            own = path.relative_to(ROOT / folder).with_suffix("").parts[0]
            used = {
                names[len(inside)] for names in imported(path) if names[: len(inside)] == inside
            }
            # The other names are a package's public ones, which `__init__.py` gathers.
            assert all(rank[part] < rank[own] for part in used & set(rank) - {own}), path
            assert own in rank, path


def test_no_two_classes_share_a_name():
    nodes = (node for path in SOURCES for node in ast.walk(ast.parse(path.read_text())))
    names = Counter(node.name for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, times in names.items() if times > 1] == []


def test_no_kernel_takes_an_untyped_value():
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text())):
            decorators = {ast.unparse(d) for d in getattr(node, "decorator_list", ())}
            if decorators & {"entry", "kernel", "inline"}:
                assert not re.search(r"\bAny\b", ast.unparse(node)), (path, node.name)


def test_every_folder_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert set(listed) - {"lrpbench"} == {
        ".".join(("lrpbench", *p.parent.relative_to(ROOT).parts)) for p in SOURCES
    }


def test_the_checker_shares_no_arithmetic_with_the_solvers():
    files = (ROOT / "instances" / "checker").glob("*.py")
    modules = {names[1] for file in files for names in imported(file)} - {"checker"}
    parts = {"instance", "limits", "plants", "sites", "solution", "vehicles"}
    assert modules == {"fields", "values", *parts}


@pytest.mark.parametrize("package", ["instances", "benchmark"])
def test_every_public_name_exists(package):
    module = importlib.import_module(f"lrpbench.{package}")
    assert all(callable(getattr(module, name)) for name in module.__all__)
