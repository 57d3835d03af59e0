"""`scenarios`: from a user's files to a study."""

import contextlib
import logging
import os
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ...instances import InputError, Instance
from ...instances.catalog.sources import Source, file_of
from ...instances.errors import brief, listening, log
from ...instances.formats.files import PathLike
from ...instances.formats.instance_file import understand
from ...instances.formats.options_file import READING_OPTIONS, overlaid, with_file
from ...instances.formats.reading.adjusting import adjusted
from ...instances.formats.reading.doubts import with_both_halves
from ...instances.formats.reading.summary import Understanding
from ...instances.questions import Findings, gathering
from ...instances.scenario import depot_ids
from ...instances.values.validation import whole
from ..campaigns.cluster import run_on_cluster
from ..campaigns.pool import run_locally
from ..methods import Settings
from ..methods.network.decisions import visits_of
from ..progress import progress_bar
from ..user_methods import MethodSpec
from .defining import NEXT_BEST, TYPICAL, usual_cases
from .scenario_file import cases_in
from .searches import Runner, Searches
from .stages import Stages
from .study import Study

_PROVABLE = 30  # visits, up to which a proof seldom takes longer than a heuristic's run
_OF_FILES = [key for key, kind in READING_OPTIONS.items() if kind in (Path, dict)]
_OF_FILES += ["decimal", "encoding", "time_unit", "horizon", "days"]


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
    """Solve today's network, the best, the next best and those asked for, and test the best.

    `without` has depots by id or name, and `file` further scenarios in TOML. The limits are for
    each scenario. Without a `method`, small networks are proven by `exact`, and others searched by
    `aco-ils`. `jobs` is by default the number of cores, and `scheduler` the address of a Dask
    cluster. `reading` has options of `read_instance`, and `on_read` gets each line on what was
    understood.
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
    for name, times in Counter([NEXT_BEST, TYPICAL, *(c.name for c in cases)]).most_common(1):
        if times > 1:
            raise InputError(f"{file}: there are two scenarios called {brief(name)}")
    small = visits_of(base) <= _PROVABLE and iterations is None and not settings
    usual: dict[str, Any] = {"method": method or ("exact" if small else "aco-ils"), "seed": seed}
    usual |= {"time_limit": time_limit, "iterations": iterations, "settings": settings or {}}
    study = Study(base, [], found.findings.lines, doubts, found.costs, found.findings.left_out)
    with progress_bar() if progress else contextlib.nullcontext(lambda *_: None) as report:
        stages = Stages(cases, found.dates, Searches(usual, _runner(jobs, scheduler), report))
        return stages.run(study, not _speaks_of_trips(base, found.findings, reading))


def _runner(jobs: int | None, scheduler: str | None) -> Runner:
    jobs = _cores() if jobs is None else whole(jobs, "jobs", 1, 1024)
    if scheduler:
        return partial(run_on_cluster, scheduler=scheduler)
    return partial(run_locally, jobs=jobs)


def _speaks_of_trips(instance: Instance, findings: Findings, reading: Mapping[str, Any]) -> bool:
    columns = (column.field for table in findings.tables.values() for column in table)
    return "trips" in instance.features or "max_trips" in columns or bool(reading.get("max_trips"))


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


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
