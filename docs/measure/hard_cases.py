"""`aco-ils` on large instances that are packed full, have very many depots, or give little time.

The shapes are those of the tests, so run it with `PYTHONPATH=../../tests`.
"""

import math
import signal
import subprocess
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

from hard_shapes import full_depots, full_fleet, many_depots, one_way
from lrpbench import check, solve
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    Route,
    Solution,
    Vehicle,
    generate,
    write_instance,
)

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


def nearest_neighbour(depot: Depot, left: list[Customer]) -> Route:
    """A vehicle goes on to the nearest customer that fits, and takes it out of `left`."""
    here, room, stops = depot, depot.capacity, []
    while fitting := [customer for customer in left if customer.demand <= room]:
        here = min(fitting, key=partial(distance, here))
        left.remove(here)
        stops.append(here.id)
        room -= here.demand
    return Route(depot.id, stops)


def distance(one: Depot | Customer, other: Depot | Customer) -> float:
    return math.hypot(one.x - other.x, one.y - other.y)


def cheapest_first(instance: Instance) -> list[Depot]:
    return sorted(instance.depots, key=lambda depot: depot.opening_cost)


def greedy_by_customer(instance: Instance) -> list[Route]:
    """The cheapest depots open, with a tenth to spare, and customers go to the nearest in turn."""
    demand = sum(customer.demand for customer in instance.customers)
    depots = cheapest_first(instance)[: math.ceil(1.1 * demand / instance.depots[0].capacity)]
    room, served = {d.id: d.capacity for d in depots}, {d.id: [] for d in depots}
    for customer in instance.customers:
        fitting = (depot for depot in depots if room[depot.id] >= customer.demand)
        home = min(fitting, key=partial(distance, customer))
        room[home.id] -= customer.demand
        served[home.id].append(customer)
    return [nearest_neighbour(depot, served[depot.id]) for depot in depots if served[depot.id]]


def greedy_by_depot(instance: Instance) -> list[Route]:
    """The cheapest depot left fills its vehicle with the customers left."""
    left = list(instance.customers)
    return [nearest_neighbour(depot, left) for depot in cheapest_first(instance) if left]


def savings() -> None:
    rows = (
        (full_fleet, [planted_fleet], 10),
        (full_depots, [planted_depots], 3),
        (many_depots, [greedy_by_customer, greedy_by_depot], 10),
    )
    for (shape, rules, limit), seed in product(rows, SEEDS):
        instance = shape(seed)
        cost = solve(instance, time_limit=limit, seed=seed).cost or math.inf
        for rule in rules:
            simple = check(instance, Solution(rule(instance)))
            assert simple.ok
            saving = 100 * (1 - cost / simple.cost)
            print(f"{shape.__name__} {seed}: {saving:.1f} % under {rule.__name__}", flush=True)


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
