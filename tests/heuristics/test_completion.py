import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from limited import with_random_limits
from lrpbench.benchmark import solve
from lrpbench.benchmark.starts import repaired, usable_start
from lrpbench.heuristics.repair import feasible_part
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    check,
    load_instance,
)
from lrpbench.runtime.problem_data.data import ProblemData
from support import FILES, instances


@pytest.mark.parametrize("start", ["start-partial.json", "routes.sol"])
@pytest.mark.parametrize("method", ["aco-ils", "milp-tight"])
def test_a_partial_start_or_a_sol_file_is_taken(start, method, cli):
    reply = cli(
        "solve", FILES / "mine.csv", "--start", FILES / start, "--method", method, "--iterations", 1
    )
    assert reply.status == 0 and "25.33" in reply.out
    assert ("completed with 1 missing customer(s): 'b'" in reply.err) == (start != "routes.sol")


@pytest.mark.parametrize(("cost", "status"), [("25", 0), ("26", 1), ("25.1", 1)])
def test_a_sol_files_cost_may_be_a_whole_number(cost, status, cli, tmp_path):
    (tmp_path / "r.sol").write_text((FILES / "routes.sol").read_text().replace("25", cost))
    reply = cli("check", FILES / "mine.csv", "r.sol")
    assert reply.status == status and ("25.32" if status else "25.33") in reply.out


@given(instances(roomy=True), st.randoms(use_true_random=True))
def test_one_customer_always_finds_a_place_no_dearer_than_its_old_one(instance, chance):
    best, gone = solve(instance, "dp"), chance.choice(instance.customers).id
    rest = [Route(r.depot, [c for c in r.customers if c != gone]) for r in best.solution.routes]
    verdict = check(instance, usable_start(instance, Solution(rest)))
    assert verdict.ok and verdict.cost == pytest.approx(best.cost)


@pytest.mark.parametrize("limits", [{}, {"max_route_length": 170, "max_depots": 3}])
def test_the_given_stops_keep_their_depot_and_order(limits):
    instance = load_instance("fleet-3x12", **limits)
    first = solve(instance, iterations=20).solution.routes[0]
    whole = usable_start(instance, Solution([first]))
    kept = [(r.depot, tuple(c for c in r.customers if c in first.customers)) for r in whole.routes]
    assert check(instance, whole).ok and (first.depot, first.customers) in kept


def test_a_start_that_blocks_the_rest_is_left_and_a_broken_one_refused(caplog):
    depots = [Depot("big", 3, 0, 0, 0), Depot("small", 1, 0, 5, 0)]
    instance = Instance("t", depots, [Customer("a", 1, 1, 0), Customer("b", 3, 2, 0)])
    assert solve(instance, "dp", start=Solution([Route("big", ["a"])])).cost == 12
    assert "begins without it" in caplog.text
    with pytest.raises(InputError, match=r"overloaded.*Only aco-ils repairs"):
        solve(instance, "dp", start=Solution([Route("small", ["b"])]))
    with pytest.raises(InputError, match="unknown"):
        solve(instance, start=Solution([Route("big", ["z"])]))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("fleet-3x12", lambda used: {"close_depots": used[:1]}),
        ("fleet-3x12", lambda used: {"min_depots": 3}),
        ("fleet-3x12", lambda used: {"vehicle_capacity": 30}),
        ("fleet-3x12", lambda used: {"max_depots": 2, "open_depots": ["D3"]}),
        ("types-3x10", lambda used: {"min_depots": 3}),
        ("all-4x12", lambda used: {"close_depots": used[:1]}),
    ],
)
def test_a_start_that_breaks_the_new_scenario_is_repaired(name, change, caplog):
    start = solve(name, iterations=50).solution
    instance = load_instance(name, **change(list(start.open_depots)))
    assert not check(instance, Solution(start.routes)).ok
    mended = repaired(instance, start)
    assert solve(instance, start=start, iterations=1).cost <= check(instance, mended).cost
    assert "the start is not feasible here" in caplog.text and "It is repaired" in caplog.text


@given(instances(fewest_customers=2, roomy=True), st.integers(0, 2**32))
def test_what_is_repaired_keeps_every_rule_and_what_kept_them_stays(instance, seed):
    limited = with_random_limits(instance, random.Random(seed))
    start, data = Solution(solve(instance, "dp").routes), ProblemData.of(limited)
    part = data.solution(feasible_part(data, data.tours(start)))
    assert {v.rule for v in check(limited, part).details} <= {"missing", "min_depots", "max_depots"}
    if check(limited, start).ok:
        assert set(part.routes) == set(start.routes)
