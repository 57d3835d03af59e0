"""Whether costs have risen by more than chance, over several instances together.

If nothing has changed, it is chance which of an instance's runs are the old ones and which the
new. So they are dealt out again many times, within each instance, and the p-value is the share of
deals that look as bad as the real one. This assumes nothing about how costs are distributed.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import rankdata

from ...instances.values.arrays import Floats

_LEAST_DEALS, _MOST_DEALS = 1999, 199_999
_DEALS_PER_LEVEL = 100  # that look as bad, at a p-value just at the level
_BLOCK = 1_000_000  # numbers that are shuffled at once


class Sample(NamedTuple):
    """One instance's costs, over its seeds."""

    before: Sequence[float]
    after: Sequence[float]

    @property
    def varies(self) -> bool:
        costs = [*self.before, *self.after]
        return max(costs) > min(costs) * (1 + 1e-9)


def can_tell(sizes: Sequence[tuple[int, int]], level: float) -> bool:
    """Whether so many old and new runs would fail if all the new ones were dearer."""
    deals = math.prod(math.comb(old + new, new) for old, new in sizes)
    least = 1 / min(deals, _deal_count(level) + 1)
    if not level / 3 < least <= level:
        return least <= level
    # So close to the level, it depends on how often the random deals repeat the real one.
    return p_of_rise([Sample([1] * old, [2] * new) for old, new in sizes], level) <= level


def seeds_needed(instances: int, level: float) -> int | None:
    """On each side. None if the level is below what the deals can show."""
    return next((k for k in range(1, 30) if can_tell([(k, k)] * instances, level)), None)


def p_of_rise(samples: Sequence[Sample], level: float) -> float:
    """One-sided, and precise enough to be held against `level`. The same costs give the same p.

    Percentages notice a large rise on one instance, and ranks a small one on many beside a noisy
    one. A deal is as bad as the worse of the two says.
    """
    generator, count = np.random.default_rng(0), _deal_count(level)
    varying = [sample for sample in samples if sample.varies]
    if not varying:
        return 1.0
    rises = sum(_rises(sample, count, generator) for sample in varying)
    badness = np.max(rises / np.std(rises, axis=1, keepdims=True), axis=0)
    return float(np.mean(badness >= badness[0] - 1e-9))


def _deal_count(level: float) -> int:
    return min(_MOST_DEALS, max(_LEAST_DEALS, math.ceil(_DEALS_PER_LEVEL / level)))


def _rises(sample: Sample, count: int, generator: np.random.Generator) -> Floats:
    """The rise of the mean share and of the mean rank: really, and then in each deal."""
    costs = np.array([*sorted(sample.before), *sorted(sample.after)], float)
    shares = (costs / costs.mean()).round(10)
    scores = np.array([shares, rankdata(shares) / (len(costs) + 1)])
    old, new = map(len, sample)
    weights = np.repeat([-1 / old, 1 / new], [old, new])
    parts, rows = [scores @ weights[:, None]], max(1, _BLOCK // len(costs))
    for done in range(0, count, rows):
        deals = generator.permuted(np.tile(weights, (min(rows, count - done), 1)), axis=1)
        parts.append(scores @ deals.T)
    return np.hstack(parts)
