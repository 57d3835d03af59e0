"""The runs that the gate compares, from a store, a DataFrame or a baseline's file."""

from pathlib import Path
from typing import NamedTuple, TypeAlias

import pandas as pd

from ...instances import InputError
from ...instances.catalog.references import warn_of_unmatched
from ...instances.display import at_most
from ...instances.errors import located, log
from ...instances.formats.files import PathLike, read_bytes, write_file
from ...instances.formats.json_values import require_format
from ...instances.formats.tables.cells import csv_text
from ...instances.formats.tables.records import TableRecord, read_records
from ...instances.solution import STATUSES
from ...instances.user_problem import ProblemSpec
from ..analysis.problems import plain_names
from ..analysis.results import all_results, as_results
from ..analysis.summaries import FAILED
from ..campaigns.archive_file import is_archive

FORMATS = ("lrpbench-baseline/1", "lrpbench-baseline/2")
Runs: TypeAlias = pd.DataFrame | PathLike
_FIGURES = ("cost", "time_limit", "iterations")


class GatedRun(NamedTuple):
    instance: str
    method: str
    seed: int
    status: str
    cost: float | None
    time_limit: float | None
    iterations: float | None
    machine: str
    fingerprint: str
    problem: str | None = ""  # with its version; None where a typed table does not say
    function: str = ""  # as `module:function`, where the store knows it; no file keeps it
    seedless: bool = False  # nor this

    def __str__(self) -> str:
        return f"{self.instance}, {self.method}, seed {self.seed}"


def save_baseline(results: Runs, path: PathLike, *, problem: ProblemSpec = None) -> None:
    """Write a small CSV file, fit for git: it changes only when a cost does."""
    runs = sorted(runs_of(results, problem=problem), key=lambda run: (*run[:3], run.problem))
    rows = [(*GatedRun._fields[:-2], "format"), *((*run[:-2], FORMATS[-1]) for run in runs)]
    write_file(path, csv_text(rows))
    if warning := failures_among(runs):
        log.warning("%s: %s", path, warning)


def failures_among(baseline: list[GatedRun]) -> str:
    """A warning, or nothing."""
    failed = [f"{run} ({run.status})" for run in baseline if run.status in FAILED]
    warning = "the baseline holds failed runs, which guard no cost and excuse no failure: "
    return warning + "; ".join(at_most(10, failed)) if failed else ""


def runs_of(
    source: Runs, decimal: str | None = None, problem: ProblemSpec = None, every: bool = False
) -> list[GatedRun]:
    """The problem checks its runs again, and picks them too unless `every` run is wanted."""
    if not isinstance(source, pd.DataFrame):
        with located(source):
            table = Path(source).is_file() and not is_archive(source)
            if table and not read_bytes(Path(source)).startswith(b"SQLite"):
                return _read_table(Path(source), decimal)
        source = (all_results if every else as_results)(source, problem)
    elif not every:
        source = as_results(source, problem)
    # A store keeps the runs of earlier code and limits too. Only the last asked for count, under
    # their plain labels: the baseline lacks what `method` adds to tell them from the earlier ones.
    usual = {"problem": "", "problem_version": "", "function": "", "seedless": False}
    source = source.assign(**{name: source.get(name, value) for name, value in usual.items()})
    versioned = (source["problem"] + " " + source["problem_version"]).str.strip()
    source = source.assign(method=source["label"], problem=versioned, instance=plain_names(source))
    columns = source.loc[source["latest"], list(GatedRun._fields)].astype(object)
    runs = [GatedRun(*row) for row in columns.where(columns.notna(), None).itertuples(index=False)]
    # The machine matters only to a run that the clock can stop.
    return [
        run._replace(machine=run.machine if run.time_limit or not run.iterations else "")
        for run in runs
    ]


def _read_table(path: Path, decimal: str | None) -> list[GatedRun]:
    runs: dict[object, GatedRun] = {}
    required, totals = ("instance", "method", "seed", "cost"), []
    for row in read_records(path, required, lambda name: _key(name) in _FIGURES, decimal):
        with located(row.place):
            if row.is_total and not (row.text("seed") and row.text("method")):
                totals.append(row)
                continue
            run = _run_in(
                TableRecord(row.place, {_key(k): v for k, v in row.cells.items()}, row.readers)
            )
            if runs.setdefault((run[:3], run.fingerprint, run.problem), run) is not run:
                raise InputError(f"{run} is repeated")
    if not runs:
        raise InputError("the table holds no run")
    warn_of_unmatched(path, totals)
    return list(runs.values())


def _key(heading: str) -> str:
    return heading.lower().replace(" ", "_")


def _run_in(row: TableRecord) -> GatedRun:
    require_format({"format": row.text("format")} if "format" in row.cells else {}, *FORMATS)
    stored = row.cells.keys() & {"problem", "format", "fingerprint"}
    status = row.text("status") if "status" in row.cells else "feasible"
    if status not in STATUSES or not row.number("seed").is_integer():
        raise InputError(
            f"the seed must be a whole number, and the status one of {', '.join(STATUSES)}"
        )
    return GatedRun(
        row.text("instance"),
        row.text("label") or row.text("method"),
        int(row.text("seed")) if row.text("seed").isdigit() else int(row.number("seed")),
        status,
        row.number("cost") if status in ("optimal", "feasible") else None,
        row.optional("time_limit"),
        row.optional("iterations"),
        row.text("machine"),
        row.text("fingerprint"),
        f"{row.text('problem')} {row.text('problem_version')}".strip() if stored else None,
    )
