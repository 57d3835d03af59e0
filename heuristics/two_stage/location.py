"""The first stage: opens depots and assigns customers by a facility location MILP."""

from functools import partial

import numpy as np
from scipy import optimize, sparse

from ...instances.values.arrays import Floats, Ints
from ...runtime.problem_data.data import ProblemData
from ...runtime.problem_data.reach import fit_alone
from ...runtime.problem_data.rules import Rules
from ...runtime.run import Run, SolverError
from ..roads import Roads
from ..within_limits import use_enough_depots

_MOST_PAIRS = 6000  # of customer and depot in one MILP; beyond, customers are grouped to locate
_GROUPS = 200
_SOLVED, _OUT_OF_TIME, _INFEASIBLE = range(3)  # SciPy's statuses


def assignment(roads: Roads, run: Run) -> Ints | None:
    data = roads.data
    n, demand, capacity = data.n, data.demand.astype(float), data.capacity.astype(float)
    load = np.maximum(1, np.minimum(capacity, data.vehicle_capacity))
    cost = roads.round_trips() * demand[:, None] / load
    if data.handling is not None:
        cost += data.finite_handling.T
    if data.rules.limits_anything:
        cost += ~fit_alone(data) * (1 + cost.max(axis=1).sum() + data.opening_cost.sum())
    if n * data.m <= _MOST_PAIRS:
        shares = _locate(cost, demand, capacity, data, True, run)
        return None if shares is None else shares.argmax(axis=1)
    centres = np.random.default_rng(run.seed).permutation(n)[:_GROUPS]
    members = sparse.csr_array((np.ones(n), (data.cost[centres, :n].argmin(axis=0), range(n))))
    # Groups may be split; the reserve lets whole customers fit afterwards.
    room = capacity - demand.mean() / 2
    part = run.for_at_most(0.7 * run.remaining)
    shares = _locate(members @ cost, members @ demand, room, data, False, part)
    if shares is None:
        return None
    depots = np.flatnonzero(shares.sum(axis=0) > 1e-6)
    split = _locate(cost[:, depots], demand, room[depots], None, False, run)
    preference = (members.T @ shares)[:, depots] if split is None else split
    return _rounded(data, depots, preference, cost)


def _locate(
    cost: Floats,
    demand: Floats,
    capacity: Floats,
    choosing: ProblemData | None,
    integer: bool,
    run: Run,
) -> Floats | None:
    """Each customer's share at each depot. Without the instance to choose for, all are open."""
    opening = None if choosing is None else choosing.opening_cost
    (n, m), unit = cost.shape, max(1.0, demand.mean())
    rank = np.argsort(np.argsort(cost, axis=1, kind="stable"), axis=1)
    i, j = np.nonzero(rank < (m if integer else 6 if opening is None else 25))
    pairs, count = np.arange(len(i)), len(i)
    served = sparse.csr_array((np.ones(count), (i, pairs)), (n, count + m))
    assigned = sparse.csr_array((demand[i], (j, pairs)), (m, count))
    loads = sparse.hstack([assigned, -sparse.diags_array(capacity)])
    rows = [optimize.LinearConstraint(served, 1, 1), optimize.LinearConstraint(loads / unit, ub=0)]
    if opening is not None:
        only_if_open = sparse.hstack(
            [sparse.eye_array(count), -sparse.eye_array(m, format="csr")[j]]
        )
        rows.append(optimize.LinearConstraint(only_if_open, ub=0))
        cover = np.r_[np.zeros(count), capacity / unit]
        rows.append(optimize.LinearConstraint(cover, demand.sum() / unit))
    if choosing is not None and choosing.rules.limits_counts:
        rows += _limit_rows(choosing.rules, j)
    solve = partial(
        optimize.milp,
        np.r_[cost[i, j], np.zeros(m) if opening is None else opening],
        constraints=rows,
        integrality=np.r_[np.full(count, integer), np.full(m, opening is not None)],
        bounds=optimize.Bounds(0, 1),
    )
    # HiGHS's presolve can lose every solution, or leave open whether the model is unbounded.
    for presolve in (True, False):
        seconds = max(0.01, min(run.remaining, 60))
        answer = solve(options={"time_limit": seconds, "mip_rel_gap": 1e-3, "presolve": presolve})
        if answer.status in (_SOLVED, _OUT_OF_TIME):
            break
    if answer.status not in (_SOLVED, _OUT_OF_TIME, _INFEASIBLE):
        raise SolverError(f"HiGHS failed on the facility location model: {answer.message}")
    return (
        None if answer.x is None else sparse.csr_array((answer.x[:count], (i, j)), (n, m)).toarray()
    )


def _limit_rows(rules: Rules, depot_of_pair: Ints) -> list[optimize.LinearConstraint]:
    """An open depot has a vehicle and a customer, and their number is within the limits."""
    m, pairs = len(rules.counted), len(depot_of_pair)
    served = sparse.csr_array((np.ones(pairs), (depot_of_pair, np.arange(pairs))), (m, pairs))
    sums = np.hstack([np.zeros((3, pairs)), [rules.counted, np.ones(m), rules.vehicles == 0]])
    return [
        optimize.LinearConstraint(sparse.hstack([served, -sparse.eye_array(m)]), lb=0),
        optimize.LinearConstraint(
            sums, [rules.least_depots, 0, 0], [rules.most_depots, rules.most_routes, 0]
        ),
    ]


def _rounded(data: ProblemData, depots: Ints, preference: Floats, cost: Floats) -> Ints | None:
    """Whole assignments first; a split customer goes wherever there is room, open depots first."""
    room, depot_of = data.capacity.copy(), np.empty(data.n, np.int64)
    liking = np.full(cost.shape, -1.0)
    liking[:, depots] = preference
    for customer in np.argsort(-liking.max(axis=1), kind="stable"):
        order = np.lexsort((cost[customer], -liking[customer]))
        fitting = order[room[order] >= data.demand[customer]]
        if not len(fitting):
            return None
        depot_of[customer] = fitting[0]
        room[fitting[0]] -= data.demand[customer]
    use_enough_depots(data, depot_of, depots)
    return depot_of
