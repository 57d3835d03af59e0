"""No answer depends on where the clock starts, or on how unlike the times are in size."""

import itertools
import math
import random
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from brute_force import optimum
from limited import UNIX, duration, on_a_later_clock, with_times_of_all_sizes
from lrpbench.benchmark import solve
from lrpbench.instances import (
    Customer,
    Depot,
    Instance,
    Limits,
    Route,
    Solution,
    Vehicle,
    check,
    generate,
    read_instance,
    read_solution,
    with_limits,
)
from lrpbench.instances.plan import Plan
from lrpbench.runtime.problem_data.data import ProblemData
from support import SAMPLES, instances

CLAIMS = SAMPLES / "claims"
COLD = {"warm_start": False}
A_THEN_B = Solution([Route("D", ["a", "b"])])


@pytest.mark.parametrize("method", ["branch-price", "milp-tight"])
@pytest.mark.parametrize("name", ["false-optimal", "false-infeasible"])
def test_a_long_service_hides_no_route_that_is_just_in_time(name, method):
    instance = read_instance(CLAIMS / f"{name}.json")
    assert check(instance, read_solution(CLAIMS / "cheaper.json")).ok
    result = solve(instance, method, settings=COLD)
    assert (result.status, result.cost) == ("optimal", pytest.approx(1.3))


def test_a_second_late_is_late_on_a_unix_clock():
    instance = read_instance(CLAIMS / "unix-clock.json")
    (late,) = check(instance, Solution([Route("D", ["a"])])).details
    assert late[:3] == ("latest", "a", 1)
    result = solve(instance, "exact")
    assert result.status == "infeasible"
    assert result.message.endswith("before 1700000601, but its latest time is 1700000600")


def two_stops(opens, closes, leg, limit=None):
    """The depot has been open since 0, so the clock cannot simply start with it."""
    customers = [Customer("a", 1, earliest=opens, latest=opens), Customer("b", 1, latest=closes)]
    legs = [[0, 1, None], [None, 0, leg], [1, None, 0]]
    depots, limits = [Depot("D", 9, 0)], Limits(max_route_duration=limit)
    return Instance("x", depots, customers, "matrix", matrix=legs, limits=limits)


@pytest.mark.parametrize("clock", [10, UNIX, 1000 * UNIX])
@pytest.mark.parametrize(("leg", "ok"), [(0.3, True), (0.3001, False)])
def test_after_a_long_wait_a_window_is_as_sharp_as_ever(clock, leg, ok):
    instance = two_stops(float(f"{clock}.1"), float(f"{clock}.4"), leg)
    assert check(instance, A_THEN_B).ok == ok
    for method in ("branch-price", "milp-tight"):
        assert solve(instance, method, settings=COLD).status == ("optimal" if ok else "infeasible")
    assert solve(instance, iterations=20).cost == (pytest.approx(2.3) if ok else None)


@pytest.mark.parametrize("minute", range(1, 8))
def test_a_time_that_was_converted_to_hours_is_still_met_exactly(minute):
    opens = UNIX + 60 * minute
    assert check(two_stops(opens / 3600, (opens + 60) / 3600, 1 / 60), A_THEN_B).ok


@pytest.mark.parametrize(("limit", "status"), [(2.3, "optimal"), (2.2999, "infeasible")])
def test_a_duration_is_as_sharp_on_a_late_clock(limit, status):
    instance = two_stops(1000.0 * UNIX, None, 0.3, limit)
    assert solve(instance, "branch-price", settings=COLD).status == status


def test_a_plan_on_a_late_clock_has_the_same_waits_and_durations():
    customers = [Customer("a", 1, 0.1, 0, latest=0.3), Customer("b", 1, 0.2, 0, earliest=0.7)]
    instance = Instance("x", [Depot("D", 9, 0, 0, 0)], customers)
    (route,) = Plan(on_a_later_clock(instance, 1000 * UNIX), A_THEN_B).parts()["routes"]
    assert (route["wait"], route["duration"]) == pytest.approx((0.3, 0.7), rel=1e-12)


@given(instances(most_customers=4), st.integers(0, 2**32))
def test_the_checker_agrees_with_fractions_and_the_solvers_lose_no_route(plain, seed):
    instance = with_times_of_all_sizes(plain, random.Random(seed))
    data, day = ProblemData.of(instance), instance.limits.max_route_duration
    orders = (o for k in range(data.n) for o in itertools.permutations(range(data.n), k + 1))
    for order in orders:
        time = duration(instance, 0, order)
        fits = time < math.inf and (day is None or time <= day)
        rules = {v.rule for v in check(instance, data.solution([(0, order)])).details}
        assert (not rules & {"latest", "max_route_duration"}) == fits
        assert not (fits and data.too_long((0, order)))


@given(instances(fewest_customers=2, most_customers=5, roomy=True), st.integers(0, 2**32))
def test_proofs_on_times_of_all_sizes(plain, seed):
    instance = with_times_of_all_sizes(plain, random.Random(seed))
    truth, result = optimum(instance), solve(instance, "branch-price", settings=COLD)
    assert result.status == ("infeasible" if truth is None else "optimal"), result
    assert result.cost == (truth and pytest.approx(truth))


def in_whole_numbers(instance):
    def whole(site):
        return replace(site, earliest=(site.earliest or 0) // 1, latest=site.latest // 1 + 1)

    depots, customers = (list(map(whole, own)) for own in (instance.depots, instance.customers))
    return replace(instance, depots=depots, customers=customers)


@pytest.mark.parametrize("method", ["aco-ils", "two-stage"])
def test_a_heuristic_takes_the_same_steps_on_any_clock(method):
    instance = in_whole_numbers(generate(3, 40, seed=2, vehicle=Vehicle(5000), windows=0.2))
    first, later = (
        solve(own, method, iterations=60) for own in (instance, on_a_later_clock(instance, UNIX))
    )
    assert first.routes and first.routes == later.routes


@pytest.mark.parametrize("types", [None, 2])
def test_a_window_that_never_binds_changes_nothing_for_two_stage(types):
    fleet = {"vehicle_types": types} if types else {"vehicle": Vehicle(5000)}
    instance = generate(3, 40, seed=2, windows=0.2, **fleet)
    never, late = (
        solve(
            replace(instance, depots=[replace(d, latest=latest) for d in instance.depots]),
            "two-stage",
            iterations=60,
        )
        for latest in (None, 1e9)
    )
    assert never.routes and never.routes == late.routes


def test_a_length_limit_that_never_binds_leaves_two_stage_its_distances():
    instance = generate(3, 30, seed=2, vehicle=Vehicle(5000))
    free, limited = (
        solve(own, "two-stage", iterations=200).cost
        for own in (instance, with_limits(instance, max_route_length=1e9))
    )
    assert limited == pytest.approx(free, rel=0.01)
