"""Finds violated cuts in fractional values. Each family is one method.

v_k is how often the routes of depot k enter a set of customers, and v their sum. The other symbols
are those of docs/models.md. A `flow` is a symmetric matrix of edge values whose last node is the
depot.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, product

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...instances.values.arrays import Flags, Floats, Ints
from .cuts import ALL_LAYERS, Cut
from .formulation import DepotIndexed
from .set_search import cheapest_set, overfull_sets

_LEAST_VIOLATION = 0.02
_MOST_PER_FAMILY = 30
_CERTAINTIES = (0.95, 0.8, 0.65, 0.5, 0.35, 0.2)


class Separator:
    def __init__(self, model: DepotIndexed) -> None:
        data, n = model.data, model.data.n
        self._model, self._demand = model, data.demand
        self._spare, self._trail = np.empty((n + 1, n + 1)), np.empty((2, n + 1), np.int64)
        self._routes = sorted(model.route_capacity.tolist(), reverse=True)
        self._held = self._cumulated(self._routes[:1] * n if data.fleet else self._routes)

    def violated(self, values: Floats) -> list[Cut]:
        model, n = self._model, self._model.data.n
        flows = np.zeros((len(model.depots), n + 1, n + 1))
        flows[model.layer, model.tail, model.head] = values[model.x]
        flows, assigned = flows + flows.transpose(0, 2, 1), values[model.z]
        cuts = list(self.rounded_capacity(flows.sum(axis=0)))
        families = [self.edge_link, self.connectivity, self.least_load]
        if model.data.fleet:
            families.append(self.multistar)
        else:
            families.append(self.load)
            cuts += self.small_depot(flows.sum(axis=0), assigned)
        for layer, family in product(np.flatnonzero(assigned.any(axis=1)).tolist(), families):
            cuts += family(layer, flows[layer], assigned[layer])
        return cuts

    def capacity_cut(self, members: Flags) -> Cut:
        routes = int(np.searchsorted(self._held, self._demand[members].sum())) + 1
        return Cut("rounded_capacity", ALL_LAYERS, members, constant=routes)

    def rounded_capacity(self, flow: Floats) -> Iterator[Cut]:
        """A set is entered by as many routes as its demand needs: v ≥ that number."""
        return map(self.capacity_cut, self._overfull(flow, self._held, 2)[:_MOST_PER_FAMILY])

    def small_depot(self, flow: Floats, assigned: Floats) -> list[Cut]:
        """It needs more routes if one of its customers belongs to a small depot: v ≥ Σ r_k z_ki."""
        room, routes, found = self._model.route_capacity.tolist(), self._routes, []
        others = (routes[: routes.index(r)] + routes[routes.index(r) + 1 :] for r in room)
        held = np.array([self._cumulated([r, *rest]) for r, rest in zip(room, others, strict=True)])
        small = np.flatnonzero((np.array(room) < routes[0]) & (assigned.max(axis=1) > 0.2))
        sets = {s.tobytes(): s for layer in small for s in self._overfull(flow, held[layer], 1)}
        for members in sets.values():
            needed = 1 + (held < self._demand[members].sum()).sum(axis=1)
            entries, shares = needed @ assigned * members, np.zeros(assigned.shape)
            shares[:, entries.argmax()] = needed - needed.min()
            violation = entries.max() - _entries(flow, members)
            if violation > _LEAST_VIOLATION and shares.any():
                found.append(
                    (violation, Cut("small_depot", ALL_LAYERS, members, shares, needed.min()))
                )
        return [cut for _, cut in sorted(found, key=lambda entry: -entry[0])[:_MOST_PER_FAMILY]]

    def edge_link(self, layer: int, flow: Floats, assigned: Floats) -> Iterator[Cut]:
        """Connectivity on pairs: an edge is used no more than either end belongs to the depot."""
        for end, other in np.argwhere(flow[:-1, :-1] > assigned[:, None] + _LEAST_VIOLATION):
            members, shares = np.zeros(len(assigned), np.bool_), np.zeros(len(assigned))
            members[end] = members[other] = shares[other] = 1
            yield Cut("edge_link", layer, members, shares)

    def connectivity(self, layer: int, flow: Floats, assigned: Floats) -> Iterator[Cut]:
        """A set that holds a customer of this depot is entered from it: v_k ≥ z_ki."""
        covered = assigned < _LEAST_VIOLATION
        for customer in np.argsort(-assigned, kind="stable"):
            if not covered[customer]:
                shares = np.zeros(len(assigned))
                shares[customer] = 1
                members, shortfall = self._least_entered(flow, shares * assigned)
                if shortfall > _LEAST_VIOLATION:
                    covered |= members
                    yield Cut("connectivity", layer, members, shares)

    def load(self, layer: int, flow: Floats, assigned: Floats) -> Iterator[Cut]:
        """A single route enters a set if it delivers there more than its `core` leaves room for.

        (R_k − d(C)) v_k ≥ Σ d_i z_ki − d(C), over the set and its core C.
        """
        capacity = self._model.route_capacity[layer]
        cores = (assigned > certainty for certainty in (2, *_CERTAINTIES))
        for taken, core in {int(self._demand[core].sum()): core for core in cores}.items():
            if taken < 0.98 * capacity:
                shares = self._carried(layer) / (capacity - taken)
                members, shortfall = self._least_entered(flow, shares * assigned * ~core)
                if shortfall > _LEAST_VIOLATION + shares[core] @ (1 - assigned[core]):
                    shares *= members | core
                    yield Cut("load", layer, members, shares, -float(shares[core].sum()))

    def multistar(self, layer: int, flow: Floats, assigned: Floats) -> Iterator[Cut]:
        """The load cut of a fleet (Letchford, Eglese and Lysgaard, 2002).

        Q v_k ≥ Σ d_i z_ki over the set, plus d_j x^k for each edge to a customer j outside.
        """
        shares = self._carried(layer) / max(1, self._model.route_capacity[layer])
        inner = flow[:-1, :-1]
        # Each edge's one-sided weight is split into a symmetric part and a term at its two ends.
        weighted = flow.copy()
        weighted[:-1, :-1] *= 1 - shares[:, None] - shares
        needs = shares * assigned + (inner @ shares - inner.sum(axis=1) * shares) / 2
        members, shortfall = self._least_entered(weighted, needs.clip(0))
        if shortfall > _LEAST_VIOLATION:
            _, part_of = connected_components((inner > 1e-6) & members & members[:, None])
            for part in (part_of == label for label in np.unique(part_of[members])):
                if needs[part].sum() > _entries(weighted, part) + _LEAST_VIOLATION / 2:
                    yield Cut("multistar", layer, part, shares)

    def least_load(self, layer: int, flow: Floats, assigned: Floats) -> Iterator[Cut]:
        """A depot that stays out of a set must find elsewhere what the others cannot hold.

        v_k + Σ min(1, d_i / s) z_ki ≥ 1 over some customers outside, where s is what it must find.
        """
        capacity = self._model.data.capacity[self._model.depots].tolist()
        least = self._model.data.total_demand - sum(capacity) + capacity[layer]
        pulls = product((1.2, 2, 4), (0.01, 0.3, 0.6)) if least > 0 else ()
        needs = (pull / least * self._demand * assigned * (assigned > low) for pull, low in pulls)
        sets = (self._least_entered(flow, need)[0] for need in needs)
        for members in {s.tobytes(): s for s in sets if s.any()}.values():
            entries = _entries(flow, members)
            doubtful = ~members & (assigned < 1 - entries)
            short = least - self._demand[~members & ~doubtful].sum()
            if short > 0.02 * least:
                shares = -np.minimum(1, self._demand / short) * doubtful
                if entries < 1 + shares @ assigned - _LEAST_VIOLATION:
                    yield Cut("least_load", layer, members, shares, 1)

    def _carried(self, layer: int) -> Ints:
        """A customer who does not fit has no edge in the layer, and must get no huge weight."""
        return np.asarray(np.minimum(self._demand, self._model.route_capacity[layer]))

    def _least_entered(self, flow: Floats, needs: Floats) -> tuple[Flags, float]:
        """The set whose `needs` most exceed how often it is entered, and by how much."""
        members = np.zeros(len(needs), np.bool_)
        return members, -cheapest_set(flow, 2 * needs, self._spare, self._trail, members) / 2

    def _overfull(self, flow: Floats, held: Ints, passes: int) -> list[Flags]:
        n = len(self._demand)
        sets, violations = np.zeros((passes * n, n), np.bool_), np.zeros(passes * n)
        overfull_sets(
            flow, self._demand, held, np.arange(len(sets)), np.empty((3, n)), sets, violations
        )
        order = np.lexsort((sets.sum(axis=1), -violations.round(3)))
        distinct = {sets[k].tobytes(): sets[k] for k in order if violations[k] > _LEAST_VIOLATION}
        return list(distinct.values())

    def _cumulated(self, capacities: Sequence[int]) -> Ints:
        demand = self._model.data.total_demand
        return np.array([min(held, demand) for held in accumulate(capacities)])


def _entries(flow: Floats, members: Flags) -> float:
    inside = np.append(members, False)
    return float(inside @ flow @ ~inside) / 2
