"""The table that papers print: a row for each instance, and the methods side by side."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ...instances.formats.tables.workbook import Styled
from ..analysis.side_by_side import SideBySide
from .tables import Bold, Table, amount, number

_LEADING = ("instance", "customers", "depots", "best known")
_HEADINGS = {"best": "best", "mean": "mean", "gap": "gap %", "seconds": "time s"}
_MEANINGS = {
    "*": "* A proven optimum; in a method's column, proven by that method.",
    "†": "† Below the best-known cost.",
    "‡": "‡ Some runs failed or are missing, and the figure is over the rest.",
    "!": "! A run went past its time limit.",
    "?": "? No cost is on record, so this is the best that these runs found.",
}
_GENERAL = "Gaps are of the mean cost to the best-known one. The lowest cost of a row stands out."
_REPORTED = (
    "Columns marked (reported) are taken from other papers and are not checked; where one gives no "
    "mean, its gap is of its best cost."
)


class _Figure(NamedTuple):
    value: Any = None
    shown: str = ""
    marks: str = ""
    bold: bool = False

    def text(self) -> str:
        return (Bold if self.bold else str)(self.shown + self.marks)


def wide_tables(compared: SideBySide) -> Iterator[Table]:
    """One for each set."""
    columns = _columns(compared)
    header = [*_LEADING, *(_HEADINGS[figure] for own in columns.values() for figure in own)]
    groups = [("", len(_LEADING)), *((method, len(own)) for method, own in columns.items())]
    for name, instances in compared.instances.groupby("set", sort=False):
        rows = _rows(instances, compared)
        texts = [[figure.text() for figure in row] for row in rows]
        yield Table(f"Results on {name}", header, texts, _notes(rows, compared), 1, groups, 2)


def wide_sheet(compared: SideBySide, styled: bool) -> tuple[list[list[Any]], list[str]]:
    """All sets as numbers, and the notes. A last column has the marks, so that numbers stay so."""
    named = (f"{m} {_HEADINGS[figure]}" for m, own in _columns(compared).items() for figure in own)
    header, sheet, every = [*_LEADING, *named], [], []
    for name, instances in compared.instances.groupby("set", sort=False):
        for row in _rows(instances, compared):
            marks = (f"{h} {f.marks}" for h, f in zip(header, row, strict=True) if f.marks)
            cells = map(_styled, row) if styled else (figure.value for figure in row)
            sheet.append([name, *cells, "; ".join(marks)])
            every.append(row)
    return [["set", *header, "marks"], *sheet], _notes(every, compared)


def _styled(figure: _Figure) -> Any:
    if not isinstance(figure.value, float):
        return figure.value
    decimals = "0" * len(figure.shown.partition(".")[2])
    return Styled(
        figure.value,
        f"0.{decimals}".rstrip(".") + f'"{figure.marks}"' * bool(figure.marks),
        figure.bold,
    )


def _columns(compared: SideBySide) -> dict[str, list[str]]:
    """A paper may not give every figure."""
    return {
        method: [
            f for f in _HEADINGS if f == "gap" or own[f].notna().any() or not own["reported"].any()
        ]
        for method, own in compared.figures.items()
    }


def _rows(instances: pd.DataFrame, compared: SideBySide) -> list[list[_Figure]]:
    figures = {method: own.loc[instances.index] for method, own in compared.figures.items()}
    costs = pd.concat([instances["best_known"], *(own["best"] for own in figures.values())])
    whole = bool((costs.dropna() % 1 == 0).all())
    rows = [_leading(row, whole) for row in instances.itertuples()]
    rows += [
        [_word("average"), _Figure(), _Figure(), _average(instances["best_known"], "best")],
        [_word("best known reached"), *[_Figure()] * 3],
    ]
    for method, names in _columns(compared).items():
        own = figures[method]
        lines = [_method_figures(row, whole) for row in own.itertuples()]
        lines.append({name: _average(own[name], name) for name in names})
        reached = int(own["reached"].sum())
        lines.append({names[0]: _Figure(reached, f"{reached}/{len(own)}")})
        for row, line in zip(rows, lines, strict=True):
            row += [line.get(name, _Figure()) for name in names]
    return rows


def _leading(row: Any, whole: bool) -> list[_Figure]:
    marks = "*" if row.proven else "" if row.known else "?"
    sizes = (_Figure(int(size), str(size)) for size in (row.customers, row.depots))
    return [_word(row.Index), *sizes, _cost(row.best_known, whole, marks)]


def _method_figures(row: Any, whole: bool) -> dict[str, _Figure]:
    best = _cost(row.best, whole, "*" * row.proven + "†" * row.below_best_known, row.lowest)
    if best.value is None and not row.reported and pd.notna(row.status):
        best = _word("failed" if row.failed else row.status)
    return {
        "best": best,
        "mean": _cost(row.mean, False, "‡" * row.failed),
        "gap": _number(row.gap, number(row.gap)),
        "seconds": _number(row.seconds, number(row.seconds, 1), "!" * row.overran),
    }


def _average(values: pd.Series, name: str) -> _Figure:
    mean = values.mean()
    shown = {"gap": number(mean), "seconds": number(mean, 1)}.get(name, amount(mean))
    return _number(mean, shown, "‡" * bool(values.isna().any()))


def _cost(value: float, whole: bool, marks: str, bold: bool = False) -> _Figure:
    return _number(value, number(value, 0) if whole else amount(value), marks, bold)


def _number(value: float, shown: str, marks: str = "", bold: bool = False) -> _Figure:
    return _Figure(float(value), shown, marks, bold) if value == value else _Figure()


def _word(text: str) -> _Figure:
    return _Figure(text, text)


def _notes(rows: list[list[_Figure]], compared: SideBySide) -> list[str]:
    marks = {mark for row in rows for figure in row for mark in figure.marks}
    reported = any(own["reported"].any() for own in compared.figures.values())
    return [
        _GENERAL,
        *(text for mark, text in _MEANINGS.items() if mark in marks),
        *[_REPORTED] * reported,
    ]
