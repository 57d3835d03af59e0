"""The tables that compare methods over all instances: tests, and the use of time."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from ..analysis.summaries import FAILED
from .tables import Table, number, p_value

if TYPE_CHECKING:
    from ..analysis.significance import Pair

# Processor time this far from wall time is no noise of starting and waiting.
_FEWEST_CORES, _MOST_CORES, _LEAST_DIFFERENCE = 0.75, 1.25, 0.2
_HOW = (
    "Wilcoxon's two-sided test on the mean gaps of the instances that both were run on. A win is a "
    "lower gap of the {}. A method that fails more often loses the instance, by more than any gap."
)

_PRIMAL_INTEGRAL = (
    "The primal integral is the mean gap in percent over the time limit. It counts as 10 while "
    "the gap is larger or there is no solution."
)


def test_tables(summary: pd.DataFrame, control: str | None = None) -> list[Table]:
    if summary["method"].nunique() < 2 or summary["gap"].isna().all():
        return []
    from ..analysis.significance import FEWEST_INSTANCES, paired_tests

    pairs = paired_tests(summary, control)
    few = [f"too few: under {FEWEST_INSTANCES} instances tell the two apart."]
    few *= any(pair.p is None for pair in pairs)
    if control is not None:
        return [_control_table(pairs, control, few)]
    if (most := max(pair.instances for pair in pairs)) < FEWEST_INSTANCES:
        note = f"Too few instances for a test: two methods share at most {most}, "
        return [Table("Significance", notes=[f"{note}and {FEWEST_INSTANCES} are needed."])]
    header = ["first", "second", "wins", "losses", "ties", "p", "Holm p"]
    rows = [[pair.first, pair.second, *_test_cells(pair)] for pair in pairs]
    tests = Table("Paired Wilcoxon tests", header, rows, [_HOW.format("first"), *few], 2)
    return [tests, *_rank_tables(summary)]


def time_table(results: pd.DataFrame) -> Table:
    def means(runs: pd.DataFrame) -> list[str]:
        ended = runs[~runs["status"].isin(FAILED)]
        integral = runs.groupby("instance")["primal_integral"].mean().mean()
        return [*map(number, ended[["seconds", "cpu_seconds"]].mean()), number(integral, 3)]

    rows = [[method, *means(runs)] for method, runs in results.groupby("method", sort=False)]
    notes = [_PRIMAL_INTEGRAL] if any(row[-1] for row in rows) else []
    header = ["method", "time s", "cpu s", "primal int."]
    return Table("Time", header, rows, [*notes, *uneven_times(results)]).without_empty_columns()


def uneven_times(results: pd.DataFrame) -> Iterator[str]:
    """Time limits are fair only if each run has had one whole core."""
    timed = results[(results["cpu_seconds"] - results["seconds"]).abs() > _LEAST_DIFFERENCE]
    cores = timed["cpu_seconds"] / timed["seconds"]
    for odd, cause in (
        (cores < _FEWEST_CORES, "The machine was busy, or the method waited"),
        (cores > _MOST_CORES, "The method used several cores"),
    ):
        for method, runs in timed[odd].groupby("method", sort=False):
            cpu, wall = runs["cpu_seconds"].mean(), runs["seconds"].mean()
            yield (
                f"Processor time and wall time differ for {method}: {len(runs)} run(s) had "
                f"{cpu:.2f} s of processor time in {wall:.2f} s, on average. {cause}."
            )


def _test_cells(pair: "Pair") -> list[str]:
    counts = map(str, (pair.wins, pair.losses, pair.ties))
    return [*counts, p_value(pair.p) or "too few", p_value(pair.holm)]


def _control_table(pairs: list["Pair"], control: str, few: list[str]) -> Table:
    def cells(pair: "Pair") -> list[str]:
        low, high = (number(end, 3) for end in pair.interval)
        difference = number(pair.mean, 3), low and f"[{low}, {high}]"
        return [pair.first, f"{pair.compared}/{pair.instances}", *difference, *_test_cells(pair)]

    header = ["method", "instances", "mean difference", "95 % confidence interval"]
    header += ["wins", "losses", "ties", "p", "Holm p"]
    notes = [
        f"The difference is the method's mean gap less that of {control}, in percentage points, "
        "with Student's t interval. It is over the instances on which neither failed.",
        _HOW.format("method"),
    ]
    return Table(f"Against the control {control}", header, list(map(cells, pairs)), notes + few)


def _rank_tables(summary: pd.DataFrame) -> Iterator[Table]:
    from ..analysis.significance import FEWEST_INSTANCES, friedman

    ranks, p, count = friedman(summary)
    verdict = f"Friedman's test: p = {p_value(p)}.".replace("= <", "< ")
    lacking = f"Friedman's test needs three methods and {FEWEST_INSTANCES} instances that differ."
    over = f"The ranks are over the {count} instances that all were run on; a failure ranks last."
    if count:
        rows = [[method, number(rank)] for method, rank in ranks.sort_values().items()]
        notes = [lacking if p is None else verdict, over]
        yield Table("Friedman ranks", ["method", "mean rank"], rows, notes)
