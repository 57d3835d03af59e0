"""Proposes depots, sizes and moves by an estimate, since few choices can be tried with routes."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from ....instances.instance import Instance
from ....instances.solution import Solution
from ....instances.values.arrays import Floats
from .decisions import Decisions
from .estimates import delivery_costs

_Choice = frozenset[int]  # of the sizes of all depots, by their numbers
_DETOUR = 10  # times the dearest delivery, for one that has no direct way
_PRICINGS = 4  # for each open depot


class Proposals:
    def __init__(self, instance: Instance) -> None:
        self._instance, names = instance, [customer.id for customer in instance.customers]
        usable = [
            (j, d) for j, d in enumerate(instance.depots) if d.max_vehicles != 0 or d.must_open
        ]
        self._sizes = [(j, size) for j, depot in usable for size in depot.options]
        days = list(instance.at_largest_sizes().by_day.values())
        demands = [{c.id: c.demand for c in day.customers} for day in days]
        self._loads = np.array([[own.get(name, 0) for name in names] for own in demands])
        delivery = delivery_costs(days, names)
        finite = np.isfinite(delivery)
        delivery[~finite] = _DETOUR * max(1.0, delivery.max(where=finite, initial=0))
        yearly = np.array([day.periods for day in days]) @ self._loads
        rates = [instance.depots[j].inbound_cost + (s.handling_cost or 0) for j, s in self._sizes]
        self._costs = delivery[[j for j, _ in self._sizes]] + np.outer(rates, yearly)
        self._moved = defaultdict[float, Counter[tuple[str, str]]](Counter)  # by a plan's cost
        self._forced = {j for j, depot in usable if depot.must_open}
        self._rooms = np.array([size.capacity for _, size in self._sizes])
        self._rents = np.array(
            [s.opening_cost - instance.depots[j].closing_cost for j, s in self._sizes]
        )

    def best(self, count: int, goes_on: Callable[[int], bool]) -> list[Decisions]:
        """A best-first search, which tells `goes_on` how many choices it has costed."""
        first = frozenset(
            {j: k for k, (j, _) in enumerate(self._sizes) if j in self._forced}.values()
        )
        known = {first: self._estimate(first)}
        waiting = [(known[first], sorted(first))]
        while waiting and goes_on(len(known)):
            for choice in self._neighbours(frozenset(heapq.heappop(waiting)[1])):
                if choice not in known and goes_on(len(known)):
                    known[choice] = self._estimate(choice)
                    heapq.heappush(waiting, (known[choice], sorted(choice)))
        feasible = (choice for choice, (lack, _) in known.items() if not lack)
        return list(map(self._decisions, heapq.nsmallest(count, feasible, known.__getitem__)))

    def move(self, plan: Solution, cost: float) -> tuple[str, str] | None:
        """A customer, and another open depot for it: the most promising of the least tried."""
        depots, opened = self._instance.depots, plan.open_depots
        costs = {depots[j].id: own for (j, _), own in zip(self._sizes, self._costs, strict=True)}
        served = {customer: route.depot for route in plan.routes for customer in route.customers}
        moves = [
            (
                self._moved[cost][own.id, depot],
                costs[depot][i] - costs[served[own.id]][i],
                own.id,
                depot,
            )
            for i, own in enumerate(self._instance.customers)
            for depot in opened
            if served.get(own.id, depot) != depot and depot in (own.depots or opened)
        ]
        if not moves:
            return None
        self._moved[cost][move := min(moves)[2:]] += 1
        return move

    def _neighbours(self, choice: _Choice) -> Iterator[_Choice]:
        """One size is added, dropped or exchanged for another."""
        for new, old in product([None, *range(len(self._sizes))], [None, *choice]):
            own = frozenset(k for k in {*choice, new} - {old} if k is not None)
            depots = {self._sizes[k][0] for k in own}
            if len(depots) == len(own) and depots >= self._forced:
                yield own

    def _estimate(self, choice: _Choice) -> tuple[float, float]:
        """How far it is from keeping the counts and the total demand, and its cost."""
        own, limits, peak = sorted(choice), self._instance.limits, self._loads.sum(axis=1).max()
        too_many = len(own) - (limits.max_depots or len(own))
        lack = max(0.0, (limits.min_depots or 1) - len(own), too_many)
        lack += max(0.0, 1 - self._rooms[own].sum() / peak - 1e-9) if peak else 0
        if lack:
            return lack, float(self._rents[own].sum())
        return 0, self._rents[own].sum() + _within_capacities(
            self._costs[own], self._loads, self._rooms[own]
        )

    def _decisions(self, choice: _Choice) -> Decisions:
        decisions, chosen = Decisions.of(self._instance), dict(self._sizes[k] for k in choice)
        for j, depot in enumerate(self._instance.depots):
            decisions = decisions.with_site(
                depot.id, [chosen[j]] if j in chosen else [], j in chosen
            )
        return decisions


def _within_capacities(costs: Floats, loads: Floats, rooms: Floats) -> float:
    """A Lagrangian bound: the fullest depot's price on its fullest day rises until enough leave."""
    costs, paid = costs.copy(), 0.0
    for _ in range(_PRICINGS * len(rooms) * (len(rooms) > 1)):
        served = costs.argmin(axis=0) == np.arange(len(rooms))[:, None]
        excess = served @ loads.T - rooms[:, None]
        depot, day = np.unravel_index(excess.argmax(), excess.shape)
        if excess[depot, day] <= 0:
            break
        own = np.flatnonzero(served[depot] & (loads[day] > 0))
        regrets = (np.partition(costs[:, own], 1, axis=0)[1] - costs[depot, own]) / loads[day, own]
        order = regrets.argsort()
        enough = np.searchsorted(loads[day, own[order]].cumsum(), excess[depot, day])
        price = regrets[order[min(enough, len(own) - 1)]] * (1 + 1e-9) + 1e-12
        costs[depot] += price * loads[day]
        paid += price * rooms[depot]
    return math.fsum(costs.min(axis=0)) - paid
