"""Whether methods differ. The unit is the instance: its seeds are averaged first."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from ...instances.problem_data.data import Floats
from .summaries import common_instances

# With fewer, not even a method that wins everywhere reaches p < 0.05 in a two-sided test.
FEWEST_INSTANCES = 6


@dataclass(frozen=True)
class Pair:
    """`p` is None where too few instances tell the two apart."""

    first: str
    second: str
    wins: int
    losses: int
    ties: int
    p: float | None
    holm: float | None = None


def gap_matrix(summary: pd.DataFrame) -> pd.DataFrame:
    """Instances × methods. Rounding keeps the last binary digits from breaking a tie."""
    gaps = common_instances(summary).pivot(index="instance", columns="method", values="gap")
    return gaps[[method for method in summary["method"].unique() if method in gaps]].round(7)


def paired_tests(gaps: pd.DataFrame) -> list[Pair]:
    """Wilcoxon's signed-rank test on each pair of methods, with Holm's correction."""
    pairs = []
    for first, second in combinations(gaps.columns, 2):
        differences = (gaps[first] - gaps[second]).round(7).to_numpy()
        decided = differences[differences != 0]
        p = float(stats.wilcoxon(decided).pvalue) if len(decided) >= FEWEST_INSTANCES else None
        wins, losses = int((decided < 0).sum()), int((decided > 0).sum())
        pairs.append((first, second, wins, losses, len(differences) - len(decided), p))
    corrected = holm(np.array([1.0 if pair[-1] is None else pair[-1] for pair in pairs]))
    return [
        Pair(*pair, None if pair[-1] is None else p)
        for pair, p in zip(pairs, corrected.tolist(), strict=True)
    ]


def holm(p: Floats) -> Floats:
    order, corrected = np.argsort(p), np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)).clip(max=1)
    return corrected


def friedman(gaps: pd.DataFrame) -> tuple[pd.Series, float | None]:
    """Mean ranks, and the p-value if there are three methods and enough instances that differ."""
    ranks, telling = gaps.rank(axis=1).mean(), int((gaps.nunique(axis=1) > 1).sum())
    if len(gaps.columns) < 3 or telling < FEWEST_INSTANCES:
        return ranks, None
    return ranks, float(stats.friedmanchisquare(*gaps.to_numpy().T).pvalue)
