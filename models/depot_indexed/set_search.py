"""Compiled searches for customer sets that a fractional solution leaves too rarely.

`flow` is a symmetric matrix of edge values. Its last node is the depot, or all depots as one.
"""

import numpy as np

from ...instances.values.arrays import Flags, Floats, Ints
from ...runtime.kernels.compiled import as_int, entry, inline, kernel

_ZERO = 1e-7


@entry
def cheapest_set(flow: Floats, reward: Floats, spare: Floats, trail: Ints, members: Flags) -> float:
    """The set S that minimises flow(δ(S)) − reward(S), by a minimum cut; returns that minimum.

    `spare` and `trail` are scratch space, and `reward` is used up.
    """
    n = len(reward)
    for i in range(n + 1):
        for j in range(n + 1):
            spare[i, j] = flow[i, j]
    while _find_path(spare, reward, trail, members):
        _augment(spare, reward, trail[0])
    unrouted = 0.0
    for i in range(n):
        unrouted += reward[i]
    return -unrouted


@kernel
def _find_path(spare: Floats, supply: Floats, trail: Ints, reached: Flags) -> bool:
    """Breadth first, from the customers with supply left to the depot."""
    n, parent, queue, size = len(supply), trail[0], trail[1], 0
    for i in range(n):
        reached[i], parent[i] = supply[i] > _ZERO, -1
        if reached[i]:
            queue[size], size = i, size + 1
    for position in range(n):
        if position == size:
            break
        node = queue[position]
        if spare[node, n] > _ZERO:
            parent[n] = node
            return True
        for other in range(n):
            if spare[node, other] > _ZERO and not reached[other]:
                reached[other], parent[other] = True, node
                queue[size], size = other, size + 1
    return False


@inline
def _augment(spare: Floats, supply: Floats, parent: Ints) -> None:
    amount, node = np.inf, len(supply)
    while parent[node] >= 0:
        amount, node = min(amount, spare[parent[node], node]), parent[node]
    amount = min(amount, supply[node])
    supply[node] -= amount
    node = len(supply)
    while parent[node] >= 0:
        spare[parent[node], node] -= amount
        spare[node, parent[node]] += amount
        node = parent[node]


@entry
def overfull_sets(
    flow: Floats,
    demand: Ints,
    held: Ints,
    starts: Ints,
    scratch: Floats,
    sets: Flags,
    violations: Floats,
) -> None:
    """From each start grow a set, then trade members; keep the most violated one met.

    `held[r]` is the most that r + 1 routes can carry. Start i is customer i mod n, and each
    further n starts favour large demands more.
    """
    n = len(demand)
    for row, start in enumerate(starts):
        greed = 0.8 * (start // n) / max(1, held[0])
        _grow(flow, demand, held, start % n, greed, scratch, sets[row])
        violations[row] = _trade(flow, demand, held, scratch, sets[row])


@inline
def _routes_needed(held: Ints, load: int, guess: int) -> int:
    routes = guess
    while routes > 1 and held[routes - 2] >= load:
        routes -= 1
    while routes <= len(held) and held[routes - 1] < load:
        routes += 1
    return routes


@inline
def _toggle(flow: Floats, customer: int, inside: Floats, attached: Floats) -> float:
    """Move a customer in or out. Returns the change of |S| − flow(E(S)), which is half the cut."""
    sign = 1 - 2 * inside[customer]
    inside[customer] += sign
    for other in range(len(inside)):
        attached[other] += sign * flow[customer, other]
    return float(sign * (1 - attached[customer]))


@inline
def _clear(scratch: Floats) -> None:
    for part in range(len(scratch)):
        for customer in range(scratch.shape[1]):
            scratch[part, customer] = 0.0


@inline
def _keep(inside: Floats, members: Flags) -> None:
    for customer in range(len(inside)):
        members[customer] = inside[customer] > 0


@kernel
def _grow(
    flow: Floats, demand: Ints, held: Ints, seed: int, greed: float, scratch: Floats, members: Flags
) -> None:
    _clear(scratch)
    inside, attached = scratch[0], scratch[1]
    crossings, load, best, customer, routes = 0.0, 0, -np.inf, seed, as_int(1)
    while customer >= 0:
        crossings += _toggle(flow, customer, inside, attached)
        load += demand[customer]
        # One customer alone is never violated, and would hide a larger set that nearly is.
        on_one_route = crossings < 1.001 and load <= held[0]
        routes = _routes_needed(held, load, routes)
        violation = routes - crossings - 0.3 * on_one_route
        if violation > best:
            best = violation
            _keep(inside, members)
        customer, pull = -1, _ZERO
        for other in range(len(demand)):
            offer = attached[other] + greed * demand[other]
            if (offer > pull) & (inside[other] == 0) & (attached[other] > _ZERO):
                customer, pull = other, offer


@kernel
def _trade(flow: Floats, demand: Ints, held: Ints, scratch: Floats, members: Flags) -> float:
    """A short tabu search that adds or drops one customer at a time (Augerat et al., 1998)."""
    _clear(scratch)
    inside, attached, tabu_until = scratch[0], scratch[1], scratch[2]
    crossings, load, size = 0.0, 0, 0
    for customer in range(len(demand)):
        if members[customer]:
            crossings += _toggle(flow, customer, inside, attached)
            load, size = load + demand[customer], size + 1
    routes = _routes_needed(held, load, as_int(1))
    best = routes - crossings
    for step in range(20):
        chosen, gain = -1, -np.inf
        for other in range(len(demand)):
            sign = -1 if inside[other] else 1
            if (
                tabu_until[other] <= step
                and size + sign > 1
                and (sign < 0 or attached[other] > _ZERO)
            ):
                needed = _routes_needed(held, load + sign * demand[other], routes)
                offer = needed - sign * (1 - attached[other])
                chosen, gain = (other, offer) if offer > gain else (chosen, gain)
        if chosen < 0:
            break
        sign = -1 if inside[chosen] else 1
        load, size, tabu_until[chosen] = load + sign * demand[chosen], size + sign, step + 5
        crossings += _toggle(flow, chosen, inside, attached)
        routes = _routes_needed(held, load, routes)
        if routes - crossings > best + _ZERO:
            best = routes - crossings
            _keep(inside, members)
    return best
