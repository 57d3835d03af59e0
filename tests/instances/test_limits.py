"""Limits: their validation, the checker, the plain reasons for infeasibility, and their files."""

import csv
import json
import math
import pickle
from dataclasses import replace

import pytest

from lrpbench.benchmark import solve
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Limits,
    Route,
    Solution,
    Vehicle,
    check,
    generate,
    read_instance,
    with_limits,
    write_instance,
    write_plan,
)
from support import SAMPLES

# West → a → b → West is 3 + 4 + 5 long, and East → c → East is 4.
FREE = Instance(
    "limits",
    [Depot("West", 9, 20, 0, 0), Depot("East", 9, 25, 10, 0), Depot("Far", 9, 7, 90, 0)],
    [Customer("a", 4, 0, 3), Customer("b", 4, 4, 3), Customer("c", 3, 10, 2)],
    vehicle=Vehicle(8, 5),
    cost_per_distance=2,
)
PLAN = Solution([Route("West", ["a", "b"]), Route("East", ["c"])])
ALL = replace(
    FREE,
    depots=[
        replace(FREE.depots[0], max_vehicles=1),
        FREE.depots[1],
        replace(FREE.depots[2], max_vehicles=0, must_open=True),
    ],
    customers=[
        replace(c, service_time=t) for c, t in zip(FREE.customers, (0.25, 0.5, 0), strict=True)
    ],
    limits=Limits(12, 3.75, 4, 2, 3, 3),
)


def test_limits_that_are_met_exactly_are_met_and_a_forced_depot_is_paid():
    verdict = check(ALL, PLAN)
    assert verdict.ok and (verdict.opening_cost, verdict.cost) == (52, 52 + 10 + 2 * 16)


@pytest.mark.parametrize(
    ("limits", "violation"),
    [
        (
            {"max_route_length": 11.5},
            "route 1 has length 12, which exceeds max_route_length 11.5 by 0.5",
        ),
        (
            {"max_route_duration": 7, "speed": 2, "service_time": 1},
            "route 1 has duration 8, which exceeds max_route_duration 7 by 1",
        ),
        ({"max_vehicles": 1}, "there are 2 routes, which exceeds max_vehicles 1 by 1"),
        (
            {"close_depots": ["East"]},
            "depot 'East' runs 1 route(s), which exceeds its max_vehicles 0 by 1",
        ),
        (
            {"max_depots": 2, "open_depots": ["Far"]},
            "3 depots are open, which exceeds max_depots 2 by 1",
        ),
        ({"min_depots": 3}, "2 depot(s) are open, which is 1 short of min_depots 3"),
    ],
)
def test_check_names_the_route_the_limit_and_the_excess(limits, violation):
    assert check(with_limits(FREE, **limits), PLAN).violations == (violation,)


@pytest.mark.parametrize("method", ["dp", "branch-cut", "branch-price", "milp", "aco-ils"])
def test_the_tolerance_forgives_rounding_and_no_more(method):
    line = Instance(
        "x",
        [Depot("D", 9, 0)],
        [Customer("a", 1), Customer("b", 1)],
        "matrix",
        matrix=[[0, 0.1, 9], [9, 0, 0.1], [0.1, 9, 0]],
    )
    assert solve(
        with_limits(line, max_route_length=0.3), method, iterations=5
    ).cost == pytest.approx(0.3)
    assert solve(with_limits(line, max_route_length=0.3 - 1e-8), method).status == "infeasible"


@pytest.mark.parametrize(
    ("limits", "reason"),
    [
        (
            {"max_route_length": 9},
            "customer 'b' is out of reach: a route to it has a length of at least 10,",
        ),
        (
            {"max_route_duration": 6, "speed": 2, "service_time": 2},
            "a duration of at least 7, but max_route_duration is 6",
        ),
        (
            {"max_vehicles": 1},
            "max_vehicles allows 1 route(s), which cannot carry the total demand 11",
        ),
        ({"close_depots": ["East", "Far"]}, "within their max_vehicles, the depots cannot deliver"),
        ({"close_depots": ["West", "East", "Far"]}, "no depot has a vehicle"),
        (
            {"max_depots": 1, "open_depots": ["East", "Far"]},
            "2 depots must be open, but max_depots is 1",
        ),
        ({"max_depots": 1}, "max_depots is 1, but so few cannot hold the total demand 11"),
        ({"min_depots": 3, "max_vehicles": 2}, "min_depots is 3, but only 2 depot(s) can be open"),
    ],
)
def test_a_simple_count_says_why_there_is_no_solution(limits, reason):
    result = solve(with_limits(FREE, **limits))
    assert result.status == "infeasible" and reason in result.message


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"max_route_length": -1}, "max_route_length must not be negative"),
        ({"max_route_duration": math.nan}, "must be finite"),
        ({"speed": 0}, "speed must be above 0"),
        ({"service_time": -2}, "service_time must not be negative"),
        ({"max_vehicles": 2.5}, "max_vehicles must be a whole number"),
        ({"max_vehicles": 0}, "max_vehicles must be a whole number from 1"),
        ({"min_depots": 3, "max_depots": 2}, "min_depots 3 is above max_depots 2"),
        ({"open_depots": ["Wes"]}, "no depot 'Wes'; its depots are 'West', 'East', 'Far'"),
        ({"open_depots": ["Far"], "close_depots": ["Far"]}, "both opened and closed"),
    ],
)
def test_bad_limits_are_input_errors(limits, message):
    with pytest.raises(InputError, match=message):
        with_limits(FREE, **limits)


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_every_limit_is_written_and_read_as_the_frozen_samples_have_it(suffix, tmp_path):
    write_instance(ALL, tmp_path / f"x.{suffix}")
    assert read_instance(tmp_path / f"x.{suffix}") == ALL == pickle.loads(pickle.dumps(ALL))
    assert read_instance(SAMPLES / "format-2" / f"limits.{suffix}") == ALL


def test_fingerprints_tell_each_limit_apart_and_never_change(tmp_path):
    single = [{name: 3} for name in ALL.limits.given()]
    single += [{"service_time": 3}, {"open_depots": ["Far"]}, {"close_depots": ["Far"]}, {}]
    assert len({with_limits(FREE, **limits).fingerprint for limits in single}) == len(single)
    assert ALL.fingerprint == "488f256cde84fa29fb711217e5443ed7"
    write_instance(with_limits(FREE, speed=1, service_time=0), tmp_path / "x.json")
    assert "limits" not in json.loads((tmp_path / "x.json").read_text())
    assert read_instance(tmp_path / "x.json") == FREE


def test_a_format_without_limits_is_refused(tmp_path):
    with pytest.raises(InputError, match="would lose the max_depots"):
        write_instance(generate(2, 3, vehicle=Vehicle(2000), max_depots=1), tmp_path / "x.dat")


TABLE = "type,id,x,y,demand,capacity,opening_cost,{}\ndepot,D,0,0,,9,1,{}\ncustomer,a,1,1,2,,,{}\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            TABLE.format("max_vehicels", 2, ""),
            "--column max_vehicels=max_vehicles",
        ),
        (
            "max_route_lenght,9\n" + TABLE.format("note", "", ""),
            "--column max_route_lenght=max_route_length",
        ),
        (
            "max_depots,1.5\n" + TABLE.format("note", "", ""),
            "row 1, column 2: max_depots must be a whole",
        ),
        (TABLE.format("must_open", "maybe", ""), "row 2, column 8: must_open must be yes or no"),
        (TABLE.format("must_open", "", "yes"), "row 3: a customer cannot have a must_open"),
        (TABLE.format("max_vehicles", -1, ""), "row 2: max_vehicles must be a whole number"),
        (
            '{"distance": "euclidean", "depots": [], "customers": [], "limits": {"max_length": 3}}',
            "limits: unknown key 'max_length'",
        ),
    ],
)
def test_bad_limits_in_a_file_are_named_in_their_place(text, message, tmp_path):
    (tmp_path / "x.txt").write_text(text)
    with pytest.raises(InputError, match=message):
        read_instance(tmp_path / "x.txt")


def test_a_table_keeps_the_limit_on_all_vehicles_apart_from_a_depots_own(tmp_path):
    (tmp_path / "x.csv").write_text(
        "Max vehicles,5\nspeed,40\n" + TABLE.format("Max vehicles", 2, "")
    )
    instance = read_instance(tmp_path / "x.csv")
    assert (instance.limits, instance.depots[0].max_vehicles) == (
        Limits(speed=40, max_vehicles=5),
        2,
    )


def test_a_plan_has_lengths_and_durations(tmp_path):
    write_plan(ALL, PLAN, tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [(r["length"], r["duration"]) for r in rows if r["record"] == "route"] == [
        ("12", "3.75"),
        ("4", "1"),
    ]
    assert [(r["depot"], r["routes"]) for r in rows if r["record"] == "depot"][-1] == ("Far", "0")


def test_every_command_that_reads_an_instance_takes_the_flags(cli, tmp_path):
    write_instance(FREE, tmp_path / "x.json")
    flags = "--open", "Far", "--max-route-length", 11, "--service-time", 1, "--max-vehicles", 3
    cost = "107.00"  # all three depots, and a route for each customer: 52 + 15 + 2 × (6 + 10 + 4)
    assert cost in cli("solve", "x.json", "--method", "exact", *flags, "--out", "s.json").out
    assert cost in cli("check", "x.json", "s.json", *flags).out
    assert cost in cli("bench", "x.json", "--methods", "dp", *flags).out
    assert cli("check", "x.json", "s.json", *flags, "--close", "East").status == 1
    assert cli("convert", "x.json", "y.xlsx", *flags).status == 0
    assert cost in cli("check", "y.xlsx", "s.json").out
    assert json.loads(cli("generate", "--max-depots", 2).out)["limits"] == {"max_depots": 2}
