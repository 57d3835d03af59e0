"""The thesis's worked examples, and the cases on which its program fails."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark import solve
from lrpbench.heuristics import giant_tour
from lrpbench.heuristics.classic import local_search
from lrpbench.heuristics.classic.ant import assignment_scores, select_depot
from lrpbench.heuristics.classic.colonies import ClassicColonies, Costed
from lrpbench.heuristics.classic.parameters import ClassicParameters, Rule
from lrpbench.heuristics.classic.routing import reinforce_routes
from lrpbench.heuristics.classic.rules import deposit, depots_to_select, score
from lrpbench.heuristics.packing import pack
from lrpbench.heuristics.random_numbers import stream
from lrpbench.instances import Customer, Depot, Instance, Solution, check, load_instance
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import brute_force, instances, with_legs_capped

PLAIN = Rule(q0=0.0, exponent=1.0, evaporation=0.0)


def colonies_on(instance, **settings):
    return ClassicColonies(
        ProblemData.of(load_instance(instance)), ClassicParameters(**settings), Run()
    )


def test_one_greedy_ant_on_the_first_example():
    assert depots_to_select(ProblemData.of(load_instance("prototype-1")), 1) == 4
    selected, depot_of = colonies_on(
        "prototype-1", q0=1, exponent=1, extra_depots=1
    ).select_and_assign()
    assert [depot + 1 for depot in selected] == [1, 5, 3, 4]
    assert [(np.flatnonzero(depot_of == j) + 1).tolist() for j in selected] == [
        [1, 2],
        [5],
        [3, 4],
        [6, 7],
    ]


def test_the_selection_draw_between_depots_2_and_4():
    colonies = colonies_on("prototype-1")
    scores = np.array([score(colonies.selection[j], colonies.appeal[j], PLAIN) for j in (1, 3)])
    assert scores / scores.sum() == pytest.approx([99 / 259, 160 / 259])
    trails = colonies.selection, colonies.selection, colonies.appeal
    draws = [
        select_depot(*trails, PLAIN, np.array([0.0, 1, 0, 1, 0]), colonies.random)
        for _ in range(20_000)
    ]
    assert set(draws) == {1, 3} and draws.count(1) / len(draws) == pytest.approx(99 / 259, abs=0.01)


def test_the_assignment_draw_for_customer_6():
    colonies, scores = colonies_on("prototype-1"), np.empty(5)
    assignment_scores(
        colonies.problem, colonies.assignment, PLAIN, np.array([0, 0, 2, 2, 4, 0, 0]), 5, scores
    )
    selected = scores[[0, 2, 3, 4]]
    assert selected / selected.sum() == pytest.approx([5 / 124, 7 / 62, 35 / 62, 35 / 124])


def test_the_cost_of_the_second_example():
    giant = giant_tour.joined([(3, [1, 2]), (1, [4, 3, 5, 0, 6])], 7)
    assert colonies_on("prototype-2").costed(giant).cost == 317


def test_the_routing_update():
    amount, pheromone = deposit(144.0, 123.0, 126.0), np.full((3, 3), 0.00982)
    reinforce_routes(pheromone, Rule(0.0, 1.0, 0.1), np.arange(3), np.array([[1, -1, -1]]), amount)
    assert amount == pytest.approx(0.2708, abs=5e-5)
    assert pheromone[0, 1] == pheromone[1, 0] == pytest.approx(0.03592, abs=5e-6)
    assert pheromone[0, 2] == pytest.approx(0.9 * 0.00982)


@pytest.mark.parametrize(("target", "cost"), [(None, 930), (1, 1010), (4, 920)])
def test_the_perturbation_on_the_third_example(target, cost):
    colonies = colonies_on("prototype-3")
    giant = giant_tour.joined([(0, [0, 1]), (4, [4]), (2, [2]), (3, [3, 5, 6])], 7)
    if target:
        local_search.hand_over(colonies.problem, giant, 2, target)
    assert colonies.costed(giant).cost == cost


def test_the_global_update_weighs_a_depot_by_its_customers():
    colonies = colonies_on("prototype-2", evaporation=0.5)
    before, best = (
        colonies.selection.copy(),
        Costed(60, giant_tour.joined([(3, [1, 2]), (1, [4, 3, 5, 0, 6])], 7)),
    )
    colonies.reinforce(100, best, best)
    assert colonies.selection == pytest.approx(before / 2 + 0.4 * np.array([0, 5, 0, 2]))
    assert colonies.assignment[1] == pytest.approx([0.005, 0.005, 0.005, 0.405])


def test_a_parameter_is_set_for_all_colonies_or_for_one():
    parameters = ClassicParameters.from_settings({"q0": "0.5", "routing_q0": "0"})
    assert (parameters.rule("selection"), parameters.rule("routing")) == (
        (0.5, 3, 0.9),
        (0, 3, 0.9),
    )


@given(instances(most_customers=8, roomy=True), st.integers(0, 99))
def test_every_draw_keeps_the_solution_feasible_and_costed(instance, seed):
    data, colonies, random = (
        ProblemData.of(instance),
        colonies_on(instance),
        stream(np.random.default_rng(seed)),
    )
    cost, giant = colonies.costed(giant_tour.joined(pack(data), data.n))
    scratch = local_search.Buffers.for_tour(giant, data.m)
    capped = with_legs_capped(instance, colonies.problem.forbidden_cost)
    for move in [*range(5)] * 8:
        before, cost = (
            cost,
            local_search.draw_moves(colonies.problem, giant, cost, move, 1, scratch, random),
        )
        routes = data.solution(giant_tour.split(giant, data.n)).routes
        assert cost <= before and check(capped, Solution(routes, cost)).ok


@pytest.mark.parametrize("method", ["aco", "aco-ils-classic"])
@given(instances())
def test_free_depots_coincident_points_and_negative_savings(method, instance):
    result, optimum = solve(instance, method), brute_force(instance)
    assert result.status == ("infeasible" if optimum is None else "feasible"), result.message
    assert optimum is None or result.cost >= optimum - 1e-9


def test_a_customer_for_whom_no_ant_leaves_room():
    depots = [Depot("near", 6, 1, 0, 0), Depot("far", 4, 1, 900, 0)]
    customers = [Customer(str(i), demand, i, 1) for i, demand in enumerate([2, 2, 6])]
    assert solve(Instance("x", depots, customers), "aco", settings={"q0": 1}).status == "feasible"


def test_more_local_search_gives_lower_costs():
    def total(method, **settings):
        return sum(
            solve("uniform-10x50", method, seed=seed, settings=settings).cost for seed in range(8)
        )

    assert total("aco") > total("aco-ils-classic") > total("aco-ils-classic", ils_every_ant=True)
    assert total("aco") == total("aco-ils-classic", ils_iterations=0)
