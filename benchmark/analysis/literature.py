"""Figures from other papers. Nobody can check them, so they are shown and never relied on."""

import re
from collections.abc import Collection, Iterator
from pathlib import Path

import pandas as pd

from ...instances import InputError
from ...instances.catalog.references import matching, warn_of_unmatched
from ...instances.errors import brief, located
from ...instances.formats.files import PathLike
from ...instances.formats.tables.headings import FIGURES, RECORDS, meaning
from ...instances.formats.tables.records import TableRecord, read_records
from ...instances.values.validation import label

_METHOD_AND_FIGURE = re.compile(r"(.+?)[\s_:.-]+((?:[^\W_]+|[^\W_]+\s*\(.*\)|time s|gap %))", re.I)
_COLUMNS = ["instance", "method", "best", "mean", "seconds"]


def read_literature(
    path: PathLike, names: Collection[str], decimal: str | None = None
) -> pd.DataFrame:
    """A row for each method on each instance of `names`, with `best`, `mean` and `seconds`.

    The table has a column `method` and a row for each, or columns such as `GRASP` or `GRASP time`.
    """
    rows: dict[tuple[str, str], dict[str, float]] = {}
    with located(path):
        records = read_records(Path(path), ("instance",), lambda name: name != "instance", decimal)
        matches = matching(dict.fromkeys(record.text("instance") for record in records), names)
        headings, spelling = _headings(records), dict[str, str]()
        for record in (record for record in records if record.text("instance") in matches):
            with located(record.place):
                for method, figure, value in _figures(record, headings, Path(path).stem):
                    method = spelling.setdefault(method.casefold(), method)
                    row = rows.setdefault((matches[record.text("instance")], method), {})
                    if figure in row:
                        raise InputError(f"the {figure} of {brief(method)} is given twice")
                    row[figure] = value
        warn_of_unmatched(path, [r for r in records if r.text("instance") not in matches])
        if matches and not rows:
            raise InputError("no column holds costs; head one `cost`, or with its method's name")
    listed = [{"instance": name, "method": method} | row for (name, method), row in rows.items()]
    return pd.DataFrame(listed, columns=_COLUMNS).astype(dict.fromkeys(_COLUMNS[2:], float))


def _headings(records: list[TableRecord]) -> list[str]:
    """A column without a single digit holds remarks, unless it names the methods."""
    return [
        heading
        for heading in records[0].cells
        if meaning(heading, RECORDS) == "method"
        or (heading != "instance" and any(re.search(r"\d", r.text(heading)) for r in records))
    ]


def _figures(
    record: TableRecord, headings: list[str], paper: str
) -> Iterator[tuple[str, str, float]]:
    named = next((h for h in headings if meaning(h, RECORDS) == "method"), None)
    for heading in headings:
        method, figure = record.text(named) if named else paper, meaning(heading, FIGURES)
        if figure is None and not named:
            parts = _METHOD_AND_FIGURE.fullmatch(heading)
            figure = meaning(parts[2], FIGURES) if parts else None
            method, figure = (parts[1], figure) if parts and figure else (heading, "best")
        if figure and figure in _COLUMNS and (value := record.optional(heading)) is not None:
            yield label(method, "the method's name"), figure, value
