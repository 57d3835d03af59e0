"""A method's version, and the compiled cache, change with what it can run and with nothing else."""

import pytest
from test_architecture import SOURCES, imported

from lrpbench.benchmark.methods import BUILTIN
from lrpbench.runtime import sources
from support import ROOT

EXACT = {name for name, method in BUILTIN.items() if method.exact}


def test_every_import_is_followed():
    for path in SOURCES:
        parts = path.relative_to(ROOT).with_suffix("").parts
        module = ".".join(("lrpbench", *parts)).removesuffix(".__init__")
        found = set(sources._imports(module))
        for names in imported(path):
            place = ROOT.joinpath(*names)
            is_module = place.is_dir() or place.with_suffix(".py").exists()
            assert ".".join(("lrpbench", *(names if is_module else names[:-1]))) in found


@pytest.mark.parametrize(
    ("edited", "changed"),
    [
        ("instances.formats.tables.vocabulary", set()),
        ("benchmark.reports.wide", set()),
        ("instances.values.distances", set(BUILTIN)),
        ("instances.checker.schedule", set(BUILTIN)),
        ("runtime.problem_data.loads", set(BUILTIN)),
        ("heuristics.classic.ant", {"aco", "aco-ils-classic"}),
        ("heuristics.tuned.constants", {"aco-ils", *EXACT}),
        ("models.branch_price.constants", {"branch-price", "exact"}),
        ("models.dynamic_programming", {"dp", "exact"}),
    ],
)
def test_an_edit_changes_the_versions_of_the_methods_that_run_it(edited, changed, monkeypatch):
    before, text = {name: method.version() for name, method in BUILTIN.items()}, sources._source
    monkeypatch.setattr(sources, "_source", lambda m: text(m) + b"#" * (m == f"lrpbench.{edited}"))
    assert {name for name, old in before.items() if BUILTIN[name].version() != old} == changed
