"""The small tier: every exact method and solver, on up to 8 customers with hostile numbers.

The truth is that of `dp`; with limits it is that of a brute force, and `dp` is on trial too.
"""

import itertools
import math
import random
import sys
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

from audit.trials import Trial, cramped
from brute_force import optimum
from limited import (
    UNIX,
    on_a_later_clock,
    with_random_limits,
    with_random_windows,
    with_times_of_all_sizes,
)
from lrpbench.benchmark import solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import Customer, Depot, Instance, Limits, Vehicle
from lrpbench.models.branch_cut import branch_and_cut as branch_cut
from lrpbench.models.branch_cut.splits import SplitSearch, suits_splits
from lrpbench.models.depot_indexed.formulation import DepotIndexed
from lrpbench.models.solvers import adapter, libraries
from lrpbench.runtime.processes.programs import Exit
from mixed import with_random_fleet

METHODS = ("dp", "branch-cut", "branch-price", "trip-price", "milp-tight", "milp")
SOLVERS = ("cbc", "highs", "scip")
MOST_CUSTOMERS_OF_MILP = 4  # the printed model takes seconds beyond


def hostile_instance(seed):
    draw = random.Random(seed)
    n, m = draw.choice([1, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 8]), draw.choice([1, 2, 2, 3, 3, 4, 13])
    m = 3 if m == 13 and n > 6 else m
    cost, marker = _cost_drawer(draw), _marker_drawer(draw)
    demands, capacities, room = _loads(draw, n, m)
    opening = draw.choice([lambda: 0, cost, cost, lambda: min(1e15, 10 * cost())])
    depots = [Depot(f"D{j}", capacities[j], opening()) for j in range(m)]
    customers = [Customer(f"c{i}", demand) for i, demand in enumerate(demands)]
    vehicle = draw.choice([None, Vehicle(room, draw.choice([0, cost()]))])
    missing = draw.choice([0, 0.1, 0.3, 0.5, 0.7])
    nodes = range(n + m)
    matrix = [[marker() if draw.random() < missing else cost() for _ in nodes] for _ in nodes]
    if draw.random() < 0.5:
        matrix = [[matrix[min(a, b)][max(a, b)] for b in nodes] for a in nodes]
    return Instance(f"audit-{seed}", depots, customers, "matrix", vehicle, matrix)


def limited_instance(seed):
    """A hostile instance that is small enough for the brute force, with limits that bind."""
    candidates = (hostile_instance(seed + 10**7 * k) for k in itertools.count())
    instance = next(i for i in candidates if 2 <= len(i.customers) <= 6 and len(i.depots) <= 4)
    draw = random.Random(f"limits {seed}")
    rate = draw.choice([1, 1, 1, 1, 0, 0.3])
    instance = with_random_limits(replace(instance, cost_per_distance=rate), draw)
    return _with_many_digits(instance, draw) if draw.random() < 0.4 else instance


def timed_instance(seed):
    """With windows, or at times only a matrix of times and a limit; half have other limits too."""
    draw, instance = random.Random(f"windows {seed}"), limited_instance(seed)
    if draw.random() < 0.5:
        depots = [replace(d, max_vehicles=None, must_open=False) for d in instance.depots]
        instance = replace(instance, depots=depots, limits=Limits(speed=instance.limits.speed))
    timed = draw.choice([with_random_windows] * 2 + [with_times_of_all_sizes])(instance, draw)
    if draw.random() < 0.1:
        return replace(instance, time_matrix=timed.time_matrix, limits=timed.limits)
    return timed


def late_instance(seed):
    """Its windows are in Unix seconds, and its depots may have opened in 1970."""
    draw, instance = random.Random(f"clock {seed}"), timed_instance(seed)
    room = all((site.latest or site.earliest or 0) < 1e12 for site in instance.sites)
    return on_a_later_clock(instance, UNIX * room, draw.random() < 0.5)


def punctual_instance(seed):
    """Only times of all sizes bind, so the routes that are just in time decide the optimum."""
    draw, instance = random.Random(f"punctual {seed}"), limited_instance(seed)
    depots = [Depot(depot.id, 1e15, depot.opening_cost) for depot in instance.depots]
    roads = {"matrix": instance.matrix.clip(max=1e9), "vehicle": Vehicle(1e15), "limits": Limits()}
    return with_times_of_all_sizes(replace(instance, depots=depots, **roads), draw)


def mixed_instance(seed):
    """With the rules of a mixed fleet and a network, and at times limits or windows too."""
    draw = random.Random(f"fleet {seed}")
    instance = draw.choice([limited_instance, limited_instance, timed_instance])(seed)
    if draw.random() < 0.7:
        depots = [replace(d, max_vehicles=None, must_open=False) for d in instance.depots]
        instance = replace(instance, depots=depots, limits=Limits(speed=instance.limits.speed))
    return with_random_fleet(instance, draw)


def _with_many_digits(instance, draw):
    """Computed demands of very different sizes, whose computed sums are the capacities."""
    sizes = draw.sample([1 / 3, 0.1 + 0.2, 1e-3 / 7, 4000, 1e7 / 7], 2)
    customers = [replace(c, demand=c.demand * draw.choice(sizes)) for c in instance.customers]
    loads = [0.0] * len(instance.depots)
    for customer in customers:
        loads[draw.randrange(len(loads))] += customer.demand
    depots = [
        replace(depot, capacity=load * draw.choice([1, 1, 1, 3, 1 - 1e-9]))
        for depot, load in zip(instance.depots, loads, strict=True)
    ]
    room = sum(sorted(c.demand for c in customers)[-draw.randint(1, 3) :]) or 1
    vehicle = instance.vehicle and replace(instance.vehicle, capacity=room)
    return replace(instance, depots=depots, customers=customers, vehicle=vehicle)


def _cost_drawer(draw):
    """Costs from 1e-6 to 1e9: of one size, of all sizes, or large with tiny differences."""
    unit, zeros = 10.0 ** draw.randint(-6, 7), draw.choice([0, 0, 0.1, 0.5])
    kind = draw.choice(
        [
            lambda: unit * draw.randint(1, 100),
            lambda: unit * draw.uniform(1, 100),
            lambda: round(draw.uniform(0.01, 2), 2),
            lambda: 10 ** draw.uniform(-6, 9),
            lambda: draw.choice([1e-6, 1e-4, 1e-2, 1, 1e9]) * draw.randint(1, 9),
            lambda: unit * (100 + draw.randint(0, 9) * 1e-3),
        ]
    )
    return lambda: 0 if draw.random() < zeros else kind()


def _marker_drawer(draw):
    """What stands where there is no road: infinity, or huge numbers from 1e3 to 1e15."""
    huge = 10.0 ** draw.randint(3, 15)
    return draw.choice(
        [
            lambda: math.inf,
            lambda: huge,
            lambda: huge,
            lambda: huge - 1,
            lambda: 2**31 - 1,
            lambda: huge * draw.uniform(0.5, 1),
            lambda: draw.choice([math.inf, huge, 99999]),
        ]
    )


def _loads(draw, n, m):
    """Demands, and capacities that some assignment fills exactly, nearly or hardly at all."""
    unit, demands = draw.choice([1, 1, 10]), [draw.choice([0, 1, 2, 3, 5, 7]) for _ in range(n)]
    filled, spare = [0] * m, draw.choice([[0], [0, 1, 2], [3, 8, 30], [30], [-1, 0, 1]])
    for demand in demands:
        filled[draw.randrange(m)] += demand
    capacities = [max(0, load + draw.choice(spare)) / unit for load in filled]
    room = max(1, *demands) + draw.choice([0, 1, 3, 6, 20])
    return [demand / unit for demand in demands], capacities, room / unit


_KINDS = [mixed_instance, timed_instance, hostile_instance, limited_instance]
_KINDS += [punctual_instance, hostile_instance, late_instance, mixed_instance]
_KINDS += [limited_instance, hostile_instance, mixed_instance, limited_instance]


def trials(seed, methods=METHODS, time_limit=None):
    """One run of each method and solver, half of them without the heuristic's start."""
    draw, kind = random.Random(-seed), _KINDS[seed % len(_KINDS)]
    instance, has_limits = kind(seed), kind is not hostile_instance
    truth = optimum(instance) if has_limits else _by_dp(instance)
    runs = [("branch-cut", "scip"), *(("milp-tight", solver) for solver in SOLVERS)]
    if len(instance.customers) <= MOST_CUSTOMERS_OF_MILP and len(instance.depots) <= 4:
        runs += [("milp", solver) for solver in SOLVERS]
    runs += [
        ("branch-price", "highs"),
        ("branch-price", "cramped"),
        *[("dp", "limits")] * has_limits,
        *[("branch-cut", "splits")] * (instance.vehicle is None),
        ("trip-price", "highs"),
    ]
    found = []
    for method, variant in runs:
        settings = {} if method in ("milp", "dp") else {"warm_start": draw.random() < 0.5}
        if method not in methods or BUILTIN[method].lacks(instance):
            continue
        solver = variant if variant in SOLVERS else "highs"
        with {"cramped": cramped, "splits": _splits_at_once}.get(variant, in_process)(seed):
            result = solve(
                instance, method, solver=solver, settings=settings, time_limit=time_limit
            )
        found.append(Trial.of(seed, f"{method}/{variant}", result, truth))
    return found


def _by_dp(instance):
    result = solve(instance, "dp")
    assert result.status in ("optimal", "infeasible"), result
    return result.cost


def _splits_at_once(_):
    """Cuts and SCIP would leave nothing of so small an instance to the search over splits."""
    usual = branch_cut._advance

    def advance(subproblem, data, incumbent, run):
        model = DepotIndexed.of(data, subproblem.depots, subproblem.all_open, not data.reversible)
        if not suits_splits(model):
            return usual(subproblem, data, incumbent, run)
        subproblem.splits = SplitSearch(model, incumbent, run)
        return subproblem.splits.advance(math.inf)

    return patch.object(branch_cut, "_advance", advance)


@contextmanager
def in_process(_):
    """Starting Python for a solver library takes ten times as long as these models do."""
    run_program = adapter.run_program

    def in_this_process(command, *rest):
        if command[0] != sys.executable:
            return run_program(command, *rest)
        libraries.main(command[-2], Path(command[-1]))
        return Exit(0, 0.0, "")

    with patch.object(adapter, "run_program", in_this_process):
        yield
