"""The checker and the plan on a worked example of a mixed fleet with a network's costs."""

import pickle
from dataclasses import replace

import pytest

from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Limits,
    Route,
    Solution,
    Vehicle,
    VehicleType,
    check,
)
from lrpbench.instances.plan import Plan

VAN = VehicleType("van", 8, 40, 0.5, 0.25, 1, ["West"], 30, 70, {"kg": 1200})
LORRY = VehicleType("lorry", 20, 100)
NETWORK = Instance(
    "network",
    [
        Depot("West", 90, 5000, 0, 0, handling_cost=1.5, closing_cost=2000),
        Depot("East", 90, 4000, 20, 0, closing_cost=700),
    ],
    [
        Customer("a", 4, 3, 4, 15, demands={"kg": 900}, vehicle_types=["van"], depots=["West"]),
        Customer("b", 4, 0, 4, 5, earliest=60, demands={"kg": 300}),
        Customer("c", 10, 6, 8),
    ],
    cost_per_distance=2,
    limits=Limits(speed=0.5),
    vehicle_types=[VAN, LORRY],
    periods=10,
)
ROUTES = Route("West", ["a", "b"], "van"), Route("West", ["c"], "lorry")


def test_each_part_of_the_cost():
    # The van drives 5 + 3 + 4 in 24 minutes and serves for 20; the lorry drives 10 + 10.
    verdict = check(NETWORK, Solution(ROUTES))
    assert verdict.ok and verdict.cost == 7940
    assert verdict.parts == {
        "opening": 5000,
        "vehicles": 10 * (40 + 100),
        "travel": 10 * (0.5 * 12 + 2 * 20),
        "time": 10 * 0.25 * 44,
        "handling": 10 * 1.5 * 18,
        "closing": 700,
    }


def test_waiting_is_free():
    a, b, c = NETWORK.customers
    waiting = replace(NETWORK, customers=[replace(a, latest=20), b, c])
    assert Plan(waiting, Solution(ROUTES)).parts()["routes"][0]["wait"] == pytest.approx(19)
    assert check(waiting, Solution(ROUTES)).cost == 7940


def with_van(**changes):
    return replace(NETWORK, vehicle_types=[replace(VAN, **changes), LORRY])


@pytest.mark.parametrize(
    ("instance", "first", "rules", "words"),
    [
        (with_van(capacity=7), ROUTES[0], ["vehicle_capacity"], "load 8 exceeds capacity 7"),
        (with_van(capacities={"kg": 1199}), ROUTES[0], ["capacities"], "in 'kg': load 1200"),
        (with_van(max_route_length=11), ROUTES[0], ["max_route_length"], "length 12"),
        (with_van(max_route_duration=43), ROUTES[0], ["max_route_duration"], "duration 44"),
        (with_van(max_vehicles=0), ROUTES[0], ["max_vehicles"], "type 'van' runs 1 route(s)"),
        (with_van(depots=["East"]), ROUTES[0], ["depots"], "'West', which has no type 'van'"),
        (NETWORK, Route("West", ["a", "b"], "lorry"), ["vehicle_types"], "allow the type 'lorry'"),
        (NETWORK, Route("West", ["a", "b"], "bus"), ["unknown"], "unknown vehicle type 'bus'"),
        (NETWORK, Route("West", ["a", "b"]), ["unknown"], "route 1 names no vehicle type"),
        (
            replace(NETWORK, vehicle_types=[VehicleType("van", 8), LORRY]),
            Route("East", ["a", "b"], "van"),
            ["depots"],
            "customer 'a', who does not allow the depot 'East'",
        ),
    ],
)
def test_each_rule_is_named(instance, first, rules, words):
    verdict = check(instance, Solution([first, ROUTES[1]]))
    assert [violation.rule for violation in verdict.details] == rules
    assert words in verdict.violations[0]


def test_a_lone_type_need_not_be_named():
    lone = replace(NETWORK, vehicle_types=[VehicleType("van", 20, 7)])
    assert check(lone, Solution([Route("West", ["a", "b", "c"])])).vehicle_cost == 70


def test_the_plan_names_the_types_and_its_costs_add_up():
    plan = Plan(NETWORK, Solution(ROUTES))
    parts = plan.parts()
    assert [(r["vehicle_type"], r["load:kg"], r["fill_percent"]) for r in parts["routes"]] == [
        ("van", 1200, 100),
        ("lorry", 0, 50),
    ]
    assert parts["depots"][0]["total_cost"] + plan.closed_depots()[0]["closing_cost"] == 7940
    assert sum(row["cost"] for row in parts["costs"][:-1]) == parts["costs"][-1]["cost"] == 7940


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: Customer("a", 1, depots="West"), "depots must be a list of ids"),
        (lambda: Customer("a", 1, vehicle_types=[]), "leave it out to allow all"),
        (lambda: Customer("a", 1, demands={"kg": -1}), "'kg' in demands must not be negative"),
        (lambda: VehicleType("van", 0), "capacity must be above 0"),
        (lambda: replace(NETWORK, periods=0), "periods must be above 0"),
        (lambda: replace(NETWORK, vehicle=Vehicle(9)), "give only one of them"),
        (lambda: replace(NETWORK, vehicle_types=[VAN, VAN]), "types 1 and 2: id 'van' is repeated"),
        (
            lambda: replace(NETWORK, vehicle_types=[LORRY]),
            "'a' names the unknown vehicle type 'van'",
        ),
        (lambda: with_van(depots=["North"]), "type 'van' names the unknown depot 'North'"),
    ],
)
def test_bad_data_is_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_it_can_be_hashed_and_pickled():
    assert {pickle.loads(pickle.dumps(NETWORK))} == {NETWORK}
    assert len({*NETWORK.customers, *NETWORK.vehicle_types}) == 5
