"""Sizes, days and order histories in the checker and in every format, worked out by hand."""

import csv
import datetime
import math
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.instances import (
    Customer,
    Day,
    Depot,
    InputError,
    Instance,
    Route,
    Size,
    Solution,
    Vehicle,
    check,
    read_instance,
    read_solution,
    write_instance,
    write_plan,
    write_solution,
)
from lrpbench.instances.typical_days import typical_days
from support import ROOT, SAMPLES

SIZES = [Size("S", 20, 9000), Size("L", 90, 30000, 0.2)]
WEST = Depot("West", x=0, y=0, handling_cost=1, inbound_cost=0.5, closing_cost=100, sizes=SIZES)
YEAR = Instance(
    "year",
    [WEST, Depot("East", 50, 7000, 6, 8)],
    [Customer("a", 0, 3, 4), Customer("b", 0, 0, -1)],
    vehicle=Vehicle(30),
    days=[Day("Mon", 50, {"a": 14, "b": 9}, {"kg": {"a": 900}}), Day("Wed", 200, {"a": 4})],
)
SITES = (
    "type,id,x,y,capacity,opening_cost\ndepot,D,0,0,99,5\ncustomer,007,3,4,,\ncustomer,b,0,1,,\n"
)


def routes(a="West", b="West", wednesday="West"):
    return Solution(
        [Route(a, ["a"], day="Mon"), Route(b, ["b"], day="Mon"), Route(wednesday, ["a"], day="Wed")]
    )


def test_a_depot_has_the_cheapest_size_that_holds_every_day():
    verdict = check(YEAR, routes())
    assert verdict.sizes == {"West": "L"}  # Monday's 23 do not fit into 20
    handled = 50 * 23 + 200 * 4
    assert verdict.parts == {
        "opening": 30000,
        "vehicles": 0,
        "travel": 50 * 12 + 200 * 10,
        "handling": 0.2 * handled,
        "inbound": 0.5 * handled,
    }
    assert check(YEAR, routes(b="East")).sizes == {"West": "S"}


def test_handling_can_make_the_larger_size_the_cheaper():
    dear = replace(YEAR, depots=[replace(WEST, handling_cost=15), YEAR.depots[1]])
    assert check(dear, routes(b="East")).sizes == {"West": "L"}


def test_a_closing_cost_is_paid_if_no_size_is_open_and_is_at_most_the_cheapest_rent():
    assert check(YEAR, routes("East", "East", "East")).parts["closing"] == 100
    assert replace(WEST, closing_cost=1e6).closing_cost == 9000


def test_a_customer_keeps_its_depot_unless_sourcing_is_free():
    (fault,) = check(YEAR, routes(wednesday="East")).details
    assert (fault.rule, fault.place) == ("single_sourcing", "a")
    assert check(replace(YEAR, single_sourcing=False), routes(wednesday="East")).ok


@pytest.mark.parametrize(
    ("last", "words"),
    [
        (Route("West", ["a"]), "route 3 names no day"),
        (Route("West", ["a"], day="Sun"), "route 3 has unknown day 'Sun'"),
        (Route("West", ["a", "b"], day="Wed"), "on day 'Wed', route 3 visits unknown customer 'b'"),
        (Route("West", [], day="Wed"), "on day 'Wed', customer 'a' is missing"),
    ],
)
def test_a_fault_names_its_day(last, words):
    assert words in check(YEAR, Solution([*routes().routes[:2], last])).violations[0]


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: replace(YEAR, periods=5), "days stand in place of periods"),
        (lambda: replace(YEAR, days=[Day("x", 1, {"z": 1})]), "unknown customer 'z'"),
        (lambda: replace(YEAR, days=YEAR.days * 2), "'Mon' is repeated"),
        (lambda: Day("x", 1, {"a": 1}, {"kg": {"b": 1}}), "'b' is not in the day's demand"),
        (lambda: replace(WEST, capacity=5), "sizes stand in place of its capacity"),
        (lambda: replace(WEST, sizes=SIZES * 2), "'S' is repeated"),
        (lambda: Depot("D"), "needs its capacity, or sizes"),
    ],
)
def test_what_is_stated_twice_or_not_at_all_is_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
def test_round_trip_and_the_frozen_samples(suffix, tmp_path):
    free = replace(
        YEAR, single_sourcing=False, depots=[replace(WEST, current_size="S"), YEAR.depots[1]]
    )
    write_instance(free, tmp_path / f"x.{suffix}")
    again = read_instance(tmp_path / f"x.{suffix}")
    assert again == free != YEAR and again.depots[0].current_size == "S"
    assert read_instance(SAMPLES / "format-4" / f"year.{suffix}") == YEAR
    assert read_solution(SAMPLES / "format-4" / "year.solution.json") == routes()


@pytest.mark.parametrize("name", ["x.csv", "x.dat"])
def test_a_format_that_would_lose_the_days_is_refused(name, tmp_path):
    with pytest.raises(InputError, match=r"would lose.* days"):
        write_instance(YEAR, tmp_path / name)
    with pytest.raises(InputError, match="would lose the days"):
        write_solution(routes(), tmp_path / "x.sol", YEAR)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_names_days_and_sizes_and_is_read_back(suffix, tmp_path):
    write_plan(YEAR, routes(), tmp_path / "plan.csv")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    (depot,) = (row for row in rows if row["record"] == "depot")
    assert [depot[key] for key in ("size", "load", "routes", "total_cost")] == [
        "L",
        "23",
        "2",
        "33965",
    ]
    write_plan(YEAR, routes(), tmp_path / f"plan.{suffix}")
    assert read_solution(tmp_path / f"plan.{suffix}", YEAR) == routes()


def test_a_code_that_repeats_for_each_size_is_still_the_id():
    examples = ROOT / "docs" / "examples"
    read = read_instance(examples / "network.xlsx", options=examples / "year.toml")
    assert [(d.id, d.name, d.current_size) for d in read.depots[1:3]] == [
        ("WH2", "Derby", "large"),
        ("WH3", "Warrington", ""),
    ]


def test_a_depot_has_a_row_for_each_size(cli):
    Path("c.csv").write_text("id,x,y,demand\na,3,4,5\n")
    head = "Depot ID,x,y,Size,Status,Capacity,Opening cost,Handling cost,Closing cost,Inbound\n"
    Path("d.csv").write_text(
        f"{head}W,0,0,S,candidate,20,900,1,,0.5\nW,0,0,L,existing,90,3000,0.2,100,0.5\n"
    )
    (depot,) = read_instance("c.csv", depots="d.csv").depots
    assert depot.sizes == (Size("S", 20, 900, 1), Size("L", 90, 3000, 0.2))
    assert (depot.current_size, depot.closing_cost, depot.inbound_cost) == ("L", 100, 0.5)
    Path("d.csv").write_text(f"{head}W,0,0,S,,20,900,1,50,0.5\nW,0,0,L,,90,3000,0.2,100,0.5\n")
    with pytest.raises(InputError, match="row 3: the sizes of 'W' differ in their closing_cost"):
        read_instance("c.csv", depots="d.csv")


@pytest.fixture
def ordered(cli):
    def read(*lines, head="Date,Customer,Quantity", **options):
        Path("s.csv").write_text(SITES)
        Path("o.csv").write_text("\n".join([head, *lines]))
        return read_instance("s.csv", orders="o.csv", **options)

    return read


def test_lines_are_summed_and_like_dates_are_one_day(ordered):
    lines = "2026-03-02,7,0.1", "2026-3-2 14:00,007,0.2", "2026-03-03,b,5", "2026-03-04,7,0.3"
    days = ordered(*lines, periods=240).days
    assert days == (Day("2026-03-02", 160, {"007": 0.3}), Day("2026-03-03", 80, {"b": 5}))


def test_negative_lines_are_never_netted_in_silence(ordered):
    lines = "1.3.26,b,9", "1.3.26,b,-4", "1.3.26,7,-2"
    with pytest.raises(InputError, match=r"(?s)2 line\(s\) are negative.*corrections.*returns"):
        ordered(*lines)
    assert ordered(*lines, accept=["returns"]).days[0].demand == {"b": 9}
    assert ordered(*lines, accept=["corrections"]).days[0].demand == {"b": 5}


def test_further_loads_follow_the_vehicles_units(ordered):
    Path("v.csv").write_text("Truck type,Capacity (pallets),Payload (t)\nvan,9,1.5\n")
    head = "Lieferdatum;Kunden-Nr.;Menge (pallets);Gewicht (kg)"
    instance = ordered("1.3.26;b;2;1084,5", head=head, vehicles="v.csv")
    assert instance.days[0].loads_of("b") == {"kg": 1084.5}
    assert instance.vehicle_types[0].capacities == {"kg": 1500}


@pytest.mark.parametrize(("unit", "demand"), [("pallets", 2), ("kg", 900)])
def test_the_load_that_the_depots_measure_is_the_demand(unit, demand, ordered):
    lines, head = "1.3.26,b,900,2", "Date,Customer,Weight (kg),Pallets"
    with pytest.raises(InputError, match="could each be the demand"):
        ordered(lines, head=head)
    Path("s.csv").write_text(SITES.replace("capacity", f"capacity ({unit})"))
    assert read_instance("s.csv", orders="o.csv").days[0].demand == {"b": demand}


def test_a_workbooks_dates_are_read(ordered):
    book, when = openpyxl.Workbook(), datetime.datetime(2026, 3, 2)
    for row in (["Delivery date", "Store", "Qty"], [when, "b", 2], [when.replace(hour=9), "b", 3]):
        book.active.append(row)
    book.save("o.xlsx")
    Path("s.csv").write_text(SITES)
    assert read_instance("s.csv", orders="o.xlsx").days == (Day("2026-03-02", 1, {"b": 5}),)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["1.3.26,zz,1"], "o.csv: row 2: the customer 'zz' is not among the customers"),
        (["1.3.26,b,many"], "o.csv: row 2: demand must be a number"),
        (["1.3.26,b,1", "2026-03-01,b,1"], "row 3: the date '2026-03-01' is written otherwise"),
        ([",b,1"], "row 2: date is empty"),
    ],
)
def test_a_bad_line_is_named(ordered, lines, words):
    with pytest.raises(InputError, match=words):
        ordered(*lines)


@given(
    st.lists(st.dictionaries(st.sampled_from("abcd"), st.integers(0, 9), min_size=1), min_size=1),
    st.integers(1, 6),
)
def test_typical_days_are_real_dates_with_the_heaviest_and_all_periods(orders, count):
    dates = [Day(str(k), 2, own) for k, own in enumerate(orders)]
    days = typical_days(dates, count)
    assert len(days) <= count and math.fsum(day.periods for day in days) == 2 * len(dates)
    assert all(day.demand == dates[int(day.id)].demand for day in days)
    assert max(sum(day.demand.values()) for day in days) == max(sum(own.values()) for own in orders)


def test_each_pattern_of_the_week_gets_its_day():
    week = [{"a": 9 + k % 2, "b": 1} if k % 3 else {"c": 4 + k % 2} for k in range(30)]
    days = typical_days([Day(str(k), 1, own) for k, own in enumerate([*week, {"a": 99}])], 3)
    assert sorted((day.periods, "".join(day.demand)) for day in days) == [
        (1, "a"),
        (10, "c"),
        (20, "ab"),
    ]
