"""Methods side by side, as papers compare them: a figure for each instance and method."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ...instances import InputError
from ...instances.catalog.known_costs import reaches
from ...instances.errors import brief
from .figures import with_figures
from .results import gap_percent
from .summaries import per_instance

REPORTED = " (reported)"
_ONLY_OF_RUNS = ["status", "spread", "bound", "claimed_bound", "claimed_status"]
_ONLY_OF_RUNS += ["cpu_seconds", "primal_integral", "warm_start"]


@dataclass(frozen=True)
class SideBySide:
    """`instances` is in natural order, and `figures` has the same index for each method."""

    instances: pd.DataFrame
    figures: dict[str, pd.DataFrame]

    @property
    def warm_starts(self) -> dict[str, str]:
        """Of the methods that had one on some instance."""
        named = ((method, own["warm_start"].dropna()) for method, own in self.figures.items())
        return {method: starts.max() for method, starts in named if starts.any()}


def chosen_runs(results: pd.DataFrame, methods: Sequence[str]) -> pd.DataFrame:
    """In that order. A label whose runs differ in code or limits means those last asked for."""
    parts = []
    for name in dict.fromkeys(methods):
        own = results[results["method"] == name]
        if own.empty:
            own = results[(results["label"] == name) & results["latest"]].assign(method=name)
        if own.empty:
            known = ", ".join(results["method"].unique())
            raise InputError(f"the results hold no method {brief(name)}; they hold: {known}")
        parts.append(own)
    order = {name: k for k, name in enumerate(results["instance"].unique())}
    return pd.concat(parts).sort_values(
        "instance", key=lambda names: names.map(order), kind="stable", ignore_index=True
    )


def side_by_side(
    results: pd.DataFrame, literature: pd.DataFrame | None = None, order: Sequence[str] = ()
) -> SideBySide:
    instances, figures = _instances(results), {}
    for method, rows in with_figures(per_instance(results), results).groupby("method", sort=False):
        figures[method] = _figures(rows.assign(proven=rows["status"] == "optimal"), instances)
    for method, rows in literature.groupby("method", sort=False) if literature is not None else ():
        figures[method + REPORTED] = _figures(rows, instances).assign(reported=True)
    costs = pd.DataFrame({method: own["best"] for method, own in figures.items()})
    for own in figures.values():
        own["lowest"] = _reaching(own["best"], costs.min(axis=1))
    places = {name: k for k, name in enumerate(order)}
    names = sorted(figures, key=lambda name: places.get(name.removesuffix(REPORTED), len(places)))
    return SideBySide(instances, {name: figures[name] for name in names})


def natural(name: str) -> list[tuple[int, str]]:
    """A key under which coord20 comes before coord100."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(p.lstrip("0")), p.lstrip("0")) if k % 2 else (0, p) for k, p in enumerate(parts)]


def _instances(results: pd.DataFrame) -> pd.DataFrame:
    columns = ["set", "customers", "depots", "reference", "reference_kind", "best_known"]
    frame = results.groupby("instance")[columns].first()
    proven = frame["reference_kind"] == "optimum"
    frame["known"] = proven | frame["best_known"].notna()
    frame["best_known"] = frame["best_known"].mask(proven).fillna(frame["reference"])
    sets = {name: k for k, name in enumerate(results["set"].unique())}
    names = sorted(frame.index, key=lambda name: (sets[frame["set"][name]], natural(name)))
    return frame.assign(proven=proven).loc[names]


def _figures(rows: pd.DataFrame, instances: pd.DataFrame) -> pd.DataFrame:
    own = rows.set_index("instance").reindex(instances.index)
    for mark in ("proven", "failed", "overran", "below_best_known", "reported"):
        own[mark] = own[mark].astype(float) > 0 if mark in own else False
    own = own.reindex(columns=own.columns.union(_ONLY_OF_RUNS, sort=False))
    own["bound_claimed"] = own["bound"].isna() & own["claimed_bound"].notna()
    own["bound"] = own["bound"].fillna(own["claimed_bound"])
    own["best_gap"] = gap_percent(own["best"], instances["best_known"])
    own["gap"] = gap_percent(own["mean"].fillna(own["best"]), instances["best_known"])
    own["reached"] = _reaching(own["best"].fillna(own["mean"]), instances["best_known"])
    return own


def _reaching(costs: pd.Series, marks: pd.Series) -> list[bool]:
    return [
        mark == mark and cost == cost and reaches(cost, mark)
        for cost, mark in zip(costs, marks, strict=True)
    ]
