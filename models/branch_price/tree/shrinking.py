"""Drops from a node what no better solution can use.

Such a solution's routes have reduced costs that add up to less than the gap, so each is under it.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ....instances.values.arrays import Floats, Ints
from .. import constants
from ..certifying.steps import Turn
from ..columns.generation import Generation
from ..master.rows import EntryRow, Row, SubsetRow
from ..node import live_depots
from ..pricing.joining import Halves
from ..pricing.pricer import TooHardError
from ..routes import Routes


def shrink(generation: Generation, may_enumerate: bool) -> None:
    """By the prices of the last exact pricing."""
    node, master = generation.node, generation.master
    limits = generation.gap - generation.problem.at_homes(generation.prices.openings)
    if node.pool is not None:
        costs = generation.prices.reduced_costs(node.pool, generation.problem)
        node.pool = node.pool[costs < limits[node.pool.homes]]
        return
    if generation.incumbent.cost == math.inf:
        return
    node.fixing_gap = generation.likely_gap
    if generation.problem.certifying:
        node.trail += (Turn(generation.step("fix")),)
    node.pool = fix_arcs(generation, limits, may_enumerate)
    node.set_arcs(generation.arcs)
    master.keep_depots(live_depots(generation.problem, generation.arcs) | node.opened)
    master.keep_routes(master.routes.keep_to(generation.arcs))
    if node.pool is not None:
        _stop_forgetting(generation)


def fix_arcs(generation: Generation, limits: Floats, enumerating: bool) -> Routes | None:
    """Keep the arcs of the routes under each home's limit. Returns those routes if few."""
    pricer, pool = generation.pricer, [Routes.of(generation.problem.n, [])]
    for home in np.flatnonzero(generation.homes).tolist():
        pricer.allow(constants.MOST_WORK)
        try:
            halves = pricer.complete_labelling(generation.prices, home, float(limits[home]))
            generation.arcs[home] = pricer.useful_arcs(halves, float(limits[home]))
            if enumerating:
                pool.append(_enumerated(generation, halves, home, float(limits[home])))
                enumerating = sum(map(len, pool)) <= constants.MOST_POOL
        except TooHardError:
            enumerating = False
    return Routes.joined(pool) if enumerating else None


def _enumerated(generation: Generation, halves: Halves, home: int, limit: float) -> Routes:
    """Smaller limits come first, since they show at a small part of the cost that it would fail."""
    marked = _insisted_edges(generation.node.rules)
    for share, paths in constants.ENUMERATION_STEPS:
        routes = generation.pricer.all_routes(halves, home, share * limit, marked, paths)
    return routes


def _insisted_edges(rules: Sequence[Row]) -> Ints:
    edges = [rule.members for rule in rules if isinstance(rule, EntryRow) and rule.family == "edge"]
    return np.array([np.flatnonzero(ends) for ends in edges], np.int64).reshape(-1, 2)


def _stop_forgetting(generation: Generation) -> None:
    """With a pool there is no labelling to slow down, so subset rows get their full strength."""
    master = generation.master
    limited = [row for row in master.rows if isinstance(row, SubsetRow)]
    master.keep_routes(master.routes.elementary())
    master.keep_rows(np.array([not isinstance(row, SubsetRow) for row in master.rows]))
    master.add_rows(list({r.members.tobytes(): replace(r, memory=None) for r in limited}.values()))
    generation.node.idle_rounds = 0
