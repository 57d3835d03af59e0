import contextlib
import copy
import json
from dataclasses import fields, replace
from unittest.mock import patch

import numpy as np
import pytest

from audit.middle import with_truth
from lrpbench.benchmark import solve, solving
from lrpbench.instances import known_cost, load_instance
from lrpbench.models.branch_price.checkpoints import saving
from lrpbench.models.branch_price.master.rows import KnapsackRow, SubsetRow, entry_row
from lrpbench.models.branch_price.node import Node
from lrpbench.models.branch_price.problem import Problem
from lrpbench.models.branch_price.tree.sharing import Originals
from lrpbench.runtime.problem_data.data import ProblemData


class Copying:
    """A cluster in this process. Nothing keeps its identity on the way there and back."""

    slots = 1

    def shared(self, value):
        return value

    def call(self, run, function, problem, *arguments):
        return copy.deepcopy(function(run, problem, *copy.deepcopy(arguments)))


def solved_apart(instance, **files):
    with patch.object(solving, "node_cluster", lambda _: contextlib.nullcontext(Copying())):
        cold = {"warm_start": False}
        return solve(instance, "branch-price", settings=cold, scheduler="here", **files)


@pytest.mark.parametrize("seed", range(6))
def test_workers_reach_the_true_optimum(seed):
    instance, truth, _ = with_truth(seed)
    result = solved_apart(instance)
    assert result.status == ("infeasible" if truth is None else "optimal")
    assert result.cost == pytest.approx(truth)


@pytest.mark.parametrize("certifying", [False, True])
def test_nodes_from_workers_hold_each_row_and_step_once(certifying, tmp_path):
    instance, frontiers = load_instance("uniform-5x30"), []
    certificate = tmp_path / "c.zip" if certifying else None
    with (
        patch.object(saving.Saver, "due", True),
        patch.object(saving.Saver, "save", lambda _, __, own, ___: frontiers.append(own)),
    ):
        result = solved_apart(instance, checkpoint=tmp_path / "p", certificate=certificate)
    assert (result.status, result.cost) == ("optimal", pytest.approx(known_cost(instance).cost))
    largest = max(frontiers, key=lambda own: len(own.nodes))
    rows = saving.record_of(largest)["rows"]
    assert len(largest.nodes) > 2
    assert len({json.dumps(row, default=np.ndarray.tolist) for row in rows}) == len(rows)
    turns = [turn for node in largest.nodes for turn in (*node.trail, *node.witness.trail)]
    assert len(set(map(id, turns))) == len(set(turns)) >= 2 * certifying


def other_than(value):
    if isinstance(value, np.ndarray):
        return ~value if value.dtype == bool else value + 1
    return value + "s" if isinstance(value, str) else value + 1


def test_rows_that_differ_in_any_field_stay_apart():
    problem = Problem(ProblemData.of(load_instance("tiny-3x5")))
    common = "family", 1.0, np.zeros(problem.m)
    subset = SubsetRow(*common, np.arange(3), np.array([[0, 1]]))
    rows = [entry_row(problem, "family", 1, [0]), KnapsackRow(*common, 0, np.arange(3)), subset]
    for row in list(rows):
        rows += [replace(row, **{f.name: other_than(getattr(row, f.name))}) for f in fields(row)]
    rows += [replace(subset, memory=None), replace(subset, memory=np.zeros((0, 2), np.int64))]
    node = replace(Node.root(problem, 0.0, []), cuts=[*rows, *copy.deepcopy(rows)])
    Originals().restore(node)
    assert node.cuts == [*rows, *rows]  # rows are equal only to themselves
