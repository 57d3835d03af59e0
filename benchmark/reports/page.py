"""A report as one HTML file."""

import base64
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby

from .contents import page_tables
from .drawing.figures import picture
from .drawing.plots import report_plots
from .latex.pieces import column_blocks
from .maps.page import templates
from .subject import TARGET_GAPS, Subject
from .tables import Bold, Table


def page(subject: Subject) -> str:
    results = subject.results
    plots = [
        (plot.caption, base64.b64encode(picture(plot.figure, "svg")).decode())
        for plot in (() if subject.tables_only else report_plots(results, TARGET_GAPS))
    ]
    template = templates().get_template("page.html")
    summary, details = page_tables(subject)
    return template.render(
        summary=summary,
        details=details,
        plots=plots,
        bold=Bold,
        isinstance=isinstance,
        for_paper=lambda table: list(_for_paper(table)),
        runs=len(results),
        methods=results["method"].nunique(),
        instances=results["instance"].nunique(),
    )


def _for_paper(table: Table) -> Iterator[Table]:
    """Paper cannot scroll, so a table that is wider than a page is printed in blocks of columns."""
    for kept, _ in column_blocks(table):
        header, *rows = ([row[k] for k in kept] for row in (table.header, *table.rows))
        above = groupby(table.group_of_columns[k] for k in kept) if table.groups else ()
        groups = [(name, len(list(members))) for name, members in above]
        yield replace(table, header=header, rows=rows, groups=groups)
