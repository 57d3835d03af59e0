"""Which run a baseline's row stands for, and why it may stand for none."""

from collections import defaultdict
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


def under_problems(current: list[GatedRun], expected: list[GatedRun]) -> list[list[GatedRun]]:
    """Both, with a problem as part of its runs' labels, so that no others match them."""
    problems = {run.problem for run in current}
    typed = problems.pop() if len(problems) == 1 else ""
    expected = [run._replace(problem=typed) if run.problem is None else run for run in expected]
    return [
        [r._replace(method=f"{r.method} under {r.problem}") if r.problem else r for r in runs]
        for runs in (current, expected)
    ]


def on_all_seeds(current: list[GatedRun], expected: list[GatedRun]) -> list[GatedRun]:
    """A run that no seed could change stands for each seed that the baseline has."""
    seeds, made = defaultdict[object, list[int]](list), {run[:3] for run in current}
    for run in expected:
        seeds[run[:2]] += [run.seed] if run[:3] not in made else []
    lone = {run[:2]: run for run in current if run.seedless}
    return current + [run._replace(seed=seed) for key, run in lone.items() for seed in seeds[key]]


def missing(wanted: GatedRun, current: Sequence[GatedRun]) -> str:
    own = [run for run in current if run.method == wanted.method]
    if not own and wanted.problem and wanted.problem not in {run.problem for run in current}:
        return "missing (no run is under this problem, or its source has changed)"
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
