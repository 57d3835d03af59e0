"""A report in each format."""

import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ...instances import InputError
from ...instances.errors import brief
from ...instances.formats.files import PathLike, write_file
from ...instances.formats.tables.cells import csv_text
from ...instances.formats.tables.workbook import workbook_bytes
from ..analysis.results import alerts, as_results
from ..analysis.summaries import per_instance, per_set
from . import tables
from .contents import full_tables, setup_table, test_tables

_SUFFIXES = {
    ".txt": "terminal",
    ".md": "markdown",
    ".tex": "latex",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".html": "html",
}
_COSTS = ("cost", "bound", "reference", "best_bound", "best", "mean", "spread")
_SMALL = (
    "gap_percent",
    "bound_gap_percent",
    "gap",
    "best_gap",
    "gap_spread",
    "bound_gap",
    "seconds",
    "seconds_to_best",
)
_NUMBER_FORMATS = dict.fromkeys(_COSTS, "#,##0.00") | dict.fromkeys(_SMALL, "0.000")
_BULKY = ["routes", "trace", "exact", "latest"]


def report(results: pd.DataFrame | PathLike, format: str = "terminal") -> str:
    """A store's folder, or a DataFrame of results, as terminal, markdown, latex, csv or html."""
    content = _renderer(format)(as_results(results))
    if isinstance(content, bytes):
        raise InputError("an xlsx report needs a file to be written to")
    return content


def write_report(
    results: pd.DataFrame | PathLike, path: PathLike, format: str | None = None
) -> None:
    """Write any format of `report`, or xlsx. The file's name says which, unless `format` does."""
    if format is None and Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"{path}: give a format, or a name that ends in one of {', '.join(_SUFFIXES)}"
        )
    format = format or _SUFFIXES[Path(path).suffix.lower()]
    content = _renderer(format)(as_results(results))
    if format == "csv" and isinstance(content, str) and not content.isascii():
        content = "\ufeff" + content  # or Excel takes it for a legacy code page
    write_file(path, content)


def write_plots(results: pd.DataFrame | PathLike, folder: PathLike) -> None:
    """Write the report's plots, each as PNG and as PDF."""
    from .figures import save_figure
    from .plots import report_plots

    for name, _, figure in report_plots(as_results(results)):
        for suffix in ("png", "pdf"):
            save_figure(figure, Path(folder, f"{name}.{suffix}"))


def _renderer(format: str) -> Callable[[pd.DataFrame], str | bytes]:
    renderers: dict[str, Callable[[pd.DataFrame], str | bytes]] = {
        "terminal": lambda results: tables.terminal(full_tables(results)),
        "markdown": lambda results: tables.markdown(full_tables(results)),
        "latex": lambda results: tables.latex(full_tables(results)),
        "csv": lambda results: csv_text(_cells(results.drop(columns=_BULKY))),
        "xlsx": _workbook,
        "html": _page,
    }
    if format not in renderers:
        raise InputError(f"unknown format {brief(format)}; allowed: {', '.join(renderers)}")
    return renderers[format]


def _cells(frame: pd.DataFrame) -> list[Any]:
    values = frame.astype(object).where(frame.notna(), None)
    return [list(frame.columns), *values.itertuples(index=False, name=None)]


def _workbook(results: pd.DataFrame) -> bytes:
    summary, found = per_instance(results), alerts(results)
    sheets: dict[str, Any] = {"ALERTS": [["alert"], *([line] for line in found)]} if found else {}
    # What is the same in most rows is in the sheets `settings` and `notes`, once.
    runs = results.drop(
        columns=[
            *_BULKY,
            "label",
            "algorithm",
            "machine",
            "software",
            "settings",
            "version",
            "finished",
        ]
    )
    sheets |= {"summary": _cells(summary), "sets": _cells(per_set(summary)), "runs": _cells(runs)}
    sheets["routes"] = [
        ("instance", "method", "seed", "route", "depot", "stops", "customers"),
        *_best_routes(results),
    ]
    sheets["settings"] = _cells(
        results[["method", "algorithm", "version", "settings"]].drop_duplicates()
    )
    notes = tables.terminal([*test_tables(summary), setup_table(results)]).splitlines()
    sheets["notes"] = [["notes"], *([line] for line in notes)]
    return workbook_bytes(sheets, _NUMBER_FORMATS)


def _best_routes(results: pd.DataFrame) -> list[tuple[Any, ...]]:
    """Of each method's best run on each instance; the store has those of every run."""
    solved = results.dropna(subset="cost")
    best = solved.loc[solved.groupby(["instance", "method"], sort=False)["cost"].idxmin()]
    return [
        (
            run.instance,
            run.method,
            run.seed,
            k,
            route["depot"],
            len(route["customers"]),
            ", ".join(route["customers"]),
        )
        for run in best.itertuples()
        for k, route in enumerate(run.routes, 1)
    ]


def _page(results: pd.DataFrame) -> str:
    import jinja2

    from .figures import picture
    from .plots import report_plots

    source = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    plots = [
        (caption, base64.b64encode(picture(figure, "svg")).decode())
        for _, caption, figure in report_plots(results)
    ]
    counts = {
        "runs": len(results),
        "methods": results["method"].nunique(),
        "instances": results["instance"].nunique(),
    }
    template = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(source)
    return template.render(tables=full_tables(results), plots=plots, **counts)
