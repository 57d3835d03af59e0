"""Mixed fleets and network costs in every format."""

import json
import random

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.instances import (
    InputError,
    Route,
    Solution,
    VehicleType,
    check,
    instance_from_frames,
    read_instance,
    read_solution,
    write_instance,
    write_solution,
)
from mixed import with_random_fleet
from support import SAMPLES, instances

FROZEN = SAMPLES / "format-3"
SITES = """type,id,x,y,demand,demands:kg,allowed_vehicle_types,capacity,opening_cost,handling_cost
depot,West,0,0,,,,90,100,1.5
customer,a,3,4,4,900,van; lorry,,,
customer,b,0,4,4,,lorry,,,
"""
VEHICLES = "id;capacity;capacities:kg;cost_per_distance;depots\nvan;8;1200;0,5;West\nlorry;20;;;\n"
TYPES = (
    VehicleType("van", 8, 0, 0.5, depots=["West"], capacities={"kg": 1200}),
    VehicleType("lorry", 20),
)
HFVRP = """NAME: small
TYPE: HFVRP
DIMENSION: 3
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 1
DEMAND_SECTION
1 0
2 5
3 9
CAPACITY_SECTION
1 5
2 5
3 10
VEHICLES_FIXED_COST_SECTION
1 700
2 700
3 1100
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 50
2 50
3 200
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 3
2 2 3
3 3
EOF
"""


@pytest.fixture
def file(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def content(instance):
    return instance.fingerprint, instance.customers, instance.depots, instance.vehicle_types


@given(instances(), st.integers(0, 2**32), st.sampled_from(["json", "xlsx"]))
def test_convert_loses_nothing(tmp_path, instance, seed, suffix):
    instance = with_random_fleet(instance, random.Random(seed))
    write_instance(instance, path := tmp_path / f"x.{suffix}")
    assert content(read_instance(path)) == content(instance)


def test_the_frozen_samples(tmp_path):
    instance = read_instance(FROZEN / "network.json")
    assert instance.fingerprint == "6e1b460b017e277ee421cc98369ba421"
    assert content(read_instance(FROZEN / "network.xlsx")) == content(instance)
    solution = read_solution(FROZEN / "network.solution.json")
    assert solution.routes[0] == Route("West", ["a", "b"], "van")
    assert check(instance, solution).ok and solution.cost == 7940
    write_solution(solution, tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text())["format"] == "lrpbench-solution/3"


def test_a_file_of_vehicle_types(file):
    instance = read_instance(file("s.csv", SITES), vehicles=file("v.csv", VEHICLES), periods=250)
    a, b = instance.customers
    assert (instance.vehicle_types, instance.periods) == (TYPES, 250)
    assert (a.demands, a.vehicle_types, b.demands) == ({"kg": 900}, ("lorry", "van"), {})
    assert instance.depots[0].handling_cost == 1.5


def test_totals_and_notes_are_no_types_and_an_unlimited_load_is_named(file, caplog):
    text = "id,capacity,Notes\nvan,8,old\nlorry,20,\nTotal,28,\n"
    instance = read_instance(file("s.csv", SITES), vehicles=file("v.csv", text))
    assert [kind.id for kind in instance.vehicle_types] == ["van", "lorry"]
    assert "row 4 is a row of totals" in caplog.text and "capacity for the load 'kg'" in caplog.text


def test_frames():
    depots = pd.DataFrame({"id": ["West"], "x": 0, "y": 0, "capacity": 9, "opening_cost": 1})
    customers = pd.DataFrame({"id": ["a"], "x": 1, "y": 1, "demand": 2})
    vehicles = pd.DataFrame({"id": ["lorry"], "capacity": 20})
    assert instance_from_frames(depots, customers, vehicles=vehicles).vehicle_types == TYPES[1:]


def test_allowed_types_without_any_stop_the_run(file):
    with pytest.raises(InputError, match="restricts the vehicles, but there are no vehicle types"):
        read_instance(file("s.csv", SITES))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,capacity,Capacidad\nvan,8,3\n", "v.csv: 'capacity' and 'Capacidad' could each be"),
        ("id,capacity\nvan,eight\n", r"v.csv: row 2, column 2: capacity must be a number"),
        ("id,capacity\nvan,8,5\n", "row 2: there are 3 cells"),
        ("id,capacity\n", "no vehicle type stands below the header"),
        ("size\n8\n", "no table of vehicles is recognised in the headings 'size'"),
        ("id,capacity\nvan,8\n", "customer 'a' names the unknown vehicle type 'lorry'"),
    ],
)
def test_a_bad_file_of_types(file, text, words):
    with pytest.raises(InputError, match=words):
        read_instance(file("s.csv", SITES), vehicles=file("v.csv", text))


def test_another_time_unit_changes_no_cost():
    minutes, hours = (read_instance(FROZEN / "network.json", time_unit=u) for u in ("min", "h"))
    assert hours.vehicle_types[0].cost_per_time == 15
    verdicts = [check(i, read_solution(FROZEN / "network.solution.json")) for i in (minutes, hours)]
    assert verdicts[1].ok and verdicts[1].cost == pytest.approx(verdicts[0].cost)


def test_like_vehicles_are_one_type_and_a_route_is_its_vehicle(file, tmp_path):
    instance = read_instance(file("h.vrp", HFVRP))
    assert instance.vehicle_types == (
        VehicleType("V1", 5, 7, 0.5, max_vehicles=2),
        VehicleType("V2", 10, 11, 2, max_vehicles=1),
    )
    assert [customer.vehicle_types for customer in instance.customers] == [("V1",), None]
    solution = read_solution(file("h.sol", "Route #1:\nRoute #2: 1\nRoute #3: 2\n"), instance)
    verdict = check(instance, solution)
    assert verdict.ok and verdict.cost == pytest.approx(18 + 5 + 4 * 2**0.5)
    write_solution(solution, tmp_path / "again.sol", instance)
    assert (tmp_path / "again.sol").read_text() == "Route #1: 1\nRoute #2:\nRoute #3: 2\n"


@pytest.mark.parametrize("folder", ["hfvrp", "sdvrptw"])
def test_the_published_solutions_pass(public, folder):
    files = sorted((public.parent / "routing" / folder).glob("*.vrp"))
    assert len(files) >= 4
    for path in files:
        instance = read_instance(path)
        assert check(instance, read_solution(path.with_suffix(".sol"), instance)).ok, path


def test_akcas_cost_per_unit_carried_is_handling(file):
    instance = read_instance(file("own", "1 1 10 0 0.5\n0 0 0\n1 3 4 6\n2 0 0 20 50 1\n"))
    assert check(instance, Solution([Route("D1", ["1"])])).cost == 20 + 10 + 0.5 * 6
