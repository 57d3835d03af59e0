"""The rows of `milp-tight` for a mixed fleet: each driven arc goes to one vehicle type.

The rest of the model pays and allows what the most lenient type would, and these rows add the rest.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise, starmap
from typing import Any

import numpy as np
import pulp

from ...runtime.problem_data.data import ProblemData, Tour
from ..loads import BUDGET, coarse_unit, written_unit
from ..solvers.adapter import weighted_sum
from .along_routes import Arc, BudgetRows, FlowRows
from .draft import Draft, Row
from .reloads import ReloadRows
from .schedule import ScheduleRows


class FleetRows:
    def __init__(self, data: ProblemData, arcs: Iterable[Arc], draft: Draft, coarse: bool) -> None:
        self._data, self._arcs = data, list(arcs)
        self.types = [_TypeRows(data, t, self._arcs, draft, coarse) for t in range(len(data.types))]

    def surcharge(self) -> Any:
        return pulp.lpSum(vehicle.surcharge() for vehicle in self.types)

    def rows(self, driven: Callable[[int, int], Any]) -> Iterator[Row]:
        for i, j in self._arcs:
            yield (
                ("one_type", i, j),
                pulp.lpSum(t.driven(i, j) for t in self.types) == driven(i, j),
            )
        for vehicle in self.types:
            yield from vehicle.rows()

    def days_at(self, depot: int) -> Any:
        return pulp.lpSum(vehicle.reloads.days_at(depot) for vehicle in self.types)

    def values_of(self, tours: Sequence[Tour]) -> Iterator[tuple[str, float]]:
        for index, vehicle in enumerate(self.types):
            yield from vehicle.values_of(
                [tour for tour in tours if self._data.homes.vehicle_type[tour[0]] == index]
            )

    def with_types(self, tours: Sequence[Tour], values: dict[str, float]) -> list[Tour]:
        def home(depot: int, first: int) -> int:
            shares = [
                vehicle.value((self._data.n + depot, first), values) for vehicle in self.types
            ]
            return int(self._data.homes.number[np.argmax(shares), depot])

        following = {i: j for t in self.types for i, _, j in t.reloads.taken(values)}
        trips, found = {stops[0]: stops for _, stops in tours}, []
        for depot, stops in (tour for tour in tours if tour[1][0] not in following.values()):
            day = [stops]
            while day[-1][-1] in following:
                day.append(trips[following[day[-1][-1]]])
            found += self._data.day_of(home(depot, stops[0]), day)
        return found


class _TypeRows:
    """Limits are shares of `BUDGET`. `coarse` rounds those and the loads down, as `Loads` does."""

    def __init__(
        self, data: ProblemData, index: int, arcs: list[Arc], draft: Draft, coarse: bool
    ) -> None:
        self._data, self._type, self._tag = data, data.types[index], draft.types[index]
        tag, own = self._tag, (arc for arc in arcs if self._type.cost[arc] < math.inf)
        # The other integers would make these whole, but HiGHS's presolve then loses solutions.
        self._w = {(i, j): draft.integer(("w", tag, i, j)) for i, j in own}
        self._serves = [draft.integer(("v", tag, i)) for i in range(data.n)]
        self._routes = draft.integer(("t", tag), 0, self._type.most)
        down = np.floor if coarse else np.asarray
        self._steps = {what: down(BUDGET * r.shares()) for what, r in self._type.resources.items()}
        self._pauses = {
            what: float(down(BUDGET * min(2, own.reload / (own.limit or own.reload or 1))))
            for what, own in self._type.resources.items()
        }
        self._budgets = [
            BudgetRows(draft, (what, tag), data.n, steps, self._w, self._pauses[what])
            for what, steps in self._steps.items()
        ]
        self._loads, self.reloads = list[FlowRows](), ReloadRows(data, index, self._w, draft)
        loads = zip(data.demands, data.capacities[index], strict=True)
        for number, (demand, room) in enumerate(loads):
            amounts = np.append(demand, room)
            scaled = amounts // coarse_unit(demand) if coarse else amounts / written_unit(demand)
            name, (*own, most) = (f"load{number}", tag), scaled.tolist()
            self._loads.append(FlowRows(draft, name, own, most, self._w))
        windows, self._schedule = self._type.windows, None
        shorter = windows and data.windows and windows.max_duration < data.windows.max_duration
        if windows and (shorter or data.rules.daily):
            self._schedule = ScheduleRows(data, windows, draft, coarse, (tag,))

    def driven(self, tail: int, head: int) -> Any:
        return pulp.lpSum([self._w[tail, head]] if (tail, head) in self._w else [])

    def value(self, arc: Arc, values: dict[str, float]) -> float:
        return values.get(self._w[arc].name, 0) if arc in self._w else 0

    def surcharge(self) -> Any:
        data, vehicle = self._data, self._type
        fixed = vehicle.fixed_cost - data.vehicle_cost
        extra = (vehicle.cost[arc] - data.cost[arc] + fixed * (arc[0] >= data.n) for arc in self._w)
        reloads = (vehicle.reload_cost - vehicle.fixed_cost) * pulp.lpSum(
            self.reloads.links.values()
        )
        return weighted_sum(zip(extra, self._w.values(), strict=True)) + reloads

    def rows(self) -> Iterator[Row]:
        yield from self._flow()
        yield from self._fleet()
        yield from self.reloads.rows()
        for budget in self._budgets:
            yield from (*budget.rows(), *budget.across(self.reloads.links))
        for load in self._loads:
            yield from load.rows()
        if self._schedule:
            yield from self._schedule.rows(list(self._w), self.driven)
            yield from self._schedule.across(self.reloads.links)

    def _flow(self) -> Iterator[Row]:
        """The type enters and leaves the customers that it serves, and never turns back at once."""
        n, leaving, entering = self._data.n, defaultdict(list), defaultdict(list)
        for (i, j), arc in self._w.items():
            leaving[i].append(arc)
            entering[j].append(arc)
            if max(i, j) < n and (j, i) in self._w:
                yield ("one_way", self._tag, i, j), arc + self._w[j, i] <= self._serves[i]
        for i, serves in enumerate(self._serves):
            yield ("type_leaves", self._tag, i), pulp.lpSum(leaving[i]) == serves
            yield ("type_enters", self._tag, i), pulp.lpSum(entering[i]) == serves

    def _fleet(self) -> Iterator[Row]:
        """The type's number, and what so many routes can do together."""
        leaving = pulp.lpSum(arc for (i, _), arc in self._w.items() if i >= self._data.n)
        reloads = pulp.lpSum(self.reloads.links.values())
        yield ("type_vehicles", self._tag), leaving == self._routes + reloads
        for what, steps in self._steps.items() if self._w else ():
            total = weighted_sum((steps[ends], arc) for ends, arc in self._w.items())
            yield (
                (f"all_{what}", self._tag),
                total + self._pauses[what] * reloads <= BUDGET * self._routes,
            )

    def values_of(self, tours: Sequence[Tour]) -> Iterator[tuple[str, float]]:
        days = self._data.days(tours)
        yield self._routes.name, len(days)
        yield from self.reloads.values_of(days)
        for tour in tours:
            path = self._data.path(tour)
            yield from ((self._serves[i].name, 1) for i in tour[1])
            yield from ((self._w[arc].name, 1) for arc in pairwise(path))
        for budget in self._budgets:
            yield from budget.values_of(list(starmap(self._data.path, days)))
        for load in self._loads:
            yield from load.values_of(list(map(self._data.path, tours)))
        if self._schedule:
            yield from self._schedule.values_of(tours)
