from pathlib import Path

import pytest
from faulty_methods import CHEAP, DEAR, ZIGZAG

from lrpbench.benchmark import load_results, solve
from lrpbench.benchmark.keeping import keep_if_new_best
from lrpbench.instances import Reference, check, read_solution, write_instance
from support import single_depot


@pytest.mark.parametrize(("known", "below"), [(17, True), (16.001, False), (16, False)])
@pytest.mark.slow
def test_a_run_below_the_best_known_cost_is_marked_and_kept(known, below, cli):
    write_instance(single_depot("../line"), "line.json")
    Path("known.csv").write_text(f"instance,cost\n../line,{known}")
    reply = cli(
        "bench", "line.json", "--iterations", 1, "--references", "known.csv", "--out", "runs"
    )
    row, kept = load_results("runs").iloc[0], list(Path("runs/new-best").glob("*.json"))
    assert (row["best_known"], row["below_best_known"], len(kept)) == (known, below, below)
    assert ("new best" in reply.out) == below
    for path in kept:
        assert check(single_depot(), read_solution(path)).cost == 16 and str(path) in reply.err


def test_without_a_folder_it_goes_to_the_users_data_and_only_a_cheaper_one_replaces_it(
    user_folders,
):
    costs = []
    for routes in (DEAR, CHEAP, DEAR):
        keep_if_new_best(ZIGZAG, solve(ZIGZAG, lambda _, r=routes: r), Reference(30, "published"))
        costs += [
            read_solution(path).cost for path in user_folders.glob("data/lrpbench/new-best/*")
        ]
    assert costs == [18, 16, 16]
