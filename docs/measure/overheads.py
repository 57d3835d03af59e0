"""The times of starting, reading, storing and reporting. It works in a temporary folder."""

import os
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np
import pandas as pd

from lrpbench.benchmark import bench, solve, write_report
from lrpbench.instances import Instance, Route, Vehicle, generate, read_instance, write_instance


def show(what: str, *steps: Callable[[], object], times: int = 3, per: int = 1) -> None:
    def seconds(step: Callable[[], object]) -> float:
        began = time.perf_counter()
        step()
        return (time.perf_counter() - began) / per

    medians = (median(seconds(step) for _ in range(times)) for step in steps)
    print(f"| {what} | {'; '.join(f'{value:.2g} s' for value in medians)} |", flush=True)


def command(words: str, **variables: str) -> Callable[[], object]:
    line, env = ["lrpbench", *words.split()], os.environ | variables
    return partial(subprocess.run, line, env=env, check=True, capture_output=True)


def one_route_each(instance: Instance, seed: int) -> list[Route]:
    return [Route("D1", [customer.id]) for customer in instance.customers]


def long_table(instance: Instance, path: str) -> None:
    ids = [site.id for site in instance.sites]
    pairs = {"from": np.repeat(ids, len(ids)), "to": np.tile(ids, len(ids))}
    lengths = np.random.default_rng(0).uniform(1, 99, len(ids) ** 2).round(2)
    pd.DataFrame(pairs | {"distance": lengths}).to_csv(path, index=False)


def main(folder: str) -> None:
    os.chdir(folder)
    warnings.simplefilter("ignore", pd.errors.DtypeWarning)  # the ids are both text and numbers
    show("`lrpbench --help`", command("--help"))
    first = command("solve uniform-10x50 --iterations 1", NUMBA_CACHE_DIR=folder)
    show("`lrpbench solve uniform-10x50 --iterations 1`, the first time", first, times=1)
    show("The same afterwards", first)
    show(
        "`aco-ils-classic` on 10 × 50", partial(solve, "uniform-10x50", "aco-ils-classic"), times=20
    )
    write_instance(generate(100, 6000), "large.csv")
    show("`read_instance` on a CSV file of 6,000 customers", partial(read_instance, "large.csv"))
    write_instance(sites := generate(10, 990), "sites.csv")
    long_table(sites, "legs.csv")
    reads = partial(read_instance, "sites.csv", matrix="legs.csv"), partial(pd.read_csv, "legs.csv")
    show("`read_instance`, and `pandas.read_csv`, on a long table of a million legs", *reads)
    write_instance(sites := generate(10, 2990), "sites.csv")
    ids = [site.id for site in sites.sites]
    pd.DataFrame(np.random.default_rng(0).uniform(1, 99, (3000, 3000)).round(2), ids, ids).to_csv(
        "square.csv"
    )
    reads = (
        partial(read_instance, "sites.csv", matrix="square.csv"),
        partial(pd.read_csv, "square.csv"),
    )
    show("The same on a square of 3,000 sites", *reads)
    tiny = generate(1, 2, vehicle=Vehicle(1000))
    campaign = partial(bench, tiny, [one_route_each], seeds=10_000, out="runs")
    show("Each stored run of a function that does nothing", campaign, times=1, per=10_000)
    reports = (partial(write_report, "runs", f"report.{end}") for end in ("txt", "html", "xlsx"))
    show("A report on those 10,000 runs: as text; HTML; Excel", *reports, times=1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
