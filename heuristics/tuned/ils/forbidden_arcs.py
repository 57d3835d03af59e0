"""A forbidden arc is a missing road or its big-M. The search may use one, at a ceiling that adapts.

So it can cross solutions that have such arcs, and the big-M's own size plays no part.
"""

from ....runtime.kernels.compiled import inline, kernel
from .. import constants
from .penalties import DEPOT_LOAD, LOAD
from .records import Search
from .rich.state import Rich
from .solution import arc_cost


@kernel
def true_cost(search: Search) -> float:
    """The solution's cost without the ceiling."""
    return _fixed_costs(search) + _travel(search, search.penalties.no_road)


@kernel
def adapt_ceiling(search: Search, rise: float, fall: float) -> None:
    """Raise it while it makes an arc of the solution cheaper, and lower it otherwise."""
    penalties = search.penalties
    binds = _travel(search, penalties.ceiling) < _travel(search, penalties.no_road)
    ceiling = penalties.ceiling * (rise if binds else fall)
    penalties.ceiling = min(max(ceiling, penalties.lowest_ceiling), penalties.no_road)
    # An overload must not become the cheap way round a forbidden arc for good.
    most = max(search.penalty[LOAD].most, constants.PENALTY_PER_CEILING * penalties.ceiling)
    search.penalty[LOAD].most = search.penalty[DEPOT_LOAD].most = most
    for node in search.node:
        node.arc = arc_cost(search, node.site, search.node[node.next].site)
    search.totals.cost = _fixed_costs(search) + _travel(search, penalties.ceiling)


@kernel
def _fixed_costs(search: Search) -> float:
    total = search.totals.routes * search.vehicle.cost + _added_costs(search.rich, search)
    for depot in search.depot:
        total += depot.opening_cost * (depot.stops > 0)
    return float(total)


@inline
def _added_costs(rich: Rich | None, search: Search) -> float:
    if rich is None:
        return 0.0
    total = 0.0
    for depot in search.depot:
        for route in rich.route[depot.first : depot.top]:
            total += route.cost
    return total


@kernel
def _travel(search: Search, ceiling: float) -> float:
    total = 0.0
    for node in search.node:
        arc = node.arc
        if arc >= search.penalties.lowest_ceiling:
            arc = min(search.cost[node.site, search.node[node.next].site], ceiling)
        total += arc
    return total
