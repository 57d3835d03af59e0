"""Four variants, on a rectangle whose sides are 3 and 4 and whose depot costs 10.

a --- b     The tour D a b c drives 3 + 4 + 3 + 4 = 14, and each diagonal is 5.
|     |
D --- c
"""

import importlib
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from variants import emissions, latency, pickups

from lrpbench.benchmark import bench, solve
from lrpbench.instances import (
    Customer,
    Depot,
    InputError,
    Instance,
    Route,
    Solution,
    Vehicle,
    check,
    load_instance,
    write_instance,
)
from support import ROOT, instances

RECTANGLE = Instance(
    "rectangle",
    [Depot("D", 99, 10, 0, 0)],
    [
        Customer("a", 6, 0, 3, extra={"prize": 20}),
        Customer("b", 1, 4, 3, extra={"prize": 20}),
        Customer("c", 1, 4, 0, extra={"prize": 1, "pickup": 6}),
    ],
    vehicle=Vehicle(10),
    extra={"per load": 0.1, "price": 2},
)
POINTS = "0/0 0/3 4/3 4/0"


@pytest.fixture
def prizes(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs" / "examples")
    return importlib.import_module("prizes")


def tours(*orders):
    return Solution([Route("D", list(order)) for order in orders])


def judged(problem, *orders):
    verdict = check(RECTANGLE, tours(*orders), problem)
    return verdict.violations or (
        pytest.approx(verdict.cost),
        pytest.approx(verdict.checked_figures),
    )


def test_prizes(prizes):
    assert judged(prizes, "abc") == (10 + 14, {"served": 3})
    assert judged(prizes, "ab") == (10 + 3 + 4 + 5 + 1, {"served": 2})
    assert judged("prizes") == (41, {"served": 0})
    assert judged(prizes, "aba") == ("customer 'a' is visited 2 times", *judged(None, "aba")[2:])


def test_simultaneous_pickup():
    assert judged(pickups, "abc") == (24, {"peak": 6})
    assert judged(pickups, "cba") == ("route 1 carries 13 after c", "route 1 carries 12 after b")


def test_emissions():
    forth, back = 3 * 1.8 + 4 * 1.2 + 3 * 1.1 + 4, 4 * 1.8 + 3 * 1.7 + 4 * 1.6 + 3
    assert judged(emissions, "abc") == (24 + 2 * forth, {"emitted": 17.5})
    assert judged(emissions, "cba") == (24 + 2 * back, {"emitted": 21.7})


def test_the_sum_of_arrival_times():
    assert judged(latency, "abc") == (3 + 7 + 10, {"length": 14})
    assert judged(latency, "c", "ab") == (4 + 3 + 7, {"length": 8 + 12})


def test_its_own_reader_gets_every_file_of_a_folder_and_the_flags_still_hold(cli):
    Path("set").mkdir()
    Path("set/one.points").write_text(POINTS)
    Path("set/README.md").write_text("Points")
    answer = tours("cba")  # a worker cannot import this module
    results = bench("set", [lambda _: answer], problem=latency)
    assert results[["instance", "cost"]].to_numpy().tolist() == [["one", 4 + 7 + 11]]
    words = "--problem", "variants.latency"
    assert cli("convert", "set/one.points", "slow.json", "--speed", 0.5, *words).status == 0
    assert check(load_instance("slow.json"), tours("cba"), latency).cost == 44


def test_a_reader_that_fails_is_named_with_its_line(cli):
    reply = cli("solve", "tiny-3x5", "--problem", "variants.latency")
    assert reply.status == 2 and "latency.py, line 14" in reply.err and "return None" in reply.err


def test_a_file_that_has_its_extra_data_is_not_read_again(prizes, tmp_path):
    write_instance(RECTANGLE, tmp_path / "x.json")
    assert load_instance(tmp_path / "x.json", problem=prizes) == RECTANGLE
    assert load_instance("tiny-3x5", problem=prizes).has_extra


@given(instances(most_customers=4, roomy=True))
def test_a_problem_that_says_nothing_is_the_standard_one(instance):
    nothing = type("nothing", (), {"evaluate": staticmethod(lambda *_: {})})
    everyone = Solution([Route(instance.depots[0].id, [c.id for c in instance.customers])])
    own, usual = check(instance, everyone, nothing), check(instance, everyone)
    assert (own.details, own.cost, own.parts) == (usual.details, usual.cost, usual.parts)


def test_solve_and_check_on_the_command_line(cli, prizes):
    write_instance(RECTANGLE, "r.json")
    Path("two.py").write_text("def solve(_):\n    return [{'depot': 'D', 'customers': ['a', 'b']}]")
    files = "--out", "s.json", "--out", "plan.csv", "--plot", "map.svg"
    reply = cli("solve", "r.json", "--method", "two:solve", "--problem", "prizes", *files)
    assert "23.00 (opening 10.00 + travel 12.00 + problem 1.00)\nchecked   served 2" in reply.out
    assert reply.status == 0 and "total,23," in Path("plan.csv").read_text()
    assert json.loads(Path("s.json").read_text())["checked_figures"] == {"served": 2}
    shutil.copy(prizes.__file__, "mine.py")
    assert "feasible, cost 23.00" in cli("check", "r.json", "s.json", "--problem", "mine.py").out
    assert cli("check", "r.json", "s.json").status == 1
    Path("s.json").write_text(Path("s.json").read_text().replace('"cost": 23', '"cost": 22'))
    assert "stated cost is 22" in cli("check", "r.json", "s.json", "--problem", "prizes").out
    assert "no model" in cli("solve", "r.json", "--out", "m.lp", "--problem", "prizes").err


def test_a_method_may_serve_nobody_also_where_nobody_could_be_served(prizes, tmp_path):
    cramped = replace(RECTANGLE, depots=[Depot("D", 0, 10, 0, 0)])
    program = ["sh", "-c", 'echo \'{"routes": []}\' > "$1"', "{instance}", "{solution}"]
    for method in (lambda _: [], program):
        assert solve(cramped, method, problem=prizes).cost == 41
    for method in ("aco-ils", "exact"):
        result = solve(cramped, method, problem=prizes)
        assert result.status == "no-solution" and "standard problem" in result.message


def test_the_best_report_is_that_by_the_problem(prizes):
    def method(_, on_improvement):
        on_improvement(tours("ab"))
        return tours("abc")

    result = solve(RECTANGLE, method, problem=prizes)
    assert (result.cost, [cost for _, cost in result.trace]) == (23, [23])


def test_a_start_is_judged_by_the_problem(prizes):
    assert solve(RECTANGLE, lambda _, start: start, start=tours("ab"), problem=prizes).cost == 23
    with pytest.raises(InputError, match="carries 13"):
        solve(RECTANGLE, lambda _, start: start, start=tours("cba"), problem=pickups)


def test_routes_that_break_only_the_users_rule_are_an_error():
    result = solve(RECTANGLE, lambda _: tours("cba"), problem=pickups)
    assert result.status == "error" and "carries 13 after c" in result.message
