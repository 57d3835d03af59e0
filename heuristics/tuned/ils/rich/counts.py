"""The limits on the numbers of routes and of open depots."""

from .....runtime.kernels.compiled import inline
from .....runtime.kernels.records import at
from ..penalties import COUNT
from ..records import Search
from .evaluator import depot_index
from .state import Rich


@inline
def count_stop(rich: Rich | None, depot: int, stops: int, sign: int) -> None:
    """A depot that has `stops` gains or loses one."""
    if rich is None:
        return
    if rich.rules.counts:
        terms = at(rich.tables.depot, depot)
        rich.tally.barred_stops += sign * terms.barred
        rich.tally.depots += sign * terms.counted * (stops == 0 or stops + sign == 0)


@inline
def _outside(rich: Rich, routes: int, depots: int) -> int:
    rules = rich.rules
    off = max(0, depots - rules.most_depots, rules.least_depots - depots)
    return off + max(0, routes - rules.most_routes) + rich.tally.barred_stops


@inline
def miscount(rich: Rich | None, search: Search) -> int:
    """By how many routes and depots the solution is outside the limits."""
    if rich is None:
        return 0
    return _outside(rich, search.totals.routes, rich.tally.depots) if rich.rules.counts else 0


@inline
def with_count_penalty(rich: Rich | None, search: Search, price: float, head: int) -> float:
    """`price`, plus what one more stop on this route would add to the penalty."""
    if rich is None:
        return price
    if not rich.rules.counts:
        return price
    depot = depot_index(search, head)
    terms = at(rich.tables.depot, depot)
    added = terms.barred
    if at(search.node, head).stops == 0:
        depots = rich.tally.depots + terms.counted * (at(search.depot, depot).stops == 0)
        added += _outside(rich, search.totals.routes + 1, depots) - miscount(rich, search)
    return price + search.penalty[COUNT].price * added
