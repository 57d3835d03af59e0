"""The plots of a report, each drawn from a table of its data."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from ...analysis.anytime import SHORTEST, convergence, time_to_target
from ...analysis.problems import by_problem
from ...analysis.summaries import FAILED, per_instance, performance_profiles, warm_starts
from ...campaigns.archive_file import file_name
from ..tables import with_start
from .figures import add_legend, look, new_figure, use_log_scale

Draw = Callable[[Any, pd.DataFrame, dict[str, Any]], Any]
_GAP_TICKS = (-10, -1, 0, 0.5, 1, 2, 5, 10, 20, 50, 100, 1000, 10_000)
_CAPTIONS = {
    "gap-time": "Gap against time. Each point is one instance's mean.",
    "profile": "Performance profiles: how often each method is near the best one. A failure is "
    "never near.",
    "convergence": "Convergence: the mean gap of the runs that end with a solution, from the time "
    "when all of them have one. A dashed line leaves failed runs out, and so does not compare.",
    "time-to-target": "The share of all runs that have reached a gap by each time.",
    "exact-time": "Exact methods' time against size. Hollow points ended without a proof.",
}


class Plot(NamedTuple):
    name: str
    caption: str
    data: pd.DataFrame
    figure: Figure


def report_plots(results: pd.DataFrame, target_gaps: Sequence[float]) -> Iterator[Plot]:
    """Those for which there are data, and for each problem apart."""
    for problem, own in by_problem(results):
        for plot in _plots(own, target_gaps):
            name, caption = f"{plot.name}-{file_name(problem)}", f"Under {problem}. {plot.caption}"
            yield plot._replace(name=name, caption=caption) if problem else plot


def _plots(results: pd.DataFrame, target_gaps: Sequence[float]) -> Iterator[Plot]:
    summary, remarks = per_instance(results), _remarks(results)
    means = summary.dropna(subset="gap").rename(columns={"gap": "gap_percent"})
    exact = results[results["exact"] & (results["status"] != "error")]
    plots: dict[str, tuple[pd.DataFrame, Draw]] = {
        "gap-time": (means[["method", "instance", "seconds", "gap_percent"]], _gap_against_time),
        "profile": (performance_profiles(summary), _profile),
        "convergence": (convergence(results), _convergence),
        "time-to-target": (time_to_target(results, target_gaps), _time_to_target),
        "exact-time": (
            exact[["method", "instance", "customers", "seconds", "status"]],
            _exact_time,
        ),
    }
    for name, (data, draw) in plots.items():
        if len(data) and (len(means) or draw is _exact_time):
            by_gap = draw is _time_to_target
            panels = [part for _, part in data.groupby("gap_percent")] if by_gap else [data]
            yield Plot(name, _CAPTIONS[name], data, _figure(panels, remarks, draw))


def _remarks(results: pd.DataFrame) -> dict[str, str]:
    """What the legend says of each method's warm start and failures."""
    failed = results["status"].isin(FAILED).groupby(results["method"], sort=False)
    starts = results.assign(start=warm_starts(results)).groupby("method")["start"].max()
    return {
        method: with_start("", starts[method])
        + (f" ({own.sum()} of {len(own)} runs failed)" if own.any() else "")
        for method, own in failed
    }


def _figure(panels: list[pd.DataFrame], remarks: dict[str, str], draw: Draw) -> Figure:
    with new_figure(7.0, 4.2 if len(panels) == 1 else 3.2) as figure:
        row, handles = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0], {}
        for axes, data in zip(row, panels, strict=True):
            for method, rows in data.groupby("method", sort=False):
                handles[method] = draw(axes, rows, look(list(remarks).index(method)))
            for axis in (axes.xaxis, axes.yaxis):
                if axis.get_label_text() == "seconds":
                    use_log_scale(axis, sparse=len(panels) > 1)
            if axes.get_ylabel().endswith("gap (%)"):
                _fit_gaps(axes)
            axes.label_outer()
        add_legend(figure, list(handles.values()), list(handles), remarks)
        return figure


def _fit_gaps(axes: Any) -> None:
    """Tenths of a percent must stay visible beside tens."""
    low, high = axes.dataLim.intervaly
    if high > 5:
        axes.set_yscale("symlog", linthresh=1)
        ticks = [tick for tick in _GAP_TICKS if min(0, low) - 0.1 <= tick <= 2 * high]
        axes.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.set_ylim(
        min(0, low) - 0.05 * min(1, max(0.1, high)), max(0.1, high * (1.5 if high > 5 else 1.08))
    )


def _gap_against_time(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    axes.set(xlabel="seconds", ylabel="gap (%)")
    seconds = rows["seconds"].clip(SHORTEST)
    return axes.plot(seconds, rows["gap_percent"], linestyle="", alpha=0.7, **style)[0]


def _profile(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    axes.set(xlabel="cost above the best method's (%)", ylabel="share of instances")
    return _shares(axes, rows["gap_percent"], rows["share"], style | {"markevery": [0]})


def _time_to_target(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    gap = rows["gap_percent"].iloc[0]
    title = f"within {gap:g} %" if gap else "at the reference"
    axes.set(xlabel="seconds", ylabel="share of runs", title=title)
    return _shares(axes, rows["seconds"], rows["share"], style | {"markevery": [-1]})


def _shares(axes: Any, steps: pd.Series, shares: pd.Series, style: dict[str, Any]) -> Any:
    axes.set_ylim(-0.02, 1.04)
    return axes.step(steps, shares, where="post", alpha=0.85, **style)[0]


def _convergence(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    axes.set(xlabel="seconds", ylabel="mean gap (%)")
    style = style | {"linestyle": "--" if rows["failed_runs"].any() else "-", "markevery": [-1]}
    return axes.step(rows["seconds"], rows["gap_percent"], where="post", **style)[0]


def _exact_time(axes: Any, rows: pd.DataFrame, style: dict[str, Any]) -> Any:
    axes.set(xlabel="customers", ylabel="seconds")
    axes.xaxis.get_major_locator().set_params(integer=True)
    proven, style = rows["status"].isin(["optimal", "infeasible"]), style | {"linestyle": ""}
    sizes, seconds = rows["customers"], rows["seconds"].clip(SHORTEST)
    axes.plot(sizes[~proven], seconds[~proven], markerfacecolor="none", **style)
    return axes.plot(sizes[proven], seconds[proven], alpha=0.8, **style)[0]
