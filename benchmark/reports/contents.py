"""What a report says, whatever its format."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import pandas as pd

from ...instances.display import at_most
from ..analysis.problems import by_problem
from ..analysis.results import alerts
from ..analysis.summaries import FAILED, per_instance
from ..campaigns.campaign import PROBLEM
from .comparisons import test_tables, time_table, uneven_times
from .long import figure_tables, instance_table, set_table
from .subject import Column, Subject
from .tables import Table
from .wide import wide_tables

_MOST_FAILURES = 20
_AS_STORED = "The costs under a user's problem are taken as stored, and were not checked again."


def brief_tables(results: pd.DataFrame) -> list[Table]:
    """The tables that are printed at the end of a campaign."""
    uneven = list(uneven_times(results))
    tables = [
        *_alert_table(results),
        *_long_tables(per_instance(results)),
        *_failure_table(results),
    ]
    return tables + ([Table("Time", notes=uneven)] if uneven else [])


def full_tables(subject: Subject) -> list[Table]:
    results, columns, summary = subject.results, subject.columns, subject.summary
    main = wide_tables(subject.wide, columns) if subject.wide else _long_tables(summary, columns)
    tests, times = comparing_tables(subject)
    if subject.tables_only:
        return [*_alert_table(results), *main, *(table for table in tests if table.rows)]
    further = *figure_tables(results), *_failure_table(results)
    return [*_alert_table(results), *main, *further, *tests, *times, setup_table(results)]


def comparing_tables(subject: Subject) -> tuple[list[Table], list[Table]]:
    """The tests and the times, which pool the instances of one problem at a time."""
    tests, times = list[Table](), list[Table]()
    for problem, own in by_problem(subject.results):
        under = f", under {problem}" if problem else ""
        if subject.control in (None, *own["method"]):
            found = test_tables(per_instance(own), subject.control)
            tests += [replace(table, title=table.title + under) for table in found]
        times.append(replace(time_table(own), title=f"Time{under}"))
    return tests, times


def page_tables(subject: Subject) -> tuple[list[Table], list[Table]]:
    """What comes before the plots, and what comes after them."""
    sets = set_table(subject.summary, subject.columns)
    summary = [*_alert_table(subject.results), *([sets] if not subject.tables_only else [])]
    return summary, [table for table in full_tables(subject) if table not in summary]


def _long_tables(summary: pd.DataFrame, columns: Sequence[Column] = ()) -> Iterator[Table]:
    yield instance_table(summary, columns)
    if summary["instance"].nunique() > 1:
        yield set_table(summary, columns)


def _alert_table(results: pd.DataFrame) -> Iterator[Table]:
    if found := alerts(results):
        yield Table(
            "ALERT: these results contradict each other", notes=[f"ALERT {line}" for line in found]
        )


def _failure_table(results: pd.DataFrame) -> Iterator[Table]:
    failed = results[results["status"].isin([*FAILED, "infeasible"])]
    causes = Counter(
        zip(failed["instance"], failed["method"], failed["status"], failed["message"], strict=True)
    )
    notes = [
        f"{instance}, {method}: {status}"
        + (f" ({count} runs)" if count > 1 else "")
        + (f": {message}" if message else "")
        for (instance, method, status, message), count in causes.items()
    ]
    if notes := at_most(_MOST_FAILURES, notes, "and {} more, which the CSV report lists"):
        yield Table("Runs without a solution", notes=notes)


def setup_table(results: pd.DataFrame) -> Table:
    scaled = results["time_per_customer"].notna()
    setups = results.assign(
        seconds=results["time_per_customer"].fillna(results["time_limit"]), scaled=scaled
    ).groupby(["method", "seconds", "scaled", "iterations", "solver"], dropna=False, sort=False)
    notes = []
    for (method, seconds, each, iterations, solver), runs in setups:
        parts = [
            f"{seconds:g} s{' per customer' if each else ''}" if pd.notna(seconds) else "",
            f"{iterations} iterations" if pd.notna(iterations) else "",
        ]
        limits = (
            ", ".join(filter(None, [*parts, solver if pd.notna(solver) else ""])) or "its own limit"
        )
        notes.append(f"{method}: {limits}, {runs['seed'].nunique()} seed(s).")
    problems = results.loc[results["problem"] != "", list(PROBLEM)].drop_duplicates().to_numpy()
    notes += [f"Problem: {name}, version {version}." for name, version in problems]
    notes += [_AS_STORED] if results["taken_as_stored"].any() else []
    notes += [f"Machine: {machine}." for machine in results["machine"].unique()]
    software = dict.fromkeys(
        part for text in results["software"].unique() for part in text.split(", ")
    )
    return Table("Set-up", notes=[*notes, f"Software: {', '.join(software)}."])
