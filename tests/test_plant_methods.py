"""Two echelons under each method that has them, in campaigns and in studies."""

import itertools
import json
import math
import random
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit import middle, plants
from lrpbench import scenarios, write_study
from lrpbench.benchmark import (
    Campaign,
    archive,
    bench,
    build_model,
    load_results,
    run_campaign,
    solve,
    verify,
)
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.benchmark.studies import running
from lrpbench.heuristics.two_echelon.planning import Planner
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Plant,
    Size,
    Solution,
    SupplyRoute,
    SupplyVehicle,
    TooLargeError,
    Vehicle,
    check,
    generate,
    known_cost,
    known_solution,
    load_instance,
    load_instances,
    read_solution,
    shipped_sets,
)
from lrpbench.models.parameters import PriceParameters
from lrpbench.models.two_echelon.listing import SupplyListing
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import HOSTILE, SAMPLES, in_this_process, instances


@given(instances(4, fewest_customers=2, roomy=True), st.integers(0, 2**32))
def test_each_method_against_the_brute_force(instance, seed):
    instance = plants.with_random_plants(instance, random.Random(seed))
    truth, result = plants.optimum(instance), solve(instance, "exact")
    assert result.status == ("infeasible" if truth is None else "optimal"), result
    assert result.cost == (truth and pytest.approx(truth))
    assert solve(instance, iterations=100).status != "error"


@pytest.mark.parametrize("seed", range(12))
def test_the_audit_of_plants_is_clean(seed):
    assert [trial for trial in plants.trials(seed) if trial.fault or not trial.proof] == []


@pytest.mark.parametrize("name", shipped_sets()["plants"])
def test_the_listed_optima_are_proven_and_reached(name):
    optimum = pytest.approx(known_cost(load_instance(name)).cost, abs=1e-5)
    assert ((result := solve(name, "exact")).status, result.cost) == ("optimal", optimum)
    assert solve(name, iterations=2000).cost == optimum


def test_milp_tight_proves_one():
    result = solve("plants-3x8", "milp-tight", solver="highs")
    assert (result.status, result.cost) == ("optimal", pytest.approx(884.963784))


@pytest.mark.parametrize("seed", [3, 7, 11, 15, 19, 23])
def test_the_heuristic_packs_full_trucks_and_repeats_itself(seed):
    instance, truth = plants.with_truth(seed)
    first, second = (solve(instance, iterations=4000, seed=1) for _ in range(2))
    assert first.cost == pytest.approx(truth) and first.solution == second.solution
    assert first.trace[-1][1] == pytest.approx(truth)


@pytest.mark.parametrize("seed", range(6))
def test_the_listing_has_every_plan_in_order_and_the_planner_finds_the_cheapest(seed):
    instance = plants.full_instance(seed)
    data, chosen = ProblemData.of(instance), [0, 1, 2, 3]
    listing, members = SupplyListing(data, np.arange(data.m)), np.isin(range(data.m), chosen)

    def held(rooms):
        """By a maximum flow through the nested capacities."""
        most = {(j,): int(data.capacity[j]) for j in chosen}
        for room, group in rooms:
            parts = [key for key in most if set(key) <= set(group)]
            most[tuple(group)] = min(room, sum([most.pop(key) for key in parts]))
        return sum(most.values())

    every = list(plants.supply_plans(instance, chosen))
    costs = sorted(cost for cost, rooms in every if held(rooms) >= instance.total_demand)
    assert [plan.cost for _, plan in listing.plans(members) if plan] == pytest.approx(costs)
    assert listing.floors[0b1111] <= min(costs, default=math.inf) * (1 + 1e-12)
    routes = solve(instance, iterations=500).solution
    found = Planner(data, np.random.default_rng(0), Run()).with_supply(routes)
    loads = data.loads(data.tours(routes))
    fitting = (
        cost
        for cost, rooms in plants.supply_plans(instance, np.flatnonzero(loads).tolist())
        if all(loads[list(group)].sum() <= room for room, group in rooms)
    )
    assert data.supply.plan_of(found, data.capacity).cost == pytest.approx(min(fitting))


@pytest.mark.parametrize("seed", [2, 7, 12])
def test_a_ceiling_hides_only_what_is_not_under_it(seed):
    instance, truth, _ = middle.with_truth(seed)
    data, method = ProblemData.of(instance), BUILTIN["branch-price"]
    method.warm_up(instance)
    truth -= data.rules.sunk_cost
    above, below = (
        method.module.solve(data, PriceParameters(), Run(ceiling=truth * share))
        for share in (1 + 1e-5, 1 - 1e-5)
    )
    assert above.proven and above.objective == pytest.approx(truth)
    assert below.proven and not below.objective < truth * (1 - 1e-9)


@pytest.mark.parametrize("looks", [3, 30, 100, 300, 1000, 3000])
def test_a_stopped_proof_has_a_valid_bound(looks, ticking):
    instance, truth = plants.with_truth(7)
    ticking(1.0)
    result = solve(instance, "exact", time_limit=looks, settings={"warm_start": False})
    assert 0 < result.bound <= truth * (1 + 1e-12) <= (result.cost or math.inf) * (1 + 1e-9)


@pytest.mark.parametrize("sized", [False, True])
def test_more_open_depots_than_can_be_listed_are_named_as_the_limit(sized):
    depots = [Depot(f"D{k}", 1, 1, k, 0) for k in range(13)]
    if sized:
        depots[0] = Depot("D0", x=0, y=0, sizes=[Size("small", 1, 1), Size("large", 1.5, 2)])
    customers = [Customer(f"C{k}", 1, k, 1) for k in range(13)]
    supply = {"plants": [Plant("P", 13, 1, 0, 5)], "supply_vehicle": SupplyVehicle(13)}
    result = solve(Instance("row", depots, customers, **supply), "exact")
    assert result.status == "feasible" and "more than 12 open depots" in result.message


def test_other_methods_and_files_refuse_by_name(tmp_path, caplog):
    for method in ("aco", "aco-ils-classic", "two-stage", "dp", "branch-cut", "milp"):
        with pytest.raises(TooLargeError, match="does not support plants"):
            solve("plants-3x8", method)
    with pytest.raises(InputError, match="has plants"):
        build_model("plants-3x8", "milp-tight")
    with pytest.raises(InputError, match="do not cover plants"):
        solve("plants-3x8", "exact", certificate=tmp_path / "proof.zip")
    solve("plants-3x8", "exact", checkpoint=tmp_path / "search")
    assert "a search with plants does not keep a checkpoint" in caplog.text


@pytest.mark.parametrize(
    ("room", "truck", "words"),
    [
        (9, 99, "the plants cannot send"),
        (99, 5, "more than one supply route"),
        (99, 20, "one supply"),
    ],
)
def test_why_there_is_no_solution(room, truck, words):
    instance = load_instance("plants-3x8")
    small = [replace(plant, capacity=room) for plant in instance.plants]
    result = solve(replace(instance, plants=small, supply_vehicle=SupplyVehicle(truck)))
    assert result.status == "infeasible" and words in result.message


def test_a_start_is_kept_completed_or_repaired():
    best = solve("plants-4x14", "exact").solution
    wrong = replace(best, supply_routes=[SupplyRoute("P1", ["D1"] * 3)])
    for start in (best, Solution(best.routes), wrong):
        assert solve("plants-4x14", start=start, iterations=1).cost == pytest.approx(best.cost)
    with pytest.raises(InputError, match="supply routes visit it 3 time"):
        solve("plants-4x14", "exact", start=wrong)


def as_records(instance):
    best = solve(instance, iterations=100)
    routes = [{"depot": r.depot, "customers": list(r.customers)} for r in best.routes]
    supply = [{"plant": r.plant, "depots": list(r.depots)} for r in best.supply_routes]
    return {"routes": routes, "supply_routes": supply}


def test_a_users_method_may_give_supply_routes_as_records():
    assert solve("plants-3x8", as_records).status == "feasible"


def test_campaigns_and_archives_keep_the_supply_routes(tmp_path):
    results = bench(["plants-3x8"], ["aco-ils", "exact"], iterations=500, out=tmp_path / "runs")
    assert results["gap_percent"].abs().max() < 1e-6 and all(results["supply_routes"])
    archive(tmp_path / "runs", tmp_path / "runs.zip")
    assert verify(tmp_path / "runs.zip").ok
    frozen = SAMPLES / "format-4" / "plants.sqlite"
    assert verify(frozen).ok and all(load_results(frozen)["supply_routes"])


def test_the_command_prints_and_draws_both_echelons(cli, tmp_path):
    words = "--out", "s.json", "--plot", "map.html", "--plot", "map.svg"
    assert "\nsupply    P" in cli("solve", "plants-4x14", "--iterations", 300, *words).out
    assert cli("check", "plants-4x14", "s.json").out.startswith("OK: feasible")
    page, routes = (tmp_path / "map.html").read_text(), read_solution(tmp_path / "s.json")
    assert page.count('<polyline class="supply"') == len(routes.supply_routes) > 0


def test_a_study(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "run_locally", in_this_process)
    instance = load_instance("plants-rich-3x8")
    instance = replace(instance, plants=[replace(p, name=p.id + HOSTILE) for p in instance.plants])
    study = scenarios(instance, method="exact", depot_counts=[3], demand_factors=[1.02])
    assert study.best.cost == pytest.approx(known_cost(instance).cost)
    assert all(own.cost == pytest.approx(sum(own.parts.values())) for own in study.scenarios)
    assert json.loads(json.dumps(study.to_dict()))["scenarios"][0]["supply_routes"]
    write_study(study, tmp_path / "study.xlsx")
    verdict = check(instance, read_solution(tmp_path / "study.xlsx", instance))
    assert verdict.ok and verdict.cost == study.best.cost
    write_study(study, tmp_path / "study.html")
    page = (tmp_path / "study.html").read_text()
    assert "Supply the depots from P" in page and HOSTILE not in page


def test_the_shipped_optima_of_the_public_sets_pass_the_checker(public):
    folders = (public.parent / "two-echelon" / name for name in ("prins-2e", "nguyen", "contardo"))
    found = [(own, known_solution(own)) for own in load_instances(folders)]
    for instance, solution in (proven := list(itertools.compress(found, dict(found).values()))):
        assert (verdict := check(instance, solution)).ok, instance.name
        assert verdict.cost == pytest.approx(known_cost(instance).cost, rel=1e-12)
    assert len(proven) >= 30


@pytest.mark.parametrize("name", ["nguyen/200-10MN.txt", "contardo/I1-200x20x5"])
def test_no_record_is_claimed_against_the_costs_that_ship(name, public, cli, user_folders):
    path = public.parent / "two-echelon" / name
    reply = cli("solve", path, "--iterations", 3000)
    assert "gap -" in reply.out and "best-known" not in reply.out + reply.err
    assert not bench([path], ["aco-ils"], iterations=3000)["below_best_known"].any()
    assert not list(user_folders.rglob("*.json"))


def test_a_lower_cost_from_the_users_table_can_be_beaten(public, tmp_path):
    instance = load_instance(public.parent / "two-echelon" / "nguyen" / "200-10MN.txt")
    found = solve(instance, iterations=3000)
    assert found.cost + 10 < known_cost(instance).cost
    (table := tmp_path / "papers.csv").write_text(f"instance,cost\n200-10MN,{found.cost + 5}\n")
    runs = run_campaign(
        Campaign(instance, lambda _: found.solution, references=table), out=tmp_path
    )
    assert runs["below_best_known"].item()
    assert [read_solution(path).cost for path in tmp_path.glob("new-best/*")] == [found.cost]


@pytest.mark.parametrize("name", ["contardo", "nguyen", "prins-2e"])
def test_no_list_calls_the_known_costs_the_best(name, cli):
    reply = cli("list", name)
    assert "known cost" in reply.out and "best published" not in reply.out


def test_a_search_that_finds_nothing_ends_with_its_iterations():
    instance = load_instance("plants-3x8")
    legs = np.full((len(instance.supply_sites),) * 2, math.inf)
    cut_off = replace(instance, supply_matrix=legs)
    assert solve(cut_off, iterations=300).status == "no-solution"
    assert solve(cut_off, "exact").status == "infeasible"


def test_many_full_depots_are_packed_into_trucks():
    second = generate(300, 900, vehicle=Vehicle(6000, 100))
    sites = [Plant(f"P{k}", 0.4 * second.total_demand, 9, k, 0) for k in range(3)]
    truck = SupplyVehicle(1.5 * max(depot.capacity for depot in second.depots), 1e6)
    assert solve(replace(second, plants=sites, supply_vehicle=truck), iterations=20).cost
