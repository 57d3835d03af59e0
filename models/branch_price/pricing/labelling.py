"""Finds the paths from a depot that no other path dominates, bucket by bucket."""

from typing import NamedTuple

import numpy as np

from ....instances.values.arrays import Floats
from ....runtime.kernels.compiled import entry, inline
from ....runtime.kernels.records import at
from .graph import (
    Graph,
    carry,
    extend_along,
    extend_to,
    has_only_load,
    no_heavier,
    no_longer,
    price_of,
    start,
)
from .joining import can_end
from .labels import Cursor, Labels


class Reach(NamedTuple):
    """Which paths a labelling keeps."""

    width: int  # the most in one bucket; a labelling that needs more is only a heuristic
    complete: bool  # also those past the middle, if they can end at under `limit`
    limit: float
    onward: Floats  # tail × head: the arcs' costs
    returns: Labels  # the ways home, which are known up to the middle


@entry
def extend(graph: Graph, labels: Labels, reach: Reach, cursor: Cursor) -> bool:
    """Go on with a labelling, and say whether it has ended."""
    n = len(graph.demand) - 1
    if cursor.bucket == 0:
        _begin(graph, labels, n)
        cursor.bucket = 1
    while cursor.bucket <= graph.top_bucket and not cursor.overflow:
        if cursor.work > cursor.pause:
            return False
        bucket, head = cursor.bucket, cursor.vertex
        _leave_empty(labels, bucket, head)
        needed = reach.complete or not _past_middle(graph, bucket, head)
        if head < n and bucket >= graph.weight[head] and needed:
            _keep_undominated(graph, labels, _gather(graph, labels, reach, cursor), cursor)
        cursor.bucket, cursor.vertex = (bucket, head + 1) if head < n else (bucket + 1, 0)
    return True


@inline
def _past_middle(graph: Graph, bucket: int, vertex: int) -> bool:
    """Each route splits into two paths that pass half its load by at most half a customer."""
    return not graph.timing.by_time and 2 * bucket - graph.weight[vertex] > graph.top_bucket


@inline
def _begin(graph: Graph, labels: Labels, n: int) -> None:
    for vertex in range(n + 1):
        labels.starts[0, vertex] = labels.starts[1, vertex] = labels.firsts[vertex]
        labels.cheapest[0, vertex] = labels.best[vertex, 0] = np.inf
        labels.last[vertex] = 0
    for bucket in range(len(labels.ceilings)):
        for vertex in range(n + 1):
            labels.ceilings[bucket, vertex] = np.inf
    start(graph, at(labels.items, labels.firsts[n]), labels.states[labels.firsts[n]])
    labels.starts[1, n] += 1
    labels.cheapest[0, n] = labels.best[n, 0] = 0.0


@inline
def _leave_empty(labels: Labels, bucket: int, vertex: int) -> None:
    labels.starts[bucket + 1, vertex] = labels.starts[bucket, vertex]
    labels.cheapest[bucket, vertex] = np.inf
    labels.best[vertex, bucket] = labels.best[vertex, bucket - 1]
    below = labels.ceilings[bucket - 1, vertex]
    labels.ceilings[bucket, vertex] = min(below, labels.ceilings[bucket, vertex])


@inline
def _gather(graph: Graph, labels: Labels, reach: Reach, cursor: Cursor) -> int:
    """Rank the bucket's candidates that no path of a lower bucket dominates; returns how many."""
    bucket, head = cursor.bucket, cursor.vertex
    below, first = bucket - graph.weight[head], labels.firsts[-1]
    limit, late_limit = _limits(graph, reach, bucket, head)
    limit = min(limit, labels.ceilings[bucket, head])
    older, newer, count, spare = labels.firsts[head], labels.starts[bucket, head], 0, first
    cursor.work += graph.degree[head]
    early = not _past_middle(graph, bucket, head)
    for tail in graph.tails[head, : graph.degree[head]]:
        arc = graph.cost[head, tail]
        if labels.cheapest[below, tail] + arc >= limit:
            continue
        for parent in range(labels.starts[below, tail], labels.starts[below + 1, tail]):
            label = at(labels.items, parent)
            moved = at(labels.items, spare)
            state = labels.states[spare]
            if label.cost + arc >= limit:
                break
            extend_along(graph, label, tail, head, moved)
            carry(graph.subsets, labels.states[parent], tail, head, state)
            ends = early or can_end(graph, reach.returns, moved, state, head, reach.limit, cursor)
            if not (ends and extend_to(graph, head, moved, state)) or moved.cost >= limit:
                continue
            useless = moved.cost >= late_limit and moved.time > graph.timing.middle
            if useless or _dominated(graph, labels, spare, older, newer, cursor):
                continue
            moved.parent = parent
            _rank(labels, spare, first, first + count)
            if count < reach.width:
                count, spare = count + 1, first + count + 1
            else:
                spare = at(labels.ranks, first + count).label
            if first + count == len(labels.items) - 1:
                cursor.overflow = True
                return 0
            if count == reach.width:
                limit = at(labels.ranks, first + count - 1).cost
    return count


@inline
def _limits(graph: Graph, reach: Reach, bucket: int, vertex: int) -> tuple[float, float]:
    """The costs from which a path is of no use: any path, and one past the middle of the day."""
    if not graph.timing.by_time:
        past = reach.complete and 2 * bucket > graph.top_bucket
        return _dearest_useful(graph, reach, bucket, vertex) if past else np.inf, np.inf
    if bucket == graph.weight[vertex] or graph.timing.latest[vertex] <= graph.timing.middle:
        return np.inf, np.inf  # a route's first customer always ends a first half
    late = _dearest_useful(graph, reach, bucket, vertex) if reach.complete else -np.inf
    return late if graph.timing.earliest[vertex] > graph.timing.middle else np.inf, late


@inline
def _dearest_useful(graph: Graph, reach: Reach, bucket: int, vertex: int) -> float:
    completion = np.inf
    for head in range(len(graph.demand)):
        onward = reach.onward[vertex, head] + reach.returns.best[head, graph.top_bucket - bucket]
        completion = min(completion, onward)
    return float(reach.limit - completion - graph.bucket_prices[bucket])


@inline
def _rank(labels: Labels, label: int, first: int, end: int) -> None:
    """Insert a label into the ranks from `first` to `end`."""
    item = at(labels.items, label)
    while end > first and at(labels.ranks, end - 1).cost > item.cost:
        labels.ranks[end] = at(labels.ranks, end - 1)
        end -= 1
    rank = at(labels.ranks, end)
    rank.cost, rank.memory, rank.label = item.cost, item.memory, label


@inline
def _dominated(
    graph: Graph, labels: Labels, label: int, first: int, end: int, cursor: Cursor
) -> bool:
    """Whether one of these ranked paths can go wherever `label` can, and never costs more."""
    item, place, found = at(labels.items, label), first, False
    cost, forgotten = item.cost, ~item.memory
    while place < end and not found:
        rank = at(labels.ranks, place)
        if rank.cost > cost:
            break
        lead = cost - rank.cost
        if rank.memory & forgotten == 0 and _stays_cheaper(graph, labels, rank.label, label, lead):
            rival = at(labels.items, rank.label)
            found = rival.load <= item.load and no_longer(rival, item)
            if found and len(graph.further_capacity):
                found = no_heavier(graph, labels.states[rank.label], labels.states[label])
        place += 1
    cursor.work += 10 + place - first
    return found


@inline
def _stays_cheaper(graph: Graph, labels: Labels, rival: int, label: int, lead: float) -> bool:
    """The rival may yet pay for each subset row that it has begun and `label` has not."""
    for word in range(graph.subsets.members.shape[1]):
        begun = labels.states[np.uint64(rival), word] & ~labels.states[np.uint64(label), word]
        lead -= price_of(graph.subsets, word, begun)
        if lead < 0:
            return False
    return True


@inline
def _keep_undominated(graph: Graph, labels: Labels, count: int, cursor: Cursor) -> None:
    """Move the candidates that do not dominate each other into their bucket."""
    bucket, vertex = cursor.bucket, cursor.vertex
    first, begin, kept = labels.firsts[-1], labels.starts[bucket, vertex], 0
    if begin + count > labels.firsts[vertex + 1]:
        cursor.overflow = True
        return
    for place in range(first, first + count):
        candidate = at(labels.ranks, place).label
        if not _dominated(graph, labels, candidate, first, first + kept, cursor):
            _store(graph, labels, candidate, begin + kept, vertex)
            _rank(labels, begin + kept, first, first + kept)
            kept += 1
    if kept:
        _merge_ranks(labels, first, kept, labels.firsts[vertex], begin)
        labels.starts[bucket + 1, vertex], labels.last[vertex] = begin + kept, bucket
        labels.cheapest[bucket, vertex] = at(labels.items, begin).cost
        labels.best[vertex, bucket] = at(labels.ranks, labels.firsts[vertex]).cost


@inline
def _store(graph: Graph, labels: Labels, candidate: int, place: int, vertex: int) -> None:
    item = labels.items[place] = at(labels.items, candidate)
    at_worst = item.cost
    for word in range(labels.states.shape[1]):
        labels.states[place, word] = labels.states[candidate, word]
    for word in range(graph.subsets.members.shape[1]):
        at_worst += price_of(graph.subsets, word, labels.states[place, word])
    # A path that remembers nothing dominates all dearer ones, from the bucket that has its load.
    bucket = max(item.bucket + 1, -(-item.load // graph.unit) + graph.light_customers)
    if item.memory == 1 and has_only_load(graph) and bucket <= graph.top_bucket:
        labels.ceilings[bucket, vertex] = min(labels.ceilings[bucket, vertex], at_worst)


@inline
def _merge_ranks(labels: Labels, new: int, count: int, first: int, end: int) -> None:
    ranks = labels.ranks
    while count:
        if end > first and at(ranks, end - 1).cost > at(ranks, new + count - 1).cost:
            ranks[end + count - 1] = at(ranks, end - 1)
            end -= 1
        else:
            ranks[end + count - 1] = at(ranks, new + count - 1)
            count -= 1
