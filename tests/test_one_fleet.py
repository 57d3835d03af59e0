"""However a fleet is written, methods see the same problem, and only the rules that bind."""

from dataclasses import replace

import pytest

from lrpbench.benchmark import solve
from lrpbench.benchmark.methods import BUILTIN
from lrpbench.instances import Vehicle, VehicleType, generate, with_limits

SHORT = generate(2, 5, seed=3, vehicle=Vehicle(1200, 80))


def typed(instance=SHORT, **terms):
    return replace(instance, vehicle=None, vehicle_types=[VehicleType("van", 1200, 80, **terms)])


def with_customers(instance, **fields):
    return replace(instance, customers=[replace(c, **fields) for c in instance.customers])


@pytest.mark.parametrize("method", BUILTIN)
def test_every_method_solves_one_type_as_it_does_a_vehicle(method):
    limit = None if BUILTIN[method].exact else 50
    short, long = (solve(one, method, iterations=limit) for one in (SHORT, typed()))
    assert (long.status, long.cost) == (short.status, short.cost)
    assert [replace(route, vehicle_type=None) for route in long.routes] == list(short.routes)
    assert {route.vehicle_type for route in long.routes} == {"van"}


@pytest.mark.parametrize("method", ["dp", "branch-cut", "milp-tight", "aco-ils-classic"])
@pytest.mark.parametrize(
    ("terms", "flags"),
    [
        ({"cost_per_distance": 3}, {"cost_per_distance": 3}),
        ({"max_route_length": 1500}, {"max_route_length": 1500}),
        ({"depots": ["D1"]}, {"close_depots": "D2"}),
        ({"depots": ["D2"]}, {"close_depots": "D1"}),
    ],
)
def test_a_lone_type_s_terms_are_the_instance_s(method, terms, flags):
    roomy = replace(SHORT, depots=[replace(depot, capacity=1e6) for depot in SHORT.depots])
    rate = flags.get("cost_per_distance")
    same = replace(roomy, cost_per_distance=rate) if rate else with_limits(roomy, **flags)
    assert solve(typed(roomy, **terms), method).cost == pytest.approx(solve(same, method).cost)


@pytest.mark.parametrize(
    ("instance", "features"),
    [
        (typed(), set()),
        (with_customers(typed(), vehicle_types=["van"]), set()),
        (typed(depots=["D1", "D2"]), set()),
        (typed(depots=["D1"]), {"vehicle counts"}),
        (typed(cost_per_time=1), {"time costs"}),
        (with_customers(SHORT, depots=["D2", "D1"]), set()),
        (with_customers(SHORT, depots=["D2"]), {"allowed depots"}),
        (with_customers(SHORT, earliest=9), set()),
        (with_customers(SHORT, latest=9), {"time windows"}),
        (with_customers(typed(capacities={"kg": 10}), demands={"kg": 2}), set()),
        (with_customers(typed(capacities={"kg": 9.9}), demands={"kg": 2}), {"further loads"}),
    ],
)
def test_features_are_the_rules_that_bind(instance, features):
    assert instance.features == {"fleet", *features}


def test_without_a_latest_time_no_vehicle_need_wait():
    limited = with_limits(SHORT, max_route_duration=1500)
    opening = [replace(c, earliest=5000 * k) for k, c in enumerate(limited.customers)]
    assert solve(replace(limited, customers=opening), "dp").cost == solve(limited, "dp").cost
