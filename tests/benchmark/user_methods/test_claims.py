"""Users' exact methods, and processor time."""

import json
import sys

import pytest

from claiming_methods import BEST, BURN, as_it_goes, burns, leaves_a_child, sleeps
from lrpbench.benchmark import Variant, bench, load_results, report, solve
from lrpbench.instances import Result, Solution
from support import single_depot

LINE = single_depot()  # its optimum is 16
RECORDS = [{"depot": "D", "customers": ["a", "b"]}]


@pytest.mark.parametrize(
    ("method", "claim"),
    [
        (as_it_goes, (12, "", {"nodes": 7, "cuts": 2})),
        (lambda _: {"routes": BEST, "bound": 15, "nodes": 4}, (15, "", {"nodes": 4})),
        (lambda _: {"routes": RECORDS, "status": " Optimal."}, (16, "optimal", {})),
        (lambda _: Result("x", "m", "feasible", Solution(BEST, 16), 14), (14, "", {})),
        (lambda instance: solve(instance, "dp"), (16, "optimal", {"nodes": 1, "root_bound": 16})),
        (lambda _: BEST, (None, "", {})),
    ],
)
def test_a_claim_is_kept_and_is_never_a_proof(method, claim):
    result = solve(LINE, method)
    assert (result.status, result.cost, result.bound) == ("feasible", 16, None)
    assert (result.claimed_bound, result.claimed_status, result.figures) == claim
    hash(result)


def test_a_bound_that_is_no_number_is_named_and_costs_no_solution():
    result = solve(LINE, lambda _: {"routes": BEST, "bound": "high"})
    assert (result.cost, result.message) == (16, "its bound 'high' is no number, and is not kept")


def writer(record, folder):
    script = folder / f"writes{len(list(folder.iterdir()))}.py"
    script.write_text(f"import sys; open(sys.argv[2], 'w').write({json.dumps(record)!r})")
    return [sys.executable, "-S", str(script)]


def test_claims_in_a_campaign(tmp_path):
    records = {
        "proves": {"routes": RECORDS, "status": "optimal", "figures": {"nodes": 9}, "seed": 1},
        "bounds": {"bound": 15.5},
        "too high": {"bound": 17},
        "denies": {"status": "infeasible", "routes": []},
    }
    methods = [Variant(writer(record, tmp_path), label=name) for name, record in records.items()]
    bench(LINE, [*methods, as_it_goes], out=tmp_path / "runs")
    results = load_results(tmp_path / "runs")
    assert list(results["status"]) == ["feasible", *["no-solution"] * 3, "feasible"]
    assert list(results["claimed_bound"].fillna(0)) == [16, 15.5, 17, 0, 12]
    assert results[["bound", "best_bound"]].isna().all(axis=None)
    assert set(results["reference_kind"]) == {"best-found"}
    assert json.loads(results["figures"][0]) == {"nodes": 9}
    assert list(results["alert"]) == [
        *("", ""),
        "claims the bound 17, but a checked solution costs 16",
        "claims infeasibility, but a checked solution costs 16",
        "",
    ]
    assert report(results).startswith("ALERT")


def test_solve_shows_a_claim_as_claimed_and_a_false_one_as_an_alert(cli, tmp_path):
    (tmp_path / "bold.py").write_text(
        "from lrpbench import solve\n"
        "def run(instance):\n"
        "    return {'solution': solve(instance, 'dp').solution, 'bound': 400, 'nodes': 5}"
    )
    shown = cli("solve", "tiny-3x5", "--method", "bold:run").out
    assert "status    feasible" in shown and "claimed   400.00" in shown and "nodes 5" in shown
    assert "ALERT     bold:run claims the bound 400" in shown
    record = json.loads(cli("solve", "tiny-3x5", "--method", "bold:run", "--json").out)
    assert (record["bound"], record["claimed_bound"]) == (None, 400)


def test_processor_time_counts_children_and_no_waiting(tmp_path):
    inner = writer({"routes": RECORDS}, tmp_path)
    outer = f"import subprocess as s, sys; s.run([sys.executable, '-c', {BURN!r}]); "
    outer += f"s.run({inner} + sys.argv[1:])"
    program = Variant([sys.executable, "-S", "-c", outer], label="program")
    results = bench(LINE, [burns, leaves_a_child, program, sleeps]).set_index("method")
    assert (results["status"] == "feasible").all()
    assert results["cpu_seconds"][:3].between(0.28, 0.59).all()
    assert results["cpu_seconds"]["sleeps"] < 0.2
