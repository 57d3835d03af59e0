"""Joins paths from the depot to paths back to it: for the cheapest routes, and to fix arcs."""

from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Flags, Floats, Ints
from ....runtime.kernels.compiled import as_bool, as_int, entry, inline, kernel
from ....runtime.kernels.records import at
from ..routes import Stops
from .graph import (
    Graph,
    Label,
    carry,
    extend_along,
    fit_together,
    loads_fit_together,
    price_of,
    price_of_load,
)
from .labels import Cursor, Labels


class Halves(NamedTuple):
    """With symmetric costs, the labels of both directions are the same."""

    graph: Graph
    heads: Ints  # of each tail, as `Graph.tails` is for each head
    degree: Ints
    forward: Labels
    backward: Labels
    symmetric: bool
    returns: Floats  # vertex × a path's bucket: the least that the rest of its route can cost


class Joins(NamedTuple):
    """For each customer, the cheapest route whose forward path ends there."""

    costs: Floats
    forward: Ints
    backward: Ints


@entry
def bound_returns(backward: Labels, bucket_prices: Floats, returns: Floats) -> None:
    """A fuller way back collects more duals, but the knapsack rows charge its route more."""
    top = returns.shape[1] - 1
    for vertex in range(len(returns)):
        least = returns[vertex]
        for bucket in range(top + 1):
            least[bucket] = np.inf
        for own in range(backward.last[vertex] + 1):
            cost = backward.cheapest[own, vertex]
            if cost <= backward.best[vertex, own] and cost < np.inf:
                for bucket in range(top - own + 1):
                    least[bucket] = min(least[bucket], cost + bucket_prices[bucket + own])


@entry
def join_cheapest(halves: Halves, joins: Joins, at_middle: bool, cursor: Cursor) -> bool:
    """Lower `joins.costs` wherever a route is cheaper, and say whether that has ended.

    With `at_middle`, a path is joined only where the labelling has not extended it. That is enough
    if no path was dropped but for one that dominates it.
    """
    graph, depot = halves.graph, len(joins.costs)
    while cursor.vertex < len(joins.costs) and cursor.work <= cursor.pause:
        tail = cursor.vertex
        for head in halves.heads[tail, : halves.degree[tail]]:
            if head > tail or at_middle or not halves.symmetric:
                extended = (graph.top_bucket - graph.weight[head]) // 2
                first, limit = extended + 1 if at_middle and head < depot else 0, joins.costs[tail]
                cost, out, home = _over_arc(
                    halves, tail, head, first, limit, as_bool(False), cursor
                )
                if out >= 0:
                    joins.costs[tail], joins.forward[tail], joins.backward[tail] = cost, out, home
        cursor.vertex += 1
    return cursor.vertex == len(joins.costs)


@entry
def mark_useful_arcs(halves: Halves, limit: float, useful: Flags, cursor: Cursor) -> bool:
    """Mark the arcs of all routes that cost under `limit`. The labellings must be complete."""
    while cursor.vertex < len(useful) and cursor.work <= cursor.pause:
        tail = cursor.vertex
        for head in halves.heads[tail, : halves.degree[tail]]:
            if halves.symmetric and head < tail:
                useful[tail, head] = useful[head, tail]
            elif head != tail:
                _, out, _ = _over_arc(halves, tail, head, as_int(0), limit, as_bool(True), cursor)
                useful[tail, head] = out >= 0
        cursor.vertex += 1
    return cursor.vertex == len(useful)


@kernel
def _over_arc(
    halves: Halves,
    tail: int,
    head: int,
    first: int,
    limit: float,
    any_will_do: bool,
    cursor: Cursor,
) -> tuple[float, int, int]:
    """The cheapest route under `limit` that uses this arc, as its cost and its two labels.

    Its path to the arc is in the bucket `first` or a later one.
    """
    graph, forward, backward = halves.graph, halves.forward, halves.backward
    spare = forward.firsts[-1]
    moved, state = at(forward.items, spare), forward.states[spare]
    arc, best_out, best_home = graph.cost[head, tail], -1, -1
    for bucket in range(max(first, graph.weight[tail]), halves.forward.last[tail] + 1):
        cursor.work += 1
        rest = arc + halves.returns[head, bucket]
        if forward.best[tail, bucket] + rest >= limit:
            continue
        for out in range(forward.starts[bucket, tail], forward.starts[bucket + 1, tail]):
            if at(forward.items, out).cost + rest >= limit:
                break
            extend_along(graph, at(forward.items, out), tail, head, moved)
            carry(graph.subsets, forward.states[out], tail, head, state)
            cost, home = _completion(
                graph, backward, moved, state, head, limit, any_will_do, cursor
            )
            if home >= 0:
                limit, best_out, best_home = cost, out, home
                if any_will_do:
                    return limit, best_out, best_home
    return limit, best_out, best_home


@kernel
def can_end(
    graph: Graph,
    backward: Labels,
    path: Label,
    state: Ints,
    head: int,
    limit: float,
    cursor: Cursor,
) -> bool:
    """Whether a path that has reached `head`, and not yet served it, can end under `limit`."""
    return _completion(graph, backward, path, state, head, limit, as_bool(True), cursor)[1] >= 0


@inline
def _completion(
    graph: Graph,
    backward: Labels,
    path: Label,
    state: Ints,
    head: int,
    limit: float,
    any_will_do: bool,
    cursor: Cursor,
) -> tuple[float, int]:
    """The label that best completes a path at `head`, or −1 if none ends under `limit`."""
    bucket, found, work = graph.top_bucket - path.bucket, -1, 10
    if path.memory & 1:
        return limit, found
    least_price = graph.bucket_prices[path.bucket]
    while bucket >= 0 and path.cost + backward.best[head, bucket] + least_price < limit:
        so_far = path.cost + graph.bucket_prices[path.bucket + bucket]
        for home in range(backward.starts[bucket, head], backward.starts[bucket + 1, head]):
            rest = at(backward.items, home)
            if so_far + rest.cost >= limit:
                break
            work += 2
            if fit_together(graph, path, rest):
                cost = so_far + rest.cost
                for word in range(graph.subsets.members.shape[1]):
                    both = state[word] & backward.states[np.uint64(home), word]
                    cost += price_of(graph.subsets, word, both)
                if cost < limit and len(graph.load_prices.prices):
                    cost -= graph.bucket_prices[path.bucket + bucket]
                    cost += price_of_load(graph.load_prices, path.load + rest.load)
                if cost < limit and loads_fit_together(graph, state, backward.states[home]):
                    limit, found = cost, home
        bucket, work = -1 if any_will_do and found >= 0 else bucket - 1, work + 1
    cursor.work += work
    return limit, found


@entry
def write_routes(halves: Halves, forward: Ints, backward: Ints, stops: Stops) -> None:
    """A row of `stops` for each pair of labels. With symmetric costs the lower end comes first."""
    for route in range(len(stops)):
        row = stops[route]
        middle = _write_path(halves.forward, forward[route], row)
        _reverse(row[:middle])
        end = middle + _write_path(halves.backward, backward[route], row[middle:])
        if halves.symmetric and row[0] > row[end - 1]:
            _reverse(row[:end])


@inline
def _write_path(labels: Labels, label: int, stops: Stops) -> int:
    count = 0
    while at(labels.items, label).parent >= 0:
        stops[count] = np.searchsorted(labels.firsts, label, side="right") - 1
        label, count = at(labels.items, label).parent, count + 1
    return count


@inline
def _reverse(stops: Stops) -> None:
    for place in range(len(stops) // 2):
        stops[place], stops[-1 - place] = stops[-1 - place], stops[place]
