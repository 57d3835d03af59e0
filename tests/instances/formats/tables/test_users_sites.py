import csv
import json
import shutil
from pathlib import Path

import pytest

from lrpbench.benchmark import solve
from lrpbench.instances import InputError, read_instance, write_instance
from support import FILES, SAVED_AS

DEPOTS = "Warehouse,Latitude,Longitude,Capacity\nNorth,4.75,-74.08,30.5\nSouth,4.54,-74.11,30\n"
CLIENTS = "ClientID,Name,Type,Latitude,Longitude,Quantity,Warehouse\n"
CLIENTS += "1,Ana,bakery,4.63,-74.19,12.5,North\n"
TYPED = "type,id,lat,lon,demand\ndepot,W,4.75,-74.08,\n" + "".join(
    f"customer,{k},4.{k}1,-74.{k},1\n" for k in range(1, 7)
)


def read(tmp_path, text, depots=None, **options):
    (tmp_path / "t.csv").write_text(text)
    (tmp_path / "d.csv").write_text(depots or "")
    return read_instance(tmp_path / "t.csv", depots=depots and tmp_path / "d.csv", **options)


def test_two_files_numbered_from_one_are_one_instance(cli):
    depots, clients = FILES / "depots.csv", FILES / "clients.csv"
    forms = [depots, clients], [clients, depots], [clients, "--depots", depots]
    replies = [cli("solve", *form, "--method", "dp", "--json", "--out", "s.json") for form in forms]
    first, *others = (
        [r[key] for key in ("instance", "cost", "routes")]
        for r in map(json.loads, (r.out for r in replies))
    )
    assert others == [first] * 2 and first[0] == "clients"
    assert sorted(route["depot"] for route in first[2]) == ["1", "2"]
    assert sorted(stop for route in first[2] for stop in route["customers"]) == ["1", "2", "3"]
    assert cli("check", clients, "s.json", "--depots", depots).status == 0
    for target in ("t.csv", "t.xlsx", "t.json"):
        cli("convert", clients, target, "--depots", depots)
        assert read_instance(target) == read_instance(clients, depots=depots)
    assert "depot 1: " in cli("solve", depots, clients, "--method", "dp", "--out", "plan.csv").out
    rows = csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines())
    ones = {
        (r["record"], r["lat"]) for r in rows if r["lat"] and (r["customer"] or r["depot"]) == "1"
    }
    assert ones == {("depot", "4.75"), ("stop", "4.63")}


def test_a_file_of_one_kind_of_site_asks_for_the_other():
    with pytest.raises(InputError, match=r"clients\.csv: there is no depot; --depots"):
        read_instance(FILES / "clients.csv")


@pytest.mark.parametrize("how", SAVED_AS)
def test_headings_as_people_write_them(how, tmp_path, caplog):
    for name, text in (("d.csv", DEPOTS), ("c.csv", CLIENTS)):
        (tmp_path / name).write_bytes(SAVED_AS[how](text))
    instance = read_instance(tmp_path / "c.csv", depots=tmp_path / "d.csv")
    assert [(d.id, d.capacity) for d in instance.depots] == [("North", 30.5), ("South", 30)]
    assert [(c.id, c.name, c.demand, c.y) for c in instance.customers] == [("1", "Ana", 12.5, 4.63)]
    assert "left out: 'Type', 'Warehouse'" in caplog.text


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_names_and_the_unit_are_kept_but_are_no_part_of_the_problem(suffix, tmp_path):
    named = read(tmp_path, CLIENTS, DEPOTS, distance_unit="km")
    write_instance(named, tmp_path / f"out.{suffix}")
    again = read_instance(tmp_path / f"out.{suffix}")
    assert (again.customers[0].name, again.distance_unit) == ("Ana", "km")
    assert again.fingerprint == read(tmp_path, CLIENTS.replace("Ana", "Eva"), DEPOTS).fingerprint


def test_degrees_with_three_decimals_are_not_ambiguous(tmp_path):
    assert read(tmp_path, CLIENTS, "id;lat;lon\nW;4,755;-74,085").depots[0].y == 4.755


def test_in_one_table_the_names_stay_the_ids(tmp_path):
    text = "type,Site ID,name,x,y,demand,capacity,opening_cost\n"
    text += "depot,1,W,0,0,,5,1\ncustomer,2,a,1,1,1,,"
    assert [site.id for site in read(tmp_path, text).sites] == ["W", "a"]


def test_depots_without_capacity_or_cost_are_unlimited_and_free(cli):
    reply = cli("solve", FILES / "no-capacity.csv", "--method", "milp-tight")
    assert reply.status == 0 and "opening" not in reply.out and "warning" not in reply.err
    assert "has no limit and costs nothing to open" in reply.err


@pytest.mark.parametrize("heading", ["Capacty", "Truck capacity", "Openning cost"])
def test_a_slip_in_a_heading_makes_no_depot_unlimited_or_free(heading, tmp_path):
    with pytest.raises(InputError, match=f"d.csv: '{heading}' looks like a rule, but is not used"):
        read(tmp_path, CLIENTS, DEPOTS.replace("Capacity", heading))


def test_a_depot_that_must_be_open_is_paid_for():
    travel = 1 + 5**0.5 + 2
    assert solve(FILES / "must-open.csv", "dp").cost == pytest.approx(100 + 10 + travel)


def test_a_swapped_row_and_one_at_zero_are_named(cli):
    reply = cli("solve", FILES / "swapped-row.csv", "--method", "dp")
    first, second = reply.err.splitlines()[1:3]
    assert reply.status == 2 and "row 4: 'b'" in first and "swapped" in first
    assert "row 5: 'c' is at (0, 0)" in second


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TYPED, None),
        (TYPED.replace("4.75,", "5.3,"), None),
        (TYPED + "customer,7,40.4,-3.7,1\ncustomer,8,40.5,-3.6,1", None),
        (TYPED.replace("lat,lon", "x,y").replace("4.75,-74.08", "5,-73"), None),
        (TYPED.replace("4.31,", "43.1,"), "row 5: '3' is far from all other sites"),
        (TYPED.replace("lat,lon", "x,y").replace("4.31,", "431,"), "'3' is far from all"),
        (TYPED.replace("lat,lon", "lon,lat"), "near a pole; are latitude and longitude swapped?"),
    ],
)
def test_which_positions_are_suspect(text, words, tmp_path, caplog):
    read(tmp_path, text, accept="positions", distance="euclidean" if "x,y" in text else None)
    doubts = [line for line in caplog.messages if "no column" not in line]
    assert [words in line for line in doubts] == [True] * bool(words)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ((FILES / "road-graph.dat").read_text(), "a road-graph instance"),
        ("NAME: x\nTYPE: VRPB\nDIMENSION: 3\n", "does not solve"),
        ("1.5 2.5 7\n3 4 5\n", "begins no known format"),
        ("1\n2\n3\n", "begins no known format"),
        ((FILES / "matrix-osrm.json").read_text(), "a matrix, which --matrix takes"),
        ((FILES / "depots.csv").read_text(), "there is no customer"),
        ("\0\1\2" * 9, "binary data"),
    ],
    ids=lambda text: text[:12].strip("\0\1\2"),
)
@pytest.mark.slow
def test_what_is_no_instance_is_named_and_in_a_folder_skipped(content, words, cli):
    Path("set").mkdir()
    Path("set/other.dat").write_text(content)
    shutil.copy(FILES / "mine.csv", "set")
    alone, among = cli("solve", "set/other.dat"), cli("bench", "set", "--methods", "dp")
    assert (alone.status, among.status) == (2, 0) and words in alone.err
    assert words in among.err and "is skipped" in among.err
