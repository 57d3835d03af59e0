"""Tables as a LaTeX file that compiles alone, and can also be read into a paper with \\input."""

import itertools
import math
from collections.abc import Iterator, Sequence

from ..tables import Bold, Table
from .text import escaped

_MOST_ROWS = 42  # which fit one page of the standard classes, at any of their sizes
_MOST_GROUPED_COLUMNS = 12  # more would have to shrink too far
# The commands that make a document are spelt indirectly, or editors take this for the main file.
_OPENING = r"""% Needs \usepackage{booktabs}, and \usepackage{graphicx} to shrink a wide table.
% Compile this file alone, or read it into a document with \input.
\expandafter\ifx\csname @nodocument\endcsname\relax\def\lrpend{}\else
\csname documentclass\endcsname{article}
\RequirePackage{booktabs,graphicx}\RequirePackage[margin=2cm]{geometry}
\def\lrpbody{document}\expandafter\begin\expandafter{\lrpbody}
\def\lrpend{\expandafter\end\expandafter{\lrpbody}}\fi
\providecommand{\lrpchar}[2]{\ifdefined\Umathcode#2\else{[}U+#1{]}\fi}
\providecommand{\lrpcaption}[1]{\expandafter\def\csname @captype\endcsname{table}\caption{#1}}
\providecommand{\lrpfit}[1]{\sbox0{\scriptsize\setlength{\tabcolsep}{3pt}#1}%
\ifdim\wd0>\linewidth\ifdefined\resizebox\sbox0{\resizebox{\linewidth}{!}{\usebox0}}\fi\fi
\makebox[\linewidth]{\usebox0}}"""


def latex(tables: Sequence[Table]) -> str:
    return "\n\n".join([_OPENING, *map(_table, tables), r"\lrpend"]) + "\n"


def _table(table: Table) -> str:
    """In pieces that each fit a page. They do not float, so any number of them keeps its order."""
    title, notes = escaped(table.title), " ".join(map(escaped, table.notes))
    if not table.rows:
        return rf"{{\sloppy\paragraph{{{title}}} {notes}\par}}"
    pieces: list[str] = []
    for columns, rows in itertools.product(_column_blocks(table), _row_blocks(len(table.rows))):
        caption = rf"\centering {title} (continued)" if pieces else rf"\lrpcaption{{{title}}}"
        lines = [r"\par\medskip\noindent\begin{minipage}{\linewidth}", caption + r"\par\smallskip"]
        lines += [r"\lrpfit{%", *_tabular(table, columns, rows), r"\end{minipage}\par"]
        pieces.append("\n".join(lines))
    return "\n".join([*pieces, rf"\smallskip{{\noindent\scriptsize\sloppy {notes}\par}}\medskip"])


def _row_blocks(count: int) -> Iterator[range]:
    size = math.ceil(count / math.ceil(count / _MOST_ROWS))
    return (range(first, min(count, first + size)) for first in range(0, count, size))


def _column_blocks(table: Table) -> list[list[int]]:
    """Each block repeats the first group, which says what a row is."""
    if not table.groups:
        return [list(range(len(table.header)))]
    edges = [0, *itertools.accumulate(span for _, span in table.groups)]
    first, *groups = (list(range(*pair)) for pair in itertools.pairwise(edges))
    blocks: list[list[int]] = [[]]
    for group in groups:
        if len(blocks[-1]) + len(group) > _MOST_GROUPED_COLUMNS:
            blocks.append([])
        blocks[-1] += group
    return [first + block for block in blocks]


def _tabular(table: Table, columns: list[int], rows: range) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(_cell(cells[k]) for k in columns) + r" \\"

    sides = "".join("l" if k < table.text_columns else "r" for k in columns)
    yield from (rf"\begin{{tabular}}{{{sides}}}", r"\toprule")
    if table.groups:
        yield from _group_lines([table.group_of_columns[k] for k in columns])
    yield from (line(table.header), r"\midrule")
    for row in rows:
        if row == len(table.rows) - table.summary_rows:
            yield r"\midrule"
        yield line(table.rows[row])
    yield from (r"\bottomrule", r"\end{tabular}}")


def _group_lines(names: list[str]) -> Iterator[str]:
    cells, rules, last = [], [], 0
    for name, members in itertools.groupby(names):
        first, last = last + 1, last + len(list(members))
        cells.append(rf"\multicolumn{{{last - first + 1}}}{{c}}{{{escaped(name)}}}")
        rules += [rf"\cmidrule(lr){{{first}-{last}}}"] * bool(name)
    yield from (" & ".join(cells) + r" \\", "".join(rules))


def _cell(text: str) -> str:
    return rf"\textbf{{{escaped(text)}}}" if isinstance(text, Bold) else escaped(text)
