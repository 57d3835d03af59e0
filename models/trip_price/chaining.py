"""The kernel that chains one home's trips into days, depth first and the cheapest trips first."""

from typing import NamedTuple

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.kernels.compiled import entry, inline
from ...runtime.kernels.records import Record, Records, at
from .trips import DayLimits, ListedTrip


class Chain(Record):
    """The first trips of a day. Its sums are those of a trip that passes the depot."""

    members: int
    price: float
    length: float
    busy: float
    ready: float
    leave: float
    share: float  # what the customers that it lacks could gain
    tried: int  # the trip that follows it now


class Prospects(NamedTuple):
    """The most that further trips can gain: by their number, and by a time or by a duration."""

    by_time: Floats
    by_duration: Floats
    time_step: float
    duration_step: float


class DayPricing(NamedTuple):
    trips: Records[ListedTrip]  # by their price
    limits: DayLimits
    prospects: Prospects
    ordered: bool  # whether the order of a day's trips matters
    apart: Ints  # this and the next are pairs of customers
    together: Ints
    subsets: Ints
    subset_prices: Floats


class Chained(NamedTuple):
    """For each trip, the cheapest day that begins with it, and whether any day has it."""

    prices: Floats  # each begins as the limit
    days: Ints
    used: Flags
    stack: Records[Chain]  # the first is the day without trips


@entry
def chain_days(pricing: DayPricing, found: Chained, wanted: int, most_work: int) -> int:
    """Stops once `wanted` trips begin a day, or if that is 0 looks at all days under the limit.

    It returns how many do, or -1 if that takes more than `most_work` steps.
    """
    trips, stack, depth, count = pricing.trips, found.stack, 0, 0
    stack[0].tried = -1
    for _ in range(most_work):
        chain = at(stack, depth)
        chain.tried += 1
        first, left = stack[0].tried, pricing.limits.trips - depth - 1
        if chain.tried == len(trips) or _is_hopeless(pricing, chain, left, found.prices[first]):
            depth -= 1
            if depth < 0 or (depth == 0 and 0 < wanted <= count):
                return count
        elif _extends(pricing, chain, at(stack, depth + 1), depth):
            longer = at(stack, depth + 1)
            if longer.price < found.prices[first]:
                count += _note(pricing, found, depth, wanted > 0)
            if left and longer.price + _prospect(pricing, longer, left) < found.prices[first]:
                longer.tried, depth = -1 if pricing.ordered else chain.tried, depth + 1
        if depth == 0 and 0 < wanted <= count:
            return count
    return -1


@inline
def _is_hopeless(pricing: DayPricing, chain: Chain, left: int, limit: float) -> bool:
    """With the trip that it tries, and so with all dearer ones."""
    price = at(pricing.trips, chain.tried).price
    prospect = _prospect(pricing, chain, left)
    prospect = prospect if pricing.ordered else max(prospect, left * min(0.0, price))
    return chain.price + price + prospect >= limit


@inline
def _prospect(pricing: DayPricing, chain: Chain, trips: int) -> float:
    tables, last = pricing.prospects, pricing.prospects.by_time.shape[1] - 1
    time = int(min(last, chain.ready / tables.time_step))
    spent = int(min(last, chain.busy / tables.duration_step))
    return float(max(chain.share, tables.by_time[trips, time], tables.by_duration[trips, spent]))


@inline
def _extends(pricing: DayPricing, chain: Chain, longer: Chain, depth: int) -> bool:
    trip, limits = at(pricing.trips, chain.tried), pricing.limits
    reload = limits.reload if depth else 0.0
    if chain.members & trip.members or chain.ready + reload > trip.leave:
        return False
    longer.members, longer.length = chain.members | trip.members, chain.length + trip.length
    longer.price, longer.share = chain.price + trip.price, chain.share - trip.share
    longer.busy = chain.busy + reload + trip.busy
    longer.ready = max(chain.ready + reload + trip.busy, trip.ready)
    longer.leave = min(chain.leave, trip.leave - reload - chain.busy)
    duration = max(longer.busy, longer.ready - longer.leave)
    return duration <= limits.duration and longer.length <= limits.length


@inline
def _keeps_pairs(pricing: DayPricing, members: int) -> bool:
    kept = True
    for pair in pricing.apart:
        kept &= members & pair != pair
    for pair in pricing.together:
        kept &= members & pair == 0 or members & pair == pair
    return kept


@inline
def _with_subsets(pricing: DayPricing, stack: Records[Chain], depth: int) -> float:
    """A trip's price already has the subsets of which it holds two itself."""
    day = at(stack, depth + 1)
    price = day.price
    for index in range(len(pricing.subsets) * (depth > 0)):
        due = _has_two(day.members & pricing.subsets[index])
        for chain in stack[: (depth + 1) * due]:
            due &= not _has_two(at(pricing.trips, chain.tried).members & pricing.subsets[index])
        price += pricing.subset_prices[index] * due
    return price


@inline
def _note(pricing: DayPricing, found: Chained, depth: int, cheapest: bool) -> bool:
    """Whether it is the first day under the limit that begins with its first trip."""
    first, price = found.stack[0].tried, _with_subsets(pricing, found.stack, depth)
    if price >= found.prices[first] or not _keeps_pairs(pricing, found.stack[depth + 1].members):
        return False
    new = found.days[first, 0] < 0
    for place in range(found.days.shape[1]):
        found.days[first, place] = found.stack[place].tried if place <= depth else -1
        found.used[found.stack[min(place, depth)].tried] = True
    if cheapest:
        found.prices[first] = price
    return bool(new)


@inline
def _has_two(members: int) -> bool:
    return members & (members - 1) != 0
