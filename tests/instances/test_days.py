"""A vehicle's day in the checker and in every format, on examples that are worked out by hand."""

import csv
import json
import random
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from daily import day_price, keeps_time, with_random_days
from hypothesis import given
from hypothesis import strategies as st

from limited import with_random_windows
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    Vehicle,
    VehicleType,
    check,
    generate,
    read_instance,
    read_solution,
    write_instance,
    write_plan,
)
from mixed import with_random_fleet
from support import SAMPLES, instances

VAN = VehicleType("van", 5, 100, cost_per_time=2, max_trips=2, reload_time=7, speed_factor=2)
SHOPS = [Customer("a", 5, 10, 0, service_time=1), Customer("b", 4, -20, 0, release_time=40)]
LINE = Instance("line", [Depot("D", 9, 0, 0, 0)], SHOPS, vehicle_types=[VAN], time_unit="min")
DAY = Solution([Route("D", trips=[["a"], ["b"]])])
FROZEN = SAMPLES / "format-4"
VRPLIB = """NAME: toy
TYPE: MTVRPTWR
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 3
VEHICLES: 1
CAPACITY: 5
SERVICE_TIME: 1
NODE_COORD_SECTION
1 0 0
2 1 1
3 0 4
DEMAND_SECTION
1 0
2 5
3 4
TIME_WINDOW_SECTION
1 0 99
2 0 10
3 0 50
RELEASE_TIME_SECTION
1 0
2 0
3 20
VEHICLES_RELOAD_DEPOT_SECTION
1 1
DEPOT_SECTION
1
EOF
"""


def with_van(**changes):
    return replace(LINE, vehicle_types=[replace(VAN, **changes)])


def test_a_day_pays_its_vehicle_once_and_the_time_of_its_reload():
    assert check(LINE, DAY).parts == {"opening": 0, "vehicles": 100, "travel": 60, "time": 76}


@pytest.mark.parametrize(
    ("changes", "fits"),
    [
        ({"max_trips": 1}, False),
        ({"capacity": 4}, False),
        ({"max_route_length": 60}, True),
        ({"max_route_length": 59}, False),
        ({"max_route_duration": 38}, True),  # it leaves at 22, and so never waits
        ({"max_route_duration": 37.9}, False),
        ({"latest": 60}, True),
        ({"latest": 59}, False),
        ({"earliest": 30, "latest": 68}, True),
        ({"earliest": 31, "latest": 68}, False),
    ],
)
def test_each_limit_counts_the_whole_day(changes, fits):
    assert check(with_van(**changes), DAY).ok == fits


def test_waiting_for_goods_between_trips_counts_in_the_duration():
    early = [replace(SHOPS[0], latest=5), SHOPS[1]]
    assert check(replace(with_van(max_route_duration=60), customers=early), DAY).ok
    assert not check(replace(with_van(max_route_duration=59), customers=early), DAY).ok


@given(instances(fewest_customers=2, roomy=True), st.integers(0, 2**32))
def test_the_checker_agrees_with_the_manuals_words(instance, seed):
    draw = random.Random(seed)
    instance = with_random_fleet(with_random_windows(instance, draw), draw, ["types", "time"])
    instance = with_random_days(instance, draw)
    kind = replace(instance.vehicle_types[0], capacity=1e9, max_trips=2, max_route_length=None)
    instance = replace(
        instance, vehicle_types=[kind], depots=[replace(d, capacity=1e9) for d in instance.depots]
    )
    order = sorted(
        range(len(instance.customers)), key=lambda i: instance.customers[i].earliest or 0
    )
    trips, depot = [order[:1], order[1:]], instance.depots[0]
    route = Route(depot.id, trips=[[instance.customers[i].id for i in trip] for trip in trips])
    verdict = check(instance, Solution([route]))
    assert verdict.ok == keeps_time(instance, kind, 0, trips)
    if verdict.ok:
        assert verdict.cost == pytest.approx(
            depot.opening_cost + day_price(instance, kind, 0, trips)
        )


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_the_frozen_samples_open(suffix):
    instance = read_instance(FROZEN / f"days.{suffix}")
    assert instance == with_van(earliest=5, latest=90)
    for name in ("days.solution.json", "days.plan.csv", "days.study.xlsx"):
        solution = read_solution(FROZEN / name)
        assert (
            solution.routes[0].trips == (("a",), ("b",)) and check(instance, solution).cost == 236
        )


def test_a_solution_may_give_its_trips_or_its_customers_but_they_must_agree(tmp_path):
    def read(**route):
        (tmp_path / "s.json").write_text(json.dumps({"routes": [{"depot": "D", **route}]}))
        return read_solution(tmp_path / "s.json").routes[0]

    assert read(trips=[["a"], ["b"]]).customers == ("a", "b")
    assert read(customers=["a", "b"]).trips == (("a", "b"),)
    with pytest.raises(InputError, match="trips"):
        read(customers=["b", "a"], trips=[["a"], ["b"]])


def test_a_plan_has_each_trip_with_its_departure_and_load(tmp_path):
    write_plan(LINE, DAY, tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    trips = [
        [row[k] for k in ("load", "departure", "return")] for row in rows if row["record"] == "trip"
    ]
    assert trips == [["5", "22", "33"], ["4", "40", "60"]]
    on_earth = replace(LINE, distance="great-circle", geographic=True)
    write_plan(on_earth, DAY, tmp_path / "plan.geojson")
    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    assert [f["properties"]["trip"] for f in features if f["geometry"]["type"] == "LineString"] == [
        1,
        2,
    ]


def test_a_plan_whose_trips_were_edited_is_read_back(tmp_path):
    write_plan(LINE, DAY, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    column = [cell.value for cell in book["stops"][1]].index("trip") + 1
    book["stops"].cell(3, column, 1)
    book.save(tmp_path / "plan.xlsx")
    edited = read_solution(tmp_path / "plan.xlsx")
    assert edited.routes[0].trips == (("a", "b"),) and not check(LINE, edited).ok


def test_usual_headings_are_read(cli):
    Path("s.csv").write_text(
        "type,id,x,y,capacity,opening_cost,demand,Goods ready\n"
        "depot,D,0,0,9,0,,\ncustomer,a,10,0,,,5,8:15\n"
    )
    Path("v.csv").write_text(
        "Vehicle,Capacity,Trips per day,Reload time (min),Avg speed (mph),Shift start,Shift end\n"
        "bike,5,4,10,10,8:00,14:00\nvan,9,,,20,6:00 AM,6:00 PM\n"
    )
    found = read_instance("s.csv", vehicles="v.csv", distance_unit="mi", time_unit="min")
    days = [
        (t.max_trips, t.reload_time, t.speed_factor, t.earliest, t.latest)
        for t in found.vehicle_types
    ]
    assert days == [(4, 10, 0.5, 480, 840), (1, 0, 1, 360, 1080)]
    assert (found.customers[0].release_time, found.limits.speed) == (495, pytest.approx(1 / 3))
    write_instance(found, "again.xlsx")
    assert read_instance("again.xlsx") == found


@pytest.mark.parametrize("route", ["1 0 2", "0 1 0 0 2 0"])
def test_mtvrptwr_and_its_solution(route, cli):
    Path("toy.vrp").write_text(VRPLIB)
    Path("toy.sol").write_text(f"Route #1: {route}\nCost: 108\n")
    assert cli("check", "toy.vrp", "toy.sol").status == 0
    assert json.loads(cli("solve", "toy.vrp", "--method", "exact", "--json").out)["cost"] == 10.8
    Path("toy.sol").write_text("Route #1: 2 0 1\nCost: 108\n")
    assert cli("check", "toy.vrp", "toy.sol").status == 1


@pytest.mark.parametrize("seed", range(5))
def test_each_generated_customer_can_be_served_after_its_release(seed):
    instance = generate(3, 30, seed=seed, vehicle=Vehicle(3000), windows=0.1, release_times=1)
    assert "release times" in instance.features
    for i in range(30):
        assert any(keeps_time(instance, instance.fleet[0], j, [[i]]) for j in range(3))


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_a_stored_instance_whose_only_rule_on_time_is_a_types_opens(suffix, tmp_path):
    shops = [replace(shop, release_time=0) for shop in SHOPS]
    stored = replace(with_van(cost_per_time=0, max_route_duration=99), customers=shops)
    write_instance(stored, tmp_path / f"x.{suffix}")
    assert read_instance(tmp_path / f"x.{suffix}") == stored
