"""Runs what is missing of a campaign."""

import contextlib
import os
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from ...instances import InputError, Instance, Reference, Result, known_cost, literature_cost
from ...instances.catalog.known_costs import warn_of_borrowed_name
from ...instances.catalog.references import read_references
from ...instances.catalog.sources import load_sets
from ...instances.errors import log
from ...instances.formats.files import PathLike
from ...instances.values.validation import whole
from ..checkpoints import FOLDER, drop_if_finished
from ..interrupts import ctrl_c_put_off, first_ctrl_c_calls
from ..keeping import file_stem, keep_if_new_best, rescue, rescued
from ..progress import Progress
from .campaign import Campaign, Task, key_of, setups_of, tasks_of
from .rechecking import rechecked_runs
from .store import LITERATURE, Row, Store, writing

Known = dict[Instance, tuple[str, Reference | None]]  # each with its set and its cost on record


@contextlib.contextmanager
def run_missing(
    campaign: Campaign,
    out: PathLike | None,
    jobs: int,
    scheduler: str | None,
    retry_errors: bool,
    progress: Progress | None,
    known: Known | None = None,
) -> Iterator[tuple[list[Row], set[str]]]:
    """Gives all runs in the store, and the keys of those that belong to this campaign.

    Without `out`, a copy of the store is kept if the campaign or its caller is cut short.
    `known` has the campaign's instances, if they are read already.
    """
    from .cluster import run_on_cluster
    from .pool import run_locally

    whole(jobs, "jobs", 1, 1024)
    setups, known = setups_of(campaign), known or instances_of(campaign)
    for doubt in dict.fromkeys(text for s in setups for text in s.method.doubts(s.settings)):
        log.warning("%s", doubt)
    tasks = tasks_of(known, setups)
    with writing(out) as store, _rescued(store) if out is None else contextlib.nullcontext():
        store.plan(tasks, known, cites_literature(campaign))
        for setup in setups:
            store.keep_sources(setup)
        stored = {
            key for key, status in store.statuses().items() if status != "error" or not retry_errors
        }
        missing = [task for task in tasks if task.key not in stored]
        if out is not None and not scheduler:  # a cluster's workers may not see the folder
            missing = [_with_checkpoint(task, Path(out)) for task in missing]
        done, progress = len(tasks) - len(missing), progress or (lambda *_: None)
        if done:
            log.info("%d of %d runs are already stored.", done, len(tasks))
        progress(done, len(tasks), None)
        pool = run_on_cluster(missing, scheduler) if scheduler else run_locally(missing, jobs)
        with contextlib.closing(pool):
            for count, (task, finished) in enumerate(pool, done + 1):
                result = replace(finished.result, method=task.setup.label)
                with ctrl_c_put_off():
                    _add(store, task, result, finished.environment)
                    drop_if_finished(task.checkpoint, result)
                    keep_if_new_best(task.instance, result, known[task.instance][1], out)
                progress(count, len(tasks), finished.result)
        yield rechecked_runs(store), {task.key for task in tasks}


@contextlib.contextmanager
def _rescued(store: Store) -> Iterator[None]:
    try:
        yield
    except BaseException:
        if count := len(store.statuses()):
            with first_ctrl_c_calls(lambda: None):
                folder = rescued("runs", "", store.copy_to)
            kept = f"are kept in {folder}, which --out and `report` take"
            log.warning(
                "%d finished run(s) %s", count, kept if folder else "cannot be kept anywhere"
            )
        raise


def _with_checkpoint(task: Task, out: Path) -> Task:
    """Its name leaves out the time limit, so that a longer run goes on from a shorter one."""
    if not task.setup.method.resumes:
        return task
    instance, identity = task.instance, task.setup.identity | {"time_limit": None}
    key = key_of(instance.fingerprint, instance.name, identity, task.seed)
    name = f"{file_stem(instance)}-{key[:12]}.checkpoint"
    return replace(task, checkpoint=out.absolute() / FOLDER / name)


def _add(store: Store, task: Task, result: Result, environment: str) -> None:
    try:
        store.add(task, result, environment)
    except sqlite3.Error:
        if result.solution:
            run = f"{result.method} on {result.instance} with the seed {task.seed}"
            kept = rescue(task.instance, result)
            log.warning("the run of %s is not stored. %s", run, kept)
        raise


def cites_literature(campaign: Campaign) -> bool:
    return campaign.references == LITERATURE and not os.path.lexists(LITERATURE)


def instances_of(campaign: Campaign) -> Known:
    sets, named, known = load_sets(campaign.sources, **campaign.reading), {}, {}
    if campaign.references and not cites_literature(campaign):
        names = {instance.name for instance in sets}
        named = read_references(campaign.references, names, campaign.reading.get("decimal"))
    for instance, collection in sets.items():
        shipped = known_cost(instance)
        proven = shipped if shipped and shipped.kind == "optimum" else None
        cited = literature_cost(instance) if cites_literature(campaign) else None
        known[instance] = collection, cited or proven or named.get(instance.name) or shipped
        if instance.name not in named:
            warn_of_borrowed_name(instance)
    if not known:
        raise InputError("no instance is given")
    return known
