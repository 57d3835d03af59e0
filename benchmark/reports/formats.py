"""A report in each format."""

import base64
from collections.abc import Callable, Sequence
from pathlib import Path

import pandas as pd

from ...instances import InputError
from ...instances.errors import brief
from ...instances.formats.files import PathLike, write_file
from ..analysis.literature import read_literature
from ..analysis.results import as_results
from ..analysis.side_by_side import SideBySide, chosen_runs, side_by_side
from . import sheets, tables
from .contents import full_tables, page_tables
from .latex.document import latex

_SUFFIXES = {
    ".txt": "terminal",
    ".md": "markdown",
    ".tex": "latex",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".html": "html",
}
Renderer = Callable[[pd.DataFrame, SideBySide | None], str | bytes]


def report(
    results: pd.DataFrame | PathLike,
    format: str = "terminal",
    *,
    layout: str | None = None,
    methods: Sequence[str] = (),
    literature: PathLike | None = None,
    decimal: str | None = None,
) -> str:
    """A store's folder, or a DataFrame of results, as terminal, markdown, latex, csv or html.

    The layout `long` has a row for each instance and method, and `wide` one for each instance.
    `methods` picks and orders them. `literature` is a table of other papers' figures, with the
    decimal mark `decimal` where its numbers leave that open; it makes the layout wide.
    """
    content = _renderer(format)(*_subject(results, layout, methods, literature, decimal))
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
) -> None:
    """Write any format of `report`, or xlsx. The file's name says which, unless `format` does."""
    if format is None and Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"{path}: give a format, or a name that ends in one of {', '.join(_SUFFIXES)}"
        )
    format = format or _SUFFIXES[Path(path).suffix.lower()]
    content = _renderer(format)(*_subject(results, layout, methods, literature, decimal))
    if format == "csv" and isinstance(content, str) and not content.isascii():
        content = "\ufeff" + content  # or Excel takes it for a legacy code page
    write_file(path, content)


def write_plots(results: pd.DataFrame | PathLike, folder: PathLike) -> None:
    """Write the report's plots, each as PNG and as PDF."""
    from .drawing.figures import save_figure
    from .drawing.plots import report_plots

    for name, _, figure in report_plots(as_results(results)):
        for suffix in ("png", "pdf"):
            save_figure(figure, Path(folder, f"{name}.{suffix}"))


def _subject(
    source: pd.DataFrame | PathLike,
    layout: str | None,
    methods: Sequence[str],
    literature: PathLike | None,
    decimal: str | None,
) -> tuple[pd.DataFrame, SideBySide | None]:
    """The runs to report on, and their wide table if that is asked for."""
    if layout not in (None, "long", "wide"):
        raise InputError(f"unknown layout {brief(layout)}; allowed: long, wide")
    if layout == "long" and literature:
        raise InputError("the literature's figures are columns of the layout wide, not long")
    results, reported = as_results(source), None
    methods = own = [methods] if isinstance(methods, str) else methods
    if literature:
        reported = read_literature(literature, set(results["instance"]), decimal)
        if (named := reported["method"].isin(methods)).any():
            reported, others = reported[named], set(reported["method"]) - set(results["label"])
            own = [name for name in methods if name not in others]
    if methods and not own:
        raise InputError("name at least one of the methods that were run")
    results = chosen_runs(results, own) if own else results
    wide = layout == "wide" or literature
    return results, side_by_side(results, reported, methods) if wide else None


def _renderer(format: str) -> Renderer:
    renderers: dict[str, Renderer] = {
        "terminal": lambda *subject: tables.terminal(full_tables(*subject)),
        "markdown": lambda *subject: tables.markdown(full_tables(*subject)),
        "latex": lambda *subject: latex(full_tables(*subject)),
        "csv": sheets.as_csv,
        "xlsx": sheets.as_workbook,
        "html": _page,
    }
    if format not in renderers:
        raise InputError(f"unknown format {brief(format)}; allowed: {', '.join(renderers)}")
    return renderers[format]


def _page(results: pd.DataFrame, wide: SideBySide | None) -> str:
    import jinja2

    from .drawing.figures import picture
    from .drawing.plots import report_plots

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
    summary, details = page_tables(results, wide)
    return template.render(
        summary=summary,
        details=details,
        plots=plots,
        bold=tables.Bold,
        isinstance=isinstance,
        **counts,
    )
