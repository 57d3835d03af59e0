"""Notes which parts of `branch-price` a run reaches, since an audit says nothing of the others."""

import contextlib
from unittest.mock import patch

from lrpbench.models.branch_price.columns.generation import Generation
from lrpbench.models.branch_price.master.program import Master
from lrpbench.models.branch_price.pricing.pricer import Pricer, TooHardError
from lrpbench.models.branch_price.tree import bounding, branching, shrinking

_CUTS = (
    *("only_open_depots", "depot_cover", "depot_hull", "rounded_capacity", "beyond_depots"),
    *("route_load_knapsack", "subset_row"),
)
_BRANCHES = ("depot_count", "depots", "route_count", "assignment", "edge", "vehicle_type")
PARTS = (
    *("arc fixing", "enumeration", "MIP", "MIP finds a better solution", "ng growth", "label cap"),
    *(f"cut {family}" for family in _CUTS),
    *(f"branch on {family}" for family in _BRANCHES),
)


@contextlib.contextmanager
def watching():
    """It gives the set of the parts that have been reached so far."""
    reached = set()
    with contextlib.ExitStack() as patches:
        for (owner, name), watch in _WATCHED.items():
            patches.enter_context(
                patch.object(owner, name, _spy(getattr(owner, name), watch, reached))
            )
        yield reached


def _spy(function, watch, reached):
    return lambda *arguments: watch(lambda: function(*arguments), reached.add, *arguments)


def _fixing(call, note, generation, *_):
    before, pool = generation.arcs.sum(), call()
    if generation.arcs.sum() < before:
        note("arc fixing")
    if pool is not None and len(pool):
        note("enumeration")
    return pool


def _mip(call, note, _master, _pool, incumbent, _cutoff):
    before, bound = incumbent.cost, call()
    note("MIP")
    if incumbent.cost < before:
        note("MIP finds a better solution")
    return bound


def _growth(call, note, *_):
    if grown := call():
        note("ng growth")
    return grown


def _labelling(call, note, *_):
    try:
        return call()
    except TooHardError:
        note("label cap")
        raise


def _cuts(call, note, _master, rows):
    for family in {row.family for row in rows} & set(_CUTS):
        note(f"cut {family}")
    return call()


def _branch(call, note, _problem, _node, branch):
    note(f"branch on {branch[1].row.family}")
    return call()


_WATCHED = {
    (shrinking, "fix_arcs"): _fixing,
    (bounding, "integer_bound"): _mip,
    (Generation, "forbid_cycles"): _growth,
    (Pricer, "_label"): _labelling,
    (Master, "add_rows"): _cuts,
    (branching, "children"): _branch,
}
