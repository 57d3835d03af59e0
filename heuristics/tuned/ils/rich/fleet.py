"""Which vehicle type suits a route, as it is or with one more customer."""

import numpy as np

from .....runtime.kernels.compiled import inline, kernel
from .....runtime.kernels.records import at
from ....giant_tour import NOWHERE
from ..penalties import LOAD, SURPLUS
from ..records import Search
from .booking import settle, touch
from .evaluator import Way, depot_index, nobody, penalised, way_of, worth_as
from .state import Rich


@inline
def capacity_of(rich: Rich | None, search: Search, head: int) -> int:
    if rich is None:
        return search.vehicle.capacity
    return at(rich.route, head).capacity


@inline
def type_of(rich: Rich | None, head: int) -> int:
    if rich is None:
        return 0
    return at(rich.route, head).vehicle


@kernel
def price_as(rich: Rich, search: Search, head: int, vehicle: int, way: Way, added: int) -> float:
    """A settled route's cost and penalties as this type, with the customer `added` or nobody."""
    load = at(search.node, head).load + (at(search.node, added).load if added < head else 0)
    worth = worth_as(rich, depot_index(search, head), vehicle, way, load, head, added)
    overload = max(0, load - at(rich.vehicle, vehicle).capacity)
    return penalised(search, worth) + search.penalty[LOAD].price * overload


@inline
def surplus_price(rich: Rich, search: Search, head: int, vehicle: int) -> float:
    """Of giving a route this type, over that of giving it none."""
    terms, own = at(rich.vehicle, vehicle), at(rich.route, head).counted == 1 + vehicle
    return search.penalty[SURPLUS].price * (terms.routes - own >= terms.most)


@kernel
def best_type(rich: Rich, search: Search, head: int, way: Way, added: int) -> int:
    """It skips those without a vehicle left, and for a growing route the smaller ones."""
    route, node = at(rich.route, head), at(search.node, head)
    least = min(route.capacity, node.load) * (added < head)
    best, lowest = route.vehicle, np.inf
    for vehicle in range(len(rich.vehicle)):
        terms = at(rich.vehicle, vehicle)
        if (terms.routes < terms.most and terms.capacity >= least) or vehicle == route.vehicle:
            price = price_as(rich, search, head, vehicle, way, added)
            price += surplus_price(rich, search, head, vehicle)
            if price < lowest:
                best, lowest = vehicle, price
    return int(best)


@inline
def retype(rich: Rich | None, search: Search, head: int, vehicle: int) -> None:
    if rich is None:
        return
    if vehicle != at(rich.route, head).vehicle:
        _retype(rich, search, head, vehicle)


@kernel
def _retype(rich: Rich, search: Search, head: int, vehicle: int) -> None:
    route, load = touch(rich, search, head), at(search.node, head).load
    search.totals.vehicle_excess -= max(0, load - route.capacity)
    route.vehicle, route.capacity = vehicle, at(rich.vehicle, vehicle).capacity
    search.totals.vehicle_excess += max(0, load - route.capacity)


@inline
def retype_touched(rich: Rich | None, search: Search) -> None:
    """Each route that the perturbation has changed gets the type that suits it best."""
    if rich is None:
        return
    if len(rich.vehicle) > 1 and rich.tally.touched:
        _retype_touched(rich, search)


@kernel
def _retype_touched(rich: Rich, search: Search) -> None:
    for head in rich.touched[: rich.tally.touched]:
        if at(search.node, head).stops:
            settle(rich, search)
            way = way_of(at(rich.route, head))
            retype(rich, search, head, best_type(rich, search, head, way, nobody(rich)))


@inline
def shed_surplus(rich: Rich | None, search: Search) -> None:
    """Routes of a type that has too many change to others, the cheapest change first."""
    if rich is None:
        return
    settle(rich, search)
    while rich.breaches.surplus and _shed_one(rich, search):
        settle(rich, search)


@kernel
def _shed_one(rich: Rich, search: Search) -> bool:
    lowest, chosen, target = np.inf, NOWHERE, 0
    for depot in search.depot:
        for head in range(depot.first, depot.top):
            own, way = at(rich.route, head).vehicle, way_of(at(rich.route, head))
            if at(search.node, head).stops and surplus_price(rich, search, head, own):
                vehicle = best_type(rich, search, head, way, nobody(rich))
                change = price_as(rich, search, head, vehicle, way, nobody(rich))
                change -= price_as(rich, search, head, own, way, nobody(rich))
                if vehicle != own and change < lowest:
                    lowest, chosen, target = change, head, vehicle
    if chosen != NOWHERE:
        _retype(rich, search, chosen, target)
    return chosen != NOWHERE
