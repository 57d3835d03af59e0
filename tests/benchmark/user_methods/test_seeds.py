"""A method that no seed can change runs once. Any other runs with every seed."""

import random
from functools import partial

import numpy as np
import pytest

from lrpbench.benchmark import bench, load_results, regress, save_baseline, verify
from lrpbench.instances import Route
from support import single_depot

ROUTES = [Route("D", ["a", "b"])]
WRITE = 'echo \'{"routes": [{"depot": "D", "customers": ["a", "b"]}]}\' > "$1"'
PROGRAM = ["sh", "-c", WRITE, "{instance}", "{solution}"]


fixed = partial(lambda routes, _: routes, ROUTES)  # which a worker need not import


@pytest.mark.parametrize(
    ("method", "seeds"),
    [
        (fixed, [4]),
        (PROGRAM, [4]),
        ([*PROGRAM, "{seed}"], [4, 5, 6]),
        (lambda _, seed: ROUTES, [4, 5, 6]),
        (lambda _, **options: ROUTES, [4, 5, 6]),
        (lambda _: random.random() and ROUTES, [4, 5, 6]),
        (lambda _: np.random.rand() and ROUTES, [4, 5, 6]),
    ],
)
def test_which_seeds_are_run(method, seeds, tmp_path):
    results = bench(single_depot(), [method], seeds=[4, 5, 6], out=tmp_path)
    assert results["seed"].tolist() == seeds and verify(tmp_path).ok


def test_also_when_the_campaign_is_repeated(tmp_path, caplog):
    for _ in range(2):
        bench(single_depot(), [fixed], seeds=3, out=tmp_path)
    assert "1 of 1 runs are already stored" in caplog.text
    assert len(load_results(tmp_path)) == 1 and verify(tmp_path).ok


@pytest.mark.parametrize("significance", [None, 0.05])
@pytest.mark.parametrize("seeds", [1, 5])
def test_its_run_stands_for_every_seed_of_a_baseline(significance, seeds, tmp_path):
    results = bench(single_depot(), [fixed], seeds=5)
    save_baseline(results.loc[[0] * seeds].assign(seed=range(seeds)), path := tmp_path / "b.csv")
    assert regress(results, path, significance=significance).ok
    assert not regress(results.assign(cost=17.0), path, significance=significance).ok
