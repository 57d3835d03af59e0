"""What the local search accepts."""

import pytest

from lrpbench.heuristics import giant_tour
from lrpbench.heuristics.tuned.budget import Effort
from lrpbench.heuristics.tuned.geometry import Geometry
from lrpbench.heuristics.tuned.ils.local_search import Cooling, LocalSearch
from lrpbench.heuristics.tuned.parameters import TunedParameters
from lrpbench.instances import Customer, Depot, Instance, Vehicle, VehicleType
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("capacity", "expected"), [(10, (0, 1)), (15, (0,))])
def test_an_overloaded_depot_closes_only_if_the_others_can_hold_the_demand(
    capacity, expected, seed
):
    customers = [Customer(str(i), 1, 9, i) for i in range(15)]
    depots = [Depot("cheap", capacity, 0, 0, 0), Depot("dear", 6, 1e6, 9, 7)]
    data = ProblemData.of(Instance("two", depots, customers, vehicle=Vehicle(15)))
    start = giant_tour.joined([(0, [0]), (1, list(range(1, 15)))], data.n)
    local_search = LocalSearch(Geometry.of(data), TunedParameters(), Run())
    search = local_search.prepared(start, seed)
    search.mix.depot_moves, search.mix.rebalancing = 1.0, 0.0
    local_search.cool(search, Cooling(Effort(3), depots_fixed_until=0))
    assert local_search.open_depots(search).depots == expected


def test_every_customer_finds_a_place_when_all_vehicles_of_a_crowded_depot_are_out():
    customers = [Customer(str(i), 1, i % 30, i // 30) for i in range(600)]
    types = [VehicleType(name, 30, max_vehicles=10) for name in "ab"]
    instance = Instance("grid", [Depot("D", 600, 0, 15, 10)], customers, vehicle_types=types)
    data = ProblemData.of(instance)
    local_search = LocalSearch(Geometry.of(data), TunedParameters(), Run())
    start = giant_tour.joined([(k % 2, range(k, 600, 20)) for k in range(20)], data.n)
    for seed in range(40):
        giant = local_search.by_insertion(start, seed)
        assert sorted(giant[giant < data.n]) == list(range(data.n))
