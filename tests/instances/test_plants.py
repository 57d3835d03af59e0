"""Two echelons: the checker on an example worked by hand, and every file that holds them."""

import json
import math
import random
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from audit.plants import with_random_plants
from lrpbench.instances import (
    Customer,
    Day,
    Depot,
    InputError,
    Instance,
    Plant,
    Route,
    Solution,
    SupplyRoute,
    SupplyVehicle,
    Vehicle,
    check,
    instance_from_frames,
    known_cost,
    load_instance,
    load_instances,
    read_instance,
    read_solution,
    write_instance,
    write_plan,
    write_solution,
)
from support import SAMPLES, SAVED_AS, instances, workbook

# Every leg is a side of a triangle of 3, 4 and 5.
TOWN = Instance(
    "town",
    [Depot("A", 20, 10, 0, 4), Depot("B", 20, 20, 3, 4), Depot("C", 20, 30, 3, 0)],
    [Customer("a", 6, 0, 7), Customer("b", 7, 3, 8)],
    vehicle=Vehicle(10, 1),
    periods=2,
    plants=[Plant("P", 13, 100, 0, 0), Plant("Q", 7, 40, 6, 8)],
    supply_vehicle=SupplyVehicle(13, 5, 3),
)
ROUTES = [Route("A", ["a"]), Route("B", ["b"])]


def supplied(*routes):
    return Solution(ROUTES, supply_routes=[SupplyRoute(own[0], list(own[1:])) for own in routes])


def test_the_cost_of_both_echelons():
    parts = {"opening": 30, "vehicles": 4, "travel": 28, "plants": 100, "supply": 2 * (5 + 3 * 12)}
    assert (verdict := check(TOWN, supplied("PAB"))).ok and verdict.parts == parts
    assert check(TOWN, supplied("PA", "QB", "Q")).cost == 62 + 140 + 2 * (10 + 3 * 18)
    at_the_usual_rate = replace(TOWN, supply_vehicle=SupplyVehicle(13), cost_per_distance=10)
    assert check(at_the_usual_rate, supplied("PAB")).supply_cost == 2 * 10 * 12


def test_a_supply_matrix_has_the_plants_first_and_a_row_for_each_start():
    legs = [[10 * a + b for b in range(5)] for a in range(5)]
    assert check(replace(TOWN, supply_matrix=legs), supplied("PBA")).supply_cost == 10 + 6 * 55
    legs[3][2] = math.inf
    verdict = check(replace(TOWN, supply_matrix=legs), supplied("PBA"))
    assert verdict.cost == math.inf and "from 'B' to 'A', where there" in verdict.violations[0]


@pytest.mark.parametrize(
    ("changes", "routes", "fault"),
    [
        ({}, ["PA"], "depot 'B' runs routes, but supply routes visit it 0 time(s)"),
        ({}, ["PAB", "QB"], "depot 'B' runs routes, but supply routes visit it 2 time(s)"),
        ({}, ["PABC"], "depot 'C' runs no route, but supply routes visit it 1 time(s)"),
        ({}, ["QA", "QB"], "plant 'Q' is overloaded: load 13 exceeds capacity 7"),
        ({}, ["XAB"], "supply route 1 starts at unknown plant 'X'"),
        ({}, ["PABa"], "supply route 1 visits unknown depot 'a'"),
        ({"supply_vehicle": SupplyVehicle(12.9)}, ["PAB"], "the vehicle of supply route 1 is over"),
        ({"plants": (), "supply_vehicle": None}, ["PAB"], "supply route 1 starts at unknown plant"),
    ],
)
def test_each_broken_rule_is_named(changes, routes, fault):
    (violation,) = check(replace(TOWN, **changes), supplied(*routes)).violations
    assert violation.startswith(fault)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"supply_vehicle": None}, "plants need a supply_vehicle"),
        ({"plants": ()}, "needs plants"),
        ({"plants": [Plant("P", 1, 1)]}, "plant 'P': coordinates are missing"),
        ({"plants": TOWN.plants[:1] * 2}, "id 'P' is repeated"),
        ({"supply_matrix": [[0]]}, "there are 5 plants and depots"),
        ({"distance": "matrix", "matrix": [[1] * 5] * 5}, "need a supply_matrix"),
        ({"days": [Day("Mon", 1, {"a": 1})]}, "plants do not combine with days"),
    ],
)
def test_what_is_no_instance(changes, words):
    with pytest.raises(InputError, match=words):
        replace(TOWN, **changes)


def test_every_part_is_in_the_fingerprint():
    moved, legs = replace(TOWN.plants[0], x=1), [[1] * 5] * 5
    changes = [{}, {"plants": TOWN.plants[:1]}, {"plants": [moved, TOWN.plants[1]]}]
    changes += [{"supply_vehicle": SupplyVehicle(13, 5)}, {"supply_matrix": legs}]
    assert len({replace(TOWN, **own).fingerprint for own in changes}) == len(changes)


@given(instances(4), st.integers(0, 2**32), st.sampled_from(["json", "xlsx"]))
def test_files_keep_it_all(tmp_path, instance, seed, suffix):
    instance = with_random_plants(instance, random.Random(seed))
    write_instance(instance, path := tmp_path / f"two.{suffix}")
    assert read_instance(path) == instance


@pytest.mark.parametrize("suffix", ["json", "xlsx", "csv"])
def test_the_frozen_samples(suffix):
    assert read_instance(SAMPLES / "format-4" / f"plants.{suffix}") == TOWN
    solution = read_solution(SAMPLES / "format-4" / f"plants.solution.{suffix}", TOWN)
    assert solution.bare() == supplied("PBA")


def test_formats_that_would_lose_the_plants_are_refused(tmp_path):
    with pytest.raises(InputError, match="would lose the plants"):
        write_instance(TOWN, tmp_path / "town.dat")
    with pytest.raises(InputError, match="would lose the supply routes"):
        write_solution(supplied("PAB"), tmp_path / "town.sol", TOWN)


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
def test_a_plan_is_read_back(tmp_path, suffix):
    write_plan(TOWN, supplied("PA", "QB"), path := tmp_path / f"plan.{suffix}")
    assert read_solution(path, TOWN) == supplied("PA", "QB")


def test_a_plans_costs_add_up_and_its_supply_may_be_edited(tmp_path):
    write_plan(TOWN, supplied("PA", "QB"), path := tmp_path / "plan.xlsx")
    sheets = pd.read_excel(path, None)
    assert sum(sheets[name]["total_cost"].sum() for name in ("depots", "plants")) == 330
    assert sheets["plants"]["load"].tolist() == [6, 7]
    book = openpyxl.load_workbook(path)
    for cell, value in zip(book["supply_stops"][3], ["P", 1, 0], strict=False):
        cell.value = value
    book.save(path)
    assert read_solution(path, TOWN) == supplied("PBA")


def test_geojson_has_plants_and_supply_routes(tmp_path):
    write_plan(replace(TOWN, distance="great-circle"), supplied("PAB"), tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    shapes = {own["properties"]["kind"]: own["geometry"]["coordinates"] for own in features}
    assert shapes["plant"] == [6, 8] and shapes["supply_route"] == [[0, 0], [0, 4], [3, 4], [0, 0]]


DEPOTS = [["Hub", "x", "y", "Capacity", "Rent"], ["A", 0, 4, 20, 10], ["B", 3, 4, 20, 20]]
DEPOTS += [["C", 3, 0, 20, 30]]
PLANTS = [["Plant", "x", "y", "Capacity", "Rent"], ["P", 0, 0, 13, 100], ["Q", 6, 8, 7, 40]]
SHOPS = [["id", "x", "y", "demand"], ["a", 0, 7, 6], ["b", 3, 8, 7]]
SECOND = {"vehicle_capacity": 10, "vehicle_cost": 1, "periods": 2}
TRUCK = {"supply_vehicle_capacity": 13, "supply_vehicle_cost": 5, "supply_cost_per_distance": 3}


def test_a_users_workbook(tmp_path):
    sheets = {"Plants": PLANTS, "Depots": DEPOTS, "Customers": SHOPS}
    path = workbook(tmp_path / "town.xlsx", **sheets, Settings=(SECOND | TRUCK).items())
    assert read_instance(path) == TOWN
    assert read_instance(workbook(path, **sheets), **SECOND, **TRUCK) == TOWN


def test_plants_beside_depots_are_never_guessed(tmp_path, cli, answers):
    path = workbook(tmp_path / "town.xlsx", Plants=PLANTS, Depots=DEPOTS, Customers=SHOPS)
    reply = cli("solve", path, "--iterations", 1)
    (ways,) = answers(reply.err).values()
    assert reply.status == 2 and "no supply vehicle" in reply.err
    sizes = [cli("solve", path, "--iterations", 1, *way).out.split("\n")[0] for way in ways]
    assert "2 plants, 3 depots" in sizes[0] and ": 5 depots" in sizes[1]
    assert len(read_instance(workbook(path, Plants=PLANTS, Customers=SHOPS)).depots) == 2


@pytest.mark.parametrize("saved", SAVED_AS)
def test_a_table_of_plants_joins_any_instance(tmp_path, saved):
    write_instance(replace(TOWN, plants=(), supply_vehicle=None), path := tmp_path / "town.json")
    text = "id,x,y,capacity,opening_cost\nP,0,0,13.0,100\nQ,6,8,7,40\n"
    (plants := tmp_path / "plants.csv").write_bytes(SAVED_AS[saved](text))
    assert read_instance(path, plants=plants, **TRUCK) == TOWN


def test_frames():
    frames = [pd.DataFrame(rows[1:], columns=rows[0]) for rows in (DEPOTS, SHOPS, PLANTS)]
    given = {"plants": frames[2], "name": "town", **SECOND, **TRUCK}
    assert instance_from_frames(*frames[:2], **given) == TOWN
    legs = [[1] * 5] * 5
    assert instance_from_frames(*frames[:2], supply_matrix=legs, **given).supply_matrix.sum() == 25


def test_units_periods_and_one_file_of_roads_for_both_echelons(tmp_path):
    sites = "PQABCab"
    legs = [["from", "to", "distance (km)"]]
    legs += [[a, b, 10 * j + k] for j, a in enumerate(sites) for k, b in enumerate(sites) if a != b]
    roads = workbook(tmp_path / "roads.xlsx", matrix=legs)
    path = workbook(
        tmp_path / "town.xlsx",
        Plants=[["Plant", "Capacity (t/year)", "Rent (£/month)"], ["P", 5, 100], ["Q", 2.5, 40]],
        Depots=[["Hub", "Capacity (kg)", "Rent (£/year)"], *([d, 20, 10] for d in "ABC")],
        Customers=[["id", "demand (kg)"], ["a", 6], ["b", 7]],
    )
    flags = {"periods": 250, "cost_per_distance": "0.5/km", "supply_vehicle_capacity": "0.013t"}
    with pytest.raises(InputError, match="supply_matrix"):
        read_instance(path, matrix=roads, **flags)
    found = read_instance(path, matrix=roads, supply_matrix=roads, **flags)
    assert [(own.capacity, own.opening_cost) for own in found.plants] == [(20, 1200), (10, 480)]
    assert found.supply_vehicle == SupplyVehicle(13)
    assert found.supply_matrix[[0, 2, 4], [2, 3, 1]].tolist() == [2, 23, 41]


def test_a_rule_that_plants_lack_is_not_dropped(tmp_path):
    plants = [[*PLANTS[0], "handling_cost"], [*PLANTS[1], 2]]
    path = workbook(tmp_path / "town.xlsx", Plants=plants, Depots=DEPOTS, Customers=SHOPS)
    with pytest.raises(InputError, match="row 2: a plant cannot have a handling_cost"):
        read_instance(path, **TRUCK)


PRINS = "2\n1\n\n0 0\n1 1\n\n1 2\n4 5\n\n70\n210\n\n140\n\n7\n9\n\n600\n\n1000\n5000\n\n0\n"
NGUYEN = "1 2\n210 70\n5000 1000\n0 0\n1 1 140 600\n1 2 7\n4 5 9\n"
CONTARDO = "2 1 1 70 210 1000 5000 0\n0 0 0 1\n1 1 2 7\n2 4 5 9\n3 1 1 600 140\n4 0 0 50 99\n"


@pytest.mark.parametrize(
    ("text", "travel"),
    [
        (PRINS, 100 + 425 + 500 + 2 * 283),  # twice the rounded leg would be 284
        (PRINS.replace("5000\n", ""), 100 + 425 + 500 + 2 * 283),
        (NGUYEN, 10 + 43 + 50 + 2 * 29),
        (CONTARDO, 6 + 5 * math.sqrt(2) + 50),
    ],
)
def test_the_literatures_layouts(tmp_path, text, travel):
    (tmp_path / "two.txt").write_text(text.replace("\n", "\r\n"))
    (instance,) = load_instances(tmp_path if text is NGUYEN else tmp_path / "two.txt")
    solution = Solution([Route("D1", ["1", "2"])], supply_routes=[SupplyRoute("P1", ["D1"])])
    assert check(instance, solution).cost == pytest.approx(6600 + travel)
    assert (instance.vehicle.capacity, instance.supply_vehicle.capacity) == (70, 210)


def test_a_plain_file_with_a_customer_too_many_is_not_taken_for_two_echelons(tmp_path):
    (tmp_path / "one.dat").write_text("1\n1\n1 1\n1 2\n4 5\n70\n140\n7\n9\n600\n1000\n0\n")
    with pytest.raises(InputError, match="line"):
        read_instance(tmp_path / "one.dat")


def test_the_published_solutions_hold_at_their_known_costs(public, caplog):
    folder = public.parent / "two-echelon"
    files = {own.stem: own for name in ("prins-2e", "nguyen") for own in (folder / name).iterdir()}
    for name, path in files.items():
        instance, solution = load_instance(path), read_solution(folder / f"solutions/{name}.json")
        assert (verdict := check(instance, solution)).ok and verdict.cost == solution.cost
        assert known_cost(instance).cost <= solution.cost
    assert len(files) == 23 and "coord200-10-3b-2e lacks the supply vehicle's cost" in caplog.text


def test_a_table_of_plants_with_no_row_is_refused(tmp_path):
    (tmp_path / "plants.csv").write_text("id,x,y,capacity,opening_cost\n")
    with pytest.raises(InputError, match="must be a table of plants"):
        read_instance(SAMPLES / "format-4" / "plants.json", plants=tmp_path / "plants.csv")


def test_a_file_in_prinss_layout_whatever_its_name():
    assert read_instance(SAMPLES / "files" / "two-echelon.dat").features == {"fleet", "plants"}
