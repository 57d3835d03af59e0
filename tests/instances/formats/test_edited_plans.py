"""A plan as a solution, also after its stops have been edited."""

import csv
import io

import openpyxl
import pytest

from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    VehicleType,
    read_solution,
    write_instance,
    write_plan,
)
from support import SAMPLES, SAVED_AS

INSTANCE = Instance(
    "t",
    [Depot("W", 9, 1, 0, 0, name="West"), Depot("E", 9, 1, 9, 0, name="East")],
    [Customer(name, 1, k, 1.5, name=f"Shop {k}") for k, name in enumerate(["01", "=b", "c", "d"])],
    vehicle_types=[VehicleType("van", 3), VehicleType("lorry", 9)],
)
ROUTES = Route("W", ["01", "=b", "c"], "van"), Route("E", ["d"], "lorry")


def edited(path, edit):
    """`edit` gets the stops as dictionaries."""
    write_plan(INSTANCE, Solution(ROUTES), path)
    if path.suffix == ".csv":
        rows = list(csv.DictReader(io.StringIO(path.read_text("utf-8-sig"))))
        stops = edit([row for row in rows if row["record"] == "stop"])
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows([*(row for row in rows if row["record"] != "stop"), *stops])
    else:
        book = openpyxl.load_workbook(path)
        header, *rows = book["stops"].values
        book["stops"].delete_rows(2, len(rows))
        for stop in edit([dict(zip(header, row, strict=True)) for row in rows]):
            book["stops"].append([stop.get(key) for key in header])
        for cell in (cell for row in book["stops"].rows for cell in row if cell.data_type == "f"):
            cell.data_type = "s"
        book.save(path)
    routes = read_solution(path, INSTANCE).routes
    return " | ".join(sorted(f"{r.depot} {r.vehicle_type} {' '.join(r.customers)}" for r in routes))


@pytest.mark.parametrize("suffix", ["xlsx", "csv"])
@pytest.mark.parametrize(
    ("edit", "routes", "said"),
    [
        (lambda s: s, "E lorry d | W van 01 =b c", ""),
        (lambda s: s[::-1], "E lorry d | W van 01 =b c", "follows the numbers in 'stop'"),
        (lambda s: [s[0] | {"stop": 2.5}, *s[1:]], "E lorry d | W van =b 01 c", "follows the"),
        (lambda s: [s[0] | {"customer": 1}, *s[2:]], "E lorry d | W van 01 c", ""),
        (lambda s: [*s[:2], s[2] | {"route": 2}, s[3]], "E lorry d c | W van 01 =b",
         "takes the depot 'E' of route 2"),
        (lambda s: [*s[:2], s[2] | {"depot": "east"}, s[3]], "E lorry d | E van c | W van 01 =b",
         "the depot 'E' of its stops counts"),
        (lambda s: [s[0], {"route": 1, "customer_name": "shop 3"}, *s[1:3]], "W van 01 d =b c", ""),
    ],
    ids=["as written", "sorted", "renumbered", "retyped", "moved", "other depot", "inserted"],
)  # fmt: skip
def test_edits(edit, routes, said, suffix, tmp_path, caplog):
    assert edited(tmp_path / f"plan.{suffix}", edit) == routes
    assert said in caplog.text if said else not caplog.text


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_plan_that_a_spreadsheet_has_saved_again(how, tmp_path):
    write_plan(INSTANCE, Solution(ROUTES), path := tmp_path / "plan.csv")
    path.write_bytes(SAVED_AS[how](path.read_text("utf-8-sig")))
    assert read_solution(path, INSTANCE) == Solution(ROUTES)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"route": None}, "sheet 'stops', row 2: a stop needs its route and its customer"),
        ({"stop": "first"}, "sheet 'stops', row 2: stop must be a number"),
        ({"route": 7, "depot": None, "depot_name": None}, "route 7 has no depot"),
    ],
)
def test_a_broken_stop_is_named(change, words, tmp_path):
    with pytest.raises(InputError, match=words):
        edited(tmp_path / "plan.xlsx", lambda stops: [stops[0] | change, *stops[1:]])


def test_check_costs_an_edited_plan_anew_and_names_what_it_breaks(cli, tmp_path):
    write_instance(INSTANCE, "t.json")
    edited(tmp_path / "p.xlsx", lambda s: [*s[:2], s[2] | {"route": 2}, s[3]])
    assert cli("check", "t.json", "p.xlsx").out.startswith("OK")
    edited(tmp_path / "p.xlsx", lambda s: [*s[:3], s[3] | {"route": 1}])
    reply = cli("check", "t.json", "p.xlsx")
    assert reply.status == 1 and "overloaded" in reply.out


def test_the_plans_of_the_first_release_are_read():
    plans = [path for path in (SAMPLES / "format-1").glob("*plan*") if path.suffix != ".geojson"]
    assert plans and all(read_solution(path).routes for path in plans)
