"""Time windows and travel times in files."""

import datetime
import json
import math

import numpy as np
import openpyxl
import pandas as pd
import pytest

from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    check,
    instance_from_frames,
    load_instances,
    read_instance,
    read_solution,
    write_instance,
    write_solution,
)
from lrpbench.instances.values.distances import distances
from support import SAMPLES, SAVED_AS

HEAD = "type,id,x,y,demand,capacity,opening_cost"


def table(tmp_path, headings, depot, customer, **options):
    text = f"{HEAD},{headings}\ndepot,D,0,0,,9,1,{depot}\ncustomer,a,3,4,1,,,{customer}\n"
    (tmp_path / "sites.csv").write_text(text)
    return read_instance(tmp_path / "sites.csv", **{"speed": 1} | options)


def times_of(instance):
    (depot,), (customer,) = instance.depots, instance.customers
    ends = depot.latest, customer.earliest, customer.latest
    return *ends, customer.service_time, instance.time_unit, instance.clock_times


@pytest.mark.parametrize(
    ("headings", "depot", "customer", "options", "expected"),
    [
        ("earliest,latest", ",90", "10,20.5", {}, (90, 10, 20.5, 0, "", False)),
        ("Time window start,Time window end", ",", "06:00,7:30", {}, (None, 6, 7.5, 0, "h", True)),
        ("opens,closes,Service time (min)", ",6 pm,", "8am,9:15 AM,20", {},
         (1080, 480, 555, 20, "min", True)),
        ("Opening hours,service_time", "0:00-26:00,", "8:00 – 12:00,0:30", {},
         (26, 8, 12, 0.5, "h", True)),
        ("ready time (h),due time (min)", ",600", "1,90", {}, (10, 1, 1.5, 0, "h", False)),
        ("earliest,latest,service_time", ",,", "8:00,9:00,5", {"time_unit": "min"},
         (None, 480, 540, 5, "min", True)),
        ("latest (h),Service time (min)", ",", "2,30", {"time_unit": "hours"},
         (None, None, 2, 0.5, "h", False)),
        ("Service time (min)", "", "20", {}, (None, None, None, 20, "min", False)),
        ("Due date", "", "2026-05-01", {"columns": ["Due date=ignore"]},
         (None, None, None, 0, "", False)),
    ],
)  # fmt: skip
def test_windows_in_a_table(headings, depot, customer, options, expected, tmp_path):
    assert times_of(table(tmp_path, headings, depot, customer, **options)) == expected


@pytest.mark.parametrize("saved", SAVED_AS)
def test_however_the_table_is_saved(saved, tmp_path):
    text = f"{HEAD},earliest,latest\ndepot,D,0,0,,9,1,,\ncustomer,a,3.5,4,1,,,08:00,09:30\n"
    (tmp_path / "sites.csv").write_bytes(SAVED_AS[saved](text))
    assert times_of(read_instance(tmp_path / "sites.csv", speed=1))[1:3] == (8, 9.5)


@pytest.mark.parametrize(
    ("headings", "customer", "words"),
    [
        ("earliest,latest", "8,9:30", "row 3, column 8: earliest '8' is a bare number among clock"),
        ("earliest,latest", "9:00,2:00", "row 3: 09:00-02:00: latest is before earliest"),
        ("earliest,latest", "noon,", "row 3, column 8: earliest must be a number"),
        ("window,note", "8:00,", "a window must be of the form 08:00-12:00"),
        ("window,latest", "8:00-9:00,9:00", "gives the windows a second time"),
    ],
)
def test_a_bad_window_is_explained(headings, customer, words, tmp_path):
    with pytest.raises(InputError, match=words):
        table(tmp_path, headings, ",", customer)


def test_a_unit_that_would_be_assumed_and_a_speed_that_is_absurd_stop_together(tmp_path):
    with pytest.raises(InputError, match=r"(?s)'service_time': the unit.*drive at 1 km/h"):
        table(tmp_path, "latest,service_time", ",", "9:00,15", distance_unit="km")


def test_a_workbook_with_its_own_kind_of_times(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([*HEAD.split(","), "earliest", "latest"])
    book.active.append(["depot", "D", 0, 0, None, 9, 1, None, datetime.timedelta(hours=25)])
    book.active.append(["customer", "a", 3, 4, 1, None, None, datetime.time(8), 1.0])
    book.active["I3"].number_format = "h:mm"
    times = book.create_sheet("Times (min)")
    for row in (["", "D", "a"], ["D", 0, 30], ["a", 45, 0]):
        times.append(row)
    book.save(tmp_path / "b.xlsx")
    instance = read_instance(tmp_path / "b.xlsx")
    assert times_of(instance) == (1500, 480, 1440, 0, "min", True)
    assert instance.time_matrix.tolist() == [[0, 30], [45, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,Distance (km),Time (min)\nD,a,5,30\na,D,5,45\n",
        '{"distances": [[0, 5], [5, 0]], "durations": [[0, 1800], [2700, 0]]}',
        ",D,a\nD,0,0.5\na,0.75,0\n",
    ],
)
def test_a_file_of_times_comes_into_the_instances_unit(text, tmp_path):
    (path := tmp_path / "times").write_text(text)
    instance = table(tmp_path, "latest", "", "9:00", time_matrix=path, time_unit="h")
    assert instance.time_matrix.tolist() == [[0, 0.5], [0.75, 0]] and instance.matrix is None


def test_frames():
    depots = pd.DataFrame({"id": ["D"], "x": 0, "y": 0, "capacity": 9, "opening_cost": 1})
    shops = pd.DataFrame({"id": ["a"], "x": 3, "y": 4, "demand": 1, "latest": datetime.time(9)})
    instance = instance_from_frames(depots, shops, time_matrix=np.ones((2, 2)), time_unit="min")
    assert instance.customers[0].latest == 540 and instance.time_matrix[0, 1] == 1


FROZEN = Instance(
    "hours",
    [Depot("D", 9, 1, earliest=360, latest=1080)],
    [Customer("a", 1, None, None, 15, earliest=480, latest=725.5), Customer("b", 2)],
    "matrix",
    matrix=[[0, 12, 5], [14, 0, math.inf], [5, 6, 0]],
    time_matrix=[[0, 20, 9], [25, 0, None], [9, 7.5, 0]],
    time_unit="min",
    clock_times=True,
)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_version_3_opens_and_is_written_whole(suffix, tmp_path):
    write_instance(FROZEN, path := tmp_path / f"hours.{suffix}")
    for read in map(read_instance, (path, SAMPLES / "format-3" / path.name)):
        assert (read, read.time_unit, read.clock_times) == (FROZEN, "min", True)
        assert read.fingerprint == "32ce9aa42825d97df63daefb328255d7"
    for other in ("csv", "dat"):
        with pytest.raises(InputError, match="would lose"):
            write_instance(FROZEN, tmp_path / f"hours.{other}")


def test_another_unit_converts_every_time_of_a_file():
    hours = read_instance(SAMPLES / "format-3" / "hours.json", time_unit="h")
    assert (hours.depots[0].earliest, hours.depots[0].latest) == (6, 18)
    assert (hours.customers[0].service_time, hours.time_matrix[2, 1]) == (0.25, 0.125)


def test_json_takes_clock_times(tmp_path):
    record = json.loads((SAMPLES / "format-3" / "hours.json").read_text())
    record["customers"][0] |= {"earliest": "08:00", "latest": "12:05:30"}
    (tmp_path / "x.json").write_text(json.dumps(record))
    assert read_instance(tmp_path / "x.json") == FROZEN


SOLOMON = """R0

VEHICLE
NUMBER     CAPACITY
  2         200

CUSTOMER
CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME

    0   0   0    0    0  230   0
    1   1   2   10   16   20  10
    2   3   4    7   50   60  10
"""
MDVRPTW = """TYPE: MDVRPTW
EDGE_WEIGHT_TYPE: EUC_2D
DIMENSION: 4
VEHICLES: 3
CAPACITY: 9
VEHICLES_MAX_DURATION: 99
NODE_COORD_SECTION
1 0 0
2 9 0
3 1 2
4 9 3
DEMAND_SECTION
1 0
2 0
3 4
4 5
TIME_WINDOW_SECTION
1 0 99
2 0 99
3 10 20
4 30 40
VEHICLES_DEPOT_SECTION
1 1
2 1
3 2
DEPOT_SECTION
1
2
EOF
"""
CORDEAU = "6 2 2 1\n99 9\n1 1 2 3 4 1 1 1 10 20\n2 9 3 0 5 1 1 1 30 40\n3 0 0 0 0 0 0 0 99\n"


def written(tmp_path, text, name="file.txt"):
    (tmp_path / name).write_text(text)
    return tmp_path / name


def test_solomons_format(tmp_path):
    written(tmp_path, "notes", "notes.txt")
    written(tmp_path, SOLOMON)
    (real,), (cut,) = (load_instances(tmp_path, distance=r) for r in (None, "euclidean-trunc1"))
    assert real.customers[0] == Customer("1", 10, 1, 2, 10, earliest=16, latest=20)
    assert (real.depots[0].latest, real.limits.max_vehicles, real.vehicle.capacity) == (230, 2, 200)
    route = Solution([Route("D1", ["1", "2"])])
    assert check(real, route).cost == pytest.approx(5**0.5 + 8**0.5 + 5)
    assert check(cut, route).cost == pytest.approx(2.2 + 2.8 + 5)


def test_vrplib_with_depots_and_its_solutions(tmp_path, caplog):
    instance = read_instance(written(tmp_path, MDVRPTW))
    assert [depot.max_vehicles for depot in instance.depots] == [2, 1]
    assert (instance.distance, instance.limits.max_route_duration) == ("euclidean", 99)
    path = written(tmp_path, "Route #1: 2\nRoute #2:\nRoute #3: 3\nCost: 10472\n")
    solution = read_solution(path, instance)
    assert check(instance, solution).ok and "1000 times" in caplog.text
    write_solution(solution, tmp_path / "out.sol", instance)
    assert (tmp_path / "out.sol").read_text() == "Route #1: 2\nRoute #2:\nRoute #3: 3\n"
    wrong = read_solution(written(tmp_path, "Route #1: 2\nRoute #3: 3\nCost: 10480\n"), instance)
    assert not check(instance, wrong).ok


def test_cordeaus_type_6(tmp_path):
    instance = read_instance(written(tmp_path, CORDEAU))
    assert instance.customers[0] == Customer("1", 4, 1, 2, 3, earliest=10, latest=20)
    assert instance.depots[0].latest == 99
    result = "23.45\n1 1 7 4 0(0.0) 1(10.0) 0(15.2)\n1 2 19 5 0 (0.0) 2 (30.0) 0 (39.5)\n"
    assert check(instance, read_solution(written(tmp_path, result))).ok


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SOLOMON[:-8], "line 12: site 2 needs its demand, ready time"),
        (SOLOMON.replace("16   20", "26   20"), "line 11: latest is before earliest"),
        (MDVRPTW.replace("3 2\nDEPOT", "3 4\nDEPOT"), "the node of vehicle 3 is no depot"),
        (MDVRPTW.replace("4 30 40\n", ""), "TIME_WINDOW_SECTION ends before node 4"),
        (CORDEAU.replace(" 30 40", ""), "line 4: the line must end with"),
    ],
)
def test_a_broken_file_is_explained(text, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read_instance(written(tmp_path, text))


@pytest.mark.parametrize("rule", ["euclidean-trunc1", "euclidean-round1"])
def test_distances_at_one_decimal_are_the_checkers(rule):
    points = np.array([(0, 0), (0.3, 0.4), (0.15, 0.2), (0.7, 0), (1, 2), (1e8 + 0.1, 0.1)])
    matrix, depot = distances(points, rule), Depot("D", 9, 0, 0, 0)
    assert matrix[0, 1:4].tolist() == [0.5, 0.2 if "trunc" in rule else 0.3, 0.7]
    for k, point in enumerate(points):
        instance = Instance("x", [depot], [Customer("a", 1, *point)], rule)
        assert check(instance, Solution([Route("D", ["a"])])).cost == 2 * matrix[0, k]


@pytest.mark.parametrize("folder", ["mdvrptw", "homberger"])
def test_the_published_solutions_pass(folder, public):
    files = sorted((public.parent / "routing" / folder).glob("*.vrp"))
    for path in files:
        instance = read_instance(path)
        assert check(instance, read_solution(path.with_suffix(".sol"), instance)).ok
    assert files
