"""The bound of one node, by column generation and cuts, and the trips that it rules out."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...runtime.kernels.records import column
from ...runtime.problem_data.data import ProblemData, Tour
from ...runtime.run import Run
from ..incumbent import Incumbent
from .branching import DayNode
from .master import DayMaster
from .pricing import HomePricer
from .rows import DayColumn, Fractions, only_open_depots, subset_rows
from .trips import ListedTrip, TooManyError, Trips

_TOLERANCE = 1e-9  # of the cutoff, in a reduced cost; all days' together stay under its margin
_PENALTIES = 1.0, 30.0, 1e3, 3e4  # of the stand-in, in cutoffs; more would cost the bound digits
_KEPT_DAYS = 500
_MOST_ROWS = 300
_LEAST_GAIN = 0.04  # of the gap, for which another round of cuts is tried


class DayBounder:
    def __init__(
        self, data: ProblemData, trips: Sequence[Trips], incumbent: Incumbent, run: Run
    ) -> None:
        self._data, self._trips, self._incumbent, self._run = data, trips, incumbent, run
        dearest = max(column(own.records, ListedTrip.cost).max(initial=0) for own in trips)
        fixed = data.opening_cost.sum() + data.n * data.fixed_costs.max()
        self._dearest = float(1 + 1.01 * (data.n * dearest + fixed))
        self.bound = 0.0  # of the node in hand

    @property
    def cutoff(self) -> float:
        return min(self._incumbent.cutoff, self._dearest)

    def bounded(self, node: DayNode) -> tuple[DayNode, Fractions | None]:
        """There is no point if it needs no split."""
        self.bound, node = node.bound, self._with_allowed_trips(node)
        for penalty in _PENALTIES:
            live = node.served(self._data) != 0
            if (node.opened & ~live).any():
                return replace(node, bound=math.inf), None
            master = DayMaster(self._data, node.opened, live, 2 * penalty * self.cutoff)
            master.add_rows(node.rows)
            master.add_days(filter(node.allows, node.days))
            node = self._cut(node, master)
            if node.bound >= self.cutoff or not master.needs_stand_in:
                break
        # If even a dear stand-in stays in use, branching tells whether loads that nearly fit do.
        return node, master.point() if node.bound < self.cutoff else None

    def _with_allowed_trips(self, node: DayNode) -> DayNode:
        live = []
        for trips, own, allowed in zip(self._trips, node.live, node.allowed, strict=True):
            members = column(trips.records, ListedTrip.members)[own]
            kept = members & ~allowed == 0
            for pair in node.pairs.apart:
                kept &= members & pair != pair
            live.append(own[kept])
        return replace(node, live=live)

    def _cut(self, node: DayNode, master: DayMaster) -> DayNode:
        data, before = self._data, -math.inf
        while True:
            cost, node = self._incumbent.cost, self._priced(node, master)
            if self.bound >= self.cutoff:
                return replace(node, bound=self.bound)
            self._offer(point := master.point())
            rows = only_open_depots(data, point)
            pays = self.bound - before > _LEAST_GAIN * (self.cutoff - self.bound)
            settled = (abs(point.opened - point.opened.round()) < 1e-6).all()
            if not rows and pays and settled and len(master.rows) < _MOST_ROWS:
                rows, before = subset_rows(data, point), self.bound
            if master.needs_stand_in or not (rows or self._incumbent.cost < cost):
                kept, days = master.inheritance(_KEPT_DAYS)
                return replace(node, bound=self.bound, rows=kept, days=days)
            if rows:
                master.add_rows(rows)

    def _priced(self, node: DayNode, master: DayMaster) -> DayNode:
        """With only the trips that its bound leaves."""
        while master.solve(self._run) is not None and not self._run.over:
            prices, limit = master.prices(), -_TOLERANCE * self.cutoff
            parts = enumerate(zip(self._trips, node.live, strict=True))
            pricers = {
                h: HomePricer(self._data, h, *own, prices) for h, own in parts if len(own[1])
            }
            found = [self._in_time(own).cheapest(node.pairs, limit) for own in pricers.values()]
            bound = master.bound(min((cheapest for _, cheapest in found), default=0))
            self.bound = max(self.bound, bound)
            if self.bound >= self.cutoff:
                return node
            if not master.add_days(day for days, _ in found for day in days):
                useful = {
                    h: own.useful(node.pairs, self.cutoff - bound) for h, own in pricers.items()
                }
                return replace(node, live=[useful.get(h, own) for h, own in enumerate(node.live)])
        raise TooManyError

    def _in_time(self, pricer: HomePricer) -> HomePricer:
        if self._run.over:
            raise TooManyError
        return pricer

    def _offer(self, point: Fractions) -> None:
        chosen = point.values > 0.5
        if (point.visits[chosen, :-1].sum(axis=0) == 1).all():
            days = [point.days[index] for index in np.flatnonzero(chosen).tolist()]
            tours = [tour for day in days for tour in self._tours(day)]
            # Two halves may both round up, at a depot that has one vehicle.
            fleet = self._data.rules.allows_counts(self._data.homes.depot[[d.home for d in days]])
            if fleet and not any(self._data.overloads(tours)):
                self._incumbent.offer(tours)

    def _tours(self, day: DayColumn) -> list[Tour]:
        stops = self._trips[day.home].stops[list(day.trips)]
        return self._data.day_of(day.home, [row[row < self._data.n].tolist() for row in stops])
