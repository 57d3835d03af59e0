"""Cuts a table into pieces that each fit a page at 7 points."""

import itertools
import math
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..tables import Bold, Table
from .text import escaped

# In points, for the standard classes: one of two columns, and both.
COLUMN_WIDTH, _PAGE_WIDTH = 225, 490
_MOST_LINES = 44  # so many fit a page, with their notes
_WIDEST_CELL = 150  # a longer text gets several lines
SHORT_HEADINGS = {"customers": "n", "depots": "m", "best known": "BKS"}
SHORT_HEADINGS |= {"gap %": "gap", "time s": "time"}
_KEY = (
    "An instance has n customers and m depots, and BKS is its best-known cost. Gaps are in "
    "percent, and times in seconds."
)
_MARKS = {"checked": "¶", "claimed": "§"}
_PADDING, _BOLDER = 4, 1.15
_WIDTHS = dict.fromkeys("0123456789acegorsz-/*()", 4.0) | dict.fromkeys(" .,:;!fijlt[]", 2.8)
_WIDTHS |= dict.fromkeys("bdhknpquvxy", 4.5)
_OTHER_WIDTH, _CODE_WIDTH = 6.6, 38.0  # pdflatex shows a character that it lacks by its code


class Piece(NamedTuple):
    columns: list[int]
    rows: range
    width: float  # an estimate


def lines_of(cell: str) -> list[str]:
    width = sum(map(_character_width, cell))
    if width <= _WIDEST_CELL:
        return [cell]
    return textwrap.wrap(cell, int(len(cell) * _WIDEST_CELL / width))


def label_span(table: Table, row: int) -> int:
    """The label of a row that sums up the others runs on into the empty cells beside it."""
    if not table.groups or row < len(table.rows) - table.summary_rows:
        return 1
    beside = table.rows[row][1 : table.groups[0][1]]
    return 1 + len(list(itertools.takewhile(lambda cell: not cell, beside)))


def narrowed(table: Table) -> Table:
    """With the short headings that papers use."""
    if not table.groups:
        return table
    header = [SHORT_HEADINGS.get(heading, heading) for heading in table.header]
    notes = [_KEY]
    for kind, mark in _MARKS.items():
        if any(heading.endswith(f" ({kind})") for heading in header):
            header = [re.sub(rf" \({kind}\)$", mark, heading) for heading in header]
            notes.append(f"A figure whose heading ends in {mark} is {kind}.")
    return replace(table, header=header, notes=[*notes, *table.notes])


def pieces_of(table: Table) -> list[Piece]:
    blocks = itertools.product(column_blocks(table), _row_blocks(table))
    return [Piece(columns, rows, width) for (columns, width), rows in blocks]


def _row_blocks(table: Table) -> Iterator[range]:
    tallest = max(len(lines_of(cell)) for row in table.rows for cell in row)
    count = len(table.rows)
    size = math.ceil(count / math.ceil(count / max(1, _MOST_LINES // tallest)))
    return (range(first, min(count, first + size)) for first in range(0, count, size))


def column_blocks(table: Table) -> list[tuple[list[int], float]]:
    """Each repeats the first columns, which say what a row is. A method's columns stay together."""
    (first, taken), *groups = _groups(table)
    blocks = [(first, taken)]
    for columns, width in groups:
        if blocks[-1][1] + width > _PAGE_WIDTH and blocks[-1][0] != first:
            blocks.append((first, taken))
        blocks[-1] = blocks[-1][0] + columns, blocks[-1][1] + width
    return blocks


def _groups(table: Table) -> list[tuple[list[int], float]]:
    """The columns that stay together, and their width. A group too wide for a page falls apart."""
    rows = (("", *row[1:]) if label_span(table, k) > 1 else row for k, row in enumerate(table.rows))
    widths = [max(map(_width, cells)) for cells in zip(table.header, *rows, strict=True)]
    others = [("", 1)] * (len(widths) - table.text_columns)
    groups: list[tuple[list[int], float]] = []
    for name, span in table.groups or [("", min(table.text_columns, len(widths))), *others]:
        first = groups[-1][0][-1] + 1 if groups else 0
        parts: Sequence[list[int]] = [list(range(first, first + span))]
        if groups and groups[0][1] + sum(widths[first : first + span]) > _PAGE_WIDTH:
            parts = [[column] for column in parts[0]]
        groups += [(part, max(_width(name), sum(widths[k] for k in part))) for part in parts]
    return groups


def _width(cell: str) -> float:
    widest = max(sum(map(_character_width, line)) for line in lines_of(cell))
    return _PADDING + widest * (_BOLDER if isinstance(cell, Bold) else 1)


@cache
def _character_width(character: str) -> float:
    return _WIDTHS.get(character, _CODE_WIDTH if "lrpchar" in escaped(character) else _OTHER_WIDTH)
