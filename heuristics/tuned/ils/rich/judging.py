"""The whole solution against the further rules: its penalties, and whether it is feasible."""

import math

from .....runtime.kernels.compiled import inline, kernel
from .....runtime.kernels.records import at
from ... import constants
from ..penalties import COUNT, LENGTH, MISFIT, SURPLUS, TIME, Penalty, adapt
from ..records import Search
from .booking import settle, touch
from .counts import miscount
from .edits import unchanged, way_after
from .state import Rich


@inline
def with_breaches(rich: Rich | None, search: Search, cost: float, usual: bool) -> float:
    """At the current prices, or at the `usual` ones. The routes must be settled."""
    if rich is None:
        return cost
    total, penalty = rich.breaches, search.penalty
    if rich.rules.routes:
        cost += _price(penalty[TIME], usual) * total.warp
        cost += _price(penalty[LENGTH], usual) * total.overlength
        cost += (
            _price(penalty[MISFIT], usual) * total.misfit + penalty[SURPLUS].price * total.surplus
        )
    return cost + _price(penalty[COUNT], usual) * miscount(rich, search)


@inline
def _price(penalty: Penalty, usual: bool) -> float:
    return penalty.usual if usual else penalty.price


@inline
def adapt_rule_penalties(rich: Rich | None, search: Search, rise: float, fall: float) -> None:
    if rich is None:
        return
    total, penalty = rich.breaches, search.penalty
    if rich.rules.routes:
        adapt(penalty[TIME], total.late_routes > 0, rise, fall)
        adapt(penalty[LENGTH], total.long_routes > 0, rise, fall)
        adapt(penalty[MISFIT], total.misfit_routes > 0, rise, fall)
    if rich.rules.counts:
        adapt(penalty[COUNT], miscount(rich, search) > 0, rise, fall)


@inline
def keeps_rules(rich: Rich | None, search: Search) -> bool:
    """The routes must be settled."""
    if rich is None:
        return True
    total = rich.breaches
    if total.late_routes + total.long_routes + total.misfit_routes + total.surplus:
        return False
    resting = rich.rules.measured and not rich.rules.routes
    return miscount(rich, search) == 0 and not (resting and _reaches(rich, search, 1.0))


@inline
def review(rich: Rich | None, search: Search) -> None:
    """Between two perturbations: sum the routes anew, or let them rest if none is near a limit.

    So no rounding error grows, and a limit that never binds costs next to nothing.
    """
    if rich is None:
        return
    if rich.rules.lengths or rich.rules.driving:
        _review(rich, search)
    settle(rich, search)


@kernel
def _review(rich: Rich, search: Search) -> None:
    rules, rested = rich.rules, not rich.rules.routes
    rules.routes = not rules.may_rest or _reaches(rich, search, constants.NEAR_THE_LIMIT)
    if rested and not rules.routes:
        return
    for depot in search.depot:
        for head in range(depot.first, depot.top):
            route, way = touch(rich, search, head), way_after(rich, search, unchanged(head))[0]
            sums = way[:4] if rules.routes else (0.0, 0.0, 0.0, 0.0)
            route.travel, route.length, route.drive, route.service = sums
            route.length -= route.other_length
    settle(rich, search)
    if rested and rich.breaches.late_routes + rich.breaches.long_routes:
        search.best.penalised_cost = math.inf  # it may be that of a route which was too long


@kernel
def _reaches(rich: Rich, search: Search, share: float) -> bool:
    """Whether some route takes more than this share of a limit, where all vehicles are alike."""
    vehicle = rich.vehicle[0]
    for depot in search.depot:
        for head in range(depot.first, depot.top):
            if at(search.node, head).stops:
                way = way_after(rich, search, unchanged(head))[0]
                if (
                    way.length > share * vehicle.max_length
                    or way.duration > share * vehicle.max_duration
                ):
                    return True
    return False
