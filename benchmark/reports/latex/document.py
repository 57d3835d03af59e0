"""Tables in LaTeX: as a file that compiles alone and can be read into a paper, or as floats."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ..tables import Bold, Table
from .pieces import COLUMN_WIDTH, label_span, lines_of, narrowed, pieces_of
from .text import escaped

_MOST_WAITING = 12  # floats; LaTeX gives up if too many wait for a page
_MACROS = r"""% Needs \usepackage{booktabs}.
% \lrpfit sets a table at 8 points if it fits, else at 7, and else lets it into both margins.
\providecommand{\lrpchar}[2]{\ifdefined\Umathcode#2\else{[}U+#1{]}\fi}
\providecommand{\lrpfit}[1]{{\setlength{\tabcolsep}{3pt}\sbox0{\fontsize{8}{9.5}\selectfont#1}%
\ifdim\wd0>\linewidth\sbox0{\fontsize{7}{8}\selectfont#1}\fi
\ifdim\wd0>\linewidth\setlength{\tabcolsep}{2pt}\sbox0{\fontsize{7}{8}\selectfont#1}\fi
\par\smallskip\noindent\makebox[\linewidth]{\usebox0}\par}}
\providecommand{\lrpnotes}[1]{{\smallskip\noindent\fontsize{7}{8}\selectfont\sloppy#1\par}}"""
# The commands that make a document are spelt indirectly, or editors take this for the main file.
_OPENING = r"""% Compile this file alone, or read it into a document with \input.
\expandafter\ifx\csname @nodocument\endcsname\relax\def\lrpend{}\else
\csname documentclass\endcsname{article}
\RequirePackage{booktabs}\RequirePackage[margin=2cm]{geometry}
\def\lrpbody{document}\expandafter\begin\expandafter{\lrpbody}
\def\lrpend{\expandafter\end\expandafter{\lrpbody}}\fi
\providecommand{\lrpcaption}[1]{\expandafter\def\csname @captype\endcsname{table}\caption{#1}}
\providecommand{\lrppiece}[1]{\ifdim\columnwidth<\textwidth\begin{table*}[tp]#1\end{table*}\else
\par\medskip\noindent\begin{minipage}{\linewidth}#1\end{minipage}\par\fi}
\providecommand{\lrpflush}{\ifdim\columnwidth<\textwidth\clearpage\fi}"""


def latex(tables: Sequence[Table]) -> str:
    """In one column the pieces do not float, so any number of them keeps its order."""
    parts = _in_batches((part for table in tables for part in _in_place(table)), r"\lrpflush")
    return "\n\n".join([_OPENING, _MACROS, *parts, r"\lrpend"]) + "\n"


def floats(tables: Sequence[Table]) -> str:
    labels = Counter[str]()
    parts = (part for table in tables for part in _floating(table, labels))
    return "\n\n".join([_MACROS, *_in_batches(parts, r"\clearpage")]) + "\n"


def _in_batches(parts: Iterator[str], flush: str) -> Iterator[str]:
    for number, part in enumerate(parts):
        yield from [flush] if number > 0 and number % _MOST_WAITING == 0 else []
        yield part


def _in_place(table: Table) -> Iterator[str]:
    title = escaped(table.title)
    for number, (body, _) in enumerate(_bodies(table)):
        caption = (
            rf"{{\centering {title} (continued)\par}}" if number else rf"\lrpcaption{{{title}}}"
        )
        yield "\n".join([r"\lrppiece{%", caption, body + "}"])
    yield from _paragraph(table)


def _floating(table: Table, labels: Counter[str]) -> Iterator[str]:
    name = "-".join(re.findall("[a-z0-9]+", table.title.lower()))[:40].strip("-")
    for number, (body, width) in enumerate(_bodies(table)):
        labels[name] += 1
        kind = "table" if width <= COLUMN_WIDTH else "table*"
        caption = rf"\caption{{{escaped(table.title)}{' (continued)' if number else ''}}}"
        label = rf"\label{{tab:{name}{f':{labels[name]}' if labels[name] > 1 else ''}}}"
        yield "\n".join([rf"\begin{{{kind}}}[tp]", caption, label, body, rf"\end{{{kind}}}"])
    yield from _paragraph(table)


def _paragraph(table: Table) -> Iterator[str]:
    """A table that is only its notes, as text."""
    if not table.rows:
        notes = " ".join(map(escaped, table.notes))
        yield rf"{{\sloppy\paragraph{{{escaped(table.title)}}} {notes}\par}}"


def _bodies(table: Table) -> Iterator[tuple[str, float]]:
    """Each piece with its width. The notes follow the last."""
    table = narrowed(table)
    pieces = pieces_of(table) if table.rows else []
    for piece in pieces:
        lines = [r"\lrpfit{%", *_tabular(table, piece.columns, piece.rows)]
        if table.notes and piece is pieces[-1]:
            lines.append(rf"\lrpnotes{{{' '.join(map(escaped, table.notes))}}}")
        yield "\n".join(lines), piece.width


def _tabular(table: Table, columns: list[int], rows: range) -> Iterator[str]:
    def line(cells: Sequence[str], span: int = 1) -> str:
        label = _cell(cells[0])
        label = rf"\multicolumn{{{span}}}{{l}}{{{label}}}" if span > 1 else label
        return " & ".join([label, *(_cell(cells[k]) for k in columns[span:])]) + r" \\"

    sides = "".join("l" if k < table.text_columns else "r" for k in columns)
    yield from (rf"\begin{{tabular}}{{{sides}}}", r"\toprule")
    if table.groups:
        yield from _group_lines([table.group_of_columns[k] for k in columns])
    yield from (line(table.header), r"\midrule")
    for row in rows:
        if row == len(table.rows) - table.summary_rows:
            yield r"\midrule"
        yield line(table.rows[row], label_span(table, row))
    yield from (r"\bottomrule", r"\end{tabular}}")


def _group_lines(names: list[str]) -> Iterator[str]:
    cells, rules, last = [], [], 0
    for name, members in itertools.groupby(names):
        first, last = last + 1, last + len(list(members))
        cells.append(rf"\multicolumn{{{last - first + 1}}}{{c}}{{{_cell(name)}}}")
        rules += [rf"\cmidrule(lr){{{first}-{last}}}"] if name else []
    yield from (" & ".join(cells) + r" \\", "".join(rules))


def _cell(text: str) -> str:
    lines = list(map(escaped, lines_of(text)))
    body = lines[0] if len(lines) == 1 else r"\shortstack[l]{" + r"\\".join(lines) + "}"
    return rf"\textbf{{{body}}}" if isinstance(text, Bold) else body
