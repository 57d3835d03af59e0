"""A method that states another cost than its routes have is told so."""

import json
import sys

import pytest

from lrpbench.benchmark import archive, bench, report, solve, verify
from lrpbench.instances import Route, Solution
from support import single_depot

ROUTES = [Route("D", ["a", "b"])]
WRONG = "states the cost 12, but its routes cost 16"


def program(cost):
    text = json.dumps({"cost": cost, "routes": [{"depot": "D", "customers": ["a", "b"]}]})
    return [sys.executable, "-c", f"import sys; open(sys.argv[2], 'w').write({text!r})"]


@pytest.mark.parametrize(("cost", "message"), [(12, WRONG), (16, ""), (None, "")])
def test_however_it_is_handed_over(cost, message):
    for method in (
        lambda _: Solution(ROUTES, cost),
        lambda _: {"routes": ROUTES, "cost": cost},
        lambda _, on_improvement: on_improvement(Solution(ROUTES, cost)),
        program(cost),
    ):
        result = solve(single_depot(), method)
        assert (result.status, result.cost, result.message) == ("feasible", 16, message)


def test_a_rounded_cost_is_no_misstatement():
    assert solve(single_depot(far=3.0004), lambda _: Solution(ROUTES, 16.0)).message == ""


def test_the_row_and_the_report_say_so_and_the_run_still_holds(tmp_path):
    results = bench(single_depot(), [lambda _: Solution(ROUTES, 12)], out=tmp_path)
    assert [results[name][0] for name in ("cost", "message", "alert")] == [16, WRONG, WRONG]
    for format in ("terminal", "markdown", "latex", "csv", "html"):
        assert WRONG in report(tmp_path, format)
    archive(tmp_path, tmp_path / "a.zip")
    assert verify(tmp_path / "a.zip").ok
