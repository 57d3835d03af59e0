"""Looks for a better solution by a short depth-first search over a node's cheapest routes.

A good solution's routes each have a small part of the gap as their reduced cost, so they are among
these. The search works on a copy of the node, and none of its bounds is used.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .. import tuning
from ..columns.generation import Generation
from ..node import Node
from ..pricing.pricer import TooHardError
from ..routes import Routes
from .bounding import Bounding
from .shrinking import insisted_edges, stop_forgetting


def dive(origin: Generation) -> int:
    """What it finds goes to the incumbent. Returns how often it has solved a master."""

    def generation_of(node: Node) -> Generation:
        return Generation(origin.problem, node, origin.pricer, origin.incumbent, origin.master.run)

    if not len(pool := _cheapest_routes(origin, tuning.DIVE_ROUTES * origin.problem.n)):
        return 0
    first = generation_of(replace(origin.node, pool=pool))
    stop_forgetting(first)
    stack, solves = Bounding(first, False).advance(lambda: math.inf), first.master.solves
    for _ in range(tuning.DIVE_NODES):
        if not stack or origin.incumbent.off_scale:
            break
        generation = generation_of(replace(stack.pop(), idle_rounds=tuning.PATIENCE - 1))
        stack += Bounding(generation, False).advance(lambda: math.inf)
        solves += generation.master.solves
    return solves


def _cheapest_routes(generation: Generation, count: int) -> Routes:
    """By their reduced costs."""
    routes = _listed(generation, count) if generation.node.pool is None else generation.node.pool
    costs = generation.prices.reduced_costs(routes, generation.problem.demand)
    return routes[np.argsort(costs, kind="stable")[:count]]


def _listed(generation: Generation, enough: int) -> Routes:
    """All routes under a limit, which rises until they are enough or too hard to list."""
    gap = min(generation.gap, tuning.WIDE_GAP * generation.master.value)
    homes, routes = np.flatnonzero(generation.homes).tolist(), Routes.of(generation.problem.n, [])
    with suppress(TooHardError):
        for share in tuning.DIVE_LIMITS:
            routes = Routes.joined([_under(generation, home, share * gap) for home in homes])
            if len(routes) >= enough:
                break
    return routes


def _under(generation: Generation, home: int, limit: float) -> Routes:
    pricer, marked = generation.pricer, insisted_edges(generation.node.rules)
    pricer.allow(tuning.MOST_WORK)
    halves = pricer.complete_labelling(generation.prices, home, limit)
    return pricer.all_routes(halves, home, limit, marked, tuning.DIVE_PATHS)


class Diving:
    """Dives are spaced by the master's solves, and more widely after each that finds nothing."""

    def __init__(self) -> None:
        self._wait, self._spacing = tuning.FIRST_DIVE, tuning.DIVE_SPACING

    def after(self, generation: Generation) -> None:
        node, cost = generation.node, generation.incumbent.cost
        self._wait -= generation.master.solves
        # The reduced costs say most once the cuts have done what they can.
        ripe = node.idle_rounds >= tuning.PATIENCE and not node.blind_splits
        if self._wait > 0 or not ripe or generation.ruled_out:
            return
        self._wait = tuning.FIRST_DIVE  # other threads begin none meanwhile
        solves = dive(generation)
        found = generation.incumbent.cost < cost
        self._spacing = tuning.DIVE_SPACING if found else 2 * self._spacing
        self._wait = self._spacing * max(solves, tuning.DIVE_NODES)
