import csv
import json

import openpyxl
import pytest

from lrpbench.benchmark import solve
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    Route,
    Solution,
    Vehicle,
    load_instance,
    write_plan,
)
from support import FILES, HOSTILE


def test_plans_by_hand(tmp_path):
    sites = (
        [Depot(HOSTILE, 9, 100, 0, 0), Depot("far", 9, 1, 9, 9)],
        [Customer("a", 2, 0, 1), Customer("b", 3, 0, 2)],
    )
    matrix = [[0, 0, 1, 2], [0, 0, 9, 9], [3, 9, 0, 4], [5, 9, 6, 0]]
    instance = Instance("t", *sites, "matrix", Vehicle(5, 20), matrix, geographic=True)
    for suffix in ("xlsx", "csv", "geojson"):
        write_plan(instance, Solution([Route(HOSTILE, ["b", "a"])]), tmp_path / f"plan.{suffix}")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert [row[:2] for row in book["costs"].values][1:] == [
        ("opening", 100),
        ("vehicles", 20),
        ("travel", 11),
        ("total", 131),
    ]
    assert [row[:8] for row in book["depots"].values][1:] == [(HOSTILE, 1, 2, 5, 9, 100, 0, 0)]
    assert book["depots"]["A2"].data_type == "s"
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    stops = [
        (row["depot"], row["customer"], row["travel_cost"])
        for row in rows
        if row["record"] == "stop"
    ]
    assert stops == [(f"'{HOSTILE}", "b", "2"), (f"'{HOSTILE}", "a", "6")]
    route = json.loads((tmp_path / "plan.geojson").read_text())["features"][-1]
    assert route["geometry"] == {
        "type": "LineString",
        "coordinates": [[0, 0], [0, 2], [0, 1], [0, 0]],
    }


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=False)) for row in rows]


def test_what_a_manager_reads(tmp_path):
    depots = [Depot("1", 10, 100, name="North"), Depot("2", 9, 1, name="South")]
    matrix = [[0, 0, 1500], [0, 0, 9000], [2500, 9000, 0]]
    instance = Instance(
        "t",
        depots,
        [Customer("1", 2, name=HOSTILE)],
        "matrix",
        Vehicle(8, 20),
        matrix,
        0.02,
        distance_unit="m",
    )
    write_plan(instance, Solution([Route("1", ["1"])]), tmp_path / "p.xlsx")
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    (route,), (stop,), (depot,), (closed,) = (
        records(book[n]) for n in ("routes", "stops", "depots", "closed")
    )
    assert [route[key] for key in ("depot_name", "distance_km", "fill_percent", "total_cost")] == [
        "North",
        4,
        25,
        100,
    ]
    assert (stop["customer_name"], stop["distance_km"], closed["depot_name"]) == (
        HOSTILE,
        1.5,
        "South",
    )
    assert (depot["fill_percent"], depot["total_cost"]) == (20, 200)
    assert [row["share_percent"] for row in records(book["costs"])] == [50, 10, 40, 100]


def test_a_plan_of_unlimited_depots_has_no_capacity_or_fill(tmp_path):
    instance = load_instance(FILES / "no-capacity.csv")
    write_plan(instance, solve(instance, "dp"), tmp_path / "p.csv")
    lines = (tmp_path / "p.csv").read_text("utf-8-sig").splitlines()
    rows = {row["record"]: row for row in csv.DictReader(lines)}
    assert (rows["closed"]["depot"], rows["depot"]["capacity"], rows["route"]["fill_percent"]) == (
        "W1",
        "",
        "",
    )
    assert float(rows["route"]["distance_km"]) == pytest.approx(26.9, abs=0.1)
