import ast
import importlib

import pytest

from support import ROOT

MAY_IMPORT = {
    "instances": set(),
    "models": {"instances"},
    "heuristics": {"instances"},
    "benchmark": {"instances", "models", "heuristics"},
}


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


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_run_one_way(package):
    for path in (ROOT / package).rglob("*.py"):
        assert {names[0] for names in imported(path)} <= {package, *MAY_IMPORT[package]}, path


def test_the_checker_shares_no_arithmetic_with_the_solvers():
    modules = {names[1] for names in imported(ROOT / "instances" / "checker.py")}
    assert modules == {"instance", "solution", "validation"}


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_every_public_name_exists(package):
    module = importlib.import_module(f"lrpbench.{package}")
    assert all(callable(getattr(module, name)) for name in module.__all__)
