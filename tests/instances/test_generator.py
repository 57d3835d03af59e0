import numpy as np
import pytest

from lrpbench.instances import Vehicle, generate, known_cost, load_instance, load_instances
from lrpbench.instances.catalog.generator import typical_depot_arc
from support import COSTS


def test_opening_costs_match_an_instance_made_by_another_program():
    instance = load_instance("uniform-5x30")
    points, demand = (
        np.array([(s.x, s.y) for s in instance.sites]),
        sum(c.demand for c in instance.customers),
    )
    typical = typical_depot_arc(points[:5], points[5:])
    assert all(
        d.opening_cost == round((1 + demand / d.capacity) * typical) for d in instance.depots
    )


def test_the_recipe():
    instance = generate(5, 40, layout="clustered", seed=3)
    demand = int(sum(customer.demand for customer in instance.customers))
    assert [d.capacity for d in instance.depots] == [
        2 * demand * s // 100 for s in (20, 15, 18, 30, 17)
    ]
    assert all(500 <= customer.demand <= 1000 for customer in instance.customers)
    assert all(250 <= axis <= 750 for depot in instance.depots for axis in (depot.x, depot.y))
    assert sum(c.x < 500 and c.y >= 500 for c in instance.customers) == 10


@pytest.mark.parametrize(("depots", "customers"), [(1, 1), (10, 2), (7, 13), (40, 300)])
def test_any_size_has_room_for_its_demand(depots, customers):
    instance = generate(depots, customers, vehicle=Vehicle(3000))
    assert sum(d.capacity for d in instance.depots) >= sum(c.demand for c in instance.customers)
    assert instance != generate(
        depots, customers, vehicle=Vehicle(3000), seed=1, name=instance.name
    )


def test_the_set_thesis_is_what_the_generator_makes_and_has_optima():
    sizes = [(5, 30), (10, 30), (5, 50), (10, 50)] * 2
    for seed, (instance, size) in enumerate(zip(load_instances("thesis"), sizes, strict=True), 1):
        layout = "uniform" if seed <= 4 else "clustered"
        assert generate(*size, layout=layout, seed=seed, name=instance.name) == instance
        assert known_cost(instance).kind == "optimum"


@pytest.mark.parametrize("name", [name for name in COSTS if COSTS[name]])
def test_shipped_costs_are_those_that_other_programs_found(name):
    assert known_cost(load_instance(name)).cost == pytest.approx(COSTS[name], abs=1e-4)
