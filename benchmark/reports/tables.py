"""A table of text, and its terminal and Markdown forms. Users' text stays text in both."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_MARKDOWN = re.compile(r"[\\`*\[\]|~$]|(?<![a-zA-Z0-9])_|_(?![a-zA-Z0-9])")
WARM_START = (
    "A method that is marked (from …) began with a warm start by that heuristic. Its times include "
    "the warm start, and its best solution may be the heuristic's."
)
FIGURES = (
    "A checked figure is worked out from the routes by the problem's evaluation. A claimed one is "
    "as the method gave it. Each is a mean over the seeds."
)


class Bold(str):
    """A cell that stands out."""


@dataclass(frozen=True)
class Table:
    """The first `text_columns` are aligned left. Without a header, it is only its notes.

    `groups` are headings above the header, each with the number of columns that it spans.
    The last `summary_rows` sum up the others. A study's cells may be numbers, and there a row that
    is shorter than the header ends in a remark.
    """

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()
    notes: Sequence[str] = ()
    text_columns: int = 1
    groups: Sequence[tuple[str, int]] = ()
    summary_rows: int = 0
    stressed: int | None = None  # a row

    @property
    def group_of_columns(self) -> list[str]:
        spread = [name for name, span in self.groups for _ in range(span)]
        return spread or [""] * len(self.header)

    def without_empty_columns(self) -> "Table":
        kept = [k for k in range(len(self.header)) if {r[k] for r in self.rows} - {"", None}]
        header, *rows = ([row[k] for k in kept] for row in (self.header, *self.rows))
        return Table(self.title, header, rows, self.notes, self.text_columns)


def with_start(method: str, warm_start: str) -> str:
    return f"{method} (from {warm_start})" if warm_start else method


def number(value: Any, decimals: int = 2) -> str:
    """Empty if unknown; -0.00 loses its sign."""
    if value is None or value != value:
        return ""
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def amount(value: Any) -> str:
    """A cost, which keeps its digits however small its unit is."""
    return f"{value:.4g}" if value is not None and 0 < abs(value) < 1 else number(value)


def figure_texts(values: Sequence[float]) -> list[str]:
    """Of one column, which has no decimals if it is of counts."""
    whole = all(value % 1 == 0 for value in values if value == value)
    return [number(value, 0) if whole else amount(value) for value in values]


def p_value(p: float | None) -> str:
    return "" if p is None or p != p else "<0.0001" if p < 1e-4 else f"{p:.4f}"


def terminal(tables: Sequence[Table]) -> str:
    blocks = ([table.title, _terminal_grid(table), *table.notes] for table in tables)
    return "\n\n".join("\n".join(filter(None, block)) for block in blocks) + "\n"


def markdown(tables: Sequence[Table]) -> str:
    parts = []
    for table in tables:
        parts += [f"## {_markdown(table.title)}", _markdown_grid(table)]
        parts.append("\n".join(f"- {_markdown(note)}" for note in table.notes))
    return "\n\n".join(filter(None, parts)) + "\n"


def _terminal_grid(table: Table) -> str:
    """Plain text has no bold, so brackets stand for it."""
    rows = [[f"[{cell}]" if isinstance(cell, Bold) else cell for cell in row] for row in table.rows]
    above = [name if k == 0 else "" for name, span in table.groups for k in range(span)]
    stacked = [f"{name}\n{own}" for name, own in zip(above, table.header, strict=False)]
    return _grid(table, "simple", stacked or table.header, rows)


def _markdown_grid(table: Table) -> str:
    def cell(text: str) -> str:
        return f"**{_markdown(text)}**" if isinstance(text, Bold) else _markdown(text)

    named = zip(table.group_of_columns, table.header, strict=True)
    header = [_markdown(f"{group} {own}".strip()) for group, own in named]
    return _grid(table, "pipe", header, [[*map(cell, row)] for row in table.rows])


def _grid(table: Table, style: str, header: Sequence[str], rows: list[list[str]]) -> str:
    from tabulate import tabulate

    sides = ["left" if k < table.text_columns else "right" for k in range(len(header))]
    return tabulate(rows, header, style, disable_numparse=True, colalign=sides) if rows else ""


def _markdown(text: str) -> str:
    inert = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _MARKDOWN.sub(r"\\\g<0>", inert)
