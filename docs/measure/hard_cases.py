"""`aco-ils` on large instances that are packed full, have very many depots, or give little time.

The shapes are those of the tests, so run it with `PYTHONPATH=../../tests`.
"""

import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from hard_shapes import full_depots, full_fleet, many_depots, one_way
from lrpbench import check, solve
from lrpbench.instances import Instance, Route, Solution, Vehicle, generate, write_instance

SEEDS = range(101, 104)


def planted_fleet(instance: Instance) -> list[Route]:
    ids = [customer.id for customer in instance.customers]
    return [Route(instance.depots[0].id, ids[k : k + 10]) for k in range(0, len(ids), 10)]


def planted_depots(instance: Instance) -> list[Route]:
    ids, m = [customer.id for customer in instance.customers], len(instance.depots)
    starts = range(0, len(ids) // m, 5)
    return [
        Route(d.id, ids[j::m][k : k + 5]) for j, d in enumerate(instance.depots) for k in starts
    ]


def greedy(instance: Instance) -> list[Route]:
    """The cheapest depot left sends its vehicle to the nearest customers left, until it is full."""
    left, routes = list(instance.customers), []
    for depot in sorted(instance.depots, key=lambda depot: depot.opening_cost):
        here, room, stops = depot, depot.capacity, []
        while fitting := [customer for customer in left if customer.demand <= room]:
            here = fitting[np.argmin([np.hypot(c.x - here.x, c.y - here.y) for c in fitting])]
            left.remove(here)
            stops.append(here.id)
            room -= here.demand
        routes += [Route(depot.id, stops)] if stops else []
    return routes


def savings() -> None:
    rows = (
        (full_fleet, planted_fleet, 10),
        (full_depots, planted_depots, 3),
        (many_depots, greedy, 10),
    )
    for shape, rule, limit in rows:
        for seed in SEEDS:
            instance = shape(seed)
            simple = check(instance, Solution(rule(instance)))
            assert simple.ok
            cost = solve(instance, time_limit=limit, seed=seed).cost or np.inf
            print(
                f"{shape.__name__} {seed}: {100 * (1 - cost / simple.cost):.1f} % under", flush=True
            )


def few_roads() -> None:
    for seed in SEEDS:
        result = solve(one_way(seed), time_limit=30, seed=seed)
        print(f"one_way {seed}: {result.status}, first at {result.trace[:1]}", flush=True)


def overrun(depots: int, file: Path) -> None:
    instance = generate(depots, 20_000 - depots, seed=1, vehicle=Vehicle(8000, 300))
    for limit in (5, 20):
        began = time.perf_counter()
        status = solve(instance, time_limit=limit).status
        print(f"{depots} depots, {limit} s: {status} in {time.perf_counter() - began:.2f} s")
    write_instance(instance, file)
    for wait in (5, 15):
        line = ["lrpbench", "solve", file, "--time-limit", "60"]
        with subprocess.Popen(line, stdout=subprocess.DEVNULL) as process:
            time.sleep(wait)
            process.send_signal(signal.SIGINT)
            began = time.perf_counter()
        print(f"Ctrl-C after {wait} s ends it in {time.perf_counter() - began:.2f} s", flush=True)


if __name__ == "__main__":
    savings()
    few_roads()
    with tempfile.TemporaryDirectory() as folder:
        for count in (100, 10_000):
            overrun(count, Path(folder) / f"{count}.json")
