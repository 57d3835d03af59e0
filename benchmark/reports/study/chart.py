"""A study's charts of cost against the number of depots, each narrow enough for a phone."""

from collections.abc import Iterator
from typing import Any

from matplotlib.ticker import FuncFormatter, MaxNLocator

from ...studies.study import Scenario
from ..drawing.figures import add_legend, colour, new_figure, part_colour, picture
from .sections import by_depot_count
from .wording import PARTS, Wording


def cost_charts(words: Wording) -> Iterator[bytes]:
    """As SVG. The totals differ too little to be told apart in the bars of their parts."""
    own = by_depot_count(words)
    for draw in (_totals, _parts) if len(own) > 1 else ():
        with new_figure(3.9, 3.6) as figure:
            axes = figure.add_subplot()
            draw(axes, own, words)
            axes.set(xlabel="open depots", ylabel=f"cost{words.unit}")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
            axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
            handles, labels = axes.get_legend_handles_labels()
            if labels:
                add_legend(figure, handles, labels)
            yield picture(figure, "svg")


def _totals(axes: Any, own: list[Scenario], words: Wording) -> None:
    axes.plot([len(s.open_depots) for s in own], [s.cost for s in own], "o-", color=colour(0))
    marked = (("today", words.study.today, "s", 8), ("recommended", words.study.best, "*", 15))
    for shade, (name, scenario, marker, size) in enumerate(marked, 1):
        if scenario and scenario.cost is not None:
            point = len(scenario.open_depots), scenario.cost
            axes.plot(*point, marker, color=colour(shade), markersize=size, label=name)
    axes.margins(0.12, 0.15)
    axes.set_title("Total (the axis is not from 0)")


def _parts(axes: Any, own: list[Scenario], _: Wording) -> None:
    counts, below = [len(s.open_depots) for s in own], [0.0] * len(own)
    for index, (key, name) in enumerate(PARTS.items()):
        if any(amounts := [scenario.parts.get(key, 0) for scenario in own]):
            axes.bar(counts, amounts, 0.7, bottom=below, color=part_colour(index), label=name)
            below = [low + amount for low, amount in zip(below, amounts, strict=True)]
    axes.set(title="Its parts", xlim=(counts[0] - 0.8, counts[-1] + 0.8))
