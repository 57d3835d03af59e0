"""Files that would be solved as another problem than they state, if anything were guessed."""

import json
import shutil

import pytest

from lrpbench.benchmark import scenarios, solve
from lrpbench.instances import InputError, read_instance
from support import SAMPLES

GUESSES, REPORTED = SAMPLES / "guesses", SAMPLES / "reported"
YEAR = {"matrix": "legs.csv", "periods": 300, "horizon": "1y"}
CASES = {case["kind"]: case for case in json.loads((REPORTED / "cases.json").read_text())}
# What each refusal suggests first is then right, where lrpbench has the rule.
ASKED = ["day-fractions", "hhmm-numbers", "dotted-clock"]
REFUSED = [*ASKED, "second-window", "graphhopper-error"]


@pytest.fixture(autouse=True)
def among_the_samples(monkeypatch):
    monkeypatch.chdir(GUESSES)


def same_problem(name, **options):
    found, clean = read_instance(name, **YEAR | options), read_instance("network.xlsx", **YEAR)
    return found.fingerprint == clean.fingerprint


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options", "cost"),
    [
        ("network.xlsx", {}, 1_127_796),
        ("capacity-year.xlsx", {}, 1_127_796),
        ("driver-day.xlsx", {}, 1_367_796),
        ("network.xlsx", {"matrix": "km.csv", "time_matrix": "minutes-zero.csv",
                          "max_route_duration": "6h", "mirror_matrix": True}, 1_153_149),
    ],
)  # fmt: skip
def test_periods_convert_to_the_stated_problem(name, options, cost):
    result = solve(read_instance(name, **YEAR | options), "exact")
    assert (result.status, round(result.cost)) == ("optimal", cost)


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("network.xlsx", {"periods": None}, "is for a year.*\n *--periods"),
        ("network.xlsx", {"horizon": None}, "is paid once.*\n *--horizon"),
        ("no-km-cost.xlsx", {}, "that of distance is not given"),
        ("rent-month.xlsx", {}, "a month cannot hold 300 daily runs"),
        ("bare-hours.xlsx", {}, "'Opens' and 'Closes': the unit of these times is not clear"),
        ("annual-demand.xlsx", {"matrix": None, "speed": "60km/h"}, "kg.*names no period"),
        ("network.xlsx", {"matrix": "km.csv", "time_matrix": "minutes-zero.csv"},
         "minutes-zero.csv: half the matrix is zero"),
    ],
)  # fmt: skip
def test_what_would_be_a_guess_stops(name, options, words):
    with pytest.raises(InputError, match=words):
        read_instance(name, **YEAR | options)


def test_the_answers_give_the_clean_problem():
    assert same_problem("bare-hours.xlsx", columns=["Opens=earliest (h)", "Closes=latest (h)"])


def test_a_years_demand_is_shared_among_its_runs():
    options = {"periods": 300, "speed": "60km/h", "columns": ["Weight=demands:kg (per run)"]}
    found = read_instance("annual-demand.xlsx", **options)
    first = found.customers[0]
    assert (first.demand, first.demands, found.depots[0].capacity) == (3, {"kg": 1245}, 70)


TRUCKS = {"vehicles": "trucks.csv", "periods": 250}


def test_a_weeks_cases_are_not_delivered_every_day():
    options = TRUCKS | {"depots": "dc.csv", "horizon": "5y"}
    options["columns"] = ["Visits/week=ignore", "Empties=ignore"]
    with pytest.raises(InputError, match="'Cases/week' is for a week, but the routes are not run"):
        read_instance("cust_week.csv", **options)
    assert read_instance("cust_week.csv", **options, accept="weeks").customers[0].demand == 52
    assert read_instance("cust_week.csv", **options | {"periods": 50}).customers[0].demand == 250


@pytest.mark.parametrize(("depots", "once"), [("dc.csv", 90_000), ("dc_bigexit.csv", 150_000)])
def test_a_one_off_cost_is_spread_and_the_move_pays_back(depots, once):
    with pytest.raises(InputError, match="--horizon"):
        scenarios("cust.csv", depots=depots, **TRUCKS)
    study = scenarios("cust.csv", depots=depots, horizon="5y", jobs=1, **TRUCKS)
    assert study.best.open_depots == ["New"] and study.best.parts["closing"] == once / 5
    travel = study.today.parts["travel"] - study.best.parts["travel"]
    assert study.payback() == pytest.approx(once / (100_000 - 50_000 + travel))


def test_a_depot_that_is_dearer_to_close_stands_idle(cli):
    files = GUESSES / "dc_bigexit.csv", GUESSES / "cust.csv", "--vehicles", GUESSES / "trucks.csv"
    flags = "--periods", 250, "--horizon", "1y", "--without", "Old", "--jobs", 1, "--json"
    today, best, _, without = json.loads(cli("scenarios", *files, *flags).out)["scenarios"]
    assert (without["open_depots"], without["parts"]["closing"]) == (["New"], 100_000)
    assert best["cost"] == today["cost"] and without["payback_years"] is None


def test_bikes_keep_their_speed_and_a_hub_its_lease_and_its_feeder():
    files = {"depots": "hubs.csv", "vehicles": "fleet.csv", "periods": 25}
    with pytest.raises(InputError, match=r"--column 'Feeder truck \(\$/day\)=\+opening_cost'"):
        read_instance("stops.csv", **files)
    columns = ["Feeder truck=+opening_cost", "Sort=handling_cost", "Inbound=handling_cost"]
    found = read_instance("stops.csv", **files, columns=columns)
    costs = [(depot.opening_cost, depot.handling_cost) for depot in found.depots]
    assert costs == [(3000 + 25 * 100, 0.35), (2500 + 25 * 140, 1.15)]
    assert found.limits.speed * 60 == pytest.approx(16.09344)
    assert found.vehicle_types[0].cost_per_distance == pytest.approx(0.05 / 1.609344)


def test_naming_the_feeder_as_the_rent_does_not_drop_the_lease():
    columns = ["Feeder truck=opening_cost", "Sort=ignore", "Inbound=ignore"]
    with pytest.raises(InputError, match=r"'Lease \(\$/month\)' holds money, but is not used"):
        read_instance("stops.csv", depots="hubs.csv", vehicles="fleet.csv", columns=columns)


@pytest.fixture
def solved(cli):
    shutil.copytree(REPORTED, ".", dirs_exist_ok=True)
    return lambda kind, *flags: cli("solve", *CASES[kind]["args"], *flags, "--json")


@pytest.mark.parametrize("kind", [kind for kind in CASES if kind not in REFUSED])
def test_a_reported_kind_of_file_has_its_twins_optimum(kind, solved):
    reply = solved(kind)
    assert "warning" not in reply.err
    assert json.loads(reply.out)["cost"] == pytest.approx(CASES[kind]["cost"], abs=0.006)


@pytest.mark.parametrize("kind", REFUSED)
def test_the_other_kinds_are_refused_by_their_cause(kind, solved, answers):
    reply = solved(kind)
    assert reply.status == 2 and all(w in reply.err for w in CASES[kind]["or_refusal_naming"])
    if kind in ASKED:
        ((first, *_),) = answers(reply.err).values()
        assert json.loads(solved(kind, *first).out)["cost"] == pytest.approx(
            CASES[kind]["cost"], abs=0.006
        )


def test_vrplib_with_a_name_after_the_coordinates(tmp_path):
    text = (REPORTED / "in28.vrp").read_text()
    named = text.replace("1 13 22", "1 13 22 BRUSSEL").replace(
        "2 48 34", "2 48 34 's-Gravenvoeren 2"
    )
    (tmp_path / "in28.vrp").write_text(named)
    found = read_instance(tmp_path / "in28.vrp")
    assert [site.name for site in found.sites[:3]] == ["BRUSSEL", "'s-Gravenvoeren 2", ""]
    assert found == read_instance(REPORTED / "in28.vrp")
