"""The tables with a row for each instance and method, and for each set and method."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from ..analysis.figures import figure_means
from ..analysis.summaries import per_set
from .subject import Column
from .tables import FIGURES, WARM_START, Table, amount, figure_texts, number, with_start

Cells = dict[str, str]
_MARKS = {"optimum": "opt", "published": "pub", "best-found": "best"}
_MEANINGS = {
    "optimum": "opt = to a proven optimum",
    "published": "pub = to a published cost",
    "best-found": "best = to the best cost found, not proven",
}
_NOTES = {
    "hits": "Hits are runs that reach that cost. Times include set-up, but not compilation.",
    "overran": "Overran counts the runs that went past their time limit.",
    "new best": "New best counts the runs below the best-known cost; the folder new-best has the "
    "cheapest.",
    "claimed bound": "What a user's method claims is not checked, and is never a reference.",
}
# Whatever columns are picked, these stay, so that no table hides what went wrong.
_COUNTS = {"failed": "failed", "overran": "overran", "new best": "below_best_known"}
_FIGURE_TABLES = {
    "checked": ("The problem's figures", "They are means over the seeds, checked from the routes."),
    "claimed": (
        "The methods' own figures",
        "They are means over the seeds, as the methods gave them, and are not checked.",
    ),
}
_ON_REQUEST = ("best gap %", "cpu s", "primal int.")


def instance_table(summary: pd.DataFrame, columns: Sequence[Column] = ()) -> Table:
    rows = [_instance_cells(row) for row in summary.itertuples()]
    figures = [column.heading for column in columns if column.is_figure]
    _add_figures(rows, summary[figures])
    headings = [heading for heading in rows[0] if heading not in _ON_REQUEST]
    if columns:
        picked = [column.heading for column in columns]
        claimed = ["claimed bound"] if "bound" in picked else []
        headings = ["instance", "method", "status", *picked, *claimed, *_COUNTS]
    shown = [heading for heading in headings if any(row[heading] for row in rows)]
    kinds = [text for kind, text in _MEANINGS.items() if (summary["reference_kind"] == kind).any()]
    notes = [f"Gap of the mean cost: {'; '.join(kinds)}."] if kinds and "gap %" in shown else []
    notes += [note for heading, note in _NOTES.items() if heading in shown]
    notes += [FIGURES] if figures else []
    notes += [WARM_START] if summary["warm_start"].any() else []
    return Table("Per instance", shown, [[row[h] for h in shown] for row in rows], notes, 3)


def set_table(summary: pd.DataFrame, columns: Sequence[Column] = ()) -> Table:
    figures = [column.heading for column in columns if column.is_figure]
    means = per_set(summary, figures)
    sets = list(means.itertuples())
    rows = list(map(_set_cells, sets))
    _add_figures(rows, means[figures])
    headings = [heading for heading in rows[0] if heading not in _ON_REQUEST[1:]]
    if columns:
        picked = ({"sd": "gap sd"}.get(column.heading, column.heading) for column in columns)
        headings = ["set", "method", "instances", *picked, *_COUNTS]
    shown = [heading for heading in headings if any(row.get(heading) for row in rows)]
    notes = [
        f"{row.set}: the means of {row.method} are over only {row.instances} of {row.of} instances."
        for row in sets
        if 0 < row.instances < row.of
    ]
    notes += ["Means over different instances do not compare."] if notes else []
    notes += ["A figure has a mean only if it is known on every instance."] if figures else []
    return Table("Per set", shown, [[row[h] for h in shown] for row in rows], notes, 2)


def figure_tables(results: pd.DataFrame) -> Iterator[Table]:
    for kind, (title, note) in _FIGURE_TABLES.items():
        if len(means := figure_means(results, kind)):
            rows = [[*key, *(figure_texts([v])[0] for v in own)] for key, own in means.iterrows()]
            yield Table(title, ["instance", "method", *means], rows, [note], 2)


def _add_figures(rows: list[Cells], figures: pd.DataFrame) -> None:
    for heading, values in figures.items():
        for row, text in zip(rows, figure_texts(values), strict=True):
            row[heading] = text


def _instance_cells(row: Any) -> Cells:
    return {
        "instance": row.instance,
        "method": with_start(row.method, row.warm_start),
        "status": row.status + (f", claimed {row.claimed_status}" if row.claimed_status else ""),
        "best": amount(row.best),
        "mean": amount(row.mean),
        "sd": amount(row.spread),
        "gap %": _gap(row.gap, row.reference_kind),
        "best gap %": number(row.best_gap),
        "gap to bound %": "" if row.reference_kind == "optimum" else number(row.bound_gap),
        "bound": "" if row.status == "optimal" else amount(row.bound),
        "claimed bound": amount(row.claimed_bound),
        "hits": f"{row.hits}/{row.runs}" if row.solved else "",
        **_times(row),
        **{
            h: f"{getattr(row, k)}/{row.runs}" if getattr(row, k) else ""
            for h, k in _COUNTS.items()
        },
    }


def _set_cells(row: Any) -> Cells:
    return {
        "set": row.set,
        "method": with_start(row.method, row.warm_start),
        "instances": f"{row.instances}/{row.of}",
        "best": amount(row.best),
        "mean": amount(row.mean),
        "gap %": _gap(row.gap, row.reference_kind),
        "best gap %": number(row.best_gap),
        "gap sd": number(row.gap_spread),
        "hits": f"{row.hits}/{row.solved}",
        **_times(row),
        **{heading: str(getattr(row, key) or "") for heading, key in _COUNTS.items()},
    }


def _times(row: Any) -> Cells:
    return {
        "time s": number(row.seconds),
        "to best s": number(row.seconds_to_best),
        "cpu s": number(row.cpu_seconds),
        "primal int.": number(row.primal_integral, 3),
    }


def _gap(gap: float, kinds: str) -> str:
    marks = "+".join(_MARKS.get(kind, "") for kind in kinds.split("+"))
    return f"{number(gap)} {marks}" if gap == gap else ""
