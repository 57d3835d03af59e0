"""The table that papers print: a row for each instance, and the methods side by side."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ...instances.formats.tables.workbook_writing import Styled
from ..analysis.side_by_side import SideBySide
from .subject import COLUMNS, Column
from .tables import FIGURES, WARM_START, Bold, Table, amount, figure_texts, number, with_start

_LEADING = ("instance", "customers", "depots", "best known")
_USUAL = [COLUMNS[name] for name in ("best", "mean", "gap", "time")]
_OF_COSTS = ("best", "mean", "gap", "best_gap")
_DECIMALS = {"gap": 2, "best_gap": 2, "seconds": 1, "cpu_seconds": 1, "primal_integral": 3}
Columns = dict[str, list[Column]]  # by method
_MEANINGS = {
    "*": "* A proven optimum; in a method's column, proven by that method.",
    "†": "† Below the best-known cost.",
    "‡": "‡ Some runs failed or are missing, and the figure is over the rest.",
    "!": "! A run went past its time limit.",
    "§": "§ Claimed by the method, as an optimum or a bound, and not checked.",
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


def wide_tables(compared: SideBySide, picked: Sequence[Column]) -> Iterator[Table]:
    """One for each set."""
    columns, starts = _columns(compared, picked), compared.warm_starts
    header = [*_LEADING, *(column.heading for own in columns.values() for column in own)]
    groups = [
        ("", len(_LEADING)),
        *((with_start(m, starts.get(m, "")), len(own)) for m, own in columns.items()),
    ]
    for name, instances in compared.instances.groupby("set", sort=False):
        rows = _rows(instances, compared, columns)
        texts = [[figure.text() for figure in row] for row in rows]
        notes, summing = _notes(rows, compared, picked), len(rows) - len(instances)
        yield Table(f"Results on {name}", header, texts, notes, 1, groups, summing)


def wide_sheet(
    compared: SideBySide, picked: Sequence[Column], styled: bool
) -> tuple[list[list[Any]], list[str]]:
    """All sets as numbers, and the notes. A last column has the marks, so that numbers stay so."""
    columns = _columns(compared, picked)
    named = (f"{method} {column.heading}" for method, own in columns.items() for column in own)
    header, sheet, every = [*_LEADING, *named], [], []
    for name, instances in compared.instances.groupby("set", sort=False):
        for row in _rows(instances, compared, columns):
            marks = (f"{h} {f.marks}" for h, f in zip(header, row, strict=True) if f.marks)
            cells = map(_styled, row) if styled else (figure.value for figure in row)
            sheet.append([name, *cells, *compared.warm_starts.values(), "; ".join(marks)])
            every.append(row)
    starts = (f"{method} warm start" for method in compared.warm_starts)
    return [["set", *header, *starts, "marks"], *sheet], _notes(every, compared, picked)


def _styled(figure: _Figure) -> Any:
    if not isinstance(figure.value, float):
        return figure.value
    decimals = "0" * len(figure.shown.partition(".")[2])
    return Styled(
        figure.value,
        f"0.{decimals}".rstrip(".") + (f'"{figure.marks}"' if figure.marks else ""),
        figure.bold,
    )


def _columns(compared: SideBySide, picked: Sequence[Column]) -> Columns:
    """A paper may not give every figure, and a heuristic has no bound."""

    def has(own: pd.DataFrame, column: Column) -> bool:
        figure, reported = column.figure, own["reported"].any()
        optional = column.is_figure or figure == "bound" or (reported and figure != "gap")
        return bool(not optional or (figure in own and own[figure].notna().any()))

    columns = {
        method: [column for column in picked or _USUAL if has(own, column)]
        for method, own in compared.figures.items()
    }
    return {method: own for method, own in columns.items() if own}


def _rows(instances: pd.DataFrame, compared: SideBySide, columns: Columns) -> list[list[_Figure]]:
    figures = {method: own.loc[instances.index] for method, own in compared.figures.items()}
    costs = pd.concat([instances["best_known"], *(own["best"] for own in figures.values())])
    whole = bool((costs.dropna() % 1 == 0).all())
    rows = [_leading(row, whole) for row in instances.itertuples()]
    rows += [
        [_word("average"), _Figure(), _Figure(), _average(instances["best_known"], "best")],
        [_word("best known reached"), *[_Figure()] * 3],
    ]
    for method, shown in columns.items():
        own, names = figures[method], [column.figure for column in shown]
        further = [column.figure for column in shown if column.is_figure]
        cells = [map(_number, own[name], figure_texts(own[name])) for name in further]
        values = (dict(zip(further, map(next, cells), strict=True)) for _ in own.index)
        lines = [_method_figures(row, next(values), names, whole) for row in own.itertuples()]
        lines.append({name: _average(own[name], name, own["failed"].any()) for name in names})
        reached = int(own["reached"].sum())
        home = next((n for n in names if n in _OF_COSTS), None) if further else names[0]
        lines.append({home: _Figure(reached, f"{reached}/{len(own)}")} if home else {})
        for row, line in zip(rows, lines, strict=True):
            row += [line.get(name, _Figure()) for name in names]
    return rows if any(figure.shown for figure in rows[-1][1:]) else rows[:-1]


def _leading(row: Any, whole: bool) -> list[_Figure]:
    marks = "*" if row.proven else "" if row.known else "?"
    sizes = (_Figure(int(size), str(size)) for size in (row.customers, row.depots))
    return [_word(row.Index), *sizes, _cost(row.best_known, whole, marks)]


def _method_figures(
    row: Any, further: dict[str, _Figure], names: list[str], whole: bool
) -> dict[str, _Figure]:
    """Whichever columns are shown, one of them says that runs failed or overran."""
    claimed = row.claimed_status == "optimal"
    marks = (
        ("*" if row.proven else "")
        + ("§" if claimed else "")
        + ("†" if row.below_best_known else "")
    )
    figures = {
        "best": _cost(row.best, whole, marks, row.lowest),
        "mean": _cost(row.mean, False, ""),
        "spread": _cost(row.spread, False, ""),
        "bound": _cost(row.bound, False, "§" if row.bound_claimed else ""),
    } | {name: _number(v := getattr(row, name), number(v, k)) for name, k in _DECIMALS.items()}
    figures |= further
    for mark, due, homes in (
        ("‡", row.failed, ("mean", "gap")),
        ("!", row.overran, ("seconds", "cpu_seconds")),
    ):
        home = next(name for name in (*homes, *names) if name in names)
        if due and figures[home].value is not None:
            figures[home] = figures[home]._replace(marks=figures[home].marks + mark)
    if figures[names[0]].value is None and pd.isna(row.best) and pd.notna(row.status):
        figures[names[0]] = _word("failed" if row.failed else row.status)
    return figures


def _average(values: pd.Series, name: str, failures: bool = False) -> _Figure:
    mean = values.mean()
    shown = number(mean, _DECIMALS[name]) if name in _DECIMALS else amount(mean)
    partial = values.isna().any() or (failures and name in ("mean", "gap"))
    return _number(mean, shown, "‡" if partial else "")


def _cost(value: float, whole: bool, marks: str, bold: bool = False) -> _Figure:
    return _number(value, number(value, 0) if whole else amount(value), marks, bold)


def _number(value: float, shown: str, marks: str = "", bold: bool = False) -> _Figure:
    return _Figure(float(value), shown, marks, bold) if value == value else _Figure()


def _word(text: str) -> _Figure:
    return _Figure(text, text)


def _notes(rows: list[list[_Figure]], compared: SideBySide, picked: Sequence[Column]) -> list[str]:
    marks = {mark for row in rows for figure in row for mark in figure.marks}
    reported = any(own["reported"].any() for own in compared.figures.values())
    return [
        _GENERAL,
        *(text for mark, text in _MEANINGS.items() if mark in marks),
        *([_REPORTED] if reported else []),
        *([FIGURES] if any(column.is_figure for column in picked) else []),
        *([WARM_START] if compared.warm_starts else []),
    ]
