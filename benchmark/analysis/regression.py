"""The cost gate: a campaign's runs against a baseline's."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import NamedTuple, TypeAlias

import pandas as pd

from ...instances import InputError
from ...instances.errors import located
from ...instances.formats.files import PathLike, read_bytes, write_file
from ...instances.formats.json_values import require_format
from ...instances.formats.tables.cells import csv_text
from ...instances.formats.tables.records import number_in, read_records
from ...instances.solution import STATUSES
from ...instances.validation import finite
from .results import load_results
from .summaries import FAILED

FORMAT = "lrpbench-baseline/1"
Runs: TypeAlias = pd.DataFrame | PathLike


class _Run(NamedTuple):
    instance: str
    method: str
    seed: int
    status: str
    cost: float | None
    time_limit: float | None
    iterations: float | None
    machine: str
    fingerprint: str

    def __str__(self) -> str:
        return f"{self.instance}, {self.method}, seed {self.seed}"


@dataclass(frozen=True)
class Comparison:
    """`regressions` fail the gate; `tolerated` got worse within the tolerance."""

    compared: int
    regressions: tuple[str, ...]
    tolerated: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def ok(self) -> bool:
        return not self.regressions

    def __str__(self) -> str:
        lines = [f"REGRESSION {line}" for line in self.regressions]
        lines += [f"tolerated  {line}" for line in self.tolerated]
        verdict = "passed" if self.ok else f"FAILED with {len(self.regressions)} regression(s)"
        return "\n".join([*lines, f"{verdict}; {self.compared} run(s) compared with the baseline"])


def regress(
    results: Runs, baseline: Runs, *, tolerance: float = 0.0, mean: bool = False
) -> Comparison:
    """Compare run by run, or with `mean` over each instance's seeds. `tolerance` is in percent.

    Each side is a DataFrame of results, a store's folder or a CSV file.
    """
    tolerance = finite(tolerance, "the tolerance")
    current, expected = _runs(results), _runs(baseline)
    regressions = [f"{run}: failed ({run.status})" for run in current if run.status in FAILED]
    pairs = list(_paired(current, expected, regressions))
    tolerated: list[str] = []
    for name, before, after in _costs(pairs, mean):
        if after > before * (1 + 1e-9):
            rise = 100 * (after - before) / before if before else math.inf
            line = f"{name}: {before:.10g} -> {after:.10g} (+{rise:.3g} %)"
            (regressions if rise > tolerance + 1e-7 else tolerated).append(line)
    cautions = dict.fromkeys(_warnings(pairs, len(current)))
    return Comparison(len(pairs), tuple(regressions), tuple(tolerated), tuple(cautions))


def assert_no_regression(
    results: Runs, baseline: Runs, *, tolerance: float = 0.0, mean: bool = False
) -> None:
    """`regress` as an assertion, for pytest."""
    __tracebackhide__ = True
    comparison = regress(results, baseline, tolerance=tolerance, mean=mean)
    for warning in comparison.warnings:
        warnings.warn(warning, stacklevel=2)
    if not comparison.ok:
        raise AssertionError(str(comparison))


def save_baseline(results: Runs, path: PathLike) -> None:
    """Write a small CSV file, fit for git: it changes only when a cost does."""
    runs = sorted(_runs(results), key=lambda run: run[:3])
    write_file(path, csv_text([(*_Run._fields, "format"), *((*run, FORMAT) for run in runs)]))


def _paired(
    current: list[_Run], expected: list[_Run], regressions: list[str]
) -> Iterator[tuple[_Run, _Run]]:
    by_name = {run[:3]: run for run in current}
    by_data = {(run.fingerprint, run.method, run.seed): run for run in current}
    for before in expected:
        namesake = by_name.get(before[:3])
        after = namesake
        if before.fingerprint and not (
            namesake and namesake.fingerprint in ("", before.fingerprint)
        ):
            after = by_data.get((before.fingerprint, before.method, before.seed))
        if after is None:
            regressions.append(
                f"{before}: missing" + (" (the instance's data have changed)" if namesake else "")
            )
        elif (before.status == "infeasible") != (after.status == "infeasible") and not {
            before.status,
            after.status,
        } & set(FAILED):
            regressions.append(f"{before}: was {before.status}, and is now {after.status}")
        else:
            yield before, after


def _costs(pairs: list[tuple[_Run, _Run]], mean: bool) -> Iterator[tuple[str, float, float]]:
    groups = defaultdict(list)
    for before, after in pairs:
        if before.cost is not None and after.cost is not None:
            name = f"{after.instance}, {after.method}, mean" if mean else str(after)
            groups[name, after.fingerprint].append((before.cost, after.cost))
    for (name, _), costs in groups.items():
        yield name, fmean(cost for cost, _ in costs), fmean(cost for _, cost in costs)


def _warnings(pairs: list[tuple[_Run, _Run]], runs: int) -> Iterator[str]:
    for before, after in pairs:
        proven = before.status == after.status == "optimal"
        if before.machine and after.machine not in ("", before.machine) and not proven:
            yield (
                f"time-limited runs from different machines are compared ({before.machine}; "
                f"{after.machine}); iteration limits compare reliably"
            )
        if any(before[5:7]) and before[5:7] != after[5:7]:
            yield f"{after.method} ran under other limits than in the baseline"
        if before.status == "optimal" and after.status == "feasible":
            yield f"{after}: optimality is no longer proven"
    if runs > len(pairs):
        yield f"{runs - len(pairs)} run(s) have no match in the baseline"


def _runs(source: Runs) -> list[_Run]:
    if not isinstance(source, pd.DataFrame):
        with located(source):
            if Path(source).is_file() and not read_bytes(Path(source)).startswith(b"SQLite"):
                return _read_csv(Path(source))
        source = load_results(source)
    # A store keeps the runs of earlier code and limits too. Only the last asked for count, under
    # their plain labels: the baseline lacks what `method` adds to tell them from the earlier ones.
    source = source.assign(method=source["label"])
    columns = source.loc[source["latest"], list(_Run._fields)].astype(object)
    runs = [_Run(*row) for row in columns.where(columns.notna(), None).itertuples(index=False)]
    # The machine matters only to a run that the clock can stop.
    return [
        run._replace(machine=run.machine if run.time_limit or not run.iterations else "")
        for run in runs
    ]


def _read_csv(path: Path) -> list[_Run]:
    runs: dict[object, _Run] = {}
    for number, row in read_records(path, ("instance", "method", "seed", "cost")):
        with located(f"row {number}"):
            run = _run_in(row)
            if runs.setdefault((run[:3], run.fingerprint), run) is not run:
                raise InputError(f"{run} is repeated")
    return list(runs.values())


def _run_in(row: dict[str, str]) -> _Run:
    require_format(row, FORMAT)
    status = row.get("status", "feasible")
    if status not in STATUSES or not number_in(row, "seed").is_integer():
        raise InputError(
            f"the seed must be a whole number, and the status one of {', '.join(STATUSES)}"
        )
    cost = number_in(row, "cost") if status in ("optimal", "feasible") else None
    limits = (number_in(row, key) if row.get(key) else None for key in ("time_limit", "iterations"))
    seed = int(row["seed"]) if row["seed"].isdigit() else int(float(row["seed"]))
    return _Run(
        row["instance"],
        row.get("label") or row["method"],
        seed,
        status,
        cost,
        next(limits),
        next(limits),
        row.get("machine", ""),
        row.get("fingerprint", ""),
    )
