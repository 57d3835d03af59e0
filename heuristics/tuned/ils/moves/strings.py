"""String removal and greedy reinsertion (Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from .....runtime.kernels.compiled import as_int, entry, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ....random_numbers import below, uniform
from ... import constants
from ..penalties import DEPOT_LOAD, LOAD
from ..records import Search
from ..rich.counts import with_count_penalty
from ..rich.fleet import capacity_of
from ..rich.sharing import shared_excess
from ..rich.state import Rich
from ..rich.visits import take_quote, with_place, with_quote
from ..solution import (
    added_excess,
    added_spread,
    arc_cost,
    arc_cost_to,
    depot_of,
    insert,
    mark,
    objective,
    remove,
)

_NEVER = 1e300
Choice = tuple[float, int]  # what an insertion costs, and the node that it follows


@inline
def ruin(search: Search, seed: int) -> None:
    search.counters.removed = search.counters.gaps = 0
    ruin_more(search, seed)


@kernel
def ruin_more(search: Search, seed: int) -> None:
    """Remove one string from each of a few routes that pass near `seed`."""
    totals = search.totals
    longest = min(constants.LONGEST_STRING, len(search.near) / totals.routes)
    most_strings = max(1.0, 4 * search.mix.mean_removed / (1 + longest) - 1)
    strings = 1 + int(uniform(search.random) * most_strings)
    for rank in range(search.near.shape[1]):
        customer = as_int(search.near[seed, rank])
        head = at(search.node, customer).route
        if head == NOWHERE:
            continue
        route = at(search.node, head)
        # A long route may well pass the seed twice.
        if route.ruined_at != search.counters.clock or route.stops > 2 * constants.LONGEST_STRING:
            route.ruined_at = search.counters.clock
            length = 1 + int(uniform(search.random) * min(route.stops, longest))
            _remove_string(search, customer, length)
            strings -= 1
            if strings == 0:
                return


@inline
def _remove_string(search: Search, customer: int, length: int) -> None:
    """Remove `length` customers in a row around `customer`; half the time, spare some within."""
    head = at(search.node, customer).route
    spare = min(at(search.node, head).stops - length, constants.MOST_SPARED)
    splits = spare > 0 and uniform(search.random) < constants.SPLIT_STRINGS
    spared = 1 + below(search.random, spare) if splits else 0
    first_spared = 1 + below(search.random, length)
    for _ in range(below(search.random, length + spared)):
        if at(search.node, customer).prev != head:
            customer = at(search.node, customer).prev
    for position in range(length + spared):
        node = at(search.node, customer)
        following = at(search.node, head).next if node.next == head else node.next
        if not first_spared <= position < first_spared + spared:
            _note_gap(search, node.prev)
            remove(search, customer)
        customer = following


@inline
def _note_gap(search: Search, place: int) -> None:
    gaps = search.counters.gaps
    if gaps == 0 or search.gaps[gaps - 1] != place:
        search.gaps[gaps] = place
        search.counters.gaps += 1


@kernel
def recreate(search: Search, limit: float) -> bool:
    """Reinsert the removed customers, or give up once the objective is sure to pass `limit`."""
    _order_removed(search)
    if search.penalties.ceiling < np.inf:
        limit = np.inf  # a later insertion may take the place of a forbidden arc
    thorough = uniform(search.random) < constants.THOROUGH_REPAIRS
    for position in range(search.counters.removed):
        customer, cost = search.removed[position], objective(search)
        best = _cheapest_place(search, search.rich, customer, thorough)
        if cost + best[0] > limit:
            return False
        take_quote(search.rich, search, at(search.node, best[1]).route)
        insert(search, customer, best[1])
    return True


@entry
def reinsert_all(search: Search) -> None:
    """Build the routes anew, by insertion."""
    mark(search)
    search.counters.gaps = 0
    for customer in range(len(search.near)):
        remove(search, customer)
    recreate(search, np.inf)


@inline
def _cheapest_place(search: Search, rich: Rich | None, customer: int, thorough: bool) -> Choice:
    # Asking once here, and not at each place, leaves a search whose routes rest as fast as any.
    if rich is not None:  # noqa: SIM102  Numba drops a branch only on such a test alone
        if rich.rules.routes:
            rich.tally.quotes += 1
            return _best_place(search, rich, customer, thorough)
    return _best_place(search, None, customer, thorough)


@inline
def _best_place(search: Search, rich: Rich | None, customer: int, thorough: bool) -> Choice:
    best = _at_gaps(search, rich, customer, (np.inf, as_int(NOWHERE)))
    best = _at_neighbours(search, rich, customer, best)
    return _at_nearest_depots(search, rich, customer, thorough, best)


@inline
def _order_removed(search: Search) -> None:
    """Shuffle, then mostly sort: by demand, far from a depot first, or near first."""
    removed, rule = search.removed, below(search.random, as_int(constants.NEAR_FIRST))
    for position in range(search.counters.removed):
        other = below(search.random, position + 1)
        removed[position], removed[other] = removed[other], removed[position]
    for position in range(1, search.counters.removed if rule >= constants.AT_RANDOM else 0):
        customer, free = removed[position], position
        urgency = _urgency(search, customer, rule)
        while free and _urgency(search, removed[free - 1], rule) < urgency:
            removed[free] = removed[free - 1]
            free -= 1
        removed[free] = customer


@inline
def _urgency(search: Search, customer: int, rule: int) -> float:
    if rule < constants.BY_DEMAND:
        demand = float(at(search.node, customer).load)
        return _by_window(search.rich, customer, demand, rule - constants.AT_RANDOM)
    distance = search.cost[customer, len(search.near) + search.nearest_depots[customer, 0]]
    return float(distance if rule < constants.FAR_FIRST else -distance)


@inline
def _by_window(rich: Rich | None, customer: int, otherwise: float, rule: int) -> float:
    """The narrowest first, the earliest, or the latest."""
    if rich is None:
        return otherwise
    own = at(rich.tables.window, customer)
    if rule == 0 or not rich.rules.windows:
        return otherwise
    return own.earliest - own.latest if rule == 1 else -own.earliest if rule == 2 else own.latest


@inline
def _surcharge(search: Search, rich: Rich | None, customer: int, head: int) -> float:
    """What joining a route costs besides the detour. Opening a depot is left to the acceptance."""
    demand = at(search.node, customer).load
    route, depot = at(search.node, head), depot_of(search, head)
    excess = added_excess(route.load, demand, capacity_of(rich, search, head))
    charge = search.penalty[LOAD].price * excess
    excess = added_excess(depot.load, demand, depot.capacity)
    excess += shared_excess(search.rich, route.site - len(search.near), demand)
    charge += search.penalty[DEPOT_LOAD].price * excess
    charge += search.vehicle.cost * (route.stops == 0)
    charge += search.penalties.spread * added_spread(search, route.load, demand)
    charge = with_quote(rich, search, charge, customer, head)
    return with_count_penalty(search.rich, search, charge, head)


@inline
def _better(
    search: Search,
    rich: Rich | None,
    customer: int,
    place: int,
    surcharge: float,
    best: Choice,
) -> Choice:
    """It has no branch that the processor could mispredict, which would cost more than all else."""
    before = at(search.node, place)
    end = at(search.node, before.next).site
    price = surcharge - before.arc + arc_cost_to(search, customer, before.site)
    price += arc_cost(search, customer, end)
    price = with_place(rich, search, price, best[0], price - surcharge, place, customer)
    return min(price, best[0]), best[1] + (place - best[1]) * (price < best[0])


@inline
def _on_either_side(
    search: Search,
    rich: Rich | None,
    customer: int,
    node: int,
    surcharge: float,
    best: Choice,
) -> Choice:
    if _is_hopeless(rich, surcharge, best[0]):
        return best
    best = _better(search, rich, customer, node, surcharge, best)
    return _better(search, rich, customer, at(search.node, node).prev, surcharge, best)


@inline
def _is_hopeless(rich: Rich | None, surcharge: float, rival: float) -> bool:
    """A place takes longer to price under further rules, so here a branch pays."""
    if rich is None:
        return False
    return surcharge > rival


@inline
def _at_gaps(search: Search, rich: Rich | None, customer: int, best: Choice) -> Choice:
    for gap in range(search.counters.gaps):
        place = search.gaps[np.uint64(gap)]
        surcharge = _surcharge_at(search, rich, customer, place)
        best = _better(search, rich, customer, place, surcharge, best)
    return best


@inline
def _surcharge_at(search: Search, rich: Rich | None, customer: int, node: int) -> float:
    """Infinite beside a customer that is removed."""
    head = at(search.node, node).route
    surcharge = _surcharge(search, rich, customer, max(head, len(search.near)))
    return surcharge + (head == NOWHERE) * _NEVER


@inline
def _apart(search: Search, customer: int, other: int) -> float:
    return min(arc_cost(search, customer, other), arc_cost_to(search, customer, other))


@inline
def _at_neighbours(search: Search, rich: Rich | None, customer: int, best: Choice) -> Choice:
    near = search.near[np.uint64(customer)]
    close = _apart(search, customer, near[min(constants.CLOSE_NEIGHBOURS, len(near) - 1)])
    for rank in range(1, search.mix.neighbours):
        neighbour = as_int(near[np.uint64(rank)])
        if _apart(search, customer, neighbour) - close > constants.DETOUR_REACH * max(best[0], 0.0):
            break
        surcharge = _surcharge_at(search, rich, customer, neighbour)
        best = _on_either_side(search, rich, customer, neighbour, surcharge, best)
    return best


@inline
def _at_nearest_depots(
    search: Search, rich: Rich | None, customer: int, thorough: bool, best: Choice
) -> Choice:
    """A depot has many routes to try, which seldom pays if it is far and a good place is near."""
    two = search.nearest_depots[customer, 0] != search.nearest_depots[customer, 1]
    for rank in range(1 + two):
        home = as_int(search.nearest_depots[customer, rank])
        if thorough or best[0] > arc_cost(search, customer, len(search.near) + home):
            best = _at_depot(search, rich, customer, home, thorough, best)
    return best


@inline
def _at_depot(
    search: Search, rich: Rich | None, customer: int, index: int, thorough: bool, best: Choice
) -> Choice:
    """First or last on a route of this depot, or alone on a new one."""
    depot, demand = at(search.depot, index), at(search.node, customer).load
    overload = added_excess(depot.load, demand, depot.capacity)
    if search.penalty[DEPOT_LOAD].price * overload >= best[0]:
        return best
    # Where the neighbours are removed too and no vehicle is left, there is no other place.
    every_route = thorough or best[0] >= _NEVER / 2 or not _is_crowded(rich, search, index)
    new_route = True
    for head in range(depot.first, min(depot.top + 1, depot.end)):
        route = at(search.node, head)
        excess = route.load + demand - search.vehicle.capacity
        wanted = every_route if route.stops else new_route
        if wanted and search.penalty[LOAD].price * min(excess, demand) < best[0]:
            surcharge = _surcharge(search, rich, customer, head)
            best = _on_either_side(search, rich, customer, head, surcharge, best)
            new_route &= route.stops > 0
    return best


@inline
def _is_crowded(rich: Rich | None, search: Search, index: int) -> bool:
    """Under further rules it would take most of the time to try all routes of such a depot."""
    if rich is None:
        return False
    return at(search.depot, index).top - at(search.depot, index).first > constants.CROWDED_DEPOT
