"""What a report says, whatever its format."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...instances.display import at_most
from ..analysis.results import alerts
from ..analysis.side_by_side import SideBySide
from ..analysis.summaries import FAILED, per_instance, per_set
from .tables import Table, amount, number, p_value
from .wide import wide_tables

_MARKS = {"optimum": "opt", "published": "pub", "best-found": "best"}
_MEANINGS = {
    "optimum": "opt = to a proven optimum",
    "published": "pub = to a published cost",
    "best-found": "best = to the best cost found, not proven",
}
_OVERRAN = "Overran counts the runs that went past their time limit."
_NEW_BEST = (
    "New best counts the runs below the best-known cost; the folder new-best has the cheapest."
)
_MOST_FAILURES = 20


def brief_tables(results: pd.DataFrame) -> list[Table]:
    summary = per_instance(results)
    sets = [_set_table(summary)] if summary["instance"].nunique() > 1 else []
    return [*_alert_table(results), _instance_table(summary), *sets, *_failure_table(results)]


def full_tables(results: pd.DataFrame, wide: SideBySide | None = None) -> list[Table]:
    closing = [*test_tables(per_instance(results)), setup_table(results)]
    if wide:
        return [*_alert_table(results), *wide_tables(wide), *_failure_table(results), *closing]
    return [*brief_tables(results), *closing]


def page_tables(results: pd.DataFrame, wide: SideBySide | None) -> tuple[list[Table], list[Table]]:
    """What comes before the plots, and what comes after them."""
    summary = [*_alert_table(results), _set_table(per_instance(results))]
    return summary, [table for table in full_tables(results, wide) if table not in summary]


def _alert_table(results: pd.DataFrame) -> Iterator[Table]:
    if found := alerts(results):
        yield Table(
            "ALERT: these results contradict each other", notes=[f"ALERT {line}" for line in found]
        )


def _gap(gap: float, kinds: str) -> str:
    marks = "+".join(_MARKS.get(kind, "") for kind in kinds.split("+"))
    return f"{number(gap)} {marks}" if gap == gap else ""


def _instance_table(summary: pd.DataFrame) -> Table:
    def cells(row: Any) -> list[str]:
        proven = row.reference_kind == "optimum"
        return [
            *(row.instance, row.method, row.status),
            *map(amount, (row.best, row.mean, row.spread)),
            _gap(row.gap, row.reference_kind),
            "" if proven else number(row.bound_gap),
            "" if row.status == "optimal" else amount(row.bound),
            f"{row.hits}/{row.runs}" if row.solved else "",
            *map(number, (row.seconds, row.seconds_to_best)),
            *(
                f"{k}/{row.runs}" if k else ""
                for k in (row.failed, row.overran, row.below_best_known)
            ),
        ]

    header = "instance,method,status,best,mean,sd,"
    header += "gap %,gap to bound %,bound,hits,time s,to best s,failed,overran,new best"
    kinds = [text for kind, text in _MEANINGS.items() if (summary["reference_kind"] == kind).any()]
    notes = [f"Gap of the mean cost: {'; '.join(kinds)}."] if kinds else []
    notes.append("Hits are runs that reach that cost. Times include set-up, but not compilation.")
    notes += [_OVERRAN] * bool(summary["overran"].any())
    notes += [_NEW_BEST] * bool(summary["below_best_known"].any())
    rows = [cells(row) for row in summary.itertuples()]
    return Table("Per instance", header.split(","), rows, notes, 3).without_empty_columns()


def _set_table(summary: pd.DataFrame) -> Table:
    def cells(row: Any) -> list[str]:
        return [
            *(row.set, row.method, f"{row.instances}/{row.of}"),
            *map(amount, (row.best, row.mean)),
            *(_gap(row.gap, row.reference_kind), number(row.best_gap), number(row.gap_spread)),
            f"{row.hits}/{row.solved}",
            *map(number, (row.seconds, row.seconds_to_best)),
            *(str(k or "") for k in (row.failed, row.overran, row.below_best_known)),
        ]

    header = "set,method,instances,best,mean,gap %,best gap %,gap sd,hits,time s,to best s,"
    header += "failed,overran,new best"
    sets = per_set(summary)
    notes = [
        f"{row.set}: the means of {row.method} are over only {row.instances} of {row.of} instances."
        for row in sets.itertuples()
        if 0 < row.instances < row.of
    ]
    notes += ["Means over different instances do not compare."] * bool(notes)
    rows = [cells(row) for row in sets.itertuples()]
    return Table("Per set", header.split(","), rows, notes, 2).without_empty_columns()


def _failure_table(results: pd.DataFrame) -> Iterator[Table]:
    failed = results[results["status"].isin([*FAILED, "infeasible"])]
    causes = Counter(
        zip(failed["instance"], failed["method"], failed["status"], failed["message"], strict=True)
    )
    notes = [
        f"{instance}, {method}: {status}"
        + f" ({count} runs)" * (count > 1)
        + f": {message}" * bool(message)
        for (instance, method, status, message), count in causes.items()
    ]
    if notes := at_most(_MOST_FAILURES, notes, "and {} more, which the CSV report lists"):
        yield Table("Runs without a solution", notes=notes)


def test_tables(summary: pd.DataFrame) -> list[Table]:
    from ..analysis.significance import FEWEST_INSTANCES, friedman, gap_matrix, paired_tests

    if summary.dropna(subset="gap")["method"].nunique() < 2:
        return []
    gaps = gap_matrix(summary)
    if len(gaps) < FEWEST_INSTANCES:
        note = f"Too few instances for a test: all methods share {len(gaps)}, "
        note += f"and {FEWEST_INSTANCES} are needed."
        return [Table("Significance", notes=[note])]
    pairs, (ranks, p) = paired_tests(gaps), friedman(gaps)
    rows = [
        [
            t.first,
            t.second,
            *map(str, (t.wins, t.losses, t.ties)),
            p_value(t.p) or "too few",
            p_value(t.holm),
        ]
        for t in pairs
    ]
    notes = [
        f"Two-sided, on the mean gaps of {len(gaps)} instances. A win is a lower gap of the first."
    ]
    notes += [f"too few: under {FEWEST_INSTANCES} instances tell the two apart."] * any(
        t.p is None for t in pairs
    )
    verdict = f"Friedman's test: p = {p_value(p)}.".replace("= <", "< ")
    lacking = f"Friedman's test needs three methods and {FEWEST_INSTANCES} instances that differ."
    ranking = [[method, number(rank)] for method, rank in ranks.sort_values().items()]
    return [
        Table(
            "Paired Wilcoxon tests",
            ["first", "second", "wins", "losses", "ties", "p", "Holm p"],
            rows,
            notes,
            2,
        ),
        Table(
            "Friedman ranks", ["method", "mean rank"], ranking, [lacking if p is None else verdict]
        ),
    ]


def setup_table(results: pd.DataFrame) -> Table:
    setups = results.groupby(
        ["method", "time_limit", "iterations", "solver"], dropna=False, sort=False
    )
    notes = []
    for (method, seconds, iterations, solver), runs in setups:
        parts = [
            f"{seconds:g} s" if pd.notna(seconds) else "",
            f"{iterations} iterations" if pd.notna(iterations) else "",
        ]
        limits = (
            ", ".join(filter(None, [*parts, solver if pd.notna(solver) else ""])) or "its own limit"
        )
        notes.append(f"{method}: {limits}, {runs['seed'].nunique()} seed(s).")
    notes += [f"Machine: {machine}." for machine in results["machine"].unique()]
    software = dict.fromkeys(
        part for text in results["software"].unique() for part in text.split(", ")
    )
    return Table("Set-up", notes=[*notes, f"Software: {', '.join(software)}."])
