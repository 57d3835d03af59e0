"""A supply plan in a search: what it costs, whether it holds the demand, and what routing adds.

The last is estimated as for a depot set, with a Lagrangian price on every capacity.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...instances.values.arrays import Floats, Ints
from ...runtime.kernels.by_reference import by_reference
from ...runtime.kernels.compiled import entry, inline, kernel
from ...runtime.kernels.records import Record, Records
from ..giant_tour import NOWHERE
from ..random_numbers import Stream
from ..tuned import constants
from ..tuned.colonies.depot_sets import Singles, next_step, offer_depot


class Holder(Record):
    """The m depots come first, then m trucks, and then the plants.

    A truck and its depots are a circular list.
    """

    parent: int  # a depot's truck and a truck's plant; NOWHERE for a closed depot
    next: int
    prev: int
    site: int
    used: bool
    wanted: bool  # whether a depot is to be open
    counted: int  # towards the limits on depots
    key: int
    room: int
    held: int  # what those below it can take
    cost: float
    load: float  # this and the next three are of the estimate
    price: float
    toll: float  # the prices of itself and all above it
    step: float


class Terms(Record):
    depots: int
    demand: int
    least_depots: int
    most_depots: int
    most_routes: int
    keeps_depots: bool
    by_set: bool  # whether a plan is new only if its depots are
    first_step: float
    faults: float  # this and the next are of the plan that was last accepted
    value: float
    best: float


@by_reference
class PlanSearch(NamedTuple):
    holder: Records[Holder]
    kept: Records[Holder]
    best: Records[Holder]
    terms: Terms
    leg: Floats
    reach: Singles  # this and the next three are as in the `Estimator`
    demand: Floats
    cheapest: Singles
    server: NDArray[np.int32]
    tried: Ints
    random: Stream


@kernel
def fixed_cost(search: PlanSearch) -> tuple[float, float]:
    """Of its routes, depots and plants; and how far it is from feasible."""
    holder, terms = search.holder, search.terms
    cost, faults, held, opened, counted = 0.0, 0, 0, 0, 0
    for index in range(len(holder)):
        own = holder[index]
        own.used = index < terms.depots and own.parent != NOWHERE
        own.held = own.room * own.used
        opened, counted = opened + own.used, counted + own.used * own.counted
    for own in holder:
        if own.used:
            leg = search.leg[own.site, holder[own.next].site]
            cost, faults = cost + own.cost + leg, faults + (leg == np.inf)
            if own.parent == NOWHERE:
                held = min(terms.demand, held + own.held)
            else:
                above = holder[own.parent]
                above.used, above.held = True, min(above.room, above.held + own.held)
    faults += max(0, terms.least_depots - counted, counted - terms.most_depots)
    faults += max(0, opened - terms.most_routes, 1 - opened)
    return cost, faults + (terms.demand - held) / max(1, terms.demand)


@entry
def keys_of(search: PlanSearch) -> tuple[int, int]:
    """Of its depots; and also of which share a truck, and from which plant."""
    holder, depots, whole = search.holder, 0, 0
    for truck in range(search.terms.depots, 2 * search.terms.depots):
        own, stop = 0, holder[truck].next
        while stop != truck:
            own, stop = own ^ holder[stop].key, holder[stop].next
        depots, whole = depots ^ own, whole ^ own * holder[holder[truck].parent].key
    return depots, whole


@kernel
def travel_cost(search: PlanSearch, cutoff: float) -> float:
    """Every round gives a lower bound on the estimate, so most plans are rejected in the first."""
    travel = 0.0
    for own in search.holder:
        own.step = 0.0
    for _ in range(constants.PRICE_ROUNDS if len(search.demand) else 0):
        travel = max(travel, _priced_travel(search))
        if travel > cutoff or not _move_prices(search):
            break
    return travel


@inline
def _priced_travel(search: PlanSearch) -> float:
    holder, cheapest, travel = search.holder, search.cheapest, 0.0
    for group in range(len(cheapest)):
        cheapest[group] = np.inf
    for index in range(len(holder) - 1, -1, -1):
        own = holder[index]
        if own.used:
            own.toll = own.price + (0.0 if own.parent == NOWHERE else holder[own.parent].toll)
            own.load, travel = 0.0, travel - own.price * own.room
            if index < search.terms.depots:
                toll = np.float32(own.toll)
                offer_depot(search.reach[index], toll, index, cheapest, search.server)
    for group in range(len(cheapest)):
        travel += cheapest[group] * search.demand[group]
        holder[search.server[group]].load += search.demand[group]
    for own in holder:
        if own.used and own.parent != NOWHERE:
            holder[own.parent].load += own.load
    return travel


@inline
def _move_prices(search: PlanSearch) -> bool:
    moved = False
    for own in search.holder:
        excess = own.load - own.room
        if own.used and (excess > 1e-3 or own.price > 0):
            own.step = next_step(own.step, excess, search.terms.first_step)
            own.price, moved = max(0.0, own.price + own.step), True
    return moved
