"""A report in each format."""

from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from ...instances import InputError
from ...instances.errors import brief
from ...instances.formats.files import PathLike, write_file
from ...instances.user_problem import ProblemSpec
from ..analysis.results import as_results
from . import sheets, tables
from .contents import full_tables
from .latex.document import floats, latex
from .subject import Subject, checked_gaps, subject_of

_SUFFIXES = {
    ".txt": "terminal",
    ".md": "markdown",
    ".tex": "latex",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".html": "html",
}
Renderer = Callable[[Subject], str | bytes]


def report(
    results: pd.DataFrame | PathLike,
    format: str = "terminal",
    *,
    layout: str | None = None,
    methods: Sequence[str] = (),
    literature: PathLike | None = None,
    decimal: str | None = None,
    columns: Sequence[str] = (),
    control: str | None = None,
    tables_only: bool = False,
    problem: ProblemSpec = None,
) -> str:
    """A store's folder, or a DataFrame of results, as terminal, markdown, latex, csv or html.

    The layout `long` has a row for each instance and method, and `wide` one for each instance.
    `methods` picks and orders them. `literature` is a table of other papers' figures, with the
    decimal mark `decimal` where its numbers leave that open; it makes the layout wide.

    `columns` picks the figures, and each method is tested against `control`. `tables_only` leaves
    out all else, and in LaTeX makes each table a float for a paper. `problem` picks the runs under
    a user's problem, and checks them again.
    """
    choices = layout, methods, literature, decimal, columns, control, tables_only
    content = _renderer(format)(subject_of(as_results(results, problem), *choices))
    if isinstance(content, bytes):
        raise InputError("an xlsx report needs a file to be written to")
    return content


def write_report(
    results: pd.DataFrame | PathLike,
    path: PathLike,
    format: str | None = None,
    *,
    layout: str | None = None,
    methods: Sequence[str] = (),
    literature: PathLike | None = None,
    decimal: str | None = None,
    columns: Sequence[str] = (),
    control: str | None = None,
    tables_only: bool = False,
    problem: ProblemSpec = None,
) -> None:
    """Write any format of `report`, or xlsx. The file's name says which, unless `format` does."""
    if format is None and Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"{path}: give a format, or a name that ends in one of {', '.join(_SUFFIXES)}"
        )
    format = format or _SUFFIXES[Path(path).suffix.lower()]
    choices = layout, methods, literature, decimal, columns, control, tables_only
    content = _renderer(format)(subject_of(as_results(results, problem), *choices))
    write_file(path, _marked(str(content)) if format == "csv" else content)


def write_plots(
    results: pd.DataFrame | PathLike,
    folder: PathLike,
    *,
    target_gaps: Sequence[float] = (),
    problem: ProblemSpec = None,
) -> None:
    """Write the report's plots, each as PNG and as PDF, and its data as CSV.

    `target_gaps` are those of the plot of the time to a target, in percent: by default 0, 1 and 5.
    """
    from .drawing.figures import save_figure
    from .drawing.plots import report_plots

    for plot in report_plots(as_results(results, problem), checked_gaps(target_gaps)):
        write_file(Path(folder, f"{plot.name}.csv"), _marked(sheets.frame_as_csv(plot.data)))
        for suffix in ("png", "pdf"):
            save_figure(plot.figure, Path(folder, f"{plot.name}.{suffix}"))


def _marked(csv: str) -> str:
    """Without the mark, Excel takes other characters than ASCII for a legacy code page."""
    return csv if csv.isascii() else "\ufeff" + csv


def _renderer(format: str) -> Renderer:
    renderers: dict[str, Renderer] = {
        "terminal": lambda subject: tables.terminal(full_tables(subject)),
        "markdown": lambda subject: tables.markdown(full_tables(subject)),
        "latex": lambda subject: (floats if subject.tables_only else latex)(full_tables(subject)),
        "csv": sheets.as_csv,
        "xlsx": sheets.as_workbook,
        "html": _page,
    }
    if format not in renderers:
        raise InputError(f"unknown format {brief(format)}; allowed: {', '.join(renderers)}")
    return renderers[format]


def _page(subject: Subject) -> str:
    from .page import page  # it imports Matplotlib

    return page(subject)
