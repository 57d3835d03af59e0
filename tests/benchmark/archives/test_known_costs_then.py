"""An archive's tables hold, whatever we knew of its instances when it was packed."""

import pytest

from lrpbench.benchmark import Campaign, run_campaign
from lrpbench.benchmark.analysis import results
from lrpbench.benchmark.archives.tables import table_faults, tables_of
from lrpbench.benchmark.campaigns.archive_file import opened
from lrpbench.benchmark.campaigns.rechecking import rechecked_runs
from lrpbench.instances import check, known_solution, load_instance
from lrpbench.instances.catalog.known_costs import (
    Reference,
    known_bounds,
    known_costs,
    literature_costs,
)
from support import slightly_dearer

RECORD, OPTIMUM = "schneider/400-20-4b.json", "tuzun/coordP132212.dat"


def stored_runs(instance, solutions, folder):
    campaign = Campaign(
        instance, lambda _, seed: solutions[seed], seeds=len(solutions), references="literature"
    )
    run_campaign(campaign, out=folder)
    with opened(folder) as store:
        return rechecked_runs(store)


def tables(frame):
    return {name: text.encode() for name, text in tables_of(frame).items()}


@pytest.mark.parametrize("name", [RECORD, OPTIMUM])
def test_a_run_at_our_own_cost_is_no_new_best_among_the_papers_costs(name, public, tmp_path):
    instance = load_instance(public / name)
    runs = stored_runs(instance, [known_solution(instance).routes], tmp_path)
    frame = results.results_from(runs)
    assert frame["gap_percent"].item() < 0 and not frame["below_best_known"].item()
    assert list(table_faults(tables(frame), runs)) == []


@pytest.mark.parametrize("name", [RECORD, OPTIMUM])
def test_a_release_may_have_known_only_the_papers_costs(name, public, tmp_path):
    instance = load_instance(public / name)
    runs = stored_runs(instance, [known_solution(instance).routes], tmp_path)
    frame = results.results_from(runs, shipped=results.Shipped(literature_costs(), {}))
    assert frame["below_best_known"].item()
    assert list(table_faults(tables(frame), runs)) == []


def test_a_new_best_may_become_our_record_beside_a_run_that_was_none(public, tmp_path):
    instance = load_instance(public / RECORD)
    best, second = known_solution(instance), slightly_dearer(instance)
    runs = stored_runs(instance, [best.routes, second.routes], tmp_path)
    then = {instance.fingerprint: Reference(check(instance, second).cost, "best-found")}
    frame = results.results_from(
        runs, shipped=results.Shipped(known_costs() | then, known_bounds())
    )
    assert list(frame["below_best_known"]) == [True, False] and frame["gap_percent"].max() < 0
    assert list(table_faults(tables(frame), runs)) == []
    forged = frame.assign(below_best_known=[False, True])
    assert any("below_best_known" in fault for fault in table_faults(tables(forged), runs))
