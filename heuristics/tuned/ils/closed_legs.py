"""A closed leg is a missing road or its marker. The search may use one, at a ceiling that adapts.

So it can cross solutions that have such legs, and the marker's own size plays no part.
"""

from ....instances.kernels.compiled import kernel
from .. import tuning
from .records import Search
from .solution import leg_cost


@kernel
def true_cost(search: Search) -> float:
    """The solution's cost without the ceiling."""
    return _fixed_costs(search) + _travel(search, search.penalties.no_road)


@kernel
def adapt_ceiling(search: Search, rise: float, fall: float) -> None:
    """Raise it while it makes a leg of the solution cheaper, and lower it otherwise."""
    totals = search.totals
    binds = _travel(search, search.penalties.ceiling) < _travel(search, search.penalties.no_road)
    ceiling = search.penalties.ceiling * (rise if binds else fall)
    search.penalties.ceiling = min(
        max(ceiling, search.penalties.lowest_ceiling), search.penalties.no_road
    )
    # An overload must not become the cheap way round a closed leg for good.
    search.penalties.most = max(
        search.penalties.most, tuning.PENALTY_PER_CEILING * search.penalties.ceiling
    )
    for node in search.node:
        node.leg = leg_cost(search, node.site, search.node[node.next].site)
    totals.cost = _fixed_costs(search) + _travel(search, search.penalties.ceiling)


@kernel
def _fixed_costs(search: Search) -> float:
    total = search.totals.routes * search.vehicle.cost
    for depot in search.depot:
        total += depot.opening_cost * (depot.stops > 0)
    return float(total)


@kernel
def _travel(search: Search, ceiling: float) -> float:
    total = 0.0
    for node in search.node:
        leg = node.leg
        if leg >= search.penalties.lowest_ceiling:
            leg = min(search.cost[node.site, search.node[node.next].site], ceiling)
        total += leg
    return total
