"""Random numbers and the ants' choice rule, for kernels. The generator is always passed in."""

import numpy as np
from numpy.typing import NDArray

from ..instances.values.arrays import Floats
from ..runtime.kernels.compiled import inline, kernel

Stream = NDArray[np.uint64]


def stream(generator: np.random.Generator) -> Stream:
    return generator.integers(0, 2**63, 1, np.uint64)


@inline
def uniform(random: Stream) -> float:
    """A number in [0, 1), by Vigna's SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (random[0] ^ (random[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def below(random: Stream, count: int) -> int:
    return int(uniform(random) * count)


@kernel
def choose(scores: Floats, count: int, q0: float, random: Stream) -> int:
    """With probability `q0` the best of the first `count` scores, or else one in proportion.

    A score of 0 marks an option that is not allowed. The answer is -1 if none is.
    """
    best, top, total = -1, 0.0, 0.0
    for option in range(count):
        total += scores[option]
        if scores[option] > top:
            best, top = option, scores[option]
    if uniform(random) < q0:
        return best
    rest = uniform(random) * total
    for option in range(count):
        rest -= scores[option]
        if rest < 0:
            return option
    return best
