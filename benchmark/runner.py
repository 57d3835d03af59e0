"""Runs what is missing of a campaign."""

import contextlib
import logging
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from ..instances import InputError, Instance, Reference, Result, known_cost
from ..instances.catalog import Source, load_sets, read_references, warn_of_borrowed_name
from ..instances.formats.files import PathLike
from ..instances.validation import whole
from .campaign import Campaign, Variant, setups_of, tasks_of
from .store import writing
from .user_methods import MethodSpec

if TYPE_CHECKING:
    from pandas import DataFrame

Progress = Callable[[int, int, Result | None], None]


def bench(
    sources: Source | Sequence[Source],
    methods: Sequence[Variant | MethodSpec] = ("aco-ils",),
    *,
    seeds: int | Sequence[int] = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    solver: str = "cbc",
    jobs: int = 1,
    out: PathLike | None = None,
) -> "DataFrame":
    """Run instances × methods × seeds, and return a row for each run. See also `run_campaign`."""
    campaign = Campaign(
        sources, methods, seeds=seeds, time_limit=time_limit, iterations=iterations, solver=solver
    )
    return run_campaign(campaign, out=out, jobs=jobs)


def run_campaign(
    campaign: Campaign,
    *,
    out: PathLike | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    retry_errors: bool = False,
    progress: Progress | None = None,
) -> "DataFrame":
    """Make the runs that the store in `out` lacks, and return a row for each of the campaign's.

    `progress` gets the number of runs done, their total, and the latest result.
    """
    from .pools import run_locally, run_on_cluster

    whole(jobs, "jobs", 1, 1024)
    setups, known = setups_of(campaign), _instances(campaign)
    tasks = tasks_of(known, setups)
    with writing(out) as store:
        store.plan(tasks, known)
        stored = {
            key for key, status in store.statuses().items() if status != "error" or not retry_errors
        }
        missing = [task for task in tasks if task.key not in stored]
        done, progress = len(tasks) - len(missing), progress or (lambda *_: None)
        if done:
            logging.getLogger("lrpbench").info(
                "%d of %d runs are already stored.", done, len(tasks)
            )
        progress(done, len(tasks), None)
        pool = run_on_cluster(missing, scheduler) if scheduler else run_locally(missing, jobs)
        with contextlib.closing(pool):
            for count, (task, finished) in enumerate(pool, done + 1):
                store.add(task, *finished)
                progress(count, len(tasks), finished.result)
        runs = store.runs()
    from .results import results_from

    return results_from(runs, {task.key for task in tasks})


def _instances(campaign: Campaign) -> dict[Instance, tuple[str, Reference | None]]:
    named = read_references(campaign.references) if campaign.references else {}
    known = {}
    for instance, collection in load_sets(campaign.sources).items():
        shipped = known_cost(instance)
        proven = shipped if shipped and shipped.kind == "optimum" else None
        known[instance] = collection, proven or named.get(instance.name) or shipped
        if instance.name not in named:
            warn_of_borrowed_name(instance)
    if not known:
        raise InputError("no instance is given")
    return known
