"""A search over depot sets on an estimate of their cost, which takes microseconds.

The estimate is a capacitated facility location problem: each unit of demand pays its share of a
full vehicle's round trip. Depot capacities enter through Lagrangian prices.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.by_reference import by_reference
from ....runtime.kernels.compiled import entry, inline, kernel
from ....runtime.kernels.records import Record, Records, column
from ....runtime.preparing import by_rows, look_at_clock
from ....runtime.problem_data.data import ProblemData
from ...random_numbers import Stream, below, uniform
from .. import constants

Singles = NDArray[np.float32]  # half the width of doubles, so that twice as many go at once


class Site(Record):
    """A depot. `open` and `price` belong to the set on trial, `kept…` to the last accepted one."""

    key: int
    open: int
    kept: int
    counted: int  # towards the limits on depots
    barred: int  # it has no vehicle
    capacity: float
    opening_cost: float
    price: float
    kept_price: float
    step: float
    load: float


@by_reference
class Estimator(NamedTuple):
    site: Records[Site]
    reach: Singles  # depot × group of customers: the cost of a unit of demand
    demand: Floats  # of each group
    cheapest: Singles
    server: NDArray[np.int32]
    rivals: Ints  # each depot's other depots, the most alike first
    total_demand: float
    first_step: float
    least_depots: int
    most_depots: int
    most_routes: int


def affordable_steps(data: ProblemData) -> int:
    """Of one ant's search; 0 if the depots are too many for one."""
    needed = min(data.m, 1 + data.total_demand / max(1, data.capacity.mean()))
    most = int(constants.MOST_SET_WORK / (data.m + needed * min(data.n, constants.MOST_GROUPS)))
    steps = min(most, data.m * (constants.SET_STEPS + data.n // constants.CUSTOMERS_PER_SET_STEP))
    return steps if steps >= data.m * constants.SET_STEPS else 0


def new_estimator(data: ProblemData, reach: Floats, generator: np.random.Generator) -> Estimator:
    """`reach` is the cost of a unit of each customer's demand, from each depot."""
    centres = np.sort(generator.permutation(data.n)[: constants.MOST_GROUPS])
    group = data.cost[centres, : data.n].argmin(axis=0)
    group[centres] = np.arange(len(centres))
    weight = data.demand + 1e-9
    demand, summed = np.bincount(group, weight).astype(float), np.zeros((len(centres), data.m))
    np.add.at(summed, group, reach * weight[:, None])
    grouped = np.ascontiguousarray((summed / demand[:, None]).T, np.float32)
    site = Site.zeros(data.m)
    column(site, Site.key)[:] = generator.integers(1, 2**62, data.m)
    column(site, Site.capacity)[:] = data.capacity
    column(site, Site.opening_cost)[:] = data.opening_cost
    rules = data.rules
    column(site, Site.counted)[:], column(site, Site.barred)[:] = rules.counted, rules.vehicles == 0
    most_routes = rules.most_routes if rules.limits_counts else data.m
    counts = rules.least_depots, rules.most_depots, most_routes
    rivals = np.array([np.abs(grouped - row).sum(axis=1).argsort(kind="stable") for row in grouped])
    scratch = np.zeros(len(centres), np.float32), np.zeros(len(centres), np.int32)
    total, step = float(data.total_demand), constants.FIRST_PRICE_STEP * float(reach.mean())
    return Estimator(site, grouped, demand, *scratch, rivals, total, step, *counts)


def key_of(estimator: Estimator, chosen: Flags) -> int:
    return int(np.bitwise_xor.reduce(column(estimator.site, Site.key)[chosen]))


def balancing_prices(reach: Floats, demand: Ints, capacity: Ints) -> Floats:
    """Prices at which each customer's cheapest depot nearly has room for it, without grouping."""
    prices, before = np.zeros(len(capacity)), np.zeros(len(capacity))
    steps = np.full(len(capacity), constants.FIRST_BALANCING_STEP * reach.min(axis=1).mean())
    spare = (capacity.astype(float).sum() - demand.sum()) / len(capacity)
    room = capacity - min(demand.mean(), spare)
    for _ in range(min(constants.BALANCING_ROUNDS, constants.MOST_BALANCED // reach.size)):
        look_at_clock()
        excess = np.bincount(_cheapest(reach, prices), demand, len(capacity)) - room
        signs = np.sign(excess) * ((excess > 0) | (prices > 0))
        trend = signs * before
        steps *= np.select([trend > 0, trend < 0], constants.BALANCING_STEP_CHANGES, 1)
        prices, before = np.maximum(0, prices + signs * steps), signs
    return prices


def _cheapest(reach: Floats, prices: Floats) -> NDArray[np.intp]:
    return by_rows(lambda rows: (reach[rows] + prices).argmin(axis=1), reach.shape)


@entry
def improve_set(
    estimator: Estimator,
    chosen: Flags,
    prices: Floats,
    tried: Ints,
    steps: int,
    travel_weight: float,
    random: Stream,
) -> None:
    """Anneal from `chosen`; leave there the best set seen whose key is not in sorted `tried`."""
    site = estimator.site
    for depot in range(len(site)):
        site[depot].open, site[depot].price = chosen[depot], 0.0
    current = best = np.inf
    for step in range(steps + 1):
        if step:
            _change_set(estimator, random)
        temperature = constants.SET_TEMPERATURE * (1 - step / (steps + 1)) / math.sqrt(len(site))
        limit = current * (1 - temperature * math.log(1 - uniform(random)))
        fresh = not _is_tried(site, tried)
        value = np.inf
        if _is_allowed(estimator):
            value = _estimate(estimator, travel_weight, max(limit, best) if fresh else limit)
        if fresh and value < best:
            best = value
            for depot in range(len(site)):
                chosen[depot], prices[depot] = site[depot].open, site[depot].price
        _settle(site, value <= limit)
        current = value if value <= limit else current


@inline
def _settle(site: Records[Site], accepted: bool) -> None:
    for depot in site:
        if accepted:
            depot.kept, depot.kept_price = depot.open, depot.price
        else:
            depot.open, depot.price = depot.kept, depot.kept_price


@inline
def _is_tried(site: Records[Site], tried: Ints) -> bool:
    key = 0
    for depot in site:
        key ^= depot.key * depot.open
    return is_among(key, tried)


@inline
def is_among(key: int, tried: Ints) -> bool:
    low, high = 0, len(tried)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if tried[middle] < key else (low, middle)
    return low < len(tried) and bool(tried[low] == key)


@inline
def _is_allowed(estimator: Estimator) -> bool:
    opened, counted, barred = 0, 0, 0
    for depot in estimator.site:
        opened, barred = opened + depot.open, barred + depot.open * depot.barred
        counted += depot.open * depot.counted
    within = estimator.least_depots <= counted <= estimator.most_depots
    return within and opened <= estimator.most_routes and not barred


@kernel
def _change_set(estimator: Estimator, random: Stream) -> None:
    """Close up to two depots, perhaps open one, and open more while capacity is short."""
    site, closed = estimator.site, below(random, len(estimator.site))
    draw = uniform(random)
    for _ in range(
        0 if draw < constants.ONLY_OPEN else 1 if draw < constants.CLOSE_AT_MOST_ONE else 2
    ):
        while not site[closed].kept:
            closed = below(random, len(site))
        site[closed].open = 0
        if uniform(random) < constants.REPLACE:
            _open_near(estimator, closed, random)
        other = below(random, len(site))
        while not site[other].kept:
            other = below(random, len(site))
        closed = other
    if draw < constants.ONLY_OPEN:
        _open_near(estimator, closed, random)
    while _falls_short(estimator):
        _open_near(estimator, closed, random)


@inline
def _open_near(estimator: Estimator, depot: int, random: Stream) -> None:
    site = estimator.site
    first = int(uniform(random) ** 2.0 * len(site))
    for rank in range(first + 1, first + 1 + len(site)):
        rival = site[estimator.rivals[depot, rank % len(site)]]
        if not (rival.open or rival.barred):
            rival.open, rival.price = 1, site[depot].price
            return


@inline
def _falls_short(estimator: Estimator) -> bool:
    capacity, count, spare = 0.0, 0, 0
    for depot in estimator.site:
        capacity, count = capacity + depot.capacity * depot.open, count + depot.open
        spare += not (depot.open or depot.barred)
    return spare > 0 and (capacity < estimator.total_demand or count == 0)


@kernel
def _estimate(estimator: Estimator, travel_weight: float, cutoff: float) -> float:
    """Every round gives a lower bound on the estimate, so most sets are rejected in the first."""
    opening, travel = 0.0, 0.0
    for depot in estimator.site:
        opening += depot.opening_cost * depot.open
        depot.step = 0.0
    for _ in range(constants.PRICE_ROUNDS):
        travel = max(travel, _priced_travel(estimator))
        if opening + travel_weight * travel > cutoff or not _move_prices(estimator):
            break
    return opening + travel_weight * travel


@kernel
def _priced_travel(estimator: Estimator) -> float:
    site, cheapest, server, travel = estimator.site, estimator.cheapest, estimator.server, 0.0
    for group in range(len(cheapest)):
        cheapest[group] = np.inf
    for depot in range(len(site)):
        if site[depot].open:
            site[depot].load = 0.0
            travel -= site[depot].price * site[depot].capacity
            price = np.float32(site[depot].price)
            offer_depot(estimator.reach[depot], price, depot, cheapest, server)
    for group in range(len(cheapest)):
        travel += cheapest[group] * estimator.demand[group]
        site[server[group]].load += estimator.demand[group]
    return travel


@inline
def offer_depot(
    reach: Singles, price: np.float32, depot: int, cheapest: Singles, server: NDArray[np.int32]
) -> None:
    for group in range(len(reach)):
        offer = reach[group] + price
        server[group] = np.int32(depot) if offer <= cheapest[group] else server[group]
        cheapest[group] = min(offer, cheapest[group])


@inline
def _move_prices(estimator: Estimator) -> bool:
    moved = False
    for depot in estimator.site:
        excess = depot.load - depot.capacity
        if depot.open and (excess > 1e-3 or depot.price > 0):
            depot.step = next_step(depot.step, excess, estimator.first_step)
            depot.price, moved = max(0.0, depot.price + depot.step), True
    return moved


@inline
def next_step(step: float, excess: float, first: float) -> float:
    """A price's steps grow while its load stays over or under the capacity, and halve otherwise."""
    size = abs(step) * (constants.STEP_GROWTH if step * excess > 0 else constants.STEP_DECAY)
    return math.copysign(size if size else first, excess)
