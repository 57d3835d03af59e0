"""One home's days of low reduced cost, and the trips that such days can have."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...instances.values.arrays import Floats, Ints
from ...runtime.kernels.records import Records, column
from ...runtime.problem_data.data import ProblemData
from .chaining import Chain, Chained, DayPricing, Prospects, chain_days
from .rows import DayColumn, DayPrices, has_two
from .trips import ListedTrip, TooManyError, Trips

_WANTED = 40  # days of one home in one round
_MOST_WORK, _THINNING_WORK = 400_000_000, 4_000_000  # steps, of which a second has about 10^8
_STEPS = 48  # of a table of prospects
_SLACK = 1e-9  # of a step, for the errors of the sums that are looked up


class Pairs(NamedTuple):
    """Of customers, each as the bits of an integer."""

    apart: tuple[int, ...] = ()
    together: tuple[int, ...] = ()

    def allow(self, members: int) -> bool:
        parted = (members & pair not in (0, pair) for pair in self.together)
        return not (any(members & pair == pair for pair in self.apart) or any(parted))


class HomePricer:
    """For some of a home's trips, at one set of prices."""

    def __init__(
        self, data: ProblemData, home: int, trips: Trips, live: Ints, prices: DayPrices
    ) -> None:
        self._home, self._type, self._trips, self._prices = home, data.type_of(home), trips, prices
        stops, members = trips.stops[live], column(trips.records, ListedTrip.members)[live]
        price = column(trips.records, ListedTrip.cost)[live] + self._type.reload_cost
        price -= np.append(prices.visits[home, :-1], 0)[stops].sum(axis=1)
        price += has_two(members[:, None] & prices.subsets) @ prices.subset_prices
        order, shares = np.argsort(price, kind="stable"), _shares(stops, price, data.n)
        self._live, self._records = live[order], np.take(trips.records, live[order])  # type: ignore[call-overload]
        column(self._records, ListedTrip.price)[:] = price[order]
        column(self._records, ListedTrip.share)[:] = shares[stops[order]].sum(axis=1)
        self._share, self._ordered = shares.sum(), data.windows is not None
        self._prospects = _prospects(self._records[: int((price < 0).sum())], trips)

    def cheapest(self, pairs: Pairs, limit: float) -> tuple[list[DayColumn], float]:
        """Some days under the limit, and a price that none is under."""
        found, count = self._chained(pairs, limit, _WANTED, _MOST_WORK)
        if count < 0 and not found.used.any():
            raise TooManyError
        days = [self._day(self._live[row[row >= 0]]) for row in found.days[found.days[:, 0] >= 0]]
        return days, found.prices.min(initial=limit) if 0 <= count < _WANTED else -math.inf

    def useful(self, pairs: Pairs, limit: float) -> Ints:
        """The trips that a day under the limit may have."""
        found, count = self._chained(pairs, limit, 0, _THINNING_WORK)
        others = max(self._share, self._prospects.by_duration[-1, 0])
        least = found.stack[0].price + column(self._records, ListedTrip.price) + others
        return np.sort(self._live[found.used if count >= 0 else least < limit])

    def _chained(self, pairs: Pairs, limit: float, wanted: int, work: int) -> tuple[Chained, int]:
        limits, count, prices = self._trips.limits, len(self._live), self._prices
        days, stack = np.full((count, limits.trips), -1), Chain.zeros(limits.trips + 1)
        stack[0].price = self._first_trip - prices.visits[self._home, -1]
        stack[0].leave, stack[0].share = math.inf, self._share
        found = Chained(np.full(count + 1, limit), days, np.zeros(count, np.bool_), stack)
        apart, together = (np.array(own, np.int64) for own in pairs)
        terms = self._records, limits, self._prospects, self._ordered, apart, together
        pricing = DayPricing(*terms, prices.subsets, prices.subset_prices)
        return found, chain_days(pricing, found, wanted, work)

    @property
    def _first_trip(self) -> float:
        """What it costs more than a further one."""
        return self._type.fixed_cost - self._type.reload_cost

    def _day(self, trips: Ints) -> DayColumn:
        records = [self._trips.records[trip] for trip in trips.tolist()]
        cost = self._first_trip + sum(trip.cost + self._type.reload_cost for trip in records)
        members = sum(int(trip.members) for trip in records)
        return DayColumn(self._home, members, float(cost), tuple(trips.tolist()))


def _shares(stops: Ints, price: Floats, n: int) -> Floats:
    """The most that each customer gains, if a trip's gain is spread evenly. The depot gains 0."""
    stops, shares = stops[price < 0], np.zeros(n + 1)
    np.minimum.at(shares, stops, (price[price < 0] / (stops < n).sum(axis=1))[:, None])
    return np.append(shares[:-1], 0)


def _prospects(gaining: Records[ListedTrip], trips: Trips) -> Prospects:
    """They let a customer be on several trips, and so need no trip that gains nothing."""
    fields = ListedTrip.price, ListedTrip.busy, ListedTrip.ready, ListedTrip.leave
    (price, busy, ready, leave), limits = (column(gaining, own) for own in fields), trips.limits
    last = float(leave.max(where=leave < math.inf, initial=0))
    spans = last, limits.duration if limits.duration < math.inf else 0
    time_step, duration_step = (span / (_STEPS - 1) or math.inf for span in spans)

    def table(step: float, ends: Callable[[Floats], Floats]) -> Floats:
        size = step if step < math.inf else 0.0
        after = ends((np.arange(_STEPS)[:, None] - _SLACK) * size)
        places = np.clip(np.where(after < math.inf, after, 0) / step - _SLACK, 0, _STEPS - 1)
        gains, rows = np.where(after < math.inf, price, 0), [np.zeros(_STEPS)]
        for _ in range(limits.trips - 1):
            rows.append((gains + rows[-1][places.astype(int)]).min(axis=1, initial=0))
        return np.array(rows)

    def back(time: Floats) -> Floats:
        start = time + limits.reload
        return np.where(start <= leave, np.maximum(start + busy, ready), math.inf)

    def spent(time: Floats) -> Floats:
        total = time + limits.reload + busy
        return np.where(total <= limits.duration, total, math.inf)

    return Prospects(table(time_step, back), table(duration_step, spent), time_step, duration_step)
