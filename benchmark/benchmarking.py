"""A campaign from start to end: make the runs that are missing, and return all its results."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..instances.catalog.sources import Source
from ..instances.errors import log
from ..instances.formats.files import PathLike
from ..instances.user_problem import ProblemSpec
from .campaigns.campaign import Campaign, Variant
from .campaigns.runner import run_missing
from .progress import Progress, progress_bar
from .user_methods import MethodSpec

if TYPE_CHECKING:
    from pandas import DataFrame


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
    progress: bool = False,
    problem: ProblemSpec = None,
    time_per_customer: float | None = None,
) -> "DataFrame":
    """Run instances × methods × seeds, and return a row for each run. See also `run_campaign`."""
    campaign = Campaign(
        sources,
        methods,
        seeds=seeds,
        time_limit=time_limit,
        iterations=iterations,
        solver=solver,
        problem=problem,
        time_per_customer=time_per_customer,
    )
    with progress_bar() if progress else contextlib.nullcontext() as show:
        return run_campaign(campaign, out=out, jobs=jobs, progress=show)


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
    with campaign_results(campaign, out, jobs, scheduler, retry_errors, progress) as results:
        return results


@contextlib.contextmanager
def campaign_results(
    campaign: Campaign,
    out: PathLike | None,
    jobs: int,
    scheduler: str | None,
    retry_errors: bool,
    progress: Progress | None,
) -> Iterator["DataFrame"]:
    """The runs are safe until the caller has handed them over."""
    with run_missing(campaign, out, jobs, scheduler, retry_errors, progress) as (runs, keys):
        from .analysis.contradictions import doubtful_references
        from .analysis.results import results_from

        results = results_from(runs, keys)
        for doubt in doubtful_references(results) if campaign.references else ():
            log.warning("%s", doubt)
        yield results
