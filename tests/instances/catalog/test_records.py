"""Our own solutions that are below the literature's costs."""

import json
import zipfile

import pytest

from lrpbench.benchmark import Campaign, run_campaign
from lrpbench.instances import (
    Solution,
    check,
    known_bound,
    known_cost,
    known_solution,
    literature_cost,
    load_instance,
    load_instances,
    read_solution,
)
from lrpbench.instances.catalog.known_costs import (
    beats,
    known_bounds,
    known_costs,
    literature_costs,
    public_records,
    shipped_rows,
)
from support import ROOT, slightly_dearer

FOLDER, RECORDS = ROOT / "docs" / "solutions", shipped_rows("records")
with zipfile.ZipFile(FOLDER / "published.zip") as archive:
    RUNS = list(map(json.loads, archive.read("runs.jsonl").splitlines()))


def test_no_solution_that_we_ship_is_below_a_known_cost():
    keys = {row["instance"]: key for key, row in public_records().items()}
    costs = [(run["instance"], run["cost"]) for run in RUNS]
    for path in FOLDER.glob("*.solution.json"):
        costs.append(
            (path.stem.removesuffix(".solution").partition("-")[2], read_solution(path).cost)
        )
    assert not [name for name, cost in costs if beats(cost, known_costs()[keys[name]].cost)]


def test_each_lies_between_the_bound_and_the_literature_and_serves_everyone_once():
    served = {row["instance"]: [] for row in RECORDS}
    for line in shipped_rows("record-routes"):
        served[line["instance"]] += map(int, line["customers"].split())
    for row in RECORDS:
        key, customers = row["fingerprint"], sorted(served[row["instance"]])
        assert known_bounds()[key] <= float(row["cost"]) < literature_costs()[key].cost
        assert customers == list(range(1, len(customers) + 1)) and len(customers) % 100 == 0
        assert (ROOT / row["source"].partition("(")[2].rstrip(")")).exists()


def test_their_routes_pass_the_checker_at_their_costs(public):
    keys = {row["fingerprint"] for row in RECORDS}
    instances = [one for one in load_instances(public) if one.fingerprint in keys]
    assert len(instances) >= 15
    for instance in instances:
        verdict = check(instance, known_solution(instance))
        assert verdict.ok and verdict.cost == pytest.approx(known_cost(instance).cost, rel=1e-12)


def test_a_cost_above_our_record_is_no_new_best(public, tmp_path):
    instance = load_instance(public / "schneider" / "400-20-4b.json")
    dearer = slightly_dearer(instance)
    assert (known_cost(instance).cost, literature_cost(instance).cost) == (839_435, 841_464)
    assert "lrpbench" in known_cost(instance).source and known_bound(instance) < 839_435
    for references, reference, kind in (
        (None, 839_435, "best-found"),
        ("literature", 841_464, "published"),
    ):
        campaign = Campaign(instance, lambda _: dearer, references=references)
        (run,) = run_campaign(campaign, out=tmp_path).itertuples()
        assert (run.cost, run.reference, run.reference_kind) == (839_444, reference, kind)
        assert not run.below_best_known and not (tmp_path / "new-best").exists()


def test_solve_shows_both_costs(public, cli, tmp_path):
    path = public / "schneider" / "400-20-4b.json"
    routes = [
        {"depot": r.depot, "customers": list(r.customers)}
        for r in known_solution(load_instance(path)).routes
    ]
    (tmp_path / "recorded.py").write_text(f"def solve(_): return {routes}")
    out = cli("solve", path, "--method", "recorded:solve").out
    assert "reference 839435.00 (best-found by lrpbench; gap 0.00 %)" in out
    assert "published 841464.00 (He, Hao and Wu; gap -0.24 %)" in out and "new best" not in out


def test_the_literature_alone_leaves_out_our_optima_too(public):
    instance = load_instance(public / "tuzun" / "coordP132212.dat")
    optimal = Solution(known_solution(instance).routes)
    (run,) = run_campaign(
        Campaign(instance, lambda _: optimal, references="literature")
    ).itertuples()
    assert (run.reference, run.reference_kind) == (1204.4229, "published")
    assert run.gap_percent < 0 and not run.below_best_known and run.alert == ""


def test_a_record_refutes_a_claim_above_it(public):
    instance = load_instance(public / "schneider" / "400-20-4b.json")
    claim = {"routes": slightly_dearer(instance).routes, "status": "optimal"}
    (run,) = run_campaign(Campaign(instance, lambda _: claim)).itertuples()
    assert run.alert == "claims the optimum 839444, but a checked solution costs 839435"
