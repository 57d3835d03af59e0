"""The compile cache, on a toy package of two files."""

import os
import subprocess
import sys

import pytest

IMPORTS = "from lrpbench.runtime.kernels.compiled import entry, kernel\n"


@pytest.fixture
def call(tmp_path):
    package = tmp_path / "lrpbench" / "toy"
    package.mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "outer.py").write_text(
        f"{IMPORTS}from .inner import value\n@entry\ndef outer(): return value()"
    )

    def run(value, **variables):
        (package / "inner.py").write_text(f"{IMPORTS}@kernel\ndef value(): return {value}")
        code = "import logging; logging.basicConfig()\n"
        code += "logging.getLogger('lrpbench').setLevel('INFO')\n"
        code += "from lrpbench.toy.outer import outer; print(outer())"
        variables = (
            {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
            | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONPATH": str(tmp_path)}
            | variables
        )
        done = subprocess.run(
            [sys.executable, "-B", "-c", code],
            env=variables,
            capture_output=True,
            text=True,
            check=True,
        )
        return int(done.stdout), "Compiling" in done.stderr

    return run


def test_an_edit_to_a_callee_in_another_file_recompiles(call, tmp_path):
    assert [call(1), call(1), call(2)] == [(1, True), (1, False), (2, True)]
    assert not list((tmp_path / "lrpbench").rglob("*.nb?")), "the install must not be written to"


@pytest.mark.slow
def test_without_a_usable_home_the_cache_goes_elsewhere(call, tmp_path):
    (tmp_path / "file").touch()
    elsewhere = {"XDG_CACHE_HOME": str(tmp_path / "file"), "TMPDIR": str(tmp_path)}
    assert [call(1, **elsewhere), call(1, **elsewhere)] == [(1, True), (1, False)]


def test_nothing_is_compiled_on_the_clock():
    code = """
from numba.core.dispatcher import Dispatcher
from lrpbench.benchmark import solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import Vehicle, generate
from lrpbench.runtime.problem_data.data import ProblemData
for method in ("aco", "aco-ils-classic", "dp", "aco-ils", "branch-cut"):
    BUILTIN[method].warm_up(generate(2, 3))
    usual, Dispatcher.compile = Dispatcher.compile, None
    for name in ("asymmetric-3x9", "fleet-3x12", "exact-fit-5x14", "small-10x15"):
        result = solve(name, method, iterations=30)
        assert result.solution, (method, name, result.message)
    if method == "aco-ils":
        assert solve(generate(2, 90), iterations=30).solution
        assert solve(generate(2, 20, vehicle=Vehicle(1000)), iterations=900).solution
    Dispatcher.compile = usual
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_on_an_untested_numba_the_stock_compiler_runs(call, tmp_path):
    later = "import numba, numba.core.codegen\nnumba.__version__ = '0.99.0'\n"
    # Our own compiler would not even import without this.
    (tmp_path / "sitecustomize.py").write_text(f"{later}del numba.core.codegen.JITCodeLibrary\n")
    assert call(7) == (7, True)
