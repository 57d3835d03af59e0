"""A study's chart of cost against the number of depots."""

from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..drawing.figures import colour, new_figure, picture
from .sections import by_depot_count
from .wording import PARTS, Wording


def cost_chart(words: Wording) -> bytes | None:
    """As SVG. The totals differ too little to be told apart in the bars of their parts."""
    own, study = by_depot_count(words), words.study
    if not own:
        return None
    counts, costs = [len(s.open_depots) for s in own], [s.cost or 0 for s in own]
    with new_figure(10.5, 3.9) as figure:
        totals, parts = figure.subplots(1, 2)
        totals.plot(counts, costs, "o-", color=colour(0))
        for name, scenario, marker, shade in (
            ("today", study.today, "s", 1),
            ("recommended", study.best, "*", 2),
        ):
            if scenario and scenario.cost is not None:
                point = len(scenario.open_depots), scenario.cost
                size = 15 if marker == "*" else 8
                totals.plot(*point, marker, color=colour(shade), markersize=size, label=name)
        totals.margins(0.12, 0.15)
        totals.legend(frameon=False)
        totals.set(title="Total (the axis does not begin at 0)", ylabel=f"cost{words.unit}")
        below = [0.0] * len(own)
        for index, (key, name) in enumerate(PARTS.items()):
            if any(amounts := [scenario.parts.get(key, 0) for scenario in own]):
                parts.bar(counts, amounts, 0.7, bottom=below, color=colour(index), label=name)
                below = [low + amount for low, amount in zip(below, amounts, strict=True)]
        parts.set(title="Its parts", xlim=(counts[0] - 0.8, counts[-1] + 0.8))
        if any(below):
            handles, labels = parts.get_legend_handles_labels()
            parts.legend(
                handles[::-1], labels[::-1], frameon=False, loc="upper left", bbox_to_anchor=(1, 1)
            )
        for axes in (totals, parts):
            axes.set(xlabel="open depots")
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
            axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
        return picture(figure, "svg")
