"""The whole of `branch-price`: its optima, and its bounds when it is stopped."""

import importlib
import pkgutil
import random
import signal

import pytest

from audit import middle
from audit.small import hostile_instance
from audit.trials import cramped, false_claim
from lrpbench.benchmark import solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.benchmark.methods.starting import improved
from lrpbench.benchmark.progress import SearchStatus
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    Vehicle,
    generate,
    known_cost,
    load_instance,
)
from lrpbench.models import branch_price
from lrpbench.models.branch_price import constants
from lrpbench.models.branch_price.columns.generation import Generation
from lrpbench.models.branch_price.node import Node
from lrpbench.models.branch_price.pricing.pricer import Pricer
from lrpbench.models.branch_price.problem import Problem
from lrpbench.models.incumbent import Incumbent
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import SAMPLES, warm_up


def tight_fleet(seed):
    """Large enough for cuts and branches, and small enough for `dp`."""
    draw = random.Random(seed)
    n, m = draw.randint(10, 13), draw.randint(2, 4)
    demands = [draw.choice([0, 3, 4, 5, 6, 7, 9.5]) for _ in range(n)]
    room, vehicle = (
        sum(demands) * draw.choice([0.52, 0.6, 1]),
        Vehicle(draw.choice([14, 21, 30]), 9),
    )

    def place():
        return draw.randint(0, 50), draw.randint(0, 50)

    depots = [Depot(f"D{j}", round(room, 1), draw.randint(5, 40), *place()) for j in range(m)]
    customers = [Customer(str(i), demand, *place()) for i, demand in enumerate(demands)]
    if seed % 2:
        return Instance(f"plane-{seed}", depots, customers, vehicle=vehicle)
    matrix = [[draw.randint(10, 30) for _ in range(n + m)] for _ in range(n + m)]
    return Instance(f"one-way-{seed}", depots, customers, "matrix", vehicle, matrix)


@pytest.mark.parametrize("seed", range(24))
def test_it_proves_the_optimum_of_dp_from_a_poor_start_and_with_cramped_settings(seed):
    instance, bounds = tight_fleet(seed), []
    optimum, start = solve(instance, "dp").cost, solve(instance, "aco", iterations=1).solution
    with cramped(seed):
        result = solve(
            instance,
            "branch-price",
            start=start,
            jobs=1 + (seed % 3 == 0),
            on_bound=lambda _, bound, __: bounds.append(bound),
        )
    assert (result.status, result.cost) == ("optimal", pytest.approx(optimum, rel=1e-6))
    assert bounds and max(bounds) <= optimum


@pytest.mark.parametrize(
    ("name", "cost"),
    [("prins/coord20-5-1.dat", 54793), ("prins/coord50-5-2.dat", 88298), ("akca/r30x5b-1", 880.02)],
)
def test_published_optima(public, name, cost):
    result = solve(public / name, "exact")
    assert (result.status, result.cost) == ("optimal", pytest.approx(cost, abs=0.01))
    assert result.message.startswith("by branch-price")


@pytest.mark.parametrize("looks", [1, 30, 100, 300, 1000])
def test_stopped_at_any_moment_it_has_a_solution_and_a_valid_bound(looks, monkeypatch):
    instance, clock = tight_fleet(4), iter(range(10**9))
    optimum = solve(instance, "dp").cost
    warm_up("branch-price")
    monkeypatch.setattr(Run, "over", property(lambda _: next(clock) >= looks))
    result = solve(instance, "branch-price", settings={"warm_start": False})
    assert result.status in ("feasible", "optimal") and not false_claim(result, optimum)
    assert result.bound > 0


def test_ctrl_c_keeps_the_solution_and_the_bound():
    instance, presses = load_instance("uniform-5x30"), [signal.SIGINT]
    result = solve(
        instance, "branch-price", on_bound=lambda *_: presses and signal.raise_signal(presses.pop())
    )
    assert (result.status, result.interrupted) == ("feasible", True)
    assert 0 < result.bound <= known_cost(instance).cost <= result.cost + 1e-6


def test_it_stops_with_its_bound_when_the_memory_is_full(monkeypatch):
    monkeypatch.setattr("lrpbench.models.branch_price.node._ROW_BYTES", 50_000)
    instance = tight_fleet(4)
    result = solve(instance, "branch-price", settings={"memory": 1})
    assert result.status == "feasible" and "ran out of memory for its open nodes" in result.message
    assert 0 < result.bound <= solve(instance, "dp").cost


def test_it_says_so_when_the_labelling_runs_out_of_memory():
    result = solve(SAMPLES / "proofs" / "gives-up.json", "branch-price", settings={"memory": 3})
    assert result.status == "feasible" and result.bound > 0
    assert "ran out of memory" in result.message and "tolerances" not in result.message


@pytest.mark.parametrize("limit", [{"MOST_LABELS_AT_A_VERTEX": 12}, {"MOST_WORK": 3000}])
def test_a_labelling_that_is_too_hard_never_leads_to_a_false_claim(limit, monkeypatch, ticking):
    ticking(0.001)
    monkeypatch.setattr(constants, *next(iter(limit.items())))
    for instance in (*map(tight_fleet, (1, 2)), *map(hostile_instance, range(25))):
        result = solve(instance, "branch-price", settings={"warm_start": False}, time_limit=3)
        assert result.status != "error" and not false_claim(result, solve(instance, "dp").cost)


def test_a_node_that_can_never_be_priced_is_not_split_without_end(monkeypatch, ticking):
    ticking(0.001)
    monkeypatch.setattr(constants, "MOST_LABELS_AT_A_VERTEX", 3)
    result = solve("fleet-3x12", "branch-price", settings={"warm_start": False}, time_limit=20)
    assert "more paths than it can compare" in result.message


def test_the_warm_up_compiles_all_that_a_run_needs():
    modules = pkgutil.walk_packages(branch_price.__path__, f"{branch_price.__name__}.")
    members = (m for found in modules for m in vars(importlib.import_module(found.name)).values())
    entries = {m for m in members if getattr(m, "targetoptions", {}).get("nogil")}
    warm_up("branch-price")
    assert all(entry.signatures for entry in entries)
    for instance in (*map(tight_fleet, range(4)), *map(hostile_instance, range(10))):
        solve(instance, "branch-price")
    assert {len(entry.signatures) for entry in entries} == {1}


def test_the_status_line_has_cost_bound_gap_and_open_nodes():
    lines = []
    status = SearchStatus(lines.append)
    status.on_bound(0.5, 900, 1)
    status.on_improvement(1, 1020)
    status.on_bound(2, 1000, 7)
    assert lines[0] == "no solution yet; bound 900.00, 1 open node(s)"
    assert lines[-1] == "best 1,020.00, found at 1.0 s; bound 1,000.00, gap 2.00 %, 7 open node(s)"


@pytest.mark.parametrize(
    ("depots", "customers", "vehicle", "method"),
    [
        (5, 12, None, "dp"),
        (10, 50, None, "branch-price"),
        (5, 48, None, "branch-cut"),
        (5, 100, Vehicle(5000), "branch-price"),
        (5, 100, Vehicle(30_000), "branch-cut"),
    ],
)
def test_exact_chooses_by_the_length_of_the_routes(depots, customers, vehicle, method):
    instance = generate(depots, customers, vehicle=vehicle)
    assert BUILTIN["exact"].resolved(instance).name == method


def test_knapsack_cuts_see_differences_far_below_the_unit_of_the_buckets(ticking):
    ticking(0.001)
    result = solve(SAMPLES / "proofs" / "near-fit-2x14.json", "branch-price", time_limit=60)
    assert (result.status, result.cost) == ("optimal", pytest.approx(280.60, abs=0.005))


def test_demands_in_thirds_lose_nothing_in_their_buckets():
    """What a bucket hides of a load, the knapsack rows cannot charge until two paths are joined."""
    instance = load_instance(SAMPLES / "proofs" / "stalls-on-offset.json")
    weights = Problem(ProblemData.of(instance)).weight[:-1]
    assert weights.tolist() == [round(3 * customer.demand) for customer in instance.customers]


def converged_root():
    data, run = ProblemData.of(generate(4, 25, vehicle=Vehicle(6000, 9))), Run()
    problem, incumbent = Problem(data), Incumbent.of_run(data, run)
    node = Node.root(problem, 0, [])
    generation = Generation(problem, node, Pricer(problem, 1e8, run), incumbent, run)
    generation.converge()
    return generation


def test_smoothing_leads_to_the_same_bound(monkeypatch):
    monkeypatch.setattr(constants, "DEPOT_LOSS", 0)
    smoothed = converged_root().node.bound
    monkeypatch.setattr(constants, "SMOOTHING", 0)
    assert 0 < smoothed == pytest.approx(converged_root().node.bound)


@pytest.mark.parametrize("share", [0.1, 5])
def test_lowered_duals_lose_no_more_of_the_bound_than_their_share(share, monkeypatch):
    monkeypatch.setattr(constants, "DEPOT_LOSS", 0)
    full = converged_root().node.bound
    monkeypatch.setattr(constants, "DEPOT_LOSS", share)
    lowered = converged_root()
    assert lowered.node.bound <= full <= lowered.master.value + 1e-6
    assert lowered.node.bound == pytest.approx(
        lowered.master.value * (1 - share * constants.WIDE_GAP)
    )


def test_the_heuristic_improves_on_the_routes_of_a_node(monkeypatch):
    """The start is poor, and the search is stopped before it can come to a solution itself."""
    instance, found = load_instance("uniform-5x30"), []
    start = solve(instance, "aco", iterations=1).solution

    def once(data, run, starts, iterations):
        found.append(improved(data, run, starts, iterations))
        assert all(len({c for route in s.routes for c in route.customers}) >= 20 for s in starts)
        run.interrupt.set()
        return found[0]

    monkeypatch.setattr("lrpbench.benchmark.methods.builtin.improved", once)
    monkeypatch.setattr(constants, "FIRST_IMPROVEMENT", 0)
    monkeypatch.setattr(constants, "IMPROVEMENT_EFFORT", 2)
    result = solve(instance, "branch-price", start=start)
    assert len(found) == 1 and result.cost == pytest.approx(known_cost(instance).cost)
    assert result.cost < start.cost


@pytest.mark.slow
def test_a_solution_that_appears_when_a_node_shrinks_is_taken():
    """There the master moves to an integral optimum of the same value, which needs no pricing."""
    trials = [t for t in middle.trials(244, ["branch-price"]) if t.method != middle.CAPPED]
    assert trials and all(trial.proof and not trial.fault for trial in trials)


def test_a_cold_run_gets_no_help_from_the_heuristic(monkeypatch):
    monkeypatch.setattr("lrpbench.benchmark.methods.builtin.improved", lambda *_: 1 / 0)
    monkeypatch.setattr(constants, "FIRST_IMPROVEMENT", 0)
    assert solve(tight_fleet(4), "branch-price", settings={"warm_start": False}).status == "optimal"
