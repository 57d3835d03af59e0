"""An analyst's tables: their words, units, totals and notes, against the same data in Python."""

import csv
import datetime
import io
import re
from dataclasses import replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.benchmark import solve
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Limits,
    VehicleType,
    instance_from_frames,
    read_instance,
    with_limits,
)
from support import SAVED_AS, workbook

EXPECTED = Instance(
    "network",
    [
        Depot("W1", 30, 60_000, -1.55, 53.8, name="Leeds", handling_cost=3.5, closing_cost=25_000),
        Depot("W2", 40, 45_000, -1.47, 52.9, name="Derby", handling_cost=4),
    ],
    [
        Customer("01", 5, -1.08, 53.96, 30, "York", 360, 1080, {"kg": 3400}, None, None, "W1"),
        Customer("02", 6, -1.48, 53.02, 15, "Belper", 450, 600, {"kg": 1100}, ["van"], None, "W2"),
    ],
    "great-circle",
    vehicle_types=[
        VehicleType("van", 8, 170, 0.42, 0, 2, None, None, 600, {"kg": 2800}),
        VehicleType("Artic", 26, 310, 0.85, 0.5, 4, None, None, 570, {"kg": 24_000}),
    ],
    time_unit="min",
    periods=300,
    limits=Limits(speed=0.75),
)
YEAR = {"periods": 300, "horizon": "1y", "speed": "45km/h"}
# For each column, the ways to keep it: a heading and the two cells.
DEPOTS = [
    [("WH code", "W1", "W2"), ("Depot ID", "W1", "W2"), ("Código", "W1", "W2")],
    [("Warehouse name", "Leeds", "Derby"), ("Nombre almacén", "Leeds", "Derby")],
    [("Latitude", 53.8, 52.9), ("Lat", "53.8 N", "52.9°N")],
    [("Longitude", -1.55, -1.47), ("lng", "1.55 W", "-1.47°")],
    [("Capacity (pallets/day)", 30, 40), ("Max pallets per day", 30, 40),
     ("Capacity (pallets/year)", 9000, 12_000), ("capacidad_palets", "30", "40 palets")],
    [("Rent (£/year)", 60_000, 45_000), ("Fixed cost (£000/yr)", 60, 45), ("Lease £k p.a.", 60, 45),
     ("Annual rent", "£60,000.00", "£45k"), ("Alquiler anual", 60_000, 45_000)],
    [("Handling (£/pallet)", 3.5, 4), ("Cost per pallet", "£3.50", "£4"),
     ("Handling (pence/pallet)", 350, 400)],
    [("Closure cost (£)", 25_000, None), ("Exit cost (£m)", 0.025, "-"),
     ("Coste de cierre", 25_000, 0)],
    [("Status", "Open", "Candidate"), ("Dock doors", 15, 11)],
]  # fmt: skip
STORES = [
    [("Store No", "01", "02"), ("customer_id", "01", "02")],
    [("Store name", "York", "Belper"), ("Nombre cliente", "York", "Belper")],
    [("Latitude", 53.96, 53.02), ("Store lat", 53.96, 53.02)],
    [("Longitude", -1.08, -1.48), ("Longitud", -1.08, -1.48)],
    [("Pallets/day", 5, 6), ("Daily demand (pallets)", 5, 6), ("Avg pallets per day", 5, 6)],
    [("Weight (kg)", 3400, 1100), ("weight_kg", 3400, 1100), ("Peso", "3400 kg", "1.1 t")],
    [("Opens", "06:00", "7:30"), ("Window start", "6 am", "7:30 AM"),
     ("Hora inicio", "6h00", "7h30"),
     ("Earliest (h)", 6, 7.5), ("From", datetime.time(6), datetime.time(7, 30))],
    [("Closes", "18:00", "10:00"), ("Deliver by", "6 pm", "10 am"), ("due_time_min", 1080, 600)],
    [("Unloading (min)", 30, 15), ("serviceTimeMinutes", 30, 15), ("Dwell", "30 min", "0.25 h")],
    [("Max vehicle", "Artic", "van"), ("Largest truck", None, "VAN"),
     ("Allowed vehicles", "all", "van")],
    [("Current DC", "W1", "W2"), ("Served by", "Leeds", "w2")],
]  # fmt: skip
TRUCKS = [
    [("Truck type", "van", "Artic"), ("Vehículo", "van", "Artic")],
    [("Pallets", 8, 26), ("Pallet capacity", 8, 26), ("Capacity (pallets)", 8, 26)],
    [("Payload (kg)", 2800, 24_000), ("Max weight (t)", 2.8, 24), ("Payload", "2.8t", "24000 kg")],
    [("Fixed (£/day)", 170, 310), ("Cost per day", "£170", "£310"),
     ("Lease (£/year)", 51_000, 93_000)],
    [("£/km", 0.42, 0.85), ("Running cost (pence per km)", 42, 85), ("Cost (£/100 km)", 42, 85)],
    [("Driver (£/h)", None, 30), ("£ per minute", 0, 0.5)],
    [("Available", 2, 4), ("No. of trucks", 2, 4), ("Cantidad", 2, 4)],
    [("Max shift (h)", 10, 9.5), ("Max hours", 10, 9.5), ("Jornada máxima", "10:00", "9:30")],
]  # fmt: skip


def rows_of(columns):
    return [list(row) for row in zip(*columns, strict=True)]


def usual(columns):
    return rows_of(ways[0] for ways in columns)


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


@st.composite
def kept(draw, ways):
    columns = [draw(st.sampled_from(own)) for own in ways]
    header, *rows = rows_of([columns[0], *draw(st.permutations(columns[1:]))])
    title = draw(st.sampled_from([[], [["Network review FY27"], []]]))
    total = [["Total", *[None] * (len(header) - 1)]]
    after = draw(st.sampled_from([[], total, [*total, [], ["Prepared by Finance"]], [["* est."]]]))
    return [*title, header, rows[0], *draw(st.sampled_from([[], [header]])), rows[1], *after]


def content(instance):
    names = [site.name for site in instance.sites]
    return instance.fingerprint, instance.customers, instance.vehicle_types, names


@given(kept(DEPOTS), kept(STORES), kept(TRUCKS), st.permutations(["Sheet1", "FY27", "Data"]))
def test_a_workbook_however_it_is_kept(tmp_path, depots, stores, trucks, names):
    sheets = dict(
        sorted(zip(names, (depots, stores, trucks), strict=True), key=lambda pair: pair[0])
    )
    found = read_instance(workbook(tmp_path / "network.xlsx", **sheets), **YEAR)
    assert content(found) == content(EXPECTED)


@given(kept(DEPOTS), kept(STORES), kept(TRUCKS), st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]))
def test_the_same_as_three_text_files(tmp_path, depots, stores, trucks, encoding):
    for name, rows in (("d", depots), ("s", stores), ("v", trucks)):
        (tmp_path / name).write_bytes(as_csv(rows).encode(encoding))
    files = {"depots": tmp_path / "d", "vehicles": tmp_path / "v", "encoding": encoding}
    assert content(read_instance(tmp_path / "s", **YEAR, **files)) == content(EXPECTED)


def test_the_same_as_frames():
    depots, stores, trucks = (
        pd.DataFrame(r[1:], columns=r[0]) for r in map(usual, (DEPOTS, STORES, TRUCKS))
    )
    found = instance_from_frames(depots, stores, vehicles=trucks, **YEAR)
    assert content(found) == content(EXPECTED)


@pytest.fixture
def read(tmp_path):
    """With some headings of the usual workbook replaced, or left out."""

    def changed(changes=(), **options):
        def sheet(ways):
            columns = (dict(changes).get(own[0][0], own[0]) for own in ways)
            return rows_of(filter(None, columns))

        sheets = {"Warehouses": sheet(DEPOTS), "Stores": sheet(STORES), "Trucks": sheet(TRUCKS)}
        return read_instance(workbook(tmp_path / "n.xlsx", **sheets), **YEAR | options)

    return changed


def test_solve_says_what_it_has_understood(read, cli):
    solve(read(), iterations=1)  # a run that has to compile also prints its progress
    flags = [word for key, value in YEAR.items() for word in (f"--{key}", value)]
    said = cli("solve", "n.xlsx", "--iterations", 1, *flags).err
    assert all(line.startswith("read") for line in said.splitlines())
    assert "2 depot(s), with 'WH code' as id" in said and "left out: 'Status'" in said
    assert "'Rent (£/year)' as opening_cost (£/year)" in said
    assert "'Weight (kg)' as demands:kg (kg)" in said and "times in min" in said
    brief = cli("convert", "n.xlsx", "n.json", *flags).err
    assert "left out: 'Status'" in brief and "'WH code' as id" not in brief


def test_a_heading_that_looks_like_a_rule_is_named_with_the_flag_that_uses_it(read):
    odd = {"Unloading (min)": ("Driver's time at door (min)", 30, 15)}
    with pytest.raises(InputError) as refusal:
        read(odd)
    assert """--column 'Driver'"'"'s time at door (min)=service_time'""" in str(refusal.value)
    assert content(read(odd, columns=["driver's time at door=service_time"])) == content(EXPECTED)
    found = read(odd, columns={"Stores!Driver's time at door (min)": "ignore"})
    assert not found.customers[0].service_time


def test_named_columns_of_costs_are_added_and_a_unit_can_be_given(read):
    changes = {"Status": ("Rates", 1000, None), "Unloading (min)": ("T", 0.5, 0.25)}
    columns = ["Rent=opening_cost", "Rates=opening_cost (£/month)", "T=service_time (h)"]
    found = read(changes, columns=columns, time_unit="min")
    assert [depot.opening_cost for depot in found.depots] == [72_000, 45_000]
    assert found.customers == EXPECTED.customers


@pytest.mark.parametrize(
    ("changes", "options", "words"),
    [
        ({}, {"columns": ["Rant=opening_cost"]}, "no table has the heading 'Rant'"),
        ({}, {"columns": ["Status=colour"]}, "the field 'colour' is none of"),
        ({}, {"columns": ["Status"]}, "not of the form HEADING=FIELD"),
        ({"Capacity (pallets/day)": ("Capacity (m3)", 1, 2)}, {}, "counts m3, but the demand"),
        ({"Capacity (pallets/day)": ("Capacity (pallets/week)", 1, 2)}, {},
         "is for a week, but the routes are not run once a week"),
        ({"Handling (£/pallet)": ("Handling (£/case)", 1, 2)}, {}, "counts cases, but the demand"),
        ({"£/km": ("€/km", 1, 2)}, {}, "give all costs in one currency"),
        ({"Rent (£/year)": ("Rent", "£60.000", "£45.000")}, {},
         "cell F2: opening_cost '60.000' is ambiguous"),
        ({"Weight (kg)": ("Weight (kg)", "3 pallets", 5)}, {},
         "cell F2: kg '3 pallets' is in pallets"),
        ({"Unloading (min)": ("Unloading", "5 min", "1 h")}, {"speed": "5 kg"}, "as in 50km/h"),
        ({"Max vehicle": ("Max vehicle", "18t", None)}, {}, "cell J2: '18t' is none of the"),
        ({"Capacity (pallets/day)": ("Capacity", 30, 40)}, {}, "could each be the demand"),
    ],
)  # fmt: skip
def test_what_cannot_be_told_is_refused(changes, options, words, read):
    with pytest.raises(InputError, match=words):
        read(changes, **options)


def test_the_depots_load_is_the_demand_and_the_other_limits_only_vehicles(read):
    by_weight = {
        "Capacity (pallets/day)": ("Capacity (t)", 4, 9),
        "Handling (£/pallet)": ("£/t", 2, 3),
    }
    found = read(by_weight)
    assert (found.customers[0].demand, found.customers[0].demands) == (3400, {"pallets": 5})
    assert (found.depots[0].capacity, found.depots[0].handling_cost) == (4000, 0.002)
    assert (found.vehicle_types[0].capacity, found.vehicle_types[0].capacities) == (
        2800,
        {"pallets": 8},
    )


def test_vehicles_may_measure_only_a_further_load(read):
    found, truth = read({"Pallets": None}), replace(EXPECTED, name="n")
    assert solve(found, iterations=50).cost == solve(truth, iterations=50).cost


def test_a_time_for_each_pallet_and_a_current_depot_that_is_gone(read, caplog):
    changes = {
        "Unloading (min)": ("Unloading (min/pallet)", 6, 2.5),
        "Current DC": ("Current DC", "W1", "Hull"),
    }
    found = read(changes, accept="current-depots")
    assert found == replace(EXPECTED, name="n") and "'Hull' is not one of the depots" in caplog.text


def test_flags_take_units_and_names(read):
    found = with_limits(
        read(),
        max_route_duration="7:30",
        speed="30 mph",
        max_route_length="100mi",
        close_depots=["derby"],
    )
    assert (found.limits.max_route_duration, found.limits.max_route_length) == (450, 160.9344)
    assert (found.limits.speed, found.depots[1].max_vehicles) == (0.804672, 0)


def test_one_vehicle_takes_the_place_of_the_sheet_of_types(read, caplog):
    found = read(
        {"Weight (kg)": None, "Max vehicle": None}, vehicle_capacity=9, cost_per_distance=1
    )
    assert found.vehicle.capacity == 9 and "'Trucks' is not used" in caplog.text


SITES = "id,lat,lon,demand\n{}a,4.6,-74.1,2.5\nb,4.7,-74.2,3\n{}"


@pytest.mark.parametrize("how", SAVED_AS)
@pytest.mark.parametrize(
    ("first", "last", "ids", "said"),
    [
        (",deg,deg,t\n", "", "ab", "gives the units"),
        ("", "TOTAL,,,5.5\n", "ab", "is a row of totals"),
        ("", ",,,5.5\n", "ab", "is a row of totals"),
        ("", "Total,9.3,-148.3,5.5\n", "ab", "is a row of totals"),
        ("", "North total,,,5.5\nc,4.8,-74.3,1\nSouth total,,,1\n", "abc", "as are the row(s)"),
        ("", "Total,4.8,-74.3,5.5\n", ["a", "b", "Total"], ""),
    ],
)
def test_rows_of_units_and_of_totals(first, last, ids, said, how, tmp_path, caplog):
    (tmp_path / "c.csv").write_bytes(SAVED_AS[how](SITES.format(first, last)))
    (tmp_path / "d.csv").write_text("id,lat,lon,Capacity (kg),opening_cost\nW,4.5,-74,9000,1\n")
    found = read_instance(tmp_path / "c.csv", depots=tmp_path / "d.csv")
    assert [customer.id for customer in found.customers] == list(ids) and said in caplog.text
    assert found.depots[0].capacity == (9 if first else 9000)


def test_a_shop_called_total_that_lacks_its_place_is_no_row_of_totals(tmp_path):
    (tmp_path / "c.csv").write_text(SITES.format("", "Total Leeds,,,4\n"))
    with pytest.raises(InputError, match="row 4, column 2: lat is empty"):
        read_instance(tmp_path / "c.csv")


def test_names_stay_the_ids_but_a_matrix_may_go_by_a_code(tmp_path):
    (tmp_path / "s.csv").write_text("type,Ref,name,demand\ndepot,R2,Mill,\ncustomer,R1,Inn,1\n")
    (tmp_path / "m.csv").write_text(",R1,R2\nR1,0,3\nR2,4,0\n")
    found = read_instance(tmp_path / "s.csv", matrix=tmp_path / "m.csv")
    assert [site.id for site in found.sites] == ["Mill", "Inn"] and found.matrix[0, 1] == 4


@pytest.mark.parametrize("how", ["plain", "excel", "decimal commas"])
def test_several_numbers_with_their_thousands_grouped_need_no_flag(how, tmp_path):
    text = "type,id,lat,lon,demand\ndepot,W,4.5,-74,\ncustomer,a,4.6,-74,1_250\n"
    saved = SAVED_AS[how](text + "customer,b,4.7,-74,12_000\n")
    grouped = rb"\1.\2" if b";" in saved else rb'"\1,\2"'
    (tmp_path / "t.csv").write_bytes(re.sub(rb"(\d+)_(\d+)", grouped, saved))
    assert [c.demand for c in read_instance(tmp_path / "t.csv").customers] == [1250, 12_000]


def test_a_rate_that_is_left_empty_is_the_instances(read):
    found = read({"£/km": ("£/km", "n/a", 0.85)}, cost_per_distance=2)
    assert (found.vehicle_types[0].cost_per_distance, found.cost_per_distance) == (None, 2)


def test_depots_without_places_that_carry_settings_are_no_vehicles(tmp_path):
    depots = [
        ["Name", "Capacity", "Opening cost", "Vehicle capacity", "Cost per distance"],
        ["W", 9, 1, 5, 2],
    ]
    sheets = {"A": depots, "B": [["Name", "Demand"], ["a", 1]], "matrix": [[0, 3], [4, 0]]}
    assert solve(workbook(tmp_path / "t.xlsx", **sheets), "dp").cost == 1 + 2 * 7


def test_a_payload_limits_the_weights_and_not_a_demand_with_no_unit(read):
    changes = {"Pallets": None, "Pallets/day": ("Demand", 5, 6), "Handling (£/pallet)": None}
    van = read(changes | {"Capacity (pallets/day)": None}).vehicle_types[0]
    assert van.capacities == {"kg": 2800} and van.capacity > 2800


def test_a_third_shop_called_total_is_not_the_sum_of_the_first_two(tmp_path):
    shops = [["id", "name", "demand"], [1, "Inn", 1], [2, "Bar", 1], [3, "Total", 2]]
    sheets = {"depots": [["id", "capacity"], ["W", 9]], "customers": shops}
    path = workbook(tmp_path / "t.xlsx", **sheets, matrix=[[5.5, 6, 7, 8]] * 4)
    assert len(read_instance(path).customers) == 3
