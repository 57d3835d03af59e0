"""Main-effects plots and Pareto charts, a panel for each instance."""

import math
from collections.abc import Mapping
from pathlib import Path
from string import ascii_uppercase
from typing import Any

from ..reports.drawing.figures import add_legend, colour, new_figure, save_figure
from .design import Analysis


def save_plots(levels: Mapping[str, Any], analyses: dict[str, Analysis], folder: Path) -> None:
    columns = min(3, len(analyses))
    rows = math.ceil(len(analyses) / columns)
    key = "   ".join(map("{}: {}".format, ascii_uppercase, levels))
    for name, title, draw in (
        ("main-effects", "Mean cost at each factor's low and high level", _main_effects),
        ("pareto", "Effects on cost, by size", _pareto),
    ):
        with new_figure(max(7.5, 4.4 * columns), 3.1 * rows + 1) as figure:
            for position, (instance, analysis) in enumerate(analyses.items(), 1):
                axes = figure.add_subplot(rows, columns, position)
                axes.set_title(instance, fontsize=10)
                legend = draw(axes, levels, analysis)
            figure.suptitle(f"{title}\n{key}")
            add_legend(figure, list(legend.values()), list(legend))
            save_figure(figure, folder / f"{name}.png")


def _main_effects(axes: Any, levels: Mapping[str, Any], analysis: Analysis) -> dict[str, Any]:
    for k, effect in enumerate(analysis.terms["effect"][: len(levels)]):
        ends = analysis.mean - effect / 2, analysis.mean + effect / 2
        axes.plot([k - 0.3, k + 0.3], ends, color=colour(0))
        (low,) = axes.plot(k - 0.3, ends[0], "o", color=colour(0), markerfacecolor="white")
        (high,) = axes.plot(k + 0.3, ends[1], "o", color=colour(0))
    axes.set_xticks(range(len(levels)), ascii_uppercase[: len(levels)])
    axes.xaxis.grid(False)
    mean = axes.axhline(analysis.mean, color="grey", linewidth=0.8, linestyle=":")
    return {"low level": low, "high level": high, "mean of all runs": mean}


def _pareto(axes: Any, _: Mapping[str, Any], analysis: Analysis) -> dict[str, Any]:
    terms = analysis.terms.dropna(subset="effect").sort_values("effect", key=abs).tail(15)
    colours = [colour(int(effect > 0)) for effect in terms["effect"]]
    axes.barh(terms["term"], terms["effect"].abs(), color=colours)
    axes.tick_params(axis="y", labelsize=7.5)
    axes.yaxis.grid(False)
    lowers, raises = (axes.plot([], [], "s", color=colour(k))[0] for k in (0, 1))
    margin = axes.axvline(analysis.margin, color="black", linewidth=1, linestyle="--")
    return {
        "negative effect: lowers cost": lowers,
        "positive effect": raises,
        "significant at 5 %": margin,
    }
