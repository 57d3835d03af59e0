"""What a user asks a report for: the runs, the layout and the columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ...instances import InputError
from ...instances.errors import brief
from ...instances.formats.files import PathLike
from ...instances.values.validation import finite
from ..analysis.literature import read_literature
from ..analysis.side_by_side import SideBySide, chosen_runs, side_by_side

TARGET_GAPS = (0.0, 1.0, 5.0)


class Column(NamedTuple):
    figure: str  # its name in the summaries
    heading: str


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
    picked, reported = _columns(columns), None
    methods = own = [methods] if isinstance(methods, str) else methods
    if literature:
        reported = read_literature(literature, set(results["instance"]), decimal)
        if (named := reported["method"].isin(methods)).any():
            reported, others = reported[named], set(reported["method"]) - set(results["label"])
            own = [name for name in methods if name not in others]
    if methods and not own:
        raise InputError("name at least one of the methods that were run")
    results = chosen_runs(results, [*own, *filter(None, [control])]) if own else results
    wide = side_by_side(results, reported, methods) if layout == "wide" or literature else None
    return Subject(results, wide, picked, control and _control(results, control), tables_only)


def checked_gaps(gaps: Sequence[float]) -> list[float]:
    return sorted({finite(gap, "a target gap") for gap in gaps or TARGET_GAPS})


def _columns(names: Sequence[str]) -> list[Column]:
    listed = ",".join([names] if isinstance(names, str) else names).split(",")
    keys = dict.fromkeys(name.strip().lower().replace("_", "-") for name in listed if name.strip())
    for key in keys.keys() - COLUMNS.keys():
        raise InputError(f"unknown column {brief(key)}; allowed: {', '.join(COLUMNS)}")
    return [COLUMNS[key] for key in keys]


def _control(results: pd.DataFrame, name: str) -> str:
    """As the tables call it. A label means the runs last asked for."""
    if results["method"].nunique() < 2:
        raise InputError("a control needs another method to be compared with")
    keys = chosen_runs(results.assign(shown=results["method"]), [name])
    return str(keys["shown"].iloc[-1])
