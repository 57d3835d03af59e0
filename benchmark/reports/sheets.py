"""A report as numbers: a CSV file, or a workbook."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...instances.errors import log
from ...instances.formats.solution_file import solution_from
from ...instances.formats.tables.cells import csv_text
from ...instances.formats.tables.workbook_writing import workbook_bytes
from ..analysis.results import alerts
from ..analysis.summaries import per_set
from . import tables
from .contents import comparing_tables, setup_table
from .subject import Subject
from .wide import wide_sheet

_COSTS = ("cost", "bound", "reference", "best_bound", "best", "mean", "spread", "claimed_bound")
_GAPS = ("gap_percent", "bound_gap_percent", "gap", "best_gap", "gap_spread", "bound_gap")
_SMALL = (*_GAPS, "seconds", "seconds_to_best", "cpu_seconds", "primal_integral")
_NUMBER_FORMATS = dict.fromkeys(_COSTS, "#,##0.00") | dict.fromkeys(_SMALL, "0.000")
_BULKY = ["routes", "trace", "exact", "latest", "function", "extra", "taken_as_stored", "seedless"]
_BULKY += ["supply_routes"]
# What is the same in most rows is in the sheets `settings` and `notes`, once.
_REPEATED = ["label", "algorithm", "machine", "software", "settings", "version", "finished"]


def as_csv(subject: Subject) -> str:
    if subject.control:
        log.warning("a CSV file holds one table, so the comparison with the control is left out")
    if subject.wide or subject.columns:
        return csv_text(_main_sheet(subject, False)[0])
    return frame_as_csv(subject.results.drop(columns=_BULKY))


def frame_as_csv(frame: pd.DataFrame) -> str:
    return csv_text(_cells(frame))


def _main_sheet(subject: Subject, styled: bool) -> tuple[list[Any], list[str]]:
    """The table with the user's columns, and its notes."""
    if subject.wide:
        return wide_sheet(subject.wide, subject.columns, styled)
    figures = [column.figure for column in subject.columns]
    figures += ["claimed_bound"] if "bound" in figures else []
    summary = subject.summary
    notes = [tables.FIGURES] if any(column.is_figure for column in subject.columns) else []
    figures += ["runs", "failed", *(["warm_start"] if summary["warm_start"].any() else [])]
    return _cells(summary[["set", "instance", "method", "status", *figures]]), notes


def _cells(frame: pd.DataFrame) -> list[Any]:
    values = frame.astype(object).where(frame.notna(), None)
    return [list(frame.columns), *values.itertuples(index=False, name=None)]


def as_workbook(subject: Subject) -> bytes:
    results, notes = subject.results, list[str]()
    summary, found = subject.summary, alerts(results)
    sheets: dict[str, Any] = {"ALERTS": [["alert"], *([line] for line in found)]} if found else {}
    if subject.wide or subject.columns:
        sheets["table"], notes = _main_sheet(subject, True)
    runs = results.drop(columns=_BULKY + _REPEATED)
    sheets |= {"summary": _cells(summary), "sets": _cells(per_set(summary)), "runs": _cells(runs)}
    sheets["routes"] = [
        ("instance", "method", "seed", "route", "depot", "stops", "customers"),
        *_best_routes(results),
    ]
    sheets["settings"] = _cells(
        results[["method", "algorithm", "version", "settings"]].drop_duplicates()
    )
    tests, times = comparing_tables(subject)
    notes += tables.terminal([*tests, *times, setup_table(results)]).splitlines()
    sheets["notes"] = [["notes"], *([line] for line in notes)]
    return workbook_bytes(sheets, _NUMBER_FORMATS)


def _best_routes(results: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    """Of each method's best run on each instance; the store has those of every run."""
    solved = results.dropna(subset="cost")
    best = solved.loc[solved.groupby(["instance", "method"], sort=False)["cost"].idxmin()]
    for run in best.itertuples():
        for number, route in enumerate(run.routes, 1):
            (own,) = solution_from({"routes": [route]}).routes
            stops = len(own.customers), f"{own.day}: " * bool(own.day) + own.text
            yield run.instance, run.method, run.seed, number, route["depot"], *stops
        for number, route in enumerate(run.supply_routes, 1):
            stops = len(route["depots"]), ", ".join(route["depots"])
            yield run.instance, run.method, run.seed, f"supply {number}", route["plant"], *stops
