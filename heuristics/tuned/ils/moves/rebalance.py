"""Mends an overloaded depot by an exchange of customers whose demands add up just right.

Where depots hold the demand almost exactly, greedy reinsertion hardly ever meets such a sum.
"""

import numpy as np

from .....runtime.kernels.compiled import as_bool, as_int, inline, kernel
from .....runtime.kernels.records import Records, at
from ....giant_tour import NOWHERE
from ....random_numbers import below, uniform
from ... import constants
from ..penalties import LOAD
from ..records import Search, Transfer
from ..rich.booking import settle
from ..rich.edits import Edit, String, added_price, nothing
from ..rich.fleet import capacity_of
from ..rich.sharing import least_room
from ..rich.state import Rich
from ..solution import added_excess, arc_cost, arc_cost_to, empty_route, insert, remove
from .route_moves import saving


@kernel
def rebalance(search: Search, budget: float) -> None:
    """Make the cheapest exchange found, if it is estimated to cost under `budget`."""
    full, roomy = _random_depot(search, as_int(1)), _random_depot(search, as_int(-1))
    if full == NOWHERE or roomy == NOWHERE:
        return
    excess, room = -_free_room(search, full), _free_room(search, roomy)
    count = _list_transfers(search, full, roomy, _list_transfers(search, roomy, full, as_int(0)))
    transfers = search.transfers[:count]
    for transfer in transfers:
        demand = at(search.node, transfer.customer).load
        transfer.shift = demand if transfer.target == roomy else -demand
    chosen = _cheapest_subset(transfers, min(excess, room), room, budget)
    for transfer in transfers[:chosen]:
        remove(search, transfers[transfer.chosen].customer)
    for transfer in transfers[:chosen]:
        customer, target = transfers[transfer.chosen].customer, transfers[transfer.chosen].target
        place = _cheapest_place(search, customer, target, search.penalty[LOAD].price)[1]
        insert(search, customer, place)


@inline
def _free_room(search: Search, depot: int) -> int:
    return least_room(search.rich, depot, search.depot[depot].capacity - search.depot[depot].load)


@inline
def _random_depot(search: Search, sign: int) -> int:
    """An open depot that is overloaded (sign 1) or has room (sign -1)."""
    chosen, seen = NOWHERE, 0
    for index in range(len(search.depot)):
        if search.depot[index].stops and sign * _free_room(search, index) < 0:
            seen += 1
            chosen = index if below(search.random, seen) == 0 else chosen
    return chosen


@kernel
def _list_transfers(search: Search, source: int, target: int, count: int) -> int:
    """Merge the customers of `source` into the list of the cheapest to transfer."""
    # Until something fits, the same cheapest ones would fail each time.
    transfers, share = search.transfers, 1.0 if search.best.length else uniform(search.random)
    for head in range(search.depot[source].first, search.depot[source].top):
        customer = search.node[head].next
        while customer != head:
            if share == 1 or uniform(search.random) < share:
                cost = _cheapest_place(search, customer, target, 0.0)[0]
                cost -= saving(search, customer, customer)
                if count < len(transfers) or cost < transfers[count - 1].cost:
                    count = min(count + 1, len(transfers))
                    _sort_in(transfers[:count], customer, target, cost)
            customer = search.node[customer].next
    return count


@inline
def _sort_in(transfers: Records[Transfer], customer: int, target: int, cost: float) -> None:
    position = len(transfers) - 1
    while position and transfers[position - 1].cost > cost:
        transfers[position] = transfers[position - 1]
        position -= 1
    transfers[position].customer, transfers[position].target = customer, target
    transfers[position].cost = cost


@kernel
def _cheapest_place(search: Search, customer: int, depot: int, penalty: float) -> tuple[float, int]:
    """Beside a neighbour at `depot`, or else on a new route, or at the start of its first."""
    first, end = search.depot[depot].first, search.depot[depot].end
    spare = empty_route(search, depot)
    start, demand = first if spare == NOWHERE else spare, at(search.node, customer).load
    price = _detour(search, customer, start) + search.vehicle.cost
    best = _with_rules(search.rich, search, price, np.inf, customer, start), start
    for rank in range(1, min(search.near.shape[1], 2 * search.mix.neighbours)):
        neighbour = as_int(search.near[customer, rank])
        head = at(search.node, neighbour).route
        if first <= head < end:
            capacity = capacity_of(search.rich, search, head)
            excess = added_excess(at(search.node, head).load, demand, capacity)
            for place in (neighbour, at(search.node, neighbour).prev):
                price = _detour(search, customer, place) + penalty * excess
                price = _with_rules(search.rich, search, price, best[0], customer, place)
                best = (price, place) if price < best[0] else best
    return best


@inline
def _with_rules(
    rich: Rich | None, search: Search, price: float, rival: float, customer: int, place: int
) -> float:
    if rich is None:
        return price
    if price < rival and rich.rules.routes:
        settle(rich, search)
        visit = Edit(place, nothing(), String(customer, customer), as_bool(False))
        price += added_price(rich, search, visit)
    return price


@inline
def _detour(search: Search, customer: int, place: int) -> float:
    before = at(search.node, place)
    onward = arc_cost(search, customer, at(search.node, before.next).site)
    return float(arc_cost_to(search, customer, before.site) + onward - before.arc)


@kernel
def _cheapest_subset(transfers: Records[Transfer], least: int, most: int, budget: float) -> int:
    """Depth first over transfers sorted by cost, for a total shift from `least` to `most`.

    Returns the subset's size; its members are in the `chosen` fields of the first transfers.
    """
    size, depth, item, cost, shift = 0, 0, 0, 0.0, 0
    for _ in range(constants.MOST_SUBSET_STEPS):
        may_grow = item < len(transfers) and depth < constants.MOST_EXCHANGED
        if may_grow and cost + transfers[item].cost < budget:
            transfers[depth].trail = item
            depth += 1
            cost += transfers[item].cost
            shift += transfers[item].shift
            if least <= shift <= most:
                size, budget = depth, cost
                for transfer in transfers[:depth]:
                    transfer.chosen = transfer.trail
        elif depth == 0:
            break
        else:
            item = transfers[depth - 1].trail
            depth -= 1
            cost -= transfers[item].cost
            shift -= transfers[item].shift
        item += 1
    return size
