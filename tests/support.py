"""Independent truths, and random instances to hold against them."""

import contextlib
import csv
import http.server
import math
import subprocess
import sys
import threading
import time
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations, product
from pathlib import Path

import openpyxl
import psutil
from hypothesis import strategies as st

from lrpbench.benchmark import load_results, solve
from lrpbench.benchmark.campaigns.campaign import Setup, Task
from lrpbench.benchmark.campaigns.environment import environment
from lrpbench.benchmark.campaigns.store import writing
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    Result,
    Route,
    Solution,
    Vehicle,
    check,
    known_cost,
    known_solution,
    load_instance,
)

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "tests" / "samples"
FILES = SAMPLES / "files"
COMMAND = [sys.executable, "-P", "-m", "lrpbench.benchmark.cli"]
HOSTILE = "=1+1 <i>a_b&c%|</i>"

# Found by other programs than this one; None where there is no solution.
with (SAMPLES / "reference-costs.csv").open() as file:
    COSTS = {
        row["instance"]: float(row["cost"]) if row["cost"] else None for row in csv.DictReader(file)
    }


def warm_up(method):
    BUILTIN[method].warm_up(single_depot())


def up_to(customers):
    return [name for name in COSTS if len(load_instance(name).customers) <= customers]


def partitions(items):
    if not items:
        yield []
        return
    for rest in partitions(items[1:]):
        yield [(items[0],), *rest]
        for k in range(len(rest)):
            yield [*rest[:k], (items[0], *rest[k]), *rest[k + 1 :]]


def feasible_groupings(instance):
    """Every way to group customers into routes and give each a depot, within all capacities."""
    demand = [Fraction(str(customer.demand)) for customer in instance.customers]
    room = [Fraction(str(depot.capacity)) for depot in instance.depots]
    for groups in partitions(list(range(len(demand)))):
        loads = [sum(demand[i] for i in group) for group in groups]
        if instance.vehicle and max(loads) > Fraction(str(instance.vehicle.capacity)):
            continue
        for depots in product(range(len(room)), repeat=len(groups)):
            carried = [
                sum(w for w, d in zip(loads, depots, strict=True) if d == j)
                for j in range(len(room))
            ]
            one_each = instance.vehicle or len(set(depots)) == len(depots)
            if one_each and all(load <= limit for load, limit in zip(carried, room, strict=True)):
                yield list(zip(depots, groups, strict=True))


def brute_force(instance):
    """The optimum by plain enumeration, or None. It uses nothing of the package but the data."""
    m, sites = len(instance.depots), instance.sites

    def leg(a, b):
        if instance.matrix is not None:
            return instance.matrix[a][b]
        return math.dist((sites[a].x, sites[a].y), (sites[b].x, sites[b].y))

    @cache
    def route(depot, group):
        orders = ([depot, *(m + i for i in order), depot] for order in permutations(group))
        travel = min(sum(leg(a, b) for a, b in pairwise(order)) for order in orders)
        return travel * instance.cost_per_distance + (
            instance.vehicle.fixed_cost if instance.vehicle else 0
        )

    costs = (
        sum(route(*tour) for tour in tours) + sum(sites[j].opening_cost for j in dict(tours))
        for tours in feasible_groupings(instance)
    )
    return min((cost for cost in costs if cost < math.inf), default=None)


@st.composite
def instances(draw, most_customers=6, most_depots=3, fewest_customers=1, roomy=False):
    random = draw(st.randoms(use_true_random=True))
    return random_instance(random, most_customers, most_depots, fewest_customers, roomy)


def random_instance(random, most_customers=6, most_depots=3, fewest_customers=2, roomy=True):
    """Both variants; plane, symmetric and asymmetric costs; zero, decimal and exact loads."""
    n = max(random.randint(fewest_customers, most_customers) for _ in range(2))
    m, unit = max(random.randint(1, most_depots) for _ in range(2)), random.choice([1, 1, 10])
    demands = [random.choice([0, 1, 2, 3, 4, 5, 7]) for _ in range(n)]
    owners = [random.randrange(m) for _ in range(n)]
    exact = [
        sum(d for d, owner in zip(demands, owners, strict=True) if owner == j) for j in range(m)
    ]
    spare = random.choice([[0], [0, 1, 2], [3, 8, 30], [0] if roomy else [-1, 0, 1]])
    capacities = [max(0, load + random.choice(spare)) / unit for load in exact]

    def point():
        return random.randint(0, 8) * 5, random.randint(0, 8) * 5

    depots = [
        Depot(f"D{j}", capacities[j], random.choice([0, 10, 35, 80]), *point()) for j in range(m)
    ]
    customers = [Customer(f"c{i}", demands[i] / unit, *point()) for i in range(n)]
    vehicle = random.choice(
        [None, Vehicle((max(demands) + random.randint(0, 6) or 1) / unit, random.choice([0, 15]))]
    )
    kind = random.choice(["plane", "symmetric", "asymmetric"])
    if kind == "plane":
        return Instance("random", depots, customers, vehicle=vehicle)
    matrix = [[random.choice([0, 1, 4, 9, 20, 60.5]) for _ in range(m + n)] for _ in range(m + n)]
    if kind == "symmetric":
        matrix = [[matrix[min(a, b)][max(a, b)] for b in range(m + n)] for a in range(m + n)]
    return Instance("random", depots, customers, "matrix", vehicle, matrix)


def with_legs_capped(instance, ceiling):
    """The instance as a heuristic's kernels cost it: a closed leg costs only `ceiling`."""
    if instance.matrix is None:
        return instance
    return replace(instance, matrix=instance.matrix.clip(max=ceiling))


def launch(*words, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([*COMMAND, *map(str, words)], **options)


@contextlib.contextmanager
def serving(answer):
    """A local web server. `answer` gives a path's status, body and announced length."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, length = answer(self.path)
            self.send_response(status)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def wait_for(condition):
    """Not a test of speed: the limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def single_depot(name="line", far=3):
    """Its only sensible route costs 10 + 2 × `far`."""
    customers = [Customer("a", 1, 1, 0), Customer("b", 1, far, 0)]
    return Instance(name, [Depot("D", 5, 10, 0, 0)], customers)


def store_of(folder, runs, known=None, time_limit=10.0):
    """Results of made-up runs, each (instance, method, seed, cost[, status, bound])."""
    names, made = list(dict.fromkeys(run[0] for run in runs)), []
    for name, method, seed, cost, *rest in runs:
        status, bound = rest or ("error" if cost is None else "feasible", None)
        setup = Setup(
            method, BUILTIN["dp" if bound else "aco"], "1", {}, time_limit, None, None, 20.0, ()
        )
        solution = None if cost is None else Solution([Route("D", [HOSTILE])], cost)
        trace = [] if cost is None else [(0.5, cost + 1), (1.0, cost)]
        result = Result(name, method, status, solution, bound, 2.0, seed, HOSTILE, trace)
        made.append((Task(single_depot(name, 2 + names.index(name)), setup, seed), result))
    with writing(folder) as store:
        references = {
            task.instance: ("set", (known or {}).get(task.instance.name)) for task, _ in made
        }
        store.plan([task for task, _ in made], references)
        for task, result in made:
            store.add(task, result, environment())
    return load_results(folder)


# A plain CSV text, as other programs and people save it.
SAVED_AS = {
    "plain": str.encode,
    "excel": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "tabs in utf-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "title": lambda text: f"Bogotá in May\n\n{text}".encode("cp1252"),
}


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def in_this_process(tasks, jobs):
    """In place of a study's workers, which take a second to start."""
    for task in tasks:
        setup = task.setup
        limits = {"time_limit": setup.time_limit, "iterations": setup.iterations}
        yield (
            task,
            (
                solve(task.instance, setup.method.name, seed=task.seed, start=task.start, **limits),
                "",
            ),
        )


def listed_costs(folder):
    """The optima of a folder of samples, by instance."""
    with (SAMPLES / folder / "costs.csv").open() as file:
        return {row["instance"]: float(row["cost"]) for row in csv.DictReader(file)}


def slightly_dearer(instance):
    """Our own best solution, with the first two customers of one route swapped."""
    routes = list(known_solution(instance).routes)
    swapped = (
        Solution(
            [*routes[:k], Route(r.depot, [*r.customers[1::-1], *r.customers[2:]]), *routes[k + 1 :]]
        )
        for k, r in enumerate(routes)
    )
    by_cost = {check(instance, solution).cost: solution for solution in swapped}
    return by_cost[min(cost for cost in by_cost if cost > known_cost(instance).cost + 1)]
