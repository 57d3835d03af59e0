"""Large instances that are packed full, or have very many depots, or little time."""

import math
from unittest.mock import patch

import numpy as np
import pytest

from hard_shapes import full_depots, full_fleet, many_depots
from lrpbench.benchmark import solve
from lrpbench.benchmark.solving import solve_within
from lrpbench.heuristics.roads import Roads
from lrpbench.heuristics.tuned import aco_ils, constants
from lrpbench.heuristics.tuned.colonies.greedy_set import greedy_set
from lrpbench.heuristics.tuned.colonies.pheromones import Colonies
from lrpbench.instances import Vehicle, generate
from lrpbench.runtime import preparing
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run


@pytest.mark.parametrize("shape", [full_fleet, full_depots])
def test_a_full_one_is_solved(shape):
    assert solve(shape(1), iterations=4000).status == "feasible"


def test_of_very_many_depots_hardly_more_open_than_must():
    instance = many_depots(1, 700)
    needed = math.ceil(sum(customer.demand for customer in instance.customers) / 150)
    least = sum(sorted(depot.opening_cost for depot in instance.depots)[:needed])
    with patch.object(constants, "MOST_SET_WORK", 1e7):
        routes = solve(instance, iterations=1500).solution.routes
    opened = {route.depot for route in routes}
    assert sum(d.opening_cost for d in instance.depots if d.id in opened) < 1.08 * least


def test_the_greedy_rule_weighs_rent_against_travel_and_keeps_to_capacities():
    # A unit costs 2 + 1 from depot 0, which holds one customer; 3 + 2 from 2; and 1 + 7 from 1.
    reach = np.array([[1.0, 7, 9], [1.5, 7, 2], [9, 7, 2]])
    chosen = greedy_set(
        reach, np.array([10] * 3), np.array([10.0, 30, 20]), np.array([20.0, 30, 60])
    )
    assert chosen.tolist() == [True, False, True]


def stopped_at_once(instance, start=None):
    solve(instance, iterations=1)  # it compiles, which is never stopped
    run = Run(iterations=10)
    run.interrupt.set()
    with patch.object(preparing, "_GRACE", -1):
        return solve_within(run, instance, "aco-ils", {}, start, progress=False)


@pytest.mark.parametrize("vehicle", [None, Vehicle(3000, 10)])
def test_a_run_that_ends_while_preparing_still_has_routes(vehicle):
    instance = generate(10, 60, seed=3, vehicle=vehicle)
    result = stopped_at_once(instance)
    assert result.status == "feasible" and "before the search could begin" in result.message
    start = solve(instance, iterations=50)
    assert stopped_at_once(instance, start).cost == start.cost < result.cost


def test_one_that_ends_in_its_first_ant_does_no_worse():
    instance = generate(60, 60, seed=3, vehicle=Vehicle(8000, 300))
    sooner = stopped_at_once(instance)
    with patch.object(Colonies, "propose", side_effect=preparing.RunOverError):
        later = solve(instance, iterations=10)
    assert later.cost <= sooner.cost and later.message in sooner.message


def test_nor_does_one_whose_searches_end_before_they_find_anything():
    instance = generate(60, 60, seed=3, vehicle=Vehicle(8000, 300))

    def fruitless(hybrid):
        hybrid.budget.spent += 1
        hybrid.budget.run.interrupt.set()

    sooner = stopped_at_once(instance)
    with patch.object(aco_ils, "_search", fruitless):
        assert solve(instance, iterations=10).cost <= sooner.cost


def test_round_trips_are_worked_out_in_blocks_between_which_a_run_can_end():
    roads = Roads.of(ProblemData.of(instance := generate(7, 150, seed=1)))
    apart = [
        [math.hypot(c.x - d.x, c.y - d.y) for d in instance.depots] for c in instance.customers
    ]
    assert np.allclose(roads.round_trips(), 2 * np.array(apart))
    (run := Run(iterations=1)).interrupt.set()
    ends = pytest.raises(preparing.RunOverError)
    with patch.object(preparing, "_GRACE", -1), preparing.stoppable(run), ends:
        roads.round_trips()


def test_or_says_why_it_has_none():
    result = stopped_at_once(generate(5, 30, vehicle=Vehicle(3000), max_route_length=5000))
    assert result.status == "no-solution" and "before the search could begin" in result.message
