"""Runs what is missing of a campaign."""

import contextlib
import os
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...instances import InputError, Instance, Reference, Result, known_cost, literature_cost
from ...instances.catalog.known_costs import warn_of_borrowed_name
from ...instances.catalog.references import read_references
from ...instances.catalog.sources import load_sets
from ...instances.errors import brief, log
from ...instances.formats.files import PathLike
from ...instances.user_problem import find_problem
from ...instances.values.validation import whole
from ..checkpoints import FOLDER, drop_if_finished
from ..interrupts import ctrl_c_put_off, first_ctrl_c_calls
from ..keeping import file_stem, keep_if_new_best, rescue, rescued
from ..progress import Progress
from ..solving import note_unused_extra
from .agenda import Agenda
from .campaign import Campaign, Task, key_of, setups_of, tasks_of
from .rechecking import rechecked_runs
from .store import LITERATURE, Row, Store, writing

if TYPE_CHECKING:
    from .pool import Completions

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
    whole(jobs, "jobs", 1, 1024)
    setups, known = setups_of(campaign), known or instances_of(campaign)
    for doubt in dict.fromkeys(text for s in setups for text in s.method.doubts(s.settings)):
        log.warning("%s", doubt)
    judge, tasks = setups[0].judge, tasks_of(known, setups)
    note_unused_extra(known, [setup.method for setup in setups], judge)
    with writing(out) as store, _rescued(store) if out is None else contextlib.nullcontext():
        store.plan(tasks, known, cites_literature(campaign))
        for setup in setups:
            store.keep_sources(setup)
        agenda, progress = Agenda(tasks, store, retry_errors), progress or (lambda *_: None)
        if agenda.done:
            log.info("%d of %d runs are already stored.", agenda.done, len(agenda.keys))
        progress(agenda.done, len(agenda.keys), None)
        with contextlib.closing(_completions(agenda.first, out, jobs, scheduler, agenda)) as pool:
            for task, finished in pool:
                result = replace(finished.result, method=task.setup.label)
                with ctrl_c_put_off():
                    _add(store, task, result, finished.environment)
                    agenda.note(task, result.seedless)
                    drop_if_finished(task.checkpoint, result)
                    keep_if_new_best(task.instance, result, known[task.instance][1], out)
                progress(agenda.done, len(agenda.keys), finished.result)
        yield rechecked_runs(store, judge), agenda.keys


def _completions(
    tasks: list[Task], out: PathLike | None, jobs: int, scheduler: str | None, agenda: Agenda
) -> "Completions":
    from .cluster import run_on_cluster
    from .pool import run_locally

    if scheduler:  # whose workers may not see the folder of checkpoints
        return run_on_cluster(tasks, scheduler, agenda.following)
    tasks = tasks if out is None else [_with_checkpoint(task, Path(out)) for task in tasks]
    return run_locally(tasks, jobs, agenda.following)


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
    if not task.setup.method.resumes or task.setup.judge.problem:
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
    problem = find_problem(campaign.problem)
    shipped_table = campaign.references in (LITERATURE, "published")
    if problem and shipped_table and not os.path.lexists(str(campaign.references)):
        raise InputError(f"the literature's costs are not those of the problem {problem.name}")
    if not isinstance(campaign.own_reader, bool):
        raise InputError(f"own_reader must be true or false, not {brief(campaign.own_reader)}")
    reading = {"problem": problem if campaign.own_reader else None, **campaign.reading}
    sets, named, known = load_sets(campaign.sources, **reading), {}, {}
    if campaign.references and not cites_literature(campaign):
        names = {instance.name for instance in sets}
        named = read_references(campaign.references, names, campaign.reading.get("decimal"))
    for instance, collection in sets.items():
        shipped = None if problem else known_cost(instance)
        proven = shipped if shipped and shipped.kind == "optimum" else None
        cited = literature_cost(instance) if cites_literature(campaign) else None
        known[instance] = collection, cited or proven or named.get(instance.name) or shipped
        if instance.name not in named and not problem:
            warn_of_borrowed_name(instance)
    if not known:
        raise InputError("no instance is given")
    return known
