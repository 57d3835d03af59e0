"""How good a run's solution was at each moment, from its trace."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...instances.catalog.known_costs import reaches
from ...instances.values.arrays import Floats
from .contradictions import SAME
from .summaries import solvable

SHORTEST = 1e-3  # seconds; a log axis cannot show 0
_CAP = 1.1  # times the reference, as in the twelfth DIMACS challenge
_MOMENTS = 120  # of a convergence curve


def primal_integrals(results: pd.DataFrame) -> list[float]:
    """The mean gap in percent over each run's time limit. With no solution, the gap is the cap."""
    return [_primal_integral(run) for run in results.itertuples()]


def convergence(results: pd.DataFrame) -> pd.DataFrame:
    """Each method's mean gap over time. It ends at the tables' mean, over the same runs."""
    columns = ["method", "seconds", "gap_percent", "runs", "failed_runs"]
    rows = (
        row for _, own in solvable(results).groupby("method", sort=False) for row in _curve(own)
    )
    return pd.DataFrame(rows, columns=columns)


def time_to_target(results: pd.DataFrame, gaps: Sequence[float]) -> pd.DataFrame:
    """The share of each method's runs, failed ones included, that had reached a gap by a time."""
    rows, runs = [], solvable(results)
    end = max(SHORTEST, runs["seconds"].max(), runs["seconds_to_best"].max())
    for gap in gaps:
        for method, own in runs.groupby("method", sort=False):
            reached = np.sort([_time_to(run, gap) for run in own.itertuples()]).clip(SHORTEST)
            times = np.unique(np.r_[SHORTEST, reached[reached < np.inf], end])
            shares = np.searchsorted(reached, times, side="right") / len(own)
            rows += [(method, gap, *point) for point in zip(times, shares, strict=True)]
    return pd.DataFrame(rows, columns=["method", "gap_percent", "seconds", "share"])


def _steps(run: Any) -> tuple[Floats, Floats]:
    """The times and costs of a run's improvements. The last is its checked cost."""
    if np.isnan(run.cost):
        return np.zeros(0), np.zeros(0)
    seconds, costs = np.array(run.trace or [[run.seconds, run.cost]], float).T
    return seconds, np.r_[np.maximum(costs[:-1], run.cost), run.cost]


def _primal_integral(run: Any) -> float:
    if not (run.time_limit > 0 and run.reference > 0):
        return np.nan
    seconds, costs = _steps(run)
    spans = np.diff(np.r_[0, seconds.clip(max=run.time_limit), run.time_limit])
    ratios = np.r_[_CAP, (costs / run.reference).clip(max=_CAP)]
    return round(float(100 * spans @ (ratios - 1) / run.time_limit), 10)


def _curve(runs: pd.DataFrame) -> Iterator[tuple[Any, ...]]:
    """It begins once all the runs that end with a solution have one."""
    solved = runs.dropna(subset="gap_percent")
    steps = [_steps(run) for run in solved.itertuples()]
    if not steps:
        return
    first = max(SHORTEST, *(seconds[0] for seconds, _ in steps))
    last = max(first, solved["seconds"].max(), *(seconds[-1] for seconds, _ in steps))
    times = np.unique(np.r_[np.geomspace(first, last, _MOMENTS).clip(first, last), last])
    costs = np.array([own[np.searchsorted(seconds, times, "right") - 1] for seconds, own in steps])
    references = solved["reference"].to_numpy()[:, None]
    gaps = 100 * (costs / np.where(references > 0, references, 1) - 1) * (references > 0)
    means = pd.DataFrame(gaps).groupby(solved["instance"].to_numpy()).mean().mean()
    method, failed = runs["method"].iloc[0], int(runs["cost"].isna().sum())
    yield from ((method, *point, len(runs), failed) for point in zip(times, means, strict=True))


def _time_to(run: Any, gap: float) -> float:
    target = run.reference * (1 + gap / 100)
    rounded = gap == 0 and run.reference_kind == "published"
    for seconds, cost in zip(*_steps(run), strict=True):
        if cost <= target * (1 + SAME) or (rounded and reaches(cost, target)):
            return float(seconds)
    return np.inf
