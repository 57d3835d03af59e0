"""Times, layouts and formats, each against the value that a person would read."""

import datetime
from functools import partial

import openpyxl
import pandas as pd
import pytest

from lrpbench.instances import (
    InputError,
    instance_from_frames,
    read_instance,
    with_limits,
    write_instance,
)
from support import workbook

HEAD = ["type", "id", "x", "y", "demand", "capacity", "opening_cost"]
DEPOT, SHOP = ["depot", "D", 0, 0, None, 9, 1], ["customer", "a", 3, 4, 1, None, None]
FLAGS = {"speed": "60km/h", "distance_unit": "km", "time_unit": "h"}


def hours(tmp_path, *windows, depot=None):
    shops = [["customer", k, *SHOP[2:], window] for k, window in enumerate(windows)]
    path = workbook(tmp_path / "t.xlsx", t=[[*HEAD, "window"], [*DEPOT, depot], *shops])
    return [(c.earliest, c.latest) for c in read_instance(path, **FLAGS).customers]


@pytest.mark.parametrize(
    ("text", "window"),
    [
        ("4:00-6:00 PM", (16, 18)), ("11:00-1:00 PM", (11, 13)), ("9-5 pm", (9, 17)),
        ("1:00 PM - 3:00", (13, 15)), ("12:00-2:00 PM", (12, 14)), ("10:00-2:00 a.m.", (22, 26)),
        ("22:00-02:30", (22, 26.5)), ("18:00-00:00", (18, 24)), ("0800-0930", (8, 9.5)),
        ("2027-05-11 23:00 - 2027-05-12 01:00", (23, 25)), ("8:00 bis 12:00", (8, 12)),
    ],
)  # fmt: skip
def test_a_range(text, window, tmp_path):
    assert hours(tmp_path, text) == [window]


@pytest.mark.parametrize("text", ["9:00-5:00", "12:30-1:30", "14:00-13:00"])
def test_a_range_that_lacks_its_pm_is_no_night(text, tmp_path):
    with pytest.raises(InputError, match="latest is before earliest"):
        hours(tmp_path, text)


def test_two_ranges_in_a_cell_are_refused_by_name(tmp_path):
    with pytest.raises(InputError, match="does not model a second window"):
        hours(tmp_path, "8:00-12:00, 14:00-18:00")


def test_windows_fall_on_the_day_of_the_depots_hours(tmp_path):
    assert hours(tmp_path, "0:30-1:00", "22:00-23:00", depot="21:00-6:00") == [(24.5, 25), (22, 23)]
    assert hours(tmp_path, "20:00-7:00", depot="5:00-18:00") == [(0, 7)]


def test_time_zones_are_brought_to_the_first(tmp_path):
    windows = (f"2027-05-11T09:00+0{k}:00 to 2027-05-11T10:00+0{k}:00" for k in (2, 1))
    assert hours(tmp_path, *windows) == [(9, 10), (10, 11)]


def test_a_workbooks_hours_past_24_stay_on_the_next_day(tmp_path):
    late = [datetime.datetime(1900, 1, 1, hour) for hour in (1, 2)]
    rows = [
        [*HEAD, "opens", "closes"],
        DEPOT,
        [*SHOP, *late],
        ["customer", "b", *SHOP[2:], "23:00"],
    ]
    found = read_instance(workbook(tmp_path / "t.xlsx", t=rows), **FLAGS)
    assert [customer.earliest for customer in found.customers] == [25, 23]


@pytest.mark.parametrize(
    ("number_format", "rent"),
    [("£#,##0.00", 5), ("[$€-407] #,##0;[Red]-0", 5), ('"£"0"k"', 5000), ('"£"#,##0,"k"', 5),
     ('_-"£"* #,##0_-;\\-"£"* #,##0_-', 5), ("0.00\\ \\€", 5)],
)  # fmt: skip
def test_money_in_a_number_format(number_format, rent, tmp_path):
    book = openpyxl.load_workbook(
        workbook(path := tmp_path / "t.xlsx", t=[HEAD, [*DEPOT[:6], 5], SHOP])
    )
    book.active["G2"].number_format = number_format
    book.save(path)
    with pytest.raises(InputError, match="the costs are in money"):
        read_instance(path)
    assert read_instance(path, cost_per_distance=1).depots[0].opening_cost == rent


def test_a_header_of_two_rows_as_it_is_saved_to_csv(tmp_path):
    text = "type,id,Position,,Demand (t),Time window,\n,,x,y,,From,To\n"
    (tmp_path / "t.csv").write_text(f"{text}depot,D,0,0,,,\ncustomer,a,3,4,2,8:00,9:00\n")
    (shop,) = read_instance(tmp_path / "t.csv", **FLAGS).customers
    assert (shop.x, shop.y, shop.demand, shop.earliest, shop.latest) == (3, 4, 2, 8, 9)


def test_order_lines_are_summed_and_a_row_that_is_there_twice_is_not(tmp_path):
    rows = [[*HEAD, "Order"], DEPOT, [*SHOP[:4], 0.1, 0, 0, "A"], [*SHOP[:4], 0.2, 0, 0, "B"]]
    assert read_instance(workbook(tmp_path / "t.xlsx", t=rows)).customers[0].demand == 0.3
    with pytest.raises(InputError, match="id 'a' is repeated"):
        read_instance(workbook(tmp_path / "t.xlsx", t=[*rows[:3], rows[2]]))


@pytest.mark.parametrize(
    ("allowed", "counts"), [(None, {"T1": 2, "T3": 1}), ("T2", {"T1": 1, "T2": 1, "T3": 1})]
)
def test_like_vehicles_stay_apart_if_a_customer_names_one(allowed, counts, tmp_path):
    fleet = [["Registration", "capacity"], ["T1", 5], ["T2", 5], ["T3", 9]]
    sites = [[*HEAD, "allowed vehicles"], DEPOT, [*SHOP, allowed]]
    found = read_instance(workbook(tmp_path / "t.xlsx", t=sites, vehicles=fleet))
    assert {kind.id: kind.max_vehicles for kind in found.vehicle_types} == counts


def test_fitting_out_is_spread_beside_the_rent(tmp_path):
    rows = [[*HEAD[:6], "Rent (£/month)", "Fit-out (£)"], [*DEPOT[:6], 100, 3600], SHOP]
    options = {"periods": 20, "cost_per_distance": 1, "horizon": "18months"}
    found = read_instance(workbook(tmp_path / "t.xlsx", t=rows), **options)
    assert found.depots[0].opening_cost == 100 + 3600 / 18


EXAMPLE = "type,id,lat,lon,demand,demands:kg\ndepot,1,7.1,-73.1,,\ncustomer,1,7.2,-73.2,12,5\n"


@pytest.mark.parametrize(
    "text",
    [
        EXAMPLE + "Total,,14.3,-146.3,12,5\n",
        EXAMPLE.replace("kg\n", "kg\n,,-,-,-,-\n"),
        EXAMPLE.replace(",12,", ",\uff11\uff12,"),
        EXAMPLE.replace(",1,", ",1.0,"),
        EXAMPLE.upper(),
    ],
)
def test_a_table_as_people_type_it(text, tmp_path):
    texts = {
        "t": text,
        "m": ",D1,C1\nD1,0,3\nC1,4,0\n",
        "v": "id,capacity,capacities:kg\nvan,20,9\n",
    }
    for name, own in texts.items():
        (tmp_path / name).write_text(own, "utf-8")
    found = read_instance(tmp_path / "t", matrix=tmp_path / "m", vehicles=tmp_path / "v")
    (shop,), (van,) = found.customers, found.vehicle_types
    assert (shop.demand, found.matrix[1, 0]) == (
        12,
        4,
    ) and van.capacities.keys() == shop.demands.keys()


def test_a_sum_of_money_that_is_typed_into_a_workbook_has_no_three_decimals(tmp_path):
    path = workbook(tmp_path / "t.xlsx", t=[[*HEAD[:6], "Rent (£)"], [*DEPOT[:6], "60,000"], SHOP])
    assert read_instance(path, cost_per_distance=1).depots[0].opening_cost == 60_000


def test_a_frames_timestamps_are_times_and_its_dates_are_not():
    times = {"closes": pd.Timestamp("2027-01-04 09:30"), "since": pd.Timestamp("2020-01-01")}
    depots = pd.DataFrame({"id": ["D"], "x": 0, "y": 0})
    shops = pd.DataFrame({"id": ["a"], "x": 3, "y": 4, "demand": 1} | times)
    assert instance_from_frames(depots, shops, **FLAGS).customers[0].latest == 9.5


def test_a_first_rule_on_time_needs_a_speed_however_it_is_added(tmp_path):
    path = workbook(tmp_path / "t.xlsx", t=[[*HEAD, "Dwell (min)"], DEPOT, [*SHOP, 5]])
    write_instance(untimed := read_instance(path), tmp_path / "t.json")
    for add in (partial(with_limits, untimed), partial(read_instance, tmp_path / "t.json")):
        with pytest.raises(InputError, match="neither a speed nor travel times"):
            add(max_route_duration="8h")
        assert add(max_route_duration="8h", speed=0.5).limits.max_route_duration == 480
