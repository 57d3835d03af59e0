"""No row and no cut may remove a feasible solution."""

from itertools import islice

import highspy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpbench.instances import generate, load_instance
from lrpbench.models.depot_indexed.cuts import as_row
from lrpbench.models.depot_indexed.formulation import DepotIndexed
from lrpbench.models.depot_indexed.relaxation import Relaxation
from lrpbench.models.depot_indexed.separator import Separator
from lrpbench.models.loads import Loads
from lrpbench.models.milp.draft import Draft
from lrpbench.models.milp.tight import Tight
from lrpbench.models.milp.wu_yu import WuYu
from lrpbench.runtime.problem_data.data import ProblemData
from lrpbench.runtime.run import Run
from support import feasible_groupings, instances


def assert_all_satisfy(instance, model, rows, random):
    points = []
    for tours in feasible_groupings(instance):
        points += [
            model.values_of([(j, random.sample(s, len(s))) for j, s in tours]) for _ in range(3)
        ]
    for row in rows if points else ():
        activity = np.array(points)[:, row.columns] @ row.weights
        assert row.low - 1e-7 <= activity.min() and activity.max() <= row.high + 1e-7, row.family


@given(instances(fewest_customers=4, roomy=True), st.booleans(), st.randoms(use_true_random=True))
def test_cuts_found_at_arbitrary_points_are_valid(instance, directed, random):
    data, generator = ProblemData.of(instance), np.random.default_rng(random.getrandbits(32))
    model = DepotIndexed.of(data, range(data.m), False, directed)
    rows, separator = list(model.rows()), Separator(model)
    for _ in range(8):
        values = generator.random(len(model.costs)) ** generator.choice([1, 4, 12])
        values[model.z] = generator.dirichlet(np.full(data.m, 0.3), data.n).T
        rows += [as_row(model, cut) for cut in separator.violated(values)]
    assert_all_satisfy(instance, model, rows, random)


def test_every_family_is_found_and_cuts_off_the_point_it_was_found_at(monkeypatch):
    families, violated = set(), Separator.violated

    def watched(separator, values):
        cuts = violated(separator, values)
        for row in (as_row(separator._model, cut) for cut in cuts):
            assert not row.low - 1e-4 < values[row.columns] @ row.weights < row.high + 1e-4, (
                row.family
            )
            families.add(row.family)
        return cuts

    monkeypatch.setattr(Separator, "violated", watched)
    for name, depots in (("uniform-5x30", [0, 2, 3]), ("fleet-3x12", [0, 1])):
        Relaxation(
            DepotIndexed.of(ProblemData.of(load_instance(name)), depots, True, False)
        ).tighten(np.inf, 50, Run())
    assert families == {
        "connectivity",
        "edge_link",
        "load",
        "least_load",
        "multistar",
        "rounded_capacity",
        "small_depot",
    }


@pytest.mark.parametrize("kind", ["milp", "milp-tight"])
@given(instances(most_customers=4, roomy=True))
def test_a_start_satisfies_every_row_of_the_written_model(kind, tmp_path_factory, instance):
    data, path = ProblemData.of(instance), str(tmp_path_factory.getbasetemp() / "start.mps")
    if kind == "milp":
        model = WuYu(data, Loads.exact(data), max(data.n, data.m), Draft(data, Run()))
    else:
        model = Tight(DepotIndexed.of(data, range(data.m), False, True), [], Draft(data, Run()))
    model.problem.writeMPS(path)
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(path)
    names = solver.getLp().col_names_
    for tours in islice(feasible_groupings(instance), 0, None, 7):
        start = model.values_of(tours)
        fixed = np.array([start.get(name, 0.0) for name in names])
        solver.changeColsBounds(len(names), np.arange(len(names)), fixed, fixed)
        solver.run()
        assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        assert solver.getObjectiveValue() == pytest.approx(data.cost_of(tours))


def test_the_printed_model_has_the_printed_number_of_rows():
    n, m = 4, 3
    data = ProblemData.of(generate(m, n))
    problem = WuYu(data, Loads.exact(data), m, Draft(data, Run())).problem
    assert problem.numConstraints() == n + n * (n - 1) * m + (n + m) * m + m + m + m * n * m + m
