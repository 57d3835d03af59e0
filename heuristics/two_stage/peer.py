"""The call to PyVRP, and times in the integers that it counts in."""

import warnings
from typing import Any

import numpy as np

from ...instances.errors import InputError
from ...instances.problem_data.data import Ints
from ...instances.problem_data.resources import Resource
from ...instances.problem_data.windows import Windows
from ...instances.runtime.run import Run

try:
    import pyvrp as pyvrp
except ImportError:
    raise InputError("two-stage needs PyVRP: install lrpbench with the extra [peers]") from None

INTEGER_COST = 1000  # PyVRP counts in integers; this is the mean trip to a depot
INTEGER_LIMIT = 20_000  # and this is a route's limit, where there is one
LARGEST = 1e11


def solved(model: Any, customers: Ints, run: Run) -> list[tuple[int, list[int]]]:
    """Each route as the index of its vehicle type and its customers; none if it finds none."""
    steps = iter(range(run.iterations or 10**18))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # PyVRP warns when it finds nothing feasible
        best: Any = pyvrp.solve(
            model, lambda _: run.over or next(steps, None) is None, run.seed % 2**32, False
        ).best
    routes = best.routes() if best.is_feasible() else ()
    return [(r.vehicle_type(), [int(customers[a.idx]) for a in r if a.is_client()]) for r in routes]


def integer_times(
    windows: Windows | None, duration: Resource | None, nodes: Ints
) -> tuple[Ints, list[dict[str, int]], float]:
    """Each arc's time, each node's window for the middle of its service, and a time's units."""
    none = [dict[str, int]()] * len(nodes)
    if windows is None and duration:
        return in_units(duration, nodes)[0], none, INTEGER_LIMIT / (duration.limit or 1)
    if windows is None:
        return np.zeros((len(nodes),) * 2, np.int64), none, 1.0
    ends = windows.earliest, windows.latest
    earliest, latest = (end[nodes] + windows.service[nodes] / 2 for end in ends)
    day = float(latest.max(where=latest < np.inf, initial=earliest.max())) or 1.0
    arcs, units = in_units(Resource(windows.travel, windows.service, day), nodes)
    late = np.floor(np.minimum(latest * (units / day), LARGEST)).astype(int).tolist()
    early = np.minimum(np.ceil(earliest * (units / day)), late).astype(int).tolist()
    named = [{"tw_early": a, "tw_late": b} for a, b in zip(early, late, strict=True)]
    return arcs, named, units / day


def shift(longest: float, units: float) -> dict[str, int]:
    """The limit on a route's duration."""
    return {"shift_duration": int(min(longest * units + 1e-9, LARGEST))} if longest < np.inf else {}


def in_units(resource: Resource, nodes: Ints) -> tuple[Ints, int]:
    """Its arcs and its limit. They are rounded up, so that what fits there really does."""
    own = Resource(resource.travel[np.ix_(nodes, nodes)], resource.service[nodes], resource.limit)
    arcs, limit = own.in_units(INTEGER_LIMIT, LARGEST)
    np.fill_diagonal(arcs, 0)
    return arcs, limit
