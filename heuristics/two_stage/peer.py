"""The call to PyVRP, and times in the integers that it counts in."""

import warnings
from typing import Any

import numpy as np

from ...instances.errors import InputError
from ...instances.values.arrays import Floats, Ints
from ...runtime.problem_data.resources import Resource
from ...runtime.problem_data.windows import Windows
from ...runtime.run import Run

try:
    import pyvrp as pyvrp
except ImportError:
    raise InputError("two-stage needs PyVRP: install lrpbench with the extra [peers]") from None

INTEGER_COST = 1000  # PyVRP counts in integers; this is the mean trip to a depot
_INTEGER_LEG = 2000  # and this is a typical leg's length or time, where routes are limited in that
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
    """Each arc's time, each node's window, and the integers in one unit of time."""
    none = [dict[str, int]()] * len(nodes)
    if (timed := windows or duration) is None:
        return np.zeros((len(nodes),) * 2, np.int64), none, 1.0
    arcs, units = in_units(timed, nodes)
    if windows is None:
        return arcs, none, units
    late = np.floor(np.minimum(windows.latest[nodes] * units, LARGEST)).astype(int).tolist()
    early = np.minimum(np.ceil(windows.earliest[nodes] * units), late).astype(int).tolist()
    return arcs, [{"tw_early": a, "tw_late": b} for a, b in zip(early, late, strict=True)], units


def route_limit(name: str, limited: Resource | None, units: float) -> dict[str, int]:
    """As an argument of PyVRP's vehicle type."""
    return {name: int(min(limited.limit * units, LARGEST))} if limited else {}


def in_units(spent: Resource | Windows, nodes: Ints) -> tuple[Ints, float]:
    """The arcs, with their tails' service, and the integers in one unit of them.

    They are rounded up, so that what fits there really does. The unit does not depend on any limit
    or window, since one that is far too wide to bind would leave the legs no digits.
    """
    arcs: Floats = spent.travel[np.ix_(nodes, nodes)] + spent.service[nodes, None]
    np.fill_diagonal(arcs, 0)
    legs = arcs[(arcs > 0) & (arcs < np.inf)]
    units = _INTEGER_LEG / float(np.median(legs)) if len(legs) else 1.0
    return np.ceil(np.minimum(arcs * units, LARGEST)).astype(np.int64), units
