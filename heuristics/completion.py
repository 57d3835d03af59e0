"""Completes routes that leave customers out, by putting each where it adds the least cost."""

import math
from collections.abc import Iterator, Sequence
from itertools import count

import numpy as np

from ..instances.values.arrays import Flags, Ints
from ..runtime.problem_data.data import ProblemData, Tour
from .vehicle_choice import spare_homes

_MOST_TRIES = 200  # places for one customer, of those that its demand fits


def completed(data: ProblemData, tours: list[Tour]) -> list[Tour] | None:
    """The given customers keep their routes and their order. None if one finds no place."""
    growing = _Growing(data, tours)
    missing = np.setdiff1d(np.arange(data.n), [stop for _, stops in tours for stop in stops])
    largest_first = missing[np.argsort(-data.demand[missing], kind="stable")]
    if not all(map(growing.insert, largest_first.tolist())):
        return None
    return [growing.tours[route] for day in growing.days for route in day]


class _Growing:
    """Routes, and a list of all their arcs, each as its start, its end and its route."""

    def __init__(self, data: ProblemData, tours: list[Tour]) -> None:
        self._data, self.tours = data, [(depot, list(stops)) for depot, stops in tours]
        paths = [data.path(tour) for tour in tours]
        arcs = [(p[k], p[k + 1], route) for route, p in enumerate(paths) for k in range(len(p) - 1)]
        self._arcs = np.array(arcs, np.int64).reshape(-1, 3)
        self._loads = [int(data.demand[stops].sum()) for _, stops in self.tours]
        numbers = count()
        self.days = [[next(numbers) for _ in day] for day in data.days(tours)]  # of their routes

    def insert(self, customer: int) -> bool:
        for arc, route, depot in self._places(customer):
            stops = self.tours[route][1] if route < len(self.tours) else []
            start = int(self._arcs[arc, 0]) if stops else -1
            position = stops.index(start) + 1 if start in stops else 0
            for home, day in self._vehicles(route, depot):
                tour = home, [*stops[:position], customer, *stops[position:]]
                others = [tour if own == route else self.tours[own] for own in day]
                if self._may_serve(tour, customer, others if stops else [*others, tour]):
                    self._commit(customer, arc, route, tour)
                    self.days += [] if day else [day]
                    day += [] if stops else [route]
                    return True
        return False

    def _vehicles(self, route: int, depot: int) -> Iterator[tuple[int, list[int]]]:
        """A home for the route, and the day that it is in. A new one would rather end a day."""
        data = self._data
        if route < len(self.tours):
            yield self.tours[route][0], next(day for day in self.days if route in day)
            return
        for day in self.days if data.rules.most_trips > 1 else ():
            if data.depot_of(home := self.tours[day[0]][0]) == depot:
                yield data.homes.further(home), day
        yield from ((home, []) for home in spare_homes(data, self.tours, depot))

    def _may_serve(self, tour: Tour, customer: int, day: Sequence[Tour]) -> bool:
        data, depot = self._data, self._data.depot_of(tour[0])
        allowed = data.type_of(tour[0]).sites[[customer, data.n + depot]].all()
        return bool(allowed) and not (data.too_heavy(tour) or data.too_long(*day))

    def _places(self, customer: int) -> Iterator[tuple[int, int, int]]:
        """The cheapest first: an arc, its route and its depot. A new route has no such arc yet."""
        data, (starts, ends, routes) = self._data, self._arcs.T
        cost, demand = data.cost, data.demand[customer]
        homes = data.homes.depot[[home for home, _ in self.tours]]
        loads = np.array(self._loads)
        roomy = np.bincount(homes, loads, data.m) + demand <= data.capacity
        fits = roomy[homes] & (loads + demand <= data.vehicle_capacity)
        detours = cost[starts, customer] + cost[customer, ends] - np.nan_to_num(cost[starts, ends])
        counts = np.bincount(homes, minlength=data.m)
        trips = cost[data.n :, customer] + cost[customer, data.n :] + data.vehicle_cost
        trips += data.opening_cost * (counts == 0)
        may_start = roomy & self._may_start(counts)
        if data.handling is not None:
            detours += data.handling[homes[routes], customer]
            trips += data.handling[:, customer]
        added = np.where(np.r_[fits[routes], may_start], np.r_[detours, trips], math.inf)
        for arc in np.argsort(added, kind="stable")[:_MOST_TRIES].tolist():
            if added[arc] < math.inf and arc < len(routes):
                yield arc, int(routes[arc]), int(homes[routes[arc]])
            elif added[arc] < math.inf:
                yield arc, len(self.tours), arc - len(routes)

    def _may_start(self, counts: Ints) -> Flags:
        """The depots that may have one more route than `counts`."""
        rules = self._data.rules
        opened = (counts[rules.counted] > 0).sum() + (rules.counted & (counts == 0))
        within = (counts < rules.vehicles) & (opened <= rules.most_depots)
        return np.asarray(within & (len(self.tours) < rules.most_routes))

    def _commit(self, customer: int, arc: int, route: int, tour: tuple[int, list[int]]) -> None:
        if route == len(self.tours):
            home, arc = self._data.path(tour)[0], len(self._arcs)
            self._arcs = np.vstack([self._arcs, [home, home, route]])
            self.tours.append(tour)
            self._loads.append(0)
        self._arcs = np.vstack([self._arcs, [customer, self._arcs[arc, 1], route]])
        self._arcs[arc, 1], self.tours[route] = customer, tour
        self._loads[route] += int(self._data.demand[customer])
