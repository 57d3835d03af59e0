"""ACO against ACO+ILS: what the local search gains, what it costs, and how far the optimum is."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from ...instances import load_instances
from ...instances.catalog.sources import Source
from ...instances.formats.files import PathLike
from ...instances.values.validation import whole
from ..analysis.summaries import per_instance
from ..benchmarking import run_campaign
from ..campaigns.campaign import Campaign
from ..progress import Progress
from ..reports.tables import Table, amount, number

# The thesis's tables 17 and 18, in its test bank's order: percent of cost saved and time added.
_THESIS_GAIN = (11.12, 10.72, 15.02, 23.05, 10.63, 16.47, 7.25, 25.91)
_THESIS_TIME = (37.38, 38.23, 15.73, 17.09, 21.22, 10.31, 29.64, 8.47)
_PLAIN, _HYBRID = "aco", "aco-ils-classic"


def ablation_experiment(
    sources: Source | Sequence[Source] = "thesis",
    *,
    replicates: int = 3,
    jobs: int = 1,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each instance. Gains, extra time and gaps are in percent, of means over seeds."""
    seeds = whole(replicates, "replicates", 1, 10_000)
    campaign = Campaign(sources, (_PLAIN, _HYBRID), seeds=seeds)
    results = run_campaign(campaign, out=out, jobs=jobs, progress=progress)
    summary = per_instance(results).set_index("instance")
    plain, hybrid = (summary[summary["method"] == method] for method in (_PLAIN, _HYBRID))
    bank = results.groupby("instance")["fingerprint"].first()
    in_thesis = [instance.fingerprint for instance in load_instances("thesis")]
    return pd.DataFrame(
        {
            "aco": plain["mean"],
            "aco_ils": hybrid["mean"],
            "gain": 100 * (1 - hybrid["mean"] / plain["mean"]),
            "thesis_gain": bank.map(dict(zip(in_thesis, _THESIS_GAIN, strict=True))),
            "extra_time": 100 * (hybrid["seconds"] / plain["seconds"] - 1),
            "thesis_extra_time": bank.map(dict(zip(in_thesis, _THESIS_TIME, strict=True))),
            "reference": plain["reference"],
            "aco_gap": plain["gap"],
            "aco_ils_gap": hybrid["gap"],
            "reference_kind": plain["reference_kind"],
        },
        index=plain.index,
    )


def ablation_table(found: pd.DataFrame) -> Table:
    percents = ["gain", "thesis_gain", "extra_time", "thesis_extra_time", "aco_gap", "aco_ils_gap"]
    costs = ["reference", "aco", "aco_ils"]
    rows = [
        [name, row["reference_kind"], *map(amount, row[costs]), *map(number, row[percents])]
        for name, row in found.iterrows()
    ]
    rows.append(["mean", *[""] * 4, *map(number, found[percents].mean())])
    header = "instance,reference,its cost,ACO,ACO+ILS,"
    header += "gain %,thesis,extra time %,thesis,ACO gap %,ACO+ILS gap %"
    note = "The thesis's figures are for its own unpublished instances of the same sizes."
    notes = [note] if found["thesis_gain"].notna().any() else []
    return Table("ACO against ACO+ILS", header.split(","), rows, notes, 2).without_empty_columns()


def save_ablation_plot(found: pd.DataFrame, path: Path) -> None:
    from ..reports.drawing.figures import add_legend, colour, new_figure, save_figure

    gap = "Gap to the optimum (%)" if set(found["reference_kind"]) == {"optimum"} else "Gap (%)"
    panels = {"Cost saved by ILS (%)": {"gain": 2, "thesis_gain": 4}}
    panels[gap] = {"aco_gap": 1, "aco_ils_gap": 0}
    with new_figure(10, 1.5 + 0.42 * len(found)) as figure:
        bars, rows = [], np.arange(len(found))
        for axes, title in zip(figure.subplots(1, 2, sharey=True), panels, strict=True):
            for shift, (column, shade) in zip((-0.2, 0.2), panels[title].items(), strict=True):
                bars.append(axes.barh(rows + shift, found[column], 0.38, color=colour(shade)))
            axes.set(
                title=title, yticks=rows, yticklabels=found.index, ylim=(len(rows) - 0.4, -0.6)
            )
            axes.yaxis.grid(False)
        add_legend(figure, bars, ["here", "in the thesis", "ACO", "ACO+ILS"])
        save_figure(figure, path)
