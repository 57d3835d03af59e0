"""Time windows in the instance, the checker and the plan."""

import csv
import itertools
import math
import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import limited
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Limits,
    Route,
    Solution,
    check,
    write_plan,
)
from lrpbench.instances.plan import Plan
from lrpbench.runtime.problem_data.data import ProblemData
from support import instances

# Leaving at 6, it would wait from 7 to 9 at a, and from 10:30 to 12 at b. It leaves at 9 instead.
DAY = Instance(
    "day",
    [Depot("D", 9, 0, 0, 0, earliest=6, latest=16)],
    [
        Customer("a", 1, 50, 0, 0.5, earliest=9, latest=10),
        Customer("b", 1, 100, 0, 0.25, earliest=12, latest=13),
    ],
    limits=Limits(speed=50),
    time_unit="h",
)
FORTH, BACK = Solution([Route("D", ["a", "b"])]), Solution([Route("D", ["b", "a"])])


def test_the_schedule_by_hand():
    parts = Plan(DAY, FORTH).parts()
    (route,) = parts["routes"]
    assert [route[k] for k in ("departure", "return", "wait", "duration")] == [9, 14.25, 0.5, 5.25]
    stops = [[stop[key] for key in ("arrival", "wait", "start")] for stop in parts["stops"]]
    assert stops == [[10, 0, 10], [11.5, 0.5, 12]]


def test_a_plan_has_clock_times_where_the_input_had_them(tmp_path):
    write_plan(replace(DAY, clock_times=True), FORTH, tmp_path / "plan.csv")
    *_, route, _, last = csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines())
    assert (route["departure"], route["return"]) == ("09:00", "14:15")
    assert (last["arrival"], last["wait"], last["start"]) == ("11:30", "0.5", "12:00")


def test_a_violation_names_the_stop_and_how_late_it_is():
    (late,) = check(DAY, BACK).details
    assert late[:3] == ("latest", "a", 3.25)
    assert late.text.endswith(
        "customer 'a' late: at 13.25, which is 3.25 h after its latest time 10"
    )
    closing = replace(DAY, depots=[replace(DAY.depots[0], latest=14)], clock_times=True)
    assert check(closing, FORTH).violations == (
        "route 1 is back at depot 'D' late: at 14:15, which is 0.25 h after its latest time 14:00",
    )


@pytest.mark.parametrize(("limit", "ok"), [(5.25, True), (5.2499, False), (4.75, False)])
def test_a_duration_counts_the_waiting_that_no_departure_saves(limit, ok):
    assert check(replace(DAY, limits=Limits(None, limit, 50)), FORTH).ok == ok


@pytest.mark.parametrize(("latest", "ok"), [(0.3, True), (0.3 - 1e-8, False)])
def test_a_window_that_is_met_exactly_is_met(latest, ok):
    customers = [Customer("a", 1, 0, 0), Customer("b", 1, 0, 0, latest=latest)]
    times = [[0, 0.1, 9], [9, 0, 0.2], [9, 9, 0]]
    assert (
        check(Instance("x", [Depot("D", 9, 0, 0, 0)], customers, time_matrix=times), FORTH).ok == ok
    )


@given(instances(most_customers=4), st.integers(0, 2**32))
def test_the_checker_and_the_solvers_agree_with_trying_every_departure(plain, seed):
    instance = limited.with_random_windows(plain, random.Random(seed))
    data, day = ProblemData.of(instance), instance.limits.max_route_duration
    orders = (o for k in range(data.n) for o in itertools.permutations(range(data.n), k + 1))
    for order in orders:
        time = limited.duration(instance, 0, order)
        fits = time < math.inf and (day is None or time <= day)
        rules = {v.rule for v in check(instance, data.solution([(0, order)])).details}
        assert (not rules & {"latest", "max_route_duration"}) == fits != data.too_long((0, order))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Customer("a", 1, earliest=22, latest=2), "latest is before earliest"),
        (lambda: Depot("D", 1, 1, earliest=-1), "earliest must not be negative"),
        (lambda: replace(DAY, time_unit="weeks"), "the time unit 'weeks' is none of s, min, h, d"),
        (lambda: replace(DAY, time_matrix=[[0]]), "time_matrix: matrix has 1 rows"),
        (
            lambda: replace(DAY, time_matrix=[[0, None, 1]] * 3),
            "'D' to 'a' has a road, but no time",
        ),
    ],
)
def test_bad_times_are_explained(make, words):
    with pytest.raises(InputError, match=words):
        make()


def test_times_change_the_version_and_under_a_rule_the_fingerprint():
    plain = Instance("x", [Depot("D", 9, 0, 0, 0)], [Customer("a", 1, 1, 0)])
    timed = [replace(plain, time_matrix=[[0, t], [1, 0]]) for t in (1, 2)]
    assert len({instance.fingerprint for instance in (plain, *timed)}) == 1
    limited = (replace(own, limits=Limits(max_route_duration=9)) for own in (plain, *timed))
    assert len({instance.fingerprint for instance in limited}) == 3
    assert not timed[0].features and replace(DAY, clock_times=True) == DAY
