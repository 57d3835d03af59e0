"""The cuts of the layered formulation: found in a solver's values, and written as rows."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..instances.arrays import Flags, Floats, Ints, Tour
from .layered import Layered, Row, row
from .separation import cheapest_set, overfull_sets

_LEAST_VIOLATION = 0.02
_MOST_PER_KIND = 25
ALL_LAYERS = -1


class Cut(NamedTuple):
    """Routes of `layer` enter `members` at least `constant` + `shares`·z times."""

    family: str
    layer: int
    members: Flags
    shares: Floats | float = 0.0
    constant: int = 0


def as_row(model: Layered, cut: Cut) -> Row:
    """Over the edges that cross the set's boundary or those inside it, whichever are fewer."""
    members = np.append(cut.members, False)
    tail, head = members[model.tail], members[model.head]
    own = (model.layer == cut.layer) | (cut.layer == ALL_LAYERS)
    inside, crossing = model.x[own & tail & head], model.x[own & (tail != head)]
    size = int(cut.members.sum())
    if cut.layer == ALL_LAYERS:
        if len(inside) <= len(crossing):
            return row(cut.family, -np.inf, size - cut.constant, (inside, 1))
        return row(cut.family, 2 * cut.constant, np.inf, (crossing, 1))
    assigned = model.z[cut.layer]
    if len(inside) + size <= len(crossing):
        return row(cut.family, -np.inf, -cut.constant, (inside, 1), (assigned, cut.shares - members[:-1]))
    return row(cut.family, 2 * cut.constant, np.inf, (crossing, 1), (assigned, -2 * cut.shares))


class Separator:
    def __init__(self, model: Layered) -> None:
        arrays, n = model.arrays, model.arrays.n
        self._model, self._demand = model, arrays.demand
        self._spare, self._trail = np.empty((n + 1, n + 1)), np.empty((2, n + 1), np.int64)
        if arrays.fleet:
            routes = [int(model.route_capacity.max())] * n
        else:
            routes = sorted(model.route_capacity.tolist(), reverse=True)
        held = np.minimum(np.cumsum(np.array(routes, object)), arrays.total_demand)
        self._held: Ints = held.astype(np.int64)

    def fractional(self, values: Floats) -> list[Cut]:
        model, n = self._model, self._model.arrays.n
        flows = np.zeros((len(model.depots), n + 1, n + 1))
        flows[model.layer, model.tail, model.head] = values[model.x]
        flows = flows + flows.transpose(0, 2, 1)
        cuts = list(self.rounded_capacity(flows.sum(axis=0)))
        for layer, flow in enumerate(flows):
            cuts += self.connectivity(layer, flow, values[model.z[layer]])
            cuts += self.load(layer, flow, values[model.z[layer]])
        return cuts

    def connectivity(self, layer: int, flow: Floats, assigned: Floats) -> Iterator[Cut]:
        """A set that holds a customer of this depot is entered from it."""
        covered = assigned < _LEAST_VIOLATION
        for customer in np.argsort(-assigned, kind="stable"):
            if not covered[customer]:
                shares = np.zeros(len(assigned))
                shares[customer] = 1
                members = self._violated_set(flow, shares * assigned)
                if members is not None:
                    covered |= members
                    yield Cut("connectivity", layer, members, shares)

    def load(self, layer: int, flow: Floats, assigned: Floats) -> Iterator[Cut]:
        """A set is entered often enough to carry what this depot delivers there."""
        shares = self._demand / max(1, self._model.route_capacity[layer])
        members = self._violated_set(flow, shares * assigned)
        if members is not None:
            yield Cut("load", layer, members, shares * members)

    def rounded_capacity(self, flow: Floats) -> Iterator[Cut]:
        """A set is entered by as many routes as its demand needs."""
        n = len(self._demand)
        sets, violations = np.zeros((2 * n, n), np.bool_), np.zeros(2 * n)
        overfull_sets(flow, self._demand, self._held, np.empty((3, n)), sets, violations)
        order = np.lexsort((sets.sum(axis=1), -violations.round(3)))
        distinct = {sets[k].tobytes(): sets[k] for k in order if violations[k] > _LEAST_VIOLATION}
        return map(self._capacity_cut, list(distinct.values())[:_MOST_PER_KIND])

    def integral(self, values: Floats) -> tuple[list[Tour], list[Row]]:
        """The routes in whole-number values, and a row against each fault that they have."""
        model, n = self._model, self._model.arrays.n
        tours, subtours = _walks(model, values)
        overloaded = [s for _, s in tours if self._demand[s].sum() > model.arrays.vehicle_capacity]
        faults = (self._capacity_cut(np.isin(np.arange(n), s)) for s in [*subtours, *overloaded])
        rows = [as_row(model, cut) for cut in faults]
        # A solver's tolerance can let through an overload in the seventh digit.
        for assigned, depot in zip(model.z, model.depots, strict=True):
            own = values[assigned] > 0.5
            if self._demand[own].sum() > model.arrays.capacity[depot]:
                rows.append(row("overload", -np.inf, own.sum() - 1, (assigned[own], 1)))
        return list(tours), rows

    def _capacity_cut(self, members: Flags) -> Cut:
        routes = int(np.searchsorted(self._held, self._demand[members].sum())) + 1
        return Cut("rounded_capacity", ALL_LAYERS, members, constant=routes)

    def _violated_set(self, flow: Floats, entries: Floats) -> Flags | None:
        members = np.zeros(len(entries), np.bool_)
        slack = cheapest_set(flow, 2 * entries, self._spare, self._trail, members)
        return members if slack < -2 * _LEAST_VIOLATION else None


def _walks(model: Layered, values: Floats) -> tuple[list[tuple[int, list[int]]], list[list[int]]]:
    """Split whole-number edge values into routes, and cycles that miss the depots."""
    n, times = model.arrays.n, np.round(values[model.x]).astype(np.int64).clip(0)
    onward: list[list[int]] = [[] for _ in range(n + model.arrays.m)]
    for tail, head in zip(*(np.repeat(end, times).tolist() for end in model.ends), strict=True):
        onward[tail].append(head)
        if not model.directed:
            onward[head].append(tail)

    def walk(node: int) -> list[int]:
        start, visited = node, []
        while onward[node] and (not visited or node != start):
            previous, node = node, onward[node].pop()
            if not model.directed:
                onward[node].remove(previous)
            visited.append(node)
        return [stop for stop in visited if stop < n]

    tours = []
    for depot in model.depots.tolist():
        while onward[n + depot]:
            tours.append((depot, walk(n + depot)))
    return tours, [walk(customer) for customer in range(n) if onward[customer]]
