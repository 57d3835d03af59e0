"""Runs summed up per instance and per set. A failed run enters no mean but the primal integral."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...instances.catalog.known_costs import reaches
from .contradictions import SAME
from .problems import by_problem

FAILED = ("error", "no-solution")
_WARM, _WARM_SETTING = "started from aco-ils", '"warm_start": true'
_AVERAGED = ["best", "mean", "best_gap", "gap", "gap_spread", "seconds", "seconds_to_best"]


def warm_starts(results: pd.DataFrame) -> list[str]:
    """The heuristic that gave each run its first solution, if any. A resumed run had it earlier."""
    return [
        "aco-ils"
        if _WARM in message or ("resumed" in message and _WARM_SETTING in settings)
        else ""
        for message, settings in zip(results["message"], results["settings"], strict=True)
    ]


def per_instance(results: pd.DataFrame) -> pd.DataFrame:
    failed, solved = results["status"].isin(FAILED), results["cost"].notna()
    # A published cost is rounded.
    printed = results["reference"].where(results["reference_kind"] == "published")
    hit = (results["cost"] <= results["reference"] * (1 + SAME)) | pd.Series(
        [k == k and reaches(c, k) for c, k in zip(results["cost"], printed, strict=True)],
        results.index,
    )
    runs = results.assign(
        failed=failed,
        hit=hit,
        seconds=results["seconds"].mask(failed),
        cpu_seconds=results["cpu_seconds"].mask(failed),
        solved=solved,
        warm_start=warm_starts(results),
        late=results["overrun_seconds"] > 0,
    )
    summary = runs.groupby(["instance", "method"], sort=False).agg(
        set=("set", "first"),
        status=("status", _statuses),
        runs=("seed", "size"),
        failed=("failed", "sum"),
        solved=("solved", "sum"),
        best=("cost", "min"),
        mean=("cost", "mean"),
        spread=("cost", "std"),
        reference=("reference", "first"),
        reference_kind=("reference_kind", "first"),
        best_gap=("gap_percent", "min"),
        gap=("gap_percent", "mean"),
        gap_spread=("gap_percent", "std"),
        bound=("bound", "max"),
        bound_gap=("bound_gap_percent", "mean"),
        hits=("hit", "sum"),
        seconds=("seconds", "mean"),
        seconds_to_best=("seconds_to_best", "mean"),
        below_best_known=("below_best_known", "sum"),
        overran=("late", "sum"),
        cpu_seconds=("cpu_seconds", "mean"),
        primal_integral=("primal_integral", "mean"),
        claimed_bound=("claimed_bound", "max"),
        claimed_status=("claimed_status", lambda claims: _statuses(claims[claims != ""])),
        best_known=("best_known", "first"),
        warm_start=("warm_start", "max"),
        problem=("problem", "first"),
        problem_version=("problem_version", "first"),
    )
    return summary.reset_index()


def solvable(rows: pd.DataFrame) -> pd.DataFrame:
    """Of runs or of their summary. Where there is no solution, it is no failure to find none."""
    infeasible = rows.loc[rows["status"].str.contains("infeasible"), "instance"]
    return rows[~rows["instance"].isin(infeasible)]


def performance_profiles(summary: pd.DataFrame) -> pd.DataFrame:
    """The share of all instances on which a method's mean is within a gap of the best method's.

    A failed run, or an instance that was not run, is an infinite gap (Dolan and Moré, 2002).
    """
    rows = solvable(summary)
    costs = rows["mean"].where(rows["failed"] == 0)
    lowest = costs.groupby(rows["instance"]).transform("min")
    behind = (100 * (costs / lowest - 1)).mask(costs == lowest, 0).round(6).fillna(np.inf)
    end = max(0.1, 1.05 * max(behind[behind < np.inf], default=0))
    count = rows["instance"].nunique()
    points = []
    for method, own in behind.groupby(rows["method"], sort=False):
        gaps = np.unique(np.r_[0, own[own < np.inf], end])
        shares = np.searchsorted(np.sort(own), gaps, side="right") / count
        points += [(method, *point) for point in zip(gaps, shares, strict=True)]
    return pd.DataFrame(points, columns=["method", "gap_percent", "share"])


def per_set(summary: pd.DataFrame, figures: Sequence[str] = ()) -> pd.DataFrame:
    """`figures` are further columns of the summary to take the means of."""
    groups = list(summary.groupby("set", sort=False))
    for problem, own in by_problem(summary):
        name = f"(all under {problem})" if problem else "(all)"
        groups += [(name, own)] if own["set"].nunique() > 1 else []
    return pd.DataFrame([row for name, group in groups for row in _set_rows(name, group, figures)])


def _set_rows(name: str, summary: pd.DataFrame, figures: Sequence[str]) -> Iterator[dict[str, Any]]:
    """A method's means are over its own `instances`, which may be fewer than the set has."""
    for method, own in summary.groupby("method", sort=False):
        solved = own.dropna(subset="gap")
        yield {
            "set": name,
            "method": method,
            "instances": len(solved),
            "of": summary["instance"].nunique(),
            "reference_kind": "+".join(sorted(set(solved["reference_kind"]))),
            **solved[_AVERAGED].mean(),
            **solved[["hits", "solved"]].sum(),
            **own[["failed", "below_best_known", "overran"]].sum(),
            "cpu_seconds": solved["cpu_seconds"].mean(),
            "primal_integral": own["primal_integral"].mean(),
            "warm_start": own["warm_start"].max(),
            **own[list(figures)].mean(skipna=False),
        }


def _statuses(statuses: pd.Series) -> str:
    return "/".join(sorted(set(statuses)))
