"""`scenarios`: from a user's files to a study."""

import contextlib
import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance, Solution
from ...instances.catalog.sources import Source, file_of
from ...instances.errors import brief, listening, located, log
from ...instances.formats.files import PathLike
from ...instances.formats.instance_file import understand
from ...instances.formats.options_file import READING_OPTIONS, overlaid, with_file
from ...instances.formats.reading.adjusting import adjusted
from ...instances.formats.reading.doubts import with_both_halves
from ...instances.formats.reading.summary import Understanding
from ...instances.questions import Findings, gathering
from ...instances.scenario import depot_ids
from ...instances.values.validation import whole
from ...runtime.run import usual_seconds
from ..campaigns.campaign import Campaign, Setup, Variant, setups_of
from ..campaigns.cluster import run_on_cluster
from ..campaigns.pool import run_locally
from ..methods import BUILTIN, Builtin, Settings
from ..progress import progress_bar
from ..user_methods import MethodSpec
from .defining import BEST, TODAY, WITH_TRIPS, Case, present_case, usual_cases
from .reloading import with_trips
from .scenario_file import cases_in
from .sharing import Runner, Sharing
from .study import Scenario, Study

_PROVABLE = 30  # customers, up to which a proof seldom takes longer than a heuristic's run
_PATIENCE = 2.5  # times that of `solve`, since a saving is a small difference of large costs
_OF_FILES = [key for key, kind in READING_OPTIONS.items() if kind in (Path, dict)]
_OF_FILES += ["decimal", "encoding", "time_unit", "horizon"]


def scenarios(
    instance: Source,
    *,
    depot_counts: Iterable[int] = (),
    without: Iterable[str] = (),
    without_each: bool = False,
    demand_factors: Iterable[float] = (),
    file: PathLike | None = None,
    method: MethodSpec | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    settings: Settings | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    on_read: Callable[[str], None] = lambda _: None,
    **reading: Any,
) -> Study:
    """Solve today's network, the best one, and the scenarios that are asked for.

    `without` has depots by id or name, and `file` further scenarios in TOML. The limits are for
    each scenario. Without a `method`, small networks are proven by `exact`, and others searched by
    `aco-ils`. `jobs` is by default the number of cores, and `scheduler` the address of a Dask
    cluster. `reading` has options of `read_instance`,
    and `on_read` gets each line on what was understood.
    """
    reading = with_file(reading)
    found = _read(instance, reading)
    base = found.settled(tell=False)
    for line in found.findings.lines:
        on_read(line)
    with listening(log, logging.WARNING) as doubts:
        lost = [*([without] if isinstance(without, str) else without)]
        lost += [depot.id for depot in base.depots if without_each]
        cases = list(usual_cases(base, depot_counts, lost, demand_factors))
    cases += cases_in(file, partial(_read_again, instance, found, reading, on_read)) if file else []
    for name, times in Counter(case.name for case in cases).most_common(1):
        if times > 1:
            raise InputError(f"{file}: there are two scenarios called {brief(name)}")
    small = len(base.customers) <= _PROVABLE and iterations is None and not settings
    usual: dict[str, Any] = {
        "method": method or ("exact" if small else "aco-ils"),
        "time_limit": time_limit,
    }
    usual |= {"iterations": iterations, "seed": seed, "settings": settings or {}}
    setups = {case.name: _setup(case, usual) for case in cases}
    jobs = _cores() if jobs is None else whole(jobs, "jobs", 1, 1024)
    runner: Runner = partial(run_locally, jobs=jobs)
    runner = partial(run_on_cluster, scheduler=scheduler) if scheduler else runner
    solved = _solved(cases, setups, runner, progress)
    if not _speaks_of_trips(base, found.findings, reading):
        solved += _with_trips(base, solved, usual, runner, progress)
    return Study(base, solved, found.findings.lines, doubts, found.costs, found.findings.left_out)


def _solved(
    cases: Sequence[Case],
    setups: Mapping[str, Setup],
    runner: Runner,
    progress: bool,
    known: Sequence[Solution] = (),
) -> list[Scenario]:
    with progress_bar() if progress else contextlib.nullcontext(lambda *_: None) as report:
        results = Sharing(cases, setups, runner, report, known).results()
    return [
        Scenario(c.name, c.instance, results[c.name], c.depot_count, c.demand_factor) for c in cases
    ]


def _speaks_of_trips(instance: Instance, findings: Findings, reading: Mapping[str, Any]) -> bool:
    columns = (column.field for table in findings.tables.values() for column in table)
    return "trips" in instance.features or "max_trips" in columns or bool(reading.get("max_trips"))


def _with_trips(
    base: Instance,
    solved: Sequence[Scenario],
    usual: Mapping[str, Any],
    runner: Runner,
    progress: bool,
) -> list[Scenario]:
    """A method that knows no trips gives way to `aco-ils`."""
    plans = [
        own.result.solution for own in solved if own.name in (TODAY, BEST) and own.result.solution
    ]
    wanted = not any(own.result.interrupted or own.reloads for own in solved)
    if not (wanted and (instance := with_trips(base, plans))):
        return []
    method = BUILTIN.get(usual["method"]) if isinstance(usual["method"], str) else None
    if not method or method.lacks(instance):
        usual = {**usual, "method": "aco-ils", "settings": {}}
    cases = [*present_case(instance), Case(BEST, instance)]
    found = _solved(
        cases, {case.name: _setup(case, usual) for case in cases}, runner, progress, plans
    )
    return [replace(own, name=own.name + WITH_TRIPS) for own in found]


def _read(source: Source, options: Mapping[str, Any]) -> Understanding:
    if not isinstance(source, Instance):
        return understand(file_of(source), **options)
    for key in options.keys() & _OF_FILES:
        raise InputError(f"{key} is for reading a file, but the instance is already read")
    flags = dict(options)
    findings = Findings.accepting(source.name, flags.pop("accept", None))
    mirror = flags.pop("mirror_matrix", False)
    with gathering(findings):
        instance = adjusted(with_both_halves(source, mirror, {}), source.name, **flags)
    return Understanding(findings, instance)


def _read_again(
    source: Source,
    base: Understanding,
    usual: Mapping[str, Any],
    on_read: Callable[[str], None],
    own: Mapping[str, Any],
) -> Instance:
    """A scenario's lists add to the study's, and what it opens or closes overrules that."""
    own, keys, network = with_file(own), ("open_depots", "close_depots"), base.settled(tell=False)
    options = overlaid(usual, own)
    if "depots" not in own:
        changed = {name for key in keys for name in depot_ids(network, own.get(key))}
        for key in keys:
            kept = [name for name in depot_ids(network, usual.get(key)) if name not in changed]
            options[key] = [*kept, *own.get(key, ())]
    found = _read(source, options)
    instance = found.settled(tell=False)
    for line in (line for line in found.findings.notes if line not in base.findings.lines):
        base.findings.lines.append(line)
        on_read(line)
    return instance


def _setup(case: Case, usual: Mapping[str, Any]) -> Setup:
    own = {**usual, **({"settings": {}} if "method" in case.solving else {}), **case.solving}
    if own["time_limit"] is own["iterations"] is None and own["method"] == "aco-ils":
        own["time_limit"] = _PATIENCE * usual_seconds(len(case.instance.customers))
    with located(f"scenario {brief(case.name)}"):
        (setup,) = setups_of(
            Campaign([], [Variant(own.pop("method"), seeds=[own.pop("seed")], **own)])
        )
        if isinstance(setup.method, Builtin) and (lacking := setup.method.lacks(case.instance)):
            raise InputError(
                f"{setup.label} does not support {' and '.join(lacking)}; use exact or aco-ils"
            )
    return setup


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
