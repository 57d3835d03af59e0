"""What a table's file says, cell by cell, whatever the spacing and the pieces that it is set in."""

import csv
import io
import re
from collections.abc import Iterator

from ..reports.latex.pieces import SHORT_HEADINGS
from ..reports.latex.text import escaped
from ..reports.tables import with_start

Cells = set[tuple[str, str]]  # each a place, in words, and what stands there
_SPANNING = re.compile(r"\\multicolumn\{(\d{1,3})\}\{\w\}\{(.*)\}")
_CAPTION = re.compile(r"\\lrpcaption\{(.*)\}|\{\\centering (.*) \(continued\)\\par\}")
_HEADINGS = {escaped(short): escaped(long) for long, short in SHORT_HEADINGS.items()}


def csv_rows(text: str) -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"), newline=""), restval=""))


def markdown_cells(text: str) -> Cells:
    """Of the sentences, only those with a figure count."""
    found, title, rows = Cells(), "", list[list[str]]()
    for line in _without_starts(text).splitlines():
        if line.startswith("## "):
            title, rows = line[3:], []
        elif line.startswith("|"):
            rows.append([cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]])
            if len(rows) > 2:
                found.update(_named(f"{title}, row {len(rows) - 2}", rows[0], rows[-1]))
        elif re.search(r"\d", line):
            found.add((f"{title}, a note", line.removeprefix("- ")))
    return found


def latex_cells(text: str) -> Cells:
    """Of tables with the methods side by side, whose rows are known by their first cells."""
    found, title, rows = Cells(), "", list[list[str]]()
    for line in _without_starts(text).splitlines():
        if caption := _CAPTION.fullmatch(line):
            title, rows = caption[1] or caption[2] or "", []
        elif line.endswith("\\\\"):
            rows.append(list(_spread(line[:-2], repeated=not rows)))
            if len(rows) > 2 and title.startswith("Results on"):
                named = zip(rows[0], rows[1], strict=False)
                header = [f"{method} {_HEADINGS.get(own, own)}".strip() for method, own in named]
                found.update(_named(f"{title}, {rows[-1][0]}", header, rows[-1]))
    return found


def _named(row: str, header: list[str], cells: list[str]) -> Iterator[tuple[str, str]]:
    names = [*header, *[""] * len(cells)]
    return ((f"{row}, {name}", cell) for name, cell in zip(names, cells, strict=False) if cell)


def _spread(line: str, repeated: bool) -> Iterator[str]:
    for cell in map(str.strip, re.split(r"(?<!\\)&", line)):
        spanning = _SPANNING.fullmatch(cell)
        text, span = (spanning[2], int(spanning[1])) if spanning else (cell, 1)
        yield from [text, *[text if repeated else ""] * (span - 1)]


def _without_starts(text: str) -> str:
    """Not every release names them."""
    return text.replace(with_start("", "aco-ils"), "")
