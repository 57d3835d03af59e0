"""Every family of cuts and branches against all solutions of small instances."""

from collections import Counter
from dataclasses import replace
from itertools import chain
from unittest.mock import patch

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from lrpbench.instances import Customer, Depot, Instance, Vehicle
from lrpbench.models.branch_price import constants
from lrpbench.models.branch_price.checkpoints.records import Frontier, frontier_from, record_of
from lrpbench.models.branch_price.cuts import capacity, depots, knapsack
from lrpbench.models.branch_price.cuts.subset_rows import subset_rows
from lrpbench.models.branch_price.master.formulation import first_rows
from lrpbench.models.branch_price.master.point import Point
from lrpbench.models.branch_price.master.rows import RowTable
from lrpbench.models.branch_price.node import Node
from lrpbench.models.branch_price.problem import Problem
from lrpbench.models.branch_price.routes import Routes
from lrpbench.models.branch_price.tree import branching
from lrpbench.runtime.problem_data.data import ProblemData
from support import feasible_groupings, instances

FAMILIES = (
    capacity.rounded_capacity,
    capacity.beyond_depots,
    depots.only_open_depots,
    depots.depot_cover,
    depots.depot_hull,
    knapsack.route_load_knapsack,
)


def mixed_point(problem, draw):
    """The mean of a few random splits into routes, which may overload depots."""
    tours = []
    for _ in range(3):
        load, room = np.inf, 0
        for customer in draw.permutation(problem.n):
            load += problem.demand[customer]
            if load > room or draw.random() < 0.1:
                tours.append((int(draw.integers(problem.m)), []))
                load, room = problem.demand[customer], problem.largest_load
            tours[-1][1].append(customer)
    routes = Routes.of(problem.n, tours)
    routes = routes[routes.totals(problem.demand) <= problem.largest_load]
    live, openings = np.ones(problem.m, bool), draw.choice([0, 0.3, 0.5, 1, 1], problem.m)
    return Point(problem, ~live, live, openings, routes, np.full(len(routes), 1 / 3))


def ring_point(problem, draw):
    """Halves of the routes over neighbours on a ring of three or five; one route has a detour."""
    order, size = (
        draw.permutation(problem.n).tolist(),
        5 if problem.n == 5 and draw.random() < 0.5 else 3,
    )
    tours = [(0, [order[k], *order[size:][: k == 0], order[(k + 1) % size]]) for k in range(size)]
    shares = [0.5] * size + [0.5, 1][: problem.n - size]
    tours += [(0, [customer]) for customer in order[size:]]
    live = np.ones(problem.m, bool)
    return Point(problem, ~live, live, live * 1.0, Routes.of(problem.n, tours), np.array(shares))


def breaks(point, cuts):
    table = RowTable(point.problem, cuts)
    return (surplus(table, point.routes, point.shares, point.openings) < 0).all()


def solutions(instance, problem, draw):
    """Every grouping, with the stops of each route in a random order."""
    for tours in feasible_groupings(instance):
        routes = Routes.of(problem.n, [(depot, draw.permutation(stops)) for depot, stops in tours])
        yield routes, np.isin(np.arange(problem.m), routes.homes)


def surplus(table, routes, shares, openings):
    return shares @ table.coefficients(routes) + table.openings @ openings - table.lows


def test_cuts_are_broken_by_their_point_and_kept_by_every_solution():
    found = Counter()

    @settings(max_examples=120)
    @given(instances(most_customers=5, fewest_customers=3, roomy=True), st.integers(0, 2**32))
    def on_random_instances(instance, seed):
        problem, draw = Problem(ProblemData.of(instance)), np.random.default_rng(seed)
        point = mixed_point(problem, draw)
        with patch.object(constants, "NEW_LINKS", (1, 3, 99)[seed % 7 % 3]):
            cuts = [cut for family in FAMILIES for cut in family(point)]
        ring = ring_point(problem, draw)
        subsets = list(subset_rows(ring, ("edges", "vertices", "all")[seed % 3], 20))
        assert breaks(point, cuts) and subsets and breaks(ring, subsets)
        cuts += subsets
        found.update(cut.family for cut in cuts)
        table = RowTable(problem, [*cuts, *first_rows(problem)])
        for routes, opened in solutions(instance, problem, draw):
            assert (surplus(table, routes, np.ones(len(routes)), opened) > -1e-9).all()

    on_random_instances()
    assert set(found) == {"subset_row", *(family.__name__ for family in FAMILIES)}


@given(instances(most_customers=5, fewest_customers=3, roomy=True), st.integers(0, 2**32))
def test_each_solution_lies_on_exactly_one_side_of_a_branch(instance, seed):
    problem, draw = Problem(ProblemData.of(instance)), np.random.default_rng(seed)
    point, root = mixed_point(problem, draw), Node.root(problem, 0, [])
    kinds = branching.on_route_counts, branching.on_assignments, branching.on_edges
    every = list(solutions(instance, problem, draw))[:60]
    for branch in chain([branching.on_depots(point)], *(kind(point) for kind in kinds)):
        table = RowTable(problem, [side.row for side in branch])
        children = branching.children(problem, root, branch)
        for routes, opened in every:
            holds = surplus(table, routes, np.ones(len(routes)), opened) > -1e-9
            assert holds.sum() == 1
            child = children[holds.argmax()]
            assert routes.keep_to(child.arcs()).all() and (opened >= child.opened).all()


def test_three_half_routes_over_pairs_break_the_textbook_subset_row():
    customers = [Customer(str(i), 1, i, 1) for i in range(3)]
    problem = Problem(
        ProblemData.of(Instance("x", [Depot("D", 9, 0, 0, 0)], customers, vehicle=Vehicle(2)))
    )
    routes, one = Routes.of(3, [(0, [0, 1]), (0, [1, 2]), (0, [0, 2])]), np.ones(1, bool)
    (cut,) = subset_rows(Point(problem, one, one, np.ones(1), routes, np.full(3, 0.5)), "edges", 9)
    assert (cut.members.tolist(), cut.low) == ([0, 1, 2], -1)


def test_near_customers_share_a_link_that_counts_each_of_their_visits(monkeypatch):
    monkeypatch.setattr(constants, "NEW_LINKS", 2)
    customers = [Customer(str(i), 1, x, 1) for i, x in enumerate([0, 50, 1, 51])]
    instance = Instance("x", [Depot("D", 9, 0, 0, 0)], customers, vehicle=Vehicle(4))
    problem, live = Problem(ProblemData.of(instance)), np.ones(1, bool)
    route = Routes.of(4, [(0, [0, 2, 1, 3])])
    point = Point(problem, ~live, live, np.full(1, 0.75), route, np.ones(1))
    links = list(depots.only_open_depots(point))
    assert [np.flatnonzero(link.members).tolist() for link in links] == [[0, 2], [1, 3]]
    read = frontier_from(
        record_of(Frontier([replace(Node.root(problem, 0, []), cuts=links)])), problem
    )
    for rows in (links, read.nodes[0].cuts):
        table = RowTable(problem, rows)
        assert surplus(table, route, point.shares, point.openings).tolist() == [-0.25, -0.25]
