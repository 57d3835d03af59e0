"""`two-stage`: the practitioner's baseline. A facility location MILP, then routing by PyVRP.

To be fair to it, the MILP prices an assignment as its share of a full vehicle's round trip, and
PyVRP may afterwards move customers between the open depots.
"""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import optimize, sparse

from ..instances.errors import InputError
from ..instances.runtime.arrays import Arrays, Floats, Ints, Tour
from ..instances.runtime.parameters import Parameters
from ..instances.runtime.run import Outcome, Run, SolverError
from .packing import depots_in, filled_vehicles, pack
from .roads import Roads, best_of

try:
    import pyvrp
except ImportError:
    raise InputError("two-stage needs PyVRP: install lrpbench with the extra [peers]") from None

_MOST_PAIRS = 6000  # of customer and depot in one MILP; beyond, customers are grouped to locate
_GROUPS = 200
_SOLVED, _OUT_OF_TIME, _INFEASIBLE = range(3)  # SciPy's statuses
_MOST_JOINT_CUSTOMERS = 1000
_WHOLE_COST = 1000  # PyVRP counts in whole numbers; this is the mean trip to a depot


def solve(arrays: Arrays, _: Parameters, run: Run) -> Outcome:
    run = run.limited_for(arrays.n)
    packed = pack(arrays)
    roads = Roads.of(arrays)
    depot_of = _assignment(roads, run.for_at_most(0.4 * run.remaining))
    if depot_of is None and packed:
        depot_of = depots_in(packed, arrays.n)
    found = [arrays.tours(run.start)] if run.start else []
    if depot_of is not None:
        found += _routings(roads, depot_of, run)
    return best_of(arrays, found)


def _assignment(roads: Roads, run: Run) -> Ints | None:
    arrays = roads.arrays
    n, demand, capacity = arrays.n, arrays.demand.astype(float), arrays.capacity.astype(float)
    load = np.maximum(1, np.minimum(capacity, arrays.vehicle_capacity))
    cost = roads.round_trips() * demand[:, None] / load
    if n * arrays.m <= _MOST_PAIRS:
        shares = _locate(cost, demand, capacity, arrays.opening_cost, True, run)
        return None if shares is None else shares.argmax(axis=1)
    centres = np.random.default_rng(run.seed).permutation(n)[:_GROUPS]
    members = sparse.csr_array((np.ones(n), (arrays.cost[centres, :n].argmin(axis=0), range(n))))
    # Groups may be split; the reserve lets whole customers fit afterwards.
    room = capacity - demand.mean() / 2
    shares = _locate(
        members @ cost,
        members @ demand,
        room,
        arrays.opening_cost,
        False,
        run.for_at_most(0.7 * run.remaining),
    )
    if shares is None:
        return None
    depots = np.flatnonzero(shares.sum(axis=0) > 1e-6)
    split = _locate(cost[:, depots], demand, room[depots], None, False, run)
    preference = (members.T @ shares)[:, depots] if split is None else split
    return _rounded(arrays, depots, preference, cost)


def _locate(
    cost: Floats, demand: Floats, capacity: Floats, opening: Floats | None, whole: bool, run: Run
) -> Floats | None:
    """Each customer's share at each depot. Without `opening` costs, all depots are open."""
    (n, m), unit = cost.shape, max(1.0, demand.mean())
    rank = np.argsort(np.argsort(cost, axis=1, kind="stable"), axis=1)
    i, j = np.nonzero(rank < (m if whole else 6 if opening is None else 25))
    pairs, count = np.arange(len(i)), len(i)
    served = sparse.csr_array((np.ones(count), (i, pairs)), (n, count + m))
    loads = sparse.hstack(
        [sparse.csr_array((demand[i], (j, pairs)), (m, count)), -sparse.diags_array(capacity)]
    )
    rows = [optimize.LinearConstraint(served, 1, 1), optimize.LinearConstraint(loads / unit, ub=0)]
    if opening is not None:
        only_if_open = sparse.hstack(
            [sparse.eye_array(count), -sparse.eye_array(m, format="csr")[j]]
        )
        rows.append(optimize.LinearConstraint(only_if_open, ub=0))
        rows.append(
            optimize.LinearConstraint(np.r_[np.zeros(count), capacity / unit], demand.sum() / unit)
        )
    answer = optimize.milp(
        np.r_[cost[i, j], np.zeros(m) if opening is None else opening],
        constraints=rows,
        integrality=np.r_[np.full(count, whole), np.full(m, opening is not None)],
        bounds=optimize.Bounds(0, 1),
        options={"time_limit": max(0.01, min(run.remaining, 60)), "mip_rel_gap": 1e-3},
    )
    if answer.status not in (_SOLVED, _OUT_OF_TIME, _INFEASIBLE):
        raise SolverError(f"HiGHS failed on the facility location model: {answer.message}")
    return (
        None if answer.x is None else sparse.csr_array((answer.x[:count], (i, j)), (n, m)).toarray()
    )


def _rounded(arrays: Arrays, depots: Ints, preference: Floats, cost: Floats) -> Ints | None:
    """Whole assignments first; a split customer goes wherever there is room, open depots first."""
    room, depot_of = arrays.capacity.copy(), np.empty(arrays.n, np.int64)
    liking = np.full(cost.shape, -1.0)
    liking[:, depots] = preference
    for customer in np.argsort(-liking.max(axis=1), kind="stable"):
        order = np.lexsort((cost[customer], -liking[customer]))
        fitting = order[room[order] >= arrays.demand[customer]]
        if not len(fitting):
            return None
        depot_of[customer] = fitting[0]
        room[fitting[0]] -= arrays.demand[customer]
    return depot_of


def _routings(roads: Roads, depot_of: Ints, run: Run) -> list[list[Tour]]:
    """Each depot routed alone, which is always feasible; then all together, which may be better."""
    arrays, depots = roads.arrays, np.unique(depot_of).tolist()
    jointly = len(depots) > 1 and arrays.n <= _MOST_JOINT_CUSTOMERS
    alone, left = run.for_at_most(run.remaining * (0.4 if jointly else 1)), arrays.n
    tours: list[Tour] = []
    for depot in depots:
        customers = np.flatnonzero(depot_of == depot)
        fleet = [(depot, len(customers) if arrays.fleet else 1, arrays.vehicle_capacity)]
        routed = _route(
            roads, customers, fleet, alone.for_at_most(alone.remaining * len(customers) / left)
        )
        tours += routed or filled_vehicles(arrays, depot, customers.tolist())
        left -= len(customers)
    run.record(arrays.cost_of(tours))
    if not jointly or run.over:
        return [tours]
    joint = _route(roads, np.arange(arrays.n), _fleet_within_capacity(arrays, depots), run)
    return [tours, joint] if joint else [tours]


def _fleet_within_capacity(arrays: Arrays, depots: list[int]) -> list[tuple[int, int, int]]:
    """PyVRP knows no depot capacity, so each depot gets vehicles that together hold no more."""
    if not arrays.fleet:
        return [(depot, 1, int(arrays.capacity[depot])) for depot in depots]
    fleet, size = [], max(1, arrays.vehicle_capacity)
    for depot in depots:
        full, rest = divmod(int(arrays.capacity[depot]), size)
        unlimited = arrays.capacity[depot] >= arrays.total_demand
        fleet += (
            [(depot, 2 * full + 2, size)] if unlimited else [(depot, full, size), (depot, 1, rest)]
        )
    return [vehicles for vehicles in fleet if vehicles[1] and vehicles[2]]


def _route(
    roads: Roads, customers: Ints, fleet: Sequence[tuple[int, int, int]], run: Run
) -> list[Tour] | None:
    """`fleet` holds a depot, a number of vehicles and their capacity for each kind."""
    arrays, depots = roads.arrays, list(dict.fromkeys(depot for depot, _, _ in fleet))
    if not depots:
        return None
    nodes = np.r_[arrays.n + np.array(depots), customers]
    cost = np.minimum(arrays.cost[np.ix_(nodes, nodes)], roads.prohibitive)
    scale = _WHOLE_COST / (min(np.median(cost[0, len(depots) :]), roads.longest) or 1)
    distance = np.minimum(cost * scale, 1e11).round().astype(np.int64)
    fixed, unit = (
        round(min(arrays.vehicle_cost * scale, 1e11)),
        1 + int(arrays.demand.max()) // 10**6,
    )
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in nodes],
        [
            pyvrp.Client(k, [-(-int(d) // unit)])
            for k, d in enumerate(arrays.demand[customers], len(depots))
        ],
        [pyvrp.Depot(k) for k in range(len(depots))],
        [
            pyvrp.VehicleType(c, [size // unit], depots.index(j), depots.index(j), fixed)
            for j, c, size in fleet
        ],
        [distance],
        [np.zeros_like(distance)],
    )
    steps = iter(range(run.iterations or 10**18))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # PyVRP warns when it finds nothing feasible
        best: Any = pyvrp.solve(
            data, lambda _: run.over or next(steps, None) is None, run.seed % 2**32, False
        ).best
    routes = best.routes() if best.is_feasible() else ()
    return [
        (depots[r.start_depot()], [int(customers[a.idx]) for a in r if a.is_client()])
        for r in routes
    ] or None
