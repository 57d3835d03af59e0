"""Labelling, arc fixing and enumeration against all elementary routes, under arbitrary duals."""

import math
import random
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise, permutations
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limited import with_random_windows
from lrpbench.instances import Limits, Vehicle, generate, load_instance
from lrpbench.models.branch_price import constants
from lrpbench.models.branch_price.master.duals import reduced_costs_of
from lrpbench.models.branch_price.master.rows import (
    EntryRow,
    KnapsackRow,
    RowTable,
    SubsetRow,
    entry_row,
)
from lrpbench.models.branch_price.pricing.neighbourhoods import Neighbourhoods
from lrpbench.models.branch_price.pricing.pricer import EXACT, Pricer, PricingEffort, TooHardError
from lrpbench.models.branch_price.pricing.tabu import routes_near
from lrpbench.models.branch_price.problem import Problem
from lrpbench.models.branch_price.routes import Routes
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import instances

CASES = (instances(most_customers=6, most_depots=2, fewest_customers=3), st.integers(0, 2**32))


def coefficient(problem, row, depot, stops):
    """From the definitions, one stop at a time."""
    arcs = list(pairwise([problem.n, *stops]))
    if isinstance(row, EntryRow):
        counted = (row.members[b] and (row.every_visit or not row.members[a]) for a, b in arcs)
        return row.weights[depot] * sum(counted)
    if isinstance(row, KnapsackRow):
        times, divisor, spare = row.rounding.tolist()
        integer, rest = divmod(times * int(problem.demand[list(stops)].sum()), divisor)
        return -(integer + max(0, rest - spare) / (divisor - spare)) * (depot == row.depot)
    pairs, odd = 0, False
    for arc in arcs:
        odd &= row.memory is None or set(arc) in map(set, row.memory.tolist())
        if arc[1] in row.members:
            pairs, odd = pairs + odd, not odd
    return -pairs


class Case:
    """Random rows, duals, arcs and neighbourhoods; often with limits or windows too."""

    def __init__(self, instance, seed):
        self.draw = draw = np.random.default_rng(seed)
        if seed % 2:
            served = [replace(c, service_time=draw.choice([0, 5, 15])) for c in instance.customers]
            limits = Limits(draw.choice([None, 30, 70]), draw.choice([None, 25, 50]), speed=2)
            instance = replace(instance, customers=served, limits=limits)
        if seed % 3 == 0 or seed % 5 == 0:
            instance = with_random_windows(instance, random.Random(seed))
        self.problem = Problem(data := ProblemData.of(instance))
        few = {"MOST_BUCKETS": draw.choice([2, 5, 512]), "FIRST_NEIGHBOURS": draw.choice([1, 3, 8])}
        with patch.multiple(constants, **few, QUICK_BUCKETS=draw.choice([1, 4])):
            assert self.problem.quick_step >= 1
            self.pricer = Pricer(self.problem, 1e8, Run())
            self.neighbourhoods = Neighbourhoods.nearest(data)
        roads = self._like_costs(data, draw.random((data.n + 1,) * 2) < 0.9)
        self.arcs, self.rows = self.problem.all_arcs() & roads, self._rows()
        signed = draw.uniform(0, 12, data.m + len(self.rows))
        self.duals = np.r_[draw.uniform(-5, 50, data.n), signed * (signed > 3)]
        everywhere = np.ones(data.m, bool)
        master = SimpleNamespace(
            problem=self.problem,
            table=RowTable(self.problem, self.rows),
            live=everywhere,
            opened=everywhere,
            rows=[],
        )
        self.prices = reduced_costs_of(master, self.arcs, self.duals)

    @staticmethod
    def _like_costs(data, matrix):
        return np.minimum(matrix, matrix.T) if data.reversible else matrix

    def _rows(self):
        problem, draw, none = self.problem, self.draw, np.zeros(self.problem.m)
        rows = [
            entry_row(problem, "", 1, draw.random(problem.n) < 0.5, draw.integers(-1, 2, problem.m))
            for _ in range(4)
        ]
        rows[0] = replace(rows[0], every_visit=True)
        for depot in (0, 0, problem.m - 1):
            divisor = draw.integers(1 + problem.largest_load // 2, 2 + problem.largest_load)
            rounding = np.array([draw.integers(1, 4), divisor, draw.integers(divisor)])
            rows.append(KnapsackRow("", 0, none, depot, rounding))
        for _ in range(draw.choice([0, 4, 90])):  # more than one word of bits
            members = draw.choice(problem.n, draw.choice([1, 3, 3]), replace=False)
            memory = draw.integers(problem.n, size=(draw.integers(9), 2))
            rows.append(SubsetRow("", -1, none, members, None if draw.random() < 0.1 else memory))
        return rows

    def reduced_cost(self, depot, stops):
        problem, data = self.problem, self.problem.data
        visits, room, rows = np.split(self.duals, [problem.n, problem.n + problem.m])
        cost = data.cost_of([(depot, stops)]) - data.opening_cost[depot]
        cost += room[depot] * data.demand[list(stops)].sum() / problem.largest_load
        paid = [coefficient(problem, row, depot, stops) for row in self.rows]
        return cost - visits[list(stops)].sum() - rows @ paid

    def fits(self, depot, stops):
        problem, n = self.problem, self.problem.n
        arcs = list(pairwise([n, *stops, n]))
        within = problem.demand[list(stops)].sum() <= problem.route_capacity[depot]
        return (
            within
            and not problem.data.too_long((depot, stops))
            and all(self.arcs[depot][arc] for arc in arcs)
        )

    def elementary_routes(self, depot):
        n = self.problem.n
        routes = (stops for size in range(n) for stops in permutations(range(n), size + 1))
        return {s: self.reduced_cost(depot, s) for s in routes if self.fits(depot, s)}


@given(*CASES)
def test_no_elementary_route_is_cheaper_than_exact_pricing_finds(instance, seed):
    case = Case(instance, seed)
    for effort in (PricingEffort(1, 2), PricingEffort(2, 3), EXACT):
        routes, costs = case.pricer.cheapest(case.prices, 0, effort)
        assert all(case.fits(*tour) for tour in routes.tours())
        assert case.neighbourhoods.allow(routes).all()
        assert costs == pytest.approx([case.reduced_cost(*tour) for tour in routes.tours()])
        assert costs == pytest.approx(case.prices.reduced_costs(routes, case.problem))
    cheapest = min([0, *case.elementary_routes(0).values()])
    assert costs.min(initial=0) <= cheapest + 1e-9
    if case.neighbourhoods.members.shape[1] == case.problem.n:
        assert costs.min(initial=0) == pytest.approx(cheapest)


def test_a_path_is_not_dominated_by_one_that_has_begun_more_subset_rows():
    """That matters in about one random case of a thousand, such as this one."""
    instance = generate(1, 6, seed=8402, vehicle=Vehicle(1e6))
    case = Case(replace(instance, cost_per_distance=0.01), 8402)
    costs = case.pricer.cheapest(case.prices, 0, EXACT)[1]
    assert costs.min() == pytest.approx(min(case.elementary_routes(0).values()))


@given(CASES[0], CASES[1].map(lambda seed: 30 * seed + 2))  # those without limits or windows
def test_the_tabu_search_gives_true_routes_that_are_no_dearer_than_their_seeds(instance, seed):
    case = Case(instance, seed)
    seeds = case.elementary_routes(0)
    for stops in list(seeds)[::7]:
        routes, costs = routes_near(
            case.problem, case.prices, Routes.of(case.problem.n, [(0, stops)])
        )
        assert costs == pytest.approx([seeds[tuple(found)] for _, found in routes.tours()])
        if case.problem.unit == 1 and not case.problem.light_customers:
            assert costs.min(initial=0) <= seeds[stops] + 1e-9 or seeds[stops] > 0


def test_the_tabu_search_finds_the_cheapest_route_from_some_seed():
    case = Case(generate(2, 6, seed=2), 2)
    case.prices.arcs[0, -1] -= 1e4  # so that every route is of use
    case.prices.arcs[0, :, -1] -= 1e4
    truth = case.elementary_routes(0)
    lone = Routes.of(6, [(0, stops) for stops in truth if len(stops) <= 2])
    _, costs = routes_near(case.problem, case.prices, lone)
    assert len(costs) == len(lone) and costs.min() + 2e4 == pytest.approx(min(truth.values()))


@given(*CASES)
def test_fixing_and_enumeration_lose_no_route_under_the_limit(instance, seed):
    case = Case(instance, seed)
    data, n, depot = case.problem.data, case.problem.n, case.problem.m - 1
    routes = case.elementary_routes(depot)
    limit = float(np.quantile([0, *routes.values()], case.draw.choice([0.1, 0.5]))) + 1e-4
    halves = case.pricer.complete_labelling(case.prices, depot, limit)
    useful = case.pricer.useful_arcs(halves, limit)
    needed = np.zeros_like(useful)
    for stops in (stops for stops, cost in routes.items() if cost < limit):
        needed[[n, *stops], [*stops, n]] = True
    assert (useful >= needed).all()
    if case.neighbourhoods.members.shape[1] == n:
        assert (useful == needed).all()

    listed = case.pricer.all_routes(halves, depot, limit, np.array([[0, 1]]), 10_000).tours()
    assert all(routes[tuple(stops)] < limit for _, stops in listed)

    def kind(stops):
        return frozenset(stops), {0, 1} in map(set, pairwise(stops))

    # A route may give way to a cheaper order of its customers, which then need not be listed.
    orders = {}
    for stops in routes:
        orders.setdefault(kind(stops), []).append(stops)
    for group, rivals in orders.items():
        if all(routes[stops] < limit for stops in rivals):
            found = [data.cost_of([tour]) for tour in listed if kind(tour[1]) == group]
            assert min(found) == pytest.approx(min(data.cost_of([(depot, s)]) for s in rivals))


def fixed_with(case, room):
    limit = max(case.reduced_cost(0, [customer]) for customer in range(case.problem.n))
    with patch.object(constants, "MOST_LABELS_AT_A_VERTEX", room):
        pricer = Pricer(case.problem, 1e8, Run())
    pricer.remember(case.neighbourhoods)
    halves = pricer.complete_labelling(case.prices, 0, limit)
    labels = halves.forward
    counts = labels.starts[labels.last + 1, np.arange(len(labels.last))] - labels.firsts[:-1]
    return pricer.useful_arcs(halves, limit), counts.max()


def test_a_crowded_vertex_gets_the_room_of_the_others():
    helped = 0
    for seed in range(2, 300, 30):  # those without limits or windows
        case = Case(generate(1, 10, seed=seed), seed)
        useful, crowd = fixed_with(case, 10_000)
        with suppress(TooHardError):
            assert useful.any() and (fixed_with(case, crowd - 1)[0] == useful).all()
            helped += 1
    assert helped


@given(*CASES)
def test_coefficients_also_of_routes_with_cycles(instance, seed):
    case = Case(instance, seed)
    rows = case.rows
    walks = np.cumsum(case.draw.integers(1, case.problem.n, (5, 7)), axis=1) % case.problem.n
    tours = [(k % case.problem.m, walk[: 3 + k]) for k, walk in enumerate(walks.tolist())]
    table = RowTable(case.problem, rows).coefficients(Routes.of(case.problem.n, tours))
    assert table.tolist() == [[coefficient(case.problem, r, *tour) for r in rows] for tour in tours]


def test_a_labelling_that_runs_out_of_memory_or_work_gives_no_answer():
    case = Case(load_instance("uniform-5x20"), 2)
    with pytest.raises(TooHardError):
        Pricer(case.problem, 1, Run()).cheapest(case.prices, 0, EXACT)
    halves = case.pricer.complete_labelling(case.prices, 0, math.inf)
    with pytest.raises(TooHardError):
        case.pricer.all_routes(halves, 0, math.inf, np.empty((0, 2), int), 30)
    case.pricer.allow(100)
    with pytest.raises(TooHardError):
        case.pricer.cheapest(case.prices, 0, EXACT)
