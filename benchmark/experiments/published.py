"""The comparison of `aco-ils` with the best-known costs, and with HGAMP at equal time."""

import math
from collections.abc import Sequence
from statistics import fmean

import pandas as pd

from ...instances import InputError, load_instances
from ...instances.catalog.known_costs import beats, public_records, shipped_rows
from ...instances.catalog.sources import Source
from ...instances.errors import log
from ...instances.formats.files import PathLike
from ..analysis.summaries import FAILED
from ..benchmarking import run_campaign
from ..campaigns.campaign import Campaign
from ..campaigns.store import LITERATURE
from ..progress import Progress
from ..reports.tables import Table, number

# Set, seconds and seeds.
PROTOCOL = (
    ("prins", 10, 3),
    ("prins", 30, 2),
    ("barreto", 10, 3),
    ("tuzun", 30, 2),
    ("schneider", 60, 1),
)
_HGAMP_SECONDS = 30


def published_experiment(
    sources: Sequence[Source],
    methods: Sequence[str] = ("aco-ils",),
    *,
    time_share: float = 1.0,
    jobs: int = 1,
    out: PathLike | None = None,
    progress: Progress | None = None,
) -> Table:
    """Instances are recognised by their data. `time_share` scales every limit."""
    records, instances, rows = public_records(), load_instances(sources), []
    known = [one for one in instances if records.get(one.fingerprint, {}).get("cost")]
    if len(known) < len(instances):
        log.warning(
            "%d instance(s) are not on record, and are left out", len(instances) - len(known)
        )
    for name, seconds, seeds in PROTOCOL:
        if members := [i for i in known if records[i.fingerprint]["set"] == name]:
            campaign = Campaign(
                members,
                methods,
                seeds=seeds,
                time_limit=seconds * time_share,
                references=LITERATURE,
            )
            results = run_campaign(campaign, out=out, jobs=jobs, progress=progress)
            timely = campaign.time_limit == _HGAMP_SECONDS
            hgamp = _hgamp_gap([records[i.fingerprint] for i in members]) if timely else ""
            size = f"{campaign.time_limit:g}", str(len(members)), str(seeds)
            for method, runs in results.groupby("method", sort=False):
                rows.append([name, method, *size, *_figures(runs), hgamp])
    if not rows:
        raise InputError(
            "none of the instances is one of Prins, Barreto, Tuzun or Schneider on record"
        )
    header = (
        "set,method,limit s,instances,seeds,mean gap %,worst run %,runs below,failed,HGAMP gap %"
    )
    notes = [
        "Gaps are to the literature's best costs.",
        "Runs below are cheaper than those; the store has their routes.",
    ]
    return Table(
        "Against the published costs", header.split(","), rows, notes, 2
    ).without_empty_columns()


def _hgamp_gap(records: list[dict[str, str]]) -> str:
    """Empty unless HGAMP was run on all of these."""
    costs = {row["instance"]: float(row["cost"] or "nan") for row in shipped_rows("hgamp-30s")}
    ratios = [costs.get(row["instance"], math.nan) / float(row["cost"]) for row in records]
    return number(100 * (fmean(ratios) - 1), 3)


def _figures(runs: pd.DataFrame) -> list[str]:
    gaps, below = runs["gap_percent"], sum(map(beats, runs["cost"], runs["best_known"]))
    failed = runs["status"].isin(FAILED).sum()
    return [number(gaps.mean(), 3), number(gaps.max()), str(below), str(failed or "")]
