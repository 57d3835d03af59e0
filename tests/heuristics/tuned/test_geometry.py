from dataclasses import replace

import numpy as np

from lrpbench.heuristics.tuned import geometry
from lrpbench.instances import generate
from lrpbench.runtime.problem_data.data import ProblemData


def test_neighbours_under_windows_do_not_depend_on_the_size_of_a_block(monkeypatch):
    plain, draw = generate(2, 120), np.random.default_rng(0)
    opening = draw.uniform(0, 900, 120).tolist()
    pairs = zip(plain.customers, opening, strict=True)
    customers = [replace(customer, earliest=time, latest=time + 150) for customer, time in pairs]
    # Times that are not in proportion to the costs, which each block would weigh in its own way.
    times = draw.uniform(1, 50, (122, 122)) * np.linspace(0.1, 3, 122)[:, None]
    data = ProblemData.of(replace(plain, customers=customers, time_matrix=times))
    whole = geometry.Geometry.of(data).near
    monkeypatch.setattr(geometry, "_BLOCK", 1000)
    assert (geometry.Geometry.of(data).near == whole).all()
