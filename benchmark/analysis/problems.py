"""Keeps apart the runs of one store that were made under different problems."""

from collections.abc import Iterator, Sequence

import pandas as pd

from ...instances import InputError
from ...instances.display import listed
from ..campaigns.store import Row
from ..judging import Judge

STANDARD = "the standard problem"


def runs_under(judge: Judge, runs: Sequence[Row]) -> list[Row]:
    if own := [run for run in runs if run["problem_version"] == judge.version]:
        return own
    names = dict.fromkeys(run["problem"] or STANDARD for run in runs)
    if judge.name in names:
        raise InputError(
            f"the source of the problem {judge.name} has changed since these runs. Make them again "
            "with `bench`, or leave out --problem to take their costs as stored"
        )
    raise InputError(f"no run is under the problem {judge.name}; they are under {listed(names)}")


def not_checked_again(name: str) -> str:
    return (
        f"the costs under the problem {name} are taken as stored, and were not checked again; "
        f"--problem {name} does that"
    )


def problem_names(results: pd.DataFrame) -> pd.Series:
    """Empty for the standard one. A problem that has several versions has each in its name."""
    names, versions = results["problem"], results["problem_version"]
    several = versions.groupby(names).transform("nunique") > 1
    return names.mask(several, names + " " + versions.str[:6])


def told_apart(results: pd.DataFrame) -> pd.DataFrame:
    """Where there are several problems, each has its own instances and sets."""
    names = problem_names(results)
    if names.nunique() < 2:
        return results
    suffix = (" [" + names + "]").where(names != "", "")
    return results.assign(instance=results["instance"] + suffix, set=results["set"] + suffix)


def by_problem(rows: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Of runs or of their summary. Each part has its problem's name, unless it is the only one."""
    names = problem_names(rows)
    for name, own in rows.groupby(names, sort=False):
        yield (name or STANDARD) if names.nunique() > 1 else "", own


def plain_names(results: pd.DataFrame) -> list[str]:
    """Of the instances, without what `told_apart` has added."""
    rows = results[["instance", "problem", "problem_version"]].itertuples(index=False, name=None)
    return [n.removesuffix(f" [{p}]").removesuffix(f" [{p} {v[:6]}]") for n, p, v in rows]
