"""Runs summed up per instance and per set. A failed run is counted, and enters no mean."""

from typing import Any

import pandas as pd

from .contradictions import SAME

FAILED = ("error", "no-solution")


def per_instance(results: pd.DataFrame) -> pd.DataFrame:
    failed, solved = results["status"].isin(FAILED), results["cost"].notna()
    # A published cost may be rounded to two decimals.
    rounding = 0.005 * (results["reference_kind"] == "published")
    hit = results["cost"] <= results["reference"] * (1 + SAME) + rounding
    runs = results.assign(
        failed=failed, hit=hit, seconds=results["seconds"].mask(failed), solved=solved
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
    )
    return summary.reset_index()


def common_instances(summary: pd.DataFrame) -> pd.DataFrame:
    """The rows of those instances on which every method has a gap."""
    methods = summary["gap"].notna().groupby(summary["instance"]).transform("sum")
    return summary[methods == summary["method"].nunique()]


def per_set(summary: pd.DataFrame) -> pd.DataFrame:
    groups = list(summary.groupby("set", sort=False))
    groups += [("(all)", summary)] if len(groups) > 1 else []
    return pd.DataFrame([row for name, group in groups for row in _set_rows(name, group)])


def _set_rows(name: str, summary: pd.DataFrame) -> list[dict[str, Any]]:
    common, rows = common_instances(summary), []
    for method, own in summary.groupby("method", sort=False):
        shared = common[common["method"] == method]
        means = shared[
            ["best", "mean", "best_gap", "gap", "gap_spread", "seconds", "seconds_to_best"]
        ].mean()
        rows.append(
            {
                "set": name,
                "method": method,
                "instances": len(shared),
                "of": summary["instance"].nunique(),
            }
            | {"reference_kind": "+".join(sorted(set(shared["reference_kind"])))}
            | means.to_dict()
            | {
                "hits": shared["hits"].sum(),
                "solved": shared["solved"].sum(),
                "failed": own["failed"].sum(),
            }
        )
    return rows


def _statuses(statuses: pd.Series) -> str:
    return "/".join(sorted(set(statuses)))
