"""The four plots of a report."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ....instances.problem_data.data import Floats
from ...analysis.summaries import common_instances, per_instance
from .figures import add_legend, look, new_figure, use_log_scale

_SHORTEST = 1e-3  # seconds; a log axis cannot show 0
Draw = Callable[[Any, pd.DataFrame, dict[str, Any]], Any]


def report_plots(results: pd.DataFrame) -> Iterator[tuple[str, str, Figure]]:
    """The name, the caption and the figure of each plot for which there are data."""
    summary, methods = per_instance(results), list(results["method"].unique())
    common = common_instances(summary)
    shared = results[results["instance"].isin(common["instance"]) & results["gap_percent"].notna()]
    lowest = common.groupby("instance")["mean"].transform("min")
    behind = (100 * (common["mean"] / lowest - 1)).fillna(0)
    for name, caption, data, draw in (
        (
            "gap-time",
            "Gap against time. Each point is one instance's mean.",
            summary.dropna(subset="gap"),
            _gap_against_time,
        ),
        (
            "profile",
            "Performance profiles: how often each method is near the best one.",
            common.assign(behind=behind, widest=behind.max()),
            _profile,
        ),
        (
            "convergence",
            "Convergence: the mean gap, from the time when all of a method's runs have a solution.",
            shared,
            _convergence,
        ),
        (
            "exact-time",
            "Exact methods' time against size. Hollow points ended without a proof.",
            results[results["exact"] & (results["status"] != "error")],
            _exact_time,
        ),
    ):
        if len(data):
            yield name, caption, _by_method(data, methods, draw)


def _by_method(data: pd.DataFrame, methods: list[str], draw: Draw) -> Figure:
    with new_figure() as figure:
        axes, groups = figure.add_subplot(), list(data.groupby("method", sort=False))
        handles = [draw(axes, rows, look(methods.index(method))) for method, rows in groups]
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_label_text() == "seconds":
                use_log_scale(axis)
        if axes.get_ylabel().endswith("gap (%)"):
            _fit_gaps(axes)
        add_legend(figure, handles, [method for method, _ in groups])
        return figure


def _fit_gaps(axes: Any) -> None:
    """Tenths of a percent must stay visible beside tens."""
    low, high = axes.dataLim.intervaly
    if high > 5:
        axes.set_yscale("symlog", linthresh=1)
        ticks = [
            t
            for t in (-10, -1, 0, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000, 10_000)
            if low - 0.1 <= t <= 2 * high
        ]
        axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_ylim(
        min(0, low) - 0.05 * min(1, max(0.1, high)), max(0.1, high * (1.5 if high > 5 else 1.08))
    )


def _gap_against_time(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    axes.set(xlabel="seconds", ylabel="gap (%)")
    return axes.plot(
        rows["seconds"].clip(_SHORTEST), rows["gap"], linestyle="", alpha=0.7, **style
    )[0]


def _profile(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    axes.set(xlabel="cost above the best method's (%)", ylabel="share of instances", ylim=(0, 1.04))
    behind, end = np.sort(rows["behind"]), max(0.1, 1.05 * rows["widest"].iloc[0])
    steps = np.unique(np.r_[0, behind.round(6), end])
    shares = np.searchsorted(behind, steps + 1e-6) / len(behind)
    return axes.step(steps, shares, where="post", markevery=[0], alpha=0.85, **style)[0]


def _convergence(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    axes.set(xlabel="seconds", ylabel="mean gap (%)")
    first = max(_SHORTEST, *(trace[0][0] for trace in rows["trace"]))
    times = np.geomspace(first, max(first, rows["seconds"].max()), 120) * (1 + 1e-9)
    gaps = [_gaps_at(times, *run) for run in zip(rows["trace"], rows["reference"], strict=True)]
    mean = pd.DataFrame(gaps).groupby(rows["instance"].to_numpy()).mean().mean()
    return axes.step(times, mean, where="post", markevery=[-1], **style)[0]


def _gaps_at(times: Floats, trace: list[list[float]], reference: float) -> Floats:
    seconds, costs = np.array(trace).T
    reached = costs[np.searchsorted(seconds, times, side="right") - 1]
    return np.asarray(100 * (reached / reference - 1) if reference else 0 * reached)


def _exact_time(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    axes.set(xlabel="customers", ylabel="seconds")
    axes.xaxis.get_major_locator().set_params(integer=True)
    proven = rows["status"].isin(["optimal", "infeasible"])
    seconds = rows["seconds"].clip(_SHORTEST)
    axes.plot(
        rows["customers"][~proven], seconds[~proven], linestyle="", markerfacecolor="none", **style
    )
    return axes.plot(rows["customers"][proven], seconds[proven], linestyle="", alpha=0.8, **style)[
        0
    ]
