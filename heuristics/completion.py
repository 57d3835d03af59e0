"""Completes routes that leave customers out, by putting each where it adds the least cost."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..runtime.problem_data.data import ProblemData, Tour

_MOST_TRIES = 200  # places for one customer, of those that its demand fits


def completed(data: ProblemData, tours: list[Tour]) -> list[Tour] | None:
    """The given customers keep their routes and their order. None if one finds no place."""
    growing = _Growing(data, tours)
    missing = np.setdiff1d(np.arange(data.n), [stop for _, stops in tours for stop in stops])
    largest_first = missing[np.argsort(-data.demand[missing], kind="stable")]
    return list(growing.tours) if all(map(growing.insert, largest_first.tolist())) else None


class _Growing:
    """Routes, and a list of all their arcs, each as its start, its end and its route."""

    def __init__(self, data: ProblemData, tours: list[Tour]) -> None:
        self._data, self.tours = data, [(depot, list(stops)) for depot, stops in tours]
        paths = [data.path(tour) for tour in tours]
        arcs = [(p[k], p[k + 1], route) for route, p in enumerate(paths) for k in range(len(p) - 1)]
        self._arcs = np.array(arcs, np.int64).reshape(-1, 3)
        self._loads = [int(data.demand[stops].sum()) for _, stops in self.tours]

    def insert(self, customer: int) -> bool:
        for arc, route, depot in self._places(customer):
            stops = self.tours[route][1] if route < len(self.tours) else []
            start = int(self._arcs[arc, 0]) if stops else -1
            position = stops.index(start) + 1 if start in stops else 0
            for home in [self.tours[route][0]] if stops else self._spare_homes(depot):
                tour = home, [*stops[:position], customer, *stops[position:]]
                if self._may_serve(tour, customer):
                    self._commit(customer, arc, route, tour)
                    return True
        return False

    def _spare_homes(self, depot: int) -> list[int]:
        """For the vehicle types that have a vehicle left, the cheapest first."""
        data = self._data
        runs = Counter(home // data.m for home, _ in self.tours)
        spare = [(kind.fixed_cost, t) for t, kind in enumerate(data.types) if runs[t] < kind.most]
        return [t * data.m + depot for _, t in sorted(spare)]

    def _may_serve(self, tour: Tour, customer: int) -> bool:
        data, depot = self._data, tour[0] % self._data.m
        allowed = data.type_of(tour[0]).sites[[customer, data.n + depot]].all()
        return bool(allowed) and not (data.too_heavy(tour) or data.too_long(tour))

    def _places(self, customer: int) -> Iterator[tuple[int, int, int]]:
        """The cheapest first: an arc, its route and its depot. A new route has no such arc yet."""
        data, (starts, ends, routes) = self._data, self._arcs.T
        cost, demand = data.cost, data.demand[customer]
        homes = np.array([home % data.m for home, _ in self.tours], np.int64)
        loads = np.array(self._loads)
        roomy = np.bincount(homes, loads, data.m) + demand <= data.capacity
        fits = roomy[homes] & (loads + demand <= data.vehicle_capacity)
        detours = cost[starts, customer] + cost[customer, ends] - np.nan_to_num(cost[starts, ends])
        counts = np.bincount(homes, minlength=data.m)
        trips = cost[data.n :, customer] + cost[customer, data.n :] + data.vehicle_cost
        trips += data.opening_cost * (counts == 0)
        may_start = roomy & np.array([self._may_start(j, counts.tolist()) for j in range(data.m)])
        if data.handling is not None:
            detours += data.handling[homes[routes], customer]
            trips += data.handling[:, customer]
        added = np.where(np.r_[fits[routes], may_start], np.r_[detours, trips], math.inf)
        for arc in np.argsort(added, kind="stable")[:_MOST_TRIES].tolist():
            if added[arc] < math.inf and arc < len(routes):
                yield arc, int(routes[arc]), int(homes[routes[arc]])
            elif added[arc] < math.inf:
                yield arc, len(self.tours), arc - len(routes)

    def _may_start(self, depot: int, counts: list[int]) -> bool:
        instance = self._data.instance
        own, limits = instance.depots[depot].max_vehicles, instance.limits
        most = min(math.inf if own is None else own, math.inf if instance.has_fleet else 1)
        if counts[depot] >= most or len(self.tours) == limits.max_vehicles:
            return False
        opened = (k == depot or counts[k] or d.must_open for k, d in enumerate(instance.depots))
        return limits.max_depots is None or sum(map(bool, opened)) <= limits.max_depots

    def _commit(self, customer: int, arc: int, route: int, tour: tuple[int, list[int]]) -> None:
        if route == len(self.tours):
            home, arc = self._data.path(tour)[0], len(self._arcs)
            self._arcs = np.vstack([self._arcs, [home, home, route]])
            self.tours.append(tour)
            self._loads.append(0)
        self._arcs = np.vstack([self._arcs, [customer, self._arcs[arc, 1], route]])
        self._arcs[arc, 1], self.tours[route] = customer, tour
        self._loads[route] += int(self._data.demand[customer])
