"""A report as numbers: a CSV file, or a workbook."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...instances.formats.tables.cells import csv_text
from ...instances.formats.tables.workbook import workbook_bytes
from ..analysis.results import alerts
from ..analysis.side_by_side import SideBySide
from ..analysis.summaries import per_instance, per_set
from . import tables
from .contents import setup_table, test_tables
from .wide import wide_sheet

_COSTS = ("cost", "bound", "reference", "best_bound", "best", "mean", "spread")
_GAPS = ("gap_percent", "bound_gap_percent", "gap", "best_gap", "gap_spread", "bound_gap")
_SMALL = (*_GAPS, "seconds", "seconds_to_best")
_NUMBER_FORMATS = dict.fromkeys(_COSTS, "#,##0.00") | dict.fromkeys(_SMALL, "0.000")
_BULKY = ["routes", "trace", "exact", "latest"]
# What is the same in most rows is in the sheets `settings` and `notes`, once.
_REPEATED = ["label", "algorithm", "machine", "software", "settings", "version", "finished"]


def as_csv(results: pd.DataFrame, wide: SideBySide | None) -> str:
    return csv_text(wide_sheet(wide, False)[0] if wide else _cells(results.drop(columns=_BULKY)))


def _cells(frame: pd.DataFrame) -> list[Any]:
    values = frame.astype(object).where(frame.notna(), None)
    return [list(frame.columns), *values.itertuples(index=False, name=None)]


def as_workbook(results: pd.DataFrame, wide: SideBySide | None) -> bytes:
    summary, found = per_instance(results), alerts(results)
    sheets: dict[str, Any] = {"ALERTS": [["alert"], *([line] for line in found)]} if found else {}
    notes: list[str] = []
    if wide:
        sheets["table"], notes = wide_sheet(wide, True)
    runs = results.drop(columns=_BULKY + _REPEATED)
    sheets |= {"summary": _cells(summary), "sets": _cells(per_set(summary)), "runs": _cells(runs)}
    sheets["routes"] = [
        ("instance", "method", "seed", "route", "depot", "stops", "customers"),
        *_best_routes(results),
    ]
    sheets["settings"] = _cells(
        results[["method", "algorithm", "version", "settings"]].drop_duplicates()
    )
    notes += tables.terminal([*test_tables(summary), setup_table(results)]).splitlines()
    sheets["notes"] = [["notes"], *([line] for line in notes)]
    return workbook_bytes(sheets, _NUMBER_FORMATS)


def _best_routes(results: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    """Of each method's best run on each instance; the store has those of every run."""
    solved = results.dropna(subset="cost")
    best = solved.loc[solved.groupby(["instance", "method"], sort=False)["cost"].idxmin()]
    for run in best.itertuples():
        for number, route in enumerate(run.routes, 1):
            stops = len(route["customers"]), ", ".join(route["customers"])
            yield run.instance, run.method, run.seed, number, route["depot"], *stops
