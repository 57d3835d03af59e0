"""A wrong optimum here would mislead every user."""

from dataclasses import replace

import pytest

from lrpbench.benchmark import bench, regress, report
from lrpbench.instances import (
    Reference,
    check,
    known_bound,
    known_cost,
    known_solution,
    load_instance,
    load_instances,
    read_solution,
)
from lrpbench.instances.catalog.known_costs import (
    bound_records,
    public_records,
    rounding_of,
    shipped_rows,
)
from support import ROOT

ROWS = shipped_rows("bounds")


def above(bound, printed):
    return bound > printed + rounding_of(printed)


def test_no_bound_is_above_a_published_cost():
    assert len(bound_records()) == len(ROWS) > 0 and above(54794, 54793)
    for row in ROWS:
        public = public_records()[row["fingerprint"]]
        assert (public["set"], public["instance"]) == (row["set"], row["instance"])
        assert not (public["cost"] and above(float(row["bound"]), float(public["cost"]))), row


def test_no_bound_is_above_a_solution_that_we_have():
    bounds = {row["instance"]: float(row["bound"]) for row in ROWS}
    costs = [
        (row["instance"], float(row["cost"])) for row in shipped_rows("hgamp-30s") if row["cost"]
    ]
    for path in (ROOT / "docs" / "solutions").glob("*.solution.json"):
        name = path.name.removesuffix(".solution.json").partition("-")[2]
        costs.append((name, read_solution(path).cost))
    assert not [name for name, cost in costs if above(bounds.get(name, 0), cost)]


def test_each_optimum_has_routes_and_a_second_proof_if_it_was_quick():
    proven = [row for row in ROWS if row["proven"] == "yes"]
    assert {r["instance"] for r in proven} == {
        r["instance"] for r in shipped_rows("optimal-routes")
    }
    assert all(row["second_proof_seconds"] for row in proven if float(row["seconds"]) < 300)
    assert all(row["commit"] and row["proven"] in ("yes", "no") for row in ROWS)


def test_the_routes_of_each_optimum_pass_the_checker(public):
    solved = [(one, s) for one in load_instances(public) if (s := known_solution(one))]
    solved = [(one, s) for one, s in solved if known_cost(one).kind != "best-found"]
    assert len(solved) > 40
    for instance, solution in solved:
        verdict = check(instance, solution)
        assert verdict.ok and known_cost(instance).kind == "optimum", instance.name
        assert (
            known_bound(instance)
            == known_cost(instance).cost
            == pytest.approx(verdict.cost, rel=1e-12)
        )


def test_they_go_by_the_data_and_not_by_the_name(public):
    instance = load_instance(public / "prins" / "coord20-5-1.dat")
    assert known_cost(replace(instance, name="mine")) == Reference(54793, "optimum")
    other = replace(instance, customers=instance.customers[1:])
    assert known_cost(other) is known_bound(other) is known_solution(other) is None


def test_reports_and_the_gate_use_them_with_no_flag(public):
    files = [public / "prins" / "coord50-5-1.dat", public / "schneider" / "300-15-1a.json"]
    results = bench(files, ["aco"], iterations=1)
    proven, bounded = results.itertuples()
    assert (proven.reference, proven.reference_kind) == (90111, "optimum")
    bound = known_bound(load_instance(files[1]))
    assert (bounded.reference_kind, bounded.best_bound) == ("best-found", bound)
    assert bounded.bound_gap_percent == pytest.approx(100 * (bounded.cost / bound - 1))
    assert " opt" in report(results) and "gap to bound %" in report(results)

    worst = results["gap_percent"].max()
    assert regress(results, tolerance=worst + 0.01).ok
    assert not regress(results, tolerance=worst - 0.01).ok
    too_cheap = results.assign(cost=results["best_bound"] - 10)
    assert str(regress(too_cheap, too_cheap)).count("below the proven bound") == 2
    false = results.assign(status="optimal")
    assert "optimal, but the optimum is 90111" in str(regress(false, false))


def test_list_shows_a_set(cli):
    (line,) = (x for x in cli("list", "prins").out.splitlines() if x.startswith("coord20-5-1 "))
    assert line.split()[1:5] == ["optimum", "54793.00", "all", "54793.00"]
