"""Whether methods differ. The unit is the instance: its seeds are averaged first.

A failure ranks last. Of two methods, the one that fails in a larger share of its runs loses the
instance by more than any difference of costs.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from ...instances.values.arrays import Floats
from .summaries import solvable

# With fewer, not even a method that wins everywhere reaches p < 0.05 in a two-sided test.
FEWEST_INSTANCES = 6
CONFIDENCE = 0.95
_DECIMALS = 7  # of a percentage; rounding keeps the last binary digits from breaking a tie


@dataclass(frozen=True)
class Pair:
    """`p` is None where too few instances tell the two apart.

    `mean` is how far the first is above the second, in points of gap, on the `compared` instances
    where neither has failed.
    """

    first: str
    second: str
    wins: int
    losses: int
    ties: int
    p: float | None
    compared: int
    mean: float
    interval: tuple[float, float]
    holm: float | None = None

    @property
    def instances(self) -> int:
        return self.wins + self.losses + self.ties


def paired_tests(summary: pd.DataFrame, control: str | None = None) -> list[Pair]:
    """Wilcoxon's signed-rank test on each pair, or against `control`, with Holm's correction."""
    own = {name: rows.set_index("instance") for name, rows in summary.groupby("method", sort=False)}
    names: Iterable[tuple[str, str]] = combinations(own, 2)
    if control is not None:
        names = ((name, control) for name in own if name != control)
    pairs = [_test(a, b, *_differences(own[a], own[b])) for a, b in names]
    corrected = holm(np.array([1.0 if pair.p is None else pair.p for pair in pairs])).tolist()
    return [
        pair if pair.p is None else replace(pair, holm=p)
        for pair, p in zip(pairs, corrected, strict=True)
    ]


def holm(p: Floats) -> Floats:
    order, corrected = np.argsort(p), np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return corrected


def friedman(summary: pd.DataFrame) -> tuple[pd.Series, float | None, int]:
    """Mean ranks, the p-value if enough methods and instances differ, and the instances ranked."""
    rows, methods = solvable(summary), summary["method"].unique()
    rows = rows[rows.groupby("instance")["method"].transform("size") == len(methods)]
    lowest = rows.groupby("instance")["mean"].transform("min")
    behind = (100 * rows["mean"] / lowest.where(lowest > 0, 1)).round(_DECIMALS).fillna(np.inf)
    order = (rows["failed"] / rows["runs"]).rank(method="dense") * (len(rows) + 1) + behind.rank()
    ranks = rows.assign(rank=order).pivot(index="instance", columns="method", values="rank")
    ranks = ranks.reindex(columns=methods).rank(axis=1)
    if len(methods) < 3 or (ranks.nunique(axis=1) > 1).sum() < FEWEST_INSTANCES:
        return ranks.mean(), None, len(ranks)
    return ranks.mean(), float(stats.friedmanchisquare(*ranks.to_numpy().T).pvalue), len(ranks)


def _differences(first: pd.DataFrame, second: pd.DataFrame) -> tuple[Floats, Floats]:
    """On all instances that both were run on, and on those where neither failed.

    They are in percent of the cost on record, or else of the pair's best, so no third method
    has a say.
    """
    shared = first.index.intersection(second.index, sort=False)
    a, b = first.loc[shared], second.loc[shared]
    scale = a["best_known"].where(a["best_known"] > 0, np.fmin(a["best"], b["best"]))
    scale = scale.where(scale > 0, np.fmax(a["mean"], b["mean"]))
    apart = (100 * (a["mean"] - b["mean"]) / scale).round(_DECIMALS).fillna(0)
    failing = a["failed"] / a["runs"] - b["failed"] / b["runs"]
    apart = apart.mask(failing != 0, np.sign(failing) * (apart.abs().max() + 1))
    kept = ~(a["status"] + b["status"]).str.contains("infeasible")
    return apart[kept].to_numpy(), apart[kept & (a["failed"] + b["failed"] == 0)].to_numpy()


def _test(first: str, second: str, differences: Floats, finite: Floats) -> Pair:
    decided, count = differences[differences != 0], len(finite)
    p = float(stats.wilcoxon(decided).pvalue) if len(decided) >= FEWEST_INSTANCES else None
    counts = int((decided < 0).sum()), int((decided > 0).sum()), len(differences) - len(decided)
    mean, half = float(finite.mean()) if count else np.nan, np.nan
    if count > 1:
        half = float(stats.t.ppf((1 + CONFIDENCE) / 2, count - 1) * stats.sem(finite))
    return Pair(first, second, *counts, p, count, mean, (mean - half, mean + half))
