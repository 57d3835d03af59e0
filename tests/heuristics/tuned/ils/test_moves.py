"""The tuned search's running totals against a full re-costing, after every kind of move."""

import random
import re

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limited import with_random_limits, with_random_windows
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.heuristics import giant_tour
from lrpbench.heuristics.tuned.geometry import Geometry
from lrpbench.heuristics.tuned.ils.local_search import LocalSearch, current_tour
from lrpbench.heuristics.tuned.ils.moves.cross_exchange import cross_exchange
from lrpbench.heuristics.tuned.ils.moves.depot_moves import change_depots
from lrpbench.heuristics.tuned.ils.moves.rebalance import rebalance
from lrpbench.heuristics.tuned.ils.moves.route_moves import join_neighbour, relocate_route
from lrpbench.heuristics.tuned.ils.moves.strings import recreate, ruin
from lrpbench.heuristics.tuned.ils.moves.swap_star import swap_star
from lrpbench.heuristics.tuned.ils.moves.type_moves import change_type
from lrpbench.heuristics.tuned.ils.rich.booking import settle
from lrpbench.heuristics.tuned.ils.rich.fleet import retype_touched
from lrpbench.heuristics.tuned.ils.rich.judging import keeps_rules
from lrpbench.heuristics.tuned.ils.solution import mark, undo
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.heuristics.vehicle_choice import at_mean_rates
from lrpbench.instances import check, generate, load_instance
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from mixed import RULES, with_random_fleet
from support import instances, with_legs_capped

STRINGS, JOIN, RELOCATE, DEPOTS, REBALANCE, CROSS, SWAP, TYPES, UNDO = range(9)


@numba.njit(_nrt=False)
def retype_one(rich, search, customer):
    if rich is not None:
        change_type(rich, search, customer)


@numba.njit(_nrt=False)
def make(search, move, customer, depot):
    if move == UNDO:
        undo(search)
        return
    mark(search)
    if move == STRINGS:
        ruin(search, customer)
        recreate(search, np.inf)
        retype_touched(search.rich, search)
    elif move == JOIN:
        join_neighbour(search, customer, np.inf)
    elif move == RELOCATE:
        relocate_route(search, customer, depot)
    elif move == DEPOTS:
        change_depots(search)
    elif move == CROSS:
        cross_exchange(search, customer, np.inf)
    elif move == SWAP:
        swap_star(search, customer, np.inf)
    elif move == TYPES:
        retype_one(search.rich, search, customer)
    else:
        rebalance(search, np.inf)


@numba.njit
def keeps_limits(search):
    settle(search.rich, search)
    return keeps_rules(search.rich, search)


def assert_totals_are_true(instance, data, search):
    kept = keeps_limits(search)
    tours = giant_tour.split(current_tour(search), data.n)
    capped = with_legs_capped(instance, search.penalties.ceiling)
    verdict = check(capped, data.solution(tours))
    violations = [violation for violation in verdict.violations if "overloaded:" not in violation]
    assert all(re.search("max_|min_depots| late|allow|no type|overl", text) for text in violations)
    misplaced = any("allow the depot" in text for text in violations)
    if not (misplaced or (instance.vehicle_types and search.penalties.ceiling < np.inf)):
        assert search.totals.cost + data.rules.sunk_cost == pytest.approx(verdict.cost, abs=1e-6)
    if instance.matrix is None:  # capped arcs would be shorter too
        assert kept == (not violations)
    loads = [data.demand[stops].sum() for _, stops in tours]
    carried = np.bincount([home % data.m for home, _ in tours], loads, data.m)
    rooms = [data.type_of(home).capacity for home, _ in tours]
    assert search.totals.vehicle_excess == np.subtract(loads, rooms).clip(0).sum()
    assert search.totals.depot_excess == (carried - data.capacity).clip(0).sum()
    opened = sorted({home % data.m for home, _ in tours})
    assert search.totals.room == data.capacity[opened].sum() - data.total_demand
    return tours


def walk(instance, seed):
    """Returns the kinds of move that changed the solution."""
    data, generator, changed = (
        at_mean_rates(ProblemData.of(instance)),
        np.random.default_rng(seed),
        set(),
    )
    start = giant_tour.joined([(generator.integers(data.m), [i]) for i in range(data.n)], data.n)
    search = LocalSearch(Geometry.of(data), TunedParameters(), Run()).prepared(start, seed)
    before = assert_totals_are_true(instance, data, search)
    for move in generator.integers(UNDO, size=80):
        make(search, move, generator.integers(data.n), generator.integers(data.m))
        after = assert_totals_are_true(instance, data, search)
        changed |= {move} if after != before else set()
        if generator.random() < 0.4:
            make(search, UNDO, 0, 0)
            assert assert_totals_are_true(instance, data, search) == before
        else:
            before = after
    return changed


def test_every_kind_of_move_on_any_instance():
    # One test, so that `make` is compiled once however the tests are shared out.
    for name in ("fleet-3x12", "all-4x12"):
        BUILTIN["aco-ils"].warm_up(load_instance(name))
    names = ("asymmetric-3x9", "fleet-3x12", "exact-fit-5x50")
    changed = [walk(load_instance(name), seed) for name in names for seed in range(4)]
    assert set().union(*changed) == set(range(TYPES))

    @given(instances(most_customers=14, most_depots=4), st.integers(0, 2**32))
    def on_random_instances(instance, seed):
        walk(instance, seed)
        draw = random.Random(seed)
        timed = with_random_windows(with_random_limits(instance, draw), draw)
        limited = with_random_limits(instance, draw)
        walk(limited, seed)
        walk(with_random_fleet(timed if seed % 2 else limited, draw, RULES), seed)

    on_random_instances()


def test_no_two_sets_of_depots_share_a_key():
    data = ProblemData.of(generate(12, 12))
    local_search, keys = LocalSearch(Geometry.of(data), TunedParameters(), Run()), set()
    for mask in range(1, 2**12):
        depots = [j for j in range(12) if mask >> j & 1]
        tours = [(depots[i % len(depots)], [i]) for i in range(12)]
        keys.add(local_search.prepared(giant_tour.joined(tours, 12), 0).totals.depots_key)
    assert len(keys) == 2**12 - 1
