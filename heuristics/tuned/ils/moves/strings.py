"""String removal and greedy reinsertion (Christiaens and Vanden Berghe, 2020)."""

import numpy as np

from .....runtime.kernels.compiled import as_int, entry, inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ....random_numbers import below, uniform
from ... import tuning
from ..limits import LimitState, is_idle, with_count_penalty, with_excess_penalty
from ..mixed.choosing import (
    ask_anew,
    is_hopeless,
    take_quoted_type,
    with_type_charge,
    with_type_rates,
)
from ..records import Search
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
from ..time_warp import TimeState, by_window, refresh, with_warp_penalty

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
    longest = min(tuning.LONGEST_STRING, len(search.near) / totals.routes)
    most_strings = max(1.0, 4 * search.mix.mean_removed / (1 + longest) - 1)
    strings = 1 + int(uniform(search.random) * most_strings)
    for rank in range(search.near.shape[1]):
        customer = as_int(search.near[seed, rank])
        head = at(search.node, customer).route
        if head == NOWHERE:
            continue
        route = at(search.node, head)
        # A long route may well pass the seed twice.
        if route.ruined_at != search.counters.clock or route.stops > 2 * tuning.LONGEST_STRING:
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
    spare = min(at(search.node, head).stops - length, tuning.MOST_SPARED)
    splits = spare > 0 and uniform(search.random) < tuning.SPLIT_STRINGS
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
    thorough = uniform(search.random) < tuning.THOROUGH_REPAIRS
    for position in range(search.counters.removed):
        customer = search.removed[position]
        ask_anew(search.mixed)
        best = _cheapest_place(search, search.timed, customer, thorough)
        if objective(search) + best[0] > limit:
            return False
        take_quoted_type(search.mixed, search, at(search.node, best[1]).route)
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
def _cheapest_place(
    search: Search, timed: TimeState | None, customer: int, thorough: bool
) -> Choice:
    # Asking once here, and not at each place, leaves a search with idle limits as fast as any.
    if timed is None:  # noqa: SIM102  Numba drops a branch only on such a test alone
        if is_idle(search.limited):
            return _best_place(search, None, customer, thorough)
    refresh(timed, search.node)
    return _best_place(search, search.limited, customer, thorough)


@inline
def _best_place(
    search: Search, limited: LimitState | None, customer: int, thorough: bool
) -> Choice:
    best = _at_gaps(search, limited, customer, (np.inf, as_int(NOWHERE)))
    best = _at_neighbours(search, limited, customer, best)
    return _at_nearest_depots(search, limited, customer, thorough, best)


@inline
def _order_removed(search: Search) -> None:
    """Shuffle, then mostly sort: by demand, far from a depot first, or near first."""
    removed, rule = search.removed, below(search.random, as_int(tuning.NEAR_FIRST))
    for position in range(search.counters.removed):
        other = below(search.random, position + 1)
        removed[position], removed[other] = removed[other], removed[position]
    for position in range(1, search.counters.removed if rule >= tuning.AT_RANDOM else 0):
        customer, free = removed[position], position
        urgency = _urgency(search, customer, rule)
        while free and _urgency(search, removed[free - 1], rule) < urgency:
            removed[free] = removed[free - 1]
            free -= 1
        removed[free] = customer


@inline
def _urgency(search: Search, customer: int, rule: int) -> float:
    if rule < tuning.BY_DEMAND:
        demand = float(at(search.node, customer).load)
        return by_window(search.timed, customer, demand, rule - tuning.AT_RANDOM)
    distance = search.cost[customer, len(search.near) + search.nearest_depots[customer, 0]]
    return float(distance if rule < tuning.FAR_FIRST else -distance)


@inline
def _surcharge(search: Search, limited: LimitState | None, customer: int, head: int) -> float:
    """What joining a route costs besides the detour. Opening a depot is left to the acceptance."""
    demand = at(search.node, customer).load
    route, depot = at(search.node, head), depot_of(search, head)
    charge = search.penalties.vehicle * added_excess(route.load, demand, search.vehicle.capacity)
    charge += search.penalties.depot * added_excess(depot.load, demand, depot.capacity)
    charge += search.vehicle.cost * (route.stops == 0)
    charge += search.penalties.spread * added_spread(search, route.load, demand)
    charge = with_type_charge(search.mixed, search, charge, customer, head)
    index, routes = route.site - len(search.near), search.totals.routes
    return with_count_penalty(limited, charge, routes, index, route.stops, depot.stops)


@inline
def _better(
    search: Search,
    limited: LimitState | None,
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
    price = with_type_rates(search.mixed, search, price, before, customer, end)
    price = with_excess_penalty(limited, price, best[0], before.route, before.site, customer, end)
    price = with_warp_penalty(search.timed, price, best[0], place, before, customer, end)
    return min(price, best[0]), best[1] + (place - best[1]) * (price < best[0])


@inline
def _on_either_side(
    search: Search,
    limited: LimitState | None,
    customer: int,
    node: int,
    surcharge: float,
    best: Choice,
) -> Choice:
    if is_hopeless(search.mixed, surcharge, best[0]):
        return best
    best = _better(search, limited, customer, node, surcharge, best)
    return _better(search, limited, customer, at(search.node, node).prev, surcharge, best)


@inline
def _at_gaps(search: Search, limited: LimitState | None, customer: int, best: Choice) -> Choice:
    for gap in range(search.counters.gaps):
        place = search.gaps[np.uint64(gap)]
        surcharge = _surcharge_at(search, limited, customer, place)
        best = _better(search, limited, customer, place, surcharge, best)
    return best


@inline
def _surcharge_at(search: Search, limited: LimitState | None, customer: int, node: int) -> float:
    """Infinite beside a customer that is removed."""
    head = at(search.node, node).route
    surcharge = _surcharge(search, limited, customer, max(head, len(search.near)))
    return surcharge + (head == NOWHERE) * _NEVER


@inline
def _apart(search: Search, customer: int, other: int) -> float:
    return min(arc_cost(search, customer, other), arc_cost_to(search, customer, other))


@inline
def _at_neighbours(
    search: Search, limited: LimitState | None, customer: int, best: Choice
) -> Choice:
    near = search.near[np.uint64(customer)]
    close = _apart(search, customer, near[min(tuning.CLOSE_NEIGHBOURS, len(near) - 1)])
    for rank in range(1, search.mix.neighbours):
        neighbour = as_int(near[np.uint64(rank)])
        if _apart(search, customer, neighbour) - close > tuning.DETOUR_REACH * max(best[0], 0.0):
            break
        surcharge = _surcharge_at(search, limited, customer, neighbour)
        best = _on_either_side(search, limited, customer, neighbour, surcharge, best)
    return best


@inline
def _at_nearest_depots(
    search: Search, limited: LimitState | None, customer: int, thorough: bool, best: Choice
) -> Choice:
    """A depot has many routes to try, which seldom pays if it is far and a good place is near."""
    two = search.nearest_depots[customer, 0] != search.nearest_depots[customer, 1]
    for rank in range(1 + two):
        home = as_int(search.nearest_depots[customer, rank])
        if thorough or best[0] > arc_cost(search, customer, len(search.near) + home):
            best = _at_depot(search, limited, customer, home, best)
    return best


@inline
def _at_depot(
    search: Search, limited: LimitState | None, customer: int, index: int, best: Choice
) -> Choice:
    """First or last on a route of this depot, or alone on a new one."""
    depot = at(search.depot, index)
    demand = at(search.node, customer).load
    if search.penalties.depot * added_excess(depot.load, demand, depot.capacity) < best[0]:
        for head in range(depot.first, min(depot.top + 1, depot.end)):
            excess = at(search.node, head).load + demand - search.vehicle.capacity
            if search.penalties.vehicle * min(excess, demand) < best[0]:
                surcharge = _surcharge(search, limited, customer, head)
                best = _on_either_side(search, limited, customer, head, surcharge, best)
    return best
