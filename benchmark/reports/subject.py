"""What a user asks a report for: the runs, the layout and the columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from ...instances import InputError
from ...instances.errors import brief
from ...instances.formats.files import PathLike
from ...instances.values.validation import finite
from ..analysis.figures import KINDS, figures_of, heading, with_figures
from ..analysis.literature import read_literature
from ..analysis.side_by_side import SideBySide, chosen_runs, side_by_side
from ..analysis.summaries import per_instance

TARGET_GAPS = (0.0, 1.0, 5.0)


class Column(NamedTuple):
    figure: str  # its name in the summaries
    heading: str
    is_figure: bool = False  # of a problem's or a method's own


COLUMNS = {
    "best": Column("best", "best"),
    "mean": Column("mean", "mean"),
    "sd": Column("spread", "sd"),
    "gap": Column("gap", "gap %"),
    "best-gap": Column("best_gap", "best gap %"),
    "bound": Column("bound", "bound"),
    "time": Column("seconds", "time s"),
    "cpu": Column("cpu_seconds", "cpu s"),
    "primal-integral": Column("primal_integral", "primal int."),
}


@dataclass(frozen=True)
class Subject:
    """`wide` is there if that layout is asked for. No `columns` stands for the usual ones."""

    results: pd.DataFrame
    wide: SideBySide | None = None
    columns: Sequence[Column] = ()
    control: str | None = None
    tables_only: bool = False

    @cached_property
    def summary(self) -> pd.DataFrame:
        return with_figures(per_instance(self.results), self.results)


def subject_of(
    results: pd.DataFrame,
    layout: str | None,
    methods: Sequence[str],
    literature: PathLike | None,
    decimal: str | None,
    columns: Sequence[str],
    control: str | None,
    tables_only: bool,
) -> Subject:
    if layout not in (None, "long", "wide"):
        raise InputError(f"unknown layout {brief(layout)}; allowed: long, wide")
    if layout == "long" and literature:
        raise InputError("the literature's figures are columns of the layout wide, not long")
    reported = None
    methods = own = [methods] if isinstance(methods, str) else methods
    if literature:
        reported = read_literature(literature, set(results["instance"]), decimal)
        if (named := reported["method"].isin(methods)).any():
            reported, others = reported[named], set(reported["method"]) - set(results["label"])
            own = [name for name in methods if name not in others]
    if methods and not own:
        raise InputError("name at least one of the methods that were run")
    results = chosen_runs(results, [*own, *filter(None, [control])]) if own else results
    picked = _columns(columns, results)
    wide = side_by_side(results, reported, methods) if layout == "wide" or literature else None
    return Subject(results, wide, picked, control and _control(results, control), tables_only)


def checked_gaps(gaps: Sequence[float]) -> list[float]:
    return sorted({finite(gap, "a target gap") for gap in gaps or TARGET_GAPS})


def _columns(names: Sequence[str], results: pd.DataFrame) -> list[Column]:
    """A figure goes by its name, or as in `checked:time` where that is a usual column's too."""
    known, own = {key: [column] for key, column in COLUMNS.items()}, dict[str, list[Column]]()
    for kind in KINDS if names else ():
        for name in figures_of(results, kind):
            column = Column(heading(name, kind), heading(name, kind), is_figure=True)
            own.setdefault(name, []).append(column)
            known[f"{kind}:{name}"] = [column]
    known = own | known
    loose = {_folded(key): columns for key, columns in known.items()}
    picked = []
    for text in [names] if isinstance(names, str) else names:
        for key in [text] if text in known else filter(None, map(str.strip, text.split(","))):
            if not (found := known.get(key) or loose.get(_folded(key))):
                allowed = ", ".join(dict.fromkeys([*COLUMNS, *own]))
                raise InputError(f"unknown column {brief(key)}; allowed: {allowed}")
            picked += found
    return list(dict.fromkeys(picked))


def _folded(name: str) -> str:
    return name.lower().replace("_", "-")


def _control(results: pd.DataFrame, name: str) -> str:
    """As the tables call it. A label means the runs last asked for."""
    if results["method"].nunique() < 2:
        raise InputError("a control needs another method to be compared with")
    keys = chosen_runs(results.assign(shown=results["method"]), [name])
    return str(keys["shown"].iloc[-1])
