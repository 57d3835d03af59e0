"""Scenarios against the audit's own truth, and the study that is made of them."""

import json
import math
import re
import shutil
import subprocess
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings

from audit import listing
from browser import NAME, PHONE, opened
from lrpbench import scenarios, write_study
from lrpbench.benchmark.reports.study.advice import advice
from lrpbench.benchmark.reports.study.wording import Wording
from lrpbench.benchmark.studies import running
from lrpbench.benchmark.studies.defining import REASSIGNED
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Limits,
    Result,
    Route,
    Solution,
    Vehicle,
    VehicleType,
    check,
    read_solution,
    write_instance,
)
from support import SAMPLES, in_this_process, instances

PLACES = [(1, 1), (2, 5), (4, 2), (8, 1), (9, 5), (7, 8), (3, 8)]
NETWORK = Instance(
    "valley",
    [
        Depot("A", 20, 900, 0, 0, name="Mill", closing_cost=200, handling_cost=1.5),
        Depot("B", 20, 700, 9, 0, name=NAME, closing_cost=200, handling_cost=2),
        Depot("C", 22, 600, 5, 6, name="=1+1", handling_cost=0.5),
    ],
    [
        Customer(f"s{k}", 2 + k % 4, x, y, 1, latest=9 + 3 * k, demands={"kg": 100 * k},
                 current_depot="AB"[x > 5])
        for k, (x, y) in enumerate(PLACES)
    ],
    vehicle_types=[
        VehicleType("van", 8, 10, 1, capacities={"kg": 800}),
        VehicleType("lorry", 15, 18, 1.3, max_vehicles=1),
    ],
    periods=20,
    distance_unit="km",
)  # fmt: skip


def truth(customer=lambda c: {}, depot=lambda d: {}, **limits):
    customers = [replace(c, **customer(c)) for c in NETWORK.customers]
    depots = [replace(d, **depot(d)) for d in NETWORK.depots]
    instance = replace(NETWORK, customers=customers, depots=depots, limits=Limits(**limits))
    return listing.optimum(instance)[0]


def subsets(ids):
    return [own for count in range(len(ids)) for own in combinations(ids, count + 1)]


def cost_of_only(instance, ids):
    depots = [d if d.id in ids else replace(d, max_vehicles=0) for d in instance.depots]
    return listing.optimum(replace(instance, depots=depots, limits=Limits(min_depots=len(ids))))[0]


def more(factor):
    return lambda c: {"demand": c.demand * factor, "demands": {"kg": c.demands["kg"] * factor}}


@pytest.fixture(scope="module")
def study():
    asked = {"depot_counts": range(1, 5), "without_each": True, "demand_factors": [1.25, 9]}
    return scenarios(NETWORK, file=SAMPLES / "format-3" / "scenarios.toml", jobs=1, **asked)


def test_each_scenario_costs_what_the_listing_of_all_routes_gives(study):
    expected = {"today": truth(lambda c: {"depots": [c.current_depot]})}
    expected[REASSIGNED] = truth(
        depot=lambda d: {"max_vehicles": 0} if d.id == "C" else {"must_open": True}
    )
    costs = sorted(filter(None, (cost_of_only(NETWORK, depots) for depots in subsets("ABC"))))
    expected |= {"best": truth(), "next best": costs[1]}
    expected |= {f"{k} depots": truth(min_depots=k, max_depots=k) for k in range(1, 5)}
    for lost in "ABC":
        closed = {d.id: {"max_vehicles": 0} if d.id == lost else {} for d in NETWORK.depots}
        expected[f"without {lost}"] = truth(depot=lambda d, closed=closed: closed[d.id])
    expected |= {"demand x1.25": truth(more(1.25)), "demand x9": None}
    expected["keep the mill"] = truth(depot=lambda d: {"must_open": d.id == "A"}, max_depots=2)
    expected["peak, with short routes"] = truth(more(1.1), max_route_length=19)
    assert {own.name: own.cost for own in study.scenarios} == pytest.approx(expected)
    assert list(expected) == [own.name for own in study.scenarios]
    statuses = [own.status for own in study.scenarios]
    assert statuses[:-1] == ["optimal" if own else "infeasible" for own in expected.values()][:-1]
    assert statuses[-1] == "feasible" and "so few cannot hold" in study["1 depots"].result.message
    assert (
        study.saving() == pytest.approx(expected["today"] - expected["best"]) and study.saving() > 0
    )
    for own in (own for own in study.scenarios if own.cost):
        assert check(own.instance, own.result.solution).ok
        assert math.fsum(own.parts.values()) == pytest.approx(own.cost)


@pytest.fixture(scope="module")
def page_file(study, tmp_path_factory):
    write_study(study, path := tmp_path_factory.mktemp("study") / "s.html")
    return path


@pytest.mark.slow
def test_the_page_needs_no_network_and_speaks_to_a_manager(study, page_file):
    with opened(page_file) as page:
        assert f"save {study.saving():,.2f}" in page.inner_text("h1")
        rows = page.locator("table").first.locator("tbody tr").all_inner_texts()
        assert len(rows) == len(study.scenarios) and "limit on open depots is 1, but" in rows[4]
        assert "\tproven\t" in rows[2] and "not proven" in rows[-1]
        captions = " ".join(page.locator("figcaption").all_inner_texts())
        assert all(own.name in captions for own in study.scenarios if own.cost)
        assert NAME in page.inner_text("header")
        assert all(page.locator("img").evaluate_all("all => all.map(one => one.naturalWidth)"))
        text = page.inner_text("body")
        assert "Mill must be open. The limit on open depots is 2." in text
        assert not re.search(r"m(ax|in)_|\d{4}\.\d\d", text)
        *parts, total = page.locator("#depots + div td:last-child").all_inner_texts()
        assert total == f"{study.best.cost:,.2f}"
        assert sum(float(part.replace(",", "")) for part in parts) == pytest.approx(
            study.best.cost, abs=0.02
        )


@pytest.mark.slow
def test_on_a_phone_each_name_is_beside_its_cost_and_charts_can_be_read(page_file):
    with opened(page_file, **PHONE) as page:
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        for cell in page.locator("table").first.locator("[data-heading=Total]").all():
            assert cell.bounding_box()["x"] + cell.bounding_box()["width"] <= 390
        scales = page.locator("img").evaluate_all(
            "all => all.map(one => one.width / one.naturalWidth)"
        )
        assert len(scales) == 2 and min(scales) * 9.5 * 4 / 3 > 11  # pixels, of its text


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="it needs poppler")
def test_on_paper_it_keeps_its_colours_its_columns_and_the_moves(study, page_file):
    with opened(page_file) as page:
        page.pdf(path=(printed := page_file.with_suffix(".pdf")), format="A4")
        page.set_viewport_size({"width": 703, "height": 1000})  # A4, less the margins
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") == 703
        kept = page.locator(".legend i").first.evaluate(
            "one => getComputedStyle(one).printColorAdjust"
        )
    text = subprocess.check_output(["pdftotext", "-layout", printed, "-"], text=True)
    assert kept == "exact" and all(
        re.search(rf"(?m)^ *{c} ", text) for c in study.best.moved_customers
    )


@settings(max_examples=12)
@given(instances(4, fewest_customers=2))
def test_the_next_best_is_the_second_of_all_sets_of_depots(instance):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(running, "run_locally", in_this_process)
        study = scenarios(instance)
    ids = [depot.id for depot in instance.depots]
    costs = {own: cost_of_only(instance, own) for own in subsets(ids)}
    others = [
        c for own, c in costs.items() if c is not None and list(own) != study.best.open_depots
    ]
    if study.best.cost is not None and len(ids) > 1:
        assert study.next_best.status == ("optimal" if others else "infeasible")
        assert study.next_best.cost == (pytest.approx(min(others)) if others else None)


def test_the_workbook_has_numbers_keeps_text_and_is_a_plan(study, tmp_path):
    few = replace(study, scenarios=study.scenarios[:5])
    write_study(few, tmp_path / "s.xlsx")
    book = openpyxl.load_workbook(tmp_path / "s.xlsx")
    best = next(row for row in book["Summary"].values if row[0] == "best")
    assert best[1:4] == pytest.approx(("proven", study.best.cost, study.saving()))
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)
    moved = [row[1] for row in book["Customers that move"].values if row[0] == "best"]
    assert moved == study.best.moved_customers != [] and book["Number of depots"]._charts
    headings = set(next(book["routes"].values))
    assert {"total_cost (over all periods)", "distance_km (per run)"} <= headings
    assert check(NETWORK, read_solution(tmp_path / "s.xlsx", NETWORK)).cost == study.best.cost


def test_the_command(cli):
    write_instance(NETWORK, "n.json")
    words = "scenarios", "n.json", "--iterations", 100, "--jobs", 1
    reply = cli(*words, "--without", "mill", "--depot-counts", "2,3", "--json", "--out", "s.json")
    printed = json.loads(reply.out)
    names = [own["name"] for own in printed["scenarios"]]
    assert reply.status == 0 and names[:4] == ["today", REASSIGNED, "best", "next best"]
    assert names[4:] == ["2 depots", "3 depots", "without A"]
    assert printed == json.loads(Path("s.json").read_text())
    frozen = json.loads((SAMPLES / "format-3" / "study.json").read_text())
    assert frozen["scenarios"][0].keys() <= printed["scenarios"][0].keys()
    impossible = cli(*words, "--max-depots", 1)
    assert impossible.status == 1 and "best: It is impossible: max_depots is 1" in impossible.out


@pytest.mark.parametrize(
    ("flags", "toml", "words"),
    [
        (["--depot-counts", "6-2"], "", "--depot-counts must be like 2-6"),
        (["--depot-counts", "0"], "", "a number of depots must be a whole number from 1"),
        (["--without", "Z"], "", "no depot 'Z'; its depots are 'A' (Mill)"),
        (["--demand-factor", "0"], "", "a demand factor must be above 0"),
        (["--method", "dp"], "", "dp does not support allowed depots and further loads"),
        (["--out", "s.pdf"], "", "must end in one of .html"),
        ([], "[[scenarios]]\nname = 'x'\nclos = 'A'", "s.toml: scenario 'x': unknown key 'clos'"),
        ([], "[[scenarios]]\nclose = 'A'", "scenario 1: 'name' is missing"),
        ([], "[best]\nclose = 'A'", "two scenarios called 'best'"),
        ([], "close = 'A'", "'close' stands outside a scenario"),
        ([], "[scenarios.x]\ntime-limit = -1", "scenario 'x': exact: the time limit must not be"),
    ],
)
def test_bad_input_is_refused_before_any_search(flags, toml, words, cli, monkeypatch):
    monkeypatch.setattr(running, "run_locally", pytest.fail)
    write_instance(NETWORK, "n.json")
    Path("s.toml").write_text(toml)
    reply = cli("scenarios", "n.json", *flags, *["--file", "s.toml"] * bool(toml))
    assert reply.status == 2 and words in reply.err


TWO = Instance("two", [Depot("A", 9, 5, 0, 0), Depot("B", 9, 1, 1, 0)], [Customer("c", 1, 1, 1)])


def answering(monkeypatch, answer):
    """`answer` gives a task's status and depot."""

    def run(tasks, jobs):
        for task in tasks:
            status, depot = answer(task)
            routes = [Route(depot, ["c"])]
            found = Solution(routes, check(task.instance, Solution(routes)).cost)
            yield task, (Result("two", "x", status, found, found.cost * (status == "optimal")), "")

    monkeypatch.setattr(running, "run_locally", run)


def test_best_takes_what_another_scenario_finds_and_the_loss_of_that_is_then_searched(monkeypatch):
    searched = []

    def answer(task):
        searched.append([depot.max_vehicles for depot in task.instance.depots])
        return "feasible", "B" if searched[-1][0] == 0 else "A"

    answering(monkeypatch, answer)
    found = scenarios(TWO, without_each=True)
    assert searched[:3] == [[None, None], [0, None], [None, 0]]
    assert (found.best.cost, found.best.result.message) == (3, "found in another scenario")


def test_a_proof_that_another_scenario_refutes_is_an_error(monkeypatch):
    answering(monkeypatch, lambda t: ("optimal", "B" if t.instance.limits.max_depots else "A"))
    best = scenarios(TWO, depot_counts=[1]).best
    assert best.status == "error" and "refuted by a solution that costs 3" in best.result.message


def test_ctrl_c_keeps_the_scenarios_that_have_ended(monkeypatch):
    def answer(task):
        if task.instance.limits.max_depots:
            raise KeyboardInterrupt
        return "feasible", "B"

    answering(monkeypatch, answer)
    found = scenarios(TWO, depot_counts=[1, 2])
    assert found.interrupted and [own.cost for own in found.scenarios] == [3, 3, None]


def test_an_instance_that_is_already_read_takes_no_file():
    with pytest.raises(InputError, match="matrix is for reading a file"):
        scenarios(TWO, matrix="roads.csv")


# Apart, each shop needs a van. With a reload, one van from the dearer depot serves both in time.
SHIFTS = Instance(
    "shifts",
    [Depot("Far", 9, 0, 60, 0), Depot("Near", 9, 200, 0, 0), Depot("Old", 9, 500, 0, 0)],
    [Customer(name, 4, 0, y, current_depot="Old") for name, y in (("a", 11), ("b", -11))],
    vehicle_types=[VehicleType("van", 4, 1000, max_route_duration=130)],
    time_unit="min",
)


def test_where_two_routes_fit_one_shift_the_first_screen_has_both_savings(cli):
    study = scenarios(SHIFTS, jobs=1)
    assert [own.cost for own in study.scenarios if own is not study.next_best] == [
        2544,
        2244,
        1544,
        1244,
    ]
    write_instance(replace(SHIFTS, cost_per_distance=0.5), "in.json")
    reply = cli("scenarios", "in.json", "--jobs", 1, "--out", "s.html", "--out", "s.xlsx")
    assert reply.status == 0, reply.err
    header = Path("s.html").read_text("utf-8").partition("</header>")[0]
    sheet = str(list(openpyxl.load_workbook("s.xlsx").worksheets[0].values))
    for first_screen in (reply.out, header, sheet):
        assert "30 min for a reload" in first_screen
        assert (
            "saving is 300.00 and not 400.00. The best depots are then Near, and not Far"
            in first_screen
        )


@pytest.mark.parametrize("said", [{"max_trips": 1}, {"max_trips": 2}, {"reload_time": 90}])
def test_no_trips_are_added_if_the_user_has_spoken_or_none_fit(said):
    assert scenarios(SHIFTS, jobs=1, **said).best_with_trips is None


def test_trips_are_added_to_a_plain_vehicle_and_under_a_method_that_lacks_them():
    plain = replace(SHIFTS, vehicle_types=[], vehicle=Vehicle(4, 1000), limits=Limits(None, 130))
    study = scenarios(plain, jobs=1, method="branch-price", iterations=50)
    assert (study.best.cost, study.best_with_trips.cost) == (2244, 1244)


@pytest.mark.parametrize(("detours", "verdict"), [((0, 0, 0), "more than"), ((0, 1, 0), "within")])
def test_the_lead_is_held_against_the_spread_of_repeated_searches(detours, verdict, monkeypatch):
    """A detour costs 2 × 5 more, and the dearer depot 1."""
    depots = [Depot("A", 9, 1, 0, 0), Depot("B", 9, 2, 0, 0)]
    twins = Instance("twins", depots, [Customer(c, 1, 3, 4) for c in "ab"], vehicle=Vehicle(9))

    def run(tasks, jobs):
        for task in tasks:
            first, last = (d.id for d in task.instance.depots if d.max_vehicles != 0), "B"
            first = next(first)
            routes = [Route(first, ["a", "b"])]
            if task.instance.limits.min_depots == 2 or (0, *detours)[task.seed]:
                routes = [Route(first, ["a"]), Route(last if task.seed == 0 else first, ["b"])]
            found = Solution(routes, check(task.instance, Solution(routes)).cost)
            yield task, (Result("twins", "x", "feasible", found), "")

    monkeypatch.setattr(running, "run_locally", run)
    study = scenarios(twins)
    assert (study.lead, study.noise) == (1, 10 * max(detours))
    assert f"is {verdict} the search's own noise" in dict(advice(Wording(study)))["Runner-up"]
