"""Routes' lengths and durations are kept up to date only while some route is near its limit.

Otherwise they are measured now and then, and before a solution is saved as the best. So a limit
that never binds costs next to nothing.
"""

import math

from ....runtime.kernels.compiled import inline, kernel
from ....runtime.kernels.records import at
from ...giant_tour import NOWHERE
from .. import tuning
from .limits import LimitState, book
from .records import Search


@inline
def review(limited: LimitState | None, search: Search, only_unwatched: bool) -> None:
    if limited is None:
        return
    if len(limited.limits) and not (only_unwatched and limited.violations.watched):
        _review(limited, search)


@kernel
def _review(limited: LimitState, search: Search) -> None:
    was_watched, near = limited.violations.watched, False
    for resource in range(len(limited.limits)):
        if not was_watched:
            _measure(limited, search, resource)
        for node in search.node[: len(search.near)]:
            used = limited.used[node.route, resource] if node.route != NOWHERE else 0
            near |= used >= tuning.NEAR_THE_LIMIT * limited.limits[resource]
    limited.violations.watched = near
    if limited.violations.excess and not was_watched:
        search.best.penalised_cost = math.inf  # it may be that of a route which was too long
    for node in search.node[: 0 if near else len(search.near)]:
        for resource in range(len(limited.limits) * (node.route != NOWHERE)):
            limited.used[node.route, resource] = 0


@inline
def _measure(limited: LimitState, search: Search, resource: int) -> None:
    for node in search.node[: len(search.near)]:
        if node.route != NOWHERE:
            used = limited.arcs[resource, node.site, at(search.node, node.next).site]
            if node.prev == node.route:
                used += limited.arcs[resource, at(search.node, node.prev).site, node.site]
            book(limited, node.route, resource, used)
