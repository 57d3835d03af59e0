"""A recommendation against each date of a history and against more demand, worked by hand."""

import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench import scenarios
from lrpbench.benchmark.reports.study.advice import advice
from lrpbench.benchmark.reports.study.wording import Wording
from lrpbench.benchmark.studies import running
from lrpbench.benchmark.studies.assigning import for_all_dates
from lrpbench.benchmark.studies.network import Network
from lrpbench.instances import Customer, Day, Depot, Instance, Size, Vehicle, write_instance
from support import in_this_process

# All lie on a line. West at 0 serves a and b, and East at 10 serves c and d.
LINE = Instance(
    "line",
    [Depot("West", 10, 1, 0, 0), Depot("East", 10, 1, 10, 0)],
    [Customer(name, 0, x, 0) for name, x in zip("abcd", (1, 4, 9, 8), strict=True)],
    vehicle=Vehicle(10),
)
HEAVIEST = {"a": 5, "b": 5, "c": 5}


@pytest.fixture(autouse=True)
def quickly(cli, monkeypatch):
    monkeypatch.setattr(running, "run_locally", in_this_process)


def studied(*others, instance=LINE, **options):
    """Only the heaviest date is a typical day, and each date is run once."""
    dates = enumerate([HEAVIEST, *others], 1)
    lines = [f"2026-03-0{k},{name},{load}" for k, own in dates for name, load in own.items()]
    Path("orders.csv").write_text("\n".join(["date,customer,quantity", *lines]))
    write_instance(instance, "line.json")
    study = scenarios("line.json", orders="orders.csv", days=1, periods=1 + len(others), **options)
    return study, dict(advice(Wording(study)))


def test_every_date_is_routed_and_a_customer_of_no_typical_day_gets_a_depot():
    study, said = studied({"a": 2, "d": 3}, {"a": 2, "d": 3})
    assert study.best.depot_of == {"a": "West", "b": "West", "c": "East", "d": "East"}
    assert [test.cost for test in study.stress.dates] == pytest.approx([10, 6, 6])
    assert (study.best.cost, study.cost_of_all_dates) == pytest.approx((2 + 3 * 10, 2 + 22))
    assert "holds on all 3 dates" in said["Every date"] and "25.0 % less" in said["Every date"]
    assert "proven that no network costs less on the 1 typical day" in said["Certainty"]
    assert "The peak, on 2026-03-01, needs 2 vehicles" in said["Fleet"]
    assert study.best.work == pytest.approx((30, 30, 45))


def test_a_new_customer_goes_where_there_is_room_and_not_where_it_is_nearest():
    study, _ = studied({"c": 6, "d": 6})
    assert study.best.depot_of["d"] == "West" and study.best.status == "optimal"


def test_where_a_lighter_date_overflows_a_customer_moves_and_the_proof_is_not_claimed():
    study, said = studied({"a": 6, "b": 6})
    assert study.best.depot_of["b"] == "East" and all(test.holds for test in study.stress.dates)
    assert (study.best.status, study.best.cost, study.best.result.bound) == ("feasible", 30, 22)
    assert (study.typical_best.status, study.typical_best.cost) == ("optimal", 22)
    assert "West overflows by 2 units on 2026-03-02" in said["Every date"]
    assert "costs 8.00 less than this" in said["Every date"] and "not proven" in said["Certainty"]


def test_other_depots_are_recommended_if_they_hold_for_less():
    roomy = replace(LINE, depots=[*LINE.depots, Depot("Barn", 12, 5, 0, 0)])
    study, _ = studied({"a": 6, "b": 6}, instance=roomy)
    found = [
        (own.open_depots, own.cost) for own in (study.typical_best, study.best, study.next_best)
    ]
    assert found == [(["West", "East"], 22), (["East", "Barn"], 26), (["West", "East"], 30)]


def test_where_no_assignment_holds_the_first_screen_says_where_it_overflows():
    sizes = [Size("S", 10, 1), Size("L", 13, 50)]
    sized = replace(LINE, depots=[Depot("West", x=0, y=0, sizes=sizes), LINE.depots[1]])
    study, said = studied({"a": 6, "b": 6}, {"b": 6, "c": 6}, {"a": 6, "c": 6}, instance=sized)
    assert [test.holds for test in study.stress.dates] == [True, False, True, True]
    assert said["Every date"].startswith(
        "This network does not hold on 1 of the 4 dates. West overflows by 2 units on 2026-03-02. "
        "Size L of West would hold that, for 49.00 more rent. The depots can serve all orders on "
        "2026-03-02 if some customers change depot."
    )


def test_a_date_that_no_vehicle_can_serve_is_named():
    study, said = studied({"a": 11})
    assert study.cost_of_all_dates is None
    assert "There is no plan from these depots on 2026-03-02" in said["Every date"]


def test_without_single_sourcing_nothing_overflows_while_the_depots_hold_all():
    study, _ = studied({"a": 6, "b": 6}, instance=replace(LINE, single_sourcing=False))
    assert [test.cost for test in study.stress.dates] == [10, 14] and not study.stress.avoided


def test_each_demand_factor_is_held_against_the_chosen_depots():
    loads = [
        replace(customer, demand=load)
        for customer, load in zip(LINE.customers, (4, 4, 2, 1), strict=True)
    ]
    study = scenarios(replace(LINE, customers=loads), demand_factors=[1.25, 1.5, 2])
    assert dict(advice(Wording(study)))["Other demand"] == (
        "With 25 % more demand this network still holds. "
        "With 50 % more demand this network does not hold. West overflows by 2 units. "
        "The depots can serve all orders if some customers change depot. "
        "With 100 % more demand this network does not hold. West overflows by 6 units. "
        "There is no plan from these depots: total demand 22 exceeds total depot capacity 20."
    )


def test_a_today_that_overflows_is_told_by_date_and_reassigned():
    homes = zip(LINE.customers, ["West"] * 3 + ["East"], strict=True)
    today = replace(LINE, customers=[replace(c, current_depot=home) for c, home in homes])
    study, said = studied({"d": 1}, instance=today)
    assert "West overflows by 5 units on 2026-03-01" in said["Today"]
    assert study.reassigned.cost == study.best.cost and study.saving() is None


def test_the_files_have_the_dates(cli):
    studied({"a": 6, "b": 6})
    reply = cli("scenarios", "line.json", "--orders", "orders.csv", "--days", 1, "--periods", 2,
                "--out", "s.xlsx", "--out", "s.html", "--out", "s.json")  # fmt: skip
    assert reply.status == 0 and "holds on all 2 dates" in reply.out
    record = json.loads(Path("s.json").read_text())
    assert [(own["holds"], own["cost"]) for own in record["dates"]] == [(True, 14)] * 2
    rows = list(openpyxl.load_workbook("s.xlsx")["Dates"].values)
    assert rows[2] == ("2026-03-02", "yes", 2, 12, 60, 60, 2, 14)


def test_ctrl_c_during_the_tests_keeps_the_scenarios(monkeypatch):
    def run(tasks, jobs):
        if not tasks[0].instance.days:
            raise KeyboardInterrupt
        yield from in_this_process(tasks, jobs)

    monkeypatch.setattr(running, "run_locally", run)
    study, said = studied({"a": 1})
    assert study.interrupted and study.best.cost == 22 and "Every date" not in said


@given(st.lists(st.lists(st.integers(1, 6), min_size=4, max_size=4), min_size=1, max_size=4))
def test_an_assignment_for_all_dates_is_found_exactly_if_there_is_one(loads):
    dates = [Day(str(k), 1, dict(zip("abcd", own, strict=True))) for k, own in enumerate(loads)]
    sizes = {depot.id: depot.options[0] for depot in LINE.depots}
    network = Network(replace(LINE, days=dates[:1]), sizes, {"a": "West", "b": "West"})
    sides = np.array(list(product((0, 1), repeat=4))).T
    possible = (np.maximum(loads @ sides, loads @ (1 - sides)) <= 10).all(axis=0).any()
    found = for_all_dates(network, dates)
    assert len(found.depot_of) == 4 and any(map(found.overflows, dates)) != possible
