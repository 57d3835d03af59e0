"""A table of text, and its terminal, Markdown and LaTeX forms. Users' text stays text in each."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

_LATEX = {character: f"\\{character}" for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # or, first in a row, it would be read as an argument of the line break before
    "]": "{]}",
    "*": "{*}",
    "`": "{}`",
    "×": r"$\times$",
}
_MARKDOWN = re.compile(r"[\\`*\[\]|~$]|(?<![a-zA-Z0-9])_|_(?![a-zA-Z0-9])")


@dataclass(frozen=True)
class Table:
    """The first `text_columns` are aligned left. Without a header, it is only its notes."""

    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    text_columns: int = 1

    def without_empty_columns(self) -> "Table":
        kept = [k for k in range(len(self.header)) if any(row[k] for row in self.rows)]
        header, *rows = ([row[k] for k in kept] for row in (self.header, *self.rows))
        return Table(self.title, header, rows, self.notes, self.text_columns)


def number(value: Any, decimals: int = 2) -> str:
    """Empty if unknown; -0.00 loses its sign."""
    if value is None or value != value:
        return ""
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def amount(value: Any) -> str:
    """A cost, which keeps its digits however small its unit is."""
    return f"{value:.4g}" if value is not None and 0 < abs(value) < 1 else number(value)


def p_value(p: float | None) -> str:
    return "" if p is None or p != p else "<0.0001" if p < 1e-4 else f"{p:.4f}"


def terminal(tables: Sequence[Table]) -> str:
    blocks = ([table.title, _grid(table, "simple", str), *table.notes] for table in tables)
    return "\n\n".join("\n".join(filter(None, block)) for block in blocks) + "\n"


def markdown(tables: Sequence[Table]) -> str:
    parts = []
    for table in tables:
        parts += [f"## {_markdown(table.title)}", _grid(table, "pipe", _markdown)]
        parts.append("\n".join(f"- {_markdown(note)}" for note in table.notes))
    return "\n\n".join(filter(None, parts)) + "\n"


def latex(tables: Sequence[Table]) -> str:
    return "% Needs \\usepackage{booktabs}.\n" + "\n\n".join(map(_latex_table, tables)) + "\n"


def _grid(table: Table, style: str, escaped: Any) -> str:
    from tabulate import tabulate

    if not table.rows:
        return ""
    header, *rows = ([escaped(cell) for cell in row] for row in (table.header, *table.rows))
    sides = ["left" if k < table.text_columns else "right" for k in range(len(header))]
    return tabulate(rows, header, style, disable_numparse=True, colalign=sides)


def _markdown(text: str) -> str:
    inert = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _MARKDOWN.sub(r"\\\g<0>", inert)


def _latex(text: str) -> str:
    return re.sub("-(?=-)", "-{}", "".join(_LATEX.get(character, character) for character in text))


def _latex_table(table: Table) -> str:
    notes = " ".join(map(_latex, table.notes))
    if not table.rows:
        return f"\\paragraph{{{_latex(table.title)}}} {notes}"
    sides = "".join("l" if k < table.text_columns else "r" for k in range(len(table.header)))
    header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in (table.header, *table.rows))
    opening = [
        r"\begin{table}",
        r"\centering\scriptsize\setlength{\tabcolsep}{3pt}",
        f"\\caption{{{_latex(table.title)}}}",
    ]
    body = [
        f"\\begin{{tabular}}{{{sides}}}",
        r"\toprule",
        header,
        r"\midrule",
        *rows,
        r"\bottomrule",
    ]
    return "\n".join(
        [*opening, *body, r"\end{tabular}", rf"\par\smallskip {notes}", r"\end{table}"]
    )
