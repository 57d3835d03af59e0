"""How often `regress --significance 0.05` fails a method against itself, and a dearer one."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from lrpbench.benchmark import bench, regress

INSTANCES = [f"coord{size}-{k}" for size in ("50-5", "100-5", "100-10", "200-10") for k in (1, 2)]
COMPARISONS, SEEDS, SHAPE = 500, 5, (8, 10)
Costs = NDArray[np.float64]  # instance × run
random = np.random.default_rng(0)


def failures(draw: Callable[[], Costs], runs: pd.DataFrame, factor: float) -> int:
    def fails(costs: Costs) -> bool:
        before, after = (runs.assign(cost=side.ravel()) for side in np.hsplit(costs, 2))
        return not regress(after.assign(cost=after["cost"] * factor), before, significance=0.05).ok

    return sum(fails(draw()) for _ in range(COMPARISONS))


if __name__ == "__main__":
    results = bench(INSTANCES, seeds=60, iterations=200)
    real = results["cost"].to_numpy().reshape(len(INSTANCES), -1)
    # Made-up costs lie well above the shipped bounds, since one below a bound fails by itself.
    percent = real.max(axis=1, keepdims=True) * 1.2 / 100
    noises: dict[str, Callable[[], Costs]] = {
        "Real": lambda: random.permuted(real, axis=1)[:, : 2 * SEEDS],
        "Normal noise of 0.5 %": lambda: percent * random.normal(100, 0.5, SHAPE),
        "Optimal in 70 % of runs, else 1 % above on average": lambda: (
            percent * (100 + random.exponential(1, SHAPE) * (random.random(SHAPE) > 0.7))
        ),
        "Noise of 2 % on one instance, and 0.2 % on the others": lambda: (
            percent * random.normal(100, [[2]] + [[0.2]] * 7, SHAPE)
        ),
    }
    few = results[results["seed"] < SEEDS]
    for name, draw in noises.items():
        print(f"| {name} | {failures(draw, few, 1)} | {failures(draw, few, 1.01)} |", flush=True)
