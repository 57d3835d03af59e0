import csv
import dataclasses
import json
import pickle
import zipfile

import pytest
from hypothesis import given

from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Limits,
    Result,
    Route,
    Solution,
    Vehicle,
    check,
    known_cost,
    literature_cost,
    load_instance,
    load_instances,
    read_solution,
)
from lrpbench.instances.catalog.known_costs import beats
from lrpbench.runtime.problem_data.data import ProblemData
from support import ROOT, feasible_groupings, instances

WORKED = [Route("D4", ["2", "3"]), Route("D2", ["5", "4", "6", "1", "7"])]


def pair(distance, depot=(0, 0), customer=(3, 4)):
    return Instance("pair", [Depot("D", 1, 0, *depot)], [Customer("c", 1, *customer)], distance)


def test_the_thesis_example_costs_317():
    verdict = check(load_instance("prototype-2"), Solution(WORKED, 317))
    assert (verdict.ok, verdict.cost) == (True, 317)


@pytest.mark.parametrize(
    ("routes", "cost", "words"),
    [
        (WORKED, 316, "stated cost is 316"),
        ([WORKED[1]], None, "customer '2' is missing"),
        ([*WORKED, Route("D1", ["2"])], None, "'2' is visited 2 times"),
        ([*WORKED, Route("D9", ["8"])], None, "unknown depot 'D9'"),
        ([*WORKED, Route("D1", ["8"])], None, "unknown customer '8'"),
        ([Route("D4", list("1234567"))], None, "depot 'D4' is overloaded"),
        ([Route("D4", ["2"]), Route("D4", ["3"]), WORKED[1]], None, "runs 2 routes"),
    ],
)
def test_each_violation_is_named(routes, cost, words):
    assert words in " ".join(check(load_instance("prototype-2"), Solution(routes, cost)).violations)


def test_each_violation_is_a_record_of_its_rule_place_and_excess():
    depots = [Depot("D", 4, 0, 0, 0, max_vehicles=1), Depot("E", 4, 0, 0, 0)]
    customers = [Customer(name, 3, x, 0, service_time=1) for x, name in enumerate("abc", 1)]
    limits = Limits(3.5, 3, speed=2, min_depots=2)
    instance = Instance("x", depots, customers, vehicle=Vehicle(5), limits=limits)
    verdict = check(instance, Solution([Route("D", ["a"]), Route("D", ["a", "b"])], cost=7))
    assert [violation[:3] for violation in verdict.details] == [
        ("repeated", "a", 1),
        ("missing", "c", 1),
        ("vehicle_capacity", 2, 1),
        ("capacity", "D", 5),
        ("max_route_length", 2, 0.5),
        ("max_route_duration", 2, 1),
        ("max_vehicles", "D", 1),
        ("min_depots", None, 1),
        ("cost", None, 1),
    ]
    assert verdict.violations == tuple(violation.text for violation in verdict.details)


@pytest.mark.parametrize(("capacity", "fits"), [(0.3, True), (0.2999999, False)])
def test_decimal_loads_are_exact(capacity, fits):
    customers = [Customer("a", 0.1, 0, 0), Customer("b", 0.2, 0, 0)]
    instance = Instance("x", [Depot("D", 1, 0, 0, 0)], customers, vehicle=Vehicle(capacity))
    assert check(instance, Solution([Route("D", ["a", "b"])])).ok == fits
    assert (ProblemData.of(instance).fewest_vehicles == 1) == fits


@pytest.mark.parametrize(
    ("instance", "leg"),
    [
        (pair("euclidean"), 5),
        (pair("euclidean-round", customer=(1.5, 2)), 3),  # a half goes up, not to even
        (pair("euclidean-ceil", customer=(1, 1)), 2),
        (pair("euclidean-ceil100", customer=(1, 1)), 142),
        (pair("euclidean-ceil100", (0.1, 0), (0.4, 0.4)), 50),
        (pair("great-circle", (0, 0), (0, 90)), 10007.557),  # a quarter of the mean circumference
        (pair("great-circle", (179.5, 0), (-179.5, 0)), 111.195),
    ],
)
def test_distances_by_hand(instance, leg):
    assert check(instance, Solution([Route("D", ["c"])])).cost / 2 == pytest.approx(leg, abs=1e-3)
    assert ProblemData.of(instance).cost[0, 1] == pytest.approx(leg, abs=1e-3)


@given(instances(most_customers=4))
def test_checker_and_solvers_agree_on_every_feasible_solution(instance):
    data = ProblemData.of(instance)
    for tours in feasible_groupings(instance):
        assert check(instance, Solution(data.solution(tours).routes, data.cost_of(tours))).ok


def test_published_solutions_cost_what_is_published(public):
    by_name = {instance.name: instance for instance in load_instances(public)}
    paths = sorted((public.parent / "published-solutions").glob("*.json"))
    if not paths:
        pytest.skip("there are no published solutions beside the public instances")
    with (public.parent / "best-published.csv").open() as file:
        published = {row["instance"]: float(row["cost"]) for row in csv.DictReader(file)}
    for path in paths:
        verdict = check(by_name[path.stem], read_solution(path))
        assert verdict.ok and verdict.cost == pytest.approx(published[path.stem], abs=1e-3)
        assert known_cost(by_name[path.stem]).cost <= published[path.stem] + 1e-3
    assert (len(by_name["coordOr117"].customers), len(by_name["coordOr117"].depots)) == (117, 14)


def test_the_kept_solutions_are_below_the_literatures_costs(public):
    by_name = {instance.name: instance for instance in load_instances(public)}
    paths = list((ROOT / "docs" / "solutions").glob("*.solution.json"))
    assert paths
    for path in paths:
        instance = by_name[path.name.partition("-")[2].removesuffix(".solution.json")]
        verdict = check(instance, read_solution(path))
        assert verdict.ok and beats(verdict.cost, literature_cost(instance).cost)


def test_the_published_runs_have_their_costs_and_the_kept_solutions_beat_them(public):
    by_name = {instance.name: instance for instance in load_instances(public)}
    with zipfile.ZipFile(ROOT / "docs" / "solutions" / "published.zip") as archive:
        runs = [json.loads(line) for line in archive.read("runs.jsonl").splitlines()]
    cheapest = {run["instance"]: run for run in sorted(runs, key=lambda run: -run["cost"])}
    assert len(cheapest.keys() & by_name.keys()) >= 80
    for name in cheapest.keys() & by_name.keys():
        routes = [Route(**route) for route in cheapest[name]["routes"]]
        verdict = check(by_name[name], Solution(routes))
        assert verdict.ok and verdict.cost == pytest.approx(cheapest[name]["cost"])
    for path in (ROOT / "docs" / "solutions").glob("*.solution.json"):
        name = path.name.partition("-")[2].removesuffix(".solution.json")
        assert read_solution(path).cost < cheapest[name]["cost"]


def test_a_known_cost_follows_the_data_not_the_name():
    instance = load_instance("prototype-1")
    assert known_cost(dataclasses.replace(instance, name="mine")).cost == 770
    assert known_cost(dataclasses.replace(instance, cost_per_distance=2)) is None


def test_instances_cannot_be_changed():
    instance = pickle.loads(pickle.dumps(load_instance("prototype-1")))
    with pytest.raises(ValueError, match="read-only"):
        instance.matrix[0, 1] = 0
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.customers[0].demand = 0


@pytest.mark.parametrize(
    "make",
    [
        lambda: Customer("c", -1),
        lambda: Customer("c", float("nan")),
        lambda: Depot("", 1, 1),
        lambda: Vehicle(0),
        lambda: pair("manhattan"),
        lambda: pair("great-circle", customer=(0, 120)),
        lambda: Route("D", "abc"),
        lambda: Result("x", "m", "optimal"),
        lambda: Result("x", "m", "optimal", Solution([], 5), bound=4),
        lambda: Result("x", "m", "feasible", Solution([], 5), bound=6),
    ],
)
def test_classes_refuse_nonsense(make):
    with pytest.raises(InputError):
        make()
