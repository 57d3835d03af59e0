"""Which run a baseline's row stands for, and why it may stand for none."""

from collections.abc import Sequence

from ...instances.catalog.references import matching
from ...instances.display import listed
from ...instances.errors import brief
from .baseline import GatedRun


def named_as(current: list[GatedRun], expected: list[GatedRun]) -> list[GatedRun]:
    """A typed baseline may give an instance by its file's name, and a function has two names."""
    typed = dict.fromkeys(run.instance for run in expected if not run.fingerprint)
    names, methods = matching(typed, {run.instance for run in current}), _aliases(current, expected)
    return [
        run._replace(
            instance=names.get(run.instance, run.instance),
            method=methods.get(run.method, run.method),
        )
        for run in expected
    ]


def missing(wanted: GatedRun, current: Sequence[GatedRun]) -> str:
    own = [run for run in current if run.method == wanted.method]
    if not own:
        there = listed(map(brief, dict.fromkeys(run.method for run in current)))
        return f"missing (no run has this method's label; they have {there})"
    same = [run for run in own if wanted.fingerprint and run.fingerprint == wanted.fingerprint]
    named = [run for run in own if run.instance == wanted.instance]
    if not (same or named):
        there = listed(map(brief, dict.fromkeys(run.instance for run in own)))
        return f"missing (no run is on this instance; they are on {there})"
    if not same and wanted.fingerprint and all(run.fingerprint for run in named):
        return "missing (the instance's data have changed)"
    return f"missing (the runs have the seeds {listed(str(run.seed) for run in same or named)})"


def _aliases(current: list[GatedRun], expected: list[GatedRun]) -> dict[str, str]:
    """The command line labels a function `mysa:solve`, and Python labels it `solve`."""
    old, new = ({run.method: run.function for run in runs} for runs in (expected, current))
    pairs = [
        (before, after)
        for before in old.keys() - new.keys()
        for after in new.keys() - old.keys()
        if _names(before, after, new[after]) or _names(after, before, old[before])
    ]
    unique = (p for p in pairs if sum(p[0] == q[0] or p[1] == q[1] for q in pairs) == 1)
    return dict(unique)


def _names(spec: str, label: str, function: str) -> bool:
    """`function` is the whole name behind the label, if that is known."""

    def package(name: str) -> str:  # it may hand on a function of any of its modules
        return name.partition(":")[0].partition(".")[0]

    same_name = ":" in spec and spec.partition(":")[2].rpartition(".")[2] == label
    return same_name and (not function or package(function) == package(spec))
